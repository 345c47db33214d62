"""Follows curves and regions through a planar map: their images, their preimages, and where it is flat.

Points have the shape (2, ...), in the variables of the chart on show, and lines have a point to a row.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from sympy import Expr

from explorer.analysis.portrait.contours import clipped, runs_of
from explorer.engine.compiler.codegen import compiled
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import margin
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window

Function: TypeAlias = Callable[[Array], Array]

_LONGEST = 1 / 150  # of a segment of an image, as a share of the window
# A segment is halved this often at most. One whose image is still long then lies across a pole or a jump.
_HALVINGS = 24
_MAX_POINTS = 20_000  # of one image, which a map may stretch without limit
_CANCELLED = 1e-12  # a determinant is zero if it is below this share of its two terms
_BESIDE = np.array([[1.3, 0.6], [-0.6, 1.3], [-1.3, -0.6], [0.6, -1.3]])  # in cells, and along no axis


def _at(formulas: tuple[Expr, ...], chart: Chart, values: Point, points: Array) -> Array:
    return compiled(formulas, chart.symbols, chart.parameters)(np.ascontiguousarray(points), values)


def in_chart(source: Chart, target: Chart, values: Point, points: Array) -> Array:
    return points if source is target else transition(source, target)(np.ascontiguousarray(points), values)


def image_of(model: Model, chart: Chart, values: Point, points: Array) -> Array:
    own = model.own
    return in_chart(own, chart, values, _at(own.field, own, values, in_chart(chart, own, values, points)))


def later(model: Model, chart: Chart, values: Point, points: Array) -> Iterator[tuple[Array, Array]]:
    """Yield some points after 0, 1, 2, … steps, in the model's own variables, and a margin of survival.

    The margin is positive for an orbit that has not died out before that step, and so has arrived.
    """
    own = model.own
    points, alive = in_chart(chart, own, values, points), np.full(points.shape[1:], np.inf)
    while True:
        yield points, alive
        if model.extinction:
            named = own.named(values) | dict(zip(own.names, points, strict=True))
            alive = np.fmin(alive, -margin(model.extinction.condition, named))
        points = _at(own.field, own, values, points)


@np.errstate(all="ignore")
def is_singular(model: Model, chart: Chart, values: Point, points: Array) -> Array:
    """Say at which points the Jacobian's determinant cannot be told from zero."""
    a, b, c, d = _at(model.own.jacobian, model.own, values, in_chart(chart, model.own, values, points))
    return np.asarray(
        np.isfinite(a * d - b * c) & (np.abs(a * d - b * c) <= _CANCELLED * (abs(a * d) + abs(b * c)))
    )


def apart_from(region: Function, lines: list[Array], cell: Array) -> list[Array]:
    """Return the parts of some lines that are more than a cell away from where `region` is true."""
    clear = (~region((line[:, None] + _BESIDE * cell).transpose(2, 0, 1)).any(axis=1) for line in lines)
    return [
        line[run] for line, flags in zip(lines, clear, strict=True) for run in runs_of(np.array(flags), 2)
    ]


def image_of_curve(
    trace: Callable[[Window], list[Array]],
    zero: Function,
    image: Function,
    windows: list[Window],
    view: Window,
) -> list[Array]:
    """Return what lies in a `view` of the `image` of the curve on which a function is `zero`.

    The curve may come from outside the view, so it is traced in ever larger `windows`, each of which supplies
    what lies outside the one before.
    """
    lines, sides = trace(windows[0]), np.ptp(view, axis=1)
    for inner, outer in pairwise(windows):
        lines += [
            piece for line in trace(outer) for part in _around(inner, outer) for piece in clipped(line, part)
        ]
    pieces = (piece for line in lines for piece in _mapped(line, zero, image, view, sides))
    return [part for piece in pieces for part in clipped(piece, view)]


def _around(inner: Window, outer: Window) -> list[Window]:
    """Return the rectangles that make up a window without an inner one."""
    (left, right), (low, high) = inner
    (far_left, far_right), (far_low, far_high) = outer
    parts = [((far_left, left), outer[1]), ((right, far_right), outer[1])]
    parts += [(inner[0], (far_low, low)), (inner[0], (high, far_high))]
    return [part for part in parts if all(a < b for a, b in part)]


@np.errstate(all="ignore")
def _mapped(line: Array, zero: Function, image: Function, view: Window, sides: Array) -> list[Array]:
    """Return the unbroken pieces of a line's image, with points added wherever it is coarse in the view."""
    line, corner = line.copy(), np.min(view, axis=1)
    line[[0, -1]] = _onto(
        zero, line[[0, -1]], line[[1, -2]] - line[[0, -1]], sides
    )  # which were cut on a chord
    for halvings in range(_HALVINGS + 1):
        images = image(line.T).T
        shares = (images - corner) / sides
        first, second = shares[:-1], shares[1:]
        lengths = np.abs(second - first).max(axis=1, keepdims=True)
        # The image may bulge from its chord, though hardly by more than the chord's length.
        near = (np.minimum(first, second) - lengths < 1) & (np.maximum(first, second) + lengths > 0)
        coarse = np.flatnonzero(near.all(axis=1) & (lengths[:, 0] > _LONGEST))
        if not len(coarse) or halvings == _HALVINGS or len(line) > _MAX_POINTS:
            break
        chords = line[coarse + 1] - line[coarse]
        line = np.insert(line, coarse + 1, _onto(zero, line[coarse] + chords / 2, chords, sides), axis=0)
    return [images[run.start : run.stop + 1] for run in runs_of(lengths[:, 0] <= _LONGEST)]


def _onto(zero: Function, points: Array, chords: Array, sides: Array) -> Array:
    """Move points across their chords onto a curve, by the secant method, if it lies that near."""
    across = (chords / sides)[:, ::-1] * (-1, 1) * sides
    a, b = np.full(len(points), 0.01), np.zeros(len(points))
    fa = zero((points + a[:, None] * across).T)
    for _ in range(4):
        fb = zero((points + b[:, None] * across).T)
        step = fb * (b - a) / (fb - fa)
        a, fa, b = b, fb, b - np.where(np.isfinite(step), step, 0)
    return np.asarray(points + np.where(np.abs(b) < 0.5, b, 0)[:, None] * across)
