"""Zip and tar archives, member by member and never onto the disk."""

import io
import lzma
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, BinaryIO, Literal, NamedTuple, Self

from chunkparse.io.damage import as_damage
from chunkparse.io.seekable import Seekable
from chunkparse.support.compression import is_packed, open_unzipped, plain_suffix
from chunkparse.support.errors import ChunkparseError, DamagedFile

ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst")
HELD_BYTES = 256 << 20  # the most of one member that is kept in memory
_START_BYTES = 2 << 20  # are kept of any member, since its format and encoding are told from them
_PIECE_BYTES = 1 << 20
_DOCUMENTS = (".docx", ".xlsx", ".xlsm", ".pptx", ".odt", ".ods", ".odp", ".epub")  # zip files, but not of data
_ZIP = re.compile(rb"PK(\x03\x04|\x05\x06)")
_TAR_MAGIC = slice(257, 263)
_FAULTS = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, UnicodeDecodeError)
Kind = Literal["zip", "tar"]


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        with as_damage(_FAULTS, lambda cause: f"{path} is a damaged or truncated archive ({cause}); copy it again"):
            yield
    except (NotImplementedError, RuntimeError) as error:  # a password, or a way of packing that Python lacks
        raise ChunkparseError(f"cannot read {path} ({error}); unpack it, and give its files") from None


def _too_large(path: str) -> ChunkparseError:
    return ChunkparseError(
        f"{path} is over the {HELD_BYTES >> 20} MiB that may be held of an archive's member; unpack the archive, "
        "or for CSV give --quoting"
    )


class _Content(Seekable):
    """A member as a file. It can go back as far as it has kept the bytes, or anywhere if its source can."""

    def __init__(self, source: Any, path: str, size: int, kept_bytes: int, can_rewind: bool) -> None:
        self._source, self._path, self._size = source, path, size
        self._kept_bytes, self._can_rewind = kept_bytes, can_rewind
        self._kept = bytearray()
        self._at = self._taken = 0

    def _take(self, length: int) -> bytes:
        with _reading(self._path):
            data: bytes = self._source.read(min(length, _PIECE_BYTES))
        if self._taken == len(self._kept) < self._kept_bytes:
            self._kept += data
        self._taken += len(data)
        return data

    def readinto(self, buffer: Any) -> int:
        if self._at < len(self._kept):
            data = bytes(self._kept[self._at : self._at + len(buffer)])
        else:
            if self._at < self._taken:
                if not self._can_rewind:
                    raise _too_large(self._path)
                with _reading(self._path):
                    self._taken = self._source.seek(self._at)
            while self._taken < self._at and self._take(self._at - self._taken):
                pass
            data = self._take(len(buffer))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


class Member(NamedTuple):
    path: str  # the archive's, and then its own name there
    name: str
    size: int
    source: Callable[[], Any] | None  # none for a link or a device
    can_rewind: bool

    def open(self, access: Literal["once", "twice", "random"]) -> BinaryIO:
        """Only until the next member is asked for."""
        if access == "random" and self.size > HELD_BYTES:
            raise _too_large(self.path)
        is_held = access == "random" or (access == "twice" and not self.can_rewind and self.size <= HELD_BYTES)
        with _reading(self.path):
            source = self.source() if self.source else io.BytesIO()
        kept_bytes = self.size if is_held else _START_BYTES
        return io.BufferedReader(_Content(source, self.path, self.size, kept_bytes, self.can_rewind))


class _StrictHeader(tarfile.TarInfo):
    """`tarfile` takes a header that is cut or corrupt for the end of the archive, and says nothing."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(error) from None


def _tar_members(file: BinaryIO, path: str) -> Iterator[Member]:
    can_seek = not is_packed(file)
    with open_unzipped(file, path) as stream:
        mode: Any = "r:" if can_seek else "r|"
        with _reading(path):
            source = file if can_seek else stream
            archive: Any = tarfile.open(fileobj=source, mode=mode, tarinfo=_StrictHeader, errors="replace")  # noqa: SIM115
        while True:
            with _reading(path):
                if (info := archive.next()) is None:
                    break
            archive.members.clear()  # it would remember millions
            name = info.name.removeprefix("./").lstrip("/")
            if not info.isdir():
                content = partial(archive.extractfile, info) if info.isfile() else None
                yield Member(f"{path}/{name}", name, info.size, content, can_seek)
        # This also reaches the checksum of a compressed archive.
        while rest := archive.fileobj.read(_PIECE_BYTES):
            if rest.strip(b"\0"):
                raise DamagedFile(f"{path} goes on after the end of its archive; copy it again, or pack it anew")


def _zip_members(file: BinaryIO, path: str) -> Iterator[Member]:
    with _reading(path):
        archive = zipfile.ZipFile(file)
    for info in archive.infolist():
        if info.header_offset < 0:
            raise DamagedFile(f"{path} is a damaged archive, of which a stretch is missing; copy it again")
        if not info.is_dir():
            content = None if stat.S_ISLNK(info.external_attr >> 16) else partial(archive.open, info)
            yield Member(f"{path}/{info.filename}", info.filename, info.file_size, content, True)


def archive_kind(file: BinaryIO, path: str) -> Kind | None:
    """By its first bytes, whatever its name. It leaves the file at its start."""
    try:
        with open_unzipped(file, path, tarfile.BLOCKSIZE) as stream:
            start = stream.read(tarfile.BLOCKSIZE)
    except DamagedFile:  # its reader will say so
        start = b""
    if _ZIP.match(start) and not is_packed(file) and plain_suffix(path) not in _DOCUMENTS:
        return "zip"
    file.seek(0)
    if start[_TAR_MAGIC] in (b"ustar\0", b"ustar ") and b"\0" in start[: _TAR_MAGIC.start]:
        return "tar"
    # The oldest tar files have no magic number, and one that is cut may not reach it.
    return None if plain_suffix(path) not in ARCHIVE_SUFFIXES else "zip" if path.lower().endswith(".zip") else "tar"


def members(file: BinaryIO, path: str, kind: Kind) -> Iterator[Member]:
    """In the order in which they are stored."""
    return _zip_members(file, path) if kind == "zip" else _tar_members(file, path)
