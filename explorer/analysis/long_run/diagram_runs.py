"""The runs of an orbit diagram: each is one start at one value of the parameter, with what it records."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy

from explorer.analysis import inputs
from explorer.analysis.long_run.exponent_errors import estimate, zeroed
from explorer.analysis.long_run.jumping_orbit import JumpingOrbit
from explorer.analysis.progressive import Task
from explorer.analysis.saltation import has_jumps
from explorer.engine.compiler.codegen import compiled
from explorer.engine.ensembles.ensemble import Ensemble, Record
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import Array, Integers, Point

BLOCK = {"flow": 32, "map": 512}  # runs that go side by side
# The share of the transient, at its end, in which the tangent vector aligns with the fastest growth.
_ALIGNING = 0.1
# A flow is at rest if its speed would carry it less than this share of its scale in the time recorded.
_AT_REST = 1e-3
# The stepper's error makes an orbit at rest tremble by less than this share of its size.
TREMBLE = 1e-7
# The shares of the recorded time at which growth is read. They are uneven, so that no period fits them all.
# A map has fewer, because each reading costs as much as hundreds of its steps.
_READINGS = {"flow": np.array([0.13, 0.31, 0.53, 0.77, 1]), "map": np.array([0.29, 0.67, 1])}
# An orbit is escaping if it ends this many home windows from its start, and half as far again as it was.
_FAR = 1000
# The shares of a run at which runaways are sought. Each is 1.3 times the last, so a drift does not double.
_CHECKS = 1.3 ** np.arange(-20.0, 0)
SAME_RATE = 1e-9  # of its size: rates that differ by less do so only by rounding
# A runaway is this many home windows from its start, and needs this many steps for the model's usual span.
_RUNAWAY, _COSTLY = 100, 2000


@dataclass(frozen=True, eq=False)
class Plan:
    """What the runs share. The parameter with the `index` takes the values on the `axis`, one to a cell.

    The last `keep` iterates, maxima or `minima` of the variable `recorded` are kept. The exponent is measured
    in the chart `exponent_in`, if any. A plan that `stops_runaways` gives up an orbit that recedes ever
    faster and takes ever more steps, as a pendulum with negative damping does.
    """

    model: Model
    chart: Chart
    values: Point
    index: int
    axis: Array
    recorded: int
    minima: bool
    until: float
    transient: float
    keep: int
    exponent_in: Chart | None
    ranges: bool
    stops_runaways: bool

    def values_at(self, cells: Integers) -> Array:
        """Return all the parameters, with a column for each cell."""
        p = inputs.columns(self.values, len(cells))
        p[self.index] = self.axis[cells]
        return p

    @cached_property
    @np.errstate(all="ignore")
    def periods(self) -> Array:
        """For each variable, the shift that changes no equation, such as a pendulum's turn, or else 0."""
        chart, n = self.chart, len(self.chart.names)
        waves = {wave.args[0] for rate in chart.change for wave in rate.atoms(sympy.sin, sympy.cos)}
        periods, p = math.tau * chart.angles, self.values_at(np.array([0, -1, 0, -1]))
        low, high = np.array(chart.home(self.values)).T[:, :, None]
        points = low + (high - low) * np.random.default_rng(0).random((n, 4))
        for i, x in enumerate(chart.symbols):
            slopes = [wave.diff(x) for wave in waves if wave.has(x)]
            if slopes and all(slope.free_symbols <= set(chart.parameters) for slope in slopes):
                period = (
                    math.tau / np.abs([evaluate(slope, chart.named(self.values)) for slope in slopes]).min()
                )
                change = compiled(chart.change, chart.symbols, chart.parameters)
                before, after = change(points, p), change(points + period * np.eye(n)[:, [i]], p)
                if (np.abs(after - before) <= SAME_RATE * np.abs(before).max(axis=1, keepdims=True)).all():
                    periods[i] = period
        return np.asarray(periods)

    def readings(self) -> Array:
        kind, span = self.model.kind, self.until - self.transient
        times = self.transient + _READINGS[kind] * span
        times = np.unique(np.ceil(times) if kind == "map" else times)
        return np.append(times[times < self.until - 1e-9 * span], self.until)


