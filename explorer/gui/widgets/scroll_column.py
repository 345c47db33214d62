"""A column of controls that scrolls."""

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QWidget

_RESHAPING = QEvent.Type.LayoutRequest, QEvent.Type.Resize, QEvent.Type.Show


class Column(QScrollArea):
    """A scroll area whose scroll bar keeps its space even when there is nothing to scroll.

    Qt overflows its stack if a bar that comes and goes changes the height of what it scrolls.
    """

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        bar = self.verticalScrollBar()
        bar.setProperty("role", "slim")
        bar.setEnabled(False)
        bar.rangeChanged.connect(self._on_range_changed)

    def _on_range_changed(self, low: int, high: int) -> None:
        self.verticalScrollBar().setEnabled(low < high)

    @property
    def content_height(self) -> int:
        """The height at which nothing would need scrolling."""
        content = self.widget()
        if not content:
            return 0
        width = self.width() - self.verticalScrollBar().sizeHint().width()
        return content.heightForWidth(width) if content.hasHeightForWidth() else content.sizeHint().height()


class FittedColumn(Column):
    """A column that is as high as what it holds, and scrolls only where there is no room for that."""

    refitted = Signal()

    def __init__(self, content: QWidget, on_paper: bool = False) -> None:
        super().__init__()
        self._height = 0
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        self.setWidget(content)
        if on_paper:
            content.setProperty("role", "paper")
            self.verticalScrollBar().setStyleSheet("QScrollBar { background: palette(base); }")

    def sizeHint(self) -> QSize:
        return QSize(0, self._height)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, min(self._height, 2 * self.fontMetrics().height()))

    def event(self, event: QEvent) -> bool:
        is_handled = super().event(event)
        if event.type() in _RESHAPING and (height := self.content_height) != self._height:
            self._height = height
            self.updateGeometry()
            self.refitted.emit()
        return is_handled

    def viewportEvent(self, event: QEvent) -> bool:
        is_layout = event.type() == QEvent.Type.LayoutRequest
        return self.event(event) if is_layout else super().viewportEvent(event)
