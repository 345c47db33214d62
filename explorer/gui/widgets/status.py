"""The line at the foot of the window."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from explorer.gui.drawing.primitives import painting
from explorer.gui.drawing.subscripts import flat

_MARGIN = 8


class StatusLabel(QLabel):
    """A line of plain text, which ends in … if it is longer than the whole window."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, textFormat=Qt.TextFormat.PlainText)

    @property
    def needed_width(self) -> int:
        return self.fontMetrics().horizontalAdvance(flat(self.text())) + 2 * _MARGIN + 2 if self.text() else 0

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.rect().adjusted(_MARGIN, 0, -_MARGIN, 0)
        with painting(self) as painter:
            text = self.fontMetrics().elidedText(flat(self.text()), Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, self.alignment(), text)


class StatusLine(QWidget):
    """Three texts. Where they do not all fit, the `middle` one gives way, and then the `right` one."""

    def __init__(self) -> None:
        super().__init__()
        self.left, self.middle, self.right = (StatusLabel(self) for _ in range(3))

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 2)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        width = self.width()
        left, middle, right = (min(one.needed_width, width) for one in (self.left, self.middle, self.right))
        start = max(left, min((width - middle) // 2, width - right - middle))
        for label, x, needed in (
            (self.left, 0, left),
            (self.middle, start, middle),
            (self.right, width - right, right),
        ):
            label.setGeometry(x, 0, needed, self.height())
        self.middle.setVisible(left + middle + right <= width)
        self.right.setVisible(left + right <= width)
