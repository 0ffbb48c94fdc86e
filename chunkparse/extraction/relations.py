"""The relations of tree patterns, over all nodes at once.

Each takes the nodes that match its right side, as a mask, and gives for every node the nearest of them
that it is so related to, or NONE. That witness is what a capture names.
"""

import re
from collections.abc import Callable

import numpy as np

from chunkparse.extraction.nodes import WORD_NODE, Nodes
from chunkparse.native.jit import Array, kernel
from chunkparse.trees.forest import NONE

Relation = Callable[[Nodes, Array], Array]
Link = Callable[[Nodes], Array]  # for every node, one other or NONE


@kernel
def _follow(link: Array, matches: Array, repeat: bool) -> Array:
    found = np.full(len(link), NONE, np.int32)
    # A link points one way throughout, so one of the two sweeps meets each target before its source.
    for node in range(len(link)):
        if NONE < link[node] < node:
            found[node] = link[node] if matches[link[node]] else found[link[node]] if repeat else NONE
    for node in range(len(link) - 1, -1, -1):
        if link[node] > node:
            found[node] = link[node] if matches[link[node]] else found[link[node]] if repeat else NONE
    return found


def _step(link: Link) -> Relation:
    return lambda nodes, matches: _follow(link(nodes), matches, False)


def _chain(link: Link) -> Relation:
    return lambda nodes, matches: _follow(link(nodes), matches, True)


def _first_by(keys: Array, chosen: Array, size: int) -> Array:
    """For each key below `size`, the first chosen node that has it; then NONE, for an index of NONE."""
    found = np.full(size + 1, NONE, np.int32)
    found[keys[chosen][::-1]] = chosen[::-1]
    found[size] = NONE
    return found


def _inverse(link: Link) -> Link:
    return lambda nodes: _first_by(target := link(nodes), np.flatnonzero(target != NONE), len(target))[:-1]


def _nth_child(place: int) -> Link:
    """From 1; a negative place counts from the last."""

    def link(nodes: Nodes) -> Array:
        first = np.where(nodes.kind == WORD_NODE, NONE, np.arange(1, len(nodes.kind) + 1, dtype=np.int32))
        child, onward = (first, nodes.following) if place > 0 else (nodes.last_child, nodes.previous)
        for _ in range(abs(place) - 1):
            if (child := np.where(child == NONE, NONE, onward[child])).max(initial=NONE) == NONE:
                break
        return child

    return link


def _only_child(nodes: Nodes) -> Array:
    return np.where(nodes.last_child == np.arange(1, len(nodes.kind) + 1), nodes.last_child, NONE)


def _child(nodes: Nodes, matches: Array) -> Array:
    return _first_by(nodes.parent, np.flatnonzero(matches), len(matches))[:-1]


def _head_child(nodes: Nodes) -> Array:
    return _child(nodes, nodes.head == nodes.head[nodes.parent])


def _next_match(matches: Array, starts: Array, stops: Array) -> Array:
    chosen = np.append(np.flatnonzero(matches), len(matches))
    found = chosen[np.append(0, np.cumsum(matches))[starts]]
    return np.where(found < stops, found, NONE)


def _descendant(nodes: Nodes, matches: Array) -> Array:
    return _next_match(matches, np.arange(1, len(matches) + 1), nodes.end)


def _sister(nodes: Nodes, matches: Array) -> Array:
    before = _follow(nodes.previous, matches, True)
    return np.where(before != NONE, before, _follow(nodes.following, matches, True))


def _in_sentence(nodes: Nodes, found: Array) -> Array:
    return np.where(nodes.sentence[found] == nodes.sentence, found, NONE)


def _precedes(nodes: Nodes, matches: Array) -> Array:
    return _in_sentence(nodes, _next_match(matches, nodes.end, np.array(len(matches))))


def _just_precedes(nodes: Nodes, matches: Array) -> Array:
    return _in_sentence(nodes, _first_by(nodes.first, np.flatnonzero(matches), len(matches))[nodes.last + 1])


def _just_follows(nodes: Nodes, matches: Array) -> Array:
    return _in_sentence(nodes, _first_by(nodes.last, np.flatnonzero(matches), len(matches))[nodes.first - 1])


def _follows(nodes: Nodes, matches: Array) -> Array:
    ending = _first_by(nodes.last, np.flatnonzero(matches), len(matches))
    latest = np.maximum.accumulate(np.where(ending != NONE, np.arange(len(ending)), NONE))
    return _in_sentence(nodes, ending[np.append(latest, NONE)[nodes.first - 1]])


def _table() -> dict[str, Relation]:
    relations: dict[str, Relation] = {
        "<": _child,
        ">": _step(lambda nodes: nodes.parent),
        "<<": _descendant,
        ">>": _chain(lambda nodes: nodes.parent),
        "$": _sister,
        ".": _just_precedes,
        "..": _precedes,
        ",": _just_follows,
        ",,": _follows,
    }
    children = {",": _nth_child(1), ":": _only_child, "#": _head_child} | dict.fromkeys("-'`", _nth_child(-1))
    for mark, link in children.items():
        relations |= {f"<{mark}": _step(link), f"<<{mark}": _chain(link)}
        relations |= {f">{mark}": _step(_inverse(link)), f">>{mark}": _chain(_inverse(link))}
    for marks, link in ((".+", lambda nodes: nodes.following), (",-", lambda nodes: nodes.previous)):
        for mark in marks:
            relations |= {f"${mark}": _step(link), f"${mark * 2}": _chain(link)}
    return relations | {name.replace("$", "%"): relation for name, relation in relations.items()}


_RELATIONS = _table()
_NUMBERED = r"[<>]-?[1-9]\d{0,3}"
OPERATOR = "|".join([_NUMBERED, *map(re.escape, sorted(_RELATIONS, key=len, reverse=True))])


def relation(operator: str) -> Relation:
    if operator in _RELATIONS:
        return _RELATIONS[operator]
    link = _nth_child(int(operator[1:]))
    return _step(link if operator[0] == "<" else _inverse(link))
