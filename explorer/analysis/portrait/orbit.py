"""The orbit from one start: its points, its ending and the maximum of each variable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from sympy import Expr

from explorer.engine.compiler.codegen import compiled
from explorer.engine.flows.dense_output import START
from explorer.engine.integrate import integrate
from explorer.engine.solution import Solution, all_crossings, all_starts
from explorer.engine.stop_reasons import Reason
from explorer.models.charts.chart import Chart
from explorer.models.charts.standard import Polar
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

# Straight lines between the points stay within about this share of the orbit's extent.
_SMOOTHNESS = 2e-4
# Maxima this close are ties, as on a closed orbit, and the first of them is the peak.
_TIE = 1e-7


@dataclass(frozen=True)
class Peak:
    """The greatest value of a variable, and when it is reached."""

    t: float
    value: float


@dataclass(frozen=True, eq=False)
class Ending:
    """Why, when and where an orbit ends. A coordinate that diverges there is infinite."""

    reason: Reason
    t: float
    state: Array


@dataclass(frozen=True, eq=False)
class Orbit:
    """A solution: `points[i]` is the state at time `t[i]`, in the order of `variables`.

    `outputs` holds, at the same times, the quantities that the model names only to show them.
    """

    variables: tuple[str, ...]
    t: Array
    points: Array
    end: Ending
    peak: dict[str, Peak]
    outputs: dict[str, Array]


def maxima(*charts: Chart) -> tuple[tuple[Expr, Chart], ...]:
    """Return the quantities to watch for the maxima of the charts' variables: their changes."""
    return tuple((chart.divisor * rate, chart) for chart in charts for rate in chart.change)


def peaks(solution: Solution, chart: Chart, first: int = 0, since: float = 0.0) -> list[Peak]:
    """Return each variable's maximum from a time on. The chart's rates were watched from index `first`."""
    return all_peaks([solution], chart, first, since)[0]


def all_peaks(
    solutions: Sequence[Solution], chart: Chart, first: int = 0, since: ArrayLike = 0.0
) -> list[list[Peak]]:
    """Return the `peaks` of many orbits, each from its own time on, for little more than the cost of one."""
    if not solutions:
        return []
    count, begins = len(solutions), np.full(len(solutions), since, dtype=float)
    starts = all_starts(solutions, chart)
    for i in np.flatnonzero(begins != [s.start_time for s in solutions]).tolist():
        starts[i] = solutions[i].at(begins[i], chart)[0]
    owners, which, times, states = all_crossings(solutions, chart)
    which[np.abs(times) < np.abs(begins[owners])] = -1
    # The candidates of each orbit come in the order of time: its start, its maxima and its end.
    all_orbits = np.arange(count)
    owners = np.concatenate([all_orbits, owners, all_orbits])
    t = np.concatenate([begins, times, [s.end_time for s in solutions]])
    heights = np.concatenate([starts, states, [s.end_state(chart) for s in solutions]]).T
    found = []
    for i, x in enumerate(np.where(np.isnan(heights), -np.inf, heights)):
        x[count:-count][which != first + i] = -np.inf
        top, best = np.full(count, -np.inf), np.full(count, len(x))
        np.maximum.at(top, owners, x)
        least = top - _TIE * np.where(np.isfinite(top), np.abs(top), 0)
        high = np.flatnonzero(x >= least[owners])
        np.minimum.at(best, owners[high], high)
        found.append(map(Peak, t[best].tolist(), x[best].tolist()))
    return [list(orbits_peaks) for orbits_peaks in zip(*found, strict=True)]


def points_of(solution: Solution, chart: Chart, extent: Array) -> Array:
    """Return rows [t, variables…] that draw smoothly at the given extent of each variable."""
    if isinstance(chart, Polar) and chart.base and solution.coordinates.chart is not chart:
        # The angle jumps by a whole turn on the negative axis, and no number of points would smooth that.
        t = points_of(solution, chart.base, np.full(2, extent[0]))[:, 0]
        return np.column_stack([t, solution.at(t, chart)])
    box = np.empty((4, len(extent)))
    box[0], box[1], box[2], box[3] = -np.inf, np.inf, _SMOOTHNESS * extent + 1e-300, _SMOOTHNESS
    rows = solution.trace((chart,), box)
    distinct = np.append(rows[1:, 0] != rows[:-1, 0], True)
    return rows[distinct & np.isfinite(rows).all(axis=1)]


def outputs_at(model: Model, values: Point, solution: Solution, times: Array) -> dict[str, Array]:
    """Return the model's outputs along an orbit, by name."""
    if not model.outputs:
        return {}
    own, formulas = model.own, tuple(output.formula for output in model.outputs)
    columns = compiled(formulas, own.symbols, own.parameters)(solution.at(times, own).T, values, times)
    return {output.name: column for output, column in zip(model.outputs, columns, strict=True)}


def orbit(
    model: Model, chart: Chart, values: Point, start: Point, until: float, transient: float = 0
) -> Orbit:
    """Follow a start until a time, and leave out what comes before the transient is over."""
    if model.kind == "map":
        transient = float(np.ceil(transient))
    elif isinstance(chart, Polar):
        model = model.integrated_in(chart)  # so that the angle counts whole turns
    (solution,) = integrate(model, chart, values, [start], until, watched=maxima(chart))
    # The median, because the last steps of a blow-up dwarf the rest.
    some = solution.at(np.append(solution.steps[:: len(solution.steps) // 64 + 1, START], 0), chart)
    typical = np.sort(np.abs(np.nan_to_num(some, posinf=0, neginf=0)), axis=0)[len(some) // 2]
    rows = points_of(
        solution, chart, np.minimum(np.maximum(typical, np.abs(start)), np.ptp(chart.home(values), axis=1))
    )
    since = transient if abs(transient) < abs(solution.end_time) else solution.end_time
    end = Ending(solution.reason, solution.end_time, solution.end_state(chart))
    if since == 0:
        rows = np.vstack([[0, *start], rows[rows[:, 0] != 0]])
    elif since == solution.end_time:
        rows = rows[-1:]
    else:
        rows = np.vstack([[since, *solution.at(since, chart)[0]], rows[np.abs(rows[:, 0]) > abs(since)]])
    found = peaks(solution, chart, since=since)
    found = [
        Peak(0.0, x) if peak.t == 0 and end.t != 0 else peak for x, peak in zip(start, found, strict=True)
    ]
    t, peak = rows[:, 0].copy(), dict(zip(chart.names, found, strict=True))
    return Orbit(chart.names, t, rows[:, 1:].copy(), end, peak, outputs_at(model, values, solution, t))
