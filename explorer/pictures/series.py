"""Quantities against time: the variables, the model's outputs, and the parameters that are driven."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

import numpy as np

from explorer.engine.compiler.codegen import compiled
from explorer.engine.polylines.lines import Lines
from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import Drive, driven_values, feedback
from explorer.models.model import Output
from explorer.models.names import shown
from explorer.models.numbers import Array, Range, Window, brief, round_up
from explorer.pictures import time_text
from explorer.pictures.data_marks import data_marks
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dots, Graph, Label, Mark
from explorer.pictures.orbits.colouring import BY_FATE
from explorer.pictures.orbits.crowd import Crowd, SeededOrbit
from explorer.pictures.orbits.excerpt import BUSY, excerpt_of, swings_of
from explorer.pictures.orbits.orbit_marks import (
    CROWD,
    iterate_dots,
    last_steps,
    marker_size,
    name_labels,
    simplified,
    styled,
    thinned,
)
from explorer.pictures.plane.plane import Plane
from explorer.pictures.styles import FLOW, GHOST, variable_title
from explorer.scene.model_edits import drives_of
from explorer.scene.parts import SERIES_INKS, OrbitStyle
from explorer.scene.scene import Scene
from explorer.scene.windows import CRUSHED, padded

MAX_SERIES = 4
_MAX_ON_ONE_GRAPH = len(SERIES_INKS)
# Lines that fill between these shares of the plane's range get their own. Flatter ones are too coarse for it.
_FLAT, _CRUSHED = 0.02, 1 / CRUSHED
# A map's iterates are joined up to the first number in view, and dotted as well up to the second.
_MAX_JOINED, _MAX_DOTTED = 20_000, 200
_SWINGING = ("cycle", "closed", "rotations", "quasiperiodic", "chaotic")
_TANGLED_OPACITY = 0.22
_SAMPLES = 1500


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity against time.

    If it belongs to `orbits`, `lines` has the points of each, and `notes` gives the labels of one.
    A graph of several quantities has their series as its `parts`, and a line for each.
    One that `is_long` has too many swings to read, and may show only the times of an `excerpt`.
    One that `is_tangled` has a crowd that swings for ever, which is drawn faintly behind the current orbit.
    """

    name: str
    graph: Graph
    orbits: Crowd | None = None
    lines: Lines = field(default_factory=lambda: Lines.of(()))
    notes: Callable[[SeededOrbit], list[Label]] = field(default=lambda _: [])
    parts: Sequence["Series"] = ()
    is_long: bool = False
    excerpt: Range | None = None
    is_tangled: bool = False

    def selection_marks(self, scene: Scene) -> list[Mark]:
        """Return the notes of a scene's current orbit. Among many it must be selected, and is picked out."""
        seed = scene.selection.seed
        if not (seed and self.orbits and (orbit := self.orbits.numbered(seed.number))):
            return []
        if len(self.orbits) < BY_FATE:
            return list(self.notes(orbit))
        line = [self.lines[orbit.index]] * (not self.is_long or bool(self.excerpt))
        if self.is_tangled:
            return [Curves(line, orbit.ink, 1.8)] if seed.style == OrbitStyle() else []
        if scene.selected != seed.number:
            return []
        return [Curves(line, "paper", 5, opacity=0.85), Curves(line, orbit.ink, 2.4), *self.notes(orbit)]


def shortenings(note: str) -> list[str]:
    """Return a note, and then what is left of it without its unit of time, and without its time."""
    what, *when = re.split(r" (?=at \S+ = |at step |in \d)", note, maxsplit=1)
    return [note, *(f"{what} {' '.join(time.split()[:4])}" for time in when if " = " in time), what]


def origin_of(scene: Scene, horizon: float) -> float:
    """Return what the time axis reads at time 0: the year, unless the span is too short to tell from it."""
    origin = scene.model.start_time + (scene.epoch or 0.0)
    return origin if horizon - scene.first_time > 1e-6 * abs(origin) else 0.0


def has_series(scene: Scene) -> bool:
    return bool(_variables(scene) or _outputs(scene))


