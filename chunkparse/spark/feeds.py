"""The two ways in which a corpus's rows reach Spark's Python workers. Each feed makes one Spark job."""

import io
import pickle
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO, Protocol

import pyarrow as pa
from pyspark import RDD, Broadcast
from pyspark.sql import DataFrame
from pyspark.sql.types import StructField

from chunkparse.engines.ledger import Ledger
from chunkparse.io.corpus import Corpus
from chunkparse.io.splits import Split, read_task
from chunkparse.io.storage import Entry, LocalStorage, is_local
from chunkparse.spark.frames import map_batches, spark_fields
from chunkparse.spark.session import Spark
from chunkparse.spark.workers import Batches, use_one_thread

# What a task does with its rows. The ledger is new, and gets the fingerprints of their files as they are read.
Task = Callable[[Batches, Ledger], Iterable[Any]]
# Makes a corpus's rows of a frame's batches, and notes each file it sees among the fingerprints, if only as "".
Decode = Callable[[Batches, dict[str, str]], Batches]


class Feed(Protocol):
    @property
    def expected(self) -> list[Entry]:
        """The files that some task must report having seen."""

    def frame(self, task: Task, fields: list[StructField]) -> DataFrame:
        """Of a task that gives lists of columns."""

    def results(self, task: Task) -> RDD[Any]: ...

    def collect(self, task: Task) -> list[Any]: ...


def _run(decode: Decode, task: Task, batches: Batches) -> Iterator[Any]:
    ledger = Ledger()
    yield from task(decode(batches, ledger.fingerprints), ledger)


def _pickled(task: Task, batches: Batches, ledger: Ledger) -> Iterator[list[pa.Array]]:
    yield [pa.array([pickle.dumps(list(task(batches, ledger)))])]


@dataclass(frozen=True)
class FrameFeed:
    """The JVM reads, and hands the workers batches."""

    source: DataFrame
    decode: Decode
    expected: list[Entry]

    def frame(self, task: Task, fields: list[StructField]) -> DataFrame:
        return map_batches(self.source, partial(_run, self.decode, task), fields)

    def _pickles(self, task: Task) -> DataFrame:
        return self.frame(partial(_pickled, task), spark_fields([pa.field("results", pa.binary())]))

    def results(self, task: Task) -> RDD[Any]:
        return self._pickles(task).rdd.flatMap(lambda row: pickle.loads(row[0]))

    def collect(self, task: Task) -> list[Any]:
        return [result for row in self._pickles(task).collect() for result in pickle.loads(row[0])]


class _WorkersDisk(LocalStorage):
    """Spark skips empty files. Those of any store come this way, since there is nothing to fetch."""

    def open(self, path: str) -> BinaryIO:
        return super().open(path) if is_local(path) else io.BytesIO()


def _read(corpus: Broadcast[Corpus], packed: bytes, fingerprints: dict[str, str]) -> Batches:
    return read_task(corpus.value, pickle.loads(zlib.decompress(packed)), _WorkersDisk(), fingerprints)


def _read_numbered(
    corpus: Broadcast[Corpus], tasks: Broadcast[list[bytes]], numbers: Batches, fingerprints: dict[str, str]
) -> Batches:
    for number in [number for batch in numbers for number in batch.column(0).to_pylist()]:
        yield from _read(corpus, tasks.value[number], fingerprints)


def _run_packed(corpus: Broadcast[Corpus], task: Task, packed: bytes) -> Iterable[Any]:
    use_one_thread()
    ledger = Ledger()
    return task(_read(corpus, packed, ledger.fingerprints), ledger)


class DiskFeed:
    """The workers open the files themselves, as the local engine does, and Spark only deals out the tasks."""

    def __init__(self, spark: Spark, corpus: Broadcast[Corpus], tasks: list[list[Split]]) -> None:
        self._spark, self._corpus = spark, corpus
        self._tasks = [zlib.compress(pickle.dumps(splits)) for splits in tasks]
        self.expected: list[Entry] = []  # a file that is not there fails its task

    def frame(self, task: Task, fields: list[StructField]) -> DataFrame:
        numbers = self._spark.session.range(len(self._tasks), numPartitions=len(self._tasks))
        decode = partial(_read_numbered, self._corpus, self._spark.context.broadcast(self._tasks))
        return FrameFeed(numbers, decode, []).frame(task, fields)

    def results(self, task: Task) -> RDD[Any]:
        packed = self._spark.context.parallelize(self._tasks, len(self._tasks))
        return packed.flatMap(partial(_run_packed, self._corpus, task))

    def collect(self, task: Task) -> list[Any]:
        return self.results(task).collect()
