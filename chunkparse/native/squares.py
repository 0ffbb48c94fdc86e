"""Transposing a square of an array in registers, which takes an eighth of the instructions of moving each value."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from chunkparse.native.lanes import FLOATS, INTEGERS, WIDTH, vector_at
from chunkparse.native.simd import I64


def _transposed(builder: Any, vectors: list[Any]) -> list[Any]:
    """Swap the two quarters off the square's diagonal, then those within each quarter, and so on."""
    size = WIDTH // 2
    while size:
        upper = INTEGERS([WIDTH + lane - size if lane & size else lane for lane in range(WIDTH)])
        lower = INTEGERS([WIDTH + lane if lane & size else lane + size for lane in range(WIDTH)])
        vectors = [
            builder.shuffle_vector(vectors[row & ~size], vectors[row | size], lower if row & size else upper)
            for row in range(WIDTH)
        ]
        size //= 2
    return vectors


@intrinsic
def store_rectified_columns(
    typing_context: Any, array: Any, row: Any, column: Any, out: Any, out_row: Any, out_column: Any
) -> Any:
    """out[out_row + j, out_column + i] = max(array[row + i, column + j], 0), for i and j below WIDTH.

    `out` is float32. Rows past the array's end repeat its last.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, top, left, target, out_top, out_left = arguments
        row_count = builder.extract_value(context.make_array(array)(context, builder, source).shape, 0)
        last_row, zeros = builder.sub(row_count, I64(1)), FLOATS([0.0] * WIDTH)
        rows = [builder.add(top, I64(number)) for number in range(WIDTH)]
        rows = [builder.select(builder.icmp_signed("<", own, last_row), own, last_row) for own in rows]
        vectors = [builder.load(vector_at(context, builder, array, source, own, left), align=1) for own in rows]
        for number, values in enumerate(_transposed(builder, vectors)):
            floats = values if array.dtype == types.float32 else builder.sitofp(values, FLOATS)
            address = vector_at(context, builder, out, target, builder.add(out_top, I64(number)), out_left)
            builder.store(builder.select(builder.fcmp_ordered(">", floats, zeros), floats, zeros), address, align=1)

    return types.void(array, types.int64, types.int64, out, types.int64, types.int64), generate
