"""What lies behind the orbits in a planar portrait: the domain, named features, the field, the nullclines."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from sympy import Expr

from explorer.analysis.contours import grid, level_lines, positive_part, zero_curves
from explorer.analysis.nullclines import nullclines
from explorer.engine.codegen import compiled
from explorer.engine.route import transition
from explorer.models.chart import Chart
from explorer.models.evaluate import evaluate, margin
from explorer.models.model import Feature, Model
from explorer.models.names import shown
from explorer.models.numbers import Array, Point, Window
from explorer.scene.layers import FIELD, NULLCLINES, feature_mark
from explorer.scene.marks import Area, Curves, Label, Mark
from explorer.scene.scene import Scene, padded

_CELLS = 140
_ARROW_ROWS, _ARROW_COLUMNS = 15, 24
_LEVELS = 15


def marks_of(scene: Scene, chart: Chart) -> tuple[Mark, ...]:
    if len(chart.names) != 2:
        return ()
    columns = _ARROW_COLUMNS // len(scene.shown)
    return _marks(scene.model, chart, scene.values, scene.window(chart), scene.layers, columns)


@lru_cache(maxsize=8)
def _marks(
    model: Model, chart: Chart, values: Point, window: Window, layers: frozenset[str], columns: int
) -> tuple[Mark, ...]:
    visible = padded(window)
    marks: list[Mark] = list(_outside(chart, visible))
    if (domain := within_domain(chart, visible)) is None:
        return tuple(marks)
    for feature in model.features:
        if f"feature:{feature.id}" in layers and model.holds(feature.condition, values):
            marks.append(_feature(model, feature, chart, values, domain))
    if "field" in layers:
        marks.append(_field(chart, values, window, columns))
    if "nullclines" in layers:
        marks += _nullclines(chart, values, domain)
    return tuple(marks)


def within_domain(chart: Chart, window: Window) -> Window | None:
    """Return the part of a window in which the variables have the signs that they must."""
    pairs = zip(chart.variables, window, strict=True)
    part = tuple((low if v.sign == "any" else max(low, 0.0), high) for v, (low, high) in pairs)
    return part if all(low < high for low, high in part) else None


def rectangle(window: Window) -> Array:
    (left, right), (bottom, top) = window
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]])


def _outside(chart: Chart, window: Window) -> Iterator[Area]:
    wide = padded(window, 2)
    if (domain := within_domain(chart, wide)) != wide:
        yield Area([rectangle(wide), *([rectangle(domain)] if domain else [])], "faint", 0.13)


def _field(chart: Chart, values: Point, window: Window, columns: int) -> Mark:
    """The arrows keep to a lattice through the origin, so that they move with the picture in a pan."""
    axes = []
    for (low, high), count in zip(window, (columns, _ARROW_ROWS), strict=True):
        step = (high - low) / count
        axes.append((np.floor(low / step) + np.arange(-1, count + 2) + 0.5) * step)
    points = np.array(np.meshgrid(*axes)).reshape(2, -1)
    points = points[:, chart.contains(points)]
    rates = compiled(chart.change, chart.symbols, chart.parameters)(points, values)
    return replace(FIELD, points=points.T, directions=rates.T)


def _nullclines(chart: Chart, values: Point, window: Window) -> Iterator[Mark]:
    found = nullclines(chart, values, window, _CELLS).nullclines
    low, high = np.array(window).T
    for (name, curves), style, place in zip(found.items(), NULLCLINES, (0.85, 0.55), strict=True):
        yield replace(style, lines=curves)
        # The name goes on the longest stretch that is clear of the edges.
        clear = [c[(np.abs((c - low) / (high - low) - 0.5) < 0.48).all(axis=1)] for c in curves]
        if len(longest := max(clear, key=len, default=np.empty((0, 2)))) > 10:
            text = f"{shown(name)}′ = 0" if chart.kind == "flow" else f"Δ{shown(name)} = 0"
            ordered = longest if longest[0, 0] <= longest[-1, 0] else longest[::-1]
            yield Label(ordered[int(place * len(longest))], text, style.ink, (0, 1))


@lru_cache(maxsize=64)
def _in_chart(feature: Feature, chart: Chart) -> Expr:
    return chart.express(feature.formula, feature.chart)


def _feature(model: Model, feature: Feature, chart: Chart, values: Point, window: Window) -> Mark:
    style = feature_mark(model, feature)
    if feature.kind == "curve" and isinstance(style, Curves):
        return replace(style, lines=zero_curves(_in_chart(feature, chart), chart, values, window, _CELLS))
    x, y, _ = grid(window, _CELLS)
    x, y = (
        np.clip(axis, low + 1e-9 * (high - low), high)
        for axis, (low, high) in zip((x, y), window, strict=True)
    )
    nodes = transition(chart, feature.chart)(np.array(np.meshgrid(x, y)), values)
    named = chart.named(values) | dict(zip(feature.chart.names, nodes, strict=True))
    everywhere = np.zeros(nodes.shape[1:])
    if isinstance(style, Area):
        return replace(style, rings=positive_part(x, y, margin(feature.formula, named) + everywhere))
    heights = evaluate(feature.formula, named) + everywhere
    finite = heights[np.isfinite(heights)]
    # Levels at quantiles spread the lines evenly, however steep the function. Low ones circle a minimum.
    shares = np.linspace(0.04, 0.96, _LEVELS) ** 1.5
    levels = np.unique(np.quantile(finite, shares)).tolist() if len(finite) else []
    return replace(style, lines=level_lines(x, y, heights, levels))
