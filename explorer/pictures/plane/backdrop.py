"""What lies behind the orbits in a planar portrait: the domain, named features, the field, the nullclines."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from explorer.analysis.portrait.continua import CELLS
from explorer.analysis.portrait.contours import grid, level_lines, positive_part
from explorer.analysis.portrait.nullclines import nullclines
from explorer.engine.compiler.codegen import compiled
from explorer.engine.polylines.lines import Lines
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import margin
from explorer.models.model import Model
from explorer.models.names import primed, shown
from explorer.models.numbers import Array, Point, Window
from explorer.pictures.extent import rectangle
from explorer.pictures.marks import Area, Curves, Label, Mark
from explorer.pictures.orbits.orbit_marks import thinned
from explorer.pictures.plane import features
from explorer.pictures.plane.projection import closed_plane, lifted
from explorer.pictures.styles import FIELD, NULLCLINES
from explorer.scene.scene import Scene
from explorer.scene.windows import padded, within_domain

_ARROWS = 60  # a side, of which a view shows as many as it has room for


def marks_of(scene: Scene, chart: Chart) -> tuple[Mark, ...]:
    window = scene.window(chart)
    if len(chart.names) == 2:
        return _marks(scene.model, chart, scene.values, window, scene.layers)
    if len(chart.names) == 1:
        return ()
    flow = _projected_flow(chart, scene.values, window, scene.axes, scene.layers)
    return *features.projected_marks(scene, chart, window, scene.axes), *flow


@lru_cache(maxsize=8)
def _projected_flow(
    chart: Chart, values: Point, window: Window, axes: tuple[int, ...], layers: frozenset[str]
) -> tuple[Mark, ...]:
    """Return the field and the nullclines of two axes out of more, where they form a system of their own."""
    if layers.isdisjoint(("field", "nullclines")) or not (plane := closed_plane(chart, axes)):
        return ()
    ranges = tuple(window[i] for i in axes)
    domain = within_domain(plane, padded(ranges))
    marks = _flow_marks(plane, values, ranges, domain, layers) if domain else ()
    return tuple(lifted(mark, window, axes) for mark in marks)


@lru_cache(maxsize=8)
def _marks(
    model: Model, chart: Chart, values: Point, window: Window, layers: frozenset[str]
) -> tuple[Mark, ...]:
    visible = padded(window)
    marks: list[Mark] = list(_outside(chart, visible))
    if (domain := within_domain(chart, visible)) is None:
        return tuple(marks)
    if chart.domain != 1 or chart.is_divided:
        marks += _domain_marks(chart, domain)
    marks += features.planar_marks(model, chart, values, domain, layers)
    return *marks, *_flow_marks(chart, values, window, domain, layers)


def _flow_marks(
    chart: Chart, values: Point, window: Window, domain: Window, layers: frozenset[str]
) -> Iterator[Mark]:
    if "field" in layers:
        yield _field(chart, values, window)
    if "nullclines" in layers:
        yield from _nullclines(chart, values, domain)


def _outside(chart: Chart, window: Window) -> Iterator[Area]:
    wide = padded(window, 2)
    if (domain := within_domain(chart, wide)) != wide:
        yield Area([rectangle(wide), *([rectangle(domain)] if domain else [])], "faint", 0.13)


@lru_cache(maxsize=8)
def lattice(window: Window) -> tuple[Array, tuple[float, ...]]:
    """Return places for arrows, and their spacing. They are tied to the origin, and so move with a pan."""
    spacing = np.ptp(window, axis=1) / _ARROWS
    firsts = np.floor(np.min(window, axis=1) / spacing)
    axes = (firsts[:, None] + np.arange(-2, _ARROWS + 3) + 0.5) * spacing[:, None]
    return np.array(np.meshgrid(*axes)).reshape(2, -1), tuple(spacing)


@lru_cache(maxsize=8)
def _lattice_in(chart: Chart, window: Window) -> tuple[Array, tuple[float, ...]]:
    points, spacing = lattice(window)
    return points[:, chart.contains(points)], spacing


def _field(chart: Chart, values: Point, window: Window) -> Mark:
    points, spacing = _lattice_in(chart, window)
    rates = compiled(chart.change, chart.symbols, chart.parameters)(points, values)
    return replace(FIELD, points=points.T, directions=rates.T, spacing=spacing)


def _domain_marks(chart: Chart, window: Window) -> Iterator[Mark]:
    """Draw the boundary of a chart's domain, and hatch where its field runs against the true time."""
    x, y, nodes = grid(window, CELLS)
    inside = margin(chart.domain, dict(zip(chart.names, nodes, strict=True))) + 0 * nodes[0]
    if chart.domain != 1:
        yield Curves(level_lines(x, y, inside, [0]), "text", 1.5)
    if chart.is_divided and (backward := (chart.pace(nodes) < 0) & (inside > 0)).any():
        yield Area(
            positive_part(x, y, -np.nan_to_num(np.arctan(chart.pace(nodes)))), "faint", 0.3, hatched=True
        )
        yield Label(np.median(nodes[:, backward], axis=1), "Here time runs against the arrows", "faint")


def _nullclines(chart: Chart, values: Point, window: Window) -> Iterator[Mark]:
    found = nullclines(chart, values, window, CELLS).nullclines
    low, high = np.array(window).T
    shares = [(np.vstack([low, *curves])[::5] - low) / (high - low) for curves in found.values()]
    for (name, curves), style, own, other in zip(
        found.items(), NULLCLINES, shares, shares[::-1], strict=True
    ):
        yield replace(style, lines=thinned(Lines.of(curves), window, columns=(0, 1)))
        # The name keeps clear of the edges and of the other nullcline, and so of the equilibria.
        edges = 2 * np.minimum(own, 1 - own).min(axis=1)
        across, up = (own[:, i, None] - other[:, i] for i in (0, 1))
        room = np.minimum(edges, np.sqrt((across**2 + up**2).min(axis=1)))
        if room.max() > 0.03:
            text = (primed(f"{chart.shown(name)}'") if chart.kind == "flow" else f"Δ{shown(name)}") + " = 0"
            yield Label(low + (high - low) * own[room.argmax()], text, str(style.ink), (0, 1), along=curves)
