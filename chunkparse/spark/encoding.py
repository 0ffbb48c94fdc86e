"""Parquet that the Python workers encode, and that Spark only copies to its files.

Spark's own writer takes nested rows apart value by value, which costs about as much as parsing them. Its text
writer copies bytes, with the same file systems, retries and commit protocol. That writer ends each row with a
separator, so a worker cuts its file at the byte that also ends every Parquet file, and Spark puts it back.
"""

import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark import Accumulator
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructField, StructType

from chunkparse.batches.arrays import strings
from chunkparse.errors import EngineFailure
from chunkparse.io.storage import Entry, Storage
from chunkparse.io.writing import RowGroups
from chunkparse.spark.frames import arrow_schema, map_batches, spark_fields
from chunkparse.spark.workers import Batches, ByPartition, this_partition

_PIECE = pa.field("piece", pa.string())
_PIECE_BYTES = 1 << 20
_SEPARATOR = "1"  # of "PAR1"
_SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata"
_CODECS = {"snappy": "snappy", "zstd": "zstd", "gzip": "gzip", "none": "none", "uncompressed": "none"}
_SPARK_ONLY_TYPES = re.compile(r"\b(variant|geometry|geography|void)\b")
_RENAMES_AT_ONCE = 16  # each is a copy on an object store


class _Sink(io.RawIOBase):
    """A file that hands on what is written to it, without ever copying it whole."""

    def __init__(self) -> None:
        self._blocks: deque[bytes] = deque()
        self._rest = b""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        view = memoryview(data)
        self._blocks.extend(bytes(view[at : at + _PIECE_BYTES]) for at in range(0, len(view), _PIECE_BYTES))
        return len(view)

    def drain(self) -> Iterator[bytes]:
        while self._blocks:
            piece, separator, self._rest = (self._rest + self._blocks.popleft()).rpartition(_SEPARATOR.encode())
            if separator:
                yield piece


@dataclass(frozen=True)
class Encoder:
    schema: pa.Schema
    codec: str

    @staticmethod
    def choose(session: SparkSession, fields: list[StructField]) -> "Encoder | None":
        """None if only Spark's writer can honour a setting, such as encryption, or a column's type."""
        settings = session._jsparkSession.sessionState().newHadoopConf()
        codec = _CODECS.get(str(session.conf.get("spark.sql.parquet.compression.codec")).lower())
        is_legacy = str(session.conf.get("spark.sql.parquet.writeLegacyFormat")).lower() == "true"
        is_odd = any(_SPARK_ONLY_TYPES.search(field.dataType.simpleString()) for field in fields)
        if codec is None or is_legacy or is_odd or not settings.getPropsWithPrefix("parquet.").isEmpty():
            return None
        schema = StructType(fields)
        return Encoder(arrow_schema(schema).with_metadata({_SPARK_SCHEMA: schema.json()}), codec)

    def pieces(self, batches: Iterable[list[pa.Array]]) -> Iterator[bytes]:
        """One file, without the separator after each piece. Nothing if there are no rows."""
        sink, file = _Sink(), None
        for columns in batches:
            file = file or RowGroups(sink, self.schema, self.codec)
            file.add(pa.record_batch(columns, self.schema))
            del columns
            yield from sink.drain()
        if file:
            file.close()
            yield from sink.drain()

    def empty_file(self) -> bytes:
        RowGroups(sink := io.BytesIO(), self.schema, self.codec).close()
        return sink.getvalue()


def _name_as_parquet(storage: Storage, folder: str, encoder: Encoder, sizes: dict[int, int]) -> None:
    """`sizes` are by partition: the bytes that its worker encoded."""

    def settle(entry: Entry) -> None:
        target = f"{entry.path.removesuffix('.txt')}.parquet"
        if entry.name.endswith(".txt.crc"):
            storage.delete(entry.path)
        elif entry.name.startswith("part-"):
            if entry.size != sizes.get(partition_of(entry.name), 0):
                raise EngineFailure(
                    f"{entry.name} is not as long as its worker made it; run the job again, and if this recurs, "
                    "set spark.hadoop.parquet.block.size to use Spark's own writer"
                )
            if not entry.size:
                storage.write(entry.path, encoder.empty_file())
            storage.rename(entry.path, target)

    with ThreadPoolExecutor(_RENAMES_AT_ONCE) as pool:
        list(pool.map(settle, storage.children(folder)))


def write_parquet(
    frame: DataFrame,
    function: Callable[[Batches], Iterator[list[pa.Array]]],
    fields: list[StructField],
    storage: Storage,
    folder: str,
) -> None:
    """Write what the function makes of each partition to a file of its own."""
    encoder = Encoder.choose(frame.sparkSession, fields)
    if encoder is None:
        map_batches(frame, function, fields).write.option("maxRecordsPerFile", 0).parquet(folder)
        return
    sizes: Accumulator[dict[int, int]] = frame.sparkSession.sparkContext.accumulator({}, ByPartition())

    def encode(batches: Batches) -> Iterator[list[pa.Array]]:
        size = 0
        for piece in encoder.pieces(function(batches)):
            size += len(piece) + len(_SEPARATOR)
            yield [strings(piece, np.array([0, len(piece)], np.int32))]
        sizes.add({this_partition(): size})

    pieces = map_batches(frame, encode, spark_fields([_PIECE]))
    pieces.write.options(maxRecordsPerFile=0, lineSep=_SEPARATOR, compression="none").text(folder)
    _name_as_parquet(storage, folder, encoder, sizes.value)


def partition_of(name: str) -> int:
    """Spark names each partition's file part-<partition>-..."""
    return int(name.split("-")[1])
