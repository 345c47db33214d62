"""The time series of the orbits in the plane."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.drawing.plot import align
from explorer.gui.views.annotated import AnnotatedPlot
from explorer.gui.views.phase_line import PhaseLineView
from explorer.gui.widgets.text import explain, label
from explorer.models.numbers import Array, Range, brief, rounded
from explorer.pictures import time_text
from explorer.pictures.frame import nearest_on
from explorer.pictures.marks import Curves, Dots, Label, Mark
from explorer.pictures.one_graph import on_one_graph, part_inks
from explorer.pictures.orbits.crowd import SeededOrbit
from explorer.pictures.orbits.excerpt import page_at
from explorer.pictures.orbits.orbit_marks import CROWD
from explorer.pictures.series import Series, series_of, shortenings
from explorer.scene.model_edits import moments
from explorer.scene.notes import series_view

_NOTE_SHARE = 0.7  # of a graph's width, beyond which a note would find no room clear of the curves
_LEAST_HEIGHT = 120  # pixels for each of some plots that stand above each other


class SeriesPlot(AnnotatedPlot):
    """One quantity against time.

    Hovering sets the time cursor, a click selects an orbit, the wheel sets the end time, and a drag moves the
    time at which a drive begins.
    """

    def __init__(self, document: Document) -> None:
        super().__init__("Time series", document)
        self.series: Series | None = None
        self._dragged_parameter: int | None = None
        self._drag_frame = self.frame

    def resized(self) -> None:
        self.draw_overlay()

    def show_series(self, series: Series | None) -> None:
        before, self.series = self.series, series
        self.setVisible(series is not None)
        if series and series is not before:
            self.set_graph(series.graph)
        self.show_view(series_view(series.name) if series else "")
        self.draw_overlay()

    @property
    def _orbit(self) -> SeededOrbit | None:
        """The current orbit, if the series on show has it."""
        current, orbits = self.document.orbit, self.series and self.series.orbits
        return orbits.numbered(current.seed.number) if current and orbits else None

    def _moments(self) -> dict[int, float]:
        """Return where on the time axis each drive begins, by the index of its parameter."""
        scene, portrait = self.document.scene, self.document.portrait
        return {i: scene.values[i] + portrait.origin for i in moments(scene)} if portrait else {}

    def _vertical_line(self, x: float, ink: str, width: float) -> Curves:
        return Curves([np.array([[x, y] for y in self.limits[1]])], ink, width)

    def draw_overlay(self) -> None:
        document, marks = self.document, list[Mark]()
        if self.series and document.portrait and document.orbit:
            metrics = self.fontMetrics()
            room = _NOTE_SHARE * self.inner_size[0] if self.inner_size[1] > 4 * metrics.height() else 0
            for mark in self.series.selection_marks(document.scene):
                if not isinstance(mark, Label):
                    marks.append(mark)
                elif room:
                    *longer, shortest = shortenings(mark.text)
                    text = next((text for text in longer if metrics.horizontalAdvance(text) < room), shortest)
                    marks.append(replace(mark, text=text))
            if (t := document.moment) is not None:
                x = (round(t) if document.scene.model.kind == "map" else t) + document.portrait.origin
                marks.append(self._vertical_line(x, "faint", 1))
                if self.series.lines:
                    points, orbits = np.insert(self.series.lines.at(x), 0, x, axis=1), self.series.orbits
                    alive, inks = ~np.isnan(points[:, 1]), orbits.inks if orbits else part_inks(len(points))
                    marks.append(
                        Dots(points[alive], inks.take(alive), "disc", 10 if len(points) < CROWD else 7)
                    )
        for i, x in self._moments().items():
            marks.append(self._vertical_line(x, "cursor", 2))
            if self.series and not self.series.lines:
                words = f"↔ {time_text.reading(document.scene, document.scene.values[i])}"
                marks.append(Label(np.array([x, self.limits[1][1]]), words, "cursor", (1, -1), remark=True))
        self.set_overlay(marks)

    def hovered(self, pixel: Array | None) -> None:
        document = self.document
        if pixel is None or not document.portrait or not self.series:
            document.set_cursor(None)
            document.status_message.emit("")
            return
        x, near = float(self.frame.point(pixel)[0]), self._moment_at(pixel) is not None
        self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if near else Qt.CursorShape.ArrowCursor)
        t, model = x - document.portrait.origin, document.scene.model
        text, orbit = time_text.reading(document.scene, t), self._orbit
        if orbit and not np.isnan(y := self.series.lines.at(x)[orbit.index, 0]):
            text += f"   {orbit.name}, {model.shown(self.series.name)} = {brief(y, 3)}"
        for part, (y,) in zip(self.series.parts, self.series.lines.at(x), strict=False):
            text += "" if np.isnan(y) else f"   {model.shown(part.name)} = {brief(y, 3)}"
        document.set_cursor(t)
        document.status_message.emit(text)

    def _moment_at(self, pixel: Array) -> int | None:
        near = (i for i, x in self._moments().items() if abs(self.frame.pixels([x, 0])[0] - pixel[0]) < 8)
        return next(near, None)

    def grabbed(self, pixel: Array) -> None:
        self._dragged_parameter = self._moment_at(pixel)
        self._drag_frame = self.frame  # the time axis may change with the orbit's fate

    def dragged(self, origin: Array, pixel: Array) -> None:
        document, index = self.document, self._dragged_parameter
        if index is None or not document.portrait or index not in self._moments():
            self.hovered(np.clip(pixel, 0, self.inner_size))
            return
        frame = self._drag_frame
        t = max(0.0, rounded(frame.point(pixel)[0] - document.portrait.origin, frame.resolution[0]))
        document.edit("Move the Moment", lambda scene: scene.with_values({index: t}), self)

    def dropped(self) -> None:
        self.document.end_gesture()

    def clicked(self, pixel: Array) -> None:
        if (series := self.series) and series.parts:
            return
        pairs = zip(series.orbits.numbers, series.lines, strict=True) if series and series.orbits else ()
        gaps = {number: nearest_on(self.frame.pixels(line), pixel)[0] for number, line in pairs}
        self.document.select(min((n for n in gaps if gaps[n] < 8), key=gaps.__getitem__, default=None))

    def zoomed(self, pixel: Array, factor: float) -> None:
        scene, (first, last) = self.document.scene, self.limits[0]
        since, end = scene.slope_times if scene.is_slope_field else (scene.since, scene.until)
        if end is None and (portrait := self.document.portrait) and self.series and self.series.excerpt:
            first = portrait.origin  # the stretch on show may be the last one
        span = factor * (last - first if end is None else end - since)
        until = since + rounded(span, span / 100)
        self.document.nudge("Change End Time", lambda scene: scene.with_times(since, until))


class SeriesView(QWidget):
    """The plots stand side by side in a low strip, and above each other where there is height."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.plots: list[SeriesPlot] = []
        self._shown: object = None
        self.source = label(role="faint", wrap=True)
        self.source.setContentsMargins(10, 0, 10, 3)
        self._layout = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.setSpacing(0)
        outer.setSizeConstraint(QBoxLayout.SizeConstraint.SetNoConstraint)
        outer.addLayout(self._layout, 1)
        outer.addWidget(self.source)
        self.phase_line = PhaseLineView(document)
        self._layout.addWidget(self.phase_line, 1)
        self.one_graph, self.whole = QToolButton(autoRaise=True), QToolButton(autoRaise=True)
        self.switches = QWidget()  # which the tabs show in their corner
        switches = QHBoxLayout(self.switches)
        switches.setContentsMargins(0, 0, 0, 0)
        switches.setSpacing(0)
        for button in (self.whole, self.one_graph):
            switches.addWidget(button)
        self.whole.setText("All")
        self.whole.setCheckable(True)
        explain(self.whole, "All times", "Show all the times, and not only a stretch that can be read.")
        self.whole.clicked.connect(self._show_whole)
        document.changed.connect(self._refresh)
        document.drawn.connect(self._refresh)
        document.selected.connect(self._refresh)
        document.selected.connect(self._draw_overlays)
        document.cursor_moved.connect(self._refresh)
        document.cursor_moved.connect(self._draw_overlays)

    def _refresh(self) -> None:
        portrait, scene = self._document.portrait, self._document.scene
        page = self._played_page()
        if (
            shown := (portrait, scene.data, scene.drivers and scene.values, scene.selected, page)
        ) == self._shown:
            return
        self._shown, series = shown, portrait.series if portrait else ()
        if portrait and page:
            series = series_of(portrait.scene, portrait.planes, portrait.horizon, page)
        self.one_graph.setVisible(sum(one.orbits is not None for one in series) > 1 or scene.one_graph)
        is_excerpt = any(one.excerpt for one in series)
        self.whole.setVisible(any(one.is_long for one in series))
        self.whole.setChecked(not is_excerpt)
        if portrait and portrait.scene.one_graph:
            orbit = self._document.orbit
            series = on_one_graph(
                portrait.scene, series, orbit.seed.number if orbit else None, portrait.origin
            )
        while len(self.plots) < len(series):
            self.plots.append(SeriesPlot(self._document))
            self._layout.addWidget(self.plots[-1], 1)
        for i, plot in enumerate(self.plots):
            plot.show_series(series[i] if i < len(series) else None)
        self._arrange()

    def _played_page(self) -> Range | None:
        """Return the stretch that is being played, if the series show an excerpt of other times."""
        portrait, t = self._document.portrait, self._document.playhead
        if not portrait or t is None or not portrait.series or not (excerpt := portrait.series[0].excerpt):
            return None
        page = page_at(excerpt, portrait.scene.first_time, t)
        return None if page == excerpt else page

    def _show_whole(self, on: bool) -> None:
        self._document.edit(
            "Show All Times" if on else "Show a Stretch", lambda s: replace(s, excerpt=not on)
        )

    def add_switch(self, action: QAction) -> None:
        """Show the command that puts the series on one graph as a button."""
        action.setIconText("One graph")
        self.one_graph.setDefaultAction(action)

    def _draw_overlays(self) -> None:
        for plot in self.plots:
            plot.draw_overlay()

    def _arrange(self) -> None:
        data = self._document.scene.data
        words = f"◇  {data.title or 'Observations'}" if data else ""
        self.source.setText(words)
        self.source.setVisible(data is not None)
        plots = [plot for plot in (self.phase_line, *self.plots) if not plot.isHidden()]
        tall = self.height() >= min(_LEAST_HEIGHT * len(plots), 0.6 * self.width())
        if tall:
            align(plots)
        self._layout.setDirection(
            QBoxLayout.Direction.TopToBottom if tall else QBoxLayout.Direction.LeftToRight
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
