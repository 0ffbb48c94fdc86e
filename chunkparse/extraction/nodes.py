"""Every node of a forest in pre-order, with the links that tree patterns and triples walk."""

from typing import NamedTuple

import numpy as np

from chunkparse.native.jit import Array, inline, kernel, wide
from chunkparse.trees.forest import NONE, Forest
from chunkparse.trees.walking import CLOSE, TOKEN, step_count, walk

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
def _add(nodes: Nodes, node: int, parent: int, kind: int, tokens: tuple[int, int, int]) -> None:
    nodes.kind[node], nodes.parent[node] = kind, parent
    nodes.first[node], nodes.last[node], nodes.head[node] = tokens
    if parent != NONE:
        nodes.sentence[node], nodes.previous[node] = nodes.sentence[parent], nodes.last_child[parent]
        if nodes.last_child[parent] != NONE:
            nodes.following[nodes.last_child[parent]] = node
        nodes.last_child[parent] = node


@inline
def _link_sentence(nodes: Nodes, root: int, phrases: Array, first_phrase: int, steps: Array) -> int:
    """Add all that lies below a root, and return the next free node."""
    base = token = wide(nodes.first[root])
    inner, count = root, root + 1
    for step in steps:
        if step == CLOSE:
            nodes.end[inner] = count
            inner = nodes.parent[inner]
        elif step == TOKEN:
            _add(nodes, count, inner, TAG_NODE, (token, token, token))
            _add(nodes, count + 1, count, WORD_NODE, (token, token, token))
            nodes.end[count] = nodes.end[count + 1] = count + 2
            count += 2
            token += 1
        else:
            _add(nodes, count, inner, PHRASE_NODE, (token, base + phrases[step].last, base + phrases[step].head))
            nodes.phrase[count] = first_phrase + step
            inner = count
            count += 1
    nodes.end[root] = count
    return count


@kernel
def _link(nodes: Nodes, phrases: Array, offsets: Array, sentences: Array) -> None:
    steps = np.empty(step_count(len(phrases), sentences[-1]), np.int32)
    root = 0
    for sentence in range(len(offsets) - 1):
        own = phrases[offsets[sentence] : offsets[sentence + 1]]
        base = wide(sentences[sentence])
        length = sentences[sentence + 1] - sentences[sentence]
        nodes.sentence[root] = sentence
        _add(nodes, root, NONE, ROOT_NODE, (base, base + length - 1, base + own[0].head if len(own) else base))
        root = _link_sentence(nodes, root, own, offsets[sentence], steps[: walk(own, length, steps)])


def node_count(forest: Forest, start: int, stop: int) -> int:
    """In the sentences from `start` up to `stop`."""
    phrases, tokens = forest.offsets, forest.tokens.sentences
    return stop - start + int(phrases[stop] - phrases[start]) + 2 * int(tokens[stop] - tokens[start])


def nodes_of(forest: Forest, start: int = 0, stop: int | None = None) -> Nodes:
    """Of all sentences, or of some. Nodes and sentences count from the first of those."""
    stop = len(forest) if stop is None else stop
    nodes = Nodes(*np.full((len(Nodes._fields), node_count(forest, start, stop)), NONE, np.int32))
    _link(nodes, forest.phrases, forest.offsets[start : stop + 1], forest.tokens.sentences[start : stop + 1])
    return nodes
