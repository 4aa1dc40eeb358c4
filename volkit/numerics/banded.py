"""A vector times a small banded matrix that reads the same when turned by half a circle.

Only the left half is stored, flat, in panels of WIDTH columns. Each panel also serves for its
mirror image, and their sums stay in the processor's registers, which numba cannot arrange for a
plain loop.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from volkit.numerics.compile import compact, compiled

WIDTH = 16


@compiled
def pack(matrix: np.ndarray, transposed: bool | np.bool_) -> np.ndarray:
    """The panels start on a cache line, so that no load straddles two."""
    compact()
    size = len(matrix)
    columns = ((size + 1) // 2 + WIDTH - 1) // WIDTH * WIDTH
    block = np.zeros(size * columns + 8)
    panels = block[-np.int64(block.ctypes.data) % 64 // 8 :]
    for j in range(min(columns, size)):
        first = j // WIDTH * size * WIDTH + j % WIDTH
        for i in range(size):
            panels[first + i * WIDTH] = matrix[j, i] if transposed else matrix[i, j]
    return panels


def _multiply(typing_context: Any, vector: Any, panels: Any, reach: Any, product: Any) -> Any:
    """Fills in `product`, which like `vector` has the matrix's size, of at least WIDTH.

    Elements further than `reach` from the diagonal must be zero. Only kernels can call this.
    """
    if any(each.layout != "C" or each.dtype != types.float64 for each in (vector, panels, product)):
        return None
    return types.none(vector, panels, types.intp, product), _generate


multiply = cast("Callable[[np.ndarray, np.ndarray, int, np.ndarray], None]", intrinsic(_multiply))


def _generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector, panels, product = (
        context.make_array(signature.args[i])(context, builder, values[i]) for i in (0, 1, 3)
    )
    size, reach, whole = vector.nitems, values[2], values[2].type
    lane, lanes = ir.IntType(32), ir.VectorType(ir.DoubleType(), WIDTH)
    zeros, order, width = lanes(None), ir.VectorType(lane, WIDTH), whole(WIDTH)

    def lanes_at(array: Any, index: Any) -> Any:
        return builder.bitcast(builder.gep(array.data, [index]), lanes.as_pointer())

    def limited(value: Any, sign: str, limit: Any) -> Any:
        return builder.select(builder.icmp_signed(sign, value, limit), value, limit)

    def add_row(row: Any, column: Any, totals: list[Any]) -> None:
        index = builder.add(builder.mul(column, size), builder.mul(row, width))
        entries = builder.load(lanes_at(panels, index), align=8)
        mirror = builder.sub(builder.sub(size, whole(1)), row)
        for total, place in zip(totals, (row, mirror), strict=True):
            weight = builder.load(builder.gep(vector.data, [place]))
            weight = builder.insert_element(zeros, weight, lane(0))
            term = builder.fmul(builder.shuffle_vector(weight, zeros, order(None)), entries)
            builder.store(builder.fadd(builder.load(total), term), total)

    # An addition waits for the one before. With registers to spare, odd rows get their own sums.
    spare = "+avx512f" in context.codegen().magic_tuple()[2]
    half = builder.ashr(builder.add(size, whole(1)), whole(1))
    with cgutils.for_range_slice(builder, whole(0), half, width) as (column, _):
        end = builder.add(column, width)
        first = limited(builder.sub(column, reach), ">", whole(0))
        last = builder.sub(limited(builder.add(end, reach), "<", size), whole(1))
        even, odd = (
            [cgutils.alloca_once_value(builder, zeros) for _ in range(2)] for _ in range(2)
        )
        with cgutils.for_range_slice(builder, first, last, whole(2)) as (row, _):
            add_row(row, column, even)
            add_row(builder.add(row, whole(1)), column, odd if spare else even)
        with builder.if_then(builder.not_(builder.trunc(builder.sub(last, first), ir.IntType(1)))):
            add_row(last, column, even)
        left, right = map(builder.fadd, map(builder.load, even), map(builder.load, odd))
        right = builder.shuffle_vector(right, zeros, order([*reversed(range(WIDTH))]))
        builder.store(left, lanes_at(product, column), align=8)
        builder.store(right, lanes_at(product, builder.sub(size, end)), align=8)
    return context.get_dummy_value()
