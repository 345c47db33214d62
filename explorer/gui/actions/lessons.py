"""The lesson that is open: stepping through it, and building it."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from explorer.formats.scenes.files import MAX_STEPS, Lesson
from explorer.gui.document import Document
from explorer.gui.widgets import dialogs
from explorer.models.errors import InputError
from explorer.scene.scene import Scene


class Lessons(QObject):
    """Holds the open lesson, if any, and the `index` of its current step."""

    changed = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.lesson: Lesson | None = None
        self.index = 0

    @property
    def place(self) -> str:
        """Where the present step stands in its lesson, in words."""
        return f"{self.index + 1} of {len(self.lesson.steps)}: {self.lesson.title}" if self.lesson else ""

    def begin(self, lesson: Lesson | None, index: int = 0) -> None:
        self.lesson, self.index = lesson, index
        if lesson:
            self._document.replace("Go to Step", lesson.steps[index])
        self.changed.emit()

    def step(self, step: int) -> None:
        if self.lesson and 0 <= self.index + step < len(self.lesson.steps):
            self.begin(self.lesson, self.index + step)

    def ask_to_add(self, instead: bool = False) -> None:
        """Put the present scene after the present step, or in its place, asking for its caption."""
        scene, lesson = self._document.scene, self.lesson or Lesson("My lesson", ())
        caption = scene.caption

        def add(texts: dialogs.Texts) -> None:
            name, title, words, task = (" ".join(row[0].split()) for row in texts)
            before = lesson.steps[: self.index + (not instead)]
            step = replace(scene, caption=replace(caption, title=title, text=words, task=task))
            steps: tuple[Scene, ...] = (*before, step, *lesson.steps[self.index + 1 :])
            if len(steps) > MAX_STEPS:
                raise InputError(f"A lesson has at most {MAX_STEPS} steps.")
            self.begin(Lesson(name, steps), len(before))

        rows: dialogs.Rows = [
            ("Lesson", [lesson.title]),
            ("Step's title", [caption.title]),
            ("What to say", [dialogs.Prose(caption.text)]),
            ("What to try", [dialogs.Prose(caption.task)]),
        ]
        dialogs.Form(self._window, "Update Step" if instead else "Add Step", rows, add)

    def remove_step(self) -> None:
        if self.lesson:
            steps = self.lesson.steps[: self.index] + self.lesson.steps[self.index + 1 :]
            self.begin(replace(self.lesson, steps=steps) if steps else None, max(0, self.index - 1))
