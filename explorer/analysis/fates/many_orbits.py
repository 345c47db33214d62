"""Classifies the long-term behaviour of each orbit of an ensemble.

An orbit has the first half of the run to settle. Unless it has then ended, or nearly reached a stable
equilibrium, it is watched through the second half. An orbit that passes no test is undecided.
"""

import math
from dataclasses import dataclass

import numpy as np
from sympy import Expr

from explorer.analysis.fates.barriers import has_barriers, have_crossed
from explorer.analysis.fates.convergence import converged, is_singular
from explorer.analysis.fates.cycle_check import are_confirmed
from explorer.analysis.fates.endings import past_a_stall
from explorer.analysis.fates.escape import have_escaped
from explorer.analysis.fates.planar_convergence import converged_in_plane
from explorer.analysis.fates.repetition import (
    MAX_PERIOD,
    SAME,
    distances_back,
    have_converged,
    is_periodic,
    keep_time,
    least_periods,
)
from explorer.analysis.fates.rest import plain_sinks, rests
from explorer.analysis.fates.tori import may_be_on_tori
from explorer.analysis.fates.verdict import Fate
from explorer.analysis.progressive import Task
from explorer.analysis.saltation import has_jumps
from explorer.engine.compiler.codegen import compiled
from explorer.engine.discontinuities.sliding import jumps
from explorer.engine.ensembles.ensemble import Ensemble, Record
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Integers

# The distances from an equilibrium, as shares of the scale, that count early in the run and at its end.
_EARLY, _LATE = 1e-6, 1e-3
# Differences below this share of the scale may be integration error.
_NOISE = 1e-8
# Shear alone stretches by a factor of 2 in the last quarter. Chaos must stretch by e to this power in each.
_CHAOTIC, _NEUTRAL = 4.0, 2.0
_CREEP = 1e-5  # as a share of the scale, in the thin layer along a jump
# The share by which the box around a torus may differ between two quarters. A flow has fewer samples.
_STEADY = {"flow": 1e-2, "map": 2e-3}
_SEAM = 0.0123  # angles are wrapped this far past ±π, where many an equilibrium lies
_MIN_SAMPLES = 12  # samples for a verdict of chaos or quasiperiodicity


@dataclass(frozen=True, eq=False)
class Fates:
    """For each of J orbits, its `Fate` and what is known of its attractor.

    `period` is a cycle's steps, or for a flow its loops; 1 at an equilibrium, and 0 elsewhere. `exponent`
    is the largest. `bounds` (2, n, J) is the box around the attractor, and is not set if there is none.
    `lifetime` is the time of extinction, which is infinite for an orbit that dies out only in the limit.
    An exponent or a lifetime that does not apply is NaN.
    """

    fate: Array
    period: Array
    exponent: Array
    bounds: Array
    lifetime: Array

    @classmethod
    def undecided(cls, ensemble: Ensemble) -> "Fates":
        n, count = len(ensemble.scale), len(ensemble.t)
        unknown = np.full(count, np.nan), np.empty((2, n, count)), np.full(count, np.nan)
        return cls(np.full(count, Fate.UNDECIDED, np.int8), np.zeros(count, np.int8), *unknown)


