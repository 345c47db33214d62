"""An axis with a few round ticks."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QTextOption
from PySide6.QtWidgets import QApplication

from explorer.gui.drawing.subscripts import rich
from explorer.gui.drawing.theme import colour
from explorer.gui.drawing.tick_spacing import tick_step, widest_tick
from explorer.pictures.ticks import tick_texts, tick_values, title_lines


class Axis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        self._title, self._label, self._room = "", ("", ""), 0
        self._measured: object = None  # the range and the height for which `_room` was last checked
        self._is_upright = side == "left"
        self.lines: Sequence[str] = ()  # the title, as far as there is room for it
        super().__init__(side, maxTickLength=4)
        self.label.document().setDefaultTextOption(QTextOption(Qt.AlignmentFlag.AlignHCenter))
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=3, textFillLimits=[(0, 1.0)], hideOverlappingLabels=False)

    def set_title(self, title: str) -> None:
        if title != self._title:
            self._title = title
            self.recolour()

    def recolour(self) -> None:
        self.setStyle(tickFont=QApplication.font())
        self.label.setFont(QApplication.font())
        self._room, self._label, self._measured = 0, ("", ""), None
        self.setPen(colour("rule"))
        self.setTextPen(colour("faint"))
        self._write_title()
        if self.orientation == "bottom":
            self.setHeight((1 + bool(self._title)) * QFontMetrics(QApplication.font()).height() + 9)

    def _write_title(self) -> None:
        metrics = QFontMetrics(QApplication.font())
        room = self.height() + 12 if self._is_upright else self.width() + 20
        self.lines = title_lines(self._title, room, 1 + self._is_upright, metrics.horizontalAdvance)
        label = "<br>".join(map(rich, self.lines)), colour("text").name()
        if label != self._label:
            self._label = label
            self.label.setTextWidth(-1)
            self.setLabel(label[0], color=label[1])
            if len(self.lines) > 1:
                self.label.setTextWidth(self.label.document().idealWidth())
            self._fit()

    def resizeEvent(self, event: object = None) -> None:
        if self._title:
            self._write_title()
        super().resizeEvent(event)

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        return [(tick_step(low, high, size, QFontMetrics(QApplication.font()), self._is_upright), 0)]

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        ((step, _),) = self.tickSpacing(low, high, size)
        return [(step, tick_values(low, high, step))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Where even two numbers would touch, only every other one is written."""
        texts, metrics = tick_texts(values, spacing), QFontMetrics(QApplication.font())
        room = (
            metrics.height()
            if self._is_upright
            else max(map(metrics.horizontalAdvance, texts), default=0) + 8
        )
        apart = (
            spacing
            / abs(self.range[1] - self.range[0])
            * (self.height() if self._is_upright else self.width())
        )
        stride = 1 + int(room / max(apart, 1))
        return [text if i % stride == 0 else "" for i, text in enumerate(texts)]

    def fit_width(self, low: float, high: float, least: int = 0) -> int:
        """Make room for the ticks. It only grows until the title changes, or the plot would jitter."""
        if (measured := (low, high, self.height())) != self._measured:
            ((step, _),), self._measured = self.tickSpacing(low, high, max(self.height(), 200)), measured
            self._room = max(self._room, widest_tick(low, high, step, QFontMetrics(QApplication.font())))
        self._room = max(self._room, least - self._title_room)
        self._fit()
        return self._title_room + self._room

    @property
    def _title_room(self) -> int:
        return max(len(self.lines), 1) * QFontMetrics(QApplication.font()).height() + 9

    def _fit(self) -> None:
        if self._is_upright and self.fixedWidth != self._title_room + self._room:
            self.setWidth(self._title_room + self._room)
