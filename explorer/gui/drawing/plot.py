"""Axes around a picture made of marks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QCursor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from explorer.gui.drawing.axis import Axis
from explorer.gui.drawing.label_placement import Room
from explorer.gui.drawing.painter import Painter
from explorer.gui.drawing.primitives import painting
from explorer.gui.drawing.theme import colour, is_dark, size
from explorer.models.numbers import Array, Window
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Dots, Graph, Mark

_ZOOM_PER_NOTCH = 1.2
_MARGINS = np.array([4, 8, 16, 4])  # left, top, right and bottom


class _Canvas(QWidget):
    """The inside of the axes. It is opaque, so that to repaint it leaves the axes as they are."""

    def __init__(self, parent: QWidget, draw: Callable[[QPainter], None]) -> None:
        super().__init__(parent)
        self._draw = draw
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            self._draw(painter)


class Gestures:
    """What the mouse does. The methods get pixels within the axes."""

    def hovered(self, pixel: Array | None) -> None:
        """The pointer has moved with no button down, or has left."""

    def grabbed(self, pixel: Array) -> None:
        """The button has gone down."""

    def dragged(self, origin: Array, pixel: Array) -> None:
        """The pointer has moved with the button down."""

    def dropped(self) -> None:
        """The button has come up."""

    def clicked(self, pixel: Array) -> None:
        """The button has come up where it went down."""


class Plot(pg.PlotWidget, Gestures):
    """Shows marks, which are painted once and cached, under an overlay that may change at every move.

    A subclass handles the mouse by overriding `zoomed` and the methods of `Gestures`.
    """

    def __init__(self, name: str) -> None:
        self._ready = False
        self._axes = Axis("bottom"), Axis("left")
        super().__init__(axisItems={axis.orientation: axis for axis in self._axes}, enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)  # files go to the window
        self.setMinimumSize(120, 80)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(*_MARGINS.tolist())
        self._box = self.plotItem.vb
        self._box.disableAutoRange()
        for axis in self._axes:
            axis.unlinkFromView()  # the box only keeps the canvas's place
        self._canvas = _Canvas(self, self._draw)
        self.limits: Window = ((0.0, 1.0), (0.0, 1.0))
        self.marks: Sequence[Mark] = ()
        self.overlay: Sequence[Mark] = ()
        self.notes: Sequence[Mark] = ()
        self._avoided: Sequence[Dots] = ()
        self.room = self.overlay_room = Room(Frame.of(self.limits, (1.0, 1.0)))  # as last painted
        self._cache, self._is_stale = QPixmap(), True
        self._fitted: object = None  # what the axes were last fitted to
        self._spare = np.zeros(2)  # the width and the height that the axes leave unused, to keep their shape
        self._press: tuple[Array, Gestures] | None = None
        self._own_cursor: QCursor | None = None  # while other gestures show theirs
        self._dragging = self.shift_held = False
        self._box.geometryChanged.connect(self._place_canvas)
        self._box.sigResized.connect(lambda: self.resized() if self._ready and self.isVisible() else None)
        self._ready = True
        self._recolour()

    def _place_canvas(self) -> None:
        self._canvas.setGeometry(self._box.geometry().toRect())

    @property
    def inner_size(self) -> tuple[float, float]:
        return max(self._box.width(), 1.0), max(self._box.height(), 1.0)

    @property
    def frame(self) -> Frame:
        return Frame.of(self.limits, self.inner_size)

    def position(self, point: Sequence[float] | Array) -> QPoint:
        """Return where a point of the picture lies in the widget."""
        return self.mapFromScene(self._box.mapToScene(QPointF(*self.frame.pixels(np.array(point)).tolist())))

    def set_axes(self, window: Window, titles: Sequence[str]) -> None:
        if (axes := (window, tuple(titles), self.height())) == self._fitted:
            return
        self._fitted = axes
        for axis, title in zip(self._axes, titles, strict=True):
            axis.set_title(title)
        if window != self.limits:
            self.limits = window
            for axis, ends in zip(self._axes, window, strict=True):
                if list(ends) != axis.range:
                    axis.setRange(*ends)
            self.repaint_marks()
        self._axes[1].fit_width(*window[1])

    def set_shape(self, shape: float | None) -> None:
        """Make the axes so many times as wide as it is high. With None it takes all the room."""
        room = np.array(self.inner_size) + self._spare
        height = min(room[0] / shape, room[1]) if shape else 0
        spare = np.floor((room - [shape * height, height]) / 2) * 2 if shape else np.zeros(2)
        if np.abs(spare - self._spare).max() > (2 if shape else 0):
            self._spare = spare
            self.plotItem.layout.setContentsMargins(*(_MARGINS + np.tile(spare / 2, 2)).tolist())
            self.plotItem.layout.activate()

    def show_axes(self, visible: bool) -> None:
        for axis in self._axes:
            if axis.isVisible() != visible:
                self.plotItem.showAxis(axis.orientation, visible)

    def set_marks(self, marks: Sequence[Mark]) -> None:
        before, self.marks = self.marks, marks
        if list(marks) != list(before):
            self.repaint_marks()

    def set_graph(self, graph: Graph) -> None:
        self.set_axes(graph.window, graph.titles)
        self.set_marks(graph.marks)

    def set_overlay(self, marks: Sequence[Mark]) -> None:
        before, self.overlay = self.overlay, marks
        if list(marks) != list(before):
            self._canvas.update()

    def repaint_overlay(self) -> None:
        self._canvas.update()

    def repaint_marks(self) -> None:
        self._is_stale = True
        self._canvas.update()

    def keep_labels_off(self, dots: Dots) -> None:
        """Keep the labels clear of some dots of the overlay, whenever those are at rest."""
        if not (self._avoided and np.array_equal(self._avoided[0].points, dots.points)):
            self._avoided = [replace(dots, opacity=0.0)]
            if not self.is_moving():
                self.repaint_marks()

    def set_notes(self, notes: Sequence[Mark]) -> None:
        if notes or self.notes:
            self.notes = notes
            self.repaint_marks()

    def paint_marks(self, painter: QPainter) -> None:
        self.paint_with_notes(painter, self.marks)

    def paint_with_notes(self, painter: QPainter, marks: Sequence[Mark]) -> None:
        onto = self.painter(painter, self.frame)
        if self.is_moving():
            onto.room.remembered = self.room.places
        onto.paint([*marks, *self._avoided, *self.notes])
        self.room = onto.room

    def paint_overlay(self, painter: QPainter, marks: Sequence[Mark]) -> None:
        """Paint marks whose labels keep clear of what lies under them, and whose cursors pass behind text."""
        onto = self.painter(painter, self.frame)
        onto.room, onto.kept_clear = self.room.for_overlay(), self.room.boxes
        if self.is_moving():
            onto.room.remembered = self.overlay_room.places
        onto.paint(marks)
        self.overlay_room = onto.room

    def is_moving(self) -> bool:
        """Say whether labels should stay on their sides, as they must in a drag or they would jump about."""
        return False

    def painter(self, painter: QPainter, frame: Frame) -> Painter:
        painter.setFont(self.font())
        return Painter(painter, frame, is_dark(), size())

    def _draw(self, painter: QPainter) -> None:
        ratio = self.devicePixelRatioF()
        if self._cache.size() != (pixels := self._canvas.size() * ratio):
            self._cache, self._is_stale = QPixmap(pixels), True
            self._cache.setDevicePixelRatio(ratio)
        if self._is_stale:
            self._is_stale = False
            self._cache.fill(colour("paper"))
            with QPainter(self._cache) as onto:
                self.paint_marks(onto)
        painter.drawPixmap(0, 0, self._cache)
        self.paint_overlay(painter, self.overlay)
        self.paint_handles(painter)

    def _recolour(self) -> None:
        self.setBackground(colour("paper"))
        for axis in self._axes:
            axis.recolour()
        self._axes[1].fit_width(*self.limits[1])
        self.repaint_marks()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self._ready:
            self._recolour()
        super().changeEvent(event)

    def release(self) -> None:
        """Take the plot apart now. Left to the garbage collector, pyqtgraph can crash at exit."""
        if self._ready:
            self._ready = False
            self.setEnabled(False)
            self.close()

    def resized(self) -> None:
        """The inside of the axes has a new size."""

    def gestures_at(self, pixel: Array) -> Gestures:
        """Return what handles the mouse at a pixel."""
        return self

    def paint_handles(self, painter: QPainter) -> None:
        """Paint, on screen alone, what shows that something can be moved."""

    def zoomed(self, pixel: Array, factor: float) -> None:
        """The wheel asks for a window `factor` times as wide."""

    def pixel_of(self, position: QPointF) -> Array:
        inner = self._box.mapFromScene(self.viewportTransform().inverted()[0].map(position))
        return np.array([inner.x(), inner.y()])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = self.pixel_of(event.position())
        if event.button() == Qt.MouseButton.LeftButton and self.frame.sees(pixel):
            self._press, self._dragging = (pixel, gestures := self.gestures_at(pixel)), False
            self.shift_held = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            gestures.grabbed(pixel)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = self.pixel_of(event.position())
        if self._press is None:
            self._hover(pixel if self.frame.sees(pixel) else None)
            return
        origin, gestures = self._press
        if self._dragging or np.hypot(*(pixel - origin)) > QApplication.startDragDistance() / 2:
            self._dragging = True
            gestures.dragged(origin, pixel)

    def _hover(self, pixel: Array | None) -> None:
        gestures = self if pixel is None else self.gestures_at(pixel)
        if gestures is not self and self._own_cursor is None:
            self._own_cursor = self.viewport().cursor()
        elif gestures is self and self._own_cursor is not None:
            self.viewport().setCursor(self._own_cursor)
            self._own_cursor = None
        gestures.hovered(pixel)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._press is not None:
            (origin, gestures), self._press = self._press, None
            if not self._dragging:
                gestures.clicked(origin)
            gestures.dropped()

    def wheelEvent(self, event: QWheelEvent) -> None:
        pixel = self.pixel_of(event.position())
        if self.frame.sees(pixel) and event.angleDelta().y() and self._press is None:
            self.zoomed(pixel, _ZOOM_PER_NOTCH ** (-event.angleDelta().y() / 120))

    def leaveEvent(self, event: QEvent) -> None:
        if self._ready:
            self.hovered(None)


def align(plots: Sequence[Plot]) -> None:
    """Give plots that stand above each other the same left edge."""
    axes = [(plot.getAxis("left"), plot.limits[1]) for plot in plots]
    room = max((axis.fit_width(*ends) for axis, ends in axes), default=0)
    for axis, ends in axes:
        axis.fit_width(*ends, room)
