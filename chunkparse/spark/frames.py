"""Transforms as functions from DataFrame to DataFrame."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_type
from pyspark.sql.types import StructField, StructType

from chunkparse.engines.transform import Bound, Transform
from chunkparse.io.fetching import fetch_model
from chunkparse.jobs.parsing import Columns, Parse
from chunkparse.models.loading import DEFAULT_MODEL, ConfiguredModel, configure_stored
from chunkparse.spark.storage import HadoopStorage
from chunkparse.spark.workers import Batches, transform_batches, use_one_thread


def arrow_schema(schema: StructType) -> pa.Schema:
    # Later versions of pyspark want the time zone that earlier ones assume.
    zone: dict[str, Any] = {"timezone": "UTC"} if "timezone" in inspect.signature(to_arrow_type).parameters else {}
    return pa.schema([(field.name, to_arrow_type(field.dataType, **zone)) for field in schema])


def spark_fields(fields: Iterable[pa.Field]) -> list[StructField]:
    return [StructField(field.name, from_arrow_type(field.type, prefer_timestamp_ntz=True)) for field in fields]


def map_batches(
    frame: DataFrame, function: Callable[[Batches], Iterator[list[pa.Array]]], fields: list[StructField]
) -> DataFrame:
    """Map a function that takes and gives columns by position."""
    names = [field.name for field in fields]

    def task(batches: Iterable[pa.RecordBatch]) -> Batches:
        use_one_thread()
        return (pa.record_batch(columns, names) for columns in function(iter(batches)))

    # mapInArrow looks columns up by name, and fails on names with dots.
    numbered = frame.toDF(*(f"_{position}" for position in range(len(frame.columns))))
    return numbered.mapInArrow(task, StructType(fields))


def output_fields(frame: DataFrame, transform: Bound) -> list[StructField]:
    return [frame.schema[position] for position in transform.kept] + spark_fields(transform.added)


def apply(frame: DataFrame, transform: Transform) -> DataFrame:
    """Broadcast the transform, model and all, and map it over the frame's Arrow batches."""
    bound = transform.bind(arrow_schema(frame.schema))
    broadcast = frame.sparkSession.sparkContext.broadcast(bound)
    return map_batches(frame, partial(transform_batches, broadcast), output_fields(frame, bound))


def configured(df: DataFrame, model: str | os.PathLike[str], settings: Mapping[str, Any] | None) -> ConfiguredModel:
    """A shipped model, or one on any file system that the frame's session can reach."""
    stored = fetch_model(os.fspath(model), HadoopStorage(df.sparkSession.sparkContext))
    return configure_stored(os.fspath(model), stored, settings or {})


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
    """Add a column of parses to a DataFrame.

    Args:
        df: any DataFrame of a classic session. All its rows and columns are kept.
        text_column: the column of raw text, by default `text`. `doc.text` is the field `text` of the struct `doc`.
        model: a shipped model's name, or a directory that `chunkparse train` wrote.
        tokens_column: instead of text, a list of tokens per row, or a list of such lists.
        tags_column: the tokens' tags, nested alike.
        output_column: the name of the new column.
        settings: what `--set` takes, such as `{"omit": "tree"}`.

    Returns:
        The DataFrame with the new column. Nothing is parsed before an action.

    Raises:
        ChunkparseError: a column, the model or a setting is unknown or does not fit.

    Example:
        >>> parse(spark.read.json("crawl"), "doc.text").select("parse.sentences.tree")
    """
    columns = Columns(text_column, tokens_column, tags_column, output_column)
    return apply(df, Parse(configured(df, model, settings), columns))
