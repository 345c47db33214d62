"""The exponential function as plain instructions, which LLVM can vectorise, unlike a call of the C library.

Populations are integrated as logarithms, so this is most of the work in their fields. With x = k ln 2 + r and
|r| ≤ ln 2 / 2, exp x = 2ᵏ exp r, and a polynomial of degree 11 gives exp r to a unit in the last place.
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
# The coefficients from r² on that minimise the greatest relative error, which is then 4e-18.
_TERMS = (
    0.5000000000000011,
    0.16666666666666433,
    0.041666666666527,
    0.008333333333482037,
    0.0013888888944331667,
    0.00019841269532828973,
    2.4801492461530077e-05,
    2.755756337112658e-06,
    2.763045256627285e-07,
    2.5007230278901196e-08,
)


def exponential(builder: ir.IRBuilder, x: Any) -> Any:
    """Emit exp x. It overflows to infinity, underflows gradually, and passes NaN on."""
    fused = builder.module.declare_intrinsic(
        "llvm.fmuladd", [_DOUBLE], ir.FunctionType(_DOUBLE, [_DOUBLE] * 3)
    )

    def multiply_add(*numbers: Any) -> Any:
        return builder.call(fused, [_DOUBLE(n) if isinstance(n, float) else n for n in numbers])

    for beyond, bound in (("<", _DOUBLE(_UNDERFLOW)), (">", _DOUBLE(_OVERFLOW))):
        x = builder.select(builder.fcmp_ordered(beyond, x, bound), bound, x)
    rounded = multiply_add(x, 1 / math.log(2), _ROUNDER)
    k = builder.fsub(rounded, _DOUBLE(_ROUNDER))
    exact, rest = multiply_add(k, -_LN2_HIGH, x), builder.fmul(k, _DOUBLE(-_LN2_LOW))
    r = builder.fadd(exact, rest)

    # The even and the odd terms are summed side by side, so that fewer operations wait for one another.
    square, (even, odd) = builder.fmul(r, r), _TERMS[-2:]
    for n in range(len(_TERMS) - 4, -1, -2):
        even, odd = multiply_add(even, square, _TERMS[n]), multiply_add(odd, square, _TERMS[n + 1])
    excess = builder.fadd(exact, multiply_add(square, multiply_add(odd, r, even), rest))

    # 2ᵏ is applied in two halves, each of which is a normal number.
    both = builder.bitcast(rounded, _BITS)
    half = builder.lshr(both, _BITS(1))
    first, second = (
        builder.bitcast(builder.shl(exponent, _BITS(52)), _DOUBLE)
        for exponent in (half, builder.sub(both, half))
    )
    return builder.fmul(multiply_add(excess, first, first), second)
