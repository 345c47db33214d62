"""What the mouse does to notes, and the form for their text."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from explorer.gui.document import Document
from explorer.gui.drawing.label_placement import Placed
from explorer.gui.drawing.plot import Gestures, Plot
from explorer.gui.drawing.text_layout import formulas_in
from explorer.gui.drawing.typesetter import formula_of
from explorer.gui.widgets.dialogs import Form, Prose, Texts
from explorer.models.errors import InputError
from explorer.models.numbers import Array, Point, rounded
from explorer.pictures.frame import Frame
from explorer.scene.notes import with_note, without_note
from explorer.scene.parts import Note

_END = 10  # pixels from an end of an arrow within which a drag moves that end alone
_HOW = "Mathematics goes between dollar signs, as LaTeX:\n" + r"$x^2$, $\lambda_1$, $\frac{a}{b}$."
_COMMAND = re.compile(r"(?<![\w:\\])\\[A-Za-z]{2,}")  # of LaTeX, and not a folder in a path


def typeset(texts: set[str]) -> set[str]:
    """Typeset the formulas in some texts, so that to paint them is quick."""
    for text in texts:
        for latex in formulas_in(text):
            formula_of(latex)
    return texts


def _check_mathematics(text: str) -> None:
    """Refuse LaTeX that would be printed as it was typed."""
    for latex in formulas_in(text):
        if isinstance(error := formula_of(latex), InputError):
            raise InputError(str(error))
        text = text.replace(f"${latex}$", " ")
    if command := _COMMAND.search(text):
        raise InputError(f"Put {command[0]} between dollar signs, with no space just inside them.")


def _kind(note: Note) -> str:
    return "Label" if note.at is None else "Note" if note.point is None else "Arrow"


def delete(document: Document, note: Note) -> None:
    document.edit(f"Delete {_kind(note)}", lambda scene: without_note(scene, note))


def ask_text(parent: QWidget, document: Document, note: Note) -> None:
    """Ask for the text of a note, which may be new. With none, only an arrow stays."""
    is_new = note not in document.scene.notes and not note.follows
    title = f"{'Add' if is_new else 'Edit'} {_kind(note)}"

    def apply(texts: Texts) -> None:
        edited = replace(note, text=texts[0][0].strip())
        is_kept = edited.text or _kind(note) == "Arrow" or (note.follows and note.offset)
        scene = with_note(document.scene, edited, note) if is_kept else without_note(document.scene, note)
        _check_mathematics(edited.text)
        document.edit(title, lambda _: scene)

    words = f"{_HOW} With no text it gives the type and the place." if note.follows else _HOW
    Form(parent, title, [("Text", [Prose(note.text) if "\n" in note.text else note.text])], apply, words)


def _point(frame: Frame, pixel: Array, near: Point | None = None) -> Point:
    """Return the point under a pixel, held within the plot, with no more digits than the screen has."""
    point = frame.point(np.clip(pixel, 0, frame.size), frame.low + frame.width / 2 if near is None else near)
    steps = np.where(frame.resolution > 0, frame.resolution / 4, frame.width / 1e4)
    return tuple(map(rounded, point.tolist(), steps.tolist()))


@dataclass
class _NoteGestures(Gestures):
    plot: Plot
    document: Document

    def _put(self, name: str, note: Note, old: Note | None) -> bool:
        return self.document.edit(name, lambda scene: with_note(scene, note, old), self.plot)

    def _point_with(self, shape: Qt.CursorShape, words: str) -> None:
        self.plot.viewport().setCursor(shape)
        self.document.set_cursor(None)
        self.document.status_message.emit(words)


@dataclass
class NewNote(_NoteGestures):
    """The document's tool, which is put down once it has been used."""

    view: str
    choose: Callable[[Note], None]
    arrow: Note | None = None

    def hovered(self, pixel: Array | None) -> None:
        self._point_with(Qt.CursorShape.CrossCursor, "")

    def clicked(self, pixel: Array) -> None:
        if (tool := self.document.tool) != "arrow":
            point = _point(self.plot.frame, pixel)
            self.document.set_tool("")
            note = Note(self.view, at=point) if tool == "note" else Note(self.view, point=point)
            ask_text(self.plot, self.document, note)

    def dragged(self, origin: Array, pixel: Array) -> None:
        if self.document.tool == "arrow":
            arrow = Note(self.view, at=_point(self.plot.frame, origin), point=_point(self.plot.frame, pixel))
            if self._put("Add Arrow", arrow, self.arrow):
                self.arrow = arrow

    def dropped(self) -> None:
        self.document.end_gesture()
        if self.arrow:
            self.document.set_tool("")
            self.choose(self.arrow)


@dataclass
class NoteDrag(_NoteGestures):
    """Moves a text, an end of an arrow, or by its shaft the whole of one."""

    placed: Placed
    note: Note
    choose: Callable[[Note], None]
    moved: Note | None = None

    def hovered(self, pixel: Array | None) -> None:
        self._point_with(Qt.CursorShape.SizeAllCursor, "Drag to move it. Double-click to edit its text.")

    def grabbed(self, pixel: Array) -> None:
        self.choose(self.note)

    def dragged(self, origin: Array, pixel: Array) -> None:
        moved = self._shifted(origin, pixel - origin)
        if self._put(f"Move {_kind(moved)}", moved, self.moved or self.note):
            self.moved = moved
            self.choose(moved)

    def _shifted(self, origin: Array, shift: Array) -> Note:
        frame, note, placed = self.plot.frame, self.note, self.placed
        centre = np.array([placed.box.center().x(), placed.box.center().y()])
        if note.at is None:
            offset = np.clip(centre + shift, 0, frame.size) - frame.pixels(placed.label.point)
            lines = (offset * (1, -1) / placed.text.line_height).round(2)
            return replace(note, point=tuple(placed.label.point.tolist()), offset=tuple(lines.tolist()))
        at = _point(frame, centre + shift, note.at)
        if note.point is None or placed.box.contains(*origin) or np.hypot(*(origin - centre)) < _END:
            return replace(note, at=at)
        tip = frame.pixels(note.point)
        is_at_tip = np.hypot(*(origin - tip)) < _END
        return replace(note, at=note.at if is_at_tip else at, point=_point(frame, tip + shift, note.point))

    def dropped(self) -> None:
        self.document.end_gesture()
