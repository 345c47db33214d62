"""Finds candidates for a map's periodic orbits, by Newton's method for every period at once."""

from collections.abc import Iterator

import numpy as np

from explorer.analysis.cycles.laps import System
from explorer.engine.compiler.codegen import compiled
from explorer.engine.integrate import integrate
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Point

LONGEST = 64

_SHORT_PERIOD = 4  # the longest period that is also sought from seeds around the start
_NEARBY_SEEDS = 48  # the number of those seeds
_PILOT_STEPS = 10_000  # steps of the pilot orbit
_OPENING_STEPS = 16  # those of them that give the size of each variable
_ITERATIONS = 24
_CLOSED = 1e-10
_LONGEST_SETTLED = 4096  # the longest period of an orbit on which the pilot has settled


def candidates(system: System, start: Point) -> Iterator[list[tuple[Array, float]]]:
    """Yield, after each of Newton's steps, the points that have come to repeat, with their periods.

    The seeds are the start, and where it settles, since a stable orbit may attract from far away. Short
    periods are also sought from around the start, because a fixed point beside it would draw Newton's method.
    """
    model, chart, values = system.model, system.chart, system.values
    (pilot,) = integrate(model, chart, values, [start], _PILOT_STEPS)
    seeds = np.array([start, pilot.end_state(chart)] if pilot.reason == "time" else [start])
    visited = pilot.at(np.arange(pilot.end_time + 1), chart)
    sizes = np.abs(np.nan_to_num(visited[:_OPENING_STEPS], posinf=0, neginf=0)).max(axis=0)
    widths = chart.widths(values)
    scale = np.where(sizes > 0, np.minimum(widths, 1e3 * sizes), widths)
    if pilot.reason == "time":
        tail = visited[: -_LONGEST_SETTLED - 2 : -1]
        back = np.abs(chart.wrapped(tail[1:] - tail[0])) <= _CLOSED * np.abs(tail).max(axis=0)
        settled = int(back.all(axis=1).argmax()) + 1
        turning = np.abs(tail[1] - tail[0])[chart.angles].max(initial=0) > np.pi
        if settled > LONGEST or (settled == 1 and turning):
            yield [(tail[0], float(settled))]
    offsets = np.geomspace(1e-3, 3, _NEARBY_SEEDS)[:, None] * np.random.default_rng(0).uniform(
        -1, 1, (_NEARBY_SEEDS, len(scale))
    )
    groups = (seeds, LONGEST), (start + offsets * scale, _SHORT_PERIOD)
    points = np.vstack([np.tile(group, (longest - 1, 1)) for group, longest in groups])
    periods = np.concatenate([np.repeat(np.arange(2, longest + 1), len(group)) for group, longest in groups])
    for _ in range(_ITERATIONS):
        orbits, derivatives = _iterated(chart, values, points, periods)
        gaps = chart.wrapped(orbits[periods, np.arange(len(points))] - points)
        repeats = np.abs(chart.wrapped(orbits[1:] - points)) <= _CLOSED * np.maximum(scale, np.abs(points))
        least = repeats.all(axis=2).argmax(axis=0) + 1
        closed = (np.abs(gaps) <= _CLOSED * np.maximum(scale, np.abs(points))).all(axis=1)
        matrices = (np.eye(len(scale)) - derivatives) * scale / scale[:, None]
        usable = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(gaps).all(axis=1)
        points = points[usable] + scale * np.einsum(
            "sij,sj->si", np.linalg.pinv(matrices[usable], rcond=1e-13), gaps[usable] / scale
        )
        periods, least, closed = periods[usable], least[usable], closed[usable]
        found = np.where(np.abs(points) < 1e-14 * scale, 0, points)[closed]
        yield [(point, float(n)) for point, n in zip(found, least[closed], strict=True) if n > 1]
        points, periods = points[~closed], periods[~closed]
        if not len(points):
            return


def _iterated(chart: Chart, values: Point, points: Array, periods: Array) -> tuple[Array, Array]:
    """Return the iterates, with shape (step, point, n), and each point's derivative after its own period."""
    n = len(chart.names)
    step = compiled((*chart.field, *chart.jacobian), chart.symbols, chart.parameters)
    orbits, derivatives = [points], np.tile(np.eye(n), (len(points), 1, 1))
    for done in range(periods.max()):
        out, going = step(orbits[-1].T, values).T, periods > done
        orbits.append(out[:, :n])
        derivatives[going] = out[going, n:].reshape(-1, n, n) @ derivatives[going]
    return np.array(orbits), derivatives
