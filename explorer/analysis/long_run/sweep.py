"""Orbit diagrams: long-term behaviour as one parameter varies."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.long_run.diagram_runs import BLOCK, Plan, Runs
from explorer.analysis.long_run.following import Following, most_runs
from explorer.analysis.long_run.lattice import Lattice
from explorer.analysis.long_run.restarts import off_invariant_sets
from explorer.analysis.progressive import Task, run_in_slices, snapshots
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError, unknown
from explorer.models.model import Model
from explorer.models.numbers import Array, Integers, Point, Range

Extrema: TypeAlias = Literal["min", "max"]

MAX_VALUES = 100_000
MAX_POINTS = 25_000_000
MAX_EXTREMA = 1000  # the last of a flow's that are kept for each value

_FIRST_PASS = 0.75  # of the progress, when the attractor is then followed


@dataclass(frozen=True, eq=False)
class Sweep:
    """An orbit diagram: `points[i]` are the values of `variable` recorded where `parameter` is `values[i]`.

    `lyapunov[i]` is the largest exponent, and `ranges[i]` has the least and the greatest value of each of
    `variables`, with shape (variables, 2); either is None if it was not asked for. Where an orbit ended
    early, as `reasons` tells, or is not `done` yet, its points are empty and its numbers NaN.

    An exponent that is within its entry in `errors` of zero is given as 0. `escaping` says which orbits are
    far away and still receding. Both come with the exponents.

    A diagram that follows the attractor is the way up the range, and has the way `down`. The two are the same
    except where there is `hysteresis`, which a transient that outlasts the run can mimic. `restarted` says
    where an attractor was found although the start reaches none. It is `incomplete` if the work limit stopped
    the following.
    """

    parameter: str
    variable: str
    extrema: Extrema | None
    variables: tuple[str, ...]
    values: Array
    points: tuple[Array, ...]
    lyapunov: Array | None
    ranges: Array | None
    reasons: Array
    done: Array
    progress: float
    errors: Array | None = None
    escaping: Array | None = None
    down: "Sweep | None" = None
    hysteresis: Array | None = None
    restarted: Array | None = None
    incomplete: bool = False

    def scatter(self) -> tuple[Array, Array]:
        """Return the parameter's value and the variable's for every point."""
        return np.repeat(self.values, [len(points) for points in self.points]), np.concatenate(self.points)


def sweep(
    model: Model,
    chart: Chart,
    values: Point,
    parameter: str,
    ends: Range,
    count: int,
    variable: str,
    extrema: Extrema | None = None,
    *,
    start: Point | None = None,
    until: float | None = None,
    transient: float | None = None,
    exponent: bool = True,
    ranges: bool = False,
    follow: bool = False,
    exponent_in: Chart | None = None,
    stop_runaways: bool = False,
) -> Iterator[Sweep]:
    """Yield ever finer orbit diagrams over `count` values of a parameter, both ends included.

    From the transient on, half of the run unless given, a map's iterates are recorded, or a flow's `extrema`
    (its maxima unless given). A flow that has come to rest gives its last value. Every orbit begins at
    `start`, or else at the model's start for its own parameter values. With `follow`, the attractors so found
    are then followed both ways. The exponent may be measured in another chart. `Plan` describes runaways.
    """
    index, ends = inputs.checked_span(model, parameter, ends)
    count = inputs.checked_count(count, "parameter values", MAX_VALUES)
    until, transient = inputs.checked_times(model, values, until, transient, share=0.5)
    inputs.require_start(model, start)
    recorded, extrema = chart.index(variable), _checked_extrema(model, extrema)
    keep = int(until - transient) + 1 if model.kind == "map" else min(MAX_EXTREMA, MAX_POINTS // count)
    if count * keep > MAX_POINTS:
        raise InputError(
            f"{count:,} values of {keep:,} iterates each are too many to hold in memory. The limit is "
            f"{MAX_POINTS:,} points: use fewer values, or a longer transient."
        )
    plan = Plan(
        *(model, chart, values, index, np.linspace(*ends, count), recorded, extrema == "min"),
        *(until, transient, keep, (exponent_in or chart) if exponent else None, ranges),
        stops_runaways=stop_runaways or follow,
    )
    runs, lattice = Runs(plan, most_runs(count) if follow else count), Lattice(count, 1, BLOCK[model.kind])
    following = Following(runs) if follow else None

    def task(cells: Integers, room: Array | None) -> Task[None]:
        starts = inputs.starts_at(model, chart, plan.values_at(cells), start)
        yield from runs.task(cells, cells, off_invariant_sets(plan, starts) if follow else starts, room=room)
        lattice.done[cells] = True

    def tasks() -> Iterator[tuple[int, Task[None]]]:
        # The system hands out one large array in large pages, much faster than an array for each block.
        room = np.empty(count * keep) if model.kind == "map" else None
        for cells in lattice.blocks():
            yield len(cells), task(cells, room)
            room = None if room is None else room[len(cells) * keep :]

    def shares() -> Iterator[float]:
        first = _FIRST_PASS if following else 1
        yield from (first * share for share in run_in_slices(tasks(), lambda _: None, count, until))
        if following:
            yield from (min(0.999, first + (1 - first) * share) for share in following.run())
            yield 1.0

    def diagram(numbers: Integers, progress: float) -> Sweep:
        names = model.parameters[index].name, chart.names[recorded], extrema, chart.names
        points = tuple(runs.points[number] for number in numbers.tolist())
        asked = runs.exponents[numbers] if exponent else None, runs.boxes[numbers] if ranges else None
        found = Sweep(*names, plan.axis, points, *asked, runs.reasons[numbers], lattice.done.copy(), progress)
        return (
            replace(found, errors=runs.errors[numbers], escaping=runs.escaping[numbers])
            if exponent
            else found
        )

    def snapshot(progress: float) -> Sweep:
        if not following:
            return diagram(np.arange(count), progress)
        up, down = following.shown()
        both = {"hysteresis": up != down, "restarted": following.restarted(up)}
        way_down = replace(diagram(down, progress), **both)
        return replace(diagram(up, progress), **both, down=way_down, incomplete=following.incomplete)

    return snapshots(shares(), snapshot)


def _checked_extrema(model: Model, extrema: Extrema | None) -> Extrema | None:
    if extrema not in (None, "min", "max"):
        raise unknown("kind of extremum", str(extrema), ("min", "max"))
    if model.kind == "map" and extrema:
        raise InputError(f"A map's orbit diagram shows its iterates. Leave out '{extrema}'.")
    return None if model.kind == "map" else extrema or "max"
