"""Everything that imports pyspark. The DataFrame functions are public."""

from chunkparse.spark.extracting import extract_pattern, extract_phrases, extract_triples
from chunkparse.spark.frames import parse

__all__ = ["extract_pattern", "extract_phrases", "extract_triples", "parse"]
