"""Linear layers in integers: weights of eight bits, inputs of eight or thirteen, and exact sums in int32.

Exact sums make a row's result independent of the rows beside it and of the CPU, which BLAS does not promise.
A CPU with VNNI multiplies inputs of eight bits as bytes, four to a sum. Any other, and any with thirteen bits,
multiplies the same numbers as int16, two to a sum.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from chunkparse.native.instructions import HAS_VNNI, SUMS_IN_REGISTER, add_byte_products, as_lanes_of, pair_products
from chunkparse.native.jit import Array, kernel, routine
from chunkparse.native.lanes import (
    INTEGERS,
    LANES,
    ROUNDER,
    WIDTH,
    larger,
    largest_of,
    load,
    repeated,
    vector_address,
)
from chunkparse.native.simd import I16, I32, I64, splat
from chunkparse.native.tiles import TILE_ROWS, TileWriter, whole_tiles
from chunkparse.native.weights import cache_aligned

COARSE, FINE = 127, 4095  # the largest input. FINE times 127, times the 4,096 inputs of a wide layer, fits int32
# A tile's sums fill half the vector registers. Its size changes no result.
_SUMS_IN_VECTOR, _TILE_VECTORS = (16, 4) if SUMS_IN_REGISTER == 16 else (8, 2)
_TILE_COLUMNS = _SUMS_IN_VECTOR * _TILE_VECTORS
_BYTE_OFFSET = 128  # VNNI takes its inputs unsigned
_LEAST_TOP = np.float32(1e-12)


class Linear(NamedTuple):
    """Its arrays are by panel, which is a tile's worth of outputs."""

    weights: Array  # int8 or int16; then by run of inputs that fill 32 bits, by output, and by input of the run
    first_sums: Array  # these cancel _BYTE_OFFSET
    scales: Array
    biases: Array
    limit: int  # COARSE or FINE


class Rows(NamedTuple):
    """Quantised inputs, of the weights' type, in whole vectors."""

    values: Array
    scales: Array


def quantise(weights: Array) -> tuple[Array, Array]:
    """A matrix as int8, and the scale of each row."""
    scales = np.maximum(np.abs(weights).max(axis=1), 1e-12) / 127
    return np.rint(weights / scales[:, None]).astype(np.int8), scales.astype(np.float32)


