"""Splits a step of a branch until no piece can hide a pair of crossings.

A growth rate that dips through zero and back within a step has the same sign at both ends, but it bows. A
piece is split while the bow of any rate is large beside both its distance from zero and its rise. The same
test on a sample's `features` finds a bump of the equations that is narrower than the step.
"""

import numpy as np

from explorer.analysis.bifurcations.arclength import Curves, LeftTheCurve
from explorer.analysis.bifurcations.samples import Sample
from explorer.models.numbers import Array

_SAFETY = 4  # a bow may be this many times its estimate
_MAX_DEPTH = 22
_MAX_SAMPLES = 400  # in one step
# A middle that strays from a piece this long shows that the step has passed over a turn of the curve.
_LONG = 6
_SLIGHT = 1e-6  # a bow of such an argument that changes nothing, and may be rounding error
_TRANSITION = 2  # tanh and its like do most of their changing while their argument changes by this much


class Subdivision:
    """The `samples` along a step, its ends included. It is `exhausted` if some piece is still in doubt."""

    def __init__(self, curves: Curves, before: Sample | None, start: Sample, end: Sample) -> None:
        self._curves = curves
        self.samples, self.exhausted = [start], False
        self._split(start, end, self._bow(before, start, end), 0)

    def _bow(self, before: Sample | None, start: Sample, end: Sample) -> Array:
        """Estimate how far the middle of a step is from its chord, by the parabola through three samples."""
        a, b = _watched(start), _watched(end)
        if before is None:
            return np.full(len(a), np.inf)
        scale = self._curves.region.scale(start.y)
        back, ahead = np.linalg.norm([(start.y - before.y) / scale, (end.y - start.y) / scale], axis=1)
        return np.abs((b - a) / ahead - (a - _watched(before)) / back) * ahead**2 / (4 * (back + ahead))

    def _split(self, start: Sample, end: Sample, bow: Array, depth: int) -> None:
        middle = self._middle(start, end, bow, depth)
        # A rate that only touches zero crosses nothing.
        if middle is None or middle.neutral > max(start.neutral, end.neutral):
            self.samples.append(end)
            return
        measured = np.abs(_watched(middle) - (_watched(start) + _watched(end)) / 2)
        # Halving quarters a parabola's bow. The estimate is kept in part, as a cubic can measure 0 by chance.
        bow = np.maximum(measured / 4, np.where(bow < np.inf, bow / 8, 0))
        self._split(start, middle, bow, depth + 1)
        self._split(middle, end, bow, depth + 1)

    def _middle(self, start: Sample, end: Sample, bow: Array, depth: int) -> Sample | None:
        """Return the middle of a piece, if the piece is in doubt."""
        a, b, n = _watched(start), _watched(end), len(start.growth)
        clearance, rise = np.minimum(np.abs(a), np.abs(b)) * (a * b > 0), np.abs(b - a)
        doubtful = _SAFETY * bow > np.maximum(clearance, rise / 4)
        doubtful &= (a != 0) | (b != 0) | (depth < _LONG // 2)  # or a neutral rate would be split for ever
        arguments = slice(n, n + self._curves.arguments)
        doubtful[arguments] &= bow[arguments] > _SLIGHT
        doubtful[arguments] |= (rise > np.maximum(clearance, _TRANSITION))[arguments]
        if depth == _MAX_DEPTH or not doubtful.any():
            return None
        if len(self.samples) > _MAX_SAMPLES:
            self.exhausted = True
            return None
        middle = self._curves.middle(start.y, end.y)
        if middle is None and depth < _LONG and doubtful[arguments].any():
            raise LeftTheCurve
        return middle


def _watched(sample: Sample) -> Array:
    return np.concatenate([sample.growth, sample.features])
