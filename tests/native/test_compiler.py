"""Compiling: for which CPU, with what notice, and beside other users of numba."""

import os
import subprocess
import sys

import numpy as np
import pytest

from chunkparse.native.jit import kernel, routine
from chunkparse.native.target import _X86_V3, _X86_V4, best_target
from tests.support import ROOT

SMALL_KERNEL = """
import numpy as np
from chunkparse.native.hashing import _insert, index_keys
assert index_keys(np.array([5, 6])).positions.max() == 1
"""


def run(program, cache, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), **variables}
    return subprocess.run([sys.executable, "-c", program], env=environment, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("machine", "features", "name"),
    [
        ("x86_64", {*_X86_V3, "sha", "clzero"}, "avx2"),
        ("amd64", {*_X86_V3, "avxvnni"}, "avx2-vnni"),
        ("x86_64", {*_X86_V4, "avx512vnni", "amx-int8"}, "avx512-vnni"),
        ("x86_64", {*_X86_V3, "avx512f"}, "avx2"),
        ("x86_64", set(), "sse2"),
        ("aarch64", {"neon", "lse", "dotprod", "sve"}, "neon-dotprod"),
        ("arm64", {"neon"}, "neon"),
        ("riscv64", {"v"}, "riscv64"),
    ],
)
def test_a_cpu_gets_the_best_instruction_set_that_it_has_whole(machine, features, name):
    assert best_target(machine, features).name == name


def test_compiling_is_announced_once_and_another_model_of_cpu_finds_the_result(tmp_path):
    clock = "import time\nfrom chunkparse.native.compile_time import clock_without_compiling as clock\n"
    cold = run(f"{clock}{SMALL_KERNEL}print(time.perf_counter() - clock())", tmp_path)
    assert cold.stderr.count("\n") == 1 and "`chunkparse compile`" in cold.stderr and float(cold.stdout) > 0.01
    other_model = "from llvmlite import binding\nbinding.get_host_cpu_name = lambda: 'generic'\n"
    warm = run(f"{other_model}{SMALL_KERNEL}print(len(_insert.stats.cache_hits))", tmp_path)
    assert (warm.stdout, warm.stderr) == ("1\n", "")


def test_a_programs_own_numba_code_can_use_what_our_kernels_compiled_first(tmp_path):
    program = """
import gc, numba, numpy as np
from chunkparse.native.lookup import find_all
from chunkparse.native.hashing import index_keys
keys = np.array([5, 6])
print(find_all(index_keys(keys), keys).sum(), numba.njit(lambda n: np.empty(n, np.int32).size)(3), gc.isenabled())
"""
    assert run(program, tmp_path).stdout == "1 3 True\n"


@routine
def _weighed(pair, steps):
    """Both arguments get new values, on some paths only."""
    while steps > 0:
        if steps % 2:
            pair = pair[1], pair[0]
        steps -= 2
    return 10 * pair[0][-1] + pair[1][0] + steps


@routine
def _handed_on(pair, steps):
    return _weighed(pair, steps) - _weighed((pair[1][1:], pair[0]), 0)


@kernel
def _twice(pair, steps):
    return _handed_on(pair, steps) + np.zeros(steps + 1).size


@pytest.mark.parametrize("steps", range(5))
def test_a_routine_treats_its_arguments_as_python_does(steps):
    pair = np.array([1, 2]), np.array([3, 4, 5])
    assert _twice(pair, steps) == _twice.py_func(pair, steps)


def test_an_error_in_one_of_numbas_functions_reaches_python():
    with pytest.raises(ValueError, match="negative dimensions"):
        _twice((np.arange(2), np.arange(2)), -2)


def test_numbas_own_compiler_serves_if_its_private_names_change(tmp_path):
    rename = "import sys\nsys.modules['chunkparse.native.compiler.lowering'] = None\n"
    assert run(f"{rename}{SMALL_KERNEL}print(type(_insert).__name__)", tmp_path).stdout == "CPUDispatcher\n"


def test_running_without_compiling_is_refused_in_a_sentence(tmp_path):
    done = run("from chunkparse.cli import main; main('text')", tmp_path, NUMBA_DISABLE_JIT="1")
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "NUMBA_DISABLE_JIT" in done.stderr
