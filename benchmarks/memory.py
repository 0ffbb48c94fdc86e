"""python -m benchmarks.memory: a Spark worker's peak memory on the hardest rows."""

import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.corpora import web_documents
from benchmarks.spark_job import run_job
from chunkparse.batches.pipeline import ParseSettings


def main() -> None:
    limits, texts = ParseSettings(), [document.text for document in web_documents("train")]
    prose, pages = "\n\n".join(texts), texts * 20
    words = prose.split()
    size = limits.max_sentence_tokens
    sentences = [words[start : start + size] for start in range(0, len(words) - size, size)]
    document = (prose * 6).encode()[: limits.max_document_bytes].decode(errors="ignore")
    letters = ("a b c d e f g. " * limits.max_document_bytes)[: limits.max_document_bytes]
    as_tokens, facts = ["parse", "--tokens-column=text"], ["extract", "--triples", "--split", "--normalise"]
    cases = [
        ("en-accurate", "sentences at the length limit", sentences, as_tokens),
        ("en-web", "sentences at the length limit", sentences, as_tokens),
        ("en-web", "web pages", pages, ["parse"]),
        ("en-web", "web pages", pages, facts),
        ("en-web", "prose at the size limit", [document] * 3, ["parse"]),
        ("en-fast", "prose at the size limit", [document] * 3, ["parse"]),
        ("en-web", "prose at the size limit", [document] * 3, facts),
        ("en-web", "single letters at the size limit", [letters] * 3, ["parse"]),
    ]
    for model, name, rows, (job, *options) in cases:
        with tempfile.TemporaryDirectory() as scratch:
            pq.write_table(pa.table({"text": rows}), Path(scratch, "in.parquet"))
            run = run_job(job, Path(scratch, "in.parquet"), Path(scratch, "out"), 1, f"--model={model}", *options)
        print(f"{job} with {model}, {name}: {run.peak_kilobytes / 1024:.0f} MiB")


if __name__ == "__main__":
    main()
