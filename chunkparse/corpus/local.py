"""The local engine: the same jobs in this process, with pyarrow in place of Spark."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from threadpoolctl import threadpool_limits

from chunkparse.corpus.engine import FILE, ROW, Corpus, Item, Key, Result, Shared, Value
from chunkparse.corpus.storage import Entry, LocalStorage
from chunkparse.corpus.transform import Bound
from chunkparse.errors import ChunkparseError
from chunkparse.progress import track

_READ_BYTES = 8 << 20
_ROW_GROUP_BYTES = 32 << 20
_AGGREGATE_ROWS = 1 << 20
_FILE_BYTES = 1 << 30  # before compression


@contextmanager
def _opened(path: str) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False, coerce_int96_timestamp_unit="us") as file:
            yield file
    except (pa.ArrowException, OSError) as error:
        cause = str(error).partition("\n")[0]
        raise ChunkparseError(f"cannot read {path} as Parquet ({cause}); replace it or move it away") from None


def parquet_schema(files: list[Entry]) -> pa.Schema:
    """Every column that any of the files has."""
    schema = pa.schema([])
    for entry in files:
        with _opened(entry.path) as file:
            fields = [field.with_nullable(True) for field in file.schema_arrow]
        try:
            schema = pa.unify_schemas([schema, pa.schema(fields)], promote_options="permissive")
        except pa.ArrowException as error:
            raise ChunkparseError(
                f"{entry.path} does not match the files before it ({error}); parse it apart"
            ) from None
    return schema


def _read_file(path: str, names: list[str]) -> Iterator[pa.RecordBatch]:
    with _opened(path) as file:
        # pyarrow takes a dot in a name to select a nested field.
        wanted = None if any("." in name for name in names) else names
        for group in range(file.num_row_groups):
            metadata = file.metadata.row_group(group)
            rows = _READ_BYTES * metadata.num_rows // max(metadata.total_byte_size, 1)
            yield from file.iter_batches(min(max(rows, 1), 4096), [group], wanted, use_threads=False)


def _read_whole(path: str, _: list[str]) -> Iterator[pa.RecordBatch]:
    yield pa.record_batch({"content": [Path(path).read_bytes()]})


def _read(corpus: Corpus) -> Iterator[pa.RecordBatch]:
    for number, entry in enumerate(track(corpus.files, "files")):
        row = 0
        for batch in (_read_whole if corpus.whole_files else _read_file)(entry.path, corpus.schema.names):
            columns = {
                **dict(zip(batch.schema.names, batch.columns)),
                **{
                    name: pa.repeat(corpus.partitions[name][number], len(batch))
                    for name in corpus.partitions.schema.names
                },
                FILE.name: pa.repeat(entry.path, len(batch)),
                ROW.name: pa.array(np.arange(row, row := row + len(batch))),
            }
            arrays = [columns.get(field.name, pa.nulls(len(batch))).cast(field.type) for field in corpus.schema]
            yield pa.RecordBatch.from_arrays(arrays, schema=corpus.schema)


def _aggregate(batches: Iterator[pa.RecordBatch], schema: pa.Schema, totals: Mapping[str, str]) -> list[pa.RecordBatch]:
    keys = [name for name in schema.names if name not in totals]

    def merged(parts: list[pa.RecordBatch]) -> list[pa.RecordBatch]:
        table = pa.Table.from_batches(parts, schema).group_by(keys, use_threads=False).aggregate(list(totals.items()))
        table = table.rename_columns({f"{name}_{function}": name for name, function in totals.items()})
        return list(table.select(schema.names).cast(schema).to_batches())

    parts: list[pa.RecordBatch] = []
    rows, limit = 0, _AGGREGATE_ROWS
    for batch in batches:
        parts.append(batch)
        if (rows := rows + len(batch)) > limit:
            parts = merged(parts)
            rows = sum(map(len, parts))
            limit = 2 * rows + _AGGREGATE_ROWS
    return merged(parts)


class _Writer:
    """Parquet files of a sensible size. There is always one, so that an empty result has its schema."""

    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        self._folder, self._schema = folder, schema
        self._waiting: list[pa.RecordBatch] = []
        self._files = self._waiting_bytes = self._file_bytes = 0
        self._file = self._next_file()

    def _next_file(self) -> pq.ParquetWriter:
        self._files, self._file_bytes = self._files + 1, 0
        return pq.ParquetWriter(self._folder / f"part-{self._files - 1:05}.parquet", self._schema)

    def add(self, batch: pa.RecordBatch) -> None:
        self._waiting.append(batch)
        self._waiting_bytes += batch.nbytes
        if self._waiting_bytes >= _ROW_GROUP_BYTES:
            self._flush()

    def _flush(self) -> None:
        if self._file_bytes >= _FILE_BYTES:
            self._file.close()
            self._file = self._next_file()
        self._file.write_table(pa.Table.from_batches(self._waiting))
        self._waiting, self._waiting_bytes, self._file_bytes = [], 0, self._file_bytes + self._waiting_bytes

    def close(self) -> None:
        if self._waiting:
            self._flush()
        self._file.close()


class LocalEngine:
    name = "local"
    storage = LocalStorage()

    def file_schema(self, files: list[Entry]) -> pa.Schema:
        return parquet_schema(files)

    def write(
        self, corpus: Corpus, transform: Bound, folder: str, totals: Mapping[str, str] | None = None
    ) -> Counter[str]:
        Path(folder).mkdir(parents=True)
        counts: Counter[str] = Counter()
        schema = pa.schema([*map(corpus.schema.field, transform.kept), *transform.added])
        results = (
            pa.RecordBatch.from_arrays(columns, schema=schema)
            for batch in _read(corpus)
            for columns in transform(batch, counts)
        )
        writer = _Writer(Path(folder), schema)
        for batch in _aggregate(results, schema, totals) if totals else results:
            writer.add(batch)
        writer.close()
        return counts

    def map(
        self, what: str, function: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> list[Result]:
        # One thread, as in a Spark task, so that both engines round alike.
        with threadpool_limits(1):
            return [function(shared, item) for item in track(items, what)]

    def map_reduce(
        self,
        what: str,
        mapper: Callable[[Shared, Item], Iterable[tuple[Key, Value]]],
        reducer: Callable[[Shared, Key, list[Value]], Result],
        shared: Shared,
        items: Sequence[Item],
    ) -> dict[Key, Result]:
        groups: dict[Key, list[Value]] = defaultdict(list)
        for pairs in self.map(what, lambda shared, item: list(mapper(shared, item)), shared, items):
            for key, value in pairs:
                groups[key].append(value)
        keys = list(groups)
        return dict(zip(keys, self.map(what, lambda shared, key: reducer(shared, key, groups.pop(key)), shared, keys)))
