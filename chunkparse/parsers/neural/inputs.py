"""What the network sees of a word: some rows of one embedding table, and a pretrained vector."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chunkparse.native.hashing import ABSENT, SEED, KeyIndex, index_keys, mix, slot_of
from chunkparse.native.jit import Array, Record, inline, kernel, routine, wide
from chunkparse.native.lanes import WIDTH, load, repeated, store
from chunkparse.native.lookup import find_all
from chunkparse.native.simd import prefetch
from chunkparse.tagging.tagger import Tagged
from chunkparse.tagging.words import UNKNOWN
from chunkparse.text.characters import string_keys, token_keys
from chunkparse.trees.forest import NONE
from chunkparse.trees.tokens import Tokens

BLANK, START, STOP, RESERVED = range(4)  # rows: of a value too rare to learn, and of the marks around a sentence
FEATURES = 15
FORM, GIVEN, FOREIGN = 0, FEATURES - 2, FEATURES - 1  # columns
MARK_ROWS = 2  # the start mark and the stop mark come first among embedded words
VECTOR_SCALE = 1 / 4  # a stored unit, in standard deviations; coarse, since noise this small costs nothing
_VECTOR_LIMIT = 15
_WORDS_AHEAD = 4


class Inputs(NamedTuple):
    rows: Array  # by word and feature
    vectors: Array  # by word: its pretrained vector's number, or BLANK


class Embeddings(NamedTuple):
    """Rows are int8, in whole vectors."""

    table: Array
    scales: Array  # by row
    vectors: Array


@inline
def _features(word: Record, guess: int, runner_up: int, given: int) -> Any:
    """Stored models know a feature by its place here."""
    own = (
        word.form,
        word.usual,
        word.shape,
        word.prefix1,
        word.prefix3,
        word.suffix2,
        word.suffix3,
        word.suffix4,
        word.cluster,
        np.uint32(word.cluster & 0xFF),
        word.lower_cluster,
    )
    return own, (wide(guess), wide(runner_up), wide(given), wide(word.foreign))


@kernel
def _keys(tagged: Tagged, given: Array) -> Array:
    keys = np.empty((len(given), FEATURES), np.int64)
    for word in range(len(given)):
        own, of_context = _features(tagged.words[word], tagged.tags[word], tagged.runners_up[word], given[word])
        for column, value in enumerate(own):
            keys[word, column] = mix(mix(1, column), value)
        for column, value in enumerate(of_context, len(own)):
            keys[word, column] = mix(mix(1, column), value)
    return keys


@kernel
def form_keys(forms: Array) -> Array:
    """The keys of the feature FORM, for words by their hashes."""
    keys = np.empty(len(forms), np.int64)
    for word, form in enumerate(forms):
        keys[word] = mix(mix(1, FORM), form)
    return keys


@kernel
def _look_up(index: KeyIndex, keys: Array, first: int) -> Array:
    rows = find_all(index, keys)
    for number, position in enumerate(rows):
        rows[number] = BLANK if position == ABSENT else first + position
    return rows


def without_guesses(words: Array) -> Tagged:
    no_tags = np.full(len(words), NONE, np.int32)
    return Tagged(words, no_tags, no_tags)


@dataclass(frozen=True)
class Vocabulary:
    keys: Array  # of the feature values that have a row, in order
    vector_keys: Array  # of words in lower case
    vectors: Array  # int8; the first is blank

    @staticmethod
    def build(tagged: Tagged, tags: Array, min_count: int, words: list[str], vectors: Array) -> "Vocabulary":
        common = [_keys(tagged.select(np.arange(1)), np.full(1, NONE, np.int32))[:, GIVEN]]
        for column in _keys(tagged, tags).T:
            keys, counts = np.unique(column, return_counts=True)
            common.append(keys[counts >= min_count])
        if len(vectors):
            vectors = vectors - vectors.mean(axis=0)
            vectors = vectors / (VECTOR_SCALE * (vectors.std() or 1))
        stored = np.insert(vectors.round().clip(-_VECTOR_LIMIT, _VECTOR_LIMIT), BLANK, 0, axis=0).astype(np.int8)
        return Vocabulary(np.unique(np.concatenate(common)), string_keys(words, fold=True).astype(np.uint32), stored)

    @property
    def row_count(self) -> int:
        return RESERVED + len(self.keys)

    @cached_property
    def _indexes(self) -> tuple[KeyIndex, KeyIndex]:
        return index_keys(self.keys), index_keys(self.vector_keys.astype(np.int64))

    def rows_of(self, keys: Array) -> Array:
        return _look_up(self._indexes[0], keys.ravel(), RESERVED).reshape(keys.shape)

    def encode(self, tokens: Tokens, tagged: Tagged, given: Array) -> Inputs:
        """`given` holds the user's tags, or NONE."""
        rows = self.rows_of(_keys(tagged, given))
        if not len(self.vector_keys):
            return Inputs(rows, np.zeros(len(rows), np.int32))
        # A known form may be an alias; an unknown one has no key in its description.
        forms = tagged.words["form"]
        spelling = np.where(forms == UNKNOWN, token_keys(tokens, fold=True).astype(np.uint32), forms)
        return Inputs(rows, _look_up(self._indexes[1], spelling.astype(np.int64), 1))

    def to_arrays(self) -> dict[str, Array]:
        return {"inputs.keys": self.keys, "inputs.vector_keys": self.vector_keys, "inputs.vectors": self.vectors}

    @staticmethod
    def from_arrays(arrays: Mapping[str, Array]) -> "Vocabulary":
        return Vocabulary(*(arrays[f"inputs.{name}"] for name in ("keys", "vector_keys", "vectors")))


