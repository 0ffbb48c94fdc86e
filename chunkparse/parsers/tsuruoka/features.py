"""The features of Table 3, for training and parsing alike."""

from typing import Any

from chunkparse.native.jit import Array, Record, inline, routine
from chunkparse.native.simd import hash_templates
from chunkparse.parsers.items import MARGIN
from chunkparse.parsers.tsuruoka.candidates import MAX_CHILDREN

MAX_FEATURES = 24 + MAX_CHILDREN
_SLOTS = (1 << 32) - 1  # so many that features hardly ever collide
_INNER = 1 << 20


@inline
def _templates(items: Array, start: int, end: int, rule: int) -> Any:
    before3, before2, before, first = items[start - 3], items[start - 2], items[start - 1], items[start]
    last, after, after2, after3 = items[end - 1], items[end], items[end + 1], items[end + 2]
    return (
        (0,),  # the intercept
        (before.symbol,),
        (after.symbol,),
        (first.symbol, last.symbol),
        (before2.symbol, before.symbol),
        (before.symbol, after.symbol),
        (after.symbol, after2.symbol),
        (before3.symbol, before2.symbol, before.symbol),
        (before2.symbol, before.symbol, after.symbol),
        (before.symbol, after.symbol, after2.symbol),
        (after.symbol, after2.symbol, after3.symbol),
        (before.word,),
        (after.word,),
        (before2.word, before.word),
        (before.word, after.word),
        (after.word, after2.word),
        (first.symbol, first.word),
        (last.symbol, last.word),
        (rule,),
        (rule, before.symbol),
        (rule, after.symbol),
        (rule, before.symbol, after.symbol),
    )


@routine
def features_of(items: Array, window: Record, out: Array, at: int) -> int:
    """Write a candidate's features from out[at] on, and return the position after them."""
    start, end = MARGIN + window.start, MARGIN + window.end
    at += hash_templates(_templates(items, start, end, window.rule), 0, _SLOTS, 1, out, at)
    for item in items[start:end]:
        at += hash_templates(((_INNER, item.symbol, item.word),), 0, _SLOTS, 1, out, at)
    return at
