import numpy as np
import pytest

from chunkparse.native.matrices import COARSE, FINE, apply, make_linear, pad_rows, quantise


@pytest.mark.parametrize("limit", [COARSE, FINE])
@pytest.mark.parametrize(("rows", "inputs", "outputs"), [(0, 4, 4), (1, 1, 1), (7, 33, 70), (8, 320, 64)])
def test_products_match_numpy(rows, inputs, outputs, limit):
    random = np.random.default_rng(0)
    integers, scales = quantise(random.standard_normal((outputs, inputs), np.float32))
    biases = random.standard_normal(outputs, np.float32)
    values = random.integers(-limit, limit, (rows, inputs)).astype(np.float32)
    values[:, 0] = -limit  # so that they need no rounding
    ours = apply(make_linear(integers, scales, biases, limit), pad_rows(values / 8))[:, :outputs]
    assert ours == pytest.approx(values.astype(float) / 8 @ integers.T * scales + biases, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("limit", [COARSE, FINE])
def test_the_widest_layer_cannot_overflow(limit):
    linear = make_linear(*quantise(np.ones((1, 4096), np.float32)), np.zeros(1, np.float32), limit)
    assert apply(linear, np.ones((1, 4096), np.float32))[0, 0] == pytest.approx(4096)
