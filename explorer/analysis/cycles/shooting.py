"""Finds candidates for the closed orbits of a flow: the near returns of the start's own orbit.

It is followed forward and backward, because a cycle that repels attracts in reversed time. A saddle cycle
does neither, and is found only from nearby.
"""

from collections.abc import Iterator

import numpy as np

from explorer.analysis.cycles.laps import Lap, System
from explorer.models.numbers import LARGEST, Array, Point

_PILOT_STEPS = 6000
_PILOT_TOLERANCE = 1e-10
_ANCHORS = (0, 0.015, 0.06, 0.25, 0.5)  # where returns are sought from, as shares of the pilot's steps
_MAX_RETURNS = 8
_CLOSED = 1e-7  # no later return can improve on one this near, as a share of the orbit's extent


def candidates(system: System, start: Point) -> Iterator[list[tuple[Array, float]]]:
    """Yield groups of points with signed periods, those nearest along the start's orbit first."""
    span = min(1e4 * system.model.until(system.values), LARGEST)
    pilots = [
        system.follow(np.array(start), until, _PILOT_TOLERANCE, _PILOT_STEPS) for until in (span, -span)
    ]
    for share in _ANCHORS:
        yield [guess for pilot in pilots for guess in _near_returns(pilot, int(share * len(pilot.t)))]


def _near_returns(pilot: Lap, anchor: int) -> list[tuple[Array, float]]:
    """Return the first return to any coordinate plane through a point, and each that is much nearer."""
    if len(pilot.t) < anchor + 4:
        return []
    point, returns = pilot.points[anchor], []
    for axis, side in enumerate(np.sign(pilot.points[anchor + 1] - point)):
        times, states = pilot.crossings(axis, point[axis], side, anchor + 1)
        returns += list(zip(times, states, strict=True))[:_MAX_RETURNS]
    found, best = [], np.inf
    for t, state in sorted(returns, key=lambda pair: abs(pair[0])):
        stop = np.searchsorted(np.abs(pilot.t), abs(t)) + 1
        gap = np.abs(pilot.system.chart.wrapped(state - point))
        miss = (gap / (np.ptp(pilot.points[:stop], axis=0) + 1e-300)).sum()
        if miss < best / 3 and best > _CLOSED:
            best = miss
            found.append((point, float(t - pilot.t[anchor])))
    return found
