"""The portrait of one variable: a flow's slope field and phase line, or a map's cobweb."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from explorer.analysis.stability.classification import Equilibrium
from explorer.engine.compiler.codegen import compiled
from explorer.engine.polylines.lines import Lines
from explorer.engine.solution import Solution
from explorer.engine.stop_reasons import Stop
from explorer.models.charts.chart import Chart
from explorer.models.names import shown
from explorer.models.numbers import Array, Point, Range, Window
from explorer.pictures import time_text
from explorer.pictures.data_marks import data_marks
from explorer.pictures.marks import Curves, Mark
from explorer.pictures.orbits.colouring import BY_FATE
from explorer.pictures.orbits.orbit_marks import CROWD, flow_marks, name_labels, start_dots, styled, thinned
from explorer.pictures.orbits.traces import Traces
from explorer.pictures.plane.backdrop import lattice
from explorer.pictures.plane.features import isocline_marks, projected_marks
from explorer.pictures.styles import FIELD, NULLCLINES, equilibrium_dot, variable_title
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

_MAX_WEB = 400
_LINE_SAMPLES = 600
# The phase line lies to the left of the slope field, by this share of the time shown.
_PHASE_LINE_OFFSET = 0.06
_INSTANT = 1e-12  # as a share of the time: a few thousand of its rounding errors
_PAST_OPACITY = 0.6


def line_window(scene: Scene, chart: Chart) -> Window:
    """Return the ranges of the two axes: time and the variable, or for a map the variable and its image."""
    (ends,) = scene.window(chart)
    if chart.kind == "map":
        return ends, ends
    first, last = scene.slope_times
    first -= _PHASE_LINE_OFFSET * (last - first) * chart.is_autonomous
    return (first + scene.model.start_time, last + scene.model.start_time), ends


def with_line_window(scene: Scene, chart: Chart, window: Window) -> Scene:
    """Return a scene whose `line_window` is the given one, or for a map has its first range."""
    if chart.kind == "map":
        return scene.with_window(chart, window[:1])
    left, last = (t - scene.model.start_time for t in window[0])
    offset = _PHASE_LINE_OFFSET * chart.is_autonomous
    return scene.with_window(chart, window[1:]).with_times((left + offset * last) / (1 + offset), last)


def start_of(scene: Scene, chart: Chart, point: Point) -> tuple[Point, float]:
    """Return the start that a point of the picture stands for, and its time."""
    if chart.kind == "map":
        return point[:1], 0.0
    time = point[0] - scene.model.start_time
    return point[1:], max(time, scene.first_time) if chart.is_autonomous else time


def line_titles(scene: Scene, chart: Chart) -> tuple[str, str]:
    title = variable_title(scene, chart.variables[0])
    if chart.kind == "map":
        return title, f"Next {shown(chart.names[0])}"
    return time_text.axis_title(scene, calendar=False), title


def placed(scene: Scene, rows: Array) -> Array:
    """Return where rows [t, x] lie in the picture. A map's iterates lie on the diagonal."""
    return np.asarray(
        rows[:, [1, 1]] if scene.model.kind == "map" else rows + np.array([scene.model.start_time, 0])
    )


def equilibrium_position(scene: Scene, chart: Chart, x: float) -> Array:
    return np.array([x if chart.kind == "map" else line_window(scene, chart)[0][0], x])


def line_marks(scene: Scene, chart: Chart, traces: Traces, found: Sequence[Equilibrium]) -> list[Mark]:
    window = line_window(scene, chart)
    marks = list((_cobweb if chart.kind == "map" else _slopes)(scene, chart, window, traces, found))
    if scene.data and chart is scene.model.own and chart.kind == "flow":
        marks += data_marks(scene.data, chart.names[0], scene.model.start_time)
    crowd = traces.crowd
    starts = placed(scene, np.column_stack([crowd.start_times, crowd.starts[chart]]))
    marks.append(start_dots(crowd, starts))
    return marks + [
        replace(equilibrium_dot(e.type), points=equilibrium_position(scene, chart, e.state[0])[None])
        for e in found
    ]


