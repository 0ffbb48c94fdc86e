"""What runs a job: Spark, or this process."""

import os
import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeVar

import pyarrow as pa

from chunkparse.corpus.storage import Entry, Storage
from chunkparse.corpus.transform import Bound
from chunkparse.errors import ChunkparseError
from chunkparse.progress import log

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
Key = TypeVar("Key")
Value = TypeVar("Value")
# Columns that a corpus's schema may ask for: where each row came from.
FILE, ROW = pa.field("_chunkparse_file", pa.string()), pa.field("_chunkparse_row", pa.int64())
_GET_JAVA = "install Java 17 or later (Debian: apt install default-jre-headless)"


@dataclass(frozen=True)
class Corpus:
    """Input files, with the columns that they have between them."""

    root: str
    files: list[Entry]
    schema: pa.Schema  # the files' own columns, then the partition columns
    partitions: pa.Table  # one row per file
    whole_files: bool = False  # each file is one row, with its bytes in the column `content`


class Engine(Protocol):
    """Functions given to it must be importable, and their arguments and results picklable."""

    name: str

    @property
    def storage(self) -> Storage: ...

    def file_schema(self, files: list[Entry]) -> pa.Schema: ...

    def write(
        self, corpus: Corpus, transform: Bound, folder: str, totals: Mapping[str, str] | None = None
    ) -> Counter[str]:
        """Transform every row into Parquet files in a new folder, and return the transform's counts.

        `totals` maps columns to "sum" or "min". Rows that agree in all other columns then become one.
        """

    def map(
        self, what: str, function: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> list[Result]:
        """One task per item, with results in the items' order. `shared` is sent to each worker once."""

    def map_reduce(
        self,
        what: str,
        mapper: Callable[[Shared, Item], Iterable[tuple[Key, Value]]],
        reducer: Callable[[Shared, Key, list[Value]], Result],
        shared: Shared,
        items: Sequence[Item],
    ) -> dict[Key, Result]:
        """Group what the mappers give by key, in the items' order. On Spark, values never reach the driver."""


@dataclass(frozen=True)
class EngineChoice:
    name: str | None = None
    master: str | None = None
    spark: Mapping[str, Any] = field(default_factory=dict)  # Spark properties


def is_submitted() -> bool:
    """Whether spark-submit started this process, and so has chosen the master."""
    return "PYSPARK_GATEWAY_PORT" in os.environ


def has_java() -> bool:
    home = os.environ.get("JAVA_HOME")
    return shutil.which(str(Path(home, "bin", "java")) if home else "java") is not None


@contextmanager
def open_engine(choice: EngineChoice) -> Iterator[Engine]:
    """Spark unless another is named or there is no Java. The JVM starts only once it is needed."""
    if choice.name == "local" and choice.master:
        raise ChunkparseError("--master is for Spark; leave it out, or leave out --engine local")
    on_spark = choice.name != "local"
    if on_spark and not is_submitted() and not has_java():
        if choice.name or choice.master:
            raise ChunkparseError(f"Spark needs Java, and none was found; {_GET_JAVA}, or use --engine local")
        log.warning("no Java found, so this runs on the local engine; for Spark, %s", _GET_JAVA)
        on_spark = False
    if on_spark:
        from chunkparse.spark.engine import SparkEngine

        with SparkEngine(choice) as engine:
            yield engine
    else:
        from chunkparse.corpus.local import LocalEngine

        yield LocalEngine()
