"""A vector times a small banded matrix that reads the same when turned by half a circle.

Only the left half is stored, flat, in panels of WIDTH columns. Each panel also serves for its
mirror image, and their sums stay in the processor's registers, which numba cannot arrange for a
plain loop.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from volkit.numerics.compile import compact, compiled

WIDTH = 32


@compiled
def pack(matrix: np.ndarray, transposed: bool) -> np.ndarray:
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


@njit(inline="always")
def multiply(vector: np.ndarray, panels: np.ndarray, reach: int, product: np.ndarray) -> None:
    """Elements further than `reach` from the diagonal must be zero. `product` is as long as
    `vector`, and at least WIDTH."""
    size = len(vector)
    for column in range(0, (size + 1) // 2, WIDTH):
        first, stop = max(column - reach, 0), min(column + WIDTH + reach, size)
        _panel(vector, panels, product, (size, column, first, stop))


@intrinsic
def _panel(typing_context: Any, vector: Any, panels: Any, product: Any, place: Any) -> Any:
    """Fills WIDTH elements of the product from `column` on, and their mirror image."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        weights, entries, sums = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:3], values[:3], strict=True)
        )
        size, column, first, stop = cgutils.unpack_tuple(builder, values[3])
        whole, lane, lanes = size.type, ir.IntType(32), ir.VectorType(ir.DoubleType(), WIDTH)
        zeros, orders = ir.Constant(lanes, None), ir.VectorType(lane, WIDTH)

        def lanes_at(array: Any, index: Any) -> Any:
            return builder.bitcast(builder.gep(array, [index]), lanes.as_pointer())

        totals = [cgutils.alloca_once_value(builder, zeros) for _ in range(2)]
        with cgutils.for_range(builder, stop, first) as loop:
            index = builder.add(builder.mul(column, size), builder.mul(loop.index, whole(WIDTH)))
            row = builder.load(lanes_at(entries, index), align=8)
            mirror = builder.sub(builder.sub(size, whole(1)), loop.index)
            for total, day in zip(totals, (loop.index, mirror), strict=True):
                weight = builder.load(builder.gep(weights, [day]))
                weight = builder.insert_element(zeros, weight, lane(0))
                term = builder.fmul(builder.shuffle_vector(weight, zeros, orders(None)), row)
                builder.store(builder.fadd(builder.load(total), term), total)
        left, right = map(builder.load, totals)
        right = builder.shuffle_vector(right, zeros, orders([*reversed(range(WIDTH))]))
        # A product shorter than a panel is all in the left one, which is stored last.
        end = builder.sub(builder.sub(size, column), whole(WIDTH))
        end = builder.select(builder.icmp_signed("<", end, whole(0)), whole(0), end)
        builder.store(right, lanes_at(sums, end), align=8)
        builder.store(left, lanes_at(sums, column), align=8)
        return context.get_dummy_value()

    if any(each.layout != "C" or each.dtype != types.float64 for each in (vector, panels, product)):
        return None
    return types.none(vector, panels, product, types.UniTuple(types.intp, 4)), generate
