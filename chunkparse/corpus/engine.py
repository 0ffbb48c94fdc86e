"""What runs a job: Spark, or this process."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import pyarrow as pa

from chunkparse.corpus.sources import Corpus, Ledger
from chunkparse.corpus.storage import Entry, Storage, is_local
from chunkparse.corpus.transform import Bound

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
Key = TypeVar("Key")
Value = TypeVar("Value")
Reader = Callable[[Iterator[pa.RecordBatch]], Iterable[Result]]  # gets some of a corpus's rows, in order


class Engine(Protocol):
    """Functions given to it must be importable, and their arguments and results picklable."""

    name: str

    @property
    def storage(self) -> Storage: ...

    @property
    def cores(self) -> int: ...

    def file_schema(self, files: list[Entry]) -> pa.Schema:
        """Every column that any of the Parquet files has."""

    def carried(self, corpus: Corpus) -> Corpus:
        """The corpus with its columns in types that this engine can pass through."""

    def scan(self, what: str, corpus: Corpus, reader: Reader[Result]) -> list[Result]:
        """Collect what the reader makes of each part of the corpus."""

    def write(self, corpus: Corpus, transform: Bound, folder: str, totals: Mapping[str, str] | None = None) -> Ledger:
        """Transform every row into Parquet files in a new folder.

        `totals` maps columns to "sum" or "min". Rows that agree in all other columns then become one.
        """

    def keep(
        self, items: Sequence[Item], more: Sequence[tuple[Corpus, Reader[Item]]] = ()
    ) -> AbstractContextManager[Any]:
        """Cache items on the workers, with those that readers make there, for repeated `map_reduce`."""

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

    def check_together(self, processes: int) -> None:
        """Refuse a number of processes that could never all run at once."""

    def together(self, what: str, function: Callable[[Shared, int, int], Result], shared: Shared, size: int) -> Result:
        """Call function(shared, rank, size) in each process of a PyTorch group, and return the first one's result.

        An engine with one process passes a size of 1, and starts no group.
        """


@dataclass(frozen=True)
class EngineChoice:
    name: str | None = None
    master: str | None = None
    spark: Mapping[str, Any] = field(default_factory=dict)  # Spark properties

    def local_unless_needed(self, *paths: str | None) -> "EngineChoice":
        """For work that one process does well: Spark only if it was asked for, or a path needs it."""
        is_asked = self.name or self.master or self.spark or is_submitted()
        return self if is_asked or not all(map(is_local, filter(None, paths))) else EngineChoice("local")


def is_submitted() -> bool:
    """Whether spark-submit started this process, and so has chosen the master."""
    return "PYSPARK_GATEWAY_PORT" in os.environ
