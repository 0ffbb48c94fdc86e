"""What every parsing method provides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar, runtime_checkable

from chunkparse.corpus.training_data import TrainingData
from chunkparse.native.jit import Array
from chunkparse.trees.forest import Forest, Tags
from chunkparse.trees.tokens import Tokens

S = TypeVar("S")


class Method(Protocol):
    def parse(self, tokens: Tokens, tags: Tags | None = None) -> Forest:
        """One tree, with heads, per sentence. No sentence is empty, and none may affect another's tree."""


@runtime_checkable
class FlatMethod(Method, Protocol):
    """A method whose phrases are chunks, all directly under the root."""

    @property
    def scored_types(self) -> tuple[str, ...]:
        """The only types that it is meant to find, or none if it is meant to find all."""


@dataclass(frozen=True)
class Kind(Generic[S]):
    """A kind of model. A trained one is nothing but named arrays and its settings."""

    settings: type[S]
    train: Callable[[TrainingData, S], dict[str, Array]]
    build: Callable[[Mapping[str, Array], S], Method]
    flat: bool = False  # it learns from chunks, and builds a FlatMethod
    driver_trees: Callable[[S], int] | None = None  # how many it needs at hand, if it can learn from `overflow` too
