"""The phase plane in one chart."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEasingCurve, Qt, QVariantAnimation
from PySide6.QtGui import QPainter

from explorer.gui.document import Document, Rest
from explorer.gui.jobs import Job
from explorer.gui.painting import Painter
from explorer.gui.plot import Plot
from explorer.gui.theme import is_dark
from explorer.models.chart import Chart
from explorer.models.numbers import Array
from explorer.scene import clock
from explorer.scene.frame import Frame, cage, moved, zoomed
from explorer.scene.marks import Mark
from explorer.scene.morph import morph_of
from explorer.scene.picking import (
    cursor_marks,
    equilibrium_halo,
    orbit_halo,
    pick,
    projection_note,
    tidy_point,
)
from explorer.scene.plane import Plane
from explorer.scene.scene import padded
from explorer.scene.studies.tool import layered

MORPH_MILLISECONDS = 1400
# The share of a morph in which the parts that do not travel fade out, and again fade in.
_FADE = 0.12
_RADIANS_PER_PIXEL = 0.008


class PlaneView(Plot):
    """Shows the scene's chart number `place`, counted from the left."""

    def __init__(self, document: Document, place: int) -> None:
        super().__init__("Phase plane")
        self._document, self._place = document, place
        self._shown = document.scene.shown
        self._source: Chart | None = None  # the chart that a morph is coming from
        self._leaving: tuple[Mark, ...] = ()
        self._travelling: list[Mark] = []
        self._held: int | None = None
        self._before_drag = document.scene
        self._film = QVariantAnimation(self)
        self._film.setStartValue(0.0)
        self._film.setEndValue(1.0)
        self._film.setDuration(MORPH_MILLISECONDS)
        self._film.valueChanged.connect(self._set_frame)
        self._film.finished.connect(self._end_morph)
        self._job = Job(self)
        self._job.result.connect(self._play)
        self._job.failed.connect(self._end_morph)
        document.changed.connect(self._follow_scene)
        document.drawn.connect(self._follow_portrait)
        document.answered.connect(self._follow_portrait)
        document.selected.connect(self._draw_overlay)
        document.cursor_moved.connect(self._draw_overlay)

    @property
    def chart(self) -> Chart:
        return self._shown[min(self._place, len(self._shown) - 1)]

    @property
    def plane(self) -> Plane | None:
        portrait = self._document.portrait
        return portrait.planes.get(self.chart) if portrait else None

    @property
    def frame(self) -> Frame:
        return self._frame_of(self.chart)

    @property
    def morph_share(self) -> float | None:
        """How far the morph has come, from 0 to 1, while there is one."""
        if self._source is None:
            return None
        return float(self._film.currentValue()) if self._travelling else 0.0

    def _frame_of(self, chart: Chart) -> Frame:
        scene = self._document.scene
        return Frame.of(padded(scene.window(chart)), self.inner_size, scene.axes, scene.turn)

    def _follow_scene(self) -> None:
        scene, before, plane = self._document.scene, self.chart, self.plane
        self._shown, drawn = scene.shown, self._document.portrait
        self.setVisible(self._place < len(scene.shown))
        if self.chart is not before:
            self._end_morph()
            # A film makes sense only while the picture is otherwise the same.
            same = drawn and (drawn.scene.model, drawn.scene.values) == (scene.model, scene.values)
            if same and plane and not self.isHidden():
                self._source, self._leaving = before, tuple(plane.marks)
                self._job.request(partial(morph_of, scene, before, self.chart))
        self._follow_portrait()

    def _follow_portrait(self) -> None:
        answers = [answer for answer in self._document.answers.values() if answer.chart is self.chart]
        self.set_marks(layered(self.plane.marks if self.plane else (), answers))
        self._set_frame()
        self._draw_overlay()

    def _set_frame(self) -> None:
        scene = self._document.scene
        chart = self._source if self._source and (self.morph_share or 0) < 0.5 else self.chart
        if chart in scene.model.charts:
            window = padded(scene.window(chart))
            self.show_axes(len(scene.axes) == 2)
            self.set_axes(
                tuple(window[i] for i in scene.axes[:2]), [chart.variables[i].title for i in scene.axes[:2]]
            )
            self.repaint_marks()

    def _play(self, travelling: list[Mark]) -> None:
        self._travelling = travelling
        self._film.start()

    def _end_morph(self) -> None:
        self._job.cancel()
        self._film.stop()
        self._source, self._leaving, self._travelling = None, (), []
        self._follow_portrait()

    def resized(self) -> None:
        self._draw_overlay()

    def release(self) -> None:
        self._film.stop()
        super().release()

    def paint_marks(self, painter: QPainter) -> None:
        scene, share = self._document.scene, self.morph_share
        if self._source is None or share is None:
            titles = [variable.title for variable in self.chart.variables]
            box = cage(scene.window(self.chart), scene.axes, titles) if len(scene.axes) == 3 else []
            Painter(painter, self.frame, is_dark()).paint([*box, *self.marks])
            return
        journey = float(np.clip((share - _FADE) / (1 - 2 * _FADE), 0, 1))
        eased = QEasingCurve(QEasingCurve.Type.InOutSine).valueForProgress(journey)
        start, leaving, arriving = self._frame_of(self._source), 1 - share / _FADE, 1 - (1 - share) / _FADE
        for marks, frame, opacity in (
            (self._leaving, start, leaving),
            (self._travelling, start.towards(self.frame, eased), 1 - max(leaving, arriving, 0)),
            (self.marks, self.frame, arriving),
        ):
            if opacity > 0:
                painter.setOpacity(opacity)
                Painter(painter, frame, is_dark()).paint(marks)

    def _draw_overlay(self) -> None:
        document, plane = self._document, self.plane
        marks: list[Mark] = []
        if plane and self._source is None:
            if isinstance(rest := document.selection, Rest):
                if rest.chart is self.chart:
                    marks += equilibrium_halo(rest.equilibrium, self.frame)
            elif isinstance(document.selection, int):
                marks += orbit_halo(plane, document.selection, self.chart)
            marks += cursor_marks(plane, document.cursor)
            if len(self.chart.names) > 2:
                start = document.start_in(self.chart)
                marks.append(projection_note(self.chart, self.frame, document.scene.axes, start))
        self.set_overlay(marks)

    def _point(self, pixel: Array) -> tuple[float, ...]:
        return tidy_point(self.frame, pixel, self._document.start_in(self.chart))

    def hovered(self, pixel: Array | None) -> None:
        if pixel is None or self._source:
            self._document.set_cursor(None)
            self._document.pointed.emit("")
            return
        found, text = (
            pick(self.plane, self.chart, self.frame, pixel),
            self.chart.describe(self._point(pixel), 6),
        )
        shape = Qt.CursorShape
        if found.t is not None:
            text += f"   Orbit {found.number}, {clock.reading(self._document.scene, found.t)}"
        self.viewport().setCursor(
            shape.SizeAllCursor
            if found.is_start
            else shape.PointingHandCursor
            if found.number or found.equilibrium
            else shape.CrossCursor
        )
        self._document.set_cursor(found.t)
        self._document.pointed.emit(text)

    def grabbed(self, pixel: Array) -> None:
        if self._source:
            self._end_morph()
        found = pick(self.plane, self.chart, self.frame, pixel)
        self._held = found.number if found.is_start else None
        self._before_drag = self._document.scene
        self._document.set_cursor(None)

    def clicked(self, pixel: Array) -> None:
        found = pick(self.plane, self.chart, self.frame, pixel)
        if found.equilibrium:
            self._document.select(Rest(self.chart, found.equilibrium))
        elif found.number and self._document.scene.seed(found.number):
            self._document.select(found.number)
        else:
            self._document.add_orbit(self.chart, self._point(pixel))

    def dragged(self, origin: Array, pixel: Array) -> None:
        document, chart, before = self._document, self.chart, self._before_drag
        if before.model is not document.scene.model:
            return
        if (number := self._held) is not None:
            document.select(number)
            point = tuple(
                x if variable.sign != "non-negative" else max(x, 0.0)
                for x, variable in zip(self._point(pixel), chart.variables, strict=True)
            )
            document.edit("Move Start", lambda scene: scene.with_seed_moved(number, chart, point), self)
            document.pointed.emit(chart.describe(point, 6))
        elif len(before.axes) == 3:
            azimuth, elevation = before.turn + _RADIANS_PER_PIXEL * (pixel - origin)
            turn = float(azimuth), float(np.clip(elevation, -np.pi / 2, np.pi / 2))
            document.edit("Turn", lambda scene: replace(scene, turn=turn), self)
        else:
            window = moved(before.window(chart), self.frame, origin - pixel)
            document.edit("Pan", lambda scene: scene.with_window(chart, window), self)

    def dropped(self) -> None:
        self._document.end_gesture()

    def zoomed(self, pixel: Array, factor: float) -> None:
        window = zoomed(self._document.scene.window(self.chart), self.frame, pixel, factor)
        self._document.nudge("Zoom", lambda scene: scene.with_window(self.chart, window))
