"""The names that a span model gives, and the steps from its decoded arrays to a finished forest."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from chunkparse.native.jit import Array
from chunkparse.parsers.finishing.confidence import Calibration
from chunkparse.parsers.neural.decoding import Decoded
from chunkparse.trees.forest import NONE, Forest, Tags, link_parents
from chunkparse.trees.heads import with_heads
from chunkparse.trees.tokens import Tokens, offsets_of


@dataclass(frozen=True)
class Inventory:
    tags: tuple[str, ...]
    labels: tuple[str, ...]
    functions: tuple[str, ...]
    ranks: Array
    calibration: Calibration

    def given_tags(self, tokens: Tokens, tags: Tags | None) -> Array:
        """By token: the number of the user's tag, or NONE."""
        return np.full(len(tokens.start), NONE, np.int32) if tags is None else tags.numbered_by(self.tags)

    def forest(self, tokens: Tokens, decoded: Decoded, given: Array) -> Forest:
        tags = Tags(np.where(given == NONE, decoded.tags, given), self.tags)
        offsets = offsets_of(decoded.counts)
        phrases, complete = link_parents(decoded.phrases, offsets), np.ones(len(decoded.counts), bool)
        forest = with_heads(Forest(tokens, tags, phrases, offsets, complete, self.labels, self.functions), self.ranks)
        self.calibration.apply(forest)
        return forest

    def to_arrays(self) -> dict[str, Array]:
        names = {"tagger.names": self.tags, "labels": self.labels, "functions": self.functions}
        return (
            {key: np.array(each, str) for key, each in names.items()}
            | {"ranks": self.ranks}
            | self.calibration.to_arrays()
        )

    @staticmethod
    def from_arrays(arrays: Mapping[str, Array]) -> "Inventory":
        tags, labels, functions = (tuple(arrays[key].tolist()) for key in ("tagger.names", "labels", "functions"))
        return Inventory(tags, labels, functions, arrays["ranks"], Calibration.from_arrays(arrays))


def output_names(arrays: Mapping[str, Array]) -> dict[str, Sequence[Hashable]]:
    """What the rows of each scorer stand for."""
    inventory = Inventory.from_arrays(arrays)
    chains = [tuple(inventory.labels[label] for label in chain if label != NONE) for chain in arrays["chains"]]
    functions = ("", *inventory.functions)
    return {"tagger": inventory.tags, "chainer": chains, "functioner": functions, "label_vectors": inventory.labels}
