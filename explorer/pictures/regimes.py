"""The model's regimes, drawn in the plane of two parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from sympy import Expr

from explorer.analysis.portrait.contours import clipped, grid_within, level_lines, positive_part
from explorer.models.language.evaluate import clauses, evaluate, margin
from explorer.models.language.functions import Equal
from explorer.models.model import Boundary, Model, Regime
from explorer.models.numbers import Array, Point, Window
from explorer.models.parameter_axes import axes_of, parameter_set_by, position, values_at
from explorer.pictures.marks import Area, Curves, Graph, Label, Mark
from explorer.pictures.orbits.orbit_marks import simplified
from explorer.pictures.plane.label_points import clearest, innermost
from explorer.scene.parts import COLOURS

_CELLS = 160
# A band is longer and on average thinner than these shares of the window: a line of text, in a small map.
_BAND_LENGTH, _BAND_WIDTH = 0.5, 0.15
_ALONG = (0.3, 0.7, 0.5, 0.45, 0.85)  # where each boundary in turn is named, to keep the names apart
_LEEWAY = 0.08  # of its length, by which a name moves away from the other boundaries
_TINTS = COLOURS | {"none": "paper"}
_LINE = Curves((), "text", 2.2)

Keys: TypeAlias = Sequence[tuple[Mark, str]]


def parameter_title(model: Model, index: int) -> str:
    axis = axes_of(model)[index]
    ends_in_a_symbol = len(axis.label.rpartition(" ")[2]) == 1  # as in "Effect of y on x, a"
    return f"{axis.label}{',' * ends_in_a_symbol} {axis.shown}".strip()


def regime_graph(
    model: Model, values: Point, axes: tuple[int, ...], window: Window, *, small: bool = False
) -> Graph:
    """In a `small` graph, a band too thin for its mark is left to the key, with no line across the others."""
    titles = tuple(parameter_title(model, i) for i in axes)
    marks = _map(model, _others(model, values, axes), axes, window)[0]
    if not small:
        marks = [replace(mark, optional=False) if isinstance(mark, Label) else mark for mark in marks]
    return Graph(marks, window, titles)


def regime_keys(model: Model, values: Point, axes: tuple[int, ...], window: Window) -> Keys:
    """Return a key for each regime that the `regime_graph` shows: a sample, with its mark and its name."""
    return _map(model, _others(model, values, axes), axes, window)[1]


def _others(model: Model, values: Point, axes: tuple[int, ...]) -> Point:
    """Blank the parameters that the axes set, so that moving the dot draws nothing again."""
    varied = [parameter_set_by(model, axis) for axis in axes]
    return tuple(0.0 if i in varied else value for i, value in enumerate(values))


def _named(model: Model, values: Point, axes: tuple[int, ...], points: Any) -> dict[str, Any]:
    return model.own.named(values_at(model, values, axes, points))


def _equation(regime: Regime) -> Expr | None:
    """Return what is zero in a regime that is a curve."""
    equal = next((clause for clause in clauses(regime.condition) if isinstance(clause, Equal)), None)
    return None if equal is None else equal.args[0] - equal.args[1]


@lru_cache(maxsize=4)
def _map(model: Model, values: Point, axes: tuple[int, ...], window: Window) -> tuple[list[Mark], Keys]:
    x, y, nodes = grid_within(window, _CELLS)
    named, everywhere = _named(model, values, axes, nodes), np.zeros(nodes.shape[1:])
    areas, lines, labels, keys = list[Mark](), list[Mark](), list[Mark](), list[tuple[Mark, str]]()
    free = everywhere + np.inf  # positive where no earlier regime holds
    for place, regime in enumerate(model.regimes):
        if (equation := _equation(regime)) is not None:
            others = [clause for clause in clauses(regime.condition) if not isinstance(clause, Equal)]
            if curves := list(_curve(model, equation, others, values, axes, window)):
                longest = max(curves, key=len)
                lines.append(replace(_LINE, lines=curves))
                labels.append(Label(longest[len(longest) // 2], regime.mark, strong=True, along=curves))
                keys += [(_LINE, _explained(regime))] * bool(regime.mark)
            continue
        own = margin(regime.condition, named) + everywhere
        room, free = np.minimum(own, free), np.minimum(free, -own)
        if (room > 0).any():
            rings = [simplified(ring, window) for ring in positive_part(x, y, room)]
            tint = Area((), _TINTS.get(regime.colour, f"series-{place}"), 0.26)
            areas += [replace(tint, rings=rings), Curves(rings, "faint", 1)]
            is_optional = regime.colour != "none" and _is_band(room > 0)
            labels.append(Label(innermost(room > 0, nodes), regime.mark, strong=True, optional=is_optional))
            keys.append((tint, _explained(regime)))
    return areas + lines + labels, keys


def _is_band(mask: Array) -> bool:
    length = max(mask.any(axis=0).mean(), mask.any(axis=1).mean())
    return bool(length > _BAND_LENGTH and mask.mean() < _BAND_WIDTH * length)


def _explained(regime: Regime) -> str:
    is_its_own_name = regime.mark.lower() in ("", regime.name.lower())
    return regime.name if is_its_own_name else f"{regime.mark}: {regime.name}"


def _curve(
    model: Model, zero: Expr, conditions: Sequence[Expr], values: Point, axes: tuple[int, ...], window: Window
) -> Iterator[Array]:
    """Yield the stretches in a window on which a formula of the parameters is zero and conditions hold."""
    x, y, nodes = grid_within(window, _CELLS)
    heights = evaluate(zero, _named(model, values, axes, nodes)) + np.zeros(nodes.shape[1:])
    typical = np.median(np.abs(np.nan_to_num(heights)))
    for line in level_lines(x, y, heights, [0]):
        named = _named(model, values, axes, line.T)
        holds = np.abs(evaluate(zero, named)) < typical + np.zeros(len(line))  # and so is no pole
        for condition in conditions:
            holds &= evaluate(condition, named) > 0
        for stretch in np.split(np.arange(len(line)), np.flatnonzero(np.diff(holds)) + 1):
            if holds[stretch[0]]:
                yield from clipped(line[stretch], window)


def boundary_marks(
    model: Model, boundaries: Sequence[Boundary], values: Point, axes: tuple[int, ...], window: Window
) -> Iterator[Mark]:
    curves = [list(_curve(model, b.formula, [b.condition], values, axes, window)) for b in boundaries]
    for boundary, lines in zip(boundaries, curves, strict=True):
        if lines:
            yield Curves(lines, "text", 1.6)
            longest = max(lines, key=len)
            share = _ALONG[model.boundaries.index(boundary) % len(_ALONG)]
            stretch = longest[
                int(len(longest) * (share - _LEEWAY)) : int(len(longest) * (share + _LEEWAY)) + 1
            ]
            point = clearest(
                [stretch], [line for other in curves if other is not lines for line in other], window
            )
            yield Label(point, boundary.label, side=(0, 1), along=lines)


def snapped(model: Model, values: Point, axes: tuple[int, ...], reach: float) -> Point:
    """Move along the second of two axes, by no more than `reach`, onto a regime that is a curve."""
    first, second = position(model, values, axes)
    for regime in model.regimes:
        if not regime.snaps or (equation := _equation(regime)) is None:
            continue
        a, b = second - reach, second + reach
        for _ in range(20):  # the secant method
            fa, fb = evaluate(equation, _named(model, values, axes, (first, np.array([a, b])))) + np.zeros(2)
            if not abs(fb - fa) > 0:
                break
            a, b = b, b - fb * (b - a) / (fb - fa)
        moved = tuple(map(float, values_at(model, values, axes, (first, float(f"{b:.14g}")))))
        if abs(b - second) <= reach and model.regime(moved) is regime:
            return moved
    return values