def _slopes(
    scene: Scene, chart: Chart, window: Window, traces: Traces, found: Sequence[Equilibrium]
) -> Iterator[Mark]:
    rate, origin = compiled(chart.field, chart.symbols, chart.parameters), scene.model.start_time
    first = scene.first_time if chart.is_autonomous else -np.inf  # the phase line has the room before it
    yield from projected_marks(scene, chart, window, (0, 1))
    if "isoclines" in scene.layers:
        yield from isocline_marks(scene.model, chart, scene.values, window)
    if "field" in scene.layers:
        points, spacing = lattice(window)
        points = points[:, chart.contains(points[1:]) & (points[0] >= first + origin)]
        slopes = rate(points[1:], scene.values, points[0] - origin)[0]
        yield replace(
            FIELD, points=points.T, directions=np.column_stack([slopes * 0 + 1, slopes]), spacing=spacing
        )
    if chart.is_autonomous:
        (left, right), (low, high) = window[0], padded(window)[1]
        levels = sorted(e.state[0] for e in found if low < e.state[0] < high)
        yield replace(NULLCLINES[0], lines=[np.array([[left, x], [right, x]]) for x in levels])
        if "equilibria" in scene.layers:
            for ends, sense in stretches(scene, chart, (low, high), levels):
                yield Curves([np.array([[left, x] for x in ends])], "text", 2.2, arrows=sense)
    crowd = traces.crowd
    past, future = (
        thinned(Lines(placed(scene, lines.rows), lines.bounds), window, crowd.tolerances, (0, 1))
        for lines in (
            _from(_trusted(traces.past, crowd.pasts), first),
            _trusted(traces.future, crowd.futures),
        )
    )
    faint, curves = flow_marks(scene, crowd.inks, past, future)
    # A solution is one curve, from left to right, so it needs no arrows and its past is hardly fainter.
    # In a crowd it is no fainter at all, since the starts mean nothing there.
    opacity = _PAST_OPACITY if len(crowd) < BY_FATE else curves.opacity
    faint = replace(faint, width=curves.width, opacity=opacity, arrows=0)
    yield from styled([faint, replace(curves, arrows=0)], crowd)
    yield from name_labels(crowd, future, window)


def _trusted(lines: Lines, solutions: Sequence[Solution | None]) -> Lines:
    """Leave out the last instant of each orbit that has stalled, since its last step may straddle a pole."""
    ends = np.array([s.end_time if s and s.stop == Stop.STALLED else np.nan for s in solutions])
    ends = ends.repeat(lines.counts)
    return lines.where(~(np.abs(lines.rows[:, 0] - ends) < _INSTANT * np.abs(ends)))


def _from(past: Lines, first: float) -> Lines:
    """End each line of rows [t, x], whose times fall, at the time `first`."""
    lines = Lines(past.rows * [-1, 1], past.bounds).until(-first)
    rows, lasts = lines.rows * [-1, 1], lines.bounds[1:] - 1
    if len(cut := np.flatnonzero(-lines.lasts()[:, 0] < first)):
        rows[lasts[cut], 0], rows[lasts[cut], 1] = first, past.at(first, falling=True)[cut, 0]
    return Lines(rows, lines.bounds)


def stretches(
    scene: Scene, chart: Chart, ends: Range, levels: Sequence[float]
) -> Iterator[tuple[Range, int]]:
    """Cut a phase line at its equilibria, and yield each piece with the sign of the rate on it.

    The rate also changes its sign at a jump or a pole, which is no equilibrium.
    """
    x = np.union1d(np.linspace(*ends, _LINE_SAMPLES), levels)
    middles = (x[None, 1:] + x[:-1]) / 2
    rates = compiled(chart.field, chart.symbols, chart.parameters)(middles, scene.values)[0]
    senses = np.nan_to_num(np.sign(rates)) * chart.contains(middles)
    cuts = np.flatnonzero((np.diff(senses) != 0) | np.isin(x[1:-1], levels)) + 1
    for a, b in pairwise([0, *cuts.tolist(), len(senses)]):
        yield (x[a], x[b]), int(senses[a])


def _cobweb(
    scene: Scene, chart: Chart, window: Window, traces: Traces, found: Sequence[Equilibrium]
) -> Iterator[Mark]:
    x = np.linspace(*padded(window)[0], 1200)
    image = compiled(chart.field, chart.symbols, chart.parameters)(x[None], scene.values)[0]
    image[1:][np.abs(np.diff(image)) > np.ptp(window[0]) / 5] = np.nan  # a jump is no part of the graph
    yield Curves([np.column_stack([x, x])[[0, -1]]], "faint", 1.2, "dashed")
    yield Curves([np.column_stack([x, image])], "text", 2)
    doubled = (np.repeat(rows[:_MAX_WEB, 1], 2) for rows in traces.future)
    webs = [np.column_stack([twice[:-1], twice[1:]]) for twice in doubled]
    crowd = traces.crowd
    yield from styled([Curves(webs, crowd.inks, 1.2 if len(crowd) < CROWD else 1, opacity=0.8)], crowd)
    yield from name_labels(crowd, webs, window)
