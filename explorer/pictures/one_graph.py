"""Several quantities of one orbit on one time graph, each named at its curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from explorer.engine.polylines.lines import Lines
from explorer.models.numbers import Window
from explorer.pictures.data_marks import data_marks
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dash, Dots, Graph, Inks, Label, Mark
from explorer.pictures.orbits.crowd import SeededOrbit
from explorer.pictures.series import Series
from explorer.scene.parts import SERIES_INKS, series_ink
from explorer.scene.scene import Scene
from explorer.scene.windows import CRUSHED

_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted", "dash-dot")
_LABEL_PLACES = np.linspace(0.12, 0.92, 33)  # as shares of the time axis
_MAX_DOTTED = 150  # iterates of a map, beyond which only their joins are drawn


def part_inks(count: int) -> Inks:
    return Inks(SERIES_INKS, np.arange(count) % len(SERIES_INKS))


def on_one_graph(scene: Scene, series: Sequence[Series], number: int | None, origin: float) -> list[Series]:
    """Put the quantities of the orbit with a number on one graph. Driven parameters keep their own."""
    parts = [one for one in series if one.orbits is not None]
    if len(parts) < 2 or (crowd := parts[0].orbits) is None:
        return list(series)
    orbit = crowd.numbered(number)
    lows, highs = zip(*(part.graph.window[1] for part in parts), strict=True)
    lines = Lines.of([part.lines[orbit.index] if orbit else np.empty((0, 2)) for part in parts])
    reached = span(np.clip(lines.rows[:, 1], min(lows), max(highs)), (min(lows), max(highs)))
    is_crushed = CRUSHED * (reached[1] - reached[0]) < max(highs) - min(lows)
    window = parts[0].graph.window[0], reached if is_crushed else (min(lows), max(highs))
    marks: list[Mark] = []
    for i, (part, line) in enumerate(zip(parts, lines, strict=True)):
        ink = series_ink(i + 1)
        marks.append(Curves([line], ink, 2.2 if scene.model.kind == "flow" else 1, _DASHES[i % len(_DASHES)]))
        if scene.model.kind == "map" and len(line) <= _MAX_DOTTED:
            marks.append(Dots(line, ink, "disc", 5))
        if scene.data and part.name in scene.data.variables:
            marks += data_marks(scene.data, part.name, origin, ink)
    names = [scene.model.shown(part.name) for part in parts]
    unit = f" ({scene.unit})" * bool(scene.unit)
    marks += _labels([part.graph.titles[1].removesuffix(unit) for part in parts], lines, window)
    marks += _readings(parts, orbit) if orbit else ()
    title = ", ".join(names)
    title += f" of {orbit.seed.style.name or f'orbit {number}'}" if orbit and len(crowd) > 1 else ""
    graph = Graph(marks, window, (parts[0].graph.titles[0], title + unit))
    whole = replace(parts[0], name=title, graph=graph, orbits=None, lines=lines, parts=parts)
    return [whole, *(one for one in series if one.orbits is None)]


def _readings(parts: Sequence[Series], orbit: SeededOrbit) -> Iterator[Mark]:
    """Mark each peak and the ending as the separate graphs do, and name them where there is room."""
    for i, part in enumerate(parts):
        for note in part.notes(orbit):
            is_ending = note.text == orbit.fate.sentence
            ink = "text" if is_ending else series_ink(i + 1)
            yield Dots(note.point[None], ink, "cross" if is_ending else "triangle", 9)
            yield replace(note, ink=ink, optional=True)


def _labels(names: Sequence[str], lines: Lines, window: Window) -> Iterator[Label]:
    """Name each line where the others are farthest from it, on the side that has more room."""
    (first, last), (low, high) = window
    times = first + _LABEL_PLACES * (last - first)
    heights = np.full((len(lines), len(times)), np.nan)
    for i in np.flatnonzero(lines.counts).tolist():
        heights[i] = np.interp(times, lines[i][:, 0], lines[i][:, 1], np.nan, np.nan)
    for i, (name, own) in enumerate(zip(names, heights, strict=True)):
        gaps = np.vstack([np.delete(heights, i, axis=0) - own, high - own, low - own])
        above, below = (np.where(side * gaps >= 0, side * gaps, np.inf).min(axis=0) for side in (1, -1))
        nearest = np.fmin.reduce(np.abs(gaps[:-2]), initial=high - low)
        room = np.where((low <= own) & (own <= high), np.minimum(nearest, np.maximum(above, below)), -1)
        if room[best := room.argmax()] >= 0:
            side = 1 if above[best] >= below[best] else -1
            point, ink = np.array([times[best], own[best]]), series_ink(i + 1)
            yield Label(point, name, ink, (0, side), strong=True, along=[lines[i]])
