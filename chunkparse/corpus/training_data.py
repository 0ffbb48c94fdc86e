"""The treebanks that a model is trained on."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from chunkparse.chunks.reading import read_examples
from chunkparse.corpus.engine import Engine
from chunkparse.native.jit import Array
from chunkparse.trees.forest import Forest
from chunkparse.trees.tree import Tree


@dataclass(frozen=True)
class TrainingData:
    treebank: Forest
    sources: Array  # per tree: which of the data paths it came from. The first is the main one
    engine: Engine  # runs whatever can be split into tasks


def _describe(path: Path, trees: Sequence[Tree]) -> dict[str, Any]:
    """Enough to recognise the data again, without its text or this machine's folders."""
    digest = hashlib.sha256()
    for tree in trees:
        digest.update(repr((tree.words, tree.tags, list(map(tuple, tree.brackets)))).encode(errors="replace"))
    tokens = sum(len(tree.words) for tree in trees)
    name = "/".join(path.absolute().parts[-2:])
    return {"name": name, "trees": len(trees), "tokens": tokens, "sha256": digest.hexdigest()}


def read_training_data(
    paths: Sequence[Path], engine: Engine, flat: bool = False
) -> tuple[TrainingData, list[dict[str, Any]]]:
    """The data, and what the manifest says of it. With `flat`, its trees are chunks."""
    treebanks = [read_examples(path, flat) for path in paths]
    forest = Forest.from_trees([tree for trees in treebanks for tree in trees])
    sources = np.repeat(np.arange(len(paths)), [len(trees) for trees in treebanks])
    return TrainingData(forest, sources, engine), list(map(_describe, paths, treebanks))