def less_turns(x: Array, period: Array | float) -> Array:
    """Take whole periods away, to leave as little as possible. A period of 0 is none."""
    return np.asarray(x - period * np.round(x / np.where(period, period, 1)))


class Runs:
    """Room for the results of some runs, by their numbers. A run that ends early has no points.

    `ends` (n, runs) are the last states. `creep` is how much further a flow's recorded variable may go,
    and is infinite if the orbit is gathering speed.
    """

    def __init__(self, plan: Plan, count: int) -> None:
        self.plan, n = plan, len(plan.chart.names)
        self.points = [np.empty(0)] * count
        self.exponents, self.errors = np.full((2, count), np.nan)
        self.boxes = np.full((count * plan.ranges, n, 2), np.nan)
        self.reasons = np.full(count, "time", dtype="U9")
        self.escaping = np.zeros(count, dtype=bool)
        self.ends, self.creep = np.full((n, count), np.nan), np.zeros(count)

    def task(
        self,
        numbers: Integers,
        cells: Integers,
        starts: Array,
        times: Array | None = None,
        room: Array | None = None,
    ) -> Task[None]:
        """Make a block of runs. A flow's may begin at `times` before 0, and a map's be recorded in `room`."""
        plan, p = self.plan, self.plan.values_at(cells)
        block = _Block(plan, plan.chart, starts, p, times)
        yield from block.pass_transient()
        self.reasons[numbers] = block.reasons()
        if len(alive := block.keep_running()):
            yield from self._record(block, numbers[alive], room)
        if (chart := plan.exponent_in) and chart is not plan.chart:
            block = _Block(plan, chart, transition(plan.chart, chart)(starts, p), p, times)
            yield from block.pass_transient()
            if len(alive := block.keep_running()):
                self._measure(block, numbers[alive], (yield from block.finish(None)))

    def _record(self, block: "_Block", numbers: Integers, room: Array | None) -> Task[None]:
        plan, ensemble, i = self.plan, block.ensemble, self.plan.recorded
        record = Record(
            len(numbers), plan.until, plan.keep, range(i, i + 1), i, minima=plan.minima, room=room
        )
        if plan.ranges:
            record.bound_from(block.settled)
        speeds = block.speeds() if plan.model.kind == "flow" else None
        self._measure(block, numbers, (yield from block.finish(record)))
        alive, ends = np.flatnonzero(ensemble.running), ensemble.states()
        found = _points(ensemble, record, block.starts, plan.until - plan.transient)
        for number, points in zip(numbers[alive].tolist(), found, strict=True):
            self.points[number] = points
        if record.bounds is not None:
            self.boxes[numbers[alive]] = record.bounds.T[alive]
        self.reasons[numbers], self.ends[:, numbers] = block.reasons(), ends
        if speeds is not None:
            moved = np.abs(ends - block.settled)
            self.creep[numbers] = self._creep(moved, speeds, block.speeds(), ensemble.scale)

    @np.errstate(all="ignore")
    def _creep(self, moved: Array, first: Array, last: Array, scale: Array) -> Array:
        """Extrapolate a movement from its first and last speeds, at a steady pace or as an exponential."""
        left = np.where(first > last, moved * last / (first - last), np.inf)
        has_moved, i = moved > TREMBLE * scale[:, None], self.plan.recorded
        # An angle or a clock goes on for ever, and says nothing about the rest.
        is_faster = has_moved & (last > (1 + SAME_RATE) * first) & (self.plan.periods == 0)[:, None]
        further = np.maximum(np.where(has_moved[i], left[i], 0), last[i] * self.plan.until)
        return np.where(is_faster.any(axis=0), np.inf, further)

    def _measure(self, block: "_Block", numbers: Integers, growth: Array | None) -> None:
        ensemble = block.ensemble
        alive = np.flatnonzero(ensemble.running)
        away = self.escaping[numbers[alive]] = _escaping(ensemble, block.starts, block.settled)[alive]
        if growth is not None:
            times = self.plan.readings() - self.plan.transient
            rates, errors = estimate(times, growth[:, alive].cumsum(axis=0), ensemble.chart, away)
            self.exponents[numbers[alive]], self.errors[numbers[alive]] = zeroed(rates, errors), errors