def _outputs(scene: Scene) -> list[Output]:
    return [output for output in scene.model.outputs if f"output:{output.name}" in scene.layers]


def _variables(scene: Scene) -> list[tuple[Chart, int]]:
    """Return each variable of the charts on show once, as its chart and its index.

    A slope field shows its solutions itself, though with no calendar, no notes and no moments to drag.
    """
    if scene.is_slope_field and not scene.is_about_dates and not (scene.one_graph and scene.model.outputs):
        return []
    distinct: dict[object, tuple[Chart, int]] = {}
    charts, most = (scene.shown[:1], _MAX_ON_ONE_GRAPH) if scene.one_graph else (scene.shown, MAX_SERIES)
    for chart in charts:
        for i in range(len(chart.names)) if len(chart.names) <= most else scene.axes:
            distinct.setdefault(chart.forward[i], (chart, i))
    return list(distinct.values())


def _heights(scene: Scene, chart: Chart, index: int, lines: Lines | None = None) -> Range:
    """Return the plane's range of a variable, unless nobody has chosen it and it would flatten the lines."""
    low, high = ends = scene.window(chart)[index]
    if lines and len(lines.rows) and chart not in scene.pinned and not (scene.data or scene.ghosts):
        least, most = float(lines.rows[:, 1].min()), float(lines.rows[:, 1].max())
        if _FLAT < (most - least) / (high - low) < _CRUSHED:
            step = round_up(most - least) / 4
            ends = step * math.floor(least / step), step * math.ceil(most / step)
    return padded((ends,), 0.06)[0]


def with_new_heights(series: Sequence[Series], scene: Scene) -> list[Series]:
    """Return the same series, with the vertical axes that a scene's windows give them."""
    result = list(series)
    for place, variable in enumerate(_variables(scene)):
        graph = series[place].graph
        graph = replace(graph, window=(graph.window[0], _heights(scene, *variable, series[place].lines)))
        result[place] = replace(series[place], graph=graph)
    return result


def series_of(
    scene: Scene, planes: dict[Chart, Plane], horizon: float, excerpt: Range | None = None
) -> list[Series]:
    """Draw the variables, and then the other quantities while there is room. An `excerpt` may be given."""
    drawing = _Drawing(scene, planes[scene.shown[0]], horizon, excerpt)
    series = [drawing.variable(chart, i, planes[chart]) for chart, i in _variables(scene)]
    orbits, room = planes[scene.shown[0]].traces.crowd, max(1, MAX_SERIES - len(series))
    series += [drawing.drive(drive, orbits) for drive, _, _ in drives_of(scene)][:room]
    return series + [drawing.output(output, orbits) for output in _outputs(scene)]


