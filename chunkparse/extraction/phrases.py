"""One row per phrase."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import named, numbers
from chunkparse.errors import ChunkparseError, unknown
from chunkparse.extraction.parsed import Parsed, span_fields
from chunkparse.native.jit import Array, kernel
from chunkparse.trees.tokens import owners
from chunkparse.trees.tree import TOP_LEVEL

SCOPES = ("all", "base", "maximal")


@kernel
def _nesting(parents: Array, wanted: Array) -> tuple[Array, Array]:
    """Which phrases have a wanted one inside them, and which have one above."""
    inside, above = np.zeros(len(parents), np.bool_), np.zeros(len(parents), np.bool_)
    for phrase, parent in enumerate(parents):
        above[phrase] = parent != TOP_LEVEL and (wanted[parent] or above[parent])
    for phrase in range(len(parents) - 1, -1, -1):
        if parents[phrase] != TOP_LEVEL and (wanted[phrase] or inside[phrase]):
            inside[parents[phrase]] = True
    return inside, above


def check_confidence(least: float) -> None:
    if not 0 <= least <= 1:
        raise ChunkparseError(f"the least confidence must be between 0 and 1, not {least}")


@dataclass(frozen=True)
class Phrases:
    """A base phrase has none of the wanted labels inside it, and a maximal one has none above it."""

    labels: tuple[str, ...] = ()
    min_confidence: float = 0.0
    scope: str = "all"

    def __post_init__(self) -> None:
        check_confidence(self.min_confidence)
        if self.scope not in SCOPES:
            raise unknown("scope", self.scope, SCOPES)

    @staticmethod
    def of(labels: Iterable[str] | str, min_confidence: float, scope: str) -> "Phrases":
        return Phrases((labels,) if isinstance(labels, str) else tuple(labels), min_confidence, scope)

    @property
    def fields(self) -> list[pa.Field]:
        names = [pa.field(name, pa.string()) for name in ("label", "function")]
        return [*names, *span_fields("text", ""), pa.field("head", pa.string()), pa.field("confidence", pa.float32())]

    def describe(self) -> dict[str, Any]:
        return {"extract": "phrases", **asdict(self)}

    def __call__(self, parsed: Parsed) -> tuple[Array, list[pa.Array]]:
        forest, sentences = parsed.forest, owners(parsed.forest.offsets)
        phrases = forest.phrases
        wanted = np.array([label in self.labels or not self.labels for label in forest.labels], bool)[phrases["label"]]
        if self.scope != "all":
            parents = np.where(phrases["parent"] < 0, TOP_LEVEL, phrases["parent"] + forest.offsets[sentences])
            wanted = wanted & ~_nesting(parents, wanted)[self.scope == "maximal"]
        chosen = np.flatnonzero(wanted & (phrases["confidence"] >= self.min_confidence))
        phrases, sentences = phrases[chosen], sentences[chosen]
        first, last, head = (phrases[name] + forest.tokens.sentences[sentences] for name in ("first", "last", "head"))
        return sentences, [
            named(phrases["label"], forest.labels),
            parsed.function(chosen),
            *parsed.span(sentences, first, last),
            parsed.text(head, head),
            numbers(phrases["confidence"]),
        ]
