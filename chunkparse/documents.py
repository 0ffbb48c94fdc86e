"""Parsed documents as Python objects: thin views of the result column."""

from functools import cached_property
from typing import NamedTuple

import pyarrow as pa

from chunkparse.errors import ChunkparseError


class Token(NamedTuple):
    text: str
    tag: str
    start: int
    end: int


class Phrase(NamedTuple):
    label: str
    function: str | None
    first: int
    last: int
    head: int
    parent: int
    confidence: float


class Sentence:
    """One element of the result's `sentences`; docs/formats.md describes the fields."""

    def __init__(self, row: pa.StructScalar) -> None:
        self._row = row
        self.start: int = row["start"].as_py()
        self.end: int = row["end"].as_py()
        self.status: str = row["status"].as_py()

    def _field(self, name: str) -> pa.Scalar:
        if self._row.type.get_field_index(name) < 0:
            raise ChunkparseError(f"this parser leaves out {name}; load it without {name!r} in the setting omit")
        return self._row[name]

    @property
    def tree(self) -> str:
        return str(self._field("tree").as_py())

    @cached_property
    def tokens(self) -> list[Token]:
        return [Token(**token) for token in self._field("tokens").as_py()]

    @cached_property
    def phrases(self) -> list[Phrase]:
        return [Phrase(**phrase) for phrase in self._field("phrases").as_py()]

    def __repr__(self) -> str:
        return f"<Sentence {self.start}:{self.end} {self.status}>"


class Document:
    """One text and its row of the result."""

    def __init__(self, text: str | None, row: pa.StructScalar) -> None:
        self._row = row
        self.text = text
        self.status: str = row["status"].as_py()

    @cached_property
    def sentences(self) -> list[Sentence]:
        return [Sentence(row) for row in self._row["sentences"].values]

    def __repr__(self) -> str:
        return f"<Document {self.status}, {len(self._row['sentences'])} sentences>"
