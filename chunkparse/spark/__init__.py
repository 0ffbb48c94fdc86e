"""Everything that imports pyspark. The DataFrame functions are public."""

from chunkparse.spark.frames import extract_pattern, extract_phrases, extract_triples, parse

__all__ = ["extract_pattern", "extract_phrases", "extract_triples", "parse"]
