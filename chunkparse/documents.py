"""Parsed documents as Python objects: thin views of the result column."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import pyarrow as pa

from chunkparse.batches.arrays import from_strings
from chunkparse.drawing.page import sentence_html
from chunkparse.errors import ChunkparseError
from chunkparse.extraction.extractor import SENTENCE, Extractor, check_parts, extract
from chunkparse.extraction.patterns import Pattern
from chunkparse.extraction.phrases import Phrases
from chunkparse.extraction.triples import Triples

_DRAWN_SENTENCES = 50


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

    def to_nltk(self) -> Any:
        """The tree as an `nltk.Tree`."""
        try:
            from nltk import Tree
        except ImportError:
            raise ChunkparseError("to_nltk needs NLTK; pip install nltk") from None
        return Tree.fromstring(self.tree)

    def _repr_html_(self) -> str | None:
        """For Jupyter, which falls back on `repr` if there is nothing to draw."""
        return sentence_html(self._row.as_py(), None) if {"tokens", "phrases"} <= set(self._row.type.names) else None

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

    def _extract(self, extractor: Extractor) -> list[dict[str, Any]]:
        check_parts(self._row.type)
        names = [field.name for field in (SENTENCE, *extractor.fields)]
        pieces = extract(extractor, pa.repeat(self._row, 1), from_strings([self.text or ""]))
        return [row for _, columns, _ in pieces for row in pa.record_batch(columns, names).to_pylist()]

    def extract_phrases(
        self, *, labels: Iterable[str] | str = (), min_confidence: float = 0.0, scope: str = "all"
    ) -> list[dict[str, Any]]:
        """The rows that `chunkparse extract --phrases` gives."""
        return self._extract(Phrases.of(labels, min_confidence, scope))

    def extract_triples(self, *, min_confidence: float = 0.0) -> list[dict[str, Any]]:
        """The rows that `chunkparse extract --triples` gives."""
        return self._extract(Triples(min_confidence))

    def extract_pattern(self, pattern: str) -> list[dict[str, Any]]:
        """The rows that `chunkparse extract --pattern` gives."""
        return self._extract(Pattern(pattern))

    def to_nltk(self) -> list[Any]:
        """One `nltk.Tree` per sentence."""
        return [sentence.to_nltk() for sentence in self.sentences]

    def _repr_html_(self) -> str | None:
        drawn = "".join(sentence._repr_html_() or "" for sentence in self.sentences[:_DRAWN_SENTENCES])
        more = len(self.sentences) - _DRAWN_SENTENCES
        return (drawn + f"<p>and {more:,} more sentences</p>" * (more > 0)) if drawn else None

    def __repr__(self) -> str:
        return f"<Document {self.status}, {len(self._row['sentences'])} sentences>"
