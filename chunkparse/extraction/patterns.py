"""One row per node that matches a tree pattern."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from chunkparse.batches.arrays import named, substrings
from chunkparse.extraction.extractor import SENTENCE
from chunkparse.extraction.nodes import PHRASE_NODE, TAG_NODE, WORD_NODE, nodes_of
from chunkparse.extraction.parsed import Parsed, span_fields
from chunkparse.extraction.relations import relation
from chunkparse.extraction.syntax import Combined, Name, Node, Related, read_pattern
from chunkparse.native.jit import Array
from chunkparse.trees.forest import NONE, Forest
from chunkparse.trees.penn import unescape
from chunkparse.trees.tree import ROOT

_FIELDS = [pa.field("label", pa.string()), pa.field("function", pa.string()), *span_fields("text", "")]
_RESERVED = frozenset(field.name for field in (SENTENCE, *_FIELDS))


class _Match(NamedTuple):
    mask: Array
    captures: dict[str, Array]  # for every node that matches, the node that each name stands for


def _test(name: Name) -> Callable[[str], object]:
    flags = re.IGNORECASE if name.ignore_case else re.NOFLAG
    if name.form == "regex":
        return re.compile(name.text, flags).search
    return re.compile(f"{re.escape(name.text)}|{re.escape(unescape(name.text))}", flags).fullmatch


class _Matcher:
    """Names are tested once for each distinct label, tag and word, and never node by node."""

    def __init__(self, forest: Forest) -> None:
        self.forest, self.nodes = forest, nodes_of(forest)
        tokens, kind = forest.tokens, self.nodes.kind
        words = substrings(tokens.chars, tokens.start, tokens.end).dictionary_encode()
        self.names = [ROOT, *forest.labels, *forest.tags.names]
        self.words: list[str] = words.dictionary.to_pylist()
        self.symbols = np.zeros(len(kind), np.int32)
        self.symbols[kind == PHRASE_NODE] = 1 + forest.phrases["label"]
        self.symbols[kind == TAG_NODE] = 1 + len(forest.labels) + forest.tags.ids
        self.symbols[kind == WORD_NODE] = len(self.names) + np.asarray(words.indices)

    def _with_function(self, test: Callable[[str], object]) -> Array:
        """NP-SBJ matches a phrase with that function, also if it has a second one."""
        forest = self.forest
        table = np.zeros((len(forest.labels), len(forest.functions) + 1), bool)
        for number, label in enumerate(forest.labels):
            table[number, :-1] = [
                any(test(f"{label}-{part}") for part in (function, *function.split("-")))
                for function in forest.functions
            ]
        return np.append(table[forest.phrases["label"], forest.phrases["function"]], False)[self.nodes.phrase]

    def name(self, name: Name) -> Array:
        if name.form == "any":
            return np.ones(len(self.symbols), bool)
        test = _test(name)
        mask = np.array([*map(test, self.names), *map(test, self.words)], bool)[self.symbols]
        # In a regular expression, a hyphen inside brackets is a range.
        return mask | self._with_function(test) if "-" in re.sub(r"\[[^]]*\]", "", name.text) else mask

    def node(self, node: Node) -> _Match:
        own = np.logical_or.reduce([self.name(name) for name in node.names]) != node.negated
        captures = {node.capture: np.arange(len(own))} if node.capture else {}
        return _all([_Match(own, captures), *map(self.condition, node.conditions)])

    def condition(self, condition: Related | Combined) -> _Match:
        if isinstance(condition, Related):
            target = self.node(condition.target)
            found = relation(condition.operator)(self.nodes, target.mask)
            return _Match(found != NONE, {name: nodes[found] for name, nodes in target.captures.items()})
        parts = [self.condition(part) for part in condition.parts]
        if condition.how == "!":
            return _Match(~parts[0].mask, {})
        if condition.how == "?":
            return _any([parts[0], _Match(np.ones_like(parts[0].mask), {})])
        return _all(parts) if condition.how == "&" else _any(parts)


def _all(parts: Sequence[_Match]) -> _Match:
    captures = {name: nodes for part in parts for name, nodes in part.captures.items()}
    return _Match(np.logical_and.reduce([part.mask for part in parts]), captures)


def _any(parts: Sequence[_Match]) -> _Match:
    """The first alternative that holds gives the captures."""
    masks = [part.mask for part in parts]
    names = {name for part in parts for name in part.captures}
    captures = {name: np.select(masks, [part.captures.get(name, NONE) for part in parts], NONE) for name in names}
    return _Match(np.logical_or.reduce(masks), captures)


@dataclass(frozen=True)
class Pattern:
    pattern: str

    def __post_init__(self) -> None:
        _ = self._read

    @cached_property
    def _read(self) -> tuple[Node, list[str]]:
        return read_pattern(self.pattern, _RESERVED)

    @property
    def fields(self) -> list[pa.Field]:
        return _FIELDS + [field for name in self._read[1] for field in span_fields(name, f"{name}_")]

    def describe(self) -> dict[str, Any]:
        return {"extract": "pattern", "pattern": self.pattern}

    def __call__(self, parsed: Parsed) -> tuple[Array, list[pa.Array]]:
        matcher = _Matcher(parsed.forest)
        (mask, captures), nodes = matcher.node(self._read[0]), matcher.nodes
        found = np.flatnonzero(mask)
        sentences, labels = (
            nodes.sentence[found],
            np.where(nodes.kind[found] == WORD_NODE, NONE, matcher.symbols[found]),
        )
        columns = [named(labels, matcher.names), parsed.function(nodes.phrase[found])]
        for chosen in (found, *(captures[name][found] for name in self._read[1])):
            columns += parsed.span(sentences, np.where(chosen == NONE, NONE, nodes.first[chosen]), nodes.last[chosen])
        return sentences, columns
