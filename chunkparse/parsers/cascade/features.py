"""The cascade's feature templates, for training and parsing alike.

A template is a tuple of item fields (see `parsers.items`). Its place in the list is part of its hash, so
any change here needs a new model format.
"""

from typing import Any

from chunkparse.native.jit import Array, inline
from chunkparse.parsers.items import size_of

MAX_FEATURES = 48
_BROAD = 0xFF  # the top of a cluster's path


@inline
def edge_templates(items: Array, at: int) -> Any:
    """For the edge before items[at]. Each scores every label as ending, starting and continuing there."""
    left3, left2, left = items[at - 3], items[at - 2], items[at - 1]
    right, right2, right3 = items[at], items[at + 1], items[at + 2]
    return (
        (left.symbol, right.symbol, left.foreign | right.foreign),
        (left.symbol, left2.symbol, left3.symbol),
        (right2.symbol, right.symbol, right3.symbol),
        (left.symbol, right.symbol, left2.symbol),
        (left.symbol, right.symbol, right2.symbol),
        (left.symbol, right.symbol, left2.symbol, right2.symbol),
        (left.symbol, right.symbol, left2.symbol, left3.symbol),
        (left.symbol, right.symbol, right2.symbol, right3.symbol),
        (left.symbol, left.word),
        (right.word, right.symbol),
        (left.symbol, right.symbol, left.word),
        (left.symbol, right.symbol, right.word),
        (left.symbol, right.symbol, left.word, right.word),
        (left.symbol, left2.symbol, left2.word),
        (right2.symbol, right.symbol, right2.word),
        (left.symbol, right.symbol, left2.word),
        (left.symbol, right.symbol, right2.word),
        (left.symbol, right.symbol, left.tag, right.tag),
        (left.symbol, right.symbol, left2.symbol, left2.tag, right.tag),
        (left.symbol, right.symbol, right2.symbol, right2.tag, left.tag),
        (left.symbol, left.cluster),
        (right.cluster, right.symbol),
        (left.symbol, right.symbol, left.cluster & _BROAD, right.word),
        (left.symbol, right.symbol, right.cluster & _BROAD, left.word),
        (left.rule, right.symbol),
        (left.symbol, right.rule),
        (left.symbol, left2.rule),
        (right2.rule, right.symbol),
        (left.symbol, right.symbol, left.last_word),
        (left.symbol, right.symbol, right.first_word),
        (left.symbol, right.symbol, left.last_tag, right.first_tag),
        (left.symbol, right.symbol, left.first_word),
        (left.symbol, right.symbol, left.size, right.size, left.foreign | right.foreign),
        (left.symbol, right.symbol, right.second_cluster),
    )


@inline
def span_templates(items: Array, start: int, end: int, rule: int) -> Any:
    """For a chunk of items[start:end], whose symbols hash to `rule`."""
    before2, before, first, second = items[start - 2], items[start - 1], items[start], items[start + 1]
    last, after, after2 = items[end - 1], items[end], items[end + 1]
    size = size_of(first.first, last.last)
    return (
        (rule, first.foreign),
        (rule, before.symbol),
        (rule, after.symbol),
        (rule, before.symbol, after.symbol),
        (rule, before.symbol, before2.symbol),
        (rule, after2.symbol, after.symbol),
        (rule, first.word),
        (rule, last.word),
        (rule, before.word),
        (rule, after.word),
        (rule, first.cluster),
        (rule, last.cluster),
        (rule, first.tag, last.tag),
        (rule, first.rule),
        (rule, last.rule),
        (rule, size, first.foreign),
        (first.symbol, last.symbol, first.word, last.word),
        (first.symbol, last.symbol, first.cluster & _BROAD, last.cluster & _BROAD),
        (first.symbol, last.symbol, before.symbol, after.symbol),
        (first.symbol, last.symbol, before.word, last.word),
        (first.symbol, last.symbol, before.word, first.word),
        (first.symbol, after.symbol, first.word, after.word),
        (first.symbol, after.symbol, first.cluster, after.first_word),
        (first.symbol, last.symbol, before.cluster, last.first_word),
        (first.symbol, last.symbol, last.word, last.second_cluster),
        (first.symbol, after.symbol, after.word, after.second_cluster),
        (first.symbol, last.symbol, first.first_word, last.last_word),
        (first.symbol, last.symbol, before.last_tag, after.first_tag, size),
        (first.symbol, last.symbol, second.symbol, end - start),
        (first.symbol, last.symbol, first.first_tag, last.first_tag, first.size, last.size),
    )
