"""The cascade's feature templates, for training and parsing alike.

A template is a tuple of item fields (see `parsers.items`). Its place in the list is part of its hash, so
any change here needs a new model format.
"""

from typing import Any

import numpy as np

from chunkparse.native.jit import Array, inline
from chunkparse.parsers.items import MARGIN, new_items, size_of

_BROAD = 0xFF  # the top of a cluster's path


@inline
def near_templates(items: Array, at: int) -> Any:
    """For the edge before items[at], from the two items that touch it."""
    left, right = items[np.uint64(at - 1)], items[np.uint64(at)]
    return (
        (left.symbol, right.symbol, left.foreign | right.foreign),
        (left.symbol, right.symbol, left.word),
        (left.symbol, right.symbol, right.word),
        (left.symbol, right.symbol, left.word, right.word),
        (left.symbol, right.symbol, left.tag, right.tag),
        (left.symbol, left.cluster),
        (right.cluster, right.symbol),
        (left.symbol, right.symbol, right.cluster & _BROAD, left.word),
        (left.rule, right.symbol),
        (left.symbol, right.rule),
        (left.symbol, right.symbol, left.last_word),
        (left.symbol, right.symbol, right.first_word),
        (left.symbol, right.symbol, left.size, right.size, left.foreign | right.foreign),
        (left.symbol, right.symbol, right.second_cluster),
    )


@inline
def far_templates(items: Array, at: int) -> Any:
    """For the same edge, from up to three items on each side."""
    left3, left2, left = items[np.uint64(at - 3)], items[np.uint64(at - 2)], items[np.uint64(at - 1)]
    right, right2, right3 = items[np.uint64(at)], items[np.uint64(at + 1)], items[np.uint64(at + 2)]
    return (
        (left.symbol, left2.symbol, left3.symbol),
        (right2.symbol, right.symbol, right3.symbol),
        (left.symbol, right.symbol, right2.symbol),
        (left.symbol, right.symbol, left2.symbol, right2.symbol),
        (left.symbol, right.symbol, left2.symbol, left3.symbol),
        (left.symbol, right.symbol, right2.symbol, right3.symbol),
        (right2.symbol, right.symbol, right2.word),
        (left.symbol, right.symbol, left2.word),
        (left.symbol, right.symbol, right2.word),
        (right2.rule, right.symbol),
    )


@inline
def span_templates(items: Array, start: int, end: int, rule: int) -> Any:
    """For a chunk of items[start:end], whose symbols hash to `rule`."""
    before2, before = items[np.uint64(start - 2)], items[np.uint64(start - 1)]
    first, second, last = items[np.uint64(start)], items[np.uint64(start + 1)], items[np.uint64(end - 1)]
    after = items[np.uint64(end)]
    size = size_of(first.first, last.last)
    return (
        (rule, first.foreign),
        (rule, after.symbol),
        (rule, before.symbol, after.symbol),
        (rule, before.symbol, before2.symbol),
        (rule, first.word),
        (rule, last.word),
        (rule, after.word),
        (rule, first.cluster),
        (rule, last.cluster),
        (rule, size, first.foreign),
        (first.symbol, last.symbol, first.word, last.word),
        (first.symbol, last.symbol, before.symbol, after.symbol),
        (first.symbol, last.symbol, before.word, last.word),
        (first.symbol, last.symbol, before.word, first.word),
        (first.symbol, after.symbol, first.word, after.word),
        (first.symbol, after.symbol, after.word, after.second_cluster),
        (first.symbol, last.symbol, before.last_tag, after.first_tag, size),
        (first.symbol, last.symbol, second.symbol, end - start),
    )


_BLANKS = new_items(1, 0).view(np.recarray)
NEAR_ROWS, FAR_ROWS = len(near_templates(_BLANKS, MARGIN)), len(far_templates(_BLANKS, MARGIN))
EDGE_ROWS, SPAN_ROWS = NEAR_ROWS + FAR_ROWS, len(span_templates(_BLANKS, MARGIN, MARGIN + 1, 0))