def make_linear(weights: Array, scales: Array, biases: Array, limit: int) -> Linear:
    """From int8 weights by output and input."""
    in_bytes = HAS_VNNI and limit == COARSE
    run = 4 if in_bytes else 2
    more = (0, -len(weights) % _TILE_COLUMNS)
    padded = np.pad(weights, (more, (0, -weights.shape[1] % WIDTH)))
    panels = padded.reshape(-1, _TILE_COLUMNS, padded.shape[1] // run, run).transpose(0, 2, 1, 3)
    first_sums = padded.sum(axis=1, dtype=np.int32) * np.int32(-_BYTE_OFFSET if in_bytes else 0)
    flat = np.ascontiguousarray(panels, np.int8 if in_bytes else np.int16).ravel()
    return Linear(
        weights=cache_aligned(flat).reshape(panels.shape),
        first_sums=first_sums.reshape(-1, _TILE_COLUMNS),
        scales=np.pad(scales, more).astype(np.float32).reshape(-1, _TILE_COLUMNS),
        biases=np.pad(biases, more).astype(np.float32).reshape(-1, _TILE_COLUMNS),
        limit=limit,
    )


def _add_pair_products(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    return builder.add(sums, pair_products(builder, *(as_lanes_of(builder, I16, each) for each in (inputs, weights))))


class _Tile(TileWriter):
    """Writes the code of `_multiply_tile`."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        super().__init__(context, builder, _TILE_VECTORS)
        linear_type, _, rows_type, _, out_type, _, _ = signature.args
        linear, self.panel, rows, picks, out, self.out_row, self.is_added = arguments
        self.picks = cgutils.unpack_tuple(builder, picks)
        self.linear, self.rows = self.typed_fields(linear_type, linear), self.typed_fields(rows_type, rows)
        self.out = out_type, out
        self.ints, self.floats = (ir.VectorType(element, _SUMS_IN_VECTOR) for element in (I32, ir.FloatType()))

    def sums(self) -> list[list[Any]]:
        element = self.rows.values[0].dtype
        return self.sum_products(
            add_byte_products if element == types.int8 else _add_pair_products,
            self.vectors(self.address(self.linear.first_sums, self.ints, self.panel)),
            [self.address(self.rows.values, I32, pick) for pick in self.picks],
            self.address(self.linear.weights, self.ints, self.panel),
            self.builder.udiv(self.size(self.rows.values, 1), I64(32 // element.bitwidth)),
        )

    def write(self) -> None:
        builder = self.builder
        sums = self.sums()
        scales = self.vectors(self.address(self.linear.scales, self.floats, self.panel))
        biases = self.address(self.linear.biases, self.floats, self.panel)
        column = builder.mul(self.panel, I64(_TILE_COLUMNS))
        for number, (pick, row_sums) in enumerate(zip(self.picks, sums)):
            factor = splat(builder, builder.load(self.address(self.rows.scales, ir.FloatType(), pick)), _SUMS_IN_VECTOR)
            out = self.address(self.out, self.floats, builder.add(self.out_row, I64(number)), column)
            bases = self.vectors(builder.select(self.is_added, out, biases))
            for at, (total, scale, base) in enumerate(zip(row_sums, scales, bases)):
                product = builder.fmul(builder.fmul(builder.sitofp(total, self.floats), factor), scale)
                builder.store(builder.fadd(product, base), builder.gep(out, [I64(at)]), align=1)


@intrinsic
def _multiply_tile(
    typing: Any, linear: Any, panel: Any, rows: Any, picks: Any, out: Any, at: Any, is_added: Any
) -> Any:
    """A tuple of TILE_ROWS picked rows times one panel, into the rows of `out` from `at` on."""
    signature = types.void(linear, types.int64, rows, picks, out, types.int64, types.boolean)
    return signature, lambda *arguments: _Tile(*arguments).write()


@routine
def multiply(linear: Linear, rows: Rows, picks: Array, out: Array, is_added: bool) -> None:
    """out[k] = the layer's outputs for rows[picks[k]]. With `is_added`, out[k] takes the place of the biases."""
    last = len(picks) - 1
    for panel in range(len(linear.weights)):
        for at in range(0, len(picks), TILE_ROWS):
            picked = picks[at], picks[min(at + 1, last)], picks[min(at + 2, last)], picks[min(at + 3, last)]
            _multiply_tile(linear, panel, rows, picked, out, at, is_added)


@intrinsic
def store_rounded(typing_context: Any, array: Any, row: Any, column: Any, values: Any) -> Any:
    """store_rounded(rows.values, row, column, lanes), for lanes within the layer's limit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = vector_address(context, builder, signature, arguments)
        rounder = ROUNDER + (_BYTE_OFFSET if array.dtype == types.int8 else 0)
        bits = builder.bitcast(builder.fadd(arguments[3], arguments[3].type([rounder] * WIDTH)), INTEGERS)
        builder.store(builder.trunc(bits, ir.VectorType(ir.IntType(array.dtype.bitwidth), WIDTH)), target, align=1)

    return types.void(array, types.int64, types.int64, LANES), generate


@routine
def _quantise_rows(inputs: Array, limit: int, rows: Rows) -> None:
    """In two loops, so that the CPU can overlap the rows' long waits for their maxima."""
    width = rows.values.shape[1]
    for row in range(len(inputs)):
        tops = repeated(_LEAST_TOP)
        for column in range(0, width, WIDTH):
            values = load(inputs, row, column)
            tops = larger(larger(values, 0 - values), tops)
        rows.scales[row] = largest_of(tops) / np.float32(limit)
    for row in range(len(inputs)):
        factor = np.float32(1) / rows.scales[row]
        for column in range(0, width, WIDTH):
            store_rounded(rows.values, row, column, load(inputs, row, column) * factor)


@kernel
def quantise_rows(linear: Linear, inputs: Array) -> Rows:
    """Each row by its own largest value. The rows must be whole vectors."""
    rows = Rows(np.empty(inputs.shape, linear.weights.dtype), np.empty(len(inputs), np.float32))
    _quantise_rows(inputs, linear.limit, rows)
    return rows


@kernel
def apply(linear: Linear, inputs: Array) -> Array:
    """The layer's outputs by row, followed by padding. The rows of `inputs` must be whole vectors."""
    out = np.empty((whole_tiles(len(inputs)), linear.scales.size), np.float32)
    multiply(linear, quantise_rows(linear, inputs), np.arange(len(inputs)), out, False)
    return out[: len(inputs)]


def pad_rows(values: Array) -> Array:
    """With zeros, to whole vectors."""
    missing = -values.shape[1] % WIDTH
    return np.ascontiguousarray(np.pad(values, ((0, 0), (0, missing))) if missing else values)
