"""Each variable against time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.models.chart import Chart
from explorer.models.numbers import Array, brief
from explorer.scene import clock
from explorer.scene.journey import Track
from explorer.scene.marks import Curves, Dots, Graph, Label, Mark
from explorer.scene.plane import simplified
from explorer.scene.scene import Scene, padded

MAX_SERIES = 4


@dataclass(frozen=True, eq=False)
class Series:
    """One variable of a chart. The graph's time runs from the model's epoch, if it has one."""

    chart: Chart
    index: int
    graph: Graph
    lines: dict[int, Array]
    notes: dict[int, list[Mark]]


def variables_shown(scene: Scene) -> list[tuple[Chart, int]]:
    """Return the variables of the charts on show, each quantity once."""
    distinct: dict[object, tuple[Chart, int]] = {}
    for chart in scene.shown:
        few = len(chart.names) <= MAX_SERIES
        for i in range(len(chart.names)) if few else scene.axes:
            distinct.setdefault(chart.forward[i], (chart, i))
    return list(distinct.values())


def series_of(scene: Scene, chart: Chart, index: int, tracks: Sequence[Track], horizon: float) -> Series:
    """Draw a variable. `notes` has, for each orbit by number, the words that go with its marks."""
    model, epoch = scene.model, epoch_of(scene, horizon)
    low, high = scene.window(chart)[index]
    window = ((epoch + scene.since, epoch + horizon), *padded(((low, high),), 0.06))
    marks: list[Mark] = []
    lines: dict[int, Array] = {}
    notes: dict[int, list[Mark]] = {}
    for track in tracks:
        journey, ink = track.journey, track.journey.seed.ink
        rows = track.future[:, [0, 1 + index]] + [epoch, 0]
        line = lines[journey.seed.number] = simplified(rows, window)
        marks.append(Curves([line], ink, 2.0 if len(tracks) < 8 else 1.0))
        words = notes[journey.seed.number] = []
        peak, end = journey.peaks[chart][index], journey.forward.end_time
        if journey.overshoots(chart, index):
            top = np.array([epoch + peak.t, peak.value])
            marks.append(Dots(top[None], ink, "triangle", 9))
            words.append(Label(top, f"{brief(peak.value)} {clock.when(model, peak.t)}", ink, (-1, 1)))
        if journey.forward.reason != "time" and end <= horizon:
            last = np.array([epoch + end, np.clip(journey.ends[chart][index], low, high)])
            marks.append(Dots(last[None], ink, "cross", 9))
            if index == len(chart.names) - 1:
                words.append(Label(last, journey.fate.sentence, ink, (-1, 1 if last[1] < high else -1)))
    title = clock.axis_title(model, calendar=bool(epoch))
    return Series(chart, index, Graph(marks, window, (title, chart.variables[index].title)), lines, notes)


def epoch_of(scene: Scene, horizon: float) -> float:
    """Return the year at time 0, or 0 if there is none or the span is too short to tell from it."""
    epoch = scene.model.epoch or 0.0
    return epoch if horizon - scene.since > 1e-6 * abs(epoch) else 0.0
