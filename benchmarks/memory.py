"""python -m benchmarks.memory: a Spark worker's peak memory on the hardest rows."""

import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.corpora import web_documents
from benchmarks.spark_job import run_parse
from chunkparse.batches.pipeline import ParseSettings


def main() -> None:
    limits, prose = ParseSettings(), "\n\n".join(document.text for document in web_documents("train"))
    words = prose.split()
    size = limits.max_sentence_tokens
    sentences = [words[start : start + size] for start in range(0, len(words) - size, size)]
    document = (prose * 6).encode()[: limits.max_document_bytes].decode(errors="ignore")
    cases = [
        ("en-accurate", "sentences at the length limit", sentences, "--tokens-column=text"),
        ("en-web", "sentences at the length limit", sentences, "--tokens-column=text"),
        ("en-web", "documents at the size limit", [document] * 3, "--text-column=text"),
        ("en-fast", "documents at the size limit", [document] * 3, "--text-column=text"),
    ]
    for model, name, rows, column in cases:
        with tempfile.TemporaryDirectory() as scratch:
            pq.write_table(pa.table({"text": rows}), Path(scratch, "in.parquet"))
            run = run_parse(Path(scratch, "in.parquet"), Path(scratch, "out"), 1, f"--model={model}", column)
        print(f"{model}, {name}: {run.peak_kilobytes / 1024:.0f} MiB")


if __name__ == "__main__":
    main()
