"""The splitter's classifier: one hidden layer over a candidate's features.

It works in integers, so every CPU finds the same sentences.
"""

import functools
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from chunkparse.native.jit import Array, inline
from chunkparse.native.simd import address_of, load

NETWORK_FILE = Path(__file__).with_name("network.npz")
VALUES = 256  # of one feature
WIDTH = 32


class Network(NamedTuple):
    rows: Array  # int16 [feature * VALUES + value, WIDTH]; the first feature's rows hold the hidden layer's bias
    output: Array  # int16 [WIDTH]
    threshold: int


@functools.cache
def shipped_network() -> Network:
    with np.load(NETWORK_FILE) as arrays:
        return Network(arrays["rows"], arrays["output"], int(arrays["threshold"]))


@intrinsic
def _score(typing_context: Any, rows: Any, output: Any, features: Any, count: Any) -> Any:
    """_score(rows, output, features, count): sum the features' rows, clip below at 0, and multiply by `output`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index = ir.IntType(64)
        narrow, broad = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (16, 32))
        total = cgutils.alloca_once_value(builder, narrow(None))
        with cgutils.for_range(builder, arguments[3]) as loop:
            value = builder.zext(builder.load(address_of(context, builder, features, arguments[2], loop.index)), index)
            at = builder.mul(builder.add(builder.mul(loop.index, index(VALUES)), value), index(WIDTH))
            row = load(builder, address_of(context, builder, rows, arguments[0], at), narrow)
            builder.store(builder.add(builder.load(total), row), total)
        hidden = builder.load(total)
        hidden = builder.select(builder.icmp_signed(">", hidden, narrow(None)), hidden, narrow(None))
        weights = load(builder, address_of(context, builder, output, arguments[1], index(0)), narrow)
        products = builder.mul(builder.sext(hidden, broad), builder.sext(weights, broad))
        add_up = ir.FunctionType(broad.element, [broad])
        add_up = cgutils.get_or_insert_function(builder.module, add_up, f"llvm.vector.reduce.add.v{WIDTH}i32")
        return builder.call(add_up, [products])

    return types.int32(rows, output, features, types.int64), generate


@inline
def says_end(network: Network, features: Array, count: int) -> bool:
    """Whether a sentence ends at a candidate, given its first `count` features as bytes."""
    return bool(_score(network.rows, network.output, features, count) > network.threshold)
