"""A message that floats over a view."""

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QProgressBar, QVBoxLayout, QWidget

from explorer.gui.drawing.primitives import painting
from explorer.gui.drawing.theme import colour
from explorer.gui.widgets.text import label


class Banner(QWidget):
    """A message placed at the fraction `height` of its parent's height. Clicks pass through it."""

    def __init__(self, parent: QWidget, ink: str, height: float) -> None:
        super().__init__(parent)
        self._ink, self._height = ink, height
        self.words = label(wrap=True)
        self.words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedHeight(6)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(14, 8, 14, 8)
        layout.addWidget(self.words)
        layout.addWidget(self.bar)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        parent.installEventFilter(self)

    def say(self, text: str, seconds: float | None = None, working: bool = False) -> None:
        self.words.setText(text)
        self.bar.setRange(0, 0 if working else 1)
        self.bar.setVisible(working)
        self._place()
        self.show()
        self.raise_()
        self._timer.start(round(1000 * seconds)) if seconds else self._timer.stop()

    def _place(self) -> None:
        room, layout = self.parentWidget(), self.layout()
        assert room and layout
        width = min(self.fontMetrics().horizontalAdvance(self.words.text()) + 36, room.width() - 40, 560)
        layout.activate()
        height = layout.heightForWidth(width)
        self.setGeometry(
            (room.width() - width) // 2, round(self._height * (room.height() - height)), width, height
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            box = QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
            painter.setPen(colour(self._ink))
            for fill in (colour("paper", 0.95), colour(self._ink, 0.1)):
                painter.setBrush(fill)
                painter.drawRoundedRect(box, 8, 8)
