"""The Spark engine."""

import re
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Self

import pyarrow as pa
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_type

from chunkparse.corpus.engine import FILE, ROW, Corpus, EngineChoice, Item, Key, Result, Shared, Value
from chunkparse.corpus.local import parquet_schema
from chunkparse.corpus.storage import Entry, LocalStorage, Storage, is_local
from chunkparse.corpus.transform import Bound
from chunkparse.errors import ChunkparseError
from chunkparse.progress import Progress
from chunkparse.spark.frames import apply, arrow_schema
from chunkparse.spark.session import start_session, stays_on_this_machine
from chunkparse.spark.storage import HadoopStorage
from chunkparse.spark.workers import ByPartition, use_one_thread

_POLL_SECONDS = 0.5


class _Routed:
    """Storage that starts the JVM only for a path that needs it, so that a wrong path fails at once."""

    def __init__(self, engine: "SparkEngine") -> None:
        self._engine = engine

    def __getattr__(self, operation: str) -> Callable[..., Any]:
        def route(path: str, *arguments: Any) -> Any:
            storage = LocalStorage() if self._engine.is_on_disk(path) else self._engine.hadoop
            return getattr(storage, operation)(path, *arguments)

        return route


def _root_cause(error: Exception) -> str:
    text = str(error)
    if ours := re.findall(r"^chunkparse\.[\w.]+: (.*)", text, re.MULTILINE):
        return str(ours[0])
    lines = re.findall(r"(?:Error|Exception): (?!Job aborted|Traceback)(.+)", text)
    return f"Spark failed: {(lines or text.splitlines() or [repr(error)])[0][:500]}"


def _literal(path: str) -> str:
    """Spark reads every path as a glob."""
    return re.sub(r"([\\*?\[\]{}])", r"\\\1", path)


def _quoted(name: str) -> str:
    return f"`{name.replace('`', '``')}`"


class SparkEngine:
    name = "spark"

    def __init__(self, choice: EngineChoice) -> None:
        self._choice = choice

    def __enter__(self) -> Self:
        self._borrowed = SparkSession.getActiveSession() is not None
        return self

    def __exit__(self, *_: object) -> None:
        if "session" in vars(self) and not self._borrowed:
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

    def is_on_disk(self, path: str) -> bool:
        return is_local(path) and stays_on_this_machine(self._choice)

    @contextmanager
    def running(self, what: str) -> Iterator[None]:
        """Show the progress of the Spark jobs started inside, and report their failure in one line."""
        context, group, over = self.session.sparkContext, uuid.uuid4().hex, threading.Event()
        tracker = context.statusTracker()

        def show() -> None:
            jobs = filter(None, map(tracker.getJobInfo, tracker.getJobIdsForGroup(group)))
            stages = [stage for job in jobs for stage in map(tracker.getStageInfo, job.stageIds) if stage]
            started = [stage for stage in stages if stage.numCompletedTasks or stage.numActiveTasks]
            progress.set(sum(stage.numCompletedTasks for stage in started), sum(stage.numTasks for stage in started))

        def watch() -> None:
            while not over.wait(_POLL_SECONDS):
                show()

        context.setJobGroup(group, what)
        with Progress(f"{what} (tasks)", 0) as progress:
            watcher = threading.Thread(target=watch, daemon=True)
            watcher.start()
            try:
                yield
            except (Py4JJavaError, PySparkException) as error:
                raise ChunkparseError(_root_cause(error)) from None
            finally:
                over.set()
                watcher.join()
            show()

    def _read(self, root: str, files: list[Entry], schema: Any = None) -> DataFrame:
        reader = self.session.read.option("mergeSchema", True)
        reader = (
            reader.option("basePath", root).schema(schema) if schema else reader.option("recursiveFileLookup", True)
        )
        return reader.parquet(*(_literal(file.path) for file in files))

    def file_schema(self, files: list[Entry]) -> pa.Schema:
        if self.is_on_disk(files[0].path):
            return parquet_schema(files)
        with self.running("schema"):
            return arrow_schema(self._read("", files).schema)

    def _frame(self, corpus: Corpus) -> DataFrame:
        if corpus.whole_files:
            reader = self.session.read.format("binaryFile").option("recursiveFileLookup", True)
            frame = reader.load([_literal(file.path) for file in corpus.files])
        else:
            frame = self._read("", corpus.files)
        if corpus.partitions.num_columns:
            schema = frame.schema
            for field in corpus.partitions.schema:
                schema.add(field.name, from_arrow_type(field.type))
            frame = self._read(corpus.root, corpus.files, schema)
        located = {FILE.name: "_metadata.file_path", ROW.name: "_metadata.row_index"}
        return frame.select(*(F.col(located.get(name, _quoted(name))).alias(name) for name in corpus.schema.names))

    def write(
        self, corpus: Corpus, transform: Bound, folder: str, totals: Mapping[str, str] | None = None
    ) -> Counter[str]:
        counts = self.session.sparkContext.accumulator({}, ByPartition())
        with self.running("rows"):
            frame = apply(self._frame(corpus), transform, counts)
            if totals:
                grouped = frame.groupBy(*(name for name in frame.columns if name not in totals))
                merged = (getattr(F, function)(name).alias(name) for name, function in totals.items())
                frame = grouped.agg(*merged).select(*frame.columns)
            frame.write.parquet(folder)
        return sum(counts.value.values(), Counter())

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

        def map_task(numbered: tuple[int, Item]) -> Iterator[tuple[Any, tuple[tuple[int, int], Value]]]:
            use_one_thread()
            for order, (key, value) in enumerate(mapper(broadcast.value[0], numbered[1])):
                yield key, ((numbered[0], order), value)

        def reduce_task(group: tuple[Any, Iterable[tuple[tuple[int, int], Value]]]) -> tuple[Key, Result]:
            use_one_thread()
            values = [value for _, value in sorted(group[1], key=lambda pair: pair[0])]
            return group[0], reducer(broadcast.value[0], group[0], values)

        with self.running(what):
            mapped = context.parallelize(list(enumerate(items)), max(len(items), 1)).flatMap(map_task)
            results = dict(mapped.groupByKey(max(32, context.defaultParallelism)).map(reduce_task).collect())
        broadcast.destroy()
        return results
