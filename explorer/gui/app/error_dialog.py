"""Turns an unexpected error into a dialog with details to copy. The app goes on."""

import logging
import sys
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from explorer.gui.widgets import dialogs

_MESSAGE = "Something went wrong that should not have. Your work is still here, and can be saved."


class _LogHandler(logging.Handler):
    def __init__(self, error_dialog: "ErrorDialog") -> None:
        super().__init__(logging.ERROR)
        self._error_dialog = error_dialog

    def emit(self, record: logging.LogRecord) -> None:
        self._error_dialog.reported.emit(self.format(record))


class ErrorDialog(QObject):
    """Catches what slots raise and what jobs log, until it is released. Each fault is shown once."""

    reported = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[str] = set()
        self._handler, self._hook = _LogHandler(self), sys.excepthook
        self.reported.connect(self._show, Qt.ConnectionType.QueuedConnection)
        logging.getLogger("explorer").addHandler(self._handler)
        sys.excepthook = self._log

    def _log(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.getLogger(__name__).error("An unexpected error", exc_info=(kind, error, trace))

    def _show(self, details: str) -> None:
        place = details.rpartition("\n")[0]
        if place not in self._seen:
            self._seen.add(place)
            choices = {"Copy Details": lambda: QApplication.clipboard().setText(details), "Carry On": None}
            dialogs.ask(self._window, "Unexpected Error", _MESSAGE, choices, details)

    def release(self) -> None:
        logging.getLogger("explorer").removeHandler(self._handler)
        sys.excepthook = self._hook
