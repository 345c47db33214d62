"""Each variable against time."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.models.chart import Chart
from explorer.models.numbers import Array, brief
from explorer.scene import clock
from explorer.scene.layers import FLOW, GHOST
from explorer.scene.marks import Curves, Dots, Graph, Label, Mark
from explorer.scene.plane import CROWD, Plane, iterate_dots, simplified
from explorer.scene.scene import Scene, padded

MAX_SERIES = 4
_MAX_JOINED = 400


@dataclass(frozen=True, eq=False)
class Series:
    """One variable of a chart. The graph's time runs from the model's epoch, if it has one."""

    chart: Chart
    index: int
    graph: Graph
    lines: dict[int, Array]
    notes: dict[int, list[Label]]


def variables_shown(scene: Scene) -> list[tuple[Chart, int]]:
    """Return the variables of the charts on show, each quantity once."""
    distinct: dict[object, tuple[Chart, int]] = {}
    for chart in scene.shown:
        few = len(chart.names) <= MAX_SERIES
        for i in range(len(chart.names)) if few else scene.axes:
            distinct.setdefault(chart.forward[i], (chart, i))
    return list(distinct.values())


def series_of(scene: Scene, chart: Chart, index: int, plane: Plane, horizon: float) -> Series:
    """Draw a variable. `notes` has, for each orbit by number, the words that go with its marks."""
    model, epoch, crowd = scene.model, epoch_of(scene, horizon), len(plane.tracks)
    window = (
        *padded(((epoch + scene.since, epoch + horizon),), 0.01),
        *padded((scene.window(chart)[index],), 0.06),
    )

    def against_time(rows: Array) -> Array:
        return np.asarray(rows[: np.searchsorted(rows[:, 0], horizon) + 1, [0, 1 + index]] + [epoch, 0])

    marks: list[Mark] = [
        replace(FLOW, lines=[simplified(against_time(rows), window) for rows in plane.flows], arrows=0)
    ]
    marks += [
        replace(GHOST, lines=[simplified(against_time(ghost.future), window)]) for ghost in plane.ghosts
    ]
    lines: dict[int, Array] = {}
    notes: dict[int, list[Label]] = {}
    for track in plane.tracks:
        journey, ink, points = track.journey, track.journey.seed.ink, against_time(track.future)
        line = lines[journey.seed.number] = simplified(points, window)
        if model.kind == "flow":
            marks.append(Curves([line], ink, 2.0 if crowd < CROWD else 1.0))
        else:
            marks.append(Curves([line] if len(line) <= _MAX_JOINED else [], ink, 1, opacity=0.6))
            marks.append(iterate_dots(points, ink, crowd * 6))
        words = notes[journey.seed.number] = []
        peak, end = journey.peaks[chart][index], journey.forward.end_time
        if journey.overshoots(chart, index):
            top = np.array([epoch + peak.t, peak.value])
            marks.append(Dots(top[None], ink, "triangle", 9))
            words.append(Label(top, f"{brief(peak.value)} {clock.when(scene, peak.t)}", ink, (-1, 1)))
        if journey.forward.reason != "time" and end <= horizon:
            last = np.array([epoch + end, journey.ends[chart][index]])
            marks.append(Dots(last[None], ink, "cross", 9))
            # The ending is named once: on the last of the model's own variables, or else on the first.
            if chart is scene.shown[0] and index == (len(chart.names) - 1 if chart is model.own else 0):
                words.append(Label(np.clip(last, *np.transpose(window)), journey.fate.sentence, ink, (-1, 1)))
    title = clock.axis_title(scene, calendar=bool(epoch))
    return Series(chart, index, Graph(marks, window, (title, chart.variables[index].title)), lines, notes)


def epoch_of(scene: Scene, horizon: float) -> float:
    """Return the year at time 0, or 0 if there is none or the span is too short to tell from it."""
    epoch = scene.epoch or 0.0
    return epoch if horizon - scene.since > 1e-6 * abs(epoch) else 0.0
