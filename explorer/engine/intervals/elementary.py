"""The ranges of the elementary functions, and of their derivatives, over intervals."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from explorer.engine.intervals.arithmetic import (
    LIBRARY_ERROR,
    NON_NEGATIVE,
    ONE,
    UNIT,
    WHOLE,
    Interval,
    outward,
    point,
    where,
)

PI = outward(np.float64(math.pi), np.float64(math.pi))
_HALF = point(np.float64(0.5))


def _at_ends(function: Callable[[Any], Any], u: Interval) -> Interval:
    a, b = function(u.low), function(u.high)
    return outward(np.minimum(a, b), np.maximum(a, b), LIBRARY_ERROR)


def _monotonic(function: Callable[[Any], Any], limits: Interval = WHOLE) -> Callable[[Interval], Interval]:
    return lambda u: _at_ends(function, u) & limits


def whole_power(u: Interval, exponent: int) -> Interval:
    """Enclose uⁿ for n ≥ 0."""
    if exponent < 2:
        return u if exponent else ONE
    size = _at_ends(lambda x: np.abs(x) ** float(exponent), abs(u)) & NON_NEGATIVE
    if exponent % 2 == 0:
        return size
    return _at_ends(lambda x: np.copysign(np.abs(x) ** float(exponent), x), u)


def real_power(u: Interval, exponent: Interval) -> Interval:
    """Enclose uᵖ for the u that are not negative. It is monotonic in each argument."""
    base = Interval(np.abs(np.maximum(u.low, 0.0)), np.abs(np.maximum(u.high, 0.0)))
    first, second = (_at_ends(lambda x, p=p: np.power(x, p), base) for p in (exponent.low, exponent.high))  # type: ignore[misc]
    return (first | second) & NON_NEGATIVE


def _may_hold(u: Interval, phase: float, period: float) -> Any:
    """Say whether an interval may hold (phase + k period) π for a whole k."""
    turns = (u * PI.reciprocal() - point(phase)) * point(1 / period)
    return np.floor(turns.high) >= turns.low


def _wave(function: Callable[[Any], Any], crest: float, u: Interval) -> Interval:
    ends = _at_ends(function, u)
    low = np.where(_may_hold(u, crest + 1, 2), -1.0, ends.low)
    return Interval(low, np.where(_may_hold(u, crest, 2), 1.0, ends.high)) & UNIT


def sin(u: Interval) -> Interval:
    return _wave(np.sin, 0.5, u)


def cos(u: Interval) -> Interval:
    return _wave(np.cos, 0.0, u)


def cosh(u: Interval) -> Interval:
    return _at_ends(np.cosh, abs(u))


def _square(u: Interval) -> Interval:
    return whole_power(u, 2)


def _inverse_root(u: Interval) -> Interval:
    return real_power(u, -_HALF)


exp, sinh, log = _monotonic(np.exp, NON_NEGATIVE), _monotonic(np.sinh), _monotonic(np.log)


def angle(y: Interval, x: Interval) -> tuple[Interval, Any]:
    """Enclose the polar angle, and say where a box meets the cut, across which it jumps."""
    cut = y.holds(0) & (x.low <= 0)
    bottom, top = (_at_ends(lambda u, v=v: np.arctan2(v, u), x) for v in (y.low, y.high))  # type: ignore[misc]
    return where(cut, -PI | PI, bottom | top), cut


class Function(NamedTuple):
    """Enclosures of a function and of its derivative, for an argument within `domain`."""

    value: Callable[[Interval], Interval]
    slope: Callable[[Interval], Interval]
    domain: Interval = WHOLE


FUNCTIONS = {
    "exp": Function(exp, exp),
    "log": Function(log, Interval.reciprocal, NON_NEGATIVE),
    "sin": Function(sin, cos),
    "cos": Function(cos, lambda u: -sin(u)),
    "sinh": Function(sinh, cosh),
    "cosh": Function(cosh, sinh),
    "tanh": Function(_monotonic(np.tanh, UNIT), lambda u: _square(cosh(u).reciprocal())),
    "erf": Function(
        _monotonic(np.vectorize(math.erf, otypes=[float]), UNIT),
        lambda u: exp(-_square(u)) * _inverse_root(PI) * point(2.0),
    ),
    "asin": Function(_monotonic(np.arcsin), lambda u: _inverse_root(ONE - _square(u)), UNIT),
    "acos": Function(_monotonic(np.arccos), lambda u: -_inverse_root(ONE - _square(u)), UNIT),
    "atan": Function(_monotonic(np.arctan), lambda u: (ONE + _square(u)).reciprocal()),
    "asinh": Function(_monotonic(np.arcsinh), lambda u: _inverse_root(ONE + _square(u))),
    "acosh": Function(
        _monotonic(np.arccosh), lambda u: _inverse_root(_square(u) - ONE), Interval(ONE.low, WHOLE.high)
    ),
    "atanh": Function(_monotonic(np.arctanh), lambda u: (ONE - _square(u)).reciprocal(), UNIT),
}
