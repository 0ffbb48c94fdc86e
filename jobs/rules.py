"""spark-submit [SPARK OPTIONS] jobs/rules.py ARGUMENTS, with the arguments of `chunkparse rules`."""

from chunkparse.cli import main

if __name__ == "__main__":
    main("rules")
