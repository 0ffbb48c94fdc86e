"""The Spark engine."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from typing import Any, Self

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark import RDD, Accumulator, StorageLevel
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from chunkparse.engines.interface import EngineChoice
from chunkparse.engines.ledger import Ledger
from chunkparse.engines.transform import Bound
from chunkparse.errors import ChunkparseError, EngineFailure
from chunkparse.io.corpus import FILE, Corpus
from chunkparse.io.formats.parquet import parquet_schema
from chunkparse.io.storage import Entry, LocalStorage, Storage, is_local
from chunkparse.progress import log
from chunkparse.spark.encoding import partition_of, write_parquet
from chunkparse.spark.failures import SPARK_ERRORS
from chunkparse.spark.frames import arrow_schema, map_batches, output_fields, spark_fields
from chunkparse.spark.nanoseconds import Microseconds, TooFine, as_integers, as_microseconds
from chunkparse.spark.progress import watching
from chunkparse.spark.reading import read_corpus, read_parquet, spread
from chunkparse.spark.session import start_session, stays_on_this_machine
from chunkparse.spark.storage import HadoopStorage
from chunkparse.spark.workers import ByPartition, Ledgers, read_batches, trace_batches, use_one_thread
from chunkparse.training.tasks import Item, Key, Reader, Result, Shared, Value


class _Routed:
    """Storage that starts the JVM only for a path that needs it, so that a wrong path fails at once."""

    def __init__(self, engine: "SparkEngine") -> None:
        self._engine = engine

    def __getattr__(self, operation: str) -> Callable[..., Any]:
        def route(path: str, *arguments: Any) -> Any:
            storage = LocalStorage() if self._engine.is_on_disk(path) else self._engine.hadoop
            return getattr(storage, operation)(path, *arguments)

        return route


def _merged(ledgers: Ledgers, names: list[str]) -> Ledger:
    parts = {partition_of(name): name for name in names if name.startswith("part-")}
    if parts.keys() - ledgers.keys() - {0}:  # partition 0 writes a file even if there are no partitions
        raise EngineFailure("some tasks' counts did not reach the driver; run the job again")
    merged = Ledger()
    for partition, ledger in sorted(ledgers.items()):
        ledger.parts = {parts[partition]: ledger.parts[""]} if ledger.parts and parts else {}
        merged.merge(ledger)
    return merged


def _totalled(frame: DataFrame, totals: Mapping[str, str]) -> DataFrame:
    grouped = frame.groupBy(*(name for name in frame.columns if name not in totals))
    merged = (getattr(F, function)(name).alias(name) for name, function in totals.items())
    return grouped.agg(*merged).select(*frame.columns)


class SparkEngine:
    name = "spark"

    def __init__(self, choice: EngineChoice) -> None:
        self._choice = choice
        self._broadcast: tuple[Bound, Any] | None = None

    def __enter__(self) -> Self:
        self._borrowed = SparkSession.getActiveSession() is not None
        return self

    def __exit__(self, *_: object) -> None:
        if "session" in vars(self) and not self._borrowed:
            with suppress(*SPARK_ERRORS):
                self.session.stop()

    @cached_property
    def session(self) -> SparkSession:
        return start_session(self._choice)

    @cached_property
    def hadoop(self) -> HadoopStorage:
        return HadoopStorage(self.session)

    @property
    def storage(self) -> Storage:
        routed: Any = _Routed(self)
        return routed

    @property
    def cores(self) -> int:
        return self.session.sparkContext.defaultParallelism

    def is_on_disk(self, path: str) -> bool:
        return is_local(path) and stays_on_this_machine(self._choice)

    def running(self, what: str, files: Sequence[Entry] = ()) -> AbstractContextManager[None]:
        return watching(self.session.sparkContext, what, files)

    def file_schema(self, files: list[Entry]) -> pa.Schema:
        if self.is_on_disk(files[0].path):
            return parquet_schema(files)
        with self.running("columns", files):
            merged = arrow_schema(read_parquet(self.session, files).schema)
        # Only a footer tells integers from timestamps in nanoseconds.
        size = int.from_bytes(self.storage.tail(files[0].path, 8)[:4], "little") + 8
        footer = pa.BufferReader(b"PAR1" + self.storage.tail(files[0].path, size))
        first = pq.ParquetFile(footer, coerce_int96_timestamp_unit="us").schema_arrow
        timed = {field.name: field for field in first if as_integers(field.type) != field.type}
        return pa.schema([timed.get(field.name, field) for field in merged])

    def carried(self, corpus: Corpus) -> Corpus:
        timed = [field for field in corpus.schema if as_integers(field.type) != field.type]
        if not timed:
            return corpus
        read = pa.schema([field.with_type(as_integers(field.type)) for field in corpus.schema])
        probe = replace(corpus, schema=pa.schema([*(read.field(field.name) for field in timed), FILE]))
        too_fine = {name for names in self.scan("timestamps", probe, TooFine(timed)) for name in names}
        for name in sorted(too_fine):
            log.warning(
                "Spark's timestamps end at microseconds, so %r is written as whole nanoseconds since 1970", name
            )
        originals = {field.name: field.type for field in timed if field.name not in too_fine}
        schema = pa.schema([(each.name, as_microseconds(originals.get(each.name, each.type))) for each in read])
        return replace(corpus, schema=read, decoder=Microseconds(schema, originals))

    def _results(self, corpus: Corpus, reader: Reader[Result]) -> DataFrame:
        """One pickled result a row."""
        function = partial(read_batches, self.session.sparkContext.broadcast(reader))
        return map_batches(read_corpus(self.session, corpus), function, spark_fields([pa.field("result", pa.binary())]))

    def scan(self, what: str, corpus: Corpus, reader: Reader[Result]) -> list[Result]:
        with self.running(what, corpus.files):
            return [pickle.loads(row[0]) for row in self._results(corpus, reader).collect()]

    def write(self, corpus: Corpus, transform: Bound, folder: str, totals: Mapping[str, str] | None = None) -> Ledger:
        context = self.session.sparkContext
        ledgers: Accumulator[Ledgers] = context.accumulator({}, ByPartition())
        if self._broadcast is None or self._broadcast[0] is not transform:  # the steps of a run share one
            self._broadcast = transform, context.broadcast(transform)
        with self.running("rows", corpus.files):
            frame = spread(read_corpus(self.session, corpus), corpus.files)
            function = partial(trace_batches, self._broadcast[1], corpus.columns, ledgers)
            fields = output_fields(frame, transform)
            if totals:
                _totalled(map_batches(frame, function, fields), totals).write.parquet(folder)
            else:
                write_parquet(frame, function, fields, self.storage, folder)
        return _merged(ledgers.value, [] if totals else [entry.name for entry in self.storage.children(folder)])

    @contextmanager
    def keep(self, items: Sequence[Item], more: Sequence[tuple[Corpus, Reader[Item]]] = ()) -> Iterator[Any]:
        kept: RDD[Any] = self.session.sparkContext.parallelize(items, max(len(items), 1))
        for corpus, reader in more:
            kept = kept.union(self._results(corpus, reader).rdd.map(lambda row: pickle.loads(row[0])))
        try:
            with self.running("shards", [file for corpus, _ in more for file in corpus.files]):
                numbered = kept.persist(StorageLevel.DISK_ONLY).zipWithIndex()
            yield numbered
        finally:
            kept.unpersist()

    def map(
        self, what: str, function: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> list[Result]:
        context = self.session.sparkContext
        broadcast = context.broadcast((shared,))

        def task(item: Item) -> Result:
            use_one_thread()
            return function(broadcast.value[0], item)

        with self.running(what):
            results = context.parallelize(items, max(len(items), 1)).map(task).collect()
        broadcast.destroy()
        return results

    def map_reduce(
        self,
        what: str,
        mapper: Callable[[Shared, Item], Iterable[tuple[Key, Value]]],
        reducer: Callable[[Shared, Key, list[Value]], Result],
        shared: Shared,
        items: Sequence[Item],
    ) -> dict[Key, Result]:
        context = self.session.sparkContext
        broadcast = context.broadcast((shared,))

        def map_task(numbered: tuple[Item, int]) -> Iterator[tuple[Any, tuple[tuple[int, int], Value]]]:
            use_one_thread()
            for order, (key, value) in enumerate(mapper(broadcast.value[0], numbered[0])):
                yield key, ((numbered[1], order), value)

        def reduce_task(group: tuple[Any, Iterable[tuple[tuple[int, int], Value]]]) -> tuple[Key, Result]:
            use_one_thread()
            values = [value for _, value in sorted(group[1], key=lambda pair: pair[0])]
            return group[0], reducer(broadcast.value[0], group[0], values)

        with self.running(what):
            is_kept = isinstance(items, RDD)
            numbered: Any = items if is_kept else context.parallelize(list(zip(items, count())), max(len(items), 1))
            mapped = numbered.flatMap(map_task)
            results = dict(mapped.groupByKey(max(32, context.defaultParallelism)).map(reduce_task).collect())
        broadcast.destroy()
        return results

    def check_together(self, processes: int) -> None:
        # A cluster may gain executors while Spark waits for them; this machine cannot.
        if processes > 1 and str(self.session.sparkContext.master).startswith("local") and processes > self.cores:
            raise ChunkparseError(
                f"{processes} processes cannot run at once on {self.cores} cores; "
                f"lower `processes`, or give --master 'local[{processes}]'"
            )

    def together(self, what: str, function: Callable[[Shared, int, int], Result], shared: Shared, size: int) -> Result:
        if size == 1:
            return function(shared, 0, 1)
        from chunkparse.spark.distributed import run_together

        with self.running(what):
            result: Result = run_together(function, shared, size)
        return result
