"""Linear layers in integers: stored as int8, multiplied as int16, summed exactly in int32.

Exact sums make a row's result independent of the rows beside it, which BLAS does not promise.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from chunkparse.native.jit import Array, kernel, routine, target_features, vectorised
from chunkparse.native.simd import I16, I32, I64, address_of, load, splat

# A tile's sums fill half the vector registers. Its size changes no result.
TILE_ROWS, TILE_COLUMNS = (8, 32) if "+avx512bw" in target_features() else (4, 16)
INPUT_LIMIT = 4095  # times 127, times the 4,096 inputs of the widest layer, fits int32
_HALF = TILE_COLUMNS // 2


class Linear(NamedTuple):
    panels: Array  # int16 by block of TILE_COLUMNS outputs, pair of inputs, output, and input of the pair
    scales: Array  # by output, padded like the panels
    biases: Array


class Rows(NamedTuple):
    """Quantised inputs, with an even number of columns and whole tiles of rows."""

    values: Array
    scales: Array


def quantise(weights: Array) -> tuple[Array, Array]:
    """A matrix as int8, and the scale of each row."""
    scales = np.maximum(np.abs(weights).max(axis=1), 1e-12) / 127
    return np.rint(weights / scales[:, None]).astype(np.int8), scales.astype(np.float32)


def make_linear(weights: Array, scales: Array, biases: Array) -> Linear:
    """From int8 weights by output and input."""
    more = (0, -len(weights) % TILE_COLUMNS)
    padded = np.pad(weights, (more, (0, weights.shape[1] % 2)))
    panels = padded.reshape(-1, TILE_COLUMNS, padded.shape[1] // 2, 2).transpose(0, 2, 1, 3)
    return Linear(np.ascontiguousarray(panels, np.int16), np.pad(scales, more), np.pad(biases, more))


def _pair_products(builder: Any, one: Any, other: Any) -> Any:
    """Products of int16, with neighbours added: LLVM makes this one instruction, such as x86's pmaddwd."""
    wide = ir.VectorType(I32, TILE_COLUMNS)
    products = builder.mul(builder.sext(one, wide), builder.sext(other, wide))
    halves = (ir.VectorType(I32, _HALF)(list(range(first, TILE_COLUMNS, 2))) for first in (0, 1))
    return builder.add(*(builder.shuffle_vector(products, products, half) for half in halves))


@intrinsic
def _multiply_tile(typing_context: Any, inputs: Any, panel: Any, sums: Any) -> Any:
    """_multiply_tile(inputs, panel, sums): the first TILE_ROWS rows of `inputs` times one panel."""
    shorts, ints = ir.VectorType(I16, TILE_COLUMNS), ir.VectorType(I32, _HALF)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = builder.extract_value(context.make_array(panel)(context, builder, arguments[1]).shape, 0)
        left, right, out = (
            builder.bitcast(address_of(context, builder, type_, array, I64(0)), element.as_pointer())
            for type_, array, element in zip(signature.args, arguments, (I32, shorts, ints))
        )
        totals = [cgutils.alloca_once_value(builder, ints(None)) for _ in range(2 * TILE_ROWS)]
        with cgutils.for_range(builder, pairs) as loop:
            first = builder.gep(right, [builder.shl(loop.index, I64(1))])
            weights = [load(builder, builder.gep(first, [I64(half)]), shorts) for half in (0, 1)]
            for row in range(TILE_ROWS):
                pair = load(builder, builder.gep(left, [builder.add(builder.mul(pairs, I64(row)), loop.index)]), I32)
                repeated = builder.bitcast(splat(builder, pair, _HALF), shorts)
                for total, half in zip(totals[2 * row :], weights):
                    builder.store(builder.add(builder.load(total), _pair_products(builder, repeated, half)), total)
        for number, total in enumerate(totals):
            builder.store(builder.load(total), builder.gep(out, [I64(number)]), align=1)

    return types.void(inputs, panel, sums), generate


@vectorised
def multiply(linear: Linear, rows: Rows, count: int, sums: Array, out: Array) -> None:
    """Apply the layer to the first `count` rows. `sums` is room for a tile of rows of all outputs."""
    for first in range(0, count, TILE_ROWS):
        for block in range(len(linear.panels)):
            _multiply_tile(rows.values[first:], linear.panels[block], sums[block])
        for row in range(first, min(first + TILE_ROWS, count)):
            _scale(linear, sums, row - first, rows.scales[row], out[row])


@intrinsic
def _scale_block(typing_context: Any, sums: Any, factor: Any, scales: Any, biases: Any, out: Any, at: Any) -> Any:
    """out[at + k] = sums[k] * factor * scales[at + k] + biases[at + k], for every k below TILE_COLUMNS."""
    floats = ir.VectorType(ir.FloatType(), TILE_COLUMNS)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scale, bias, target = (
            address_of(context, builder, signature.args[n], arguments[n], arguments[5]) for n in (2, 3, 4)
        )
        exact = load(
            builder, address_of(context, builder, sums, arguments[0], I64(0)), ir.VectorType(I32, TILE_COLUMNS)
        )
        result = builder.fmul(builder.sitofp(exact, floats), splat(builder, arguments[1], TILE_COLUMNS))
        result = builder.fadd(builder.fmul(result, load(builder, scale, floats)), load(builder, bias, floats))
        builder.store(result, builder.bitcast(target, floats.as_pointer()), align=1)

    return types.void(sums, types.float32, scales, biases, out, types.int64), generate


@routine
def _scale(linear: Linear, sums: Array, row: int, factor: float, out: Array) -> None:
    for block in range(len(sums)):
        _scale_block(sums[block, row], factor, linear.scales, linear.biases, out, block * TILE_COLUMNS)


@vectorised
def _quantise_row(values: Array, out: Array) -> float:
    """Fill `out` with the values in units of the scale that is returned."""
    bits, top_bits = values.view(np.int32), np.int32(0)  # as integers, since the maximum of floats does not vectorise
    for column in range(len(bits)):
        top_bits = np.int32(max(top_bits, np.int32(bits[column] & 0x7FFFFFFF)))
    top = max(np.int32(top_bits).view(np.float32), np.float32(1e-12))
    factor = np.float32(INPUT_LIMIT) / top
    for column in range(len(values)):
        out[column] = np.int32(np.rint(values[column] * factor))
    return float(top / INPUT_LIMIT)


@routine
def _quantise_rows(inputs: Array, rows: Rows) -> None:
    for row in range(len(inputs)):
        rows.scales[row] = _quantise_row(inputs[row], rows.values[row])


@kernel
def new_rows(count: int, width: int) -> Rows:
    return Rows(np.zeros((count + TILE_ROWS, width + width % 2), np.int16), np.zeros(count, np.float32))


@kernel
def new_sums(linear: Linear) -> Array:
    return np.empty((len(linear.panels), TILE_ROWS, TILE_COLUMNS), np.int32)


@kernel
def apply(linear: Linear, inputs: Array) -> Array:
    """The layer's outputs by row, followed by padding."""
    rows, out = new_rows(*inputs.shape), np.empty((len(inputs), len(linear.scales)), np.float32)
    _quantise_rows(inputs, rows)
    multiply(linear, rows, len(inputs), new_sums(linear), out)
    return out
