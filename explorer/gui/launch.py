"""Opens the window."""

import gc
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs

from explorer.engine.warm import warm_up
from explorer.formats.saved import Lesson
from explorer.gui.display import require_display
from explorer.scene.scene import Scene


def launch(work: Scene | Lesson, path: Path | None) -> int:
    """Show some work, which may come from a file, until the window is closed."""
    require_display()
    # Qt is imported only now, because a missing system library would end the import with a traceback.
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    from explorer.gui.jobs import Job
    from explorer.gui.theme import is_dark, use_theme
    from explorer.gui.trouble import Trouble
    from explorer.gui.window import MainWindow, settings_in

    application = QApplication.instance() or QApplication(["phase-explorer"])
    QApplication.setDesktopFileName("phase-explorer")
    home = platformdirs.user_data_path("phase-explorer", appauthor=False)
    settings = settings_in(home)
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    was_dark = bool(settings.value("dark", system_is_dark, bool))
    use_theme(was_dark)
    window = MainWindow(work.steps[0] if isinstance(work, Lesson) else work, home)
    trouble = Trouble(window)
    if path:
        window.files.take(work, path)
    window.resize(window.size().boundedTo(window.screen().availableSize()))
    window.show()
    window.recovery.offer()
    # Once the first picture is done, the kernels that it did not need are compiled ahead of their use.
    warming, once = Job(window), Qt.ConnectionType.SingleShotConnection
    window.document.job.busy_changed.connect(lambda: warming.request(warm_up), once)

    interrupt = signal.signal(signal.SIGINT, lambda *_: window.close())
    try:
        with responsive(window):
            return application.exec()
    finally:
        trouble.release()
        signal.signal(signal.SIGINT, interrupt)
        if is_dark() != was_dark:
            settings.setValue("dark", is_dark())


@contextmanager
def responsive(window: Any) -> Iterator[None]:
    """Set the interpreter up for a window with busy threads behind it."""
    from PySide6.QtCore import QTimer

    # Qt's objects must be freed on the window's thread, so only that thread collects garbage.
    gc.freeze()
    gc.disable()
    collector = QTimer(window, interval=200)
    collector.timeout.connect(_collect)
    collector.start()
    # A compiling thread holds the interpreter for long stretches. It must hand it over at once.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(2e-4)
    try:
        yield
    finally:
        sys.setswitchinterval(interval)
        gc.enable()


def _collect() -> None:
    _, young, old = gc.get_count()
    gc.collect(2 if old > 30 else 1 if young > 10 else 0)
