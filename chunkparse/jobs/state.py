"""What an output remembers of its input, so that a later run can parse only what is new."""

import base64
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from chunkparse.engines.ledger import Ledger
from chunkparse.errors import ChunkparseError
from chunkparse.io.corpus import FILE, ROW
from chunkparse.io.storage import Entry

STATE = "_chunkparse_state.json"
FORMAT_VERSION = 1
Runs = list[tuple[str, int]]


def stamp(file: Entry) -> list[int]:
    return [file.size, file.modified]


@dataclass
class State:
    """Input files go by their full paths, all below `root`."""

    job: dict[str, Any]
    root: str
    schema: pa.Schema  # the input's columns
    stamps: dict[str, list[int]] = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)

    def merge(self, other: "State") -> None:
        self.stamps |= other.stamps
        self.ledger.merge(other.ledger)

    def forget(self, paths: set[str]) -> dict[str, Runs]:
        """Drop some input files, and return the output files that held rows of theirs."""
        for path in paths:
            del self.stamps[path]
            self.ledger.counts.pop(path, None)
        touched = [name for name, runs in self.ledger.parts.items() if any(path in paths for path, _ in runs)]
        return {name: self.ledger.parts.pop(name) for name in touched}

    def follow(self, moves: Mapping[str, str]) -> None:
        """Take note that some input files have new paths."""
        for old, new in moves.items():
            self.stamps[new], self.ledger.counts[new] = self.stamps.pop(old), self.ledger.counts.pop(old, Counter())
        for runs in self.ledger.parts.values():
            runs[:] = [(moves.get(path, path), rows) for path, rows in runs]

    def to_json(self) -> dict[str, Any]:
        skip = len(self.root) + 1
        return {
            "format_version": FORMAT_VERSION,
            "job": self.job,
            "root": self.root,
            "schema": base64.b64encode(self.schema.serialize()).decode(),
            "files": {path[skip:]: [*stamp, self.ledger.counts[path]] for path, stamp in self.stamps.items()},
            "parts": {name: [(path[skip:], rows) for path, rows in runs] for name, runs in self.ledger.parts.items()},
        }

    def encode(self) -> bytes:
        return json.dumps(self.to_json()).encode()

    @staticmethod
    def from_json(stored: Mapping[str, Any], root: str) -> "State":
        """With the input files placed below `root`, which may be spelt differently from the stored one."""
        if stored["format_version"] > FORMAT_VERSION:
            raise ChunkparseError(
                f"the output's state has format version {stored['format_version']}; upgrade chunkparse"
            )
        state = State(stored["job"], root, pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored["schema"]))))
        for name, (size, modified, counts) in stored["files"].items():
            state.stamps[f"{root}/{name}"], state.ledger.counts[f"{root}/{name}"] = [size, modified], Counter(counts)
        for part, runs in stored["parts"].items():
            state.ledger.parts[part] = [(f"{root}/{name}", rows) for name, rows in runs]
        return state


@dataclass(frozen=True)
class Surviving:
    """Decodes output files into the rows of theirs that stay, each with the input file that it came from."""

    schema: pa.Schema  # the output's columns, then FILE
    runs: dict[str, Runs]  # by the output file's path
    dropped: set[str]

    def __call__(self, path: str, batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
        sources, sizes = zip(*self.runs[path])
        run = np.searchsorted(np.cumsum(sizes), batch.column(len(self.schema)).to_numpy(), "right")
        columns = [*batch.columns[: len(self.schema) - 1], pa.array(sources, FILE.type).take(run)]
        stays = np.array([source not in self.dropped for source in sources])[run]
        if stays.any():
            yield pa.record_batch(columns, self.schema.names).filter(stays)

    @property
    def reads(self) -> pa.Schema:
        return self.schema.append(ROW)
