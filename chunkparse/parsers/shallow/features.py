"""The chunker's feature templates, for training and parsing alike.

A template's place in its list is part of its hash, so any change here needs the models trained again.
"""

from typing import Any

import numpy as np

from chunkparse.native.jit import Array, inline
from chunkparse.tagging.tagger import Tagged

MARGIN = 3  # blank items on each side of a sentence
TOKEN_FEATURES, SPAN_FEATURES, EDGE_FEATURES = 48, 16, 4  # room for each list
ITEM = np.dtype([(name, np.uint32) for name in ("word", "tag", "rival", "usual", "cluster", "shape", "end2", "end3")])
_BROAD, _MIDDLING = 0x3F, 0x3FF  # the tops of a cluster's path


@inline
def load_items(items: Array, tagged: Tagged, start: int, count: int) -> None:
    for token in range(count):
        item, word = items[MARGIN + token], tagged.words[start + token]
        item.word, item.usual, item.shape = word.form, word.usual, word.shape
        item.tag, item.rival = tagged.tags[start + token] + 1, tagged.runners_up[start + token] + 1
        item.cluster, item.end2, item.end3 = word.cluster, word.suffix2, word.suffix3
    for blank in range(MARGIN):
        items[MARGIN + count + blank] = items[0]


@inline
def token_templates(items: Array, at: int) -> Any:
    """Each scores the token as outside, and for every type as a chunk's first, inner, last or only token."""
    left3, left2, left, this = items[at - 3], items[at - 2], items[at - 1], items[at]
    right, right2, right3 = items[at + 1], items[at + 2], items[at + 3]
    return (
        (this.tag, this.rival),
        (this.tag, left.tag),
        (this.tag, right.tag),
        (left2.tag, left.tag),
        (right2.tag, right.tag),
        (this.tag, left.tag, left2.tag),
        (this.tag, left.tag, right.tag),
        (this.tag, right.tag, right2.tag),
        (this.tag, right.tag, right2.tag, right3.tag),
        (this.tag, left.tag, left2.tag, left3.tag),
        (this.tag, left.tag, right.tag, right2.tag),
        (this.word,),
        (left.word,),
        (right.word,),
        (left2.word,),
        (right2.word,),
        (this.word, left.word),
        (this.word, right.word),
        (this.word, this.tag),
        (this.word, left.tag),
        (this.word, right.tag),
        (this.word, right.tag, right2.tag),
        (left.word, this.tag),
        (right.word, this.tag),
        (this.usual, this.tag),
        (this.usual, left.tag, right.tag),
        (left.usual, this.tag),
        (right.usual, this.tag),
        (this.cluster,),
        (left.cluster,),
        (right.cluster,),
        (this.cluster & _MIDDLING, this.tag),
        (this.cluster & _BROAD, left.cluster & _BROAD),
        (this.cluster & _BROAD, right.cluster & _BROAD),
        (left2.cluster & _MIDDLING,),
        (right2.cluster & _MIDDLING,),
        (this.shape, left.shape, right.shape),
        (this.end2, this.shape),
        (this.end3,),
        (left.end2,),
        (right.end2,),
    )


@inline
def span_templates(items: Array, start: int, end: int, rule: int) -> Any:
    """For a chunk of items[start:end], whose tags hash to `rule`."""
    before, first, last, after = items[start - 1], items[start], items[end - 1], items[end]
    return (
        (rule,),
        (rule, before.tag),
        (rule, after.tag),
        (rule, before.tag, after.tag),
        (rule, first.word),
        (rule, last.word),
        (first.word, last.word),
        (first.word, last.tag, after.tag),
        (first.tag, last.tag, before.word),
        (first.tag, last.tag, after.word),
        (first.tag, last.tag, before.tag, after.tag),
        (last.word, before.word),
        (first.tag, last.cluster & _MIDDLING),
        (end - start,),
    )


@inline
def edge_templates(items: Array, at: int) -> Any:
    """For the edge before items[at]. Each scores every pair of types that may meet there."""
    left, right = items[at - 1], items[at]
    return (0,), (left.tag, right.tag), (left.word,), (right.word,)
