"""python -m benchmarks.spark_job [MILLIONS [CORES [OPTION ...]]]: the whole `parse` job, and its workers' peak memory.

The corpus is ewt/train, repeated to about that many million tokens in one Parquet file per million. Name a model
as --model=NAME. With --long, the documents are the long ones of masc/raw-train. With --spare-core, the job has one core
more than it has tasks at a time.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

import chunkparse
from benchmarks.corpora import long_documents, tokens_of, web_documents
from benchmarks.timing import race, timed
from chunkparse.models.loading import DEFAULT_MODEL

_LONG, _SPARE = "--long", "--spare-core"


def write_corpus(folder: Path, texts: list[str], millions: int) -> None:
    texts = texts * round(1e6 / len(tokens_of(pa.array(texts)).start))
    folder.mkdir()
    for part in range(millions):
        ids = range(part * len(texts), (part + 1) * len(texts))
        pq.write_table(pa.table({"id": ids, "text": texts}), folder / f"{part}.parquet", use_dictionary=False)


def _worker_peak(pid: int, below_java: bool = False) -> int:
    """The highest peak resident size, in kB, among the Python processes that the JVM has started."""
    peaks = [0]
    with suppress(OSError, IndexError):  # a process may end while we look
        status = Path(f"/proc/{pid}/status").read_text()
        if below_java:
            peaks.append(int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) if "python" in status.split("\n")[0] else 0)
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            is_below = below_java or "java" in status.split("\n")[0]
            peaks += [_worker_peak(int(child), is_below) for child in children.read_text().split()]
    return max(peaks)


class Run(NamedTuple):
    seconds: float
    peak_kilobytes: int
    report: dict[str, Any]


def run_job(name: str, corpus: Path, output: Path, cores: int, *options: str) -> Run:
    command = [sys.executable, "-m", "chunkparse", name, str(corpus), str(output), f"--master=local[{cores}]"]
    started, peak = time.monotonic(), 0
    with subprocess.Popen([*command, *options]) as job:
        while job.poll() is None:
            peak = max(peak, _worker_peak(job.pid))
            time.sleep(0.5)
    return Run(time.monotonic() - started, peak, json.loads((output / "_chunkparse.json").read_text()))


def _in_process(model: str, texts: list[str]) -> int:
    parser, strings = chunkparse.load(model), pa.array(texts)
    return race({"": timed(lambda: parser.parse_arrow(strings))}, len(tokens_of(strings).start), rounds=7)[""].median


def main(millions: str = "50", cores: str = "2", *options: str) -> None:
    allowed = sorted(os.sched_getaffinity(0))[: int(cores) + (_SPARE in options)]
    os.sched_setaffinity(0, allowed)  # the JVM too gets no more than these
    job_options = [each for each in options if each not in (_LONG, _SPARE)]
    model = next((each.partition("=")[2] for each in options if each.startswith("--model=")), DEFAULT_MODEL)
    texts = long_documents() if _LONG in options else [document.text for document in web_documents("train")]
    with tempfile.TemporaryDirectory() as scratch:
        corpus, output = Path(scratch, "corpus"), Path(scratch, "parsed")
        write_corpus(corpus, texts, int(millions))
        before = _in_process(model, texts)
        seconds, peak, report = run_job("parse", corpus, output, int(cores), *job_options)
        after = _in_process(model, texts)
        sizes = [file.stat().st_size for file in output.glob("*.parquet")]
    alone = (before + after) // 2
    tokens = report["counts"]["tokens"]
    speed, busy = tokens / seconds / int(cores), report["throughput"]["tokens_per_busy_core_second"]
    print(f"{tokens:,} tokens on {cores} cores in {seconds:.1f} s, start-up included")
    print(f"{speed:,.0f} tokens/s a core: {speed / alone:.2f} of the {alone:,} in process ({before:,}, then {after:,})")
    print(f"{1e9 / busy:,.0f} ns/token in the parser, and {1e9 / speed - 1e9 / busy:,.0f} around it")
    print(f"peak worker memory {peak / 1024:.0f} MiB; {len(sizes)} files, {sum(sizes) / tokens:.1f} bytes/token")


if __name__ == "__main__":
    main(*sys.argv[1:])
