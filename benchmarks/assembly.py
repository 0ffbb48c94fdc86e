"""python -m benchmarks.assembly [CPU ...]: the shipped models compiled for other x86 CPUs, by LLVM's names.

It prints the widest registers on which each hot loop's key instruction works, and a digest of the trees. Code for
a CPU with instructions that this one lacks cannot run here. The code for a CPU without AVX, which is portable, is also
compiled for ARM, but not run; `benchmarks.arm` runs it.
"""

import hashlib
import os
import re
import subprocess
import sys
import tempfile
from typing import Any

import pyarrow as pa
from llvmlite import binding

import chunkparse
from benchmarks.checkouts import AVX2
from benchmarks.corpora import web_documents
from chunkparse.parsers.cascade import decoding
from chunkparse.parsers.neural.decoding import _parse_in_groups as network
from chunkparse.tagging import tagger

_ARM = "aarch64-unknown-linux-gnu"
_LOOPS: tuple[tuple[str, Any, str], ...] = (
    ("tagger rows", tagger._tag, "paddw"),
    ("edge rows", decoding.parse_batch, "paddw"),
    ("pruning", decoding.parse_batch, "cmp[a-z]*ps"),
    ("matrix products", network, "(?:pmaddubsw|pdpbusd|pmullw)"),
    ("LSTM gates", network, "pmul(?:hrsw|hw)"),
)


def for_arm(kernel: Any) -> str:
    """The assembly of a kernel that this process compiled for a CPU without VNNI."""
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    machine = binding.Target.from_triple(_ARM).create_target_machine(cpu="neoverse-n1")
    code = next(iter(kernel.inspect_llvm().values()))
    # x86's code generator has left its own form of numba's reference counting. Let that be an outside call.
    code = code.replace("@llvm.x86.atomic.", "@atomic.").replace(" immarg", "")
    module = binding.parse_assembly(re.sub(r'"(?:target|tune)-(?:cpu|features)"="[^"]*"', "", code))
    module.triple, module.data_layout = _ARM, str(machine.target_data)
    return str(machine.emit_assembly(module))


def inspect() -> None:
    strings = pa.array([document.text for document in web_documents("dev")])
    for model in ("en-fast", "en-web", "en-accurate"):
        trees = chunkparse.load(model).parse_arrow(strings).field("sentences").flatten().field("tree")
        print(f"  {model}: trees {hashlib.sha256(repr(trees.to_pylist()).encode()).hexdigest()[:8]}")
    for name, kernel, instruction in _LOOPS:
        code = "".join(kernel.inspect_asm().values())
        found = re.findall(rf"\b(v?{instruction})\s.*%([xyz]mm)", code)
        print(f"  {name}:", " on ".join(max(found, key=lambda pair: pair[1])) if found else "NOT VECTORISED")
    if os.environ.get("NUMBA_CPU_NAME") == "nehalem":
        vectorised = [bool(re.search(r"\.(?:8h|4s)\b", for_arm(kernel))) for kernel in {loop[1] for loop in _LOOPS}]
        print(f"  for ARM: {sum(vectorised)} of {len(vectorised)} kernels compile to vector instructions")


def main(*cpus: str) -> None:
    for cpu in cpus or ("host", "haswell", "nehalem"):
        print(cpu, flush=True)
        target = {"host": {}, "haswell": AVX2}.get(cpu, {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": ""})
        with tempfile.TemporaryDirectory() as cache:  # a cached kernel has no assembly
            command = [sys.executable, "-c", "from benchmarks.assembly import inspect; inspect()"]
            subprocess.run(command, env=os.environ | target | {"NUMBA_CACHE_DIR": cache}, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
