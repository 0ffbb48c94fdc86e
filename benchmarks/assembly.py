"""python -m benchmarks.assembly [CPU ...]: the shipped models compiled for other x86 CPUs, by LLVM's names.

It prints the widest registers on which each hot loop's key instruction works, and a digest of the trees. Code for
a CPU with instructions that this one lacks cannot run here.
"""

import hashlib
import os
import re
import subprocess
import sys
import tempfile
from typing import Any

import pyarrow as pa

import chunkparse
from benchmarks.corpora import web_documents
from chunkparse.native import matrices
from chunkparse.parsers.cascade import decoding
from chunkparse.parsers.neural import encoder
from chunkparse.tagging import tagger

_LOOPS: tuple[tuple[str, Any, str], ...] = (
    ("tagger rows", tagger._tag, "paddw"),
    ("edge rows", decoding.parse_batch, "paddw"),
    ("pruning", decoding.parse_batch, "cmp[a-z]*ps"),
    ("matrix products", matrices.apply, "(?:pmaddwd|pdpwssd)"),
    ("LSTM gates", encoder._recur, "(?:divps|rcp[0-9]*ps)"),
)


def inspect() -> None:
    strings = pa.array([document.text for document in web_documents("dev")])
    for model in ("en-fast", "en-accurate"):
        trees = chunkparse.load(model).parse_arrow(strings).field("sentences").flatten().field("tree")
        print(f"  {model}: trees {hashlib.sha256(repr(trees.to_pylist()).encode()).hexdigest()[:8]}")
    for name, kernel, instruction in _LOOPS:
        code = "".join(kernel.inspect_asm().values())
        found = re.findall(rf"\b(v?{instruction})\s.*%([xyz]mm)", code)
        print(f"  {name}:", " on ".join(max(found, key=lambda pair: pair[1])) if found else "NOT VECTORISED")


def main(*cpus: str) -> None:
    for cpu in cpus or ("host", "haswell", "nehalem"):
        print(cpu, flush=True)
        target = {} if cpu == "host" else {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": ""}
        with tempfile.TemporaryDirectory() as cache:  # a cached kernel has no assembly
            command = [sys.executable, "-c", "from benchmarks.assembly import inspect; inspect()"]
            subprocess.run(command, env=os.environ | target | {"NUMBA_CACHE_DIR": cache}, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
