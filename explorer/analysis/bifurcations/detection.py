"""Locates and classifies the changes of stability along a branch of equilibria.

A change in the number of unstable directions is bisected, and then named by the eigenvalue that crossed.
Unlike the sign of a determinant, that number also shows two eigenvalues crossing together, and takes no
notice of a neutral saddle.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from explorer.analysis.bifurcations.arclength import Curves, Sample
from explorer.analysis.bifurcations.criticality import Criticality, criticality
from explorer.models.numbers import Array

Type: TypeAlias = Literal["fold", "branch-point", "hopf", "flip", "neimark-sacker"]

# After this many halvings a chord is as good as its curve, and safer: Newton's method is singular at a
# branch point.
_ON_THE_CURVE = 13
_HALVINGS = 44


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """An eigenvalue's crossing. A fold and a branch point have no `criticality`.

    `changes_stability` is false where the equilibrium is unstable on both sides, in some other direction.
    """

    type: Type
    value: float
    state: Array
    criticality: Criticality | None
    changes_stability: bool


class LeftTheCurve(Exception):
    """The two ends of a step turn out not to be on one curve."""


def changes(curves: Curves, start: Sample, end: Sample) -> list[tuple[Sample, Bifurcation | None]]:
    """Return the points of a step at which the stability changes. A pole or a corner is no bifurcation."""
    found = []
    for before, after in _brackets(curves, start, end, 0):
        less_unstable, more_unstable = sorted((before, after), key=lambda sample: sample.unstable)
        k = less_unstable.unstable
        jumps = more_unstable.growth[k] - less_unstable.growth[k] > 1e-3 * max(
            abs(start.growth[k]), abs(end.growth[k])
        )
        genuine = not jumps and not curves.is_singular(more_unstable.y)
        found.append((less_unstable, _classified(curves, start, end, more_unstable, k) if genuine else None))
    return found


def _signature(at: Sample) -> tuple[int, int]:
    """A fold and a flip may cancel in the count, so a map's multipliers below −1 are counted apart."""
    return at.unstable, int(np.count_nonzero(at.eigenvalues[: at.unstable].real < -1)) % 2


def _brackets(curves: Curves, a: Sample, b: Sample, depth: int) -> list[tuple[Sample, Sample]]:
    if _signature(a) == _signature(b):
        return []
    halfway = (a.y + b.y) / 2
    if depth < _ON_THE_CURVE:
        middle, scale = curves.between(a.y, b.y, 0.5), curves.scale(a.y)
        if not middle or np.abs((middle.y - halfway) / scale).max() > np.abs((b.y - a.y) / scale).max() / 8:
            raise LeftTheCurve
    elif depth == _HALVINGS or not (middle := curves.sample(halfway)):
        return [(a, b)] * (a.unstable != b.unstable)
    # Rounding can make the count flicker. Beyond the curve's resolution, the first change stands for all.
    first = _brackets(curves, a, middle, depth + 1)
    return first if first and depth >= _ON_THE_CURVE else first + _brackets(curves, middle, b, depth + 1)


def _classified(curves: Curves, start: Sample, end: Sample, at: Sample, k: int) -> Bifurcation:
    eigenvalue, is_map = complex(at.eigenvalues[k]), curves.chart.kind == "map"
    y = np.where(np.abs(at.y) < 1e-7 * curves.scale(at.y), 0.0, at.y)
    value, state = float(y[-1]), y[:-1]
    kind: Type
    if abs(eigenvalue.imag) > 1e-9 * np.abs([start.eigenvalues, end.eigenvalues]).max():
        kind = "neimark-sacker" if is_map else "hopf"
    elif is_map and eigenvalue.real < -1:
        kind = "flip"
    else:
        kind = "fold" if _turns_back(curves, at.y, end.y - start.y) else "branch-point"
        return Bifurcation(kind, value, state, None, k == 0)
    sizes = (curves.high - curves.low)[:-1]
    onset = criticality(curves.chart, curves.values(y), state, eigenvalue, sizes)
    return Bifurcation(kind, value, state, onset, k == 0)


def _turns_back(curves: Curves, y: Array, chord: Array) -> bool:
    """Say whether the parameter is at an extreme."""
    sides = [curves.between(y, y + chord, share) for share in (-0.05, 0.05)]
    return bool(np.prod([side.y[-1] - y[-1] if side else 0 for side in sides]) > 0)
