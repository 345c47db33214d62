"""Orbit diagrams: long-term behaviour as one parameter varies."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.long_run.lattice import Lattice
from explorer.analysis.progressive import Task, run_in_slices, snapshots
from explorer.engine.ensembles.ensemble import Ensemble, Record
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError, unknown
from explorer.models.model import Model
from explorer.models.numbers import Array, Integers, Point, Range

Extrema: TypeAlias = Literal["min", "max"]

MAX_VALUES = 100_000
MAX_POINTS = 25_000_000
MAX_EXTREMA = 1000  # the last of a flow's that are kept for each value

_BLOCK = {"flow": 32, "map": 512}
# The share of the transient, at its end, in which the tangent vector aligns with the fastest growth.
_ALIGNING = 0.1
# A flow is at rest if its speed would carry it less than this share of its scale in the time recorded.
_AT_REST = 1e-3


@dataclass(frozen=True, eq=False)
class Sweep:
    """An orbit diagram: `points[i]` are the values of `variable` recorded where `parameter` is `values[i]`.

    `lyapunov[i]` is the largest exponent, and `ranges[i]` has the least and the greatest value of each of
    `variables`, with shape (variables, 2); either is None if it was not asked for. Where an orbit ended
    early, as `reasons` tells, or is not `done` yet, its points are empty and its numbers NaN.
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
) -> Iterator[Sweep]:
    """Yield ever finer orbit diagrams over `count` values of a parameter, both ends included.

    From the transient on, half of the run unless given, a map's iterates are recorded, or a flow's `extrema`
    (its maxima unless given). A flow that has come to rest gives its last value. Every orbit begins at
    `start`, or else at the model's start for its own parameter values.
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
    axis, lattice = np.linspace(*ends, count), Lattice(count, 1, _BLOCK[model.kind])
    points = [np.empty(0)] * count
    exponents, boxes = np.full(count, np.nan), np.full((count, len(chart.names), 2), np.nan)
    reasons = np.full(count, "time", dtype="U9")

    def task(cells: Integers, room: Array | None) -> Task[None]:
        p = inputs.columns(values, len(cells))
        p[index] = axis[cells]
        ensemble = inputs.ensemble(model, chart, values, inputs.starts_at(model, chart, p, start), p)
        yield from _pass_transient(ensemble, transient, exponent)
        reasons[cells], alive = ensemble.reasons, np.flatnonzero(ensemble.running)
        if len(alive):
            yield from recording(ensemble.subset(alive), cells[alive], room)
        lattice.done[cells] = True

    def recording(ensemble: Ensemble, cells: Integers, room: Array | None) -> Task[None]:
        record = Record(
            len(cells),
            until,
            keep,
            range(recorded, recorded + 1),
            recorded,
            minima=extrema == "min",
            room=room,
        )
        if ranges:
            record.bound_from(ensemble.states())
        yield from ensemble.run(until, record)
        alive = np.flatnonzero(ensemble.running)
        for cell, found in zip(
            cells[alive].tolist(), _points(ensemble, record, until - transient), strict=True
        ):
            points[cell] = found
        if exponent:
            exponents[cells[alive]] = ensemble.take_log_growth()[0, alive] / (until - transient)
        if record.bounds is not None:
            boxes[cells[alive]] = record.bounds.T[alive]
        reasons[cells] = ensemble.reasons

    def snapshot(progress: float) -> Sweep:
        names = model.parameters[index].name, chart.names[recorded], extrema, chart.names
        asked = exponents.copy() if exponent else None, boxes.copy() if ranges else None
        return Sweep(*names, axis, tuple(points), *asked, reasons.copy(), lattice.done.copy(), progress)

    def tasks() -> Iterator[tuple[int, Task[None]]]:
        # The system hands out one large array in large pages, much faster than an array for each block.
        room = np.empty(count * keep) if model.kind == "map" else None
        for cells in lattice.blocks():
            yield len(cells), task(cells, room)
            room = None if room is None else room[len(cells) * keep :]

    return snapshots(run_in_slices(tasks(), lambda _: None, count, until), snapshot)


def _checked_extrema(model: Model, extrema: Extrema | None) -> Extrema | None:
    if extrema not in (None, "min", "max"):
        raise unknown("kind of extremum", str(extrema), ("min", "max"))
    if model.kind == "map" and extrema:
        raise InputError(f"A map's orbit diagram shows its iterates. Leave out '{extrema}'.")
    return None if model.kind == "map" else extrema or "max"


def _pass_transient(ensemble: Ensemble, transient: float, exponent: bool) -> Iterator[float]:
    if exponent:
        yield from ensemble.run((1 - _ALIGNING) * transient)
        ensemble.add_tangents(1)
    yield from ensemble.run(transient)
    if exponent:
        ensemble.take_log_growth()


def _points(ensemble: Ensemble, record: Record, span: float) -> list[Array]:
    """Return what to draw for each orbit that is still going."""
    alive, samples, i = np.flatnonzero(ensemble.running), record.samples()[:, 0], record.variables.start
    if ensemble.model.kind == "map":
        return list(itertools.compress(samples.T, ensemble.running.tolist()))
    found = [column[~np.isnan(column)] for column in samples.T[alive]]
    last, speed = ensemble.evaluate((ensemble.chart.symbols[i], ensemble.chart.field[i]), alive)
    converged = np.abs(speed) * span <= _AT_REST * ensemble.scale[i]
    return [last[j : j + 1] if converged[j] and not len(peaks) else peaks for j, peaks in enumerate(found)]
