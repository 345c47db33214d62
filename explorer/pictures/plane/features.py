"""Draws a model's features: its curves, regions and points, and the level sets of its quantities."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, pairwise

import numpy as np
import sympy
from sympy import Symbol

from explorer.analysis.portrait.contours import grid_within, level_lines, zero_curves
from explorer.engine.compiler.codegen import compiled
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import TIME, decimal
from explorer.models.model import Feature, Model
from explorer.models.numbers import Array, Point, Window, brief, roundest
from explorer.pictures.marks import Area, Curves, Dots, Label, Mark
from explorer.pictures.plane.feature_shapes import CELLS, Shape, Tracer, formula_in, is_mapped
from explorer.pictures.plane.label_points import clearest, crossed_by, innermost, middles
from explorer.pictures.plane.projection import closed_plane, lifted, plane_with
from explorer.pictures.styles import ISOCLINES, feature_mark
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

_LABEL_PLACES = 300  # that are tried in a region
_LEVELS, _BETWEEN_LABELS = 15, 4
_SLOPES = (-4, -2, -1, 0, 1, 2, 4)  # of isoclines, in a power of ten that suits the window
# The flow runs along an edge unless the sine of its angle with it is above this, which the grid can resolve.
_GRAZING = 0.01
_SHORTEST = 3  # points of an edge, since the grid cuts a region's corners by less
_NUDGE = 1e-6  # as a share of the window, for the slope of a region's margin
_ACROSS = Symbol("_t")  # the time as the first coordinate of a slope field, under a name that none can type
_SLOPE = Symbol("_m")


def planar_marks(
    model: Model, chart: Chart, values: Point, window: Window, layers: frozenset[str]
) -> Iterator[Mark]:
    shown = _on_show(model, values, layers)
    tracers = [Tracer(model, _at_the_start(f, model), chart, values, window) for f in shown]
    return _marks(tracers, [feature_mark(model, feature) for feature in shown], window)


def projected_marks(scene: Scene, chart: Chart, window: Window, axes: tuple[int, ...]) -> tuple[Mark, ...]:
    """Return the features in the window of a slope field, or on some axes out of three or more."""
    model = scene.model
    return _projected(model, chart, scene.values, window, axes, scene.layers) if model.features else ()


def _on_show(model: Model, values: Point, layers: frozenset[str]) -> list[Feature]:
    return [
        f for f in model.drawn_features if f"feature:{f.id}" in layers and model.holds(f.condition, values)
    ]


@lru_cache(maxsize=8)
def _projected(
    model: Model, chart: Chart, values: Point, window: Window, axes: tuple[int, ...], layers: frozenset[str]
) -> tuple[Mark, ...]:
    ranges, tracers, styles, hidden = tuple(window[i] for i in axes[:2]), [], [], []
    for feature in _on_show(model, values, layers):
        if flat := _flattened(model, feature, chart, axes):
            tracers.append(Tracer(model, flat, flat.chart, values, padded(ranges)))
            styles.append(feature_mark(model, feature))
        else:
            hidden.append(feature.label)
    marks = list(_marks(tracers, styles, ranges))
    if hidden:
        text = f"Not drawn, since it needs other axes: {', '.join(hidden)}"
        marks.append(Label(np.array([ranges[0][0], ranges[1][1]]), text, "faint", (1, -1), remark=True))
    return tuple(lifted(mark, window, axes) for mark in marks)


@lru_cache(maxsize=64)
def _flattened(model: Model, feature: Feature, chart: Chart, axes: tuple[int, ...]) -> Feature | None:
    """Return a feature in a planar chart of the axes on show, or None if it depends on other variables."""
    if len(chart.names) == 1:
        formula = formula_in(feature, chart).xreplace({TIME: _ACROSS})
        return replace(feature, chart=_time_plane(model, chart), formula=formula)
    formula = formula_in(_at_the_start(feature, model), chart)
    if len(axes) != 2 or formula.has(*(x for i, x in enumerate(chart.symbols) if i not in axes)):
        return None
    if plane := closed_plane(chart, axes):
        return replace(feature, chart=plane, formula=formula)
    still = plane_with(chart, tuple(chart.variables[i] for i in axes), (sympy.S.Zero,) * 2)
    return replace(feature, chart=still, formula=formula, crossings=False)  # which hidden variables decide


@lru_cache(maxsize=64)
def _at_the_start(feature: Feature, model: Model) -> Feature:
    return replace(feature, formula=feature.formula.xreplace({TIME: decimal(model.start_time)}))


def _marks(
    tracers: Sequence[Tracer], styles: Sequence[Curves | Area | Dots], window: Window
) -> Iterator[Mark]:
    shapes = []
    for i, (tracer, style) in enumerate(zip(tracers, styles, strict=True)):
        above = [t for t in tracers[i + 1 :] if t.feature.kind == "region" and not is_mapped(t.feature)]
        shapes += _shapes(tracer, style, above)
    return _labelled(shapes, window)


def _shapes(tracer: Tracer, style: Curves | Area | Dots, above: Sequence[Tracer]) -> list[Shape]:
    if isinstance(style, Dots):
        return list(tracer.points(style))
    if isinstance(style, Curves):
        is_curve = tracer.feature.kind == "curve"
        return list(tracer.curve(style) if is_curve else map(Shape, _level_sets(tracer, style)))
    shapes = list(tracer.region(style, above))
    if tracer.feature.crossings:
        x, y, points = grid_within(tracer.window, CELLS)
        edges = level_lines(x, y, tracer.height(points), [0])
        shapes += map(
            Shape, _crossings(edges, tracer.height, style.ink, tracer.chart, tracer.values, tracer.window)
        )
    return shapes


def _labelled(shapes: Sequence[Shape], window: Window) -> Iterator[Mark]:
    """Yield the marks of some shapes, the regions first, and a label on each curve and in each region."""
    yield from (
        s.mark for s in sorted(shapes, key=lambda s: (not isinstance(s.mark, Area), not s.is_outline))
    )
    curves = {
        s: list(s.mark.lines) for s in shapes if isinstance(s.mark, Curves) and s.name and len(s.mark.lines)
    }
    for shape, lines in curves.items():
        others = [line for other, theirs in curves.items() if other is not shape for line in theirs]
        assert isinstance(shape.mark, Curves)
        point, ink = clearest(lines, others, window), str(shape.mark.ink)
        yield Label(point, shape.name, ink, (0, 1), along=lines, optional=shape.is_preimage)
    for shape in shapes:
        if (
            shape.name
            and (mask := shape.mask) is not None
            and (nodes := shape.nodes) is not None
            and mask.any()
        ):
            free = mask & ~crossed_by(list(chain(*curves.values())), nodes)
            if shape.is_preimage:
                for i, (point, is_small) in enumerate(middles(free[::2, ::2], nodes[:, ::2, ::2])):
                    if not (i and is_small):
                        yield Label(point, shape.name, side=(int(is_small), 0), tied=is_small, optional=i > 0)
            else:
                inside = nodes[:, mask].T
                within = inside[:: 1 + len(inside) // _LABEL_PLACES]
                yield Label(
                    innermost(free if free.any() else mask, nodes), shape.name, strong=True, within=within
                )


def _level_sets(tracer: Tracer, style: Curves) -> list[Curves | Label]:
    window = tracer.window
    x, y, points = grid_within(window, CELLS)
    heights = tracer.height(points)
    given = [float(evaluate(level, tracer.chart.named(tracer.values))) for level in tracer.feature.levels]
    levels = filter(np.isfinite, given) if given else _round_levels(heights[np.isfinite(heights)])
    lines = {level: level_lines(x, y, heights, [level]) for level in levels}
    labelled = list(lines) if given else list(lines)[1::_BETWEEN_LABELS]
    named = {brief(level, 3 if given else 6): lines[level] for level in labelled}
    return [replace(style, lines=list(chain(*lines.values()))), *_level_labels(named, str(style.ink), window)]


def _round_levels(heights: Array) -> list[float]:
    """Choose levels at quantiles, which spread the lines evenly however steep. Low ones circle a minimum."""
    shares = np.linspace(0.04, 0.96, _LEVELS) ** 1.5
    levels = np.unique(np.quantile(heights, shares)) if len(heights) else heights
    gaps = np.gradient(levels) if len(levels) > 1 else 1 + np.abs(levels)
    return [roundest(level, gap / 3) for level, gap in zip(levels, gaps, strict=True)]


def _level_labels(levels: dict[str, list[Array]], ink: str, window: Window) -> Iterator[Label]:
    """Name each level at its point that is nearest a slanting line through the middle of the window."""
    low, high = np.array(window).T
    for text, lines in levels.items():
        if lines:
            points = np.vstack(lines)
            across, up = ((points - low) / (high - low) - 0.5).T
            cost = np.abs(up - 2 * across) + (np.maximum(abs(across), abs(up)) > 0.45) + 0.2 * (up < 0)
            side = (0, int(text == "0"))  # beside it, since a region's edge often runs along the level 0
            yield Label(points[cost.argmin()], text, ink, side, along=lines, optional=True)


@lru_cache(maxsize=8)
@np.errstate(all="ignore")
def isocline_marks(model: Model, chart: Chart, values: Point, window: Window) -> tuple[Mark, ...]:
    """Return the curves of a slope field on which the slope has a few round values."""
    plane, ranges = _slope_plane(model, chart), padded(window)
    (width, height), marks = np.ptp(window, axis=1), list[Mark]()
    unit, named = 10.0 ** np.round(np.log10(height / width)), {}
    for slope in _SLOPES:
        lines = zero_curves(plane.field[1] - _SLOPE, plane, (*values, slope * unit), ranges, CELLS)
        marks.append(replace(ISOCLINES, lines=lines))
        named[f"slope {brief(slope * unit)}"] = lines
    return *marks, *_level_labels(named, str(ISOCLINES.ink), ranges)


@lru_cache(maxsize=8)
def _slope_plane(model: Model, chart: Chart) -> Chart:
    plane = _time_plane(model, chart)
    return replace(plane, parameters=(*plane.parameters, _SLOPE))


def _time_plane(model: Model, chart: Chart) -> Chart:
    """Return a flow of one variable as a planar one, whose first variable is the time as it is shown."""
    variables = replace(chart.variables[0], name=_ACROSS.name, sign="any"), chart.variables[0]
    slope = chart.rates[0].xreplace({TIME: _ACROSS - decimal(model.start_time)})
    return plane_with(chart, variables, (sympy.S.One, slope))


@np.errstate(all="ignore")
def _crossings(
    edges: list[Array],
    height: Callable[[Array], Array],
    ink: str,
    chart: Chart,
    values: Point,
    window: Window,
) -> Iterator[Curves | Label]:
    """Draw a region's edges by whether the flow raises its `height` there, and so enters, or lowers it."""
    widths, pieces = np.ptp(window, axis=1)[:, None], dict[int, list[Array]]({1: [], -1: [], 0: []})
    for edge in edges:
        steps = _NUDGE * np.diag(widths[:, 0])[:, :, None]
        inward = np.array([height(edge.T + step) - height(edge.T - step) for step in steps])
        flow = compiled(chart.rates, chart.symbols, chart.parameters)(edge.T.copy(), values) / widths
        sines = np.nan_to_num((inward * flow).sum(axis=0) / np.hypot(*inward) / np.hypot(*flow))
        senses = np.where(np.abs(sines) > _GRAZING, np.sign(sines), 0).astype(int)
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(senses)) + 1).tolist(), len(edge)]):
            pieces[int(senses[first]) * (last - first >= _SHORTEST)].append(edge[first : last + 1])
    if pieces[0]:
        yield Curves(pieces[0], "faint", 1.2)
    for sense, style, words in (
        (1, Curves((), ink, 2.6), "flow enters"),
        (-1, Curves((), "alarm", 2.6, "dashed"), "flow leaves"),
    ):
        if longest := sorted(pieces[sense], key=len)[-1:]:
            yield replace(style, lines=pieces[sense])
            yield Label(longest[0][len(longest[0]) // 3], words, "text" if sense > 0 else "alarm", (0, 1))
