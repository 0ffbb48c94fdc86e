"""Describing each token by the few integers that feature templates are made of."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from chunkparse.native.hashing import ABSENT, SEED, KeyIndex, find, index_keys, mix
from chunkparse.native.jit import Array, Record, inline, kernel, routine
from chunkparse.native.lookup import find_all
from chunkparse.text.characters import (
    DIGIT,
    EMOJI,
    JOINER,
    PUNCTUATION,
    Alphabet,
    alphabet,
    folded_form,
    kind_of,
    string_keys,
    word_keys,
)
from chunkparse.trees.tokens import Tokens
from chunkparse.trees.tree import ESCAPES

UNKNOWN = 0
ENTRY = np.dtype([("cluster", np.uint32), ("usual", np.uint16), ("count", np.uint8), ("sure", np.uint8)])
WORD = np.dtype(
    [
        (name, np.uint32)
        for name in (
            "form",  # the word in lower case, or UNKNOWN if training did not see it
            "count",  # how often training saw it, up to 255
            "usual",  # the tags that it mostly had there
            "sure",  # one more than the tag that it always had there, or 0
            "cluster",  # its Brown cluster: a path in a binary tree, with the root in the lowest bit
            "lower_cluster",  # that of its lower-case form
            "foreign",  # 1 in a treebank other than the main one: weights joined with it absorb that one's habits
            "shape",  # its kinds of characters with repeats left out, such as Xx-d
            *("prefix1", "prefix3", "suffix1", "suffix2", "suffix3", "suffix4"),
        )
    ]
)
# Spellings that are described as another, so that a treebank's conventions and the web's score alike.
_ALIASES = {"``": '"', "''": '"', "—": "--", "―": "--", "–": "-", "…": "...", "。": ".", "！": "!", "？": "?"}
_ALIASES |= {escape: bracket for bracket, escape in ESCAPES.items()} | {"😀": ":)"}
_ANY_EMOJI = len(_ALIASES) - 1
_SHAPE_LENGTH = 5


class Lexicon(NamedTuple):
    """What is known of words, by their hashes. The words themselves are not stored."""

    keys: Array
    entries: Array  # one per key, then a blank one, which ABSENT indexes
    lookup: KeyIndex
    letters: Alphabet
    aliases: KeyIndex
    alias_targets: Tokens


def make_lexicon(keys: Array, entries: Array) -> Lexicon:
    aliases = index_keys(string_keys(list(_ALIASES), fold=False))
    targets = Tokens.from_words([list(_ALIASES.values())])
    return Lexicon(keys, np.append(entries, np.zeros(1, ENTRY)), index_keys(keys), alphabet(), aliases, targets)


def lexicon_to_arrays(lexicon: Lexicon) -> dict[str, Array]:
    return {"lexicon.keys": lexicon.keys, "lexicon.entries": lexicon.entries[:-1]}


def lexicon_from_arrays(arrays: Mapping[str, Array]) -> Lexicon:
    return make_lexicon(arrays["lexicon.keys"], arrays["lexicon.entries"])


@inline
def _spell(letters: Alphabet, chars: Array, word: Record) -> None:
    shape = prefix = suffix = SEED
    previous, runs, taken = -1, 0, 0
    word.prefix1 = word.prefix3 = word.suffix1 = word.suffix2 = word.suffix3 = word.suffix4 = 0
    for char in chars:
        kind = kind_of(letters, char)
        if kind == JOINER:
            continue
        look = folded_form(letters, char) if kind == PUNCTUATION else kind
        if look != previous and runs < _SHAPE_LENGTH:
            shape = mix(shape, look)
            previous = look
            runs += 1
        if taken < 3:
            prefix = mix(prefix, folded_form(letters, char))
            taken += 1
            word.prefix3 = prefix
            if taken == 1:
                word.prefix1 = prefix
    word.shape = shape
    taken = 0
    for char in chars[::-1]:
        kind = kind_of(letters, char)
        if kind == JOINER:
            continue
        suffix = mix(suffix, DIGIT if kind == DIGIT else folded_form(letters, char))
        taken += 1
        word.suffix4 = suffix
        if taken == 1:
            word.suffix1 = suffix
        elif taken == 2:
            word.suffix2 = suffix
        elif taken == 3:
            word.suffix3 = suffix
        else:
            break


@routine
def _spell_all(lexicon: Lexicon, tokens: Tokens, words: Array, keys: Array) -> None:
    """Each word gets two keys: in lower case, and as it is."""
    letters, targets = lexicon.letters, lexicon.alias_targets
    for token in range(len(words)):
        chars = tokens.chars[tokens.start[token] : tokens.end[token]]
        cased_key, key = word_keys(letters, chars)
        is_emoji = len(chars) > 0 and kind_of(letters, chars[0]) == EMOJI
        alias = _ANY_EMOJI if is_emoji else find(lexicon.aliases, cased_key)
        if alias != ABSENT:
            chars = targets.chars[targets.start[alias] : targets.end[alias]]
            cased_key, key = word_keys(letters, chars)
        keys[2 * token], keys[2 * token + 1] = key, cased_key
        _spell(letters, chars, words[token])


@routine
def _add_entries(entries: Array, keys: Array, positions: Array, words: Array) -> None:
    for token in range(len(words)):
        word, lower, cased = words[token], entries[positions[2 * token]], entries[positions[2 * token + 1]]
        word.form = keys[2 * token] if lower.count else UNKNOWN
        word.count, word.sure, word.foreign = lower.count, cased.sure, 0
        word.usual = cased.usual if cased.usual else lower.usual
        word.cluster = cased.cluster if cased.cluster else lower.cluster
        word.lower_cluster = lower.cluster


@kernel
def describe(lexicon: Lexicon, tokens: Tokens) -> Array:
    """One WORD per token. It takes three loops, so that the CPU can overlap its waits for rare words' entries."""
    words, keys = np.empty(len(tokens.start), WORD), np.empty(2 * len(tokens.start), np.int64)
    _spell_all(lexicon, tokens, words, keys)
    _add_entries(lexicon.entries, keys, find_all(lexicon.lookup, keys), words)
    return words
