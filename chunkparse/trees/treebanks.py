"""Reading treebank files, whatever their format."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from chunkparse.errors import ChunkparseError
from chunkparse.files import decode_lines, list_files, read_bytes
from chunkparse.trees.penn import MalformedTree, parse_trees
from chunkparse.trees.tree import Tree


def parse_treebank(data: bytes, source: str, skip: Callable[[MalformedTree], None] | None = None) -> Iterator[Tree]:
    """The trees in a file's bytes, also those without words. A malformed one raises, or is handed to `skip`."""
    return parse_trees(decode_lines(data, source), source, skip)


def read_trees(paths: Iterable[Path], *, keep_wordless: bool = False) -> list[Tree]:
    """The trees in some files and folders. It is an error if any one of those has none."""
    trees: list[Tree] = []
    for path in paths:
        found = [
            tree
            for file in list_files([path], "treebank")
            for tree in parse_treebank(read_bytes(file), str(file))
            if tree.words or keep_wordless
        ]
        if not found:
            raise ChunkparseError(f"{path} holds no trees; expected bracketed trees such as (S (NP (PRP It)) ...)")
        trees += found
    return trees
