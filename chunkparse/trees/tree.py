"""One tree as flat lists: what treebank readers produce."""

from dataclasses import dataclass
from typing import NamedTuple

ROOT = "TOP"
TOP_LEVEL = -1  # the parent of a phrase directly under the root
# How brackets are written inside a bracketed tree.
ESCAPES = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}


class Bracket(NamedTuple):
    label: str
    function: str  # "SBJ", "LOC-PRD", or "" for none
    first: int
    last: int  # inclusive
    parent: int


@dataclass(frozen=True)
class Tree:
    """Words are as typed, brackets are in pre-order, and the root is not among them.

    (TOP (S (NP-SBJ (PRP It)) (VP (VBZ rains))))  has the brackets
    ("S", "", 0, 1, -1), ("NP", "SBJ", 0, 0, 0), ("VP", "", 1, 1, 0)
    """

    words: list[str]
    tags: list[str]
    brackets: list[Bracket]
    had_empty_elements: bool = False
