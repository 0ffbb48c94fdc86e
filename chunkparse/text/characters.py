"""What kind of character each code point is, and the form under which it is looked up."""

import functools
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chunkparse.native.hashing import SEED, mix
from chunkparse.native.jit import Array, inline, kernel
from chunkparse.trees.tokens import Tokens

# In this order, so that a range of kinds is one comparison.
SPACE = 0  # white space, control characters, and invisible ones that part words
JOINER = 1  # invisible, and part of the word around it: a soft hyphen, a zero-width joiner
PUNCTUATION = 2
EMOJI = 3
IDEOGRAPH = 4  # of a script written without spaces: each is a token
MARK = 5  # an accent or a variation selector, which belongs to the character before it
DIGIT = 6
UPPER = 7
LOWER = 8  # also letters without case

_TABLE_SIZE = 0x20000
_FOLDED_SIZE = 0x2100
_CATEGORIES = {
    "Z": SPACE,
    "Cc": SPACE,
    "Cf": JOINER,
    "M": MARK,
    "N": DIGIT,
    "Lu": UPPER,
    "Lt": UPPER,
    "L": LOWER,
}
_RANGES = (
    (0x200B, 0x200B, SPACE),  # zero-width space
    (0xFEFF, 0xFEFF, SPACE),  # byte-order mark
    (0xFFFD, 0xFFFD, LOWER),  # stands for a broken byte, most often of a letter
    (0x231A, 0x231B, EMOJI),
    (0x23E9, 0x23FA, EMOJI),
    (0x2600, 0x27BF, EMOJI),
    (0x2B05, 0x2B55, EMOJI),
    (0x1F000, 0x1FAFF, EMOJI),
    (0x1F3FB, 0x1F3FF, MARK),  # skin tones
    (0x3041, 0x3096, IDEOGRAPH),
    (0x3400, 0x9FFF, IDEOGRAPH),
    (0xF900, 0xFAFF, IDEOGRAPH),
)
_PLAIN = {"'": "‘’‚‛ʼ′´`", '"': "“”„‟«»″", "-": "‐‑"}


class Alphabet(NamedTuple):
    kinds: Array
    plain: Array  # typographic quotes and hyphens as their ASCII forms
    folded: Array  # the same, in lower case


@functools.cache
def alphabet() -> Alphabet:
    categories = list(map(unicodedata.category, map(chr, range(_TABLE_SIZE))))
    kind_of = {name: _CATEGORIES.get(name, _CATEGORIES.get(name[0], PUNCTUATION)) for name in set(categories)}
    kinds = np.frombuffer(bytearray(map(kind_of.__getitem__, categories)), np.uint8)
    for first, last, kind in _RANGES:
        kinds[first : last + 1] = kind
    plain = np.arange(_FOLDED_SIZE, dtype=np.uint32)
    for ascii_form, forms in _PLAIN.items():
        plain[[ord(form) for form in forms]] = ord(ascii_form)
        kinds[[ord(form) for form in forms]] = PUNCTUATION
    folded = np.array([ord(chr(char).lower()[0]) for char in plain.tolist()], np.uint32)
    return Alphabet(kinds, plain, folded)


@inline
def kind_of(letters: Alphabet, char: int) -> int:
    if char < _TABLE_SIZE:
        return int(letters.kinds[char])
    if 0xE0000 <= char <= 0xE01EF:  # the tags of subdivision flags, and more variation selectors
        return MARK
    return IDEOGRAPH if char < 0x40000 else PUNCTUATION


@inline
def plain_form(letters: Alphabet, char: int) -> int:
    return int(letters.plain[char] if char < _FOLDED_SIZE else char)


@inline
def folded_form(letters: Alphabet, char: int) -> int:
    return int(letters.folded[char] if char < _FOLDED_SIZE else char)


@inline
def word_keys(letters: Alphabet, chars: Array) -> tuple[int, int]:
    """A word's hash with its case and without. Quote style and invisible characters do not count."""
    cased = folded = SEED
    for char in chars:
        if kind_of(letters, char) != JOINER:
            cased = mix(cased, plain_form(letters, char))
            folded = mix(folded, folded_form(letters, char))
    return cased, folded


@kernel
def _token_keys(letters: Alphabet, tokens: Tokens, fold: bool) -> Array:
    keys = np.empty(len(tokens.start), np.int64)
    for token in range(len(keys)):
        cased, folded = word_keys(letters, tokens.chars[tokens.start[token] : tokens.end[token]])
        keys[token] = folded if fold else cased
    return keys


def token_keys(tokens: Tokens, *, fold: bool) -> Array:
    return _token_keys(alphabet(), tokens, fold)


def string_keys(words: Sequence[str], *, fold: bool) -> Array:
    return token_keys(Tokens.from_words([words]), fold=fold)
