"""The time series of the orbits in the plane."""

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.plot import Plot, align
from explorer.models.names import shown
from explorer.models.numbers import Array, brief, rounded
from explorer.scene import clock
from explorer.scene.frame import nearest_on
from explorer.scene.marks import Curves, Dots, Mark
from explorer.scene.series import Series


class SeriesPlot(Plot):
    """One variable. Pointing sets the cursor, a click selects an orbit, and the wheel sets the end time."""

    def __init__(self, document: Document) -> None:
        super().__init__("Time series")
        self._document = document
        self.series: Series | None = None

    def resized(self) -> None:
        self.draw_overlay()

    def show_series(self, series: Series | None) -> None:
        self.series = series
        self.setVisible(series is not None)
        if series:
            self.set_graph(series.graph)
        self.draw_overlay()

    def _values_at(self, t: float) -> dict[int, tuple[str, float]]:
        """Return the ink and the value of each orbit that is alive at a time, by number."""
        portrait, series = self._document.portrait, self.series
        if not portrait or not series:
            return {}
        states = [(track.journey.seed, track.at(t)) for track in portrait.planes[series.chart].tracks]
        return {seed.number: (seed.ink, float(x[series.index])) for seed, x in states if x is not None}

    def draw_overlay(self) -> None:
        document, marks = self._document, list[Mark]()
        if self.series and document.portrait and document.journey:
            room, metrics = self.inner_size[0] - 8, self.fontMetrics()
            notes = self.series.notes.get(document.journey.seed.number, ())
            marks += [note for note in notes if metrics.horizontalAdvance(note.text) < room]
            if (t := document.cursor) is not None:
                x = t + document.portrait.epoch
                marks.append(Curves([np.array([[x, y] for y in self.limits[1]])], "faint", 1))
                marks += [Dots(np.array([[x, y]]), ink, "disc", 10) for ink, y in self._values_at(t).values()]
        self.set_overlay(marks)

    def hovered(self, pixel: Array | None) -> None:
        document = self._document
        if pixel is None or not document.portrait or not self.series:
            document.set_cursor(None)
            document.pointed.emit("")
            return
        t = float(self.frame.point(pixel)[0]) - document.portrait.epoch
        text, journey = clock.reading(document.scene, t), document.journey
        if journey and (found := self._values_at(t).get(journey.seed.number)):
            name = shown(self.series.chart.names[self.series.index])
            text += f"   Orbit {journey.seed.number}, {name} = {brief(found[1])}"
        document.set_cursor(t)
        document.pointed.emit(text)

    def dragged(self, origin: Array, pixel: Array) -> None:
        self.hovered(np.clip(pixel, 0, self.inner_size))

    def clicked(self, pixel: Array) -> None:
        lines = self.series.lines if self.series else {}
        gaps = {number: nearest_on(self.frame.pixels(line), pixel)[0] for number, line in lines.items()}
        self._document.select(min((n for n in gaps if gaps[n] < 8), key=gaps.__getitem__, default=None))

    def zoomed(self, pixel: Array, factor: float) -> None:
        scene, (first, last) = self._document.scene, self.limits[0]
        span = factor * (last - first if scene.until is None else scene.until - scene.since)
        until = scene.since + rounded(span, span / 100)
        self._document.nudge("Change End Time", lambda scene: scene.with_times(scene.since, until))


class SeriesView(QWidget):
    """The plots stand side by side in a low strip, and above each other where there is height."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.plots: list[SeriesPlot] = []
        self._layout = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.setSizeConstraint(QBoxLayout.SizeConstraint.SetNoConstraint)
        document.changed.connect(self._follow)
        document.drawn.connect(self._follow)
        document.selected.connect(self._draw_overlays)
        document.cursor_moved.connect(self._draw_overlays)

    def _follow(self) -> None:
        series = self._document.portrait.series if self._document.portrait else ()
        while len(self.plots) < len(series):
            self.plots.append(SeriesPlot(self._document))
            self._layout.addWidget(self.plots[-1], 1)
        for i, plot in enumerate(self.plots):
            plot.show_series(series[i] if i < len(series) else None)
        self._arrange()

    def _draw_overlays(self) -> None:
        for plot in self.plots:
            plot.draw_overlay()

    def _arrange(self) -> None:
        count = sum(plot.series is not None for plot in self.plots)
        tall = self.height() >= 140 * count
        if tall:
            align(self.plots[:count])
        self._layout.setDirection(
            QBoxLayout.Direction.TopToBottom if tall else QBoxLayout.Direction.LeftToRight
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
