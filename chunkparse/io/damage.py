"""Telling a damaged file from a failing disk, by what a library raises while it reads."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from chunkparse.support.errors import DamagedFile


def is_about_content(error: Exception) -> bool:
    """A failure of the disk has a number."""
    return not isinstance(error, MemoryError) and not getattr(error, "errno", None)


def first_line(cause: object) -> str:
    return str(cause).partition("\n")[0][:200]


@contextmanager
def as_damage(faults: tuple[type[Exception], ...], message: Callable[[str], str]) -> Iterator[None]:
    """Raise those faults as `DamagedFile`, unless they are the disk's. `message` is given their cause."""
    try:
        yield
    except faults as error:
        if not is_about_content(error):
            raise
        raise DamagedFile(message(first_line(error))) from None
