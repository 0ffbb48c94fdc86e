"""A job over a corpus: check everything, transform the rows, report, and only then publish."""

import json
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from chunkparse.batches.schema import OUTPUT_FORMAT_VERSION
from chunkparse.engines.interface import Engine
from chunkparse.engines.ledger import Ledger
from chunkparse.engines.transform import Bound, Transform
from chunkparse.io.corpus import Corpus, visible
from chunkparse.io.inputs import Listing, open_input
from chunkparse.io.storage import Entry
from chunkparse.jobs.publishing import publish, write_report
from chunkparse.jobs.state import STATE, State, stamp
from chunkparse.progress import log


@dataclass
class Job:
    """The steps that a full run and an incremental one share. Its owner holds the claim on the output."""

    engine: Engine
    transform: Transform
    listing: Listing
    output: str
    work: str
    started: float = field(default_factory=time.monotonic)
    done: Ledger = field(default_factory=Ledger)  # by this run
    files_done: int = 0

    @property
    def description(self) -> dict[str, Any]:
        return dict(json.loads(json.dumps(self.transform.describe())))

    def open(self, files: list[Entry], known: pa.Schema | None = None) -> tuple[Corpus, Bound]:
        corpus = open_input(self.engine, self.listing, files, known)
        self.transform.bind(corpus.columns)  # a wrong column is reported before Spark starts
        corpus = self.engine.carried(corpus)
        self.transform.prepare()
        return corpus, self.transform.bind(corpus.columns)

    def blank_state(self, corpus: Corpus) -> State:
        return State(self.description, self.listing.root, pa.schema(map(corpus.columns.field, visible(corpus.columns))))

    def write(self, corpus: Corpus, bound: Bound, folder: str) -> State:
        state = self.blank_state(corpus)
        state.stamps = {file.path: stamp(file) for file in corpus.files}
        state.ledger = self.engine.write(corpus, bound, folder)
        self.done.merge(state.ledger)
        self.files_done += len(corpus.files)
        return state

    def report(self, state: State, **files: int) -> dict[str, Any]:
        """`counts` are of the whole output; `run` and `throughput` are of this run alone."""
        for problem in self.done.problems:
            log.warning("%s", problem)
        done, seconds = self.done.total, time.monotonic() - self.started
        return {
            "format_version": OUTPUT_FORMAT_VERSION,
            **self.description,
            "engine": self.engine.name,
            "counts": self.transform.summarise(state.ledger.total),
            "run": {
                "files": {"read": self.files_done, **files},
                "counts": self.transform.summarise(done),
                "problems": self.done.problems,
            },
            "throughput": _throughput(done, seconds),
        }

    def publish(self, folder: str, state: State, report: dict[str, Any]) -> None:
        storage = self.engine.storage
        storage.write(f"{folder}/{STATE}", state.encode())
        write_report(storage, folder, report)
        publish(storage, self.work, folder, self.output)

    def run_in_full(self) -> dict[str, Any]:
        state = self.write(*self.open(self.listing.files), f"{self.work}/new")
        report = self.report(state)
        self.publish(f"{self.work}/new", state, report)
        return report


def _throughput(counts: Counter[str], seconds: float) -> dict[str, float]:
    return {
        "seconds": round(seconds, 2),
        "tokens_per_second": round(counts["tokens"] / seconds),
        "tokens_per_busy_core_second": round(1e6 * counts["tokens"] / max(counts["microseconds"], 1)),
    }
