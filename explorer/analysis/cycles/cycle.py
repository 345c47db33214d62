"""Finds the periodic orbit nearest to a start."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.analysis.cycles import periodic_points, shooting
from explorer.analysis.cycles.evidence import confirm_cycle
from explorer.analysis.cycles.laps import TOLERANCE, System
from explorer.analysis.cycles.loop import Loop, Stability
from explorer.analysis.portrait.orbit_points import points_of
from explorer.analysis.stability.eigenvalues import Complex
from explorer.engine.flows.dense_output import START
from explorer.engine.integrate import integrate
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Range

_ON_ORBIT = 1e-7  # a point this close to a map's orbit, as a share of its extent, is on it
_ON_CURVE = 1e-3  # the same for a flow, whose orbit is known between its samples only so well
_SAME_PERIOD = 1e-6
_WELL_INSIDE = 0.2  # a start this far from a loop around it, as a share of its extent


@dataclass(frozen=True, eq=False)
class Cycle:
    """A closed orbit: `points[i]` is the state at `t[i]`, from 0 to the period.

    The last point is the first, but for whole turns of an angle. The multipliers come by falling modulus, and
    a flow's include the 1 along the orbit. One that is too small to resolve is 0, within its error.
    `stable` says that nearby orbits are shown to approach it. `stability` says more, and `reason` what the
    multipliers do not show. The errors are estimates, and absolute.

    If none was found, `period` and `stability` are None and the rest is empty. An equilibrium does not count,
    so a map's period is at least 2 unless an angle turns.
    """

    variables: tuple[str, ...]
    period: float | None
    multipliers: Complex
    stable: bool
    range: dict[str, Range]
    t: Array
    points: Array
    progress: float
    stability: Stability | None = None
    reason: str = ""
    multiplier_errors: Array = field(default_factory=lambda: np.empty(0))
    period_error: float = 0.0
    range_errors: Array = field(default_factory=lambda: np.empty(0))


def cycle(model: Model, chart: Chart, values: Point, start: Point) -> Iterator[Cycle]:
    """Search around a start. Each result is the nearest closed orbit so far, stable or not."""
    if not chart.is_autonomous:
        raise InputError(
            "The equations depend on the time t. Closed orbits are sought only where they do not."
        )
    return _search(System(model, chart, values), start)


def _search(system: System, start: Point) -> Iterator[Cycle]:
    nothing = np.empty((0, len(start)))
    best = Cycle(system.chart.names, None, np.empty(0, complex), False, {}, np.empty(0), nothing, 0.0)
    found: list[Cycle] = []
    work, origin = _attempts(system, start, found), np.array(start)
    while True:
        with np.errstate(all="ignore"):  # not held across the yield, where it would affect the caller
            progress, outcome = next(work, (1.0, None))
            if isinstance(outcome, Loop):
                found.append(_sampled_cycle(system, outcome, origin))
                best = _nearest(system, found, origin)
                if _distance(system, best, origin, _extent(best.points)) < _ON_ORBIT:
                    progress = 1.0
            elif outcome and not found:
                best = replace(best, reason=outcome)
        yield replace(best, progress=progress)
        if progress == 1:
            return


def _attempts(system: System, start: Point, found: list[Cycle]) -> Iterator[tuple[float, Loop | str | None]]:
    """Yield a rising share after each bit of work, with the verdict on any candidate not `found` already."""
    source, groups = (periodic_points, 8) if system.is_map else (shooting, 4)
    for done, group in enumerate(source.candidates(system, start)):
        share = done / (done + groups)
        yield share, None
        for point, period in group:
            if not any(_is_on(system, known, point, period) for known in found):
                outcome = confirm_cycle(system.model, system.chart, system.values, point, period)
                is_start = np.allclose(point, start, _ON_ORBIT, 0)
                if isinstance(outcome, Loop) and outcome.stability == "neutral" and not is_start:
                    outcome = _of_a_family(system, outcome, np.array(start))
                yield share, outcome


def _of_a_family(system: System, loop: Loop, start: Array) -> Loop | str:
    """Judge a neutral loop that was not found through the start itself.

    One that a flow's orbit has grown into proves nothing: far out, a damping term is lost in rounding.
    """
    low, high = loop.points.min(axis=0), loop.points.max(axis=0)
    away = np.abs((loop.points - start) / _extent(loop.points)).max(axis=1).min() > _WELL_INSIDE
    rates, noise, _ = system.linearised(start[None])
    if (
        away
        and ((low <= start) & (start <= high)).all()
        and (np.abs(rates) > noise).any()
        and not system.is_map
    ):
        return "a spiral that grows ever more slowly cannot be told from a family of closed orbits"
    return replace(loop, reason=f"{loop.reason}, and need not be the start's own")


def _is_on(system: System, known: Cycle, point: Array, period: float) -> bool:
    """Say whether a candidate is a known orbit, run once or several times, or is being drawn onto one."""
    laps = abs(period) / known.t[-1]
    if abs(laps - round(laps)) > _SAME_PERIOD * laps and not (known.stable and period > 0):
        return False
    return _distance(system, known, point, _extent(known.points)) < (
        _ON_ORBIT if system.is_map else _ON_CURVE
    )


def _nearest(system: System, found: list[Cycle], start: Array) -> Cycle:
    """Return the orbit nearest a start, in units of the box around them all. The first wins a tie."""
    scale = _extent(np.vstack([start, *(known.points for known in found)]))
    distances = np.array(
        [
            _distance(system, known, start, scale)
            * _instability_penalty(known.multipliers, not system.is_map)
            for known in found
        ]
    )
    return found[int((distances <= 1.001 * distances.min()).argmax())]


def _extent(points: Array) -> Array:
    """Return the range of each variable, or a small share of its size where it hardly moves."""
    return np.maximum(np.ptp(points, axis=0), 1e-6 * np.abs(points).max(axis=0) + 1e-300)


def _instability_penalty(multipliers: Complex, reversible: bool) -> float:
    """Return the growth in one period, in whichever direction of time that is less, to weight a distance.

    Chaos has unstable periodic orbits arbitrarily near any start, and the nearer ones are more unstable.
    """
    sizes = np.abs(multipliers)
    return float(np.clip(min(sizes.max(), 1 / sizes.min() if reversible else np.inf), 1, 1e300))


def _distance(system: System, known: Cycle, point: Array, scale: Array) -> float:
    """Return the distance from a point to a map's orbit, or to the line through a flow's samples."""
    offsets = system.chart.wrapped(known.points - point) / scale
    if not system.is_map:
        chords = np.diff(known.points, axis=0) / scale
        shares = np.nan_to_num(-(offsets[:-1] * chords).sum(axis=1) / (chords**2).sum(axis=1))
        offsets = offsets[:-1] + np.clip(shares, 0, 1)[:, None] * chords
    return float(np.nan_to_num(np.linalg.norm(offsets, axis=1), nan=np.inf).min())


def _sampled_cycle(system: System, loop: Loop, start: Array) -> Cycle:
    """Return a loop in forward time, with its extremes, and with its angles near those of the start."""
    model, chart, values = system.model, system.chart, system.values
    extrema = tuple((sign * rate, chart) for rate in chart.change for sign in (1, -1))
    (orbit,) = integrate(
        model, chart, values, [loop.point], loop.direction * loop.period, watched=extrema, tolerance=TOLERANCE
    )
    extremes = np.vstack([loop.point, *(orbit.crossings(which, chart)[1] for which in range(len(extrema)))])
    multipliers, errors = loop.multipliers, loop.errors
    if system.is_map:
        t = orbit.steps[:, START]
        rows = np.column_stack([t, orbit.at(t, chart)])
    else:
        rows = points_of(orbit, chart, _extent(loop.points))
        multipliers, errors = np.append(multipliers, 1), np.append(errors, 0)
        if chart.angles.any():  # a steady rotation is straight here, but not in the chart that shows it
            t = np.union1d(np.abs(rows[:, 0]), np.linspace(0, loop.period, 256)) * loop.direction
            rows = np.column_stack([t, orbit.at(t, chart)])
    t, points = rows[:, 0], rows[:, 1:].copy()
    points[0] = loop.point
    if orbit.coordinates.chart is not chart:  # where the angles are read modulo a turn
        points[:, chart.angles] = np.unwrap(points[:, chart.angles], axis=0)
        extremes[:, chart.angles] = loop.point[chart.angles]
    points[-1] = loop.point + _whole_turns(chart, points[-1] - loop.point)
    if loop.direction < 0:
        t, points = t[::-1] - t[-1], points[::-1]
    shift = _whole_turns(chart, start - points.mean(axis=0))
    extremes = np.vstack([extremes, points]) + shift
    ends = zip(extremes.min(axis=0).tolist(), extremes.max(axis=0).tolist(), strict=True)
    order = np.lexsort((-multipliers.imag, -np.abs(multipliers)))
    return Cycle(
        variables=chart.names,
        period=loop.period,
        multipliers=multipliers[order],
        stable=loop.stability == "stable",
        range=dict(zip(chart.names, ends, strict=True)),
        t=t,
        points=points + shift,
        progress=0.0,
        stability=loop.stability,
        reason=loop.reason,
        multiplier_errors=errors[order],
        period_error=loop.period_error,
        range_errors=loop.range_errors,
    )


def _whole_turns(chart: Chart, difference: Array) -> Array:
    return np.where(chart.angles, math.tau * np.round(difference / math.tau), 0)
