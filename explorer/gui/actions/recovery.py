"""Autosaves unsaved work, and offers to restore it after a crash or a kill."""

import threading
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from explorer.formats.scenes.files import Lesson, Opened, open_work, save
from explorer.gui.actions.files import Files
from explorer.gui.actions.lessons import Lessons
from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.widgets import dialogs
from explorer.models.errors import InputError
from explorer.scene.scene import Scene

_INTERVAL = 2000  # milliseconds

Copies = dict[str, Scene | Lesson | None]


def _lock(folder: Path, owner: str) -> QLockFile:
    lock = QLockFile(str(folder / f"{owner}.lock"))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


class Recovery(QObject):
    """Each window's copies are named after a lock that it holds. Copies whose lock is free were abandoned."""

    def __init__(
        self, window: QWidget, document: Document, lessons: Lessons, files: Files, folder: Path
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._lessons, self._files = window, document, lessons, files
        self._folder, self._owner = folder, uuid.uuid4().hex
        self._lock = _lock(folder, self._owner)
        self._written: Copies = {"lesson": None, "scene": None}
        self._warned = False
        self._opening = Job(self)
        self._opening.result.connect(self._restore)
        self._opening.failed.connect(document.refused)
        self._timer = QTimer(self, interval=_INTERVAL)
        self._writing, self._disk_lock, self._released = Job(self), threading.Lock(), False
        for signal in (self._timer.timeout, files.saved):
            signal.connect(lambda: self._writing.request(partial(self.keep, self._unsaved())))
        self._timer.start()

    def _path(self, kind: str) -> Path:
        return self._folder / f"{self._owner}.{kind}.toml"

    def _unsaved(self) -> Copies:
        return {
            "lesson": self._lessons.lesson if self._files.lesson_is_unsaved else None,
            "scene": self._document.scene if self._files.scene_is_unsaved else None,
        }

    def keep(self, unsaved: Copies | None = None) -> bool:
        """Update the copies, and return whether that worked. A worker thread must pass `unsaved`."""
        with self._disk_lock:
            return not self._released and self._write(unsaved or self._unsaved())

    def _write(self, unsaved: Copies) -> bool:
        try:
            for kind, work in unsaved.items():
                if work is None:
                    self._path(kind).unlink(missing_ok=True) if self._written[kind] else None
                elif work != self._written[kind]:
                    self._folder.mkdir(parents=True, exist_ok=True)
                    self._lock.isLocked() or self._lock.tryLock(0)
                    save(self._path(kind), work)
                self._written[kind] = work
        except (OSError, InputError):
            if not self._warned:
                self._warned = True
                self._document.status_message.emit(
                    f"No safety copy can be kept in {self._folder}. Save often."
                )
            return False
        return True

    def offer(self) -> None:
        """Ask whether to restore the work of the last window that did not close normally."""
        with suppress(OSError):
            for path in sorted(self._folder.glob("*.*.toml"), key=lambda path: -path.stat().st_mtime):
                owner = path.name.partition(".")[0]
                if owner != self._owner and (lock := _lock(self._folder, owner)).tryLock(0):
                    lock.unlock()
                    paths = sorted(self._folder.glob(f"{owner}.*.toml"))
                    work = partial(self._opening.request, partial(_read, paths))
                    choices = {"Recover": work, "Discard": partial(_remove, paths), "Later": None}
                    dialogs.ask(
                        self._window, "Recover Work", "Phase Explorer was cut off with work unsaved.", choices
                    )
                    return

    def _restore(self, found: list[tuple[Scene | Lesson, Path]]) -> None:
        for work, _ in found:
            self._files.take(Opened(work), safe=False)
        if self.keep():
            _remove([path for _, path in found])

    def release(self) -> None:
        """Delete the copies and free the lock, when the window closes normally."""
        self._timer.stop()
        with self._disk_lock:
            self._released = True
            _remove([self._path(kind) for kind in self._written])
            self._lock.unlock()


def _read(paths: list[Path]) -> list[tuple[Scene | Lesson, Path]]:
    return [(open_work(path), path) for path in paths]


def _remove(paths: list[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
