"""Transforms as functions from DataFrame to DataFrame."""

import os
from collections.abc import Mapping
from functools import partial
from typing import Any

import pyarrow as pa
from pyspark import Accumulator
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_type
from pyspark.sql.types import StructField, StructType

from chunkparse.corpus.parsing import Columns, Parse
from chunkparse.corpus.transform import Bound
from chunkparse.models.loading import DEFAULT_MODEL, configure
from chunkparse.spark.workers import PartitionCounts, transform_batches


def arrow_schema(schema: StructType) -> pa.Schema:
    return pa.schema([(field.name, to_arrow_type(field.dataType)) for field in schema])


def apply(frame: DataFrame, transform: Bound, totals: Accumulator[PartitionCounts] | None = None) -> DataFrame:
    """Broadcast the transform, model and all, and map it over the frame's Arrow batches."""
    fields = [frame.schema[position] for position in transform.kept]
    fields += [StructField(field.name, from_arrow_type(field.type)) for field in transform.added]
    # mapInArrow looks columns up by name, and fails on names with dots.
    numbered = frame.toDF(*(f"_{position}" for position in range(len(frame.columns))))
    broadcast = frame.sparkSession.sparkContext.broadcast(transform)
    function = partial(transform_batches, broadcast, [field.name for field in fields], totals)
    return numbered.mapInArrow(lambda batches: function(iter(batches)), StructType(fields))


def parse(
    df: DataFrame,
    text_column: str | None = None,
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    *,
    tokens_column: str | None = None,
    tags_column: str | None = None,
    output_column: str = "parse",
    settings: Mapping[str, Any] | None = None,
) -> DataFrame:
    """`df` with a column of parses added. The input is the column `text` unless another is named."""
    job = Parse(configure(model, settings or {}), Columns(text_column, tokens_column, tags_column, output_column))
    return apply(df, job.bind(arrow_schema(df.schema)))
