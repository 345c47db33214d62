"""Gives a model the window, the start and the span of time that its file leaves out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from explorer.analysis.framing.landmarks import as_window
from explorer.analysis.framing.units import FARTHEST
from explorer.analysis.framing.view import View, completed_view
from explorer.models.edits.drive import driven
from explorer.models.files.entries import entries_of, revised
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, Array, Point, Range, Window, rounded

# Where along a varied range the view is taken. The middle gives the start, and the ends are often degenerate.
_SHARES = 0.5, 0.1, 0.9


@dataclass(frozen=True)
class Given:
    """What a caller has chosen. Variables and parameters go by their indices in the model's own chart.

    `drive` pairs parameters with formulas of the time. Without `orbits`, only a window is needed.
    """

    start: tuple[tuple[int, float], ...] = ()
    window: tuple[tuple[int, Range], ...] = ()
    until: float | None = None
    varied: tuple[tuple[int, Range], ...] = ()
    drive: tuple[tuple[str, str], ...] = ()
    orbits: bool = True


@lru_cache(maxsize=64)
def stated(model: Model) -> tuple[tuple[bool, ...], bool]:
    """Say for which variables the model's file has a home range, and whether it has an end time."""
    entries = entries_of(model)
    tables = entries.get("variables", {})
    return tuple("home" in tables.get(name, {}) for name in model.own.names), "until" in entries.get(
        "time", {}
    )


def with_first_view(model: Model, values: Point | None = None, given: Given | None = None) -> Model:
    """Return the model with a home window, a start and a span of time wherever its file gives none.

    They show the equilibria and the fate of the start, at the model's own parameter values or at these.
    """
    has_home, has_until = stated(model)
    given = given or Given()
    starts_left = {i for i, formula in enumerate(model.start_formulas) if formula is None} - dict(
        given.start
    ).keys()
    if all(has_home) and (not given.orbits or (has_until and not starts_left)):
        return model
    return _framed(model, model.values() if values is None else values, given)


@lru_cache(maxsize=32)
def _framed(model: Model, values: Point, given: Given) -> Model:
    moving = driven(model, dict(given.drive))
    places = [_at(values, dict(given.varied), share) for share in _SHARES] if given.varied else [values]
    known = _known(model, places[0], given)
    if not given.orbits and np.isfinite(known.box).all():
        return _written(model, as_window(known.box), None, None)
    first = completed_view(moving, places[0], known)
    views = [
        first,
        *(completed_view(moving, p, View(known.box, first.start, known.until)) for p in places[1:]),
    ]
    corners = np.vstack([view.box for view in views])
    box = np.array([corners.min(axis=0), corners.max(axis=0)])
    window = as_window(np.where(np.isfinite(known.box), known.box, _tidy(box)))
    until = float(np.median([view.until for view in views]))
    return _written(model, window, tuple(first.start.tolist()), until)


def _at(values: Point, varied: Mapping[int, Range], share: float) -> Point:
    moved = {index: low + share * (high - low) for index, (low, high) in varied.items()}
    return tuple(moved.get(index, value) for index, value in enumerate(values))


def _known(model: Model, values: Point, given: Given) -> View:
    has_home, has_until = stated(model)
    box = np.where(has_home, np.array(model.own.home(values)).T, np.nan)
    start = np.array(model.start(values))
    for index, ends in given.window:
        box[:, index] = ends
    for index, x in given.start:
        start[index] = x
    start[np.abs(start) > FARTHEST] = np.nan
    return View(box, start, model.until(values) if has_until else abs(given.until or math.nan))


def _tidy(box: Array) -> Array:
    box = np.clip(box, -LARGEST, LARGEST)
    return np.asarray(np.vectorize(rounded)(box, np.ptp(box, axis=0) / 20))


@lru_cache(maxsize=32)
def _written(model: Model, window: Window, start: Point | None, until: float | None) -> Model:
    entries = entries_of(model)
    if until is not None:
        entries.setdefault("time", {}).setdefault("until", until)
    for index, name in enumerate(model.own.names):
        table = entries.setdefault("variables", {}).setdefault(name, {})
        table.setdefault("home", list(window[index]))
        if start is not None and model.start_formulas[index] is None:
            table["start"] = start[index]
    return revised(model, entries)