class _Drawing:
    def __init__(self, scene: Scene, plane: Plane, horizon: float, excerpt: Range | None) -> None:
        self._scene, self._horizon, self._origin = scene, horizon, origin_of(scene, horizon)
        self._first, self._has_names = scene.first_time, False
        self._title = time_text.axis_title(scene, calendar=scene.epoch is not None and bool(self._origin))
        crowd, lines, heights = (
            plane.traces.crowd,
            plane.traces.future,
            np.ptp(scene.window(plane.chart), axis=1),
        )
        swings = swings_of(lines, heights, horizon)
        is_usual = scene.until is None and not (scene.data or scene.drivers or scene.is_slope_field)
        is_wanted = is_usual if scene.excerpt is None else scene.excerpt
        self._is_long, self._is_busy = swings.are_too_many, len(swings.peaks) > BUSY
        if self._is_long and is_wanted and not excerpt:
            excerpt = excerpt_of(scene, crowd, lines, swings, heights, (self._first, horizon))
        self._excerpt = excerpt
        swinging = sum(len(g.numbers) for g in crowd.colouring.groups if g.destination.kind in _SWINGING)
        self._is_tangled = swinging >= CROWD and (bool(excerpt) or not self._is_long)
        if self._excerpt:
            self._title = f"{self._title}, excerpt"
            self._first, self._horizon = self._excerpt

    def _series(self, name: str, graph: Graph, crowd: Crowd, lines: Lines) -> Series:
        return Series(
            name,
            graph,
            crowd,
            lines,
            is_long=self._is_long,
            excerpt=self._excerpt,
            is_tangled=self._is_tangled,
        )

    def _window(self, heights: Range) -> Window:
        return *padded(((self._origin + self._first, self._origin + self._horizon),), 0.01), heights

    def _times(self, first: float, last: float) -> Array:
        times = np.linspace(first, max(first, min(last, self._horizon)), _SAMPLES)
        return np.unique(times.round()) if self._scene.model.kind == "map" else times

    def _shown(self, lines: Lines, column: int, crowd: Crowd, window: Window) -> Lines:
        """Return one column of rows [t, …] against the time axis, with no more points than can be seen."""
        if self._excerpt:
            lines = lines.where(
                np.append(lines.rows[1:, 0] > self._first, True) | (lines.rows[:, 0] >= self._first)
            )
        if self._scene.model.kind == "flow":
            lines = thinned(lines, window, crowd.tolerances, (0, column), self._horizon)
        else:
            lines = lines.until(np.nextafter(self._horizon, -np.inf))
            lines = Lines(lines.rows.take((0, column), axis=1), lines.bounds)
        lines.rows[:, 0] += self._origin
        return lines

    def _orbits(self, lines: Lines, crowd: Crowd, window: Window) -> list[Mark]:
        is_slab, most = self._is_long and not self._excerpt, int(lines.counts.max(initial=0))
        width = (
            1.0 if len(crowd) >= CROWD or is_slab else 1.4 if len(crowd) >= BY_FATE or self._is_busy else 2.0
        )
        marks: list[Curves | Dots] = [Curves(lines, crowd.inks, width)]
        if self._scene.model.kind == "map" and most <= _MAX_DOTTED:
            size = (
                3
                if len(crowd) >= BY_FATE
                else 6
                if most <= _MAX_DOTTED / 6
                else 4.5
                if most <= _MAX_DOTTED / 2
                else 3.5
            )
            inks = crowd.inks.take(np.arange(len(crowd)).repeat(lines.counts))
            marks = [Curves(lines, crowd.inks, 1, opacity=0.7), Dots(lines.rows, inks, "disc", size)]
        elif self._scene.model.kind == "map" and (is_slab or most > _MAX_JOINED):
            marks = [*iterate_dots(lines, crowd.inks, 6 * len(crowd))]
            marks += last_steps(crowd, lines, lines.lasts(), window)[:1] if most else []
        # Among many orbits a name needs much room, so only the first graph has it.
        names = list(name_labels(crowd, lines, window)) if len(crowd) < BY_FATE or not self._has_names else []
        self._has_names = True
        if not self._is_tangled:
            return [*styled(marks, crowd), *names]
        is_chosen = np.array([seed.style != OrbitStyle() for seed in crowd.seeds])
        chosen = (
            [Curves(lines.where(is_chosen.repeat(lines.counts)), crowd.inks, 1.8)] if is_chosen.any() else []
        )
        faint = [replace(mark, opacity=_TANGLED_OPACITY) for mark in marks]
        return [*styled([*faint, *chosen], crowd), *names]

    def variable(self, chart: Chart, index: int, plane: Plane) -> Series:
        window, crowd = self._window(_heights(self._scene, chart, index)), plane.traces.crowd
        flows = [simplified(rows[:, [0, 1 + index]] + (self._origin, 0), window) for rows in plane.flows]
        marks: list[Mark] = [replace(FLOW, lines=flows, arrows=0)] * bool(flows)
        marks += [
            replace(GHOST, lines=self._shown(g.future, 1 + index, g.crowd, window)) for g in plane.ghosts
        ]
        lines = self._shown(plane.traces.future, 1 + index, crowd, window)
        window = self._window(_heights(self._scene, chart, index, lines))
        peaks = crowd.peaks[chart][:, index] + (self._origin, 0)
        ends = np.array([crowd.end_times + self._origin, crowd.ends[chart][:, index]]).T
        peaked, ended = crowd.overshoots(chart, index), crowd.has_ended & (crowd.end_times <= self._horizon)
        peaked &= len(crowd) < BY_FATE and np.array([self._marks_peak(orbit) for orbit in crowd], bool)
        if self._scene.model.kind == "map":
            if chart.variables[index].sign != "any":  # a last step that overshoots zero leaves nothing
                lines.rows[:, 1], ends[:, 1] = lines.rows[:, 1].clip(0), ends[:, 1].clip(0)
            ends[:, 1] = ends[:, 1].clip(*padded(window[1:], -0.03)[0])
        marks += self._orbits(lines, crowd, window)
        marks.append(Dots(ends[ended], crowd.inks.take(ended), "cross", marker_size(crowd)))
        marks.append(Dots(peaks[peaked], crowd.inks.take(peaked), "triangle", 9))
        graph = Graph(
            [*marks, *self._data(chart, index)],
            window,
            (self._title, variable_title(self._scene, chart.variables[index])),
        )
        notes = partial(self._notes, chart, index, np.clip(ends, *np.transpose(window)), ended)
        return replace(self._series(chart.names[index], graph, crowd, lines), notes=lru_cache(1)(notes))

    def _marks_peak(self, orbit: SeededOrbit) -> bool:
        """One peak is no landmark among many, nor among the equal ones of a closed orbit."""
        destination = orbit.fate.destination
        return not self._is_busy and not (destination and destination.kind == "closed")

    def _notes(self, chart: Chart, index: int, ends: Array, ended: Array, orbit: SeededOrbit) -> list[Label]:
        scene, ink, notes = self._scene, orbit.ink, []
        if self._marks_peak(orbit) and (peak := orbit.peak(chart, index)):
            t, value = peak
            point = np.array([self._origin + t, value])
            notes.append(
                Label(point, f"{brief(value)} {time_text.when(scene, t)}", ink, (-1, 1), optional=True)
            )
        # The ending is named once: on the last of the model's own variables, or else on the first.
        named = chart is scene.shown[0] and index == (len(chart.names) - 1) * (chart is scene.model.own)
        if named and ended[orbit.index] and orbit.fate.verdict:
            notes.append(Label(ends[orbit.index], orbit.fate.sentence, ink, (-1, 1), optional=self._is_busy))
        return notes

    def _data(self, chart: Chart, index: int) -> Iterator[Mark]:
        scene = self._scene
        if scene.data and (quantity := chart.forward[index]).is_Symbol:
            yield from data_marks(scene.data, quantity.name, self._origin)

    def drive(self, drive: Drive, crowd: Crowd) -> Series:
        model, times = self._scene.undriven, self._times(self._first, self._horizon)
        title = f"{model.parameters[model.parameter_index(drive.parameter)].label} {shown(drive.parameter)}"
        if output := feedback(model, drive):  # which differs from orbit to orbit
            graph = self.output(output, crowd).graph
            return Series(drive.parameter, replace(graph, titles=(self._title, title.strip())))
        values = driven_values(model, self._scene.values[: len(model.parameters)], drive, times)
        window = self._window(span(np.append(values, 0)))
        line = simplified(np.column_stack([times + self._origin, values]), window)
        return Series(
            drive.parameter, Graph([Curves([line], "text", 1.6)], window, (self._title, title.strip()))
        )

    def output(self, output: Output, crowd: Crowd) -> Series:
        own, parts = self._scene.model.own, []
        function = compiled((output.formula,), own.symbols, own.parameters)
        for future in crowd.futures:
            # The orbit's own steps are close together wherever it moves fast.
            steps, times = (
                future.steps[:20_000, 0],
                self._times(max(self._first, future.start_time), future.end_time),
            )
            times = np.union1d(times, steps[(steps > times[0]) & (steps < times[-1])])
            parts.append(
                np.column_stack([times, function(future.at(times, own).T, self._scene.values, times)[0]])
            )
        lines = Lines.of(parts)
        window = self._window(span(lines.rows[:, 1]))
        lines = self._shown(lines, 1, crowd, window)
        graph = Graph(self._orbits(lines, crowd, window), window, (self._title, shown(output.name)))
        return self._series(output.name, graph, crowd, lines)
