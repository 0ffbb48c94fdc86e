import os
import platform
import subprocess
import sys

import numpy as np
import pytest

from chunkparse.native.matrices import apply, make_linear, quantise
from tests.support import ROOT


def product(rows, inputs, outputs):
    random = np.random.default_rng(0)
    weights, biases, values = (
        random.standard_normal(shape, np.float32) for shape in ((outputs, inputs), outputs, (rows, inputs))
    )
    integers, scales = quantise(weights)
    ours = apply(make_linear(integers, scales, biases), values)[:, :outputs]
    return ours, values @ (integers * scales[:, None]).T + biases


@pytest.mark.parametrize("shape", [(0, 4, 4), (1, 1, 1), (7, 33, 70), (8, 320, 64)])
def test_products_match_numpy(shape):
    ours, expected = product(*shape)
    assert ours == pytest.approx(expected, abs=0.03)


def test_the_widest_layer_cannot_overflow():
    linear = make_linear(*quantise(np.ones((1, 4096), np.float32)), np.zeros(1, np.float32))
    assert apply(linear, np.ones((1, 4096), np.float32))[0, 0] == pytest.approx(4096)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names x86 CPUs")
def test_a_cpu_without_avx_compiles_its_own_code_beside_this_ones(tmp_path):
    program = """
import numpy, re
from tests.native.test_matrices import apply, product
assert numpy.allclose(*product(7, 33, 70), atol=0.03)
print(sum(apply.stats.cache_hits.values()), re.search("%[yz]mm", "".join(apply.inspect_asm().values())) is None)
"""

    def run(**target):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), **target}
        return subprocess.check_output([sys.executable, "-c", program], env=environment, cwd=ROOT, text=True).split()

    assert run()[0] == "0"
    assert run(NUMBA_CPU_NAME="x86-64", NUMBA_CPU_FEATURES="") == ["0", "True"]
    assert run()[0] == "1"
