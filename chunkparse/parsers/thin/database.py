"""The tree-top database (sections 3.1.1, 5 and 6.1): what is counted in trees, and its stored form.

Cut at level 1, (S (NP (DT The) (NN cat)) (VP (VBD saw) (NP (PRP it))) (. .)) gives

    kind      bottom            top
    top       [NP] VBD [NP] .   (S _ (VP _ _) _)
    rule      VBD [NP]          (VP _ _)
    rule      [NP]              _                    the filled tree carries it up a level; so too the stop
    fragment  [NP] VBD [NP] .   (S _ (VP _ _) _)     a phrase that stands two or more levels above the cut
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import pyarrow as pa

from chunkparse.errors import ChunkparseError
from chunkparse.training.data import Results
from chunkparse.trees.tree import Tree

FORMAT_VERSION = 1
JOB = "treetops"
TOP, RULE, FRAGMENT = "top", "rule", "fragment"
SLOT = "_"
FRAGMENT_HEIGHT = 3
SCHEMA = pa.schema(
    [("kind", pa.string()), ("level", pa.int32()), ("bottom", pa.string()), ("top", pa.string()), ("count", pa.int64())]
)
Entry = tuple[str, int, str, str]


def _children(tree: Tree) -> list[list[int]]:
    """Of each phrase, then of the root. Tokens are numbered after the root."""
    root = len(tree.brackets)
    children: list[list[int]] = [[] for _ in range(root + 1)]
    following, unclosed = 0, [root]
    for token in range(len(tree.words)):
        while unclosed[-1] != root and tree.brackets[unclosed[-1]].last < token:
            unclosed.pop()
        while following < root and tree.brackets[following].first == token:
            children[unclosed[-1]].append(following)
            unclosed.append(following)
            following += 1
        children[unclosed[-1]].append(root + 1 + token)
    return children


def tree_entries(tree: Tree, fragment_height: int) -> Iterator[Entry]:
    """Kind, level, bottom and top of all that one tree adds to the database."""
    children, root = _children(tree), len(tree.brackets)
    names = [*(f"[{bracket.label}]" for bracket in tree.brackets), "", *tree.tags]
    heights, unbuilt = [-1] * len(names), [*reversed(range(root)), root]
    for node in unbuilt:
        heights[node] = 1 + max(heights[child] for child in children[node])
    bottoms, tops = names.copy(), [SLOT] * len(names)
    for level in range(heights[root] + 1):
        for node in unbuilt:
            below, rise = children[node], heights[node] - level + 1
            bottom, top = " ".join([bottoms[child] for child in below]), " ".join([tops[child] for child in below])
            if rise > 1:
                yield from ((RULE, level, names[child], SLOT) for child in below if heights[child] < level)
            if node == root:
                yield TOP, level, bottom, top
                continue
            bottoms[node], tops[node] = bottom, f"({tree.brackets[node].label} {top})"
            if rise <= fragment_height:
                yield RULE if rise == 1 else FRAGMENT, level, bottom, tops[node]
        for node in unbuilt:
            bottoms[node], tops[node] = names[node], SLOT
        unbuilt = [node for node in unbuilt if heights[node] > level]


def tabulate(entries: Iterable[Entry]) -> pa.Table:
    counts = Counter(entries)
    keys = list(zip(*counts)) or [()] * (len(SCHEMA) - 1)
    return pa.table([*map(list, keys), list(counts.values())], schema=SCHEMA)


def count_entries(trees: Iterable[Tree], fragment_height: int = FRAGMENT_HEIGHT) -> pa.Table:
    return tabulate(entry for tree in trees for entry in tree_entries(tree, fragment_height))


@dataclass(frozen=True)
class EntryCounter:
    """What the `treetops` job counts on its workers."""

    fragment_height: int
    schema: ClassVar[pa.Schema] = SCHEMA
    totals: ClassVar[dict[str, str]] = {"count": "sum"}

    def __call__(self, trees: list[Tree], counts: Counter[str]) -> pa.Table:
        return count_entries(trees, self.fragment_height)


def _check_report(report: dict[str, Any], path: str) -> None:
    version = report.get("format_version")
    if report.get("job") != JOB or not isinstance(version, int):
        raise ChunkparseError(f"{path} is not a tree-top database; name a folder that `chunkparse treetops` wrote")
    if version > FORMAT_VERSION:
        raise ChunkparseError(
            f"the tree-top database {path} has format version {version}, and this chunkparse reads up to "
            f"{FORMAT_VERSION}; upgrade chunkparse"
        )


def read_database(results: Results, path: str) -> pa.Table:
    _check_report(results.report(path), path)
    table = results.table(path, "tree-top database")
    try:
        table = table.select(SCHEMA.names).cast(SCHEMA)
    except (KeyError, pa.ArrowException):
        table = None
    if table is None or any(column.null_count for column in table.columns):
        raise ChunkparseError(f"the tree-top database {path} lacks some of {', '.join(SCHEMA.names)}; build it again")
    return table