class _Block:
    """Some runs on their way, in one chart. They have `settled` at the end of the transient."""

    def __init__(self, plan: Plan, chart: Chart, starts: Array, p: Array, times: Array | None) -> None:
        self._plan, self.starts, self.settled = plan, starts, starts
        self.ensemble = inputs.ensemble(plan.model, chart, plan.values, starts, p)
        if times is not None:
            self.ensemble.t[:] = times
        self._measures = chart is plan.exponent_in
        self._jumps = self._measures and has_jumps(chart)
        self._checks = (plan.until * _CHECKS).tolist() * (plan.stops_runaways and chart.kind == "flow")
        self._distances = np.zeros((2, starts.shape[1]))  # at the last two checks
        self._checked_at = 0.0

    def reasons(self) -> Array:
        reasons = self.ensemble.reasons
        return np.where((reasons == "time") & ~self.ensemble.running, "limit", reasons)

    def speeds(self) -> Array:
        return np.abs(self.ensemble.evaluate(self.ensemble.chart.field, np.arange(len(self.ensemble.t))))

    def pass_transient(self) -> Iterator[float]:
        has_tangents = self._measures and not self._jumps
        if has_tangents:
            yield from self._run((1 - _ALIGNING) * self._plan.transient)
            self.ensemble.add_tangents(1)
        yield from self._run(self._plan.transient)
        if has_tangents:
            self.ensemble.take_log_growth()

    def keep_running(self) -> Integers:
        """Drop the runs that have ended, and return the places that the others had."""
        alive = np.flatnonzero(self.ensemble.running)
        self.ensemble, self.starts = self.ensemble.subset(alive), self.starts[:, alive]
        self.settled, self._distances = self.ensemble.states(), self._distances[:, alive]
        return alive

    def finish(self, record: Record | None) -> Task[Array | None]:
        """Run to the end. Return the log growth between readings, if it is measured in this chart."""
        plan, ensemble, readings = self._plan, self.ensemble, self._plan.readings()
        growth = np.zeros((len(readings), len(ensemble.t)))
        if self._measures and not self._jumps:
            for row, time in zip(growth, readings.tolist(), strict=True):
                yield from self._run(time, record)
                row[:] = ensemble.take_log_growth()[0]
        else:
            yield from self._run(plan.until, record)
        for j in np.flatnonzero(ensemble.running).tolist() if self._jumps else ():
            values = tuple(ensemble.values[:, j])
            orbit = JumpingOrbit(plan.model, ensemble.chart, values, self.settled[:, j], 1, plan.transient)
            growth[:, j] = yield from _growth_across_jumps(orbit, readings)
        return growth if self._measures else None

    def _run(self, until: float, record: Record | None = None) -> Iterator[float]:
        while self._checks and self._checks[0] < until:
            time = self._checks.pop(0)
            # An extremum at a pause could be missed, so a record is checked only where it pauses anyway.
            if record is None:
                yield from self.ensemble.run(time)
                self._stop_runaways(time)
        yield from self.ensemble.run(until, record)
        if self._plan.stops_runaways and self.ensemble.chart.kind == "flow" and record:
            self._stop_runaways(until)

    @np.errstate(all="ignore")
    def _stop_runaways(self, time: float) -> None:
        ensemble, (first, second) = self.ensemble, self._distances
        third = np.abs((ensemble.states() - self.starts) / ensemble.scale[:, None]).max(axis=0)
        spans = (time - self._checked_at) / self._plan.model.until(self._plan.values)
        if ensemble.steps > _COSTLY * max(1, spans):
            ensemble.running &= ~((third > _RUNAWAY) & (third > 2 * second) & (second > 2 * first))
        self._distances, self._checked_at = np.array([second, third]), time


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
    tremble = TREMBLE * (np.abs(last[i]) + size)
    result = []
    for j, column in enumerate(samples.T[alive]):
        peaks = column[~np.isnan(column)]
        clear = np.abs(peaks - last[i, j]) > tremble[j]
        # A cycle that ends on its maximum is as close to its peaks, but its other variables move.
        still = converged[j] and (np.abs(speed[:, j]) * span <= _AT_REST * scale[:, 0]).all()
        at_rest = (converged[j] and not len(peaks)) or (still and not clear[-1])
        result.append(np.append(peaks[clear], last[i, j]) if at_rest else peaks)
    return result
