"""Every node of a forest in pre-order, with the links that tree patterns and triples walk."""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array, inline, kernel, wide
from chunkparse.trees.forest import NONE, Forest

ROOT_NODE, PHRASE_NODE, TAG_NODE, WORD_NODE = range(4)


class Nodes(NamedTuple):
    """A node's first child is the node after it. Tokens and phrases count from the forest's start."""

    kind: Array
    phrase: Array  # NONE unless it is one
    sentence: Array
    first: Array
    last: Array
    head: Array
    parent: Array
    previous: Array  # sisters
    following: Array
    last_child: Array
    end: Array  # the node after its last descendant


@inline
def _add(nodes: Nodes, node: int, parent: int, kind: int, tokens: tuple[int, int, int]) -> int:
    nodes.kind[node], nodes.parent[node] = kind, parent
    nodes.first[node], nodes.last[node], nodes.head[node] = tokens
    if parent != NONE:
        nodes.sentence[node], nodes.previous[node] = nodes.sentence[parent], nodes.last_child[parent]
        if nodes.last_child[parent] != NONE:
            nodes.following[nodes.last_child[parent]] = node
        nodes.last_child[parent] = node
    return node + 1


@kernel
def _link(nodes: Nodes, phrases: Array, offsets: Array, sentences: Array) -> None:
    count = 0
    for sentence in range(len(offsets) - 1):
        base, number, inner = wide(sentences[sentence]), wide(offsets[sentence]), count
        nodes.sentence[count] = sentence
        head = base + phrases[number].head if number < offsets[sentence + 1] else base
        count = _add(nodes, count, NONE, ROOT_NODE, (base, sentences[sentence + 1] - 1, head))
        for token in range(base, sentences[sentence + 1]):
            while number < offsets[sentence + 1] and base + phrases[number].first == token:
                nodes.phrase[count], span = number, (token, base + phrases[number].last, base + phrases[number].head)
                inner, count, number = count, _add(nodes, count, inner, PHRASE_NODE, span), number + 1
            count = _add(nodes, count, inner, TAG_NODE, (token, token, token))
            inner, count = count, _add(nodes, count, count - 1, WORD_NODE, (token, token, token))
            while inner != NONE and nodes.last[inner] == token:
                nodes.end[inner], inner = count, nodes.parent[inner]


def nodes_of(forest: Forest) -> Nodes:
    count = len(forest) + len(forest.phrases) + 2 * len(forest.tags.ids)
    nodes = Nodes(*np.full((len(Nodes._fields), count), NONE, np.int32))
    _link(nodes, forest.phrases, forest.offsets, forest.tokens.sentences)
    return nodes
