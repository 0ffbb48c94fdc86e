"""Reading and writing Parquet files with pyarrow, in bounded memory."""

import io
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from chunkparse.corpus.storage import Entry
from chunkparse.errors import ChunkparseError

_READ_BYTES = 8 << 20
_ROW_GROUP_BYTES = 16 << 20
_FILE_BYTES = 1 << 30  # before compression


def unreadable(path: str, cause: object) -> ChunkparseError:
    first_line = str(cause).partition("\n")[0][:200]
    return ChunkparseError(f"cannot read {path} as Parquet ({first_line}); replace it or move it away")


@contextmanager
def _opened(path: str) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False, coerce_int96_timestamp_unit="us") as file:
            yield file
    except (pa.ArrowException, OSError) as error:
        raise unreadable(path, error) from None


def _plain(field: pa.Field) -> pa.Field:
    """Without what only hints at a layout in memory, on which files may differ."""
    type_ = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    return pa.field(field.name, pa.string() if type_ in (pa.large_string(), pa.string_view()) else type_)


def parquet_schema(files: list[Entry]) -> pa.Schema:
    """Every column that any of the files has."""
    schema = pa.schema([])
    for entry in files:
        with _opened(entry.path) as file:
            own = pa.schema(map(_plain, file.schema_arrow))
        try:
            schema = pa.unify_schemas([schema, own], promote_options="permissive")
        except pa.ArrowException as error:
            raise ChunkparseError(
                f"{entry.path} does not match the files before it ({error}); parse it apart"
            ) from None
    return schema


def read_batches(path: str, names: list[str]) -> Iterator[pa.RecordBatch]:
    with _opened(path) as file:
        # pyarrow takes a dot in a name to select a nested field.
        wanted = None if any("." in name for name in names) else names
        for group in range(file.num_row_groups):
            metadata = file.metadata.row_group(group)
            rows = _READ_BYTES * metadata.num_rows // max(metadata.total_byte_size, 1)
            yield from file.iter_batches(min(max(rows, 1), 1024), [group], wanted, use_threads=False)


class RowGroups:
    """One file, written a row group at a time."""

    def __init__(self, sink: Path | io.IOBase, schema: pa.Schema, compression: str = "snappy") -> None:
        self._file = pq.ParquetWriter(sink, schema, compression=compression)
        self._waiting: list[pa.RecordBatch] = []
        self._waiting_bytes = 0

    def add(self, batch: pa.RecordBatch) -> None:
        self._waiting.append(batch)
        self._waiting_bytes += batch.nbytes
        if self._waiting_bytes >= _ROW_GROUP_BYTES:
            self._flush()

    def _flush(self) -> None:
        is_giant = self._waiting_bytes > 2 * _ROW_GROUP_BYTES
        if is_giant:  # making the rows and encoding them each free much that the other cannot use
            pa.system_memory_pool().release_unused()
        if self._waiting:
            self._file.write_table(pa.Table.from_batches(self._waiting))
        self._waiting, self._waiting_bytes = [], 0
        if is_giant:
            pa.system_memory_pool().release_unused()

    def close(self) -> None:
        self._flush()
        self._file.close()


class PartWriter:
    """Files of a sensible size. There is always one, so that an empty result has its schema."""

    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        self._folder, self._schema, self._id, self._files = folder, schema, uuid.uuid4(), 0
        self._start_file()

    def _start_file(self) -> None:
        self._name = f"part-{self._files:05}-{self._id}.parquet"
        self._file = RowGroups(self._folder / self._name, self._schema)
        self._files, self._file_bytes = self._files + 1, 0

    def add(self, batch: pa.RecordBatch) -> str:
        """Return the name of the file that the batch goes to."""
        if self._file_bytes >= _FILE_BYTES:
            self.close()
            self._start_file()
        self._file.add(batch)
        self._file_bytes += batch.nbytes
        return self._name

    def close(self) -> None:
        self._file.close()
