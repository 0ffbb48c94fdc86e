"""The local engine: the same jobs in this process, with pyarrow in place of Spark."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from chunkparse.compression import open_unzipped
from chunkparse.engines.ledger import Ledger
from chunkparse.engines.transform import Bound, traced
from chunkparse.io.corpus import FILE, ROW, Corpus
from chunkparse.io.formats.parquet import parquet_schema, read_batches
from chunkparse.io.storage import Entry, LocalStorage
from chunkparse.io.writing import PartWriter
from chunkparse.progress import track
from chunkparse.training.tasks import InProcess, Item, Reader, Result

_AGGREGATE_ROWS = 1 << 20
_LINE_BYTES = 4 << 20


def _read_file(corpus: Corpus, path: str) -> Iterator[pa.RecordBatch]:
    if corpus.unit == "parquet":
        yield from read_batches(path, corpus.schema.names)
    elif corpus.unit == "file":
        yield pa.record_batch({"content": [Path(path).read_bytes()]})
    else:
        with Path(path).open("rb") as file, open_unzipped(file, path) as stream:
            while lines := stream.readlines(_LINE_BYTES):
                yield pa.record_batch({"content": [line.rstrip(b"\r\n") for line in lines]})


def _column(field: pa.Field, batch: pa.RecordBatch, constants: Mapping[str, object], first_row: int) -> pa.Array:
    if field.name == ROW.name:
        return pa.array(np.arange(first_row, first_row + len(batch)))
    if field.name in batch.schema.names:
        return batch[field.name].cast(field.type)
    return pa.repeat(pa.scalar(constants.get(field.name), field.type), len(batch))


def _read(corpus: Corpus, what: str) -> Iterator[pa.RecordBatch]:
    for entry in track(corpus.files, f"{what} (files)"):
        row, constants = 0, {**corpus.partitions.get(entry.path, {}), FILE.name: entry.path}
        for found in _read_file(corpus, entry.path):
            batch = pa.record_batch([_column(field, found, constants, row) for field in corpus.schema], corpus.schema)
            row += len(batch)
            yield from corpus.decoder(entry.path, batch) if corpus.decoder else [batch]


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


class _Spilled:
    """Items kept in files, so that only one is in memory at a time."""

    def __init__(self, folder: Path, items: Iterable[Any]) -> None:
        self._paths = []
        for number, item in enumerate(items):
            self._paths.append(folder / str(number))
            self._paths[-1].write_bytes(pickle.dumps(item))

    def __len__(self) -> int:
        return len(self._paths)

    def __iter__(self) -> Iterator[Any]:
        return (pickle.loads(path.read_bytes()) for path in self._paths)


class LocalEngine(InProcess):
    name = "local"
    storage = LocalStorage()
    cores = 1

    def file_schema(self, files: list[Entry]) -> pa.Schema:
        return parquet_schema(files)

    def carried(self, corpus: Corpus) -> Corpus:
        return corpus

    def scan(self, what: str, corpus: Corpus, reader: Reader[Result]) -> list[Result]:
        return list(reader(_read(corpus, what)))

    def write(self, corpus: Corpus, transform: Bound, folder: str, totals: Mapping[str, str] | None = None) -> Ledger:
        Path(folder).mkdir(parents=True)
        ledger, schema = Ledger(), pa.schema([*map(corpus.columns.field, transform.kept), *transform.added])
        results = (
            (path, pa.record_batch(columns, schema))
            for path, columns in traced(transform, corpus.columns, _read(corpus, "rows"), ledger)
        )
        with closing(PartWriter(Path(folder), schema)) as writer:
            if totals:
                for batch in _aggregate((batch for _, batch in results), schema, totals):
                    writer.add(batch)
            else:
                for path, batch in results:
                    ledger.add_rows(writer.add(batch), path, len(batch))
        return ledger

    @contextmanager
    def keep(self, items: Sequence[Item], more: Sequence[tuple[Corpus, Reader[Item]]] = ()) -> Iterator[Any]:
        if not more:
            yield items
            return
        with tempfile.TemporaryDirectory(prefix="chunkparse-") as folder:
            parts = [items, *(reader(_read(corpus, "shards")) for corpus, reader in more)]
            yield _Spilled(Path(folder), (item for part in parts for item in part))
