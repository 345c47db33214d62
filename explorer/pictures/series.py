"""Quantities against time: the variables, the model's outputs, and the parameters that are driven."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

import numpy as np

from explorer.engine.compiler.codegen import compiled
from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import Drive, driven_values
from explorer.models.model import Output
from explorer.models.names import shown
from explorer.models.numbers import Array, Range, Window, brief
from explorer.pictures import time_text
from explorer.pictures.data_marks import data_marks
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dots, Graph, Label, Mark
from explorer.pictures.orbits.orbit_marks import CROWD, iterate_dots, simplified
from explorer.pictures.orbits.seeded_orbit import SeededOrbit
from explorer.pictures.plane.plane import Plane
from explorer.pictures.styles import FLOW, GHOST
from explorer.scene.model_edits import drives_of
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

MAX_SERIES = 4
_MAX_JOINED = 400
_SAMPLES = 1500


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity against time. `lines` has each orbit's points, and `notes` its labels, by its number."""

    name: str
    graph: Graph
    lines: dict[int, Array] = field(default_factory=dict)
    notes: Callable[[int], list[Label]] = field(default=lambda _: [])


def origin_of(scene: Scene, horizon: float) -> float:
    """Return what the time axis reads at time 0: the year, unless the span is too short to tell from it."""
    origin = scene.model.start_time + (scene.epoch or 0.0)
    return origin if horizon - scene.since > 1e-6 * abs(origin) else 0.0


def series_of(scene: Scene, planes: dict[Chart, Plane], horizon: float) -> list[Series]:
    """Draw each variable of the charts on show once, and then the others while there is room."""
    drawing = _Drawing(scene, horizon)
    distinct: dict[object, tuple[Chart, int]] = {}
    for chart in scene.shown:
        for i in range(len(chart.names)) if len(chart.names) <= MAX_SERIES else scene.axes:
            distinct.setdefault(chart.forward[i], (chart, i))
    series = [drawing.variable(chart, i, planes[chart]) for chart, i in distinct.values()]
    series += [drawing.drive(drive) for drive, _, _ in drives_of(scene)][: max(1, MAX_SERIES - len(series))]
    orbits = [polyline.orbit for polyline in planes[scene.shown[0]].polylines]
    outputs = [output for output in scene.model.outputs if f"output:{output.name}" in scene.layers]
    return series + [drawing.output(output, orbits) for output in outputs]


