"""Arrays of intervals, rounded outward. An end may be infinite, and is never NaN.

Source: Moore, Kearfott and Cloud, Introduction to Interval Analysis (2009).
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

# An operation errs by half of this at most, which leaves room for the error of the widening itself.
EPSILON = float(np.finfo(float).eps)
# NumPy and the C libraries state errors of up to 4 units in the last place.
LIBRARY_ERROR = 16 * EPSILON
# Covers underflow, and keeps clear of subnormal numbers, which are slow.
TINY = 1e-300
# A result that overflowed is at least this large.
_HUGE = 1e308


@dataclass(frozen=True, slots=True, eq=False)
class Interval:
    """The ends are numbers, or arrays that broadcast."""

    low: Any
    high: Any

    def __getitem__(self, index: Any) -> "Interval":
        return Interval(self.low[index], self.high[index])

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __add__(self, other: "Interval") -> "Interval":
        return outward(self.low + other.low, self.high + other.high, floor=0.0)  # a tiny sum is exact

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        a, b, c, d = (x * y for x in (self.low, self.high) for y in (other.low, other.high))
        # 0 × ∞ is NaN, which fmin and fmax pass over. All four are NaN only for 0 times the whole line.
        low, high = np.fmin(np.fmin(a, b), np.fmin(c, d)), np.fmax(np.fmax(a, b), np.fmax(c, d))
        if (lost := np.isnan(low)).any():
            low, high = np.where(lost, 0.0, low), np.where(lost, 0.0, high)
        return outward(low, high)

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.low, -self.high), 0.0), self.magnitude)

    def __and__(self, other: "Interval") -> "Interval":
        return Interval(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def __or__(self, other: "Interval") -> "Interval":
        return Interval(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    @property
    def magnitude(self) -> Any:
        return np.maximum(-self.low, self.high)

    @property
    def middle(self) -> Any:
        return self.low / 2 + self.high / 2

    @property
    def radius(self) -> Any:
        """A distance from `middle` that reaches both ends."""
        middle = self.middle
        return np.maximum(self.high - middle, middle - self.low) * (1 + 2 * EPSILON)

    def holds(self, number: Any) -> Any:
        return (self.low <= number) & (number <= self.high)

    def meets(self, other: "Interval") -> Any:
        return (self.low <= other.high) & (other.low <= self.high)

    def within(self, other: "Interval") -> Any:
        return (other.low <= self.low) & (self.high <= other.high)

    def reciprocal(self) -> "Interval":
        """Enclose 1/x for every x other than 0."""
        signed = (self.low >= 0) | (self.high <= 0)
        low = np.where(signed & (self.high != 0), np.divide(1.0, self.high), -np.inf)
        return outward(low, np.where(signed & (self.low != 0), np.divide(1.0, self.low), np.inf))


def point(number: Any) -> Interval:
    return Interval(number, number)


ZERO, ONE = point(np.float64(0)), point(np.float64(1))
WHOLE = Interval(np.float64(-np.inf), np.float64(np.inf))
NON_NEGATIVE = Interval(ZERO.low, WHOLE.high)
UNIT = Interval(-ONE.low, ONE.high)


def outward(low: Any, high: Any, error: float = EPSILON, floor: float = TINY) -> Interval:
    """Widen computed ends by a relative error and an absolute one."""
    low, high = np.minimum(low, _HUGE), np.maximum(high, -_HUGE)
    return Interval(low - (np.abs(low) * error + floor), high + (np.abs(high) * error + floor))


def around(middle: Any, radius: Any) -> Interval:
    return outward(middle - radius, middle + radius)


def fraction(number: Fraction) -> Interval:
    try:
        nearest = np.float64(float(number))
    except OverflowError:
        nearest = np.float64(math.inf if number > 0 else -math.inf)
    return point(nearest) if float(nearest) == number else outward(nearest, nearest)


def where(condition: Any, a: Interval, b: Interval) -> Interval:
    return Interval(np.where(condition, a.low, b.low), np.where(condition, a.high, b.high))


def joined(parts: list[Interval]) -> Interval:
    """Concatenate along the first axis."""
    return Interval(np.concatenate([p.low for p in parts]), np.concatenate([p.high for p in parts]))


def matrix_product(a: Interval, b: Interval) -> Interval:
    """Multiply stacks of matrices, in the midpoint and radius form of Rump (1999)."""
    (am, ar), (bm, br) = (a.middle, a.radius), (b.middle, b.radius)
    error = (am.shape[-1] + 4) * EPSILON
    radius = (np.abs(am) @ (br + error * np.abs(bm)) + ar @ (np.abs(bm) + br)) * (1 + error) + TINY
    middle = am @ bm
    return where(np.isfinite(middle + radius), around(middle, radius), WHOLE)
