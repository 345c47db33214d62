"""Opens the window."""

import gc
import signal
import sys

from explorer.gui.display import require_display
from explorer.models.catalogue import load_model, model_ids
from explorer.models.model import Model


def launch(model: Model | None) -> int:
    """Show a model, or the first in the catalogue, until the window is closed."""
    require_display()
    # Qt is imported only now, because a missing system library would end the import with a traceback.
    from PySide6.QtCore import QSettings, Qt, QTimer
    from PySide6.QtWidgets import QApplication

    from explorer.gui.theme import is_dark, use_theme
    from explorer.gui.window import MainWindow
    from explorer.scene.scene import Scene

    application = QApplication.instance() or QApplication(["phase-explorer"])
    settings = QSettings("phase-explorer", "phase-explorer")
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    was_dark = bool(settings.value("dark", system_is_dark, bool))
    use_theme(was_dark)
    window = MainWindow(Scene.of(model or load_model(model_ids()[0])))
    window.resize(window.size().boundedTo(window.screen().availableSize()))
    window.show()

    # Qt's objects must be freed on the window's thread, so only that thread collects garbage.
    gc.freeze()
    gc.disable()
    collector = QTimer(window, interval=200)
    collector.timeout.connect(_collect)
    collector.start()
    # A compiling thread holds the interpreter for long stretches. It must hand it over at once.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(2e-4)
    interrupt = signal.signal(signal.SIGINT, lambda *_: window.close())
    try:
        return application.exec()
    finally:
        collector.stop()
        signal.signal(signal.SIGINT, interrupt)
        sys.setswitchinterval(interval)
        gc.enable()
        if is_dark() != was_dark:
            settings.setValue("dark", is_dark())


def _collect() -> None:
    _, young, old = gc.get_count()
    gc.collect(2 if old > 30 else 1 if young > 10 else 0)
