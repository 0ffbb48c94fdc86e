"""spark-submit [SPARK OPTIONS] jobs/extract.py ARGUMENTS, with the arguments of `chunkparse extract`."""

from chunkparse.cli import main

if __name__ == "__main__":
    main("extract")
