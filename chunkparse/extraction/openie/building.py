"""Making the rules' tree from a forest, and putting back two kinds of phrase that parsers leave out."""

import functools
from typing import NamedTuple

import numpy as np

import chunkparse.extraction.openie.tree as t
from chunkparse.extraction.nodes import PHRASE_NODE, TAG_NODE, Nodes, nodes_of
from chunkparse.extraction.openie.tree import NONE, Tree, has, next_sister, tagged
from chunkparse.extraction.openie.words import MEMBERS
from chunkparse.native.jit import Array, inline, kernel, routine
from chunkparse.text.characters import string_keys, token_keys
from chunkparse.text.debris.respelling import respelt
from chunkparse.trees.forest import Forest

_SLOTS = 1 << 14  # of the lexicon: several times the number of its words
_MENDED_CONFIDENCE = 0.5


class _Lexicon(NamedTuple):
    """A hash table with linear probing. A slot without classes is empty."""

    keys: Array
    classes: Array


class _Flags(NamedTuple):
    """By the forest's own numbers. After the functions comes a 0, which NONE indexes."""

    of_label: Array
    of_function: Array
    of_tag: Array


@functools.cache
def _lexicon() -> _Lexicon:
    """Words are looked up whatever their case, and whichever apostrophe they have."""
    keys, classes = [0] * _SLOTS, [0] * _SLOTS
    for flag, words in MEMBERS.items():
        for key in string_keys(words, fold=True).tolist():
            slot = key % _SLOTS
            while classes[slot] and keys[slot] != key:
                slot = (slot + 1) % _SLOTS
            keys[slot] = key
            classes[slot] |= flag
    return _Lexicon(np.array(keys, np.int64), np.array(classes, np.int64))


@inline
def _classes_of(lexicon: _Lexicon, key: int) -> int:
    slot = key % _SLOTS
    while lexicon.classes[slot] and lexicon.keys[slot] != key:
        slot = (slot + 1) % _SLOTS
    return lexicon.classes[slot]


@functools.lru_cache(maxsize=4096)
def _function_flags(function: str) -> int:
    """A function such as LOC-PRD has the flags of both parts."""
    flags = 0
    for part in function.split("-"):
        flags |= t.FUNCTIONS.get(part, 0)
    return flags


@routine
def _wrap(tree: Tree, word: int, last: int, flags: int) -> None:
    """Put a phrase around a word and its sisters up to `last`.

    No node moves: the word's tag becomes the phrase, and the node below, which no rule needs, becomes the tag.
    """
    phrase, tag, after = tree[word], tree[word + 1], tree[last].following
    tag.flags, tag.tag, tag.word = phrase.flags, phrase.tag, phrase.word
    phrase.last_child = word + 1
    if last != word:
        tag.following, phrase.last_child = phrase.following, last
        tree[tag.following].previous = word + 1
        tree[last].following = NONE
        sister = tag.following
        while sister != NONE:
            tree[sister].parent = word
            sister = tree[sister].following
    phrase.flags, phrase.confidence = t.PHRASE | flags, _MENDED_CONFIDENCE
    phrase.last, phrase.end, phrase.following = tree[last].last, tree[last].end, after
    if after == NONE:
        tree[phrase.parent].last_child = word
    else:
        tree[after].previous = word


@routine
def _pass_over(tree: Tree, word: int) -> None:
    """Make the sisters on either side of a word neighbours, so that "is <b>not</b> red" reads as "is not red"."""
    before, after = tree[word].previous, tree[word].following
    if before != NONE and after != NONE:
        tree[before].following, tree[after].previous = after, before
        while before != NONE:
            tree[before].end = after
            before = tree[before].last_child


@routine
def _mend(tree: Tree, word: int) -> None:
    """For a word in a verb phrase. A parser that cannot decide where a phrase ends may leave the phrase out."""
    before, after = tree[word].previous, tree[word].following
    if has(tree, word, t.PREPOSITION):  # (VP grows in (NP Peru))
        if has(tree, after, t.NP) or (has(tree, after, t.CLAUSE) and tagged(tree, after, t.GERUND)):
            _wrap(tree, word, after, t.PP | tree[after].flags & t.ADJUNCT)
    elif has(tree, after, t.CONJUNCTION) and has(tree, tree[after].following, t.VP):  # (VP buys and (VP sells cars))
        _wrap(tree, word, word, t.VP)
    elif has(tree, before, t.CONJUNCTION) and has(tree, tree[before].previous, t.VP):  # (VP (VP buys) and sells cars)
        conjunction = next_sister(tree, word, t.CONJUNCTION, 0)
        last = tree[tree[word].parent].last_child if conjunction == NONE else tree[conjunction].previous
        _wrap(tree, word, last, t.VP)


@kernel
def _build(nodes: Nodes, phrases: Array, tags: Array, keys: Array, lexicon: _Lexicon, flags: _Flags) -> Tree:
    classes = np.empty(len(keys), np.int64)
    for token, key in enumerate(keys):
        classes[token] = _classes_of(lexicon, key)
    tree = np.zeros(len(nodes.kind) + 1, t.NODE)
    for number, kind in enumerate(nodes.kind):
        node = tree[number]
        node.first, node.last, node.head = nodes.first[number], nodes.last[number], nodes.head[number]
        node.parent, node.last_child, node.end = nodes.parent[number], nodes.last_child[number], nodes.end[number]
        node.previous, node.following = nodes.previous[number], nodes.following[number]
        node.confidence = 1.0
        if kind in (PHRASE_NODE, TAG_NODE):
            node.tag, node.word = flags.of_tag[tags[node.head]], classes[node.head]
            node.flags = node.tag
        if kind == PHRASE_NODE:
            phrase = phrases[nodes.phrase[number]]
            node.flags = t.PHRASE | flags.of_label[phrase.label] | flags.of_function[phrase.function]
            node.confidence = phrase.confidence
    blank = tree[NONE]
    blank.first = blank.last = blank.head = NONE
    blank.parent = blank.previous = blank.following = blank.last_child = blank.end = NONE
    blank.confidence = 1.0
    for number in range(len(nodes.kind)):
        if has(tree, number, t.MARKUP):
            _pass_over(tree, number)
    for number, kind in enumerate(nodes.kind):
        if kind == TAG_NODE and has(tree, number, t.PREPOSITION | t.VERB) and has(tree, tree[number].parent, t.VP):
            _mend(tree, number)
    return tree


def tree_of(forest: Forest) -> Tree:
    flags = _Flags(
        of_label=np.array([t.LABELS.get(label, 0) for label in forest.labels], np.int64),
        of_function=np.array([*map(_function_flags, forest.functions), 0], np.int64),
        of_tag=np.array([t.TAGS.get(tag, 0) for tag in forest.tags.names], np.int64),
    )
    keys = token_keys(respelt(forest.tokens), fold=True)
    return _build(nodes_of(forest), forest.phrases, forest.tags.ids, keys, _lexicon(), flags)
