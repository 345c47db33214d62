"""Opening and saving scenes and lessons, and the questions that guard unsaved work."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from explorer.formats.importers.readers import READERS
from explorer.formats.scenes.files import Opened, has_changed, open_source, save
from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.widgets import dialogs
from explorer.gui.widgets.text import Entry, escape_mnemonics
from explorer.models.errors import quote
from explorer.models.resources import RESOURCES
from explorer.scene.workspace import Buffer, Origin, Workspace

_OPENS = f"Scenes, lessons and models (*{' *'.join(READERS)});;All files (*)"
_MAX_RECENT = 8
_MAX_NAMED = 8  # in one question

Then = Callable[[], object]


class Files(QObject):
    """The Open and Save commands. The menus list the `recent` files, and the work that is `set_aside`."""

    saved = Signal()

    def __init__(self, window: QWidget, document: Document, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._document, self._settings = window, document, settings
        self.recent, self.set_aside = QMenu("Open &Recent", window), QMenu("Return to &Unsaved Work", window)
        self.recent.aboutToShow.connect(self._list_recent)
        self.set_aside.aboutToShow.connect(self._list_set_aside)
        self.job = Job(self)
        self.job.result.connect(lambda found: self.take(*found))
        self.job.failed.connect(document.refused)

    def ask_to_open(self) -> None:
        dialogs.ask_file(self._window, "Open", _OPENS, self.open_guarded)

    def open_guarded(self, source: Path) -> None:
        buffer = self._document.workspace.scene_buffer
        self.guard(buffer, partial(self.open, str(source), buffer))

    def open(self, source: str, discarded: Buffer[Any] | None = None) -> None:
        """Open a model, a scene or a lesson by its id or its path. Unsaved work is set aside."""
        self.job.request(lambda: (open_source(source), discarded))

    def take(self, opened: Opened, discarded: Buffer[Any] | None = None) -> None:
        """Show an opened scene or lesson."""
        own = opened.path.absolute() if opened.path and RESOURCES not in opened.path.parents else None
        work: Any = opened.work
        buffer = Buffer(work, Origin(work, own if opened.digest else None, opened.digest))
        self._document.edit_workspace("Open", lambda w: w.opened(buffer).discarding(discarded))
        if own:
            self._remember(own)

    def close_lesson(self) -> None:
        if buffer := self._document.workspace.lesson_buffer:
            edit = self._document.edit_workspace
            self.guard(buffer, partial(edit, "Close Lesson", lambda w: w.without_lesson().discarding(buffer)))

    def save_scene(self, ask: bool = False) -> None:
        self.save(self.typed_workspace().scene_buffer, ask)

    def save_lesson(self, ask: bool = False) -> None:
        if buffer := self._document.workspace.lesson_buffer:
            self.save(buffer, ask)

    def typed_workspace(self) -> Workspace:
        """Return the workspace, with any value that has been typed but not yet entered."""
        if isinstance(entry := QApplication.focusWidget(), Entry):
            entry.submit()
        return self._document.workspace

    def save(self, buffer: Buffer[Any], ask: bool = False, then: Then | None = None) -> None:
        origin, kind = buffer.origin, buffer.kind

        def write(path: Path) -> None:
            origin.digest = save(path, buffer.content)
            origin.saved, origin.path = buffer.content, path

        def use(path: Path) -> None:
            if self._document.attempt(partial(write, path)):
                self._remember(path)
                self._document.status_message.emit(f"Saved {path.name}")
                self.saved.emit()
                if then:
                    then()

        if ask or not origin.path:
            suggested = origin.path or Path(f"untitled.{kind}.toml")
            dialogs.ask_file(
                self._window, f"Save {kind.title()}", f"{kind.title()}s (*.toml)", use, suggested
            )
        elif has_changed(origin.path, origin.digest):
            question = (
                f"{origin.path.name} has been changed since this {kind} was opened or saved, perhaps in "
                "another window. Replacing it would lose those changes."
            )
            elsewhere = partial(self.save, buffer, True, then)
            choices: dialogs.Choices = {
                "Save As…": elsewhere,
                "Replace": partial(use, origin.path),
                "Cancel": None,
            }
            dialogs.ask(self._window, "The File Has Changed", question, choices)
        else:
            use(origin.path)

    def guard(self, buffer: Buffer[Any], then: Then) -> None:
        """Call `then` once a buffer is saved, or the user has chosen to discard its changes."""
        if not buffer.is_unsaved:
            then()
            return
        question = f"The {buffer.kind} {quote(buffer.name)} has changes that are not saved."
        choices: dialogs.Choices = {
            "Save": partial(self.save, buffer, then=then),
            "Don't Save": then,
            "Cancel": None,
        }
        dialogs.ask(self._window, "Unsaved Work", question, choices)

    def guard_all(self, then: Then) -> None:
        """Call `then` once all unsaved work is saved or discarded."""
        unsaved = self._document.workspace.unsaved[::-1]
        if len(unsaved) < 2:
            self._review(unsaved, then)
            return
        names = [f"The {buffer.kind} {quote(buffer.name)}" for buffer in unsaved[:_MAX_NAMED]]
        names += [f"and {len(unsaved) - _MAX_NAMED} more"] * (len(unsaved) > _MAX_NAMED)
        question = "\n".join(["These have changes that are not saved:", "", *names])
        choices: dialogs.Choices = {
            "Review Each…": partial(self._review, unsaved, then),
            "Discard All": then,
            "Cancel": None,
        }
        dialogs.ask(self._window, "Unsaved Work", question, choices)

    def _review(self, buffers: Sequence[Buffer[Any]], then: Then) -> None:
        """Show each buffer in turn, and ask about it."""
        if not buffers:
            then()
            return
        if buffers[0] in self._document.workspace.set_aside:
            self._return_to(buffers[0])
        self.guard(buffers[0], partial(self._review, buffers[1:], then))

    def _return_to(self, buffer: Buffer[Any]) -> None:
        self._document.edit_workspace("Return to Unsaved Work", lambda workspace: workspace.opened(buffer))

    def _list_set_aside(self) -> None:
        self.set_aside.clear()
        for buffer in reversed(self._document.workspace.set_aside):
            if buffer.is_unsaved:
                name = escape_mnemonics(f"{buffer.name[:60]} ({buffer.kind})")
                self.set_aside.addAction(name, partial(self._return_to, buffer))
        if self.set_aside.isEmpty():
            self.set_aside.addAction("Nothing is set aside").setEnabled(False)

    def _recent(self) -> list[str]:
        return [line for line in str(self._settings.value("recent", "")).split("\n") if line]

    def _remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([str(path.absolute()), *self._recent()]))
        self._settings.setValue("recent", "\n".join(paths[:_MAX_RECENT]))

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in map(Path, self._recent()):
            self.recent.addAction(
                escape_mnemonics(f"{path.name}   {path.parent}"), partial(self.open_guarded, path)
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)
