"""Settles undecided boxes by algebra: multiple roots, corners, jumps, 0/0, a domain's edge, saturated tails.

The *pieces* of an equation are the factors of the numerators of its branches. It is zero only where one of
them is, and they are often regular where it is not.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import product
from operator import eq, le, lt
from typing import NamedTuple

import numpy as np
import sympy
from sympy import Expr

from explorer.engine.intervals.arithmetic import Interval, around, fraction, joined
from explorer.engine.intervals.elementary import real_power
from explorer.engine.intervals.krawczyk import krawczyk
from explorer.engine.intervals.subdivision import Subdivision
from explorer.engine.intervals.system import System
from explorer.models.language.algebra import is_small
from explorer.models.language.functions import AtMost, Equal, IfElse, Less, Size

# Bounds on the algebra: corners and jumps in an equation, systems of pieces, and exponents of exact numbers.
_MAX_SWITCHES, _MAX_SYSTEMS, _MAX_EXPONENT = 4, 32, 64
# Undecided boxes within this share of the window are one cluster. Only so many clusters are examined.
_CLUSTER, _MAX_CLUSTERS = 1e-4, 24
_COMPARISONS = {Less: lt, AtMost: le, Equal: eq}


class Settled(NamedTuple):
    """Exact `roots`, points where the equations are `undefined`, and the boxes that are still `undecided`."""

    roots: list[tuple[Expr, ...]]
    undefined: list[tuple[Expr, ...]]
    undecided: Interval


@np.errstate(all="ignore")
def settle(system: System, found: Subdivision, window: Interval, wanted: Callable[[], bool]) -> Settled:
    boxes, known = found.undecided, dict(system.exact)
    pieces = []
    for formula in system.equations + system.consequences if len(boxes.low) else ():
        if not wanted():
            return Settled([], [], boxes)
        pieces.append(_pieces(exact_value(formula, known)))
        over = system.over(boxes)
        boxes = boxes[~np.all([over.excludes([piece]) for piece in (sympy.S.One, *pieces[-1])], axis=0)]
    roots, undefined, left = [], [], []
    for _ in range(0 if found.exhausted else _MAX_CLUSTERS):
        if not len(boxes.low) or not wanted():
            break
        near = (np.abs(boxes.middle - boxes.middle[0]) <= _CLUSTER * window.radius).all(axis=1)
        hull = Interval(boxes.low[near].min(axis=0), boxes.high[near].max(axis=0))
        place = _only_candidate(system, pieces[: len(system.equations)], around(hull.middle, 2 * hull.radius))
        known = {**system.exact, **dict(zip(system.variables, place or (), strict=False))}
        rates = [exact_value(equation, known) for equation in system.equations] if place else []
        if place and all(rate == 0 for rate in rates):
            roots.append(place)
        elif place and sympy.nan in rates:
            undefined.append(place)
        elif not any(rate.is_Rational and rate != 0 for rate in rates):
            left.append(boxes[near])
        boxes = boxes[~near]
    return Settled(list(dict.fromkeys(roots)), undefined, joined([*left, boxes]))


def _only_candidate(system: System, pieces: list[tuple[Expr, ...]], box: Interval) -> tuple[Expr, ...] | None:
    """Return a simple point, if it is shown that no other in a box is a root.

    Every choice of one piece from each equation must be zero at that point, and one-to-one on the box.
    """
    over = system.over(box[None])
    live = [[piece for piece in some if not over.excludes([piece])[0]] for some in pieces]
    if math.prod(map(len, live)) > _MAX_SYSTEMS:
        return None
    ends = [(Fraction(low), Fraction(high)) for low, high in zip(box.low, box.high, strict=True)]
    for simplest in (_shortest_decimal, _simplest_fraction):
        place = tuple(sympy.Rational(simplest(low, high)) for low, high in ends)
        known = dict(zip(system.variables, place, strict=True))
        if all(exact_value(piece, known) == 0 for some in live for piece in some):
            return place if all(_is_one_to_one(system, chosen, box) for chosen in product(*live)) else None
    return None


def _is_one_to_one(system: System, equations: tuple[Expr, ...], box: Interval) -> bool:
    """A variable under a root is not negative, and its least power replaces it, whose slope is finite."""
    variables, low, high = list(system.variables), box.low.copy(), box.high.copy()
    for i, x in enumerate(system.variables):
        powers = [p.exp for e in equations for p in e.atoms(sympy.Pow) if p.base == x and p.exp.is_Rational]
        if low[i] <= 0 <= high[i] and any(p.q > 1 for p in powers) and min(powers) > 0:
            least, variables[i] = min(1, *powers), sympy.Dummy(positive=True)
            equations = tuple(e.xreplace({x: variables[i] ** (sympy.S.One / least)}) for e in equations)
            low[i], high[i] = 0.0, real_power(box[i], fraction(Fraction(least))).high
    equations = tuple(e.base if e.is_Pow and e.exp.is_positive else e for e in equations)
    verdict = krawczyk(System.of(equations, tuple(variables), {}), Interval(low, high)[None])
    (contraction,) = verdict.contraction
    # Any spectral radius below 1 would do. The margin is for its own error.
    return bool(np.isfinite(contraction).all() and np.abs(np.linalg.eigvals(contraction)).max() < 0.9)


def _shortest_decimal(low: Fraction, high: Fraction) -> Fraction:
    unit = Fraction(10) ** math.ceil(math.log10(max(-low, high)) + 1)
    while math.ceil(low / unit) * unit > high:
        unit /= 10
    return math.ceil(low / unit) * unit


def _simplest_fraction(low: Fraction, high: Fraction) -> Fraction:
    if low <= 0 <= high:
        return Fraction(0)
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / _simplest_fraction(1 / (high - whole), 1 / (low - whole))


def exact_value(formula: Expr, known: dict[Expr, Expr]) -> Expr:
    """Put in exact numbers, and decide the conditions that they settle. NaN stands for no value."""
    if formula.is_Atom:
        return known.get(formula, formula)
    if formula not in known:
        known[formula] = _combined(formula, [exact_value(part, known) for part in formula.args])
    return known[formula]


def _combined(formula: Expr, parts: list[Expr]) -> Expr:
    if isinstance(formula, IfElse) and parts[0].is_Rational:
        return parts[1] if parts[0] != 0 else parts[2]
    if type(formula) in _COMPARISONS and all(part.is_Rational for part in parts):
        return sympy.Integer(bool(_COMPARISONS[type(formula)](*parts)))
    if isinstance(formula, Size) and parts[0].is_Rational:
        return abs(parts[0])
    is_power = formula.is_Pow and parts[0].is_number and parts[0] not in (0, 1) and parts[1].is_Rational
    if is_power and max(abs(parts[1].p), parts[1].q) > _MAX_EXPONENT:
        return sympy.Dummy()  # too long to write out, and so unknown
    found = formula.func(*parts)
    return sympy.nan if found.has(sympy.zoo, sympy.oo, -sympy.oo, sympy.AccumBounds) else found


def _branches(formula: Expr, depth: int = _MAX_SWITCHES) -> Iterator[Expr]:
    switches = sorted(formula.atoms(*_COMPARISONS, Size), key=sympy.default_sort_key)
    if not switches or not depth:
        yield formula
        return
    switch = switches[0]
    for case in (
        (switch.args[0], -switch.args[0]) if isinstance(switch, Size) else (sympy.S.Zero, sympy.S.One)
    ):
        yield from _branches(exact_value(formula.xreplace({switch: case}), {}), depth - 1)


@lru_cache(maxsize=64)
def _pieces(formula: Expr) -> tuple[Expr, ...]:
    found: list[Expr] = []
    for branch in _branches(formula):
        # Each exponential, and the one within each tanh, becomes a positive unknown.
        plain, back = {}, {}
        for call in sorted(branch.atoms(sympy.tanh, sympy.exp), key=sympy.default_sort_key):
            name, is_exp = sympy.Dummy(positive=True), isinstance(call, sympy.exp)
            plain[call] = name if is_exp else 1 - 2 / (name + 1)
            back[name] = call if is_exp else sympy.exp(2 * call.args[0])
        found += [factor.xreplace(back) for factor in _factors(branch.xreplace(plain))]
    return tuple(dict.fromkeys(found))


def _factors(formula: Expr, may_split: bool = True) -> list[Expr]:
    """Return formulas of which one is zero wherever the given one is."""
    if formula.is_Add and may_split and is_small(formula):
        return _factors(sympy.factor(sympy.together(formula)), may_split=False)
    if formula.is_Mul:
        return [factor for part in formula.args for factor in _factors(part, may_split)]
    if formula.is_Pow and formula.exp.is_Rational:
        return _factors(formula.base, may_split) if formula.exp > 0 else []
    return [] if formula.is_Atom and formula.is_nonzero else [formula]
