"""Checks the arguments of the analyses of many or long orbits, and builds their starts and ensembles."""

import math

import numpy as np

from explorer.engine.ensembles.ensemble import Ensemble
from explorer.engine.ensembles.flow_ensemble import FlowEnsemble
from explorer.engine.ensembles.map_ensemble import MapEnsemble
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError, quote
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import Array, Point, Range, Window, checked_number, checked_range, exact

MAX_CELLS = 4096 * 4096
MAX_ITERATIONS = 10**15  # near the limit of the whole numbers that a double holds exactly


def long_time(model: Model, values: Point) -> float:
    """Return a time long enough for most orbits to show their attractor."""
    if model.kind == "map":
        return min(max(2000.0, 2 * model.until(values)), MAX_ITERATIONS)
    return 10 * model.until(values)


def checked_times(
    model: Model, values: Point, until: float | None, transient: float | None = 0, share: float = 0
) -> tuple[float, float]:
    """Return the end time and the transient, which is a share of it unless given. A map's are whole."""
    end = long_time(model, values) if until is None else checked_number(until, "The end time")
    if model.kind == "map":
        if end > MAX_ITERATIONS:
            raise InputError(f"{exact(end)} steps are too many. The limit is {MAX_ITERATIONS:.0e}.")
        end = float(math.floor(end))
    if end <= 0:
        raise InputError("The end time must be greater than 0, and for a map at least 1.")
    skipped = share * end if transient is None else checked_number(transient, "The transient")
    if not 0 <= skipped < end:
        raise InputError(
            f"The transient, {exact(skipped)}, must be 0 or more and less than the end time, {exact(end)}."
        )
    return end, float(math.floor(skipped)) if model.kind == "map" else skipped


def checked_count(count: object, what: str, most: int, least: int = 1) -> int:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < least:
        raise InputError(f"The number of {what} must be a whole number, {least} or more, not {quote(count)}.")
    if count > most:
        raise InputError(f"That is too many {what} to hold in memory. The limit is {most:,}.")
    return int(count)


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {quote(seed)}.")
    return int(seed)


def checked_size(size: int | tuple[int, int]) -> tuple[int, int]:
    """Return the columns and the rows of an image. One number stands for both."""
    sides = size if isinstance(size, tuple | list) and len(size) == 2 else (size, size)
    columns, rows = (checked_count(side, "cells", MAX_CELLS) for side in sides)
    if columns * rows > MAX_CELLS:
        raise InputError(
            f"{columns} × {rows} cells are too many to hold in memory. The limit is {MAX_CELLS:,}, "
            "which is 4096 × 4096."
        )
    return columns, rows


def checked_span(model: Model, name: str, ends: Range) -> tuple[int, Range]:
    """Return a parameter's index and a range of it, which may begin at 0 even if it must be positive."""
    index = model.parameter_index(name)
    parameter = model.parameters[index]
    low, high = checked_range(ends, shown(parameter.name))
    if low < 0:
        parameter.checked(low)
    return index, (low, high)


def checked_axes(chart: Chart, axes: tuple[int, int], what: str) -> tuple[int, int]:
    if len(chart.names) < 2:
        raise InputError(f"{what} need two variables or more, and this model has one.")
    if len(axes) != 2 or axes[0] == axes[1] or not all(0 <= axis < len(chart.names) for axis in axes):
        raise InputError(f"{what} need two different variables as their axes.")
    return axes


def require_start(model: Model, start: Point | None) -> None:
    if start is None and None in model.start_formulas:
        name = model.own.names[model.start_formulas.index(None)]
        raise InputError(f"The model has no start for {name}. Give it one.")


def slice_point(model: Model, chart: Chart, values: Point, window: Window, through: Point | None) -> Array:
    """Return the point that a slice passes through: the one given, the model's start, or else the middle."""
    start = starts_at(model, chart, columns(values, 1), through)[:, 0]
    return np.where(np.isfinite(start), start, np.mean(window, axis=1))


def centres(ends: Range, count: int) -> Array:
    """Return the centres of equal cells that fill a range."""
    return ends[0] + (ends[1] - ends[0]) * (np.arange(count) + 0.5) / count


def columns(point: Point | Array, count: int) -> Array:
    """Return copies of a point, one to a column."""
    return np.repeat(np.array(point, dtype=float)[:, None], count, axis=1)


def starts_at(model: Model, chart: Chart, values: Array, start: Point | None) -> Array:
    """Return a start for each column of parameter values: the one given, or the model's at those values."""
    count = values.shape[1]
    if start is not None:
        return columns(start, count)
    named = {parameter.name: row for parameter, row in zip(model.parameters, values, strict=True)}
    own = np.array(
        [np.full(count, np.nan if f is None else evaluate(f, named)) for f in model.start_formulas]
    )
    return own if chart is model.own else transition(model.own, chart)(own, values)


def ensemble(model: Model, chart: Chart, typical: Point, starts: Array, values: Array) -> Ensemble:
    return (MapEnsemble if model.kind == "map" else FlowEnsemble)(model, chart, typical, starts, values)
