"""The error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class ChunkparseError(Exception):
    """A fault in the input or the settings. Its message is one line: the cause, then the remedy."""


def unknown(what: str, name: str, choices: Iterable[str], otherwise: str = "") -> ChunkparseError:
    """An error for a wrong name, which suggests the nearest choice and lists them all."""
    names = list(choices)
    by_lower = {choice.lower(): choice for choice in names}
    near = get_close_matches(name.lower(), by_lower, n=1)
    hint = f" (did you mean {by_lower[near[0]]!r}?)" if near else ""
    listed = ", ".join(names) or "(none)"
    return ChunkparseError(f"unknown {what} {name!r}{hint}; choose from: {listed}{otherwise}")
