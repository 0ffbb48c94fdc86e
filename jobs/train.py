"""spark-submit [SPARK OPTIONS] jobs/train.py ARGUMENTS, with the arguments of `chunkparse train`."""

from chunkparse.cli import main

if __name__ == "__main__":
    main("train")
