"""spark-submit [SPARK OPTIONS] jobs/evaluate.py ARGUMENTS, with the arguments of `chunkparse evaluate`."""

from chunkparse.cli import main

if __name__ == "__main__":
    main("evaluate")
