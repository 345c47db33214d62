"""The phase plane in one chart, and the gestures in it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPainter

from explorer.gui.document import Document, SelectedEquilibrium
from explorer.gui.views.annotated import AnnotatedPlot
from explorer.gui.views.chart_animation import ChartAnimation
from explorer.models.charts.chart import Chart
from explorer.models.charts.standard import Disc
from explorer.models.numbers import Array, Point, Window
from explorer.pictures import time_text
from explorer.pictures.analyses.picture import layered
from explorer.pictures.frame import Frame, axes_box, moved, shape_of, squared, zoomed
from explorer.pictures.marks import Dots, Mark
from explorer.pictures.plane import one_variable
from explorer.pictures.plane.picking import (
    cursor_marks,
    equilibrium_halo,
    orbit_halo,
    pick,
    projection_note,
    rounded_point,
)
from explorer.pictures.plane.plane import Plane, view_of
from explorer.scene.notes import chart_view
from explorer.scene.parts import Blob
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

_RADIANS_PER_PIXEL = 0.008
# A new view waits this many milliseconds for its portrait, since to paint the old one first would delay it.
_VIEW_DELAY = 30
_KEY_STEP = 12  # pixels
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class PlaneView(AnnotatedPlot):
    """Shows the scene's chart number `place`, counted from the left."""

    def __init__(self, document: Document, place: int) -> None:
        super().__init__("Phase plane", document)
        self.setAccessibleDescription("Arrow keys move a pointer, and Enter clicks. With Shift they drag.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._place = place
        self._shown = document.scene.shown
        self._view: object = None  # what the marks were last painted for
        self._dragged_orbit: int | None = None
        self._before_drag = document.scene
        self._pointer: Array | None = None  # the keyboard's pointer, in pixels
        self.last_pixel = np.zeros(2)
        self.animation = ChartAnimation(self)
        self.animation.advanced.connect(self._refresh_marks)
        self._view_timer = QTimer(self, singleShot=True, interval=_VIEW_DELAY)
        self._view_timer.timeout.connect(self._refresh_marks)
        document.changed.connect(self._refresh)
        for signal in (document.drawn, document.pictures_changed):
            signal.connect(self._refresh_marks)
        for signal in (document.selected, document.cursor_moved):
            signal.connect(self._draw_overlay)

    @property
    def chart(self) -> Chart:
        return self._shown[min(self._place, len(self._shown) - 1)]

    @property
    def plane(self) -> Plane | None:
        portrait = self.document.portrait
        return portrait.planes.get(self.chart) if portrait else None

    @property
    def frame(self) -> Frame:
        return self._frame_of(self.chart)

    def _frame_of(self, chart: Chart) -> Frame:
        scene = self.document.scene
        chart = chart if chart in scene.model.charts else scene.model.own
        return Frame.of(self._visible(chart), self.inner_size, view_of(scene, chart)[1], scene.turn)

    def _visible(self, chart: Chart) -> Window:
        window, axes, _ = view_of(self.document.scene, chart)
        ranges = list(padded(window))
        if isinstance(chart, Disc) or self.document.scene.has_equal_scales(chart):
            for axis, ends in zip(
                axes, squared(tuple(ranges[i] for i in axes), self.inner_size), strict=True
            ):
                ranges[axis] = ends
        return tuple(ranges)

    def _refresh(self) -> None:
        scene, before, plane = self.document.scene, self.chart, self.plane
        self._shown = scene.shown
        self.setVisible(self._place < len(scene.shown))
        if self.chart is not before:
            self.animation.stop()
            # An animation makes sense only while the picture is otherwise the same.
            same = plane and (plane.scene.model, plane.scene.values) == (scene.model, scene.values)
            if plane and same and not self.isHidden() and len(before.names) > 1:
                self.animation.play(scene, plane, self.chart)
        elif self.animation.source and not self.animation.is_of(scene):
            self.animation.stop()
        elif plane and self.document.history.in_gesture and self.document.job.busy:
            if not self._view_timer.isActive():
                self._view_timer.start()
            return
        self._refresh_marks()

    def _refresh_marks(self) -> None:
        self._view_timer.stop()
        scene, source = self.document.scene, self.animation.source
        chart = source if source and self.animation.share < 0.5 else self.chart
        # The change of model may not have reached this view yet.
        if chart not in scene.model.charts or self._place >= len(self._shown):
            return
        pictures = [picture for picture in self.document.pictures.values() if picture.chart is self.chart]
        self.set_marks(layered(self.plane.marks if self.plane else (), pictures))
        self.show_view(chart_view(self.chart), self.plane.equilibria if self.plane else ())
        window, axes, titles = view_of(scene, chart)
        is_shaped = scene.has_equal_scales(chart) and not isinstance(chart, Disc)
        self.set_shape(shape_of(window, axes) if is_shaped else None)
        if (view := (window, axes, scene.turn, source and self.animation.share)) != self._view:
            self._view = view
            self.repaint_marks()
        self.show_axes(len(axes) == 2)
        self.set_axes(tuple(self._visible(chart)[i] for i in axes[:2]), [titles[i] for i in axes[:2]])
        self._draw_overlay()

    def resized(self) -> None:
        is_squared = isinstance(self.chart, Disc) or self.document.scene.equal_scales
        self._refresh_marks() if is_squared else self._draw_overlay()

    def release(self) -> None:
        self.animation.stop()
        super().release()

    def paint_marks(self, painter: QPainter) -> None:
        if self.animation.source:
            for marks, frame, opacity in self.animation.layers(
                self._frame_of(self.animation.source), self.frame, self.marks
            ):
                painter.setOpacity(opacity)
                self.painter(painter, frame).paint(marks)
        else:
            window, axes, titles = view_of(self.document.scene, self.chart)
            box = axes_box(window, axes, titles, self.frame) if len(axes) == 3 else ()
            self.paint_with_notes(painter, [*box, *self.marks])

    def _draw_overlay(self) -> None:
        document, plane = self.document, self.plane
        marks: list[Mark] = []
        if plane and not self.animation.source:
            marks += [*cursor_marks(plane, document.moment), *document.motion.get(self.chart, ())]
            if (
                isinstance(selected := document.selection, SelectedEquilibrium)
                and selected.chart is self.chart
            ):
                marks[:0] = equilibrium_halo(plane, selected.equilibrium)
            elif isinstance(document.selection, int):
                marks[:0] = orbit_halo(plane, document.selection)
            if len(self.chart.names) > 2:
                marks.append(projection_note(self.chart, self.frame, document.scene.axes, self._near()))
            if self._pointer is not None:
                marks.append(
                    Dots(self.frame.point(self._pointer, self._near())[None], "accent", "target", 18)
                )
        self.set_overlay(marks)

    def _near(self) -> Point:
        start = self.document.start_in(self.chart)
        return start * 2 if len(start) == 1 else start

    def start_at(self, pixel: Array) -> tuple[Point, float]:
        """Return the start that a pixel stands for, and its time."""
        point = rounded_point(self.frame, pixel, self._near())
        if len(self.chart.names) > 1:
            return point, 0.0
        return one_variable.start_of(self.document.scene, self.chart, point)

    def _describe(self, point: Point, time: float) -> str:
        scene, words = self.document.scene, self.chart.describe(point, 6)
        return f"{time_text.reading(scene, time)}, {words}" if scene.is_slope_field else words

    def _with_window(self, scene: Scene, window: Window) -> Scene:
        if len(self.chart.names) == 1:
            return one_variable.with_line_window(scene, self.chart, window)
        return scene.with_window(self.chart, window)

    def hovered(self, pixel: Array | None) -> None:
        document = self.document
        if pixel is None or self.animation.source:
            document.set_cursor(None)
            document.status_message.emit("")
            return
        self.last_pixel = pixel
        found, text = pick(self.plane, self.frame, pixel), self._describe(*self.start_at(pixel))
        if found.t is not None:
            text += f"   Orbit {found.number}, {time_text.reading(document.scene, found.t)}"
        shape = Qt.CursorShape
        pointing = shape.PointingHandCursor if found.number or found.equilibrium else shape.CrossCursor
        self.viewport().setCursor(shape.SizeAllCursor if found.is_start else pointing)
        document.set_cursor(found.t)
        document.status_message.emit(text)

    def grabbed(self, pixel: Array) -> None:
        self.animation.stop()
        found = pick(self.plane, self.frame, pixel)
        self._dragged_orbit = found.number if found.is_start else None
        self._before_drag = self.document.scene
        self.document.set_cursor(None)

    def clicked(self, pixel: Array) -> None:
        document, found = self.document, pick(self.plane, self.frame, pixel)
        if found.equilibrium:
            document.select(SelectedEquilibrium(self.chart, found.equilibrium))
        elif found.number and document.scene.seed(found.number):
            document.select(found.number)
        else:
            point, time = self.start_at(pixel)
            document.edit("Add Orbit", lambda scene: scene.with_selected_seed(self.chart, point, time))

    def dragged(self, origin: Array, pixel: Array) -> None:
        document, chart, before = self.document, self.chart, self._before_drag
        if before.model is not document.scene.model:
            return
        if self.shift_held and len(chart.names) > 1:
            radius, centre = np.hypot(*(pixel - origin)), self.frame.point(origin, self._near())
            across, up = (self.frame.point(origin + step, centre) - centre for step in radius * np.eye(2))
            blob = Blob(chart, *(tuple(vector.tolist()) for vector in (centre, across, up)))
            document.edit("Brush a Blob", lambda scene: replace(scene, blob=blob), self)
        elif (number := self._dragged_orbit) is not None:
            point, time = self.start_at(pixel)
            signs = (variable.sign for variable in chart.variables)
            point = tuple(
                max(x, 0.0) if sign == "non-negative" else x for x, sign in zip(point, signs, strict=True)
            )
            document.edit("Move Start", lambda scene: scene.with_seed_moved(number, chart, point, time), self)
            document.status_message.emit(self._describe(point, time))
        elif len(before.axes) == 3:
            azimuth, elevation = before.turn + _RADIANS_PER_PIXEL * (pixel - origin)
            turn = float(azimuth), float(np.clip(elevation, -np.pi / 2, np.pi / 2))
            document.edit("Turn", lambda scene: replace(scene, turn=turn), self)
        else:
            window = moved(view_of(before, chart)[0], self.frame, origin - pixel)
            document.edit("Pan", lambda scene: self._with_window(scene, window), self)

    def dropped(self) -> None:
        self.document.end_gesture()

    def zoomed(self, pixel: Array, factor: float) -> None:
        window = zoomed(view_of(self.document.scene, self.chart)[0], self.frame, pixel, factor)
        self.document.nudge("Zoom", lambda scene: self._with_window(scene, window))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The keyboard has a pointer of its own, which does what the mouse does."""
        before = np.array(self.inner_size) / 2 if self._pointer is None else self._pointer
        if (arrow := _ARROWS.get(Qt.Key(event.key()))) is not None:
            self._pointer = np.clip(before + _KEY_STEP * np.array(arrow), 0, self.inner_size)
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self.shift_held = False
                self.grabbed(before)
                self.dragged(before, self._pointer)
                self.document.end_gesture_soon()
            self.hovered(self._pointer)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._pointer = before
            self.gestures_at(before).clicked(before)
        else:
            event.ignore()
        self._draw_overlay()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._pointer = None
        if self.isEnabled():
            self._draw_overlay()
