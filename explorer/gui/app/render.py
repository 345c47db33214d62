"""Draws a scene to a file, with no display."""

import os
import sys
import tempfile
from pathlib import Path

from explorer.formats.atomic import replacing
from explorer.gui.app.display import require_libraries
from explorer.models.errors import InputError
from explorer.scene.scene import Scene


def render(scene: Scene, path: Path, width: float | None) -> None:
    require_libraries(uses_x=False)
    from PySide6.QtCore import QEvent, Qt
    from PySide6.QtWidgets import QApplication

    from explorer.gui.actions.export import WHOLE
    from explorer.gui.drawing.theme import use_theme
    from explorer.gui.window import MainWindow

    if QApplication.instance() is None:
        # Elsewhere the offscreen platform has no fonts, and the native one needs no display.
        offscreen = ["-platform", "offscreen"] if sys.platform.startswith("linux") else []
        os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")
        QApplication(["phase-explorer", *offscreen])
        use_theme(dark=False)
    refusals: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(scene, Path(folder))
        try:
            window.document.refused.connect(refusals.append)
            window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
            window.resize(1400, 860)
            window.show()
            window.wait_until_drawn()
            refusals += [page.refusal for page in window.tabs.pages.values() if page.refusal]
            if refusals:
                raise InputError(refusals[0])
            data = window.export.encoder(path, WHOLE, True, width)()
        finally:
            window.leave()
            window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    with replacing(path) as file:
        file.write(data)
