"""What the network sees of a token: some rows of one embedding table, and a pretrained vector."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chunkparse.native.hashing import KeyIndex, find, index_keys, mix
from chunkparse.native.jit import Array, kernel
from chunkparse.tagging.tagger import Tagged
from chunkparse.tagging.words import UNKNOWN
from chunkparse.text.characters import string_keys, token_keys
from chunkparse.trees.forest import NONE
from chunkparse.trees.tokens import Tokens

BLANK, START, STOP, _RESERVED = range(4)  # rows: of a value too rare to learn, and of the marks around a sentence
FORM, GIVEN, FOREIGN = 0, -2, -1  # columns
VECTOR_SCALE = 1 / 4  # a stored unit, in standard deviations; coarse, since noise this small costs nothing
_VECTOR_LIMIT = 15


class Inputs(NamedTuple):
    rows: Array  # by token and feature
    vectors: Array  # by token: its pretrained vector's number, or BLANK


def _features(tagged: Tagged, given: Array) -> Array:
    words = tagged.words
    columns = (
        *(words[name] for name in ("form", "usual", "shape", "prefix1", "prefix3", "suffix2", "suffix3", "suffix4")),
        *(words["cluster"], words["cluster"] & 0xFF, words["lower_cluster"], tagged.tags, tagged.runners_up),
        given,
        words["foreign"],
    )
    return _keys(np.stack(columns, axis=1, dtype=np.int64))


@kernel
def _keys(values: Array) -> Array:
    for token in range(values.shape[0]):
        for column in range(values.shape[1]):
            values[token, column] = mix(mix(1, column), values[token, column])
    return values


@kernel
def _look_up(index: KeyIndex, keys: Array, first: int) -> Array:
    rows = np.empty(len(keys), np.int32)
    for number, key in enumerate(keys):
        position = find(index, key)
        rows[number] = BLANK if position < 0 else first + position
    return rows


@dataclass(frozen=True)
class Vocabulary:
    keys: Array  # of the feature values that have a row
    vector_keys: Array  # of words in lower case
    vectors: Array  # int8; the first is blank

    @staticmethod
    def build(tagged: Tagged, tags: Array, min_count: int, words: list[str], vectors: Array) -> "Vocabulary":
        keys, counts = np.unique(_features(tagged, tags), return_counts=True)
        keys = np.union1d(keys[counts >= min_count], _features(tagged, np.full_like(tags, NONE))[:1, GIVEN])
        if len(vectors):
            vectors = vectors - vectors.mean(axis=0)
            vectors = vectors / (VECTOR_SCALE * (vectors.std() or 1))
        stored = np.insert(vectors.round().clip(-_VECTOR_LIMIT, _VECTOR_LIMIT), BLANK, 0, axis=0).astype(np.int8)
        return Vocabulary(keys, string_keys(words, fold=True).astype(np.uint32), stored)

    @property
    def row_count(self) -> int:
        return _RESERVED + len(self.keys)

    @cached_property
    def _indexes(self) -> tuple[KeyIndex, KeyIndex]:
        return index_keys(self.keys), index_keys(self.vector_keys.astype(np.int64))

    def encode(self, tokens: Tokens, tagged: Tagged, given: Array) -> Inputs:
        """`given` holds the user's tags, or NONE."""
        features, forms = _features(tagged, given), tagged.words["form"]
        # A known form may be an alias; an unknown one has no key in its description.
        spelling = np.where(forms == UNKNOWN, token_keys(tokens, fold=True).astype(np.uint32), forms)
        rows = _look_up(self._indexes[0], features.ravel(), _RESERVED).reshape(features.shape)
        return Inputs(rows, _look_up(self._indexes[1], spelling.astype(np.int64), 1))

    def to_arrays(self) -> dict[str, Array]:
        return {"inputs.keys": self.keys, "inputs.vector_keys": self.vector_keys, "inputs.vectors": self.vectors}

    @staticmethod
    def from_arrays(arrays: Mapping[str, Array]) -> "Vocabulary":
        return Vocabulary(*(arrays[f"inputs.{name}"] for name in ("keys", "vector_keys", "vectors")))
