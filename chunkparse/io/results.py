"""Reading back what a job wrote: its report, and tables that are small enough for the driver."""

import json
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from chunkparse.io.footers import table_in
from chunkparse.io.listing import find_files
from chunkparse.io.storage import Storage
from chunkparse.support.errors import ChunkparseError

REPORT = "_chunkparse.json"
STATE = "_chunkparse_state.json"
SUCCESS = "_SUCCESS"
PRIVATE = ".chunkparse"  # the folder inside an output that holds locks and unfinished work
JOURNAL = f"{PRIVATE}/journal.json"


def read_json(storage: Storage, path: str) -> dict[str, Any]:
    """Empty if the file is not there, or is not a whole JSON object."""
    try:
        content = json.loads(storage.read(path)) if storage.entry(path) else {}
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


def read_table(storage: Storage, path: str, what: str) -> pa.Table:
    """A folder of Parquet files that is small enough for the driver."""
    tables = []
    for file in find_files(storage, path, what)[1]:
        try:
            tables.append(table_in(storage.read(file.path)))
        except (pa.ArrowException, OSError):
            raise ChunkparseError(f"{what} {file.path} is not Parquet, or is damaged; build it again") from None
    return pa.concat_tables(tables, promote_options="permissive")


@dataclass(frozen=True)
class StoredResults:
    """The results that a recipe may name, as trainers read them."""

    storage: Storage

    def report(self, path: str) -> dict[str, Any]:
        return read_json(self.storage, f"{self.storage.resolve(path)}/{REPORT}")

    def table(self, path: str, what: str) -> pa.Table:
        return read_table(self.storage, path, what)
