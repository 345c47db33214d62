"""The fate, period and largest Lyapunov exponent of one orbit over a plane of two parameters."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.fates.many_orbits import block_size, fates
from explorer.analysis.long_run.lattice import Lattice
from explorer.analysis.progressive import Task, piecewise_snapshots, run_in_slices
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Array, Integers, Point, Range

PENDING = -1


@dataclass(frozen=True, eq=False)
class ParameterPlane:
    """Images over `window`, the ranges of two `parameters`, indexed [row, column] with row 0 the lowest.

    `fate` is an index into `verdict.KINDS`, or `PENDING` before the first cells are done. `period` is a
    cycle's steps or loops, 1 at an equilibrium and otherwise 0. `exponent` is the largest Lyapunov exponent,
    and NaN where the orbit ends.
    """

    parameters: tuple[str, str]
    window: tuple[Range, Range]
    until: float
    fate: Array
    period: Array
    exponent: Array
    progress: float


def parameter_plane(
    model: Model,
    chart: Chart,
    values: Point,
    parameters: tuple[str, str],
    window: tuple[Range, Range],
    size: int | tuple[int, int],
    *,
    start: Point | None = None,
    until: float | None = None,
) -> Iterator[ParameterPlane]:
    """Yield ever finer images over the centres of `size` cells: N, or (columns, rows).

    Every orbit begins at `start`, or else at the model's start for its own parameter values.
    """
    columns, rows = inputs.checked_size(size)
    (across, x_range), (up, y_range) = (
        inputs.checked_span(model, name, ends) for name, ends in zip(parameters, window, strict=True)
    )
    if across == up:
        raise InputError("A parameter plane needs two different parameters.")
    until, _ = inputs.checked_times(model, values, until)
    inputs.require_start(model, start)
    x, y = inputs.centres(x_range, columns), inputs.centres(y_range, rows)
    lattice = Lattice(columns, rows, block_size(chart, columns * rows))
    unknown = (PENDING, np.int8), (0, np.int8), (np.nan, np.float32)
    fate, period, exponent = (lattice.blank(*entry) for entry in unknown)

    def task(cells: Integers) -> Task[None]:
        p = inputs.columns(values, len(cells))
        p[across], p[up] = x[cells % columns], y[cells // columns]
        ensemble = inputs.ensemble(model, chart, values, inputs.starts_at(model, chart, p, start), p)
        found = yield from fates(ensemble, until)
        fate[cells], period[cells], lattice.done[cells] = found.fate, found.period, True
        with np.errstate(over="ignore"):
            exponent[cells] = found.exponent

    setting = (model.parameters[across].name, model.parameters[up].name), (x_range, y_range), until
    no_fate, no_period, no_exponent = (lattice.uniform(*entry) for entry in unknown)
    blank = ParameterPlane(*setting, no_fate, no_period, no_exponent, 0.0)

    def snapshot(progress: float) -> Generator[None, None, ParameterPlane]:
        images = (
            (yield from lattice.fill_image(fate)),
            (yield from lattice.fill_image(period)),
            (yield from lattice.fill_image(exponent)),
        )
        return ParameterPlane(*setting, *images, progress)

    tasks = ((len(cells), task(cells)) for cells in lattice.blocks())
    return piecewise_snapshots(run_in_slices(tasks, lambda _: None, rows * columns, until), snapshot, blank)
