"""spark-submit [SPARK OPTIONS] jobs/treetops.py ARGUMENTS, with the arguments of `chunkparse treetops`."""

from chunkparse.cli import main

if __name__ == "__main__":
    main("treetops")
