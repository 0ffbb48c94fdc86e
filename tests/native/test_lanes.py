"""The vector functions against NumPy's."""

import numpy as np
import pytest

from chunkparse.native.jit import kernel
from chunkparse.native.lanes import WIDTH, best_column, exp2, largest_of, load, log2, store, sum_of, tanh
from chunkparse.native.squares import store_rectified_columns


@kernel
def _functions(values):
    out = np.zeros((4, values.shape[1]), np.float32)
    for column in range(0, values.shape[1], WIDTH):
        lanes = load(values, 0, column)
        store(out, 0, column, exp2(lanes))
        store(out, 1, column, log2(lanes * lanes))
        store(out, 2, column, tanh(lanes))
        out[3, column], out[3, column + 1] = sum_of(lanes), largest_of(lanes)
    return out


@kernel
def _square(values, row, out):
    store_rectified_columns(values, row, 3, out, 1, 2)


@kernel
def _best(scores, count):
    return best_column(scores, 0, count)


def test_functions_are_as_close_as_they_say():
    values = np.random.default_rng(0).permutation(np.linspace(-59, 59, 100 * WIDTH, dtype=np.float32))
    powers, logs, tangents, reduced = _functions(values[None])
    assert powers == pytest.approx(np.exp2(values.astype(float)), rel=1e-5, abs=0)
    assert logs == pytest.approx(np.log2(values.astype(float) ** 2), abs=1e-5)
    assert tangents == pytest.approx(np.tanh(values), abs=1e-4)
    assert reduced[::WIDTH] == pytest.approx(values.reshape(-1, WIDTH).sum(axis=1), abs=1e-3)
    assert reduced[1::WIDTH].tolist() == values.reshape(-1, WIDTH).max(axis=1).tolist()


@pytest.mark.parametrize("count", [1, 15, 16, 17, 47])
def test_the_best_column_is_the_first_and_never_padding(count):
    for seed in range(20):
        scores = np.random.default_rng(seed).integers(-9, 0, (1, 48)).astype(np.float32)
        scores[0, count:] = 0
        assert _best(scores, count) == scores[0, :count].argmax()


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
@pytest.mark.parametrize("row", [0, 2, 15])
def test_a_square_is_transposed_and_rectified_and_repeats_the_last_row(dtype, row):
    values = np.random.default_rng(0).integers(-999, 999, (20, 20)).astype(dtype)
    out, expected = np.full((2, 18, 19), -1, np.float32)
    _square(values, row, out)
    expected[1:17, 2:18] = values[np.arange(row, row + WIDTH).clip(max=19), 3:19].T.clip(min=0)
    assert (out == expected).all()
