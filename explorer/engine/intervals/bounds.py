"""`Bounds`: what is known of a formula over boxes, and how each operation carries it forward."""

from collections.abc import Sequence
from functools import reduce
from operator import add, or_
from typing import Any, NamedTuple

import numpy as np

from explorer.engine.intervals import elementary
from explorer.engine.intervals.arithmetic import (
    EPSILON,
    LIBRARY_ERROR,
    NON_NEGATIVE,
    ONE,
    UNIT,
    WHOLE,
    ZERO,
    Interval,
    point,
    where,
)
from explorer.engine.intervals.elementary import Function, real_power, whole_power


class Bounds(NamedTuple):
    """`value` (boxes,) encloses the values that a formula takes where it is defined.

    `gradient` (variables, boxes) encloses its gradient, on both sides of a corner. It is None for a constant,
    and means nothing in a box that is `rough`, where the formula may jump or be undefined. In a box that is
    `void` it is nowhere defined. No value is smaller in size than `gap`, which tells more than `value` does
    around a pole.
    """

    value: Interval
    gradient: Interval | None = None
    rough: Any = np.False_
    void: Any = np.False_
    gap: Any = None

    @property
    def least(self) -> Any:
        """A lower bound on the size of the values."""
        least = abs(self.value).low
        return least if self.gap is None else np.maximum(least, self.gap)

    @property
    def is_never_zero(self) -> Any:
        return self.void | (self.least > 0)


UNKNOWN = Bounds(WHOLE, None, np.True_)


def _below(bound: Any) -> Any:
    """Lower a computed bound on a size by more than its error."""
    return np.where(bound > 1e-290, np.minimum(bound, 1e300) * (1 - LIBRARY_ERROR), 0.0)


def chained(value: Interval, parts: Sequence[Bounds], slopes: Sequence[Any], rough: Any = False) -> Bounds:
    """Apply the chain rule. Each slope is a function that encloses the derivative by one of the parts."""
    terms = [s() * p.gradient for p, s in zip(parts, slopes, strict=True) if p.gradient is not None]
    rough, void = reduce(or_, (p.rough for p in parts), rough), reduce(or_, (p.void for p in parts))
    return Bounds(value, reduce(add, terms) if terms else None, rough, void)


def total(a: Bounds, b: Bounds) -> Bounds:
    gradients = [p.gradient for p in (a, b) if p.gradient is not None]
    gap = None
    if a.gap is not None or b.gap is not None:
        gap = _below(np.maximum(a.least - b.value.magnitude, b.least - a.value.magnitude))
    gradient = reduce(add, gradients) if gradients else None
    return Bounds(a.value + b.value, gradient, a.rough | b.rough, a.void | b.void, gap)


def product(a: Bounds, b: Bounds) -> Bounds:
    found = chained(a.value * b.value, (a, b), (lambda: b.value, lambda: a.value))
    return found if a.gap is None and b.gap is None else found._replace(gap=_below(a.least * b.least))


def reciprocal(u: Bounds) -> Bounds:
    value = u.value.reciprocal()
    if u.gap is not None:
        value &= UNIT * point(np.divide(1 + 2 * EPSILON, np.abs(u.gap)))
    pole = u.value.holds(0)
    found = chained(value, (u,), (lambda: -whole_power(value, 2),), pole)
    return found._replace(gap=_below(np.divide(1.0, u.value.magnitude))) if np.any(pole) else found


def integer_power(u: Bounds, n: int) -> Bounds:
    if n < 0:
        return integer_power(reciprocal(u), -n)
    if n < 2:
        return u if n else Bounds(ONE)
    found = chained(whole_power(u.value, n), (u,), (lambda: point(float(n)) * whole_power(u.value, n - 1),))
    if u.gap is None:
        return found
    gap = _below(u.least ** float(n))
    return found._replace(gap=gap, value=found.value if n % 2 else found.value & Interval(gap, np.inf))


def power(u: Bounds, p: Bounds) -> Bounds:
    """Raise to any power. A negative base has a value only for a whole exponent."""
    value = real_power(u.value, p.value)
    slopes = (
        lambda: p.value * real_power(u.value, p.value - ONE),
        lambda: value * elementary.log(abs(u.value)),
    )
    found = chained(value, (u, p), slopes, (u.value.low < 0) | ((u.value.low == 0) & (p.value.low <= 0)))
    signed = (u.value.low < 0) & (np.floor(p.value.high) >= p.value.low)
    void = found.void | ((u.value.high < 0) & ~signed)
    return found._replace(value=where(signed, WHOLE, value), void=void)


def applied(function: Function, u: Bounds) -> Bounds:
    ends = function.domain.low, function.domain.high
    inner = Interval(np.clip(u.value.low, *ends), np.clip(u.value.high, *ends))
    if function.domain.low >= 0:
        inner = Interval(np.minimum(np.maximum(inner.low, u.least), inner.high), inner.high)
    rough = ~u.value.within(function.domain)
    found = chained(function.value(inner), (u,), (lambda: function.slope(inner),), rough)
    return found._replace(void=found.void | ~u.value.meets(function.domain))


def size(u: Bounds) -> Bounds:
    sign = Interval(np.where(u.value.low > 0, 1.0, -1.0), np.where(u.value.high < 0, -1.0, 1.0))
    return chained(Interval(u.least, u.value.magnitude), (u,), (lambda: sign,))


def norm(parts: Sequence[Bounds]) -> Bounds:
    """Enclose the root of a sum of squares, whose slopes stay within ±1 where the root's own is infinite."""
    squares = reduce(add, (whole_power(p.value, 2) for p in parts))
    value = real_power(squares & NON_NEGATIVE, point(0.5))
    slopes = [lambda p=p: where(value.low > 0, p.value * value.reciprocal(), UNIT) & UNIT for p in parts]
    return chained(value, parts, slopes)


def angle(y: Bounds, x: Bounds) -> Bounds:
    value, cut = elementary.angle(y.value, x.value)
    weight = (whole_power(x.value, 2) + whole_power(y.value, 2)).reciprocal()
    return chained(value, (y, x), (lambda: x.value * weight, lambda: -y.value * weight), cut)


def floor(u: Bounds) -> Bounds:
    value = Interval(np.floor(u.value.low), np.floor(u.value.high))
    return Bounds(value, None, u.rough | (value.low != value.high), u.void)


def condition(holds: Any, fails: Any) -> Bounds:
    """Enclose a condition, given the boxes throughout which it holds, and those where it fails."""
    return Bounds(Interval(np.where(holds, 1.0, 0.0), np.where(fails, 0.0, 1.0)), None, ~(holds | fails))


def truth(u: Bounds) -> tuple[Any, Any]:
    """Return the boxes in which a formula is true, and those in which it is false. NaN is false."""
    holds = ~u.rough & (u.least > 0)
    return holds, ~holds & (u.void | (u.value.magnitude == 0))


def choice(test: Bounds, a: Bounds, b: Bounds, continuous: Any) -> Bounds:
    """Enclose a where the test holds and b elsewhere. `continuous` says that they agree where it changes."""
    holds, fails = truth(test)

    def either(first: Interval, second: Interval) -> Interval:
        return where(holds, first, where(fails, second, first | second))

    flat = a.gradient is None and b.gradient is None
    return Bounds(
        either(a.value, b.value),
        None if flat else either(a.gradient or ZERO, b.gradient or ZERO),
        (a.rough & ~fails) | (b.rough & ~holds) | ~(holds | fails | continuous),
        (a.void | fails) & (b.void | holds),
    )
