"""python -m benchmarks.spark_job [MILLIONS [CORES]]: the whole `parse` job, and its workers' peak memory.

The corpus is ewt/train, repeated to about that many million tokens in one Parquet file per million.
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

import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.corpora import web_documents

_COPIES_PER_MILLION = 5


def write_corpus(folder: Path, millions: int) -> None:
    texts = [document.text for document in web_documents("train")] * _COPIES_PER_MILLION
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


def main(millions: int = 10, cores: int = 2) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])  # the JVM too gets no more than these
    with tempfile.TemporaryDirectory() as scratch:
        corpus, output = Path(scratch, "corpus"), Path(scratch, "parsed")
        write_corpus(corpus, millions)
        command = [
            sys.executable,
            "-m",
            "chunkparse",
            "parse",
            str(corpus),
            str(output),
            f"--master=local[{cores}]",
        ]
        started, peak = time.monotonic(), 0
        with subprocess.Popen(command) as job:
            while job.poll() is None:
                peak = max(peak, _worker_peak(job.pid))
                time.sleep(0.5)
        seconds = time.monotonic() - started
        tokens = json.loads((output / "_chunkparse.json").read_text())["counts"]["tokens"]
        sizes = [file.stat().st_size for file in output.glob("*.parquet")]
    print(f"{tokens:,} tokens on {cores} cores in {seconds:.1f} s, start-up included: {tokens / seconds:,.0f} tokens/s")
    print(f"peak worker memory {peak / 1024:.0f} MiB; {len(sizes)} files, {sum(sizes) / tokens:.1f} bytes/token")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
