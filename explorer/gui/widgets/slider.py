"""A slider whose handle jumps to a click, and the entries for its ends."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFocusEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QStyle, QStyleOptionSlider

from explorer.gui.drawing.primitives import painting
from explorer.gui.widgets.text import Entry, explain

STEPS = 1000
_LEAST_LENGTH = 60
_END_DIGITS = 4, 10  # the least and the most that an end has room for


class Slider(QSlider):
    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(STEPS)
        self.setSingleStep(STEPS // 200)
        self.setPageStep(STEPS // 20)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def sizeHint(self) -> QSize:
        return QSize(_LEAST_LENGTH, super().sizeHint().height())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """The handle jumps to the pointer, and can be dragged from there."""
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        parts = QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle
        handle, point = self.style().subControlRect(*parts, self), event.position().toPoint()
        if event.button() == Qt.MouseButton.LeftButton and not handle.left() <= point.x() <= handle.right():
            along, room = point.x() - handle.width() // 2, self.width() - handle.width()
            self.setValue(QStyle.sliderValueFromPosition(0, STEPS, along, room))
        super().mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """The wheel scrolls the panel unless the slider has the focus."""
        super().wheelEvent(event) if self.hasFocus() else event.ignore()


class RangeEnd(Entry):
    """An end of a slider: a small box that fits its number. A click selects the number, to be typed over."""

    def __init__(self, name: str) -> None:
        super().__init__(name, role="quiet")
        explain(self, name, f"{name}. Click and type to change it.")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._is_newly_clicked = False
        self.textChanged.connect(self._fit)

    def _fit(self, text: str) -> None:
        least, most = (self.fontMetrics().horizontalAdvance("0" * digits) for digits in _END_DIGITS)
        self.setFixedWidth(min(max(self.fontMetrics().horizontalAdvance(text), least), most) + 12)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._is_newly_clicked = event.reason() == Qt.FocusReason.MouseFocusReason

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._is_newly_clicked and not self.hasSelectedText():
            self.selectAll()
        self._is_newly_clicked = False

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with painting(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            ink = self.palette().highlight() if self.hasFocus() else self.palette().placeholderText()
            painter.setOpacity(1 if self.hasFocus() else 0.45)
            painter.setPen(ink.color())
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
