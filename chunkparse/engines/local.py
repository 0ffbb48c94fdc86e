"""The local engine: the same jobs in this process, with pyarrow in place of Spark."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from chunkparse.engines.ledger import Ledger
from chunkparse.engines.tasks import WriteOrder, with_a_part, write_task
from chunkparse.engines.transform import Bound
from chunkparse.io.corpus import Corpus
from chunkparse.io.formats.parquet import parquet_schema
from chunkparse.io.splits import plan_tasks, read_task
from chunkparse.io.storage import Entry, LocalStorage, Storage
from chunkparse.io.writing import PartWriter
from chunkparse.progress import track
from chunkparse.training.tasks import InProcess, Item, Reader, Result

_AGGREGATE_ROWS = 1 << 20


def _read(corpus: Corpus, what: str, storage: Storage) -> Iterator[pa.RecordBatch]:
    for splits in track(plan_tasks(corpus, 1), f"{what} (tasks)"):
        yield from read_task(corpus, splits, storage)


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
        return parquet_schema(files, self.storage)

    def carried(self, corpus: Corpus, known: pa.Schema | None = None) -> Corpus:
        return corpus

    def scan(self, what: str, corpus: Corpus, reader: Reader[Result]) -> list[Result]:
        return list(reader(_read(corpus, what, self.storage)))

    def write(
        self,
        corpus: Corpus,
        transform: Bound,
        folder: str,
        totals: Mapping[str, str] | None = None,
        partition_by: Sequence[str] = (),
    ) -> Ledger:
        order, ledger = WriteOrder.of(corpus, transform, folder, partition_by), Ledger()
        if totals:
            rows = order.rows(transform, _read(corpus, "rows", self.storage), ledger)
            with PartWriter(self.storage, folder, order.schema) as writer:
                for batch in _aggregate((each.batch for each in rows), order.schema, totals):
                    ledger.parts[writer.add(batch)] = []
            ledger.staged = writer.staged
        else:
            for number, splits in enumerate(track(plan_tasks(corpus, self.cores), "rows (tasks)")):
                ledger.merge(write_task(order, transform, splits, self.storage, number))
        return with_a_part(order, self.storage, ledger)

    @contextmanager
    def keep(self, items: Sequence[Item], more: Sequence[tuple[Corpus, Reader[Item]]] = ()) -> Iterator[Any]:
        if not more:
            yield items
            return
        with tempfile.TemporaryDirectory(prefix="chunkparse-") as folder:
            parts = [items, *(reader(_read(corpus, "shards", self.storage)) for corpus, reader in more)]
            yield _Spilled(Path(folder), (item for part in parts for item in part))
