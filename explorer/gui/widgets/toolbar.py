"""A row of tools that fits any width."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QHBoxLayout, QLayout, QWidget

from explorer.gui.widgets.icons import IconButton

_MARGIN, _GAP = 8, 10


class Toolbar(QWidget):
    """`choosers` stand on the left, and groups of buttons on the right.

    As room runs out the buttons lose their words, the last first, and then leave. The menus have them all.
    """

    def __init__(self, *choosers: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "paper")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._choosers, self._gaps = choosers, 0
        self.buttons: list[IconButton] = []
        self._layout = QHBoxLayout(self)
        self._layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self._layout.setContentsMargins(_MARGIN, 4, _MARGIN, 2)
        self._layout.setSpacing(0)
        for chooser in choosers:
            self._layout.addWidget(chooser)
        self._layout.addStretch()

    def add_group(self, buttons: Sequence[IconButton]) -> None:
        self._layout.addSpacing(_GAP)
        self._gaps += _GAP
        self.buttons += buttons
        for button in buttons:
            self._layout.addWidget(button)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.sizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        taken = sum(chooser.sizeHint().width() for chooser in self._choosers if not chooser.isHidden())
        room = self.width() - 2 * _MARGIN - self._gaps - taken
        for button in self.buttons:
            room -= button.width_with(words=False)
            if button.isHidden() != (room < 0):
                button.setHidden(room < 0)
        for button in self.buttons:
            room -= button.width_with(words=True) - button.width_with(words=False)
            button.show_words(room >= 0 and bool(button.words))
