"""The record of an orbit: one row for each step, holding the polynomial that interpolates it.

A row is [t, h, reach, c0, c1, …, c7], where each c has an entry for each variable. For θ from 0 to `reach`,
which is 1 unless an event cut the step short,

    u(t + θh) = c0 + θ (c1 + (1 − θ) (c2 + θ (c3 + (1 − θ) (c4 + …))))
"""

from explorer.engine.compiler.kernel import subroutine
from explorer.models.numbers import Array

START, LENGTH, REACH, HEAD = 0, 1, 2, 3
TERMS = 8


def row_width(variables: int) -> int:
    return HEAD + TERMS * variables


@subroutine
def interpolate(row: Array, theta: float, out: Array) -> None:
    """Write the state at a fraction θ of a step into `out`."""
    n = len(out)
    for i in range(n):
        value = 0.0
        for term in range(TERMS - 1, 0, -1):
            value = (value + row[HEAD + term * n + i]) * (theta if term % 2 else 1.0 - theta)
        out[i] = value + row[HEAD + i]


@subroutine
def slope_at(row: Array, theta: float, i: int, n: int) -> float:
    """Return the derivative by θ of variable i, out of n."""
    value = slope = 0.0
    for term in range(TERMS - 1, 0, -1):
        value += row[HEAD + term * n + i]
        factor, sign = (theta, 1.0) if term % 2 else (1.0 - theta, -1.0)
        value, slope = value * factor, slope * factor + sign * value
    return slope
