"""Finds the periodic orbit nearest to a start."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.cycles import periodic_points, shooting
from explorer.analysis.cycles.evidence import confirm_cycle
from explorer.analysis.cycles.laps import System
from explorer.analysis.cycles.loop import Loop
from explorer.analysis.portrait.orbit_points import points_of
from explorer.analysis.portrait.stability import Complex
from explorer.engine.flows.dense_output import START
from explorer.engine.integrate import integrate
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Range

# A start this close to an orbit, in units of the home window, is on it.
_ON_ORBIT = 1e-7


@dataclass(frozen=True, eq=False)
class Cycle:
    """A closed orbit: `points[i]` is the state at `t[i]`, from 0 to the period, so the last is the first.

    The multipliers come by falling modulus, and a flow's include the 1 along the orbit. `stable` says that
    nearby orbits approach it. If there is none, `period` is None and the rest is empty. An equilibrium
    does not count, so a map's period is at least 2.
    """

    variables: tuple[str, ...]
    period: float | None
    multipliers: Complex
    stable: bool
    range: dict[str, Range]
    t: Array
    points: Array
    progress: float


def cycle(model: Model, chart: Chart, values: Point, start: Point) -> Iterator[Cycle]:
    """Search around a start. Each result is the nearest closed orbit so far, stable or not."""
    if not chart.is_autonomous:
        raise InputError(
            "The equations depend on the time t. Closed orbits are sought only where they do not."
        )
    return _search(model, chart, values, start)


def _search(model: Model, chart: Chart, values: Point, start: Point) -> Iterator[Cycle]:
    nothing = np.empty((0, len(start)))
    best = Cycle(chart.names, None, np.empty(0, complex), False, {}, np.empty(0), nothing, 0.0)
    loops = _loops(System(model, chart, values), start)
    least = np.inf
    while least > _ON_ORBIT:
        with np.errstate(all="ignore"):  # not held across the yield, where it would affect the caller
            progress, loop = next(loops, (1.0, None))
            if loop:
                found = _sampled_cycle(model, chart, values, loop)
                distance = _distance((found.points - start) / chart.widths(values), model.kind == "flow")
                distance *= _instability_penalty(found.multipliers, model.kind == "flow")
                # The same orbit is found many times over, and never quite to the last digit.
                if distance < 0.999 * least:
                    best, least = found, distance
        if progress == 1:
            break
        yield replace(best, progress=progress)
    yield replace(best, progress=1.0)


def _loops(system: System, start: Point) -> Iterator[tuple[float, Loop | None]]:
    """Yield after each bit of work a rising share, and any closed orbit that it confirmed."""
    for done, group in enumerate((periodic_points if system.is_map else shooting).candidates(system, start)):
        yield done / (done + 3), None
        for point, period in group:
            loop = confirm_cycle(system.model, system.chart, system.values, point, period)
            yield done / (done + 3), None if isinstance(loop, str) else loop


def _instability_penalty(multipliers: Complex, reversible: bool) -> float:
    """Return the growth in one period, in whichever direction of time that is less, to weight a distance.

    Chaos has unstable periodic orbits arbitrarily near any start, and the nearer ones are more unstable.
    """
    sizes = np.abs(multipliers)
    return float(max(1, min(sizes.max(), 1 / sizes.min() if reversible else np.inf)))


def _distance(points: Array, joined: bool) -> float:
    """Return the distance from the origin to some points, or to the line that joins them."""
    if joined:
        chords = np.diff(points, axis=0)
        shares = np.nan_to_num(-(points[:-1] * chords).sum(axis=1) / (chords**2).sum(axis=1))
        points = points[:-1] + np.clip(shares, 0, 1)[:, None] * chords
    return float(np.linalg.norm(points, axis=1).min())


def _sampled_cycle(model: Model, chart: Chart, values: Point, loop: Loop) -> Cycle:
    extrema = tuple((sign * rate, chart) for rate in chart.change for sign in (1, -1))
    (orbit,) = integrate(model, chart, values, [loop.point], loop.direction * loop.period, watched=extrema)
    extremes = np.vstack([loop.point, *(orbit.crossings(which, chart)[1] for which in range(len(extrema)))])
    if model.kind == "map":
        t = orbit.steps[:, START]
        rows, multipliers = np.column_stack([t, orbit.at(t, chart)]), loop.multipliers
    else:
        extent = np.maximum(np.ptp(extremes, axis=0), 1e-6 * chart.widths(values))
        rows, multipliers = points_of(orbit, chart, extent), np.append(loop.multipliers, 1)
    if loop.direction < 0:
        rows = rows[::-1]
    t, points = rows[:, 0] - rows[0, 0], rows[:, 1:].copy()
    points[0] = points[-1] = loop.point
    extremes = np.vstack([extremes, points])
    ends = zip(extremes.min(axis=0).tolist(), extremes.max(axis=0).tolist(), strict=True)
    return Cycle(
        variables=chart.names,
        period=loop.period,
        multipliers=multipliers[np.lexsort((-multipliers.imag, -np.abs(multipliers)))],
        stable=loop.stability == "stable",
        range=dict(zip(chart.names, ends, strict=True)),
        t=t,
        points=points,
        progress=0.0,
    )
