"""What every parsing method provides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from chunkparse.corpus.training_data import TrainingData
from chunkparse.native.jit import Array
from chunkparse.trees.forest import Forest, Tags
from chunkparse.trees.tokens import Tokens

S = TypeVar("S")


class Method(Protocol):
    def parse(self, tokens: Tokens, tags: Tags | None = None) -> Forest:
        """One tree, with heads, per sentence. No sentence is empty, and none may affect another's tree."""


@dataclass(frozen=True)
class Kind(Generic[S]):
    """A kind of model. A trained one is nothing but named arrays and its settings."""

    settings: type[S]
    train: Callable[[TrainingData, S], dict[str, Array]]
    build: Callable[[Mapping[str, Array], S], Method]
