"""What moves over a figure as its orbits play, and the frames of its animation."""

from collections.abc import Generator, Iterator
from typing import TypeVar

import numpy as np
from PySide6.QtGui import QImage, QPainter

from explorer.gui.drawing.theme import themed
from explorer.gui.figures.contents import PHASE_LINE, Results
from explorer.gui.figures.devices import image_of
from explorer.gui.figures.figure import Figure
from explorer.gui.figures.typography import Canvas
from explorer.models.numbers import Array
from explorer.pictures.marks import Curves, Mark
from explorer.pictures.plane.motion import blob_motion_of, particles_of
from explorer.pictures.plane.phase_line import on_the_line
from explorer.pictures.plane.picking import cursor_marks
from explorer.scene.notes import chart_view, series_view

T = TypeVar("T")


def _finished(work: Generator[None, None, T]) -> T:
    while True:
        try:
            next(work)
        except StopIteration as stop:
            return stop.value


class Motion:
    """A scene's points on their orbits, its particles and its blob."""

    def __init__(self, results: Results) -> None:
        self._results, scene, last = results, results.scene, results.portrait.horizon
        model, values, charts = scene.model, scene.values, scene.shown * ("particles" in scene.layers)
        self._particles = {c: _finished(particles_of(model, c, values, scene.window(c))) for c in charts}
        self._blob = scene.blob and _finished(blob_motion_of(model, scene.shown, values, scene.blob, last))

    def at(self, t: float | None, frame: int = 0) -> dict[str, list[Mark]]:
        """Return the marks of each panel, by its name. With no time, the blob is at its start."""
        portrait, marks = self._results.portrait, {}
        for chart, plane in portrait.planes.items():
            marks[chart_view(chart)] = [
                *(self._particles[chart].marks(frame) if self._particles else ()),
                *(self._blob.marks(chart, t or 0.0) if self._blob else ()),
                *cursor_marks(plane, t),
            ]
            if t is not None and portrait.phase_line:
                marks[PHASE_LINE] = [on_the_line(plane, plane.traces.at(t)[:, 0], "disc", 12)]
        if t is not None:
            x = (round(t) if portrait.scene.model.kind == "map" else t) + portrait.origin
            for series in self._results.series:
                line = np.array([[x, y] for y in series.graph.window[1]])
                marks[series_view(series.name)] = [Curves([line], "faint", 1.5)]
        return marks


def frames_of(figure: Figure, results: Results, count: int, width: int) -> Iterator[Array]:
    """Yield the frames of the whole span of time, as RGB bytes. What stands still is painted once."""
    still, motion = image_of(figure, width), Motion(results)
    for frame, t in enumerate(
        np.linspace(results.scene.first_time, results.portrait.horizon, count).tolist()
    ):
        image, marks = still.copy(), motion.at(t, frame)
        image.setDevicePixelRatio(width / figure.size.width())
        with QPainter(image) as painter, themed(figure.dark):
            canvas = Canvas(painter)
            for axes in figure.axes:
                axes.paint_marks(canvas, marks.get(axes.panel.name, ()))
        yield _array(image)


def _array(image: QImage) -> Array:
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return rows[..., 2::-1].copy()
