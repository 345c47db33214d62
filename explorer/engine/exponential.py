"""The exponential function as plain instructions, which LLVM can vectorise, unlike a call of the C library.

Populations are integrated as logarithms, so this is most of the work in their fields. With x = k ln 2 + r and
|r| ≤ ln 2 / 2, exp x = 2ᵏ exp r, and Taylor's series to r¹³ gives exp r to within a unit in the last place.
"""

import math
from typing import Any

from llvmlite import ir

_DOUBLE, _BITS = ir.DoubleType(), ir.IntType(64)
_UNDERFLOW, _OVERFLOW = -746.0, 710.0
# The first part of ln 2 has so few digits that its product with k is exact.
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
# Adding this rounds to a whole number k, and leaves k plus twice the exponent's bias in the lowest bits.
_ROUNDER = 1.5 * 2**52 + 2 * 1023
_DEGREE = 13


def exponential(builder: ir.IRBuilder, x: Any) -> Any:
    """Emit exp x. It overflows to infinity, underflows gradually, and passes NaN on."""
    fused = builder.module.declare_intrinsic(
        "llvm.fmuladd", [_DOUBLE], ir.FunctionType(_DOUBLE, [_DOUBLE] * 3)
    )

    def times_plus(*numbers: Any) -> Any:
        return builder.call(fused, [_DOUBLE(n) if isinstance(n, float) else n for n in numbers])

    for beyond, bound in (("<", _DOUBLE(_UNDERFLOW)), (">", _DOUBLE(_OVERFLOW))):
        x = builder.select(builder.fcmp_ordered(beyond, x, bound), bound, x)
    rounded = times_plus(x, 1 / math.log(2), _ROUNDER)
    k = builder.fsub(rounded, _DOUBLE(_ROUNDER))
    r = times_plus(k, -_LN2_LOW, times_plus(k, -_LN2_HIGH, x))

    # Estrin's scheme sums the terms from r² on in pairs, so that few operations wait for one another.
    terms: list[Any] = [1 / math.factorial(n) for n in range(2, _DEGREE + 1)]
    power = r
    while len(terms) > 1:
        pairs = [times_plus(b, power, a) for a, b in zip(terms[::2], terms[1::2], strict=False)]
        terms, power = pairs + terms[2 * len(pairs) :], builder.fmul(power, power)
    result = builder.fadd(_DOUBLE(1), times_plus(builder.fmul(r, r), terms[0], r))

    # 2ᵏ is applied in two halves, each of which is a normal number.
    both = builder.bitcast(rounded, _BITS)
    half = builder.lshr(both, _BITS(1))
    for exponent in (half, builder.sub(both, half)):
        result = builder.fmul(result, builder.bitcast(builder.shl(exponent, _BITS(52)), _DOUBLE))
    return result
