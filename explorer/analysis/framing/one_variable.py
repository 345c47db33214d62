"""Fits the view of one variable to what it is drawn with: a slope field, or a map's graph."""

import math
from dataclasses import replace

import numpy as np

from explorer.analysis.framing.landmarks import Landmarks
from explorer.analysis.framing.pilot import Pilot, forcing_rates
from explorer.analysis.framing.units import natural_units
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import counted_from
from explorer.models.model import Model
from explorer.models.numbers import Point, Range, round_up

_BOOK_BOX = 4.0  # how far a slope field reaches from the origin, in natural units
_NEAR_THE_ORIGIN = 10.0  # in natural units: a start further out keeps a window of its own
_GROWTH = 4.0  # how many times its start a solution that runs off is shown to grow
_AMOUNT = 10.0  # a given start from here up is taken for an amount of something, which is not negative
_EDGE = 0.04  # the room below zero, as a share of that above it
_HEADROOM = 1.3  # the top of the range of an amount, in its greatest value
_TIME_SCALES = 8.0  # that show the approach to an equilibrium which is never quite reached
_FEWEST_STEPS = 20.0
_GRID = np.linspace(0, 3, 601)[1:]  # in heights of the window: where a map's hump is sought


def fitted_range(
    model: Model, values: Point, ends: Range, marks: Landmarks, pilot: Pilot, typed: bool
) -> Range:
    """Return the range of the variable, from the `ends` that would suit any system.

    `typed` says that the pilot's start was given.
    """
    own, (low, high), start, points = model.own, ends, float(pilot.start[0]), marks.equilibria[:, 0]
    runs_off = not pilot.bounded.all() and start * (pilot.states[-1, 0] - start) > 0
    if own.kind == "flow" and not own.is_autonomous:
        size, time = _units(model, values, start, typed)
        if _is_periodic(own, values, pilot):
            is_about_zero = pilot.states.min() < 0 < pilot.states.max()
            low, high = (min(low, -high), max(high, -low)) if is_about_zero else (low, high)
        elif abs(start) <= _NEAR_THE_ORIGIN * size or (low < high / 4 and high > low / 4):
            seen = 1.2 * pilot.states[pilot.times <= _BOOK_BOX * time * pilot.bounded.all(), 0]
            reach = max(_BOOK_BOX * size, 1.3 * abs(start))
            low, high = min(-reach, seen.min()), max(reach, seen.max())
            runs_off &= abs(start) >= _AMOUNT
    if typed and runs_off:
        low, high = min(low, _GROWTH * start), max(high, _GROWTH * start)
    elif typed and not pilot.bounded.all() and start * pilot.states[-1, 0] < 0:  # as a loan is paid off
        low, high = min(low, -_EDGE * high), max(high, -_EDGE * low)
    if own.kind == "map" and own.is_autonomous and 0 in points and points.min() == 0 < points.max():
        high = max(high, _foot_of_the_hump(own, values, high))
    is_amount = (typed and start >= _AMOUNT) or (own.is_autonomous and len(points) and points.min() > 0)
    if is_amount and pilot.states.min() >= 0 and (points >= 0).all() and low < high / 4:
        if (
            typed
            and own.kind == "flow"
            and pilot.bounded.all()
            and (most := max([pilot.states.max(), *points]))
        ):
            high = min(high, _HEADROOM * most)
        low = -_EDGE * high if low < 0 else 0.0
    return low, high


def fitted_span(
    model: Model, values: Point, ends: Range, marks: Landmarks, pilot: Pilot, typed: bool, usual: float
) -> float:
    """Return the span of time, from the `usual` one that would suit any system."""
    own, start, states = model.own, float(pilot.start[0]), pilot.states[:, 0]
    if own.kind == "flow" and not own.is_autonomous:
        settling = min(usual, _BOOK_BOX * pilot.time_scale) if pilot.bounded.all() and pilot.is_whole else 0.0
        if _is_periodic(own, values, pilot):
            return min(usual, max(settling, 1.5 * math.tau / min(forcing_rates(own, values))))
        return max(settling, _BOOK_BOX * _units(model, values, start, typed)[1])
    outside = (states < ends[0]) | (states > ends[1])
    if not pilot.bounded.all() and outside.any() and not outside[0]:
        usual = min(usual, 2 * float(pilot.times[outside.argmax()]))
    elif own.kind == "flow" and len(marks.jacobians) and not marks.jacobians.any():
        usual = min(usual, _TIME_SCALES * pilot.time_scale)
    return max(usual, _FEWEST_STEPS) if own.kind == "map" else usual


def fitted_start(own: Chart, ends: Range, pilot: Pilot) -> float:
    """Return the pilot's start, or one further out if its solution soon ends in view, as for y′ = −t/y."""
    ends_in_view = not pilot.is_whole and ends[0] < pilot.states[-1, 0] < pilot.start[0] < ends[1] / 4
    return round_up(ends[1] / 2) if ends_in_view and not own.is_autonomous else float(pilot.start[0])


def _is_periodic(own: Chart, values: Point, pilot: Pilot) -> bool:
    return bool(pilot.bounded.all() and forcing_rates(own, values))


def _units(model: Model, values: Point, start: float, typed: bool) -> tuple[float, float]:
    """Return the natural size and time. A size that they leave open puts a given start well into view.

    Time counts from the origin if the box about that holds the start, and otherwise from the start.
    """
    own, hint = model.own, np.array([abs(start) / 3 if typed and abs(start) > 3 else 1.0])
    as_typed = replace(own, base_field=(counted_from(-model.start_time, own.field[0]),))
    units = natural_units(as_typed, values, hint)
    if abs(model.start_time) >= _BOOK_BOX * units.time:
        units = natural_units(own, values, hint)
    return float(units.sizes[0]), units.time


def _foot_of_the_hump(own: Chart, values: Point, high: float) -> float:
    """Return where the graph of a map comes back to zero, if that is not far off, or else 0."""
    points = _GRID * high
    images = evaluate(own.field[0], own.named(values) | {own.names[0]: points})
    below = np.broadcast_to(images < 0, points.shape)
    return round_up(float(points[below.argmax() - 1])) if below.any() and not below[0] else 0.0
