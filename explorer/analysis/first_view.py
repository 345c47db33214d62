"""Chooses a window, a start and a span of time for a model whose file gives none."""

from dataclasses import dataclass

import numpy as np
import sympy

from explorer.analysis.portrait.equilibria import find_roots
from explorer.analysis.portrait.stability import linearisation
from explorer.engine.integrate import integrate
from explorer.models.charts.chart import Chart
from explorer.models.files.entries import entries_of, revised
from explorer.models.language.algebra import denominators
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import TIME
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, round_up, rounded

_MAX_EQUILIBRIA = 9  # more equilibria than this are taken to repeat for ever
_NEAREST_EQUILIBRIA = 5  # then this many, the nearest to the origin, are shown
_FARTHEST = 1e30
# With more variables, the search for equilibria takes seconds, and the orbit alone sets the view.
_MAX_SEARCH_VARIABLES = 4
_TRIALS = 8
_PILOT_STEPS = 2500
_SAMPLES = 600
# Room around the equilibria and around the orbit, as shares of their extents.
_ROOM, _CLEARANCE, _EDGE = 0.3, 0.15, 0.04


@dataclass(frozen=True, eq=False)
class _Pilot:
    """A trial orbit: its states at even times, and which of its variables stay within bounds."""

    start: Array
    states: Array
    bounded: Array


def has_no_window(model: Model) -> bool:
    return not any("home" in table for table in entries_of(model).get("variables", {}).values())


def with_first_view(model: Model, values: Point | None = None) -> Model:
    """Return the model with a home window, a start and a span of time wherever its file gives none.

    They show the equilibria and the fate of the start, at the model's own parameter values or at these.
    """
    entries, values = entries_of(model), model.values() if values is None else values
    tables = [entries.setdefault("variables", {}).setdefault(name, {}) for name in model.own.names]
    time, start = entries.setdefault("time", {}), np.array(model.start(values))
    start[np.abs(start) > _FARTHEST] = np.nan
    if "until" in time and all("home" in table for table in tables) and np.isfinite(start).all():
        return model
    with np.errstate(all="ignore"):
        box, start, until = _view(model, values, start, np.array(["home" in table for table in tables]))
    time.setdefault("until", until)
    for table, ends, x, formula in zip(tables, box.T, start, model.start_formulas, strict=True):
        table.setdefault("home", [rounded(end, (ends[1] - ends[0]) / 20) for end in ends])
        if formula is None:
            table["start"] = float(x)
    return revised(model, entries)


def _view(model: Model, values: Point, start: Array, has_home: Array) -> tuple[Array, Array, float]:
    """Return the low and the high corner of the window, the start, and the span."""
    own = model.own
    marks, unstable_axis_points = _landmarks(own, values, start)
    marks = marks[own.contains(marks.T)]
    signed = np.array([variable.sign != "any" for variable in own.variables])
    is_population = _are_populations(own, values, marks, start)
    marks = np.vstack([marks, *unstable_axis_points])
    box = _box(own, values, marks, start, is_population)
    box[:, has_home] = np.array(own.home(values)).T[:, has_home]
    trials = _trials(box, marks, start, signed | is_population, unstable_axis_points)
    slow = _slowest_rate(own, values, marks if len(marks) else trials[:1])
    span = 1000.0 if model.kind == "map" else 100 / slow
    pilot = _pilot(model, values, trials, span, box)

    seen = np.vstack([pilot.start, np.where(pilot.bounded, pilot.states, pilot.start)])
    if len(start) >= _MAX_SEARCH_VARIABLES and np.isfinite(start).all():
        moves = pilot.bounded & (np.ptp(seen, axis=0) > 1e-6 * np.abs(seen).max(axis=0))
        box = np.where(moves, start, box)
    room = _CLEARANCE * np.ptp(np.vstack([seen, box]), axis=0)
    box = np.array([np.minimum(box[0], seen.min(axis=0) - room), np.maximum(box[1], seen.max(axis=0) + room)])
    is_population &= seen.min(axis=0) >= -1e-6 * box[1]
    box[0] = np.where(signed, np.maximum(box[0], 0), np.where(is_population, -_EDGE * box[1], box[0]))
    return box, pilot.start, round_up(span * _share_to_show(model, pilot, np.ptp(box, axis=0)))


