"""Opening and saving scenes and lessons, with a prompt before unsaved changes are discarded."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMenu, QWidget

from explorer.formats.importers.readers import READERS
from explorer.formats.scenes.files import Lesson, Opened, open_source, save
from explorer.gui.actions.lessons import Lessons
from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.widgets import dialogs
from explorer.gui.widgets.text import escape_mnemonics
from explorer.models.resources import RESOURCES
from explorer.scene.scene import Scene

_OPENS = f"Scenes, lessons and models (*{' *'.join(READERS)});;All files (*)"
_MAX_RECENT = 8


class Files(QObject):
    """The Open and Save commands, and the list of recent files. `path` is the scene's file, if it has one."""

    saved = Signal()

    def __init__(self, window: QWidget, document: Document, lessons: Lessons, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._document, self._lessons, self._settings = window, document, lessons, settings
        self.path: Path | None = None
        self._saved_scene: Scene | None = document.scene  # the scene as last opened or saved
        self._lesson_path: Path | None = None
        self._saved_lesson: Lesson | None = None
        self.recent = QMenu("Open &Recent", window)
        self.recent.aboutToShow.connect(self._list_recent)
        self._job = Job(self)
        self._job.result.connect(self.take)
        self._job.failed.connect(document.refused)
        document.replaced.connect(self._replaced)

    @property
    def scene_is_unsaved(self) -> bool:
        scene = self._document.scene
        return (
            self._saved_scene is None
            or replace(scene, tab=self._saved_scene.tab, split=self._saved_scene.split) != self._saved_scene
        )

    @property
    def lesson_is_unsaved(self) -> bool:
        return self._lessons.lesson is not None and self._lessons.lesson != self._saved_lesson

    def _replaced(self) -> None:
        self._saved_scene, self.path = self._document.scene, None

    def ask_to_open(self) -> None:
        dialogs.ask_file(self._window, "Open", _OPENS, self.open_guarded)

    def open_guarded(self, source: Path) -> None:
        self.guard(partial(self.open, str(source)))

    def open(self, source: str) -> None:
        """Open a model, a scene or a lesson by its id or its path. Undo returns to the previous scene."""
        self._job.request(partial(open_source, source))

    def take(self, opened: Opened, safe: bool = True) -> None:
        """Show an opened scene or lesson. With `safe` false it counts as unsaved, as recovered work does."""
        work, path = opened.work, opened.path
        own = path if path and RESOURCES not in path.parents else None
        writable = own if opened.can_save_back else None
        if isinstance(work, Lesson):

            def begin() -> None:
                self._lessons.begin(work)
                self._saved_lesson, self._lesson_path = work if safe else None, writable

            self.guard_lesson(begin)
        else:
            self._document.replace("Open", work)
            self._saved_scene = self._saved_scene if safe else None
            self.path = writable
        if own:
            self._remember(own)
        self.saved.emit()

    def save_scene(self, ask: bool = False, then: Callable[[], object] | None = None) -> None:
        scene = self._document.scene

        def done(path: Path) -> None:
            self.path, self._saved_scene = path, scene

        self._save(scene, "Scene", self.path, ask, done, then)

    def save_lesson(self, ask: bool = False, then: Callable[[], object] | None = None) -> None:
        def done(path: Path) -> None:
            self._lesson_path, self._saved_lesson = path, lesson

        if lesson := self._lessons.lesson:
            self._save(lesson, "Lesson", self._lesson_path, ask, done, then)

    def _save(
        self,
        work: Scene | Lesson,
        kind: str,
        known: Path | None,
        ask: bool,
        done: Callable[[Path], None],
        then: Callable[[], object] | None,
    ) -> None:
        def write(path: Path) -> None:
            if self._document.attempt(partial(save, path, work)):
                done(path)
                self._remember(path)
                self._document.status_message.emit(f"Saved {path.name}")
                self.saved.emit()
                if then:
                    then()

        if known and not ask:
            write(known)
        else:
            suggested = known or Path(f"untitled.{kind.lower()}.toml")
            dialogs.ask_file(self._window, f"Save {kind}", f"{kind}s (*.toml)", write, suggested)

    def guard(self, then: Callable[[], object]) -> None:
        """Call `then` once the scene is saved, or the user has chosen to discard its changes."""
        self._ask(self.scene_is_unsaved, "scene", self.save_scene, then)

    def guard_lesson(self, then: Callable[[], object]) -> None:
        self._ask(self.lesson_is_unsaved, "lesson", self.save_lesson, then)

    def _ask(self, unsaved: bool, kind: str, save: Callable[..., None], then: Callable[[], object]) -> None:
        if unsaved:
            choices: dialogs.Choices = {"Save": partial(save, then=then), "Don't Save": then, "Cancel": None}
            dialogs.ask(self._window, "Unsaved Work", f"This {kind} has changes that are not saved.", choices)
        else:
            then()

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
