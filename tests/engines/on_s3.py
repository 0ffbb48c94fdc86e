"""The local engine against S3 and GCS servers on loopback. It is run in a network namespace that has nothing else."""

import gzip
import io
import itertools
import json
import random
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.s3a import Store, cost_of_parsing, is_isolated, use_for_pyarrow
from chunkparse.cli import run
from chunkparse.engines import local
from chunkparse.io import arrow_store, retries
from chunkparse.io.arrow_store import ArrowStore
from chunkparse.io.footers import table_in
from chunkparse.io.remote_storage import RemoteStorage
from tests.io.crawls import conversions, record
from tests.jobs.triples import table, triple

# In a process of its own, since pyarrow's client makes some requests without releasing the interpreter's lock.
EMULATOR = """
from gcp_storage_emulator.server import create_server
create_server("127.0.0.1", 9023, in_memory=True, default_bucket="bucket").start()
input("started\\n")
"""


def jobs():
    store = RemoteStorage(ArrowStore())

    def put(name, ids):
        lines = "".join(json.dumps({"id": id_, "text": "Go.", "pad": f"{id_**40:x}"}) + "\n" for id_ in ids)
        store.write(f"s3://bucket/in/{name}.jsonl.gz", gzip.compress(lines.encode(), 1))

    def ids(folder):
        parts = [entry.path for entry in store.children(folder) if entry.name.endswith(".parquet")]
        return sorted(id_ for path in parts for id_ in table_in(store.read(path))["id"].to_pylist())

    def parse(path, output, *options):
        return run(["parse", f"s3://bucket/{path}", f"s3://bucket/{output}", "--engine=local", *options])

    put("k=1/a b", range(3))
    put("k=2/b", [3])
    assert parse("in/", "out", "--mode=incremental") == 0
    assert ids("s3://bucket/out") == [0, 1, 2, 3]
    assert parse("in", "out") == parse("absent", "other") == 1
    put("k=2/b", [4, 5])
    assert parse("in", "out", "--mode=incremental") == 0
    assert ids("s3://bucket/out") == [0, 1, 2, 4, 5]
    names = [entry.name for entry in store.children("s3://bucket/out") if not entry.name.startswith("part-")]
    assert names == ["_SUCCESS", "_chunkparse.json", "_chunkparse_state.json"], names
    assert parse("in/k=*/{a,c}*", "out", "--mode=overwrite", "--limit=2") == 0
    assert ids("s3://bucket/out") == [0, 1]

    # Workers that are started afresh, with clients of their own.
    local._WORTH_SPAWNING = 0
    table = pa.table({"id": range(4000), "text": ["Go."] * 4000, "pad": [f"{at**40:x}" for at in range(4000)]})
    with store.create("s3://bucket/large.parquet") as file:
        pq.write_table(table, file)
    assert parse("large.parquet", "large", "--workers=2") == 0
    assert ids("s3://bucket/large") == list(range(4000))
    assert sum(entry.name.endswith(".parquet") for entry in store.children("s3://bucket/large")) >= 2


def facts(server):
    server.put_table("facts/in/a.parquet", table([triple(), triple(tail="at noon")]))
    for output in ("out", "out.jsonl") * 2:
        assert (
            run(["facts", "s3://bucket/facts/in", f"s3://bucket/facts/{output}", "--workers=1", "--mode=overwrite"])
            == 0
        )
    (part,) = (key for key in server.below("facts/out/") if key.endswith(".parquet"))
    (fact,) = table_in(server.get(part)).to_pylist()
    assert fact == json.loads(server.get("facts/out.jsonl")) and fact["wordings"] == 2
    assert "facts/out/_SUCCESS" in server.below("facts/out/") and not server.below("facts/.out")


def downloads(server):
    """Of a file that two workers share. Its content is quick to parse, and cannot be compressed."""
    pads = [random.Random(number).randbytes(20_000).hex() for number in range(200)]
    table = pa.table({"text": ["Go."] * len(pads), "pad": pads})
    pq.write_table(table, parquet := io.BytesIO(), row_group_size=20)
    lines = "".join(json.dumps(row) + "\n" for row in table.to_pylist()).encode()
    files = {
        "a.jsonl": (lines, 2.1),
        "a.jsonl.gz": (gzip.compress(lines, 1), 2.1),
        "a.wet.gz": (gzip.compress(b"".join(record("conversion", "Go.", pad) for pad in pads), 1), 1.1),
        "a.parquet": (parquet.getvalue(), 1.1),
        "a.csv": ("".join(f'"Say \\"go\\".",{pad}\n' for pad in pads).join(["text,pad\n", ""]).encode(), 2.1),
    }
    for name, (content, most) in files.items():
        server.put(f"{name}/in/{name}", content)
        cost_of_parsing(server, name, "--workers=2" if "wet" in name or "json" in name else "--workers=1")
        assert len(content) <= server.sent[f"{name}/in/{name}"] <= most * len(content), name


def faults(server):
    retries.WAITS = (0.01,)
    server.put_table("faults/in/a.parquet", pa.table({"text": ["Go."]}))
    command = ["parse", "s3://bucket/faults/in", "s3://bucket/faults/out", "--workers=1", "--skip-damaged"]
    server.throttles = lambda each: each.method == "GET" and each.key.endswith("a.parquet")
    assert run(command) == 5
    gets = itertools.count()
    server.throttles = lambda each: each.method == "GET" and each.key.endswith("a.parquet") and next(gets) < 4
    assert run(command) == 0  # which is more often than pyarrow tries


def on_gcs():
    """Anonymously, so that the client looks for no credentials."""
    arrow_store._STORES["gs"] = "gs://anonymous@{}?scheme=http&endpoint_override=127.0.0.1:9023&retry_limit_seconds=1"
    retries.WAITS = ()
    emulator = subprocess.Popen([sys.executable, "-c", EMULATOR], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    try:
        emulator.stdout.readline()
        store = RemoteStorage(ArrowStore())
        command = ["parse", "gs://bucket/in", "gs://bucket/out", "--workers=1", "--mode=incremental"]
        for number in range(2):
            store.write(f"gs://bucket/in/{number}.wet", conversions(2, 2 * number))
            assert run(command) == 0
        parts = [entry.path for entry in store.children("gs://bucket/out") if entry.name.endswith(".parquet")]
        assert [table_in(store.read(path)).num_rows for path in parts] == [2, 2]
    finally:
        emulator.kill()


if __name__ == "__main__":
    assert is_isolated()
    if sys.argv[1] == "gs":
        on_gcs()
    else:
        use_for_pyarrow(server := Store())
        jobs()
        facts(server)
        downloads(server)
        faults(server)
