"""The splash screen that is shown while the app loads."""

import time

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QFrame, QVBoxLayout

from explorer.gui.widgets.text import label
from explorer.models.resources import ICON

_EXPOSE_TIMEOUT = 0.3  # seconds to wait for the screen to show it


class Splash(QFrame):
    def __init__(self) -> None:
        super().__init__(None, Qt.WindowType.SplashScreen)
        self.setProperty("role", "splash")
        self.setFixedSize(360, 230)
        icon, name, self._words = label(), label("Phase Explorer", "title"), label(role="faint")
        icon.setPixmap(QIcon(str(ICON)).pixmap(96, 96))
        layout = QVBoxLayout(self)
        layout.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout.setSpacing(10)
        for part in (icon, name, self._words):
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(part)
        self.move(self.screen().availableGeometry().center() - self.rect().center())

    def say(self, words: str) -> None:
        """Show a message and paint it now, since no event loop runs yet."""
        self._words.setText(words)
        self.show()
        deadline = time.monotonic() + _EXPOSE_TIMEOUT
        while not self.windowHandle().isExposed() and time.monotonic() < deadline:
            QApplication.processEvents()
            time.sleep(0.002)
        QApplication.processEvents()
