"""One row per subject, predicate and object."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import flags, numbers, substrings
from chunkparse.extraction.clauses import MAX_WORDS, find_triples
from chunkparse.extraction.grammar import flagged
from chunkparse.extraction.nodes import Nodes, nodes_of
from chunkparse.extraction.parsed import Parsed, span_fields
from chunkparse.extraction.phrases import check_confidence
from chunkparse.native.jit import Array, kernel
from chunkparse.trees.forest import NONE
from chunkparse.trees.tokens import Tokens

_APPOSITION = (ord("i"), ord("s"))
_PAST_ALL = np.iinfo(np.int32).max


@kernel
def _spell(tokens: Tokens, words: Array, sizes: Array) -> tuple[Array, Array, Array]:
    """Each predicate's words with a space between, unless they were typed as one, as "didn't" is."""
    chars, bounds = [np.uint32(0)][:0], np.zeros(len(sizes) + 1, np.int32)
    for triple, size in enumerate(sizes):
        for place, token in enumerate(words[triple, :size]):
            if place and tokens.start[token] > tokens.end[words[triple, place - 1]]:
                chars.append(np.uint32(ord(" ")))
            for char in tokens.chars[tokens.start[token] : tokens.end[token]]:
                chars.append(char)
        if size == 0:
            for char in _APPOSITION:
                chars.append(np.uint32(char))
        bounds[triple + 1] = len(chars)
    return np.array(chars, np.uint32), bounds[:-1], bounds[1:]


def _predicate(parsed: Parsed, sentences: Array, triples: Array) -> list[pa.Array]:
    sizes = triples["size"].copy()
    words = np.sort(np.where(np.arange(MAX_WORDS) < sizes[:, None], triples["words"], _PAST_ALL), axis=1)
    first, last = (np.where(sizes > 0, token, NONE) for token in (words[:, 0], words[np.arange(len(sizes)), sizes - 1]))
    text = substrings(*_spell(parsed.forest.tokens, words, sizes))
    return [text, *parsed.span(sentences, first, last)[1:], parsed.text(triples["verb"], triples["verb"])]


def _tokens(nodes: Nodes, chosen: Array) -> list[Array]:
    """The first, last and head tokens."""
    return [np.where(chosen == NONE, NONE, column[chosen]) for column in (nodes.first, nodes.last, nodes.head)]


@dataclass(frozen=True)
class Triples:
    min_confidence: float = 0.0

    def __post_init__(self) -> None:
        check_confidence(self.min_confidence)

    @property
    def fields(self) -> list[pa.Field]:
        parts = [
            field
            for name in ("subject", "predicate", "object")
            for field in (*span_fields(name, f"{name}_"), pa.field(f"{name}_head", pa.string()))
        ]
        rest = {"negated": pa.bool_(), "passive": pa.bool_(), "time": pa.string(), "place": pa.string()}
        return [*parts, *pa.schema(rest), pa.field("confidence", pa.float32())]

    def describe(self) -> dict[str, Any]:
        return {"extract": "triples", **asdict(self)}

    def __call__(self, parsed: Parsed) -> tuple[Array, list[pa.Array]]:
        nodes = nodes_of(parsed.forest)
        triples = find_triples(flagged(parsed.forest, nodes))
        certainty = np.append(parsed.forest.phrases["confidence"], np.float32(1))[np.append(nodes.phrase, NONE)]
        confidence = np.minimum.reduce([certainty[triples[part]] for part in ("subject", "object", "phrase")])
        triples, confidence = triples[confidence >= self.min_confidence], confidence[confidence >= self.min_confidence]
        sentences = nodes.sentence[triples["phrase"]]
        subject, object_ = (
            [*parsed.span(sentences, first, last), parsed.text(head, head)]
            for first, last, head in (_tokens(nodes, triples[part]) for part in ("subject", "object"))
        )
        return sentences, [
            *subject,
            *_predicate(parsed, sentences, triples),
            *object_,
            *(flags(triples[name]) for name in ("negated", "passive")),
            *(parsed.text(*_tokens(nodes, triples[name])[:2]) for name in ("time", "place")),
            numbers(confidence),
        ]