def block_size(chart: Chart, orbits: int = 0) -> int:
    """Return how many orbits to judge at once. A map's are so cheap that a great many go in larger blocks."""
    if chart.kind == "flow":
        return 256
    least = 16_384 // max(2, len(chart.names))
    return min(max(least, orbits // 32), 4 * least)


def fates(ensemble: Ensemble, until: float) -> Task[Fates]:
    found, starts = Fates.undecided(ensemble), ensemble.states() if has_barriers(ensemble.chart) else None
    for share in (1 / 8, 1 / 4, 1 / 2):
        yield from ensemble.run(share * until)
        if not ensemble.running.any():
            break
        _stop_converged(ensemble, found, last=False)
    _mark_endings(ensemble, found)
    _forget_crossings(ensemble, found, starts)
    watched = np.flatnonzero(ensemble.running)
    # Recording takes much memory, and classifying cannot pause, so the orbits are taken in parts.
    parts = -(-len(watched) // block_size(ensemble.chart))
    for index in range(parts):
        some = watched[index::parts]
        watching = _watch(ensemble.subset(some), until, None if starts is None else starts[:, some])
        verdicts = yield from _in_turn(watching, index, parts, until / 2)
        for whole, piece in zip(vars(found).values(), vars(verdicts).values(), strict=True):
            whole[..., some] = piece
    with np.errstate(all="ignore"):
        _wrap_angles(found.bounds, ensemble.chart.angles)
    return found


def _in_turn(task: Task[Fates], index: int, parts: int, half: float) -> Task[Fates]:
    """Yield the time reached on average, while one of several parts goes through the second half."""
    try:
        while True:
            yield half + (index * half + next(task) - half) / parts
    except StopIteration as stop:
        return stop.value


def _forget_crossings(ensemble: Ensemble, found: Fates, starts: Array | None) -> None:
    """Leave undecided the orbits that error has carried across an invariant line, if the flow has any."""
    if starts is not None:
        crossed = have_crossed(ensemble.chart, ensemble.values, starts, ensemble.states(), ensemble.scale)
        found.fate[crossed], found.period[crossed], found.exponent[crossed] = Fate.UNDECIDED, 0, np.nan
        ensemble.running[crossed] = False


def _own_variables(ensemble: Ensemble) -> tuple[Expr, ...]:
    own = ensemble.model.own
    return tuple(ensemble.chart.express(symbol, own) for symbol in own.symbols)


def _mark_endings(ensemble: Ensemble, found: Fates) -> None:
    extinct, escaped = ensemble.ended("extinct"), ensemble.ended("blow-up") | ensemble.ended("undefined")
    if ensemble.chart.kind == "flow" and escaped.any():  # one stands for all
        first = np.flatnonzero(escaped)[:1]
        state, values = ensemble.evaluate(_own_variables(ensemble), first), ensemble.values_of(first)
        escaped &= not past_a_stall(ensemble.model, tuple(values[:, 0].tolist()), state[:, 0])
    # These orbits are undecided so far. Arithmetic is several times faster than a mask without a pattern.
    for fate, ended in ((Fate.EXTINCT, extinct), (Fate.ESCAPED, escaped)):
        found.fate[:] += np.int8(fate - Fate.UNDECIDED) * ended
    found.lifetime[:] = np.where(extinct, ensemble.t, np.nan)


def _stop_converged(ensemble: Ensemble, found: Fates, *, last: bool) -> None:
    """Stop following the orbits that have come to rest. One near a singular point may yet turn back."""
    test = converged_in_plane if len(ensemble.scale) == 2 else converged
    orbits, points, rates, singular = test(ensemble, _LATE if last else _EARLY)
    if singular.any():
        if last:
            _mark_singular_limit(ensemble, found, orbits[singular])
        orbits, points, rates = orbits[~singular], points[:, ~singular], rates[~singular]
    if last:
        held = _confirm_rests(ensemble, orbits, points)
        orbits, points, rates = orbits[held], points[:, held], rates[held]
    _mark_equilibrium(ensemble, found, orbits, points)
    found.exponent[orbits] = rates


def _confirm_rests(ensemble: Ensemble, orbits: Integers, points: Array) -> Array:
    """Say which orbits an equilibrium holds, and write it into their `points`.

    At the looser nearness, the screen also passes an orbit that crawls past a near miss of a root.
    """
    states, values = ensemble.states(orbits).T, ensemble.values_of(orbits).T
    if len(values) == 1:
        held, groups = np.zeros(len(orbits), bool), [np.arange(len(orbits))] * bool(len(orbits))
    else:
        held, roots = plain_sinks(ensemble.chart, values, states, ensemble.scale)
        points[:, held], groups = (
            np.where(points == 0, 0, roots.T)[:, held],
            list(np.flatnonzero(~held)[:, None]),
        )
    for group in groups:
        own = values[min(group[0], len(values) - 1)].tolist()
        found = rests(ensemble.model, ensemble.chart, tuple(own), states[group], scale=ensemble.scale)
        for i, rest in zip(group.tolist(), found, strict=True):
            if rest and rest.hold:
                held[i], points[:, i] = True, rest.root
    return held


def _mark_singular_limit(ensemble: Ensemble, found: Fates, orbits: Integers) -> None:
    """Stop orbits that tend to a singular point. They count as extinct if the model defines extinction."""
    ensemble.running[orbits] = False
    if ensemble.model.extinction:
        found.fate[orbits], found.lifetime[orbits] = Fate.EXTINCT, np.inf


def _mark_equilibrium(ensemble: Ensemble, found: Fates, orbits: Integers, points: Array) -> None:
    ensemble.running[orbits] = False
    found.fate[orbits], found.period[orbits] = Fate.EQUILIBRIUM, 1
    for low, high, x in zip(*found.bounds, points, strict=True):
        low[orbits] = high[orbits] = x


def _watch(ensemble: Ensemble, until: float, starts: Array | None) -> Task[Fates]:
    """Follow the last two quarters of the run with a tangent vector, and judge what they show."""
    found, all_orbits, half = Fates.undecided(ensemble), np.arange(len(ensemble.t)), ensemble.t[0]
    speeds = np.abs(ensemble.evaluate(ensemble.chart.change, all_orbits)) / ensemble.scale[:, None]
    speeds[ensemble.chart.angles] *= 1e-9  # an angle that turns has no maxima
    first_moving = (speeds >= 1e-6 * speeds.max(axis=0)).argmax(axis=0)
    record = Record(len(all_orbits), until, 2 * MAX_PERIOD + 1, range(len(ensemble.scale)), first_moving)
    ensemble.add_tangents(1)
    boxes, stretches = [], []
    for end in (3 / 4 * until, until):
        record.bound_from(ensemble.states())
        yield from ensemble.run(end, record)
        boxes.append(record.bounds)
        stretches.append(ensemble.take_log_growth()[0])
    _mark_endings(ensemble, found)
    _stop_converged(ensemble, found, last=True)
    yield until
    with np.errstate(all="ignore"):
        found.exponent[ensemble.running] = np.sum(stretches, axis=0)[ensemble.running] / (until - half)
        _classify(ensemble, found, record, np.array(boxes), np.array(stretches))
    cycling = np.flatnonzero(found.fate == Fate.CYCLE)
    is_one_flow = ensemble.chart.kind == "flow" and ensemble.values.shape[1] == 1
    if len(cycling) and is_one_flow and ensemble.chart.is_autonomous:
        times, loops = record.sample_times(), found.period[cycling].astype(int)
        periods = times[-1, cycling] - times[-1 - loops, cycling]
        real = yield from are_confirmed(
            ensemble, ensemble.states(cycling), periods, found.bounds[..., cycling]
        )
        found.fate[cycling[~real]], found.period[cycling[~real]] = Fate.UNDECIDED, 0
    if has_jumps(ensemble.chart):  # the tangent vector has missed what they do
        found.fate[(found.fate == Fate.CHAOTIC) | (found.fate == Fate.QUASIPERIODIC)] = Fate.UNDECIDED
        found.exponent[ensemble.running] = np.nan
    _forget_crossings(ensemble, found, starts)
    return found


def _classify(ensemble: Ensemble, found: Fates, record: Record, boxes: Array, stretches: Array) -> None:
    """Set the fates of the orbits that are still going.

    The bounds `boxes` (2, 2, n, J) and the tangent's log growth `stretches` (2, J) are those of the third
    quarter of the run and of the fourth.
    """
    chart, scale = ensemble.chart, ensemble.scale[:, None]
    (low, high), flow = boxes[1], chart.kind == "flow"
    moved = ((high - low) / scale).max(axis=0)
    still = np.flatnonzero(ensemble.running & (moved <= _NOISE))
    _mark_singular_limit(ensemble, found, still[is_singular(ensemble, still, high[:, still])])
    # Newton's method knows nothing of equations that depend on the time, or of a jump that holds an orbit.
    can_hold = not chart.is_autonomous or (flow and bool(jumps(chart.field, chart.symbols)))
    held = (stretches[1] < -_NEUTRAL) | (chart.is_autonomous & (moved == 0))
    still = still[(ensemble.running & held & can_hold)[still]]
    if not chart.is_autonomous and not is_periodic(chart):
        still = still[_has_stopped_changing(ensemble, still, record.end)]
    _mark_equilibrium(ensemble, found, still, high[:, still])
    if can_hold and chart.is_autonomous:
        # Held by a jump, an orbit only creeps, though the field on either side would carry it far.
        slow = np.flatnonzero(ensemble.running & (moved <= _CREEP))
        pushed = np.abs(ensemble.evaluate(chart.field, slow) / scale).max(axis=0) * record.end
        stuck = slow[SAME * pushed > moved[slow]]
        _mark_equilibrium(ensemble, found, stuck, np.where(np.abs(high) <= _NOISE * scale, 0, high)[:, stuck])

    box = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
    extent = box[1] - box[0] + _NOISE / SAME * scale
    extent[chart.angles] = np.minimum(extent[chart.angles], math.tau)
    drift = (np.abs(boxes[1] - boxes[0]) / extent)[:, ~chart.angles].max(axis=(0, 1), initial=0)
    samples = record.samples()
    distances = distances_back(chart, samples, extent)
    period = least_periods(distances)
    # The states repeat on the way to a loop of saddles too, and there disturbances grow for a while.
    slows_down = (period > 0) & ~keep_time(record.sample_times(), period, record.end) if flow else period < 0
    moving = ensemble.running & (moved > _NOISE / SAME) & ~slows_down
    # By Poincaré and Bendixson, an autonomous flow needs three variables for anything but a cycle.
    enough_dimensions = not flow or len(scale) + (not chart.is_autonomous) > 2
    aperiodic = moving & enough_dimensions & (np.isfinite(samples[:, 0]).sum(axis=0) >= _MIN_SAMPLES)
    # A flow's largest exponent is zero on the way to a cycle too, but its samples then nearly repeat.
    not_repeating = _far_from_short_cycles(samples, extent) if flow else True
    chaotic = aperiodic & (stretches > _CHAOTIC).all(axis=0) & (drift < 0.5)
    # A forced system has no neutral direction along the orbit, so every perturbation may decay.
    neutral = (np.abs(stretches[1]) if chart.is_autonomous else stretches[1]) < _NEUTRAL
    repeats = have_converged(distances, period) & (period >= (1 if flow else 2))
    on_tori = aperiodic & neutral & (drift < _STEADY[chart.kind]) & not_repeating & (period == 0)
    on_tori[on_tori] = may_be_on_tori(ensemble, np.flatnonzero(on_tori), samples, record.end / 4)
    verdicts = {
        # A short cycle that lingers by a saddle stretches for a long while too.
        Fate.CYCLE: moving & repeats & ~(chaotic & (period > 4)),
        Fate.CHAOTIC: chaotic,
        Fate.QUASIPERIODIC: on_tori,
        Fate.ESCAPED: ensemble.running & have_escaped(chart, ensemble.typical, *boxes),
    }
    found.fate[:] = np.select(list(verdicts.values()), list(map(int, verdicts)), found.fate)
    cycling = found.fate == Fate.CYCLE
    bounded = (found.fate == Fate.QUASIPERIODIC) | (found.fate == Fate.CHAOTIC)
    found.period[cycling] = period[cycling]
    found.bounds[..., cycling], found.bounds[..., bounded] = boxes[1][..., cycling], box[..., bounded]
    found.exponent[(found.fate == Fate.ESCAPED) | (found.fate == Fate.EXTINCT)] = np.nan


def _has_stopped_changing(ensemble: Ensemble, orbits: Integers, end: float) -> Array:
    """Say at which orbits' states the field and its Jacobian stay the same, long after a run's end."""
    chart, states, values = ensemble.chart, ensemble.states(orbits), ensemble.values_of(orbits)
    function, n = compiled((*chart.change, *chart.jacobian), chart.symbols, chart.parameters), len(states)
    now, same = function(states, values, end), np.ones(len(orbits), bool)
    allowed = np.vstack(
        [np.full(states.shape, _NOISE / end) * ensemble.scale[:, None], SAME * np.abs(now[n:])]
    )
    for t in np.geomspace(end, 1e6 * end, 64).round().tolist() if len(orbits) else ():
        same &= (np.abs(function(states, values, t) - now) <= allowed + 1e-300).all(axis=0)
    return same


def _wrap_angles(bounds: Array, angles: Array) -> None:
    """Take whole turns off the boxes (2, n, J). An angle that goes all the way round lies from −π to π."""
    for low, high in (bounds[:, i] for i in np.flatnonzero(angles)):
        goes_round = high - low >= math.tau
        turns = math.tau * np.floor(((low + high) / 2 + math.pi - _SEAM) / math.tau)
        low[:], high[:] = (
            np.where(goes_round, -math.pi, low - turns),
            np.where(goes_round, math.pi, high - turns),
        )


def _far_from_short_cycles(samples: Array, extent: Array) -> Array:
    """Say which orbits' last few samples are far from every short cycle."""
    moves = [(np.abs(samples[-4:] - samples[-4 - p : -p]) / extent).max(axis=(0, 1)) for p in range(1, 9)]
    return np.asarray(np.min(moves, axis=0) > 10 * SAME)
