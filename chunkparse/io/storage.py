"""The few file operations that jobs need, so that they work alike on a disk and through Spark."""

import glob
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Protocol
from urllib.parse import unquote

from chunkparse.errors import ChunkparseError

_SCHEME = re.compile(r"([a-zA-Z][\w+.-]+):/")


class Entry(NamedTuple):
    path: str
    is_folder: bool
    size: int
    modified: int  # milliseconds

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class Storage(Protocol):
    """Paths are strings with `/` between their parts. All but `resolve` take resolved ones."""

    def resolve(self, path: str) -> str:
        """The one absolute spelling of a path."""

    def entry(self, path: str) -> Entry | None: ...

    def children(self, path: str) -> list[Entry]: ...

    def matches(self, pattern: str) -> list[Entry]: ...

    def read(self, path: str) -> bytes: ...

    def write(self, path: str, data: bytes) -> None:
        """Create or replace a file, and the folders above it."""

    def tail(self, path: str, size: int) -> bytes:
        """The last bytes of a file."""

    def rename(self, path: str, target: str) -> None:
        """Move a file or a folder to a path that does not exist."""

    def delete(self, path: str) -> None:
        """Remove a file or a folder with all in it, if it is there."""


def has_scheme(path: str) -> bool:
    return _SCHEME.match(path) is not None


def is_local(path: str) -> bool:
    scheme = _SCHEME.match(path)
    return scheme is None or scheme[1].lower() == "file"


def without_scheme(path: str) -> str:
    """file:/a, file:///a and /a are one path. Other schemes stay."""
    return re.sub("^file:(//(localhost)?)?", "", path, flags=re.IGNORECASE)


class LocalStorage:
    def resolve(self, path: str) -> str:
        if not is_local(path):
            raise ChunkparseError(f"only Spark can reach {path}; use --engine spark, or a path on this machine")
        if _SCHEME.match(path):
            path = unquote(without_scheme(path))
        return Path(path).expanduser().resolve().as_posix()

    def entry(self, path: str) -> Entry | None:
        try:
            status = Path(path).stat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        return Entry(path, Path(path).is_dir(), status.st_size, status.st_mtime_ns // 1_000_000)

    def children(self, path: str) -> list[Entry]:
        return [entry for child in sorted(Path(path).iterdir()) if (entry := self.entry(child.as_posix()))]

    def matches(self, pattern: str) -> list[Entry]:
        paths = sorted({path for one in alternatives(pattern) for path in glob.glob(one)})  # noqa: PTH207
        return [entry for path in paths if (entry := self.entry(Path(path).as_posix()))]

    def read(self, path: str) -> bytes:
        return Path(path).read_bytes()

    def write(self, path: str, data: bytes) -> None:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        with Path(path).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())

    def tail(self, path: str, size: int) -> bytes:
        with Path(path).open("rb") as file:
            file.seek(-size, os.SEEK_END)
            return file.read()

    def rename(self, path: str, target: str) -> None:
        Path(path).rename(target)

    def delete(self, path: str) -> None:
        if Path(path).is_dir():
            shutil.rmtree(path)
        else:
            Path(path).unlink(missing_ok=True)


def alternatives(pattern: str) -> Iterator[str]:
    """Hadoop's {a,b}, which Python's glob lacks."""
    if braces := re.search(r"\{([^{}]*)\}", pattern):
        for choice in braces[1].split(","):
            yield from alternatives(pattern[: braces.start()] + choice + pattern[braces.end() :])
    else:
        yield pattern