@routine
def _number_words(tokens: Tokens, given: Array, seen: KeyIndex, firsts: Array, numbers: Array) -> int:
    count = 0
    for token in range(len(given)):
        key = mix(SEED, given[token])
        for position in range(tokens.start[token], tokens.end[token]):
            key = mix(key, tokens.chars[np.uint64(position)])
        slot = slot_of(seen, key)
        if seen.positions[slot] == ABSENT:
            seen.keys[slot], seen.positions[slot] = key, count
            firsts[count] = token
            count += 1
        numbers[token] = MARK_ROWS + seen.positions[slot]
    return count


@kernel
def distinct_words(tokens: Tokens, given: Array) -> tuple[Tokens, Array, Array]:
    """Each word once for each tag that it is given: the words, their tags, and each token's row in `embed`."""
    size = 2
    while size <= len(given):
        size *= 2
    seen = KeyIndex(np.empty(size, np.int64), np.full(size, ABSENT, np.int32))
    firsts, numbers = np.empty(len(given), np.int64), np.empty(len(given), np.int64)
    count = _number_words(tokens, given, seen, firsts, numbers)
    start, end, tags = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    for word in range(count):
        start[word], end[word], tags[word] = tokens.start[firsts[word]], tokens.end[firsts[word]], given[firsts[word]]
    return Tokens(tokens.chars, start, end, tokens.sentences[:0]), tags, numbers


@routine
def _embed_words(embeddings: Embeddings, inputs: Inputs, out: Array) -> None:
    table, scales, vectors = embeddings
    for word in range(len(inputs.rows)):
        for later in inputs.rows[min(word + _WORDS_AHEAD, len(inputs.rows) - 1)]:
            prefetch(scales, later)
            prefetch(table, later * table.shape[1])
            prefetch(table, (later + 1) * table.shape[1] - 1)
        for column in range(0, table.shape[1], WIDTH):
            total = repeated(0)
            for feature in range(FEATURES):
                row = np.uint32(inputs.rows[word, feature])
                total += load(table, row, column) * scales[row]
            store(out, word, column, total)
        for column in range(0, vectors.shape[1], WIDTH):
            store(out, word, table.shape[1] + column, load(vectors, inputs.vectors[word], column) * VECTOR_SCALE)


@kernel
def embed(embeddings: Embeddings, inputs: Inputs) -> Array:
    """A row for the start mark, one for the stop mark, and one for each word."""
    table, scales, vectors = embeddings
    out = np.zeros((MARK_ROWS + len(inputs.rows), table.shape[1] + vectors.shape[1]), np.float32)
    for row, mark in enumerate((START, STOP)):
        for column in range(0, table.shape[1], WIDTH):
            store(out, row, column, load(table, mark, column) * scales[mark])
    _embed_words(embeddings, inputs, out[MARK_ROWS:])
    return out
