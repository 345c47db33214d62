"""The weighted sums of a step's slopes, written out term by term with the tableau's weights as constants.

They are emitted as instructions, because a loop over the weights costs several times the arithmetic. The
newest slope is added last, so that the rest of a sum need not wait for the field.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from explorer.engine.compiler.simd import DOUBLES, SIMD_WIDTH, VECTOR, place, vector_call
from explorer.engine.flows.tableau import A, D, E
from explorer.models.numbers import Array

_INDEX = ir.IntType(64)


def _sum(builder: ir.IRBuilder, weights: Array, slopes: Any, q: Any) -> Any:
    stride, total = builder.extract_value(slopes.shape, 1), None
    for stage in np.flatnonzero(weights).tolist():
        at = builder.add(builder.mul(stride, _INDEX(stage)), q)
        term = (
            VECTOR([float(weights[stage])] * SIMD_WIDTH),
            builder.load(place(builder, slopes.data, at), align=8),
        )
        total = builder.fmul(*term) if total is None else vector_call(builder, "fmuladd", *term, total)
    return total


def _for_row(builder: ir.IRBuilder, table: Array, row: Any, emit: Callable[[Array], None]) -> None:
    """Emit code for each row of a table that has weights, and a jump to that of one row."""
    done = builder.append_basic_block()
    switch = builder.switch(row, done)
    for index in np.flatnonzero(table.any(axis=1)).tolist():
        case = builder.append_basic_block()
        switch.add_case(_INDEX(index), case)
        builder.position_at_end(case)
        emit(table[index])
        builder.branch(done)
    builder.position_at_end(done)


def _summing(table: Array) -> Any:
    @intrinsic
    def weighted(_typing: Any, row: Any, slopes: Any, q: Any) -> Any:
        """Return the SIMD vector at q of the slopes' sum with the weights of a row."""

        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            array = context.make_array(signature.args[1])(context, builder, arguments[1])
            total = cgutils.alloca_once(builder, VECTOR)
            _for_row(
                builder,
                table,
                arguments[0],
                lambda w: builder.store(_sum(builder, w, array, arguments[2]), total),
            )
            return builder.load(total)

        return DOUBLES(numba.intp, slopes, numba.intp), lower

    return weighted


error_sum, dense_sum = _summing(E), _summing(D)


@intrinsic
def stage_states(_typing: Any, stage: Any, count: Any, h: Any, u: Any, slopes: Any, out: Any) -> Any:
    """Write u + h Σ A[stage, j] slopes[j] for the SIMD vectors that hold the first `count` lanes.

    A single lane has its variables side by side, and must have its h four times over.
    """

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        h, u, slopes, out = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args[2:], arguments[2:], strict=True)
        )
        alone = builder.icmp_signed("==", h.nitems, _INDEX(1))
        stride = builder.select(alone, _INDEX(SIMD_WIDTH), h.nitems)

        def emit(weights: Array) -> None:
            with (
                cgutils.for_range_slice(builder, _INDEX(0), u.nitems, stride) as (first, _),
                cgutils.for_range_slice(builder, _INDEX(0), arguments[1], _INDEX(SIMD_WIDTH)) as (lane, _),
            ):
                q = builder.add(first, lane)
                length, start = (
                    builder.load(place(builder, *at), align=8) for at in ((h.data, lane), (u.data, q))
                )
                state = vector_call(builder, "fmuladd", length, _sum(builder, weights, slopes, q), start)
                builder.store(state, place(builder, out.data, q), align=8)

        _for_row(builder, A, arguments[0], emit)
        return context.get_dummy_value()

    return numba.void(numba.intp, numba.intp, h, u, slopes, out), lower
