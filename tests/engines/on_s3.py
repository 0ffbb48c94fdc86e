"""The local engine against an S3 server on loopback. It is run in a network namespace that has nothing else."""

import fcntl
import gzip
import json
import logging
import os
import socket
import struct
import urllib.request

import pyarrow as pa
import pyarrow.parquet as pq
from moto.server import ThreadedMotoServer

from chunkparse.cli import run
from chunkparse.engines import local
from chunkparse.io.arrow_storage import ArrowStorage

ENDPOINT = "http://127.0.0.1:9000"
SET_INTERFACE_FLAGS, UP = 0x8914, 1


def start_server():
    assert [name for _, name in socket.if_nameindex() if name.startswith("e")] == []
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", UP))
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        del os.environ[name]
    os.environ.update(
        AWS_ACCESS_KEY_ID="dummy",
        AWS_SECRET_ACCESS_KEY="dummy",
        AWS_DEFAULT_REGION="us-east-1",
        AWS_ENDPOINT_URL=ENDPOINT,
        AWS_EC2_METADATA_DISABLED="true",
        AWS_CONFIG_FILE=os.devnull,
        AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    )
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    ThreadedMotoServer("127.0.0.1", 9000).start()
    urllib.request.urlopen(urllib.request.Request(f"{ENDPOINT}/bucket", method="PUT")).close()


def main():
    start_server()
    store = ArrowStorage()

    def put(name, ids):
        lines = "".join(json.dumps({"id": id_, "text": "Go.", "pad": f"{id_**40:x}"}) + "\n" for id_ in ids)
        store.write(f"s3://bucket/in/{name}.jsonl.gz", gzip.compress(lines.encode(), 1))

    def ids(folder):
        parts = [entry.path for entry in store.children(folder) if entry.name.endswith(".parquet")]
        return sorted(id_ for path in parts for id_ in pq.read_table(pa.py_buffer(store.read(path)))["id"].to_pylist())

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


if __name__ == "__main__":
    main()