def _landmarks(own: Chart, values: Point, start: Array) -> tuple[Array, list[Array]]:
    """Return the equilibria to show, and any point well into the unstable part of an axis of equilibria."""
    n = len(start)
    if not own.is_autonomous or n > _MAX_SEARCH_VARIABLES:
        return np.empty((0, n)), []
    numbers = [*values, *start, *(float(k) for rate in own.field for k in rate.atoms(sympy.Rational))]
    sizes = np.array([abs(number) for number in numbers if 0 < abs(number) < _FARTHEST] + [10.0])
    reach = 3 * min(max(sizes.max(), 1 / sizes.min()), _FARTHEST)
    states, others = find_roots(own, values, ((-reach, reach),) * n)
    marks = np.array(states).reshape(-1, n)
    marks = marks[(np.abs(marks) < _FARTHEST).all(axis=1)]
    if len(marks) > _MAX_EQUILIBRIA:
        distances = np.linalg.norm(marks, axis=1)
        marks = marks[distances <= np.sort(distances)[_NEAREST_EQUILIBRIA - 1] * (1 + 1e-9)]
    if not len(others) or own.kind == "map":
        return marks, []
    for axis in np.eye(n):
        points = np.geomspace(1e-6, 1e12, 400)[:, None] * axis
        change, _, jacobians = linearisation(own, values, points)
        unstable = np.trace(jacobians, axis1=1, axis2=2) > 0
        if not change.any() and unstable[-1] and not unstable[0]:
            return marks, [round_up(3 * points[unstable.argmax()].max()) * axis]
    return marks, []


def _are_populations(own: Chart, values: Point, marks: Array, start: Array) -> Array:
    """Say which variables to show as positive: all, if orbits stay positive and nothing lies elsewhere."""
    n = len(start)
    points = 10 ** np.random.default_rng(0).uniform(-2, 2, (n, 12, n)) * (1 - np.eye(n))[:, None, :]
    named = (own.named(values) | {"t": 1.0} | dict(zip(own.names, face.T, strict=True)) for face in points)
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


def _box(own: Chart, values: Point, marks: Array, start: Array, is_population: Array) -> Array:
    """Return the corners of a box with a margin around the points from `_landmarks`."""
    n = len(start)
    if not len(marks):
        marks = np.zeros((1, n))
    low, high = marks.min(axis=0), marks.max(axis=0)
    low = np.where(is_population, 0, low)
    widths = np.where(high - low > 1e-9 * np.abs(high), high - low, 0)
    half = np.where(np.abs(high) > 0, np.abs(high), np.nan_to_num(np.abs(start)))
    if widths.any():
        # An oscillator's speed is its frequency times its amplitude.
        i, couplings = widths.argmax(), np.abs(linearisation(own, values, marks)[2]).max(axis=0)
        frequency = np.sqrt(couplings[:, i] / couplings[i])
        half = np.maximum(half, widths[i] * np.where((frequency > 0) & (frequency < 1e6), frequency / 3, 0.5))
    elif not (is_population.all() and half.any()):
        half = np.where(high == 0, np.maximum(half, half.max() if half.any() else 2), np.maximum(half, 1))
    room = np.where(widths > 0, _ROOM * widths, np.where(half > 0, half, half.max()))
    return np.array([low - room, high + room])


