"""Opening Parquet files, and what their footers tell."""

import functools
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from chunkparse.io.damage import first_line, is_about_content
from chunkparse.io.schemas import merge_schemas
from chunkparse.io.storage import Entry, Workers, map_files
from chunkparse.support.errors import ChunkparseError, DamagedFile

SPARK_SCHEMA = b"org.apache.spark.sql.parquet.row.metadata"
_VERSION = b"org.apache.spark.version"
_OLD_CALENDAR = (b"org.apache.spark.legacyDateTime", b"org.apache.spark.legacyINT96")


def unreadable(path: str, cause: object) -> DamagedFile:
    return DamagedFile(f"cannot read {path} as Parquet ({first_line(cause)}); replace it or move it away")


def parquet_file(source: BinaryIO | Path) -> pq.ParquetFile:
    """One that keeps to the caller's thread, as long as it is read with `use_threads=False`.

    Arrow's own threads let go of what a Python file gave them only after the read has returned, and need the
    interpreter's lock for that. If Python is exiting by then, the process aborts (Apache Arrow's bug 34314).
    """
    return pq.ParquetFile(source, buffer_size=1 << 20, pre_buffer=False, coerce_int96_timestamp_unit="us")


def table_in(content: bytes, columns: Sequence[str] | None = None) -> pa.Table:
    """All rows of a Parquet file that is in memory."""
    return parquet_file(io.BytesIO(content)).read(columns, use_threads=False)


@contextmanager
def open_parquet(path: str, file: BinaryIO) -> Iterator[pq.ParquetFile]:
    """Damage that turns up inside the block is reported with the file's path."""
    try:
        yield parquet_file(file)
    except (pa.ArrowException, OSError) as error:
        if not is_about_content(error):
            raise
        if "Unrecognized type" in str(error):  # such as a string view, before pyarrow 16
            raise ChunkparseError(
                f"{path} has a type that pyarrow {pa.__version__} does not know; pip install --upgrade pyarrow"
            ) from None
        raise unreadable(path, error) from None


@functools.lru_cache(maxsize=256)
def _schema(serialised: bytes) -> pa.Schema:
    return pa.ipc.read_schema(pa.py_buffer(serialised))


@functools.lru_cache(maxsize=256)
def _shared(value: bytes) -> bytes:
    """One object for the many files that say the same."""
    return value


class Footer(NamedTuple):
    columns: bytes  # an Arrow schema
    declared: bytes  # the columns' types in Spark's JSON, if Spark wrote the file
    has_old_calendar: bool  # its dates before 1900 are right only if Spark reads them
    rows: int
    groups: int

    @property
    def schema(self) -> pa.Schema:
        return _schema(self.columns)


def _footer_or_damage(path: str, file: BinaryIO) -> Footer | DamagedFile:
    try:
        with open_parquet(path, file) as parquet:
            notes = parquet.metadata.metadata or {}
            is_old = notes.get(_VERSION, b"3").startswith(b"2.") or any(key in notes for key in _OLD_CALENDAR)
            return Footer(
                columns=_shared(parquet.schema_arrow.remove_metadata().serialize().to_pybytes()),
                declared=_shared(notes.get(SPARK_SCHEMA, b"")),
                has_old_calendar=is_old,
                rows=parquet.metadata.num_rows,
                groups=parquet.num_row_groups,
            )
    except DamagedFile as damage:
        return damage


class Footers:
    """Each is read once in a job."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._known = dict[Entry, Footer | DamagedFile]()

    def _read(self, files: list[Entry]) -> Iterator[tuple[Entry, Footer | DamagedFile]]:
        unread = [file for file in files if file not in self._known]
        paths = [file.path for file in unread]
        self._known |= zip(unread, map_files(self._workers, "columns", _footer_or_damage, paths))
        return ((file, self._known[file]) for file in files)

    def sound(self, files: list[Entry]) -> dict[Entry, Footer]:
        """Of those that can be read."""
        return {file: found for file, found in self._read(files) if isinstance(found, Footer)}

    def damage(self, files: list[Entry]) -> list[DamagedFile]:
        """Of the others."""
        return [found for _, found in self._read(files) if isinstance(found, DamagedFile)]

    def schema(self, files: list[Entry], skips_damaged: bool = False) -> pa.Schema:
        """Every column that any of the files has."""
        if not skips_damaged and (damage := self.damage(files)):
            raise damage[0]
        return merge_schemas((file.path, footer.schema) for file, footer in self.sound(files).items())
