"""Keeps safety copies of all unsaved work, and offers to restore it after a crash or a kill."""

import threading
import uuid
from collections.abc import Iterable
from contextlib import suppress
from functools import partial, reduce
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from explorer.formats.scenes.safety_copy import SafetyCopy
from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.widgets import dialogs
from explorer.models.errors import InputError
from explorer.scene.workspace import Origin

_INTERVAL = 2000  # milliseconds

Copies = dict[Path, SafetyCopy]


def _lock(folder: Path, owner: str) -> QLockFile:
    lock = QLockFile(str(folder / f"{owner}.lock"))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


class Recovery(QObject):
    """Each window's copies are named after a lock that it holds. Copies whose lock is free were abandoned."""

    def __init__(self, window: QWidget, document: Document, folder: Path) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._folder, self._owner = folder, uuid.uuid4().hex
        self._lock = _lock(folder, self._owner)
        self._paths: WeakKeyDictionary[Origin, Path] = WeakKeyDictionary()
        self._written: Copies = {}
        self._warned = False
        self._opening = Job(self)
        self._opening.result.connect(lambda found: self._restore(*found))
        self._timer = QTimer(self, interval=_INTERVAL)
        self._writing, self._disk_lock, self._released = Job(self), threading.Lock(), False
        # Each set of copies has a number, so that a worker never writes an older one over a newer.
        self._newest = self._kept = 0
        self._timer.timeout.connect(self.keep_soon)
        self._timer.start()

    def _unsaved(self) -> tuple[int, Copies]:
        workspace, copies = self._document.workspace, {}
        for buffer in workspace.unsaved:
            fresh = self._folder / f"{self._owner}.{uuid.uuid4().hex[:12]}.toml"
            copies[self._paths.setdefault(buffer.origin, fresh)] = SafetyCopy.of(buffer, workspace)
        self._newest += 1
        return self._newest, copies

    def keep(self) -> bool:
        """Update the copies now, and return whether that worked."""
        return self._keep(*self._unsaved())

    def keep_soon(self) -> None:
        self._writing.request(partial(self._keep, *self._unsaved()))

    def _keep(self, number: int, copies: Copies) -> bool:
        with self._disk_lock:
            if self._released or number < self._kept:
                return False
            self._kept = number
            results = [self._write(path, copy) for path, copy in copies.items()]
            if all(results):
                _remove(self._written.keys() - copies.keys())
                self._written = dict(copies)
            return all(results)

    def _write(self, path: Path, copy: SafetyCopy) -> bool:
        try:
            if copy != self._written.get(path):
                self._folder.mkdir(parents=True, exist_ok=True)
                self._lock.isLocked() or self._lock.tryLock(0)
                copy.write(path)
                self._written[path] = copy
        except (OSError, InputError):
            if not self._warned:
                self._warned = True
                self._document.refused.emit(f"No safety copy can be kept in {self._folder}. Save often.")
            return False
        return True

    def _is_abandoned(self, owner: str) -> bool:
        if owner == self._owner or not (lock := _lock(self._folder, owner)).tryLock(0):
            return False
        lock.unlock()
        return True

    def offer(self) -> None:
        """Ask whether to restore the work of the windows that did not close normally."""
        with suppress(OSError):
            owners = {path: path.name.partition(".")[0] for path in self._folder.glob("*.*.toml")}
            abandoned = set(filter(self._is_abandoned, set(owners.values())))
            paths = sorted((p for p in owners if owners[p] in abandoned), key=lambda p: p.stat().st_mtime)
            if paths:
                recover = partial(self._opening.request, partial(_read, paths))
                choices = {"Recover": recover, "Discard": partial(_remove, paths), "Later": None}
                question = "Phase Explorer was cut off with work unsaved."
                dialogs.ask(self._window, "Recover Work", question, choices)

    def _restore(self, copies: Copies, failures: list[str]) -> None:
        ranked = sorted(copies.values(), key=lambda copy: copy.rank)
        self._document.edit_workspace("Recover", partial(reduce, lambda w, copy: copy.reopened(w), ranked))
        if self.keep():
            _remove(copies)
        if failures:
            self._document.refused.emit(f"Some work could not be recovered. {failures[0]}")
        elif self._document.workspace.set_aside:
            self._document.status_message.emit("There is more in File > Return to Unsaved Work.")

    def release(self) -> None:
        """Delete the copies and free the lock, when the window closes normally."""
        self._timer.stop()
        with self._disk_lock:
            self._released = True
            _remove(self._written)
            self._lock.unlock()


def _read(paths: list[Path]) -> tuple[Copies, list[str]]:
    """Return the copies that can be read, and what is wrong with the others."""
    copies, failures = {}, []
    for path in paths:
        try:
            copies[path] = SafetyCopy.read(path)
        except InputError as error:
            failures.append(str(error))
    return copies, failures


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
