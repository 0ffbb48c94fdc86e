"""Writing Parquet files with pyarrow, in bounded memory."""

import io
import uuid
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

_ROW_GROUP_BYTES = 16 << 20
_FILE_BYTES = 1 << 30  # before compression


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
