"""Presentation mode: full screen, with large type, thick lines and fewer controls."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow

from explorer.gui.drawing.theme import use_size

_SIZE = 1.35
_KEYS = {"Right": 1, "Down": 1, "Left": -1, "Up": -1}  # some clickers send these, and others the page keys


class Presenting(QObject):
    """Switches presentation mode on and off. `stepped` carries 1 or −1 when an arrow key is pressed."""

    switched = Signal()
    stepped = Signal(int)

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.is_on = False
        self._state = Qt.WindowState.WindowNoState
        self._shortcuts = [
            QShortcut(QKeySequence(keys), window, lambda step=step: self.stepped.emit(step))
            for keys, step in _KEYS.items()
        ]
        for shortcut in self._shortcuts:
            shortcut.setEnabled(False)

    def switch(self) -> None:
        self.is_on = not self.is_on
        use_size(_SIZE if self.is_on else 1)
        for shortcut in self._shortcuts:
            shortcut.setEnabled(self.is_on)
        self._window.menuBar().setVisible(not self.is_on)
        if self.is_on:
            self._state = self._window.windowState()
        self._window.setWindowState(Qt.WindowState.WindowFullScreen if self.is_on else self._state)
        self.switched.emit()
