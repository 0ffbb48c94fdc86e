"""A corpus as a DataFrame, spread so that every core has work."""

import re
from functools import partial

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_type

from chunkparse.io.corpus import FILE, ROW, Corpus
from chunkparse.io.storage import Entry
from chunkparse.spark.frames import map_batches, spark_fields
from chunkparse.spark.workers import decode_batches

_AUTHORITY = r"^[A-Za-z][\w+.-]+:(//[^/]*)?"
_WORTH_SPREADING = 128 << 10  # bytes
_TASKS_IN_A_FILE = 8  # a larger file might be one row group, and so one oversized output file


def _literal_paths(files: list[Entry]) -> list[str]:
    """Spark reads every path as a glob."""
    return [re.sub(r"([\\*?\[\]{}])", r"\\\1", file.path) for file in files]


def read_parquet(session: SparkSession, files: list[Entry]) -> DataFrame:
    """The files' own columns."""
    return session.read.options(mergeSchema=True, recursiveFileLookup=True).parquet(*_literal_paths(files))


def _read(session: SparkSession, corpus: Corpus) -> DataFrame:
    paths, reader = _literal_paths(corpus.files), session.read.option("recursiveFileLookup", True)
    if corpus.unit == "file":
        return reader.format("binaryFile").load(paths)
    if corpus.unit == "line":
        return reader.text(paths).withColumn("content", F.col("value").cast("binary"))
    frame = read_parquet(session, corpus.files)
    schema = frame.schema
    absent = [field for field in corpus.schema if field.name not in (*schema.names, FILE.name, ROW.name)]
    for field in absent:  # partition columns, and those that only other files have
        schema.add(field.name, from_arrow_type(field.type, prefer_timestamp_ntz=True))
    return session.read.option("basePath", corpus.root).schema(schema).parquet(*paths) if absent else frame


def _column(name: str, example: Entry) -> Column:
    if name == FILE.name:
        # Spark gives a percent-encoded URI. This spells it as our own listing does.
        authority = re.match(_AUTHORITY, example.path)
        path = F.regexp_replace(F.regexp_replace("_metadata.file_path", _AUTHORITY, ""), r"\+", "%2B")
        return F.concat(F.lit(authority[0] if authority else ""), F.url_decode(path))
    return F.col("_metadata.row_index" if name == ROW.name else f"`{name.replace('`', '``')}`")


def read_corpus(session: SparkSession, corpus: Corpus) -> DataFrame:
    frame = _read(session, corpus).select(*(_column(name, corpus.files[0]).alias(name) for name in corpus.schema.names))
    if corpus.unit == "file" and (empty := [file for file in corpus.files if not file.size]):  # Spark skips these
        rows = F.explode(F.array(*(F.lit(file.path) for file in empty)))
        frame = frame.union(session.range(1, numPartitions=1).select(F.lit("").cast("binary"), rows))
    if corpus.decoder is None:
        return frame
    decoder, position = session.sparkContext.broadcast(corpus.decoder), corpus.schema.get_field_index(FILE.name)
    # A column that the decoder leaves alone keeps the type that Spark read it as.
    read = {field.name: own for field, own in zip(corpus.schema, frame.schema) if field in corpus.decoder.schema}
    fields = [read.get(field.name) or spark_fields([field])[0] for field in corpus.decoder.schema]
    return map_batches(frame, partial(decode_batches, decoder, position), fields)


def spread(frame: DataFrame, files: list[Entry]) -> DataFrame:
    """Deal the rows out anew if some file would keep one core busy while others idle.

    Spark cannot split a row group or a gzipped file, and moving text costs far less than parsing it.
    """
    session: SparkSession = frame.sparkSession
    cores, total = session.sparkContext.defaultParallelism, sum(file.size for file in files)
    java_settings = session._jsparkSession.sessionState().conf()
    task_bytes, largest = int(java_settings.filesMaxPartitionBytes()), max(file.size for file in files)
    if total < _WORTH_SPREADING or largest <= min(total / (2 * cores), _TASKS_IN_A_FILE * task_bytes):
        return frame
    # Sorted, so that a task that is run again writes each file's rows in the same place.
    return frame.repartition(cores * -(-total // (cores * task_bytes))).sortWithinPartitions(FILE.name)
