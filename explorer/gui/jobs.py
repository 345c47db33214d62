"""Runs work off the window's thread."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from explorer.models.errors import InputError

# Seconds for which a worker pauses, at most, while the window paints its last result. Sharing the GIL
# would make the painting three times as slow.
_PAINT_WAIT = 0.06


class Job(QObject):
    """A worker thread. One request runs and one may wait; a newer request replaces the waiting one.

    Work returns a result, or an iterator of ever better results, which is abandoned once a request waits.
    A result is delivered even if a request waits, because otherwise a drag would freeze the picture.
    """

    result = Signal(object)
    failed = Signal(str)
    busy_changed = Signal(bool)
    _posted = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy = False
        self._lock = threading.Lock()
        self._thread = ThreadPoolExecutor(1, "explorer-job")
        self._waiting: Callable[[], Any] | None = None
        self._running = self._cancelled = self._closed = False
        self._outcome: tuple[Any, str] | None = None
        self._painted = threading.Event()
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def request(self, work: Callable[[], Any]) -> None:
        with self._lock:
            if self._closed:
                return
            self._waiting = work
            if not self._running:
                self._running = True
                self._thread.submit(self._serve)
        self._set_busy(True)

    @property
    def has_waiting(self) -> bool:
        return self._waiting is not None

    def is_wanted(self) -> bool:
        """Tell work that is running whether to go on."""
        return not (self._cancelled or self.has_waiting)

    def cancel(self) -> None:
        """Stop at the next chance, and deliver nothing more of what has been requested."""
        with self._lock:
            self._waiting, self._outcome, self._cancelled = None, None, True

    def close(self) -> None:
        self.cancel()
        with self._lock:
            self._closed = True
        self.busy = False
        self._thread.shutdown(wait=False)

    @np.errstate(all="ignore")  # an orbit that overflows is a valid result, and needs no warning
    def _serve(self) -> None:
        while work := self._next():
            try:
                outcome = work()
                self._stream(outcome) if isinstance(outcome, Iterator) else self._post(outcome, "")
            except InputError as error:
                self._post(None, str(error))
            except Exception as error:
                logging.getLogger(__name__).exception("A computation failed")
                self._post(None, f"This could not be computed ({type(error).__name__}: {error}).")

    def _stream(self, results: Iterator[Any]) -> None:
        for result in results:
            self._painted.clear()
            if self._post(result, ""):
                self._painted.wait(_PAINT_WAIT)
            if not self.is_wanted():
                return

    def _next(self) -> Callable[[], Any] | None:
        with self._lock:
            work, self._waiting, self._cancelled = self._waiting, None, False
            self._running = work is not None
            if not self._running and not self._closed:
                self._posted.emit()
            return work

    def _post(self, result: Any, message: str) -> bool:
        """Leave an outcome for the window's thread, and say whether more are wanted."""
        with self._lock:
            if not self._cancelled:
                self._outcome = result, message
                self._posted.emit()
            return not self._cancelled and self._waiting is None

    def _deliver(self) -> None:
        with self._lock:
            outcome, self._outcome = self._outcome, None
        if outcome and outcome[1]:
            self.failed.emit(outcome[1])
        elif outcome:
            self.result.emit(outcome[0])
        QTimer.singleShot(0, self, self._resume)
        with self._lock:
            busy = not self._closed and (self._running or self._outcome is not None)
        self._set_busy(busy)

    def _resume(self) -> None:
        self._painted.set()

    def _set_busy(self, busy: bool) -> None:
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit(busy)
