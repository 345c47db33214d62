"""The range of a `Remainder`, such as (eᵘ − 1)/u: by its series near the centre, else in closed form."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from sympy import Expr, Symbol

from explorer.engine.intervals.arithmetic import UNIT, ZERO, Interval, outward, point, where
from explorer.models.language.remainders import REACH, Remainder, centre_of

U = Symbol("_u")
# Bounds the terms that the series leaves out, and its coefficients' rounding, as a share of the largest.
_TAIL = 1e-14


def remainder_range(
    kind: type[Remainder], u: Interval, enclose: Callable[[Expr, Interval], Interval]
) -> Interval:
    """Enclose a remainder of u. `enclose` does so for a formula in `U`."""
    node, centre = kind(U), float(centre_of(kind.function))
    near = Interval(centre - REACH, centre + REACH)
    offset = Interval(np.clip(u.low, near.low, near.high), np.clip(u.high, near.low, near.high)) - point(
        centre
    )
    series = reduce(lambda total, c: total * offset + outward(c, c), node.coefficients[::-1], ZERO)
    found = series + UNIT * point(_TAIL * max(map(abs, node.coefficients)))
    is_empty = ~u.meets(near)
    for side in (
        Interval(np.minimum(u.low, near.low), np.minimum(u.high, near.low)),
        Interval(np.maximum(u.low, near.high), np.maximum(u.high, near.high)),
    ):
        is_reached, closed = side.meets(u), enclose(node.closed_form, side)
        found = where(is_reached, where(is_empty, closed, found | closed), found)
        is_empty = is_empty & ~is_reached
    return found
