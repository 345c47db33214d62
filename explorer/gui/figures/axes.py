"""A panel in its place: a frame with ticks and titles, around its marks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPen

from explorer.gui.drawing.painter import Painter
from explorer.gui.drawing.theme import colour, is_dark
from explorer.gui.drawing.tick_spacing import tick_step
from explorer.gui.figures.contents import Panel
from explorer.gui.figures.typography import LINE, Canvas, font, width_of
from explorer.models.numbers import Range, Window
from explorer.pictures.frame import Frame, axes_box, shape_of, squared
from explorer.pictures.marks import Label, Mark
from explorer.pictures.series import shortenings
from explorer.pictures.ticks import tick_texts, tick_values, title_lines

_TICK, _GAP = 5, 4  # a tick's length, and the gap between it and its number
_TITLE = 1.06  # the size of a title, as a share of the numbers'
_ROOMY = 0.8  # ticks are chosen as for an axis of this share of the length, since print needs fewer
_READING = 0.8  # the share of a frame's width that the label of an orbit may take
FOOT = _TICK + _GAP + 2 * LINE + 2  # the height of the numbers and the title under a frame
_STRETCH = 1.08  # by which a frame with equal scales may differ from its shape, to line up with others


def _ticks(ends: Range, length: float, upright: bool) -> list[tuple[float, str]]:
    """Return how far along an axis each tick lies, and its number. Numbers that would touch are blank."""
    (low, high), metrics = ends, QFontMetrics(font())
    values = tick_values(low, high, step := tick_step(low, high, _ROOMY * length, metrics, upright))
    if len(values) < 3:
        values = tick_values(low, high, step := tick_step(low, high, 1.4 * length, metrics, upright))
    texts = tick_texts(values, step)
    room = LINE if upright else max(map(width_of, texts), default=0) + 2 * _GAP
    stride = 1 + int(room / (step / (high - low) * length))
    return [
        ((value - low) / (high - low) * length, "" if i % stride else text)
        for i, (value, text) in enumerate(zip(values, texts, strict=True))
    ]


@dataclass
class Axes:
    """A panel whose frame is the rectangle `inner`. Over another of the same axis it has no `foot`."""

    panel: Panel
    inner: QRectF
    has_foot: bool = True
    letter: str = ""
    title_offset: float = 0.0  # from the frame to the far side of the upright title

    @property
    def is_flat(self) -> bool:
        return len(self.panel.axes) == 2

    @property
    def window(self) -> Window:
        window, axes = list(self.panel.graph.window), self.panel.axes
        if self.panel.equal_scales:
            size = self.inner.width(), self.inner.height()
            window[axes[0]], window[axes[1]] = squared(tuple(window[i] for i in axes), size)
        return tuple(window)

    def _ticks(self, upright: bool) -> list[tuple[float, str]]:
        length = self.inner.height() if upright else self.inner.width()
        return _ticks(self.window[self.panel.axes[upright]], length, upright)

    def _title(self, upright: bool) -> Sequence[str]:
        length = self.inner.height() + 2 * _GAP if upright else self.inner.width() + LINE
        title = self.panel.graph.titles[self.panel.axes[upright]]
        return title_lines(title, length, 1 + upright, partial(width_of, scale=_TITLE))

    def keep_shape(self) -> None:
        """Shrink a frame with equal scales, if it would show much that lies outside its window."""
        if self.panel.equal_scales:
            shape, (width, height) = (
                shape_of(self.panel.graph.window, self.panel.axes),
                (self.inner.width(), self.inner.height()),
            )
            across, up = max(width - _STRETCH * shape * height, 0), max(height - _STRETCH * width / shape, 0)
            self.inner = self.inner.adjusted(across / 2, 0, -across / 2, -up)

    def left_margin(self) -> float:
        if not self.is_flat:
            return 0.0
        widest = max((width_of(text) for _, text in self._ticks(True)), default=0)
        return _TICK + 2 * _GAP + widest + LINE * len(self._title(True))

    def right_margin(self) -> float:
        """Return the room that the last number needs beyond the frame."""
        ticks = self._ticks(False) if self.is_flat else []
        return max([1.0, *(at + width_of(text) / 2 - self.inner.width() for at, text in ticks)])

    def paint(self, canvas: Canvas) -> None:
        panel = self.panel
        box = [] if self.is_flat else axes_box(panel.box, panel.axes, panel.graph.titles, self._frame)
        self.paint_marks(canvas, [*box, *panel.graph.marks, *self._readings()])
        with canvas.at(self.inner.x(), self.inner.y()):
            if self.is_flat:
                self._paint_frame(canvas)
            if self.letter:
                canvas.write(0, -LINE / 2 - 2, self.letter, scale=_TITLE, bold=True)

    def _readings(self) -> Iterator[Label]:
        for label in self.panel.readings if self.inner.height() > 3 * LINE else ():
            if texts := [t for t in shortenings(label.text) if width_of(t) < _READING * self.inner.width()]:
                yield replace(label, text=texts[0])

    @property
    def _frame(self) -> Frame:
        return Frame.of(
            self.window, (self.inner.width(), self.inner.height()), self.panel.axes, self.panel.turn
        )

    def paint_marks(self, canvas: Canvas, marks: Sequence[Mark]) -> None:
        with canvas.at(self.inner.x(), self.inner.y()):
            canvas.painter.setClipRect(QRectF(0, 0, *self._frame.size), Qt.ClipOperation.IntersectClip)
            painter = Painter(canvas.painter, self._frame, is_dark())
            painter.paint(marks)
            for label in painter.label_boxes:
                canvas.note(label, f"a label in {self.panel.name}")

    def _paint_frame(self, canvas: Canvas) -> None:
        painter, width, height = canvas.painter, self.inner.width(), self.inner.height()
        painter.setPen(QPen(colour("text"), 1, j=Qt.PenJoinStyle.MiterJoin))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(0, 0, width, height))
        for at, text in self._ticks(False):
            canvas.rule(at, height, at, height + _TICK)
            if text and self.has_foot:
                canvas.write(at, height + _TICK + _GAP + LINE / 2, text, 0.5)
        for line in self._title(False) if self.has_foot else ():
            canvas.write(width / 2, height + FOOT - LINE / 2, line, 0.5, _TITLE)
        for at, text in self._ticks(True):
            canvas.rule(-_TICK, height - at, 0, height - at)
            if text:
                canvas.write(-_TICK - _GAP, height - at, text, 1)
        lines = self._title(True)
        with canvas.at(-self.title_offset, height / 2):
            if len(lines) == 1 and width_of(lines[0], _TITLE) < 0.9 * LINE:  # a lone letter stands upright
                canvas.write(0.45 * LINE, 0, lines[0], 0.5, _TITLE)
                return
            painter.rotate(-90)
            for i, line in enumerate(lines):
                canvas.write(0, (i + 0.45) * LINE, line, 0.5, _TITLE)
