"""Decides whether two runs of an orbit diagram show the same attractor.

Each run is the set of its pairs (point, next point), which tells a closed curve from a fixed point inside
it. Two runs are apart only if each has points that the other never comes near. So a cycle is not apart
from the chaos that it lies in, nor a band from the wider one that it bursts into. Whole turns do not count.
"""

from typing import NamedTuple

import numpy as np

from explorer.analysis.long_run.diagram_runs import TREMBLE, Runs, less_turns
from explorer.models.numbers import Array

_PROBES = 16  # of a run's last pairs are sought in the other run
_MOST_PAIRS = 2000
_PARTS = 6  # Chance puts the extremes of so many parts of a run in order only once in 360 times.
# A run may still go this many times as far as its present pace would take it in the whole time. Twice is
# enough for the slowest usual approach, as 1/√t at a bifurcation.
_FURTHER = 4


class _Shape(NamedTuple):
    pairs: Array  # as complex numbers
    grain: float  # how far the last pairs are from the first half of their own run


class Likeness:
    """Compares runs that have points. A difference below the `tolerance` is not seen."""

    def __init__(self, runs: Runs, tolerance: float) -> None:
        self._runs, self._tolerance = runs, tolerance
        self._tremble = TREMBLE * runs.plan.chart.widths(runs.plan.values)[runs.plan.recorded]
        self._period = runs.plan.periods[runs.plan.recorded]
        self._shapes: dict[int, _Shape] = {}
        self._extents: dict[int, tuple[float, float]] = {}
        self._drifts: dict[int, float] = {}
        self._gaps: dict[tuple[int, int], float] = {}

    def are_apart(self, a: int, b: int, leniency: float = 1) -> bool:
        return self._gap(a, b) > leniency * self._tolerance

    def are_distinct_attractors(self, a: int, b: int) -> bool:
        """Say whether two runs are further apart than either can still move."""
        return self._gap(a, b) > self._tolerance + self.drift(a) + self.drift(b)

    def coincide(self, a: int, b: int) -> bool:
        """Say whether each of two runs stays near the other, which is more than not being apart."""
        return max(self._excesses(a, b)) <= self._tolerance + self.drift(a) + self.drift(b)

    def is_leaving(self, run: int) -> bool:
        """Say whether a run moves ever faster, as one does that lingers by something unstable."""
        return self.drift(run) == np.inf

    def drift(self, run: int) -> float:
        """Return how much further a run's points may still move."""
        if run not in self._drifts:
            self._drifts[run] = _FURTHER * self._pace(run)
        return self._drifts[run]

    def forget(self, run: int) -> None:
        self._shapes.pop(run, None)

    def _pace(self, run: int) -> float:
        plan, points = self._runs.plan, self._runs.points[run]
        if len(points) < 2:
            return float(self._runs.creep[run])
        count = min(_PARTS, len(points))
        parts, pace = points[len(points) % count :].reshape(count, -1), 0.0
        for extremes in parts.min(axis=1), parts.max(axis=1):
            steps, change = np.diff(extremes), abs(extremes[-1] - extremes[0])
            if change > self._tremble and ((steps > 0).all() or (steps < 0).all()):
                first, last = np.abs(steps[[0, -1]])
                # What is left of a geometric series, which is large if the steps barely shrink.
                left = change * last / (first - last) if first > last else np.inf if count > 2 else 0
                pace = max(pace, left, change * plan.until / (plan.until - plan.transient))
        return pace

    def _gap(self, a: int, b: int) -> float:
        if (key := (min(a, b), max(a, b))) not in self._gaps:
            (low, high), (least, most) = self._extent(a), self._extent(b)
            gap = max(abs(low - least), abs(high - most))
            if gap > self._tolerance:
                gap = min(self._excesses(a, b))
            self._gaps[key] = gap
        return self._gaps[key]

    def _excesses(self, a: int, b: int) -> list[float]:
        """Return how far each run strays from the other, beyond what their sampling explains."""
        one, other = self._shape(a), self._shape(b)
        grain = 2 * (one.grain + other.grain)
        return [self._distance(x.pairs, y.pairs) - grain for x, y in ((one, other), (other, one))]

    def _extent(self, run: int) -> tuple[float, float]:
        if run not in self._extents:
            points = self._runs.points[run]
            self._extents[run] = float(points.min()), float(points.max())
        return self._extents[run]

    def _shape(self, run: int) -> _Shape:
        if run not in self._shapes:
            points = self._runs.points[run][-_MOST_PAIRS:]
            pairs = points[:-1] + 1j * points[1:] if len(points) > 1 else points * (1 + 1j)
            half = (len(pairs) + 1) // 2
            self._shapes[run] = _Shape(pairs, self._distance(pairs[-half:], pairs[:half]))
        return self._shapes[run]

    def _distance(self, pairs: Array, others: Array) -> float:
        """Return how far the last of some pairs are, at most, from the nearest of some others."""
        between = pairs[-_PROBES:, None] - others
        across, up = (
            less_turns(x, self._period) if self._period else x for x in (between.real, between.imag)
        )
        return float(np.maximum(np.abs(across), np.abs(up)).min(axis=1).max())