def _trials(
    box: Array, marks: Array, start: Array, positive: Array, unstable_axis_points: list[Array]
) -> Array:
    """Return starts to try, one to a row, beyond the origin or the landmark that is nearest to it."""
    if np.isfinite(start).all():
        return start[None]
    nearest = marks[np.linalg.norm(marks, axis=1).argmin()] if len(marks) else 0
    base = np.where(positive, 0, nearest)
    base = np.where((box[0] <= base) & (base < box[1]), base, box[0])
    shares = np.random.default_rng(0).uniform(0.02, 0.9, (_TRIALS, len(start)))
    # Unequal shares keep off the diagonal, which is a separatrix of many symmetric systems.
    shares[:2] = np.outer([0.25, 0.1], np.resize([1, 0.7], len(start)))
    points = base + shares * (box[1] - base)
    for point in unstable_axis_points:
        points = np.where(point > 0, point, 0.01 * point.max())[None]
    tidy = [[rounded(x, abs(x) / 10) if x else 0.0 for x in point] for point in points]
    return np.where(np.isfinite(start), start, tidy)


def _slowest_rate(own: Chart, values: Point, points: Array) -> float:
    """Return the slowest rate of growth, oscillation or forcing that is not dwarfed by the fastest."""
    few = len(own.names) <= _MAX_SEARCH_VARIABLES
    jacobians = linearisation(own, values, points)[2] if few else _differences(own, values, points[0])[None]
    rates = np.abs(np.linalg.eigvals(jacobians[np.isfinite(jacobians).all(axis=(1, 2))])).ravel()
    phases = {wave.args[0] for rate in own.field for wave in rate.atoms(sympy.sin, sympy.cos)}
    speeds = [phase.diff(TIME) for phase in phases]
    forcing = [abs(evaluate(s, own.named(values))) for s in speeds if s.free_symbols <= set(own.parameters)]
    rates = np.append(rates, forcing)
    rates = rates[
        (rates > 1e-6 * np.nanmax(rates, initial=0)) & (rates > 1 / _FARTHEST) & (rates < _FARTHEST)
    ]
    return float(rates.min()) if len(rates) else 1.0


def _differences(own: Chart, values: Point, point: Array) -> Array:
    """Return a rough Jacobian, which spares a large system its derivatives."""
    steps = 1e-5 * (np.abs(point) + 1e-3)
    around = point[:, None] + np.column_stack([np.zeros(len(point)), np.diag(steps)])
    named = own.named(values) | {"t": 0.0} | dict(zip(own.names, around, strict=True))
    rates = np.array([np.broadcast_to(evaluate(rate, named), len(point) + 1) for rate in own.change])
    return (rates[:, 1:] - rates[:, :1]) / steps


def _pilot(model: Model, values: Point, trials: Array, span: float, box: Array) -> _Pilot:
    """Return the first of the trial orbits that stay within bounds in the most variables.

    Of the first two, one that stays in the box is preferred: a pendulum should not go over the top.
    """
    pilots = []
    solutions = integrate(model, model.own, values, trials, span, tolerance=1e-6, max_steps=_PILOT_STEPS)
    for start, solution in zip(trials, solutions, strict=True):
        times = np.linspace(0, 1, _SAMPLES) ** 2 * solution.end_time
        states = solution.at(times, model.own)
        reach = np.abs(states - start)
        bounded = reach.max(axis=0) <= 1.5 * reach[times <= solution.end_time / 2].max(axis=0)
        bounded &= np.abs(states).max(axis=0) < 1e6 * np.abs(trials).max() + 1e6
        pilots.append(_Pilot(start, states, bounded))
        if len(pilots) <= 2 and bounded.all() and ((box[0] <= states) & (states <= box[1])).all():
            return pilots[-1]
    return max(pilots, key=lambda pilot: pilot.bounded.sum())


def _share_to_show(model: Model, pilot: _Pilot, widths: Array) -> float:
    """Return how much of the pilot's span shows it settle, or else a few turns, or else its attractor."""
    planar = len(widths) + (not model.own.is_autonomous) <= 2
    if not pilot.bounded.all():
        return 0.1
    moving = np.flatnonzero((np.abs(pilot.states - pilot.states[-1]) > 2e-3 * widths).any(axis=1))
    settled = ((moving[-1] + 1) / _SAMPLES) ** 2 if len(moving) else 0.0
    if settled < 0.7:
        return float(np.clip(1.3 * settled, 0.03, 1))
    if model.kind == "map":
        return 0.1 if len(widths) == 1 else 2.0
    return 0.4 if planar else 1.0
