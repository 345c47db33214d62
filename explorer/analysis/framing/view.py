"""Chooses a window, a start and a span of time at one set of parameter values."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.framing.landmarks import MAX_VARIABLES, Landmarks, frozen, landmarks
from explorer.analysis.framing.pilot import (
    best_pilot,
    forcing_rates,
    slowest_rate,
    span_to_show,
    trial_starts,
)
from explorer.analysis.framing.units import natural_units
from explorer.engine.discontinuities.sliding import jumps
from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import denominators
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, round_up

# Room around the equilibria and around the orbit, as shares of their extents.
_ROOM, _CLEARANCE, _EDGE = 0.3, 0.15, 0.04
_FLAT = 0.05  # equilibria that span less than this share of a variable's reach are level in it
_THINNEST = 1e-7  # of a side of the window, as a share of its distance from the origin
_PAST_A_JUMP = 6  # friction balances a spring where the mass sticks, and it swings only further out
_TIME_SCALES = 100  # that a pilot is followed for
_MAP_STEPS = 1000.0
_MOMENT = 0.7  # in natural units: when a forced system is frozen. At 0 many a forcing vanishes.


@dataclass(frozen=True, eq=False)
class View:
    """The low and the high corner of a window, a start and a span of time. NaN stands for what is open."""

    box: Array
    start: Array
    until: float


@np.errstate(all="ignore")
def completed_view(model: Model, values: Point, given: View) -> View:
    """Return a view that shows the equilibria and the fate of the start, and keeps their given parts.

    A given span only sets a pace that the equations leave open.
    """
    own, start, has_range = model.own, given.start, np.isfinite(given.box[0])
    hints = np.where(has_range, np.ptp(given.box, axis=0) / 4, np.abs(start))
    units = natural_units(own, values, hints, given.until / 10)
    still, constants = frozen(own, values, _MOMENT * units.time)
    centre = np.nan_to_num(np.where(np.isfinite(start), start, given.box.mean(axis=0)))
    marks = landmarks(still, constants, units, centre)
    marks = _without_those_past_a_pole(still, constants, marks, start, units.sizes)
    signed = np.array([variable.sign != "any" for variable in own.variables])
    is_population = _are_populations(still, constants, marks.equilibria, start, units.sizes)
    box = np.where(has_range, given.box, _box(own, marks, given, is_population, units.sizes))
    trials = trial_starts(box, marks, start, (signed | is_population) & (box[1] > 0))
    rates = [slowest_rate(still, constants, marks, trials[0], box), *forcing_rates(own, values)]
    slow = min((rate for rate in rates if rate > 0), default=1 / units.time)
    pilot = best_pilot(model, values, trials, _MAP_STEPS if own.kind == "map" else _TIME_SCALES / slow, box)

    seen = np.vstack([pilot.start, np.where(pilot.bounded, pilot.states, pilot.start)])
    if len(start) >= MAX_VARIABLES and np.isfinite(start).all() and not len(marks.equilibria):
        moves = pilot.bounded & (np.ptp(seen, axis=0) > 1e-6 * np.abs(seen).max(axis=0))
        box = np.where(moves, start, box)
    elif np.isfinite(start).all():
        hull = np.vstack([seen, marks.equilibria, marks.thresholds])
        extent = np.ptp(hull, axis=0)
        dwarfed = (
            pilot.bounded & (extent > _FLAT * np.ptp(box, axis=0) / 10) & (extent < np.ptp(box, axis=0) / 5)
        )
        box = np.where(dwarfed, [hull.min(axis=0) - _ROOM * extent, hull.max(axis=0) + _ROOM * extent], box)
    room = _CLEARANCE * np.ptp(np.vstack([seen, box]), axis=0)
    box = np.array([np.minimum(box[0], seen.min(axis=0) - room), np.maximum(box[1], seen.max(axis=0) + room)])
    is_population &= seen.min(axis=0) >= -1e-6 * box[1]
    floor = np.where(signed, np.maximum(box[0], 0), np.where(is_population, -_EDGE * box[1], box[0]))
    box[0] = np.where(box[1] > 0, floor, box[0])
    box = np.where(has_range, given.box, box)
    return View(box, pilot.start, round_up(span_to_show(model, pilot, np.ptp(box, axis=0))))


def _without_those_past_a_pole(
    own: Chart, values: Point, marks: Landmarks, start: Array, sizes: Array
) -> Landmarks:
    """Drop the negative equilibria of populations with a saturating response. They mean nothing."""
    kept = (marks.equilibria >= 0).all(axis=1)
    saturates = any(d.is_Add and d.has(*own.symbols) for d in denominators(own.field))
    if kept.all() or not (
        saturates and _are_populations(own, values, marks.equilibria[kept], start, sizes).all()
    ):
        return marks
    return replace(marks, equilibria=marks.equilibria[kept], jacobians=marks.jacobians[kept])


def _are_populations(own: Chart, values: Point, marks: Array, start: Array, sizes: Array) -> Array:
    """Say which variables to show as positive: all, if orbits stay positive and nothing lies elsewhere."""
    n = len(start)
    points = sizes * 10 ** np.random.default_rng(0).uniform(-2, 2, (n, 12, n)) * (1 - np.eye(n))[:, None, :]
    named = (own.named(values) | dict(zip(own.names, face.T, strict=True)) for face in points)
    poles = denominators(own.field)
    inward = all(
        x in poles or not np.any(evaluate(rate, at) < 0)
        for x, rate, at in zip(own.symbols, own.change, named, strict=True)
    )
    # An axis that is merely invariant, as in x' = x, y' = −y, does not make a population.
    pairs = zip(own.field, own.symbols[1:], strict=False)
    interact = any(rate.diff(following).has(*own.symbols) for rate, following in pairs)
    only_the_origin = len(marks) and not marks.any()
    likely = (marks > 0).all(axis=1).any() or (interact and not only_the_origin)
    return np.full(n, n > 1 and inward and likely and not (marks < 0).any() and not (start < 0).any())


def _box(own: Chart, marks: Landmarks, given: View, is_population: Array, sizes: Array) -> Array:
    """Return the corners of a box around the landmarks, or else around the origin."""
    points = np.vstack([marks.equilibria, marks.thresholds])
    points = points if len(points) else np.zeros((1, len(sizes)))
    low, high = np.where(is_population, 0, points.min(axis=0)), points.max(axis=0)
    extents = np.where(high - low > _THINNEST * np.abs(high), high - low, 0)
    offsets = np.abs(given.start - high)
    offsets[~(offsets > _THINNEST * np.abs(high))] = np.nan
    lengths = 2 * np.minimum(marks.lengths, 2 * sizes)
    # A start that is close to a lone equilibrium asks for a close view.
    reach = np.fmax(np.fmin(lengths, np.where(lengths > 0, 10, 1) * offsets), offsets)
    known = np.where(np.isfinite(given.box[0]), np.ptp(given.box, axis=0), extents)
    reach = np.fmax(reach, _coupled(marks.jacobians, np.where(known > 0, known / 3, np.nan)))
    for _ in sizes:
        reach = np.where(reach > 0, reach, _coupled(marks.jacobians, reach))
    sizes = sizes * (_PAST_A_JUMP if own.kind == "flow" and jumps(own.field, own.symbols) else 1)
    usual = np.where(own.angles, np.pi, np.maximum(np.abs(high), np.where(high == 0, 2, 1) * sizes))
    reach = np.where(reach > 0, reach, np.where(extents > 0, extents, usual))
    room = np.where(extents > _FLAT * reach, _ROOM * extents, np.maximum(reach, _THINNEST * np.abs(high)))
    return np.array([low - room, high + room])


def _coupled(jacobians: Array, reach: Array) -> Array:
    """Return how far each variable moves with the reach of the others, or NaN if it is not tied to them.

    An oscillator's speed, for one, is its frequency times its amplitude.
    """
    couplings = np.abs(np.nan_to_num(jacobians, posinf=0, neginf=0)).max(axis=0, initial=0)
    rate = np.sqrt(couplings * couplings.T).max()
    mutual = np.sqrt(couplings * couplings.T) > 1e-6 * rate
    ratios = np.where(mutual, np.sqrt(couplings / couplings.T), couplings / rate)
    np.fill_diagonal(ratios, np.nan)
    return np.asarray(
        np.fmax.reduce(np.where((ratios > 0) & (ratios < np.inf), ratios, np.nan) * reach, axis=1)
    )
