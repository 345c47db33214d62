"""Finds candidates for the closed orbits of a flow: the near returns of the start's own orbit.

It is followed forward and backward, because a cycle that repels attracts in reversed time. A saddle cycle
does neither, and is found only from nearby.
"""

import math
from collections.abc import Iterator

import numpy as np

from explorer.analysis.cycles.laps import Lap, System
from explorer.models.numbers import LARGEST, Array, Point

# The legs of the pilot orbit: the steps of each, and the shares of them from which returns are sought.
# The second outlasts a slow transient, and holds a whole period of a stiff or a bursting cycle.
_LEGS = ((6000, (0, 0.015, 0.06, 0.25, 0.5)), (60_000, (0, 0.5)))
_PILOT_TOLERANCE = 1e-10
_LONGER = 30  # the factor by which a leg's span grows until its steps run out
_MAX_TURNS = 100  # of an angle, for a steady rotation never runs out of steps
_ROUGH_RETURNS = 8  # the returns to each plane that are tried however far they miss
_NEAR = 1e-3  # the miss, as a share of the orbit's extent, within which a later return is tried
_CLOSED = 1e-7  # no later return can improve on one this near
_AT_REST = 1e-9  # motion below this share of the way that the orbit has come is its error
_LONGEST = 1e30  # a time by which anything that will move has moved
_NUDGE = 1e-3  # how far a start on an equilibrium is moved, as a share of its size


def candidates(system: System, start: Point) -> Iterator[list[tuple[Array, float]]]:
    """Yield groups of points with signed periods, those nearest along the start's orbit first."""
    origin = np.array(start, dtype=float)
    (rates,), (noise,), _ = system.linearised(origin[None])
    if (np.abs(rates) <= noise).all():
        origin = origin + _NUDGE * np.where(origin == 0, system.chart.widths(system.values), origin)
    span = _time_scale(system, origin)
    going = [(origin, span), (origin, -span)]
    for steps, shares in _LEGS:
        pilots = []
        for point, until in going:
            pilots.append(_pilot(system, point, until, steps))
            yield []
        for share in shares:
            yield [
                guess for pilot in pilots for guess in _near_returns(pilot, int(share * len(pilot.t)), origin)
            ]
        going = [
            (_unwound(system, pilot.points[-1], origin), pilot.period)
            for pilot in pilots
            if pilot.orbit.reason == "limit" and pilot.period
        ]


def _time_scale(system: System, point: Array) -> float:
    """Return a time within which the motion from a point changes, or else the model's own span."""
    (rates,), _, (jacobian,) = system.linearised(point[None])
    fastest = np.abs(np.linalg.eigvals(np.nan_to_num(jacobian, posinf=0, neginf=0))).max()
    fastest = max(fastest, np.abs(np.nan_to_num(rates[system.chart.angles])).max(initial=0))
    return float(100 / fastest if 1 / LARGEST < fastest < LARGEST else system.model.until(system.values))


def _pilot(system: System, point: Array, until: float, steps: int) -> Lap:
    """Follow a point until it ends, has used its steps, or has turned often enough."""
    while True:
        pilot = system.follow(point, until, _PILOT_TOLERANCE, steps)
        if pilot.period != until or np.abs(pilot.turns).max() > _MAX_TURNS or abs(until) > _LONGEST:
            return pilot
        rates, noise, _ = system.linearised(pilot.points[-1:])
        if (np.abs(rates) <= noise).all():
            return pilot
        until *= _LONGER


def _near_returns(pilot: Lap, anchor: int, origin: Array) -> list[tuple[Array, float]]:
    """Return the first return to any coordinate plane through a point, and each that is much nearer."""
    if len(pilot.t) < anchor + 4:
        return []
    chart, point = pilot.system.chart, pilot.points[anchor]
    way = np.maximum(np.ptp(pilot.points[: anchor + 1], axis=0), np.abs(point - origin))
    if (np.ptp(pilot.points[anchor:], axis=0) <= _AT_REST * np.maximum(way, np.abs(point))).all():
        return []
    returns: list[tuple[float, Array, int]] = []
    for axis, side in enumerate(np.sign(pilot.points[anchor + 1] - point)):
        times, states = pilot.crossings(axis, point[axis], side, anchor + 1)
        returns += zip(times, states, range(len(times)), strict=True)
    extents = np.maximum.accumulate(pilot.points) - np.minimum.accumulate(pilot.points)
    extents = np.where(chart.angles, np.minimum(extents, math.tau), extents) + _AT_REST * np.abs(point)
    found, best, elapsed = [], np.inf, np.abs(pilot.t)
    for t, state, count in sorted(returns, key=lambda entry: abs(entry[0])):
        extent = extents[min(elapsed.searchsorted(abs(t)), len(elapsed) - 1)]
        miss = (np.abs(chart.wrapped(state - point)) / (extent + 1e-300)).sum()
        if miss < best / 3 and best > _CLOSED and (count < _ROUGH_RETURNS or miss < min(_NEAR, best / 100)):
            best = miss
            found.append((_unwound(pilot.system, point, origin), float(t - pilot.t[anchor])))
    return found


def _unwound(system: System, point: Array, origin: Array) -> Array:
    """Return a point less the whole turns that its angles have made from an origin."""
    return np.where(system.chart.angles, origin + system.chart.wrapped(point - origin), point)
