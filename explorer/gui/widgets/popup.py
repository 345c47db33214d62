"""A panel that opens from a button, and closes at a click elsewhere or at Esc."""

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame, QWidget

MARGIN = 8


class Popup(QFrame):
    closed = Signal()

    def __init__(self, parent: QWidget, name: str) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAccessibleName(name)
        self.setStyleSheet("Popup { background: palette(base); border: 1px solid palette(mid); }")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # or its button would open it again

    def open(self, content: QSize, button: QWidget, beside: bool = False) -> None:
        """Open under a button or beside it, with room for some content, and within the button's window."""
        box, window = QRect(), button.window().geometry()
        box.setSize(content + QSize(2 * MARGIN, 2 * MARGIN))
        if beside:
            box.moveTopLeft(button.mapToGlobal(button.rect().topRight()))
        else:
            box.moveTopRight(button.mapToGlobal(button.rect().bottomRight()))
        box.moveLeft(max(min(box.left(), window.right() - box.width()), window.left()))
        box.moveTop(max(min(box.top(), window.bottom() - box.height()), window.top()))
        self.setGeometry(box)
        self.show()

    def hideEvent(self, event: QHideEvent) -> None:
        self.closed.emit()
