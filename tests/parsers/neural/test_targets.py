"""The network's result depends neither on the CPU nor on whether its kernels were compiled or loaded."""

import os
import platform
import subprocess
import sys

import pytest

from benchmarks.checkouts import AVX2
from chunkparse.native.target import target
from tests.support import ROOT

PROGRAM = """
import hashlib
from benchmarks.assembly import for_arm
from chunkparse.models.loading import configure
from chunkparse.parsers.neural.decoding import _parse_in_groups as fused
from chunkparse.trees.tokens import Tokens
from tests.support import tiny_forest

words = tiny_forest().tokens.words()
sentences = [words[start : start + size] for size in (1, 7, 30, 90) for start in range(0, 200, 5)]
forest = configure("en-web", {}).pipeline().method.parse(Tokens.from_words(sentences))
print(hashlib.sha256(forest.phrases.tobytes() + forest.tags.ids.tobytes()).hexdigest())
if fused.stats.cache_hits:
    print("loaded")
else:
    print("wide" if "%ymm" in "".join(fused.inspect_asm().values()) else "narrow")
"""


def run(cache, more="", **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "NUMBA_BOUNDSCHECK": "0", **variables}
    return subprocess.check_output([sys.executable, "-c", PROGRAM + more], env=environment, cwd=ROOT, text=True).split()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names an x86 CPU")
def test_cold_warm_with_avx2_and_without_avx_give_the_same_bits_and_it_compiles_for_arm(tmp_path):
    digest, how = run(tmp_path)
    assert how != "loaded"
    on_arm = "print('smull' in for_arm(fused))"
    assert run(tmp_path, on_arm, NUMBA_CPU_NAME="x86-64", NUMBA_CPU_FEATURES="") == [digest, "narrow", "True"]
    if "avx2" in target().features:
        assert run(tmp_path, **AVX2) == [digest, "wide"]
    assert run(tmp_path) == [digest, "loaded"]
