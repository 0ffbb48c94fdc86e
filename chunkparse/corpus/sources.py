"""What an engine is asked to read, and its account of what it wrote."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

import pyarrow as pa
import pyarrow.compute as pc

from chunkparse.corpus.storage import Entry

# Columns of our own, which never reach an output.
FILE = pa.field("_chunkparse_file", pa.string())  # the path of the row's file
ROW = pa.field("_chunkparse_row", pa.int64())  # its number in a Parquet file
PROBLEM = pa.field("_chunkparse_problem", pa.string())  # why it could not be read properly, or null
INTERNAL = (FILE.name, ROW.name, PROBLEM.name)
CONTENT = pa.schema([("content", pa.binary()), FILE])
_PROBLEMS_KEPT = 10


class Decoder(Protocol):
    """Turns what is read into the rows that a job sees. It is pickled for the workers."""

    @property
    def schema(self) -> pa.Schema: ...

    def __call__(self, path: str, batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
        """The batch is from one file."""


@dataclass(frozen=True)
class Corpus:
    files: list[Entry]
    schema: pa.Schema  # what to read, with FILE. If each row is a whole file or a line, it is CONTENT
    unit: Literal["parquet", "file", "line"] = "parquet"
    decoder: Decoder | None = None
    root: str = ""  # the folder above the partition folders
    partitions: dict[str, dict[str, object]] = field(default_factory=dict)  # by path, then column

    @property
    def columns(self) -> pa.Schema:
        return self.decoder.schema if self.decoder else self.schema

    def only(self, files: list[Entry]) -> "Corpus":
        return replace(self, files=files)


def visible(schema: pa.Schema) -> list[int]:
    """The positions of the user's columns."""
    return [position for position, name in enumerate(schema.names) if name not in INTERNAL]


def by_file(batch: pa.RecordBatch, position: int) -> Iterator[tuple[str, pa.RecordBatch]]:
    """Stretches of rows from one file, given the position of FILE."""
    runs, start = pc.run_end_encode(batch.column(position)), 0
    for path, end in zip(runs.values.to_pylist(), runs.run_ends.to_pylist()):
        yield path, batch.slice(start, end - start)
        start = end


@dataclass
class Ledger:
    """Which input rows went where, so that a changed file's rows can be found again."""

    counts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))  # by input file
    parts: dict[str, list[tuple[str, int]]] = field(default_factory=dict)  # by output file: inputs, and rows of each
    problems: list[str] = field(default_factory=list)

    @property
    def total(self) -> Counter[str]:
        total: Counter[str] = Counter()
        for counts in self.counts.values():
            total.update(counts)
        return total

    def add_rows(self, part: str, path: str, rows: int) -> None:
        runs = self.parts.setdefault(part, [])
        runs.append((path, rows + (runs.pop()[1] if runs and runs[-1][0] == path else 0)))

    def add_problems(self, problems: list[str]) -> None:
        self.problems = (self.problems + problems)[:_PROBLEMS_KEPT]

    def merge(self, other: "Ledger") -> None:
        for path, counts in other.counts.items():
            self.counts[path].update(counts)
        self.parts |= other.parts
        self.add_problems(other.problems)
