"""Readers that give only the first rows of another's files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import BinaryIO

import pyarrow as pa

from chunkparse.io.corpus import WHOLE, FileReader, Share
from chunkparse.io.formats.columnar import slices


@dataclass(frozen=True)
class FirstRows:
    """For a reader that knows no limit of its own."""

    reader: FileReader
    limits: Mapping[str, int]  # by path
    max_shares: int = 1

    def read(self, path: str, file: BinaryIO, share: Share) -> Iterator[pa.RecordBatch]:
        return slices(self.reader.read(path, file, WHOLE), self.limits[path])


@dataclass(frozen=True)
class Prefetched:
    """Carries one file's rows with it, so that no worker has to fetch that file."""

    reader: FileReader
    path: str
    batches: list[pa.RecordBatch]
    max_shares: int = 1

    def read(self, path: str, file: BinaryIO, share: Share) -> Iterator[pa.RecordBatch]:
        return iter(self.batches) if path == self.path else self.reader.read(path, file, share)
