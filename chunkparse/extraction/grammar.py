"""What triples need to know of English and the Penn labels, as flags on every node."""

import functools
from typing import NamedTuple

import numpy as np

from chunkparse.extraction.nodes import PHRASE_NODE, TAG_NODE, Nodes
from chunkparse.native.jit import Array, inline, routine, wide
from chunkparse.text.characters import string_keys, token_keys
from chunkparse.trees.forest import NONE, Forest

(NP, VP, PP, CLAUSE, INVERTED, QUESTION, SBAR, WH_NOUN, ADJECTIVAL, ADVERBIAL, PARTICLE, PARENTHESIS) = (
    1 << n for n in range(12)
)
(VERB, PARTICIPLE, TO, PREPOSITION, NAME, NUMBER, PRONOUN, COMMA, CONJUNCTION, NOUN, DETERMINER, GERUND) = (
    1 << n for n in range(12, 24)
)
(SUBJECT, PREDICATIVE, TIME, PLACE, ADJUNCT, TOPIC) = (1 << n for n in range(24, 30))
(BE, AUXILIARY, FINITE, NEGATION, BY, ONLY, THAT, CONDITION, CIRCUMSTANCE) = (1 << n for n in range(30, 39))

_LABELS = {
    NP: "NP",
    VP: "VP",
    PP: "PP",
    CLAUSE: "S SINV",
    INVERTED: "SINV",
    QUESTION: "SQ SBARQ",
    SBAR: "SBAR",
    WH_NOUN: "WHNP",
    ADJECTIVAL: "ADJP UCP",
    ADVERBIAL: "ADVP",
    PARTICLE: "PRT",
    PARENTHESIS: "PRN",
    CONJUNCTION: "CONJP",
}
_TAGS = {
    VERB: "VB VBD VBG VBN VBP VBZ MD",
    PARTICIPLE: "VBN VBD",  # taggers often take one for the other
    GERUND: "VBG",
    FINITE: "VBD VBP VBZ MD",
    AUXILIARY: "MD TO",
    TO: "TO",
    PREPOSITION: "IN TO",
    ADVERBIAL: "RB",
    PARTICLE: "RP",
    NAME: "NNP NNPS",
    NOUN: "NN NNS",
    NUMBER: "CD",
    PRONOUN: "PRP",
    DETERMINER: "DT PRP$",
    COMMA: ",",
    CONJUNCTION: "CC",
}
_FUNCTIONS = {
    SUBJECT: "SBJ",
    PREDICATIVE: "PRD",
    TIME: "TMP",
    PLACE: "LOC",
    ADJUNCT: "TMP LOC ADV PRP MNR EXT VOC DIR",
    TOPIC: "TPC",
}
_WORDS = {
    BE: "be am is are was were been being 's 're 'm get gets got gotten getting",
    AUXILIARY: "have has had having 've 'd do does did ve d m re s ai gon got",
    NEGATION: "not n't nt never neither",
    BY: "by",
    ONLY: "only just",
    THAT: "that",
    CIRCUMSTANCE: "time times day year night week moment way reason place",  # "the day I left" has no object
    CONDITION: "if unless whether",
}


class Tree(NamedTuple):
    nodes: Nodes
    flags: Array  # by node, then 0, which NONE indexes
    token_flags: Array  # those of each token's tag and word


def _flags(table: dict[int, str], names: tuple[str, ...]) -> Array:
    """By name, then 0 for NONE. A function such as LOC-PRD has the flags of both parts."""
    rows = [
        sum(flag for flag, listed in table.items() if {name, *name.split("-")} & set(listed.split())) for name in names
    ]
    return np.array([*rows, 0], np.int64)


@functools.cache
def _word_keys() -> dict[int, Array]:
    return {flag: string_keys(words.split(), fold=True) for flag, words in _WORDS.items()}


def flagged(forest: Forest, nodes: Nodes) -> Tree:
    keys, token_flags = token_keys(forest.tokens, fold=True), _flags(_TAGS, forest.tags.names)[forest.tags.ids]
    for flag, listed in _word_keys().items():
        token_flags[np.isin(keys, listed)] |= flag
    flags, phrases = np.zeros(len(nodes.kind) + 1, np.int64), forest.phrases
    flags[:-1][nodes.kind == TAG_NODE] = token_flags
    by_function = _flags(_FUNCTIONS, forest.functions)[phrases["function"]]
    flags[:-1][nodes.kind == PHRASE_NODE] = _flags(_LABELS, forest.labels)[phrases["label"]] | by_function
    return Tree(nodes, flags, token_flags)


@inline
def has(tree: Tree, node: int, flags: int) -> bool:
    return bool(tree.flags[node] & flags)


@inline
def head_has(tree: Tree, node: int, flags: int) -> bool:
    return bool(tree.token_flags[tree.nodes.head[node]] & flags)


@routine
def next_sister(tree: Tree, node: int, wanted: int, unwanted: int) -> int:
    """The first of a node and its later sisters with a wanted flag and no unwanted one."""
    node = wide(node)
    while node != NONE and (not tree.flags[node] & wanted or tree.flags[node] & unwanted):
        node = tree.nodes.following[node]
    return node


@routine
def previous_sister(tree: Tree, node: int, wanted: int, unwanted: int) -> int:
    node = wide(node)
    while node != NONE and (not tree.flags[node] & wanted or tree.flags[node] & unwanted):
        node = tree.nodes.previous[node]
    return node


@inline
def child(tree: Tree, phrase: int, wanted: int, unwanted: int) -> int:
    return next_sister(tree, phrase + 1, wanted, unwanted)
