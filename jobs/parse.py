"""spark-submit [SPARK OPTIONS] jobs/parse.py ARGUMENTS, with the arguments of `chunkparse parse`."""

from chunkparse.cli import main

if __name__ == "__main__":
    main("parse")
