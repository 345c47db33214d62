"""Orbit diagrams: long-term behaviour as one parameter varies."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.long_run.exponent_errors import estimate, zeroed
from explorer.analysis.long_run.jumping_orbit import JumpingOrbit
from explorer.analysis.long_run.lattice import Lattice
from explorer.analysis.progressive import Task, run_in_slices, snapshots
from explorer.analysis.saltation import has_jumps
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
# The stepper's error makes an orbit at rest tremble by less than this share of its size.
_TREMBLE = 1e-7
# The shares of the recorded time at which growth is read. They are uneven, so that no period fits them all.
# A map has fewer, because each reading costs as much as hundreds of its steps.
_READINGS = {"flow": np.array([0.13, 0.31, 0.53, 0.77, 1]), "map": np.array([0.29, 0.67, 1])}
# An orbit is escaping if it ends this many home windows from its start, and half as far again as it was.
_FAR = 1000


@dataclass(frozen=True, eq=False)
class Sweep:
    """An orbit diagram: `points[i]` are the values of `variable` recorded where `parameter` is `values[i]`.

    `lyapunov[i]` is the largest exponent, and `ranges[i]` has the least and the greatest value of each of
    `variables`, with shape (variables, 2); either is None if it was not asked for. Where an orbit ended
    early, as `reasons` tells, or is not `done` yet, its points are empty and its numbers NaN.

    An exponent that is within its entry in `errors` of zero is given as 0. `escaping` says which orbits are
    far away and still receding. Both come with the exponents.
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
    errors, escaping = np.full(count, np.nan), np.zeros(count, dtype=bool)
    jumping = exponent and has_jumps(chart)
    readings = transient + _READINGS[model.kind] * (until - transient)
    readings = np.unique(np.ceil(readings) if model.kind == "map" else readings)
    readings = np.append(readings[readings < until - 1e-9 * (until - transient)], until)

    def task(cells: Integers, room: Array | None) -> Task[None]:
        p = inputs.columns(values, len(cells))
        p[index] = axis[cells]
        starts = inputs.starts_at(model, chart, p, start)
        ensemble = inputs.ensemble(model, chart, values, starts, p)
        yield from _pass_transient(ensemble, transient, exponent and not jumping)
        reasons[cells], alive = ensemble.reasons, np.flatnonzero(ensemble.running)
        if len(alive):
            yield from recording(ensemble.subset(alive), cells[alive], starts[:, alive], room)
        lattice.done[cells] = True

    def recording(ensemble: Ensemble, cells: Integers, starts: Array, room: Array | None) -> Task[None]:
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
        settled, growth = ensemble.states() if exponent else starts, np.zeros((len(readings), len(cells)))
        if exponent and not jumping:
            for row, time in zip(growth, readings.tolist(), strict=True):
                yield from ensemble.run(time, record)
                row[:] = ensemble.take_log_growth()[0]
        else:
            yield from ensemble.run(until, record)
        alive = np.flatnonzero(ensemble.running)
        for j in alive.tolist() if jumping else ():
            orbit = JumpingOrbit(model, chart, tuple(ensemble.values[:, j]), settled[:, j], 1, transient)
            growth[:, j] = yield from _growth_across_jumps(orbit, readings)
        for cell, found in zip(
            cells[alive].tolist(), _points(ensemble, record, starts, until - transient), strict=True
        ):
            points[cell] = found
        if exponent:
            away = escaping[cells[alive]] = _escaping(ensemble, starts, settled)[alive]
            rates, errors[cells[alive]] = estimate(
                readings - transient, growth[:, alive].cumsum(axis=0), chart, away
            )
            exponents[cells[alive]] = zeroed(rates, errors[cells[alive]])
        if record.bounds is not None:
            boxes[cells[alive]] = record.bounds.T[alive]
        reasons[cells] = ensemble.reasons

    def snapshot(progress: float) -> Sweep:
        names = model.parameters[index].name, chart.names[recorded], extrema, chart.names
        asked = exponents.copy() if exponent else None, boxes.copy() if ranges else None
        found = Sweep(*names, axis, tuple(points), *asked, reasons.copy(), lattice.done.copy(), progress)
        return replace(found, errors=errors.copy(), escaping=escaping.copy()) if exponent else found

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


def _growth_across_jumps(orbit: JumpingOrbit, readings: Array) -> Task[Array]:
    """Return the log growth between readings, or NaN if it is unknown. The first share aligns the vector."""
    begin, growth = orbit.t, []
    aligned = begin + _ALIGNING * (readings[0] - begin)
    yield from orbit.log_growth_until(aligned)
    for time in readings.tolist():
        growth.append((yield from orbit.log_growth_until(time))[0])
    growth[0] /= 1 - _ALIGNING
    return np.where(orbit.reason == "time" and not orbit.doubtful, growth, np.nan)


def _escaping(ensemble: Ensemble, starts: Array, settled: Array) -> Array:
    plain = ~ensemble.chart.angles
    with np.errstate(all="ignore"):
        before, after = (
            np.abs((states - starts) / ensemble.scale[:, None])[plain].max(axis=0, initial=0)
            for states in (settled, ensemble.states())
        )
        return np.asarray((after > _FAR) & (after > 1.5 * before))


def _points(ensemble: Ensemble, record: Record, starts: Array, span: float) -> list[Array]:
    """Return what to draw for each orbit that is still going."""
    alive, samples, i = np.flatnonzero(ensemble.running), record.samples()[:, 0], record.variables.start
    if ensemble.model.kind == "map":
        return list(itertools.compress(samples.T, ensemble.running.tolist()))
    chart, scale = ensemble.chart, ensemble.scale[:, None]
    last, speed = np.split(ensemble.evaluate((*chart.symbols, *chart.field), alive), 2)
    converged = np.abs(speed[i]) * span <= _AT_REST * scale[i]
    # Errors in the other variables reach this one, in proportion to the orbit's size.
    size = np.minimum(((np.abs(starts[:, alive]) + np.abs(last)) / scale).max(axis=0), 1) * scale[i]
    tremble = _TREMBLE * (np.abs(last[i]) + size)
    result = []
    for j, column in enumerate(samples.T[alive]):
        peaks = column[~np.isnan(column)]
        clear = np.abs(peaks - last[i, j]) > tremble[j]
        # A cycle that ends on its maximum is as close to its peaks, but its other variables move.
        still = converged[j] and (np.abs(speed[:, j]) * span <= _AT_REST * scale[:, 0]).all()
        at_rest = (converged[j] and not len(peaks)) or (still and not clear[-1])
        result.append(np.append(peaks[clear], last[i, j]) if at_rest else peaks)
    return result
