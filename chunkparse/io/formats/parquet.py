"""Reading Parquet files with pyarrow, in bounded memory."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from chunkparse.errors import ChunkparseError
from chunkparse.io.storage import Entry

_READ_BYTES = 8 << 20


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
