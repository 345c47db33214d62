"""The fate, period and largest Lyapunov exponent of one orbit over a plane of two parameters."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.fates.many_orbits import block_size, fates
from explorer.analysis.long_run.lattice import Lattice
from explorer.analysis.progressive import Task, piecewise_snapshots, run_in_slices
from explorer.models.charts.chart import Chart, has_sign
from explorer.models.model import Model
from explorer.models.numbers import Array, Integers, Point, Range, checked_range
from explorer.models.parameter_axes import axes_of, axis_index, values_at

PENDING = -1


@dataclass(frozen=True, eq=False)
class ParameterPlane:
    """Images over `window`, the ranges of two `parameters`, indexed [row, column] with row 0 the lowest.

    `fate` is an index into `verdict.KINDS`, or `PENDING` before the first cells are done and where a
    combination would give a parameter a forbidden value. `period` is a cycle's steps or loops, 1 at an
    equilibrium and otherwise 0. `exponent` is the largest Lyapunov exponent, and NaN where the orbit ends.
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
    axes = [axis_index(model, name) for name in parameters]
    x_range, y_range = (
        inputs.checked_span(model, name, ends)[1] if axis < len(values) else checked_range(ends, name)
        for axis, name, ends in zip(axes, parameters, window, strict=True)
    )
    values_at(model, values, axes, (x_range[1], y_range[1]))  # refuses axes that are not independent
    until, _ = inputs.checked_times(model, values, until)
    inputs.require_start(model, start)
    x, y = inputs.centres(x_range, columns), inputs.centres(y_range, rows)
    lattice = Lattice(columns, rows, block_size(chart, columns * rows))
    unknown = (PENDING, np.int8), (0, np.int8), (np.nan, np.float32)
    fate, period, exponent = (lattice.blank(*entry) for entry in unknown)

    def task(cells: Integers) -> Task[None]:
        moved = values_at(model, values, axes, (x[cells % columns], y[cells // columns]))
        p = np.array(np.broadcast_arrays(*moved), dtype=float)
        # Along a combination, the parameter that it sets may take values that the model forbids.
        signs = [has_sign(row, parameter.sign) for row, parameter in zip(p, model.parameters, strict=True)]
        if not (allowed := np.isfinite(p).all(axis=0) & np.all(signs, axis=0)).all():
            left = cells[~allowed]
            fate[left], period[left], exponent[left], lattice.done[left] = PENDING, 0, np.nan, True
            cells, p = cells[allowed], np.ascontiguousarray(p[:, allowed])
            if not len(cells):
                return
        ensemble = inputs.ensemble(model, chart, values, inputs.starts_at(model, chart, p, start), p)
        found = yield from fates(ensemble, until)
        fate[cells], period[cells], lattice.done[cells] = found.fate, found.period, True
        with np.errstate(over="ignore"):
            exponent[cells] = found.exponent

    across, up = (axes_of(model)[axis].name for axis in axes)
    setting = (across, up), (x_range, y_range), until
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
