"""A two-dimensional histogram of the states visited by the orbits of many random starts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.progressive import Task, run_in_slices, snapshots
from explorer.engine.ensembles.ensemble import Ensemble
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Range, Window

MAX_STARTS = 1_000_000
FLOW_SAMPLES = 1000  # of each orbit, evenly spaced in time

_BLOCK = {"flow": 512, "map": 8192}


@dataclass(frozen=True, eq=False)
class Density:
    """`counts[row, column]` is how many points fell in a cell of `window`; row 0 is the lowest.

    The window has the ranges of the variables with the indices `axes`. Of the `starts`, `survivors` have
    been followed to the end. An orbit counts for as long as it lasts.
    """

    variables: tuple[str, ...]
    axes: tuple[int, int]
    window: tuple[Range, Range]
    counts: Array
    starts: int
    survivors: int
    progress: float


def density(
    model: Model,
    chart: Chart,
    values: Point,
    window: Window,
    size: int | tuple[int, int],
    *,
    starts: int = 5000,
    until: float | None = None,
    transient: float = 0,
    axes: tuple[int, int] = (0, 1),
    through: Point | None = None,
    source: Window | None = None,
    seed: int = 0,
) -> Iterator[Density]:
    """Yield ever fuller images, of `size` cells, of a map's iterates or of a flow's states at even times.

    The starts are random in `source`, or else in the window; both have a range for every variable. Those
    that are not `axes` begin at the point `through`, or else at the model's start. Points count from the
    transient on. A map takes 1000 steps unless told otherwise, and a flow the model's own span of time.
    """
    columns, rows = inputs.checked_size(size)
    axes = inputs.checked_axes(chart, axes, "Density images")
    starts = inputs.checked_count(starts, "starts", MAX_STARTS)
    usual = 1000 if model.kind == "map" else model.until(values)
    until, transient = inputs.checked_times(model, values, usual if until is None else until, transient)
    random = np.random.default_rng(inputs.checked_seed(seed))
    point = inputs.slice_point(model, chart, values, window, through)
    low, high = np.array(window)[list(axes)].T[:, :, None]
    sides = np.array([[columns], [rows]])
    counts, survivors = np.zeros(rows * columns, np.int64), [0]
    pending: list[Array] = []  # the cells visited, left for the one thread that counts them

    def visit(ensemble: Ensemble) -> None:
        where = ensemble.states(np.flatnonzero(ensemble.running))[list(axes)]
        with np.errstate(all="ignore"):
            where = (where - low) * (sides / (high - low))
        column, row = where.compress(((where >= 0) & (where < sides)).all(axis=0), axis=1).astype(np.intp)
        pending.append(row * columns + column)

    def task(cloud: Array) -> Task[int]:
        ensemble = inputs.ensemble(model, chart, values, cloud, inputs.columns(values, cloud.shape[1]))
        samples = int(until - transient) if model.kind == "map" else FLOW_SAMPLES
        for sample in range(samples + 1):
            yield from ensemble.run(transient + sample * ((until - transient) / samples))
            if not ensemble.running.any():
                break
            visit(ensemble)
        return int(ensemble.running.sum())

    def tasks() -> Iterator[tuple[int, Task[int]]]:
        blocks = -(-starts // _BLOCK[model.kind])
        for block in range(blocks):
            cloud = inputs.columns(point, len(range(block, starts, blocks)))
            for axis in axes:
                cloud[axis] = random.uniform(*(source or window)[axis], cloud.shape[1])
            yield cloud.shape[1], task(cloud)

    def shares() -> Iterator[float]:
        for share in run_in_slices(tasks(), survivors.append, starts, until):
            while pending:
                np.add.at(counts, pending.pop(), 1)
            yield share

    def snapshot(progress: float) -> Density:
        shown, image = (window[axes[0]], window[axes[1]]), counts.reshape(rows, columns).copy()
        return Density(chart.names, axes, shown, image, starts, sum(survivors), progress)

    return snapshots(shares(), snapshot)
