"""What every parsing method provides."""

from typing import Protocol, runtime_checkable

from chunkparse.trees.forest import Forest, Tags
from chunkparse.trees.tokens import Tokens


class Method(Protocol):
    def parse(self, tokens: Tokens, tags: Tags | None = None) -> Forest:
        """One tree, with heads, per sentence. No sentence is empty, and none may affect another's tree.

        Given tags guide the parse. The forest has those that the method worked with, in its own inventory.
        """


@runtime_checkable
class FlatMethod(Method, Protocol):
    """A method whose phrases are chunks, all directly under the root."""

    @property
    def scored_types(self) -> tuple[str, ...]:
        """The only types that it is meant to find, or none if it is meant to find all."""