class _Drawing:
    def __init__(self, scene: Scene, horizon: float) -> None:
        self._scene, self._horizon, self._origin = scene, horizon, origin_of(scene, horizon)
        self._title = time_text.axis_title(scene, calendar=scene.epoch is not None and bool(self._origin))

    def _window(self, heights: Range) -> Window:
        return *padded(((self._origin + self._scene.since, self._origin + self._horizon),), 0.01), heights

    def _times(self, last: float) -> Array:
        times = np.linspace(self._scene.since, max(self._scene.since, min(last, self._horizon)), _SAMPLES)
        return np.unique(times.round()) if self._scene.model.kind == "map" else times

    def _orbit(self, points: Array, orbit: SeededOrbit, window: Window) -> tuple[Array, list[Mark]]:
        orbit_count, ink = len(self._scene.seeds), orbit.seed.ink
        if self._scene.model.kind == "flow":
            line = simplified(points, window, orbit.tolerances)
            return line, [Curves([line], ink, 2.0 if orbit_count < CROWD else 1.0)]
        joins = [points] if len(points) <= _MAX_JOINED else []
        return points, [Curves(joins, ink, 1, opacity=0.6), iterate_dots(points, ink, orbit_count * 6)]

    def variable(self, chart: Chart, index: int, plane: Plane) -> Series:
        window = self._window(*padded((self._scene.window(chart)[index],), 0.06))

        def against_time(rows: Array) -> Array:
            count = rows[:, 0].searchsorted(self._horizon) + 1
            shown = rows[:count, : 2 + index : 1 + index].copy()
            shown[:, 0] += self._origin
            return shown

        marks: list[Mark] = [
            replace(FLOW, lines=[simplified(against_time(rows), window) for rows in plane.flows], arrows=0),
            *(
                replace(GHOST, lines=[simplified(against_time(ghost.future), window, ghost.orbit.tolerances)])
                for ghost in plane.ghosts
            ),
        ]
        notes = lru_cache(1)(partial(self._notes, plane, index, window))
        graph = Graph(marks, window, (self._title, chart.variables[index].title))
        series = Series(chart.names[index], graph, notes=notes)
        for polyline in plane.polylines:
            seed = polyline.orbit.seed
            series.lines[seed.number], drawn = self._orbit(
                against_time(polyline.future), polyline.orbit, window
            )
            marks += drawn
            if (top := self._peak(polyline.orbit, chart, index)) is not None:
                marks.append(Dots(top, seed.ink, "triangle", 9))
            if (last := self._end(polyline.orbit, chart, index)) is not None:
                marks.append(Dots(last, seed.ink, "cross", 9))
        marks += self._data(chart, index)
        return series

    def _peak(self, orbit: SeededOrbit, chart: Chart, index: int) -> Array | None:
        peak = orbit.peaks[chart][index]
        return np.array([[self._origin + peak.t, peak.value]]) if orbit.overshoots(chart, index) else None

    def _end(self, orbit: SeededOrbit, chart: Chart, index: int) -> Array | None:
        if orbit.forward.reason != "time" and (end := orbit.forward.end_time) <= self._horizon:
            return np.array([[self._origin + end, orbit.ends[chart][index]]])
        return None

    def _notes(self, plane: Plane, index: int, window: Window, number: int) -> list[Label]:
        scene, chart, notes = self._scene, plane.chart, []
        for orbit in (polyline.orbit for polyline in plane.polylines if polyline.orbit.seed.number == number):
            ink, peak = orbit.seed.ink, orbit.peaks[chart][index]
            if (top := self._peak(orbit, chart, index)) is not None:
                notes.append(
                    Label(top[0], f"{brief(peak.value)} {time_text.when(scene, peak.t)}", ink, (-1, 1))
                )
            # The ending is named once: on the last of the model's own variables, or else on the first.
            named = chart is scene.shown[0] and index == (len(chart.names) - 1) * (chart is scene.model.own)
            if named and (last := self._end(orbit, chart, index)) is not None:
                notes.append(
                    Label(np.clip(last[0], *np.transpose(window)), orbit.fate.sentence, ink, (-1, 1))
                )
        return notes

    def _data(self, chart: Chart, index: int) -> Iterator[Mark]:
        scene = self._scene
        if scene.data and (quantity := chart.forward[index]).is_Symbol:
            yield from data_marks(scene.data, quantity.name, self._origin)

    def drive(self, drive: Drive) -> Series:
        model, times = self._scene.undriven, self._times(self._horizon)
        values = driven_values(model, self._scene.values[: len(model.parameters)], drive, times)
        window = self._window(span(np.append(values, 0)))
        line = simplified(np.column_stack([times + self._origin, values]), window)
        title = f"{model.parameters[model.parameter_index(drive.parameter)].label} {shown(drive.parameter)}"
        return Series(
            drive.parameter, Graph([Curves([line], "text", 1.6)], window, (self._title, title.strip()))
        )

    def output(self, output: Output, orbits: Sequence[SeededOrbit]) -> Series:
        own, lines, marks = self._scene.model.own, {}, list[Mark]()
        function = compiled((output.formula,), own.symbols, own.parameters)
        for orbit in orbits:
            # The orbit's own steps are close together wherever it moves fast.
            steps, times = orbit.forward.steps[:20_000, 0], self._times(orbit.forward.end_time)
            times = np.union1d(times, steps[(steps > times[0]) & (steps < times[-1])])
            values = function(orbit.forward.at(times, own).T, self._scene.values, times)[0]
            lines[orbit] = np.column_stack([times + self._origin, values])
        window = self._window(span(np.concatenate([[], *(points[:, 1] for points in lines.values())])))
        series = Series(output.name, Graph(marks, window, (self._title, output.name)))
        for orbit, points in lines.items():
            series.lines[orbit.seed.number], drawn = self._orbit(points, orbit, window)
            marks += drawn
        return series
