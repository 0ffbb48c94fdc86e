"""Everything that imports pyspark. `parse` is public."""

from chunkparse.spark.frames import parse

__all__ = ["parse"]
