"""A job over a corpus: check everything, transform the rows, report, and only then publish."""

import time
from typing import Any

import pyarrow as pa

from chunkparse.batches.schema import OUTPUT_FORMAT_VERSION
from chunkparse.corpus.engine import Corpus, Engine
from chunkparse.corpus.outputs import check_output, staged, write_report
from chunkparse.corpus.partitions import partition_table
from chunkparse.corpus.storage import find_files
from chunkparse.corpus.transform import Transform


def open_corpus(engine: Engine, path: str) -> Corpus:
    root, files = find_files(engine.storage, path)
    own, partitions = engine.file_schema(files), partition_table(root, [file.path for file in files])
    partitions = partitions.drop_columns([name for name in partitions.column_names if name in own.names])
    return Corpus(root, files, pa.schema([*own, *partitions.schema]), partitions)


def run_job(engine: Engine, transform: Transform, source: str, output: str, mode: str) -> dict[str, Any]:
    """Return the report that is written beside the data."""
    storage, corpus = engine.storage, open_corpus(engine, source)
    bound, output = transform.bind(corpus.schema), storage.resolve(output)
    check_output(storage, output, mode, [storage.resolve(source), *(file.path for file in corpus.files)])
    transform.prepare()
    started = time.monotonic()
    with staged(storage, output) as folder:
        counts = engine.write(corpus, bound, folder)
        summary = transform.summarise(counts, time.monotonic() - started)
        report = {
            "format_version": OUTPUT_FORMAT_VERSION,
            **transform.describe(),
            "engine": engine.name,
            **summary,
        }
        write_report(storage, folder, report)
    return report
