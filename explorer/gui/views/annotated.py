"""A plot that carries the scene's notes, and the gestures that make, move and delete them."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QMenu

from explorer.analysis.stability.classification import Equilibrium
from explorer.gui.document import Document
from explorer.gui.drawing.label_placement import Placed
from explorer.gui.drawing.plot import Gestures, Plot
from explorer.gui.drawing.theme import colour
from explorer.gui.jobs import Job
from explorer.gui.views.note_gestures import NewNote, NoteDrag, ask_text, delete, typeset
from explorer.models.numbers import Array
from explorer.pictures.frame import nearest_on
from explorer.pictures.marks import Label
from explorer.pictures.notes import labelled_notes
from explorer.scene.parts import Note

_REACH = 5  # pixels from an arrow within which the pointer is on it
_DELETING = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)


class AnnotatedPlot(Plot):
    """A subclass names what it shows through `show_view`. Until then it has no notes, and takes none.

    A note that was last pressed is `chosen`, and Delete removes it.
    """

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name)
        self.document, self.view = document, ""
        self._equilibria: Sequence[Equilibrium] = ()
        self._model = document.scene.model  # whose equilibria they are
        self._notes: dict[Label, Note] = {}
        self._shown_for: object = None
        self._typeset: set[str] = set()
        self._typesetter: Job | None = None
        self._was_moving = False
        self.chosen: Note | None = None
        document.changed.connect(self._refresh_notes)

    def show_view(self, view: str, equilibria: Sequence[Equilibrium] = ()) -> None:
        self.view, self._equilibria, self._model = view, equilibria, self.document.scene.model
        self._refresh_notes()

    def is_moving(self) -> bool:
        return self.document.history.in_gesture

    def _refresh_notes(self) -> None:
        if self._was_moving and not self.is_moving() and self.room.places | self.overlay_room.places:
            self.repaint_marks()
        self._was_moving, scene = self.is_moving(), self.document.scene
        if scene.model is not self._model:
            self._equilibria = ()
        if not (self._notes or scene.notes or scene.labels_equilibria):
            return
        follows = self._equilibria and (tuple(map(id, self._equilibria)), scene.windows)
        if (shown_for := (self.view, scene.notes, scene.labels_equilibria, follows)) == self._shown_for:
            return
        self._shown_for, self._notes = shown_for, labelled_notes(scene, self.view, self._equilibria)
        waiting = {mark.text for mark in self._notes if mark.has_math and "$" in mark.text} - self._typeset
        if waiting:
            self._typeset_later(waiting)
        self.set_notes([mark for mark in self._notes if mark.text not in waiting])

    def _typeset_later(self, texts: set[str]) -> None:
        if not self._typesetter:
            self._typesetter = Job(self)
            self._typesetter.result.connect(self._show_typeset)
        self._typesetter.request(partial(typeset, texts))

    def _show_typeset(self, texts: set[str]) -> None:
        self._typeset, self._shown_for = self._typeset | texts, None
        self._refresh_notes()

    def release(self) -> None:
        if self._typesetter:
            self._typesetter.close()
        if self.isEnabled():
            self.document.changed.disconnect(self._refresh_notes)
        super().release()

    def placed_notes(self) -> list[tuple[Placed, Note]]:
        """Return the notes as they were last painted, the topmost first."""
        return [(one, self._notes[one.label]) for one in self.room.placed[::-1] if one.label in self._notes]

    def _note_at(self, pixel: Array) -> tuple[Placed, Note] | None:
        def is_hit(placed: Placed) -> bool:
            line = placed.line if placed.label.tip is not None else None
            return placed.box.contains(*pixel) or (line is not None and nearest_on(line, pixel)[0] < _REACH)

        return next((pair for pair in self.placed_notes() if is_hit(pair[0])), None)

    def choose(self, note: Note | None) -> None:
        if note != self.chosen:
            self.chosen = note
            self.repaint_overlay()

    def gestures_at(self, pixel: Array) -> Gestures:
        if self.view and self.document.tool:
            return NewNote(self, self.document, self.view, self.choose)
        if found := self._note_at(pixel):
            return NoteDrag(self, self.document, *found, self.choose)
        return self

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.choose(None)
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if found := self._note_at(self.pixel_of(event.position())):
            ask_text(self, self.document, found[1])
        else:
            super().mouseDoubleClickEvent(event)

    def _commands_for(self, note: Note) -> dict[str, Callable[[], object]]:
        removal = (
            {"&Delete": partial(delete, self.document, note)} if note in self.document.scene.notes else {}
        )
        return {"&Edit Text…": partial(ask_text, self, self.document, note), **removal}

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QContextMenuEvent) and (
            found := self._note_at(self.pixel_of(QPointF(event.pos())))
        ):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for text, run in self._commands_for(found[1]).items():
                menu.addAction(text, run)
            menu.popup(event.globalPos())
            return True
        return bool(super().viewportEvent(event))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and self.chosen and event.key() in _DELETING:
            event.accept()  # before the menu's Delete Orbit can have it
            if event.type() == QEvent.Type.KeyPress:
                delete(self.document, self.chosen)
                self.choose(None)
            return True
        return bool(super().event(event))

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.choose(None)

    def paint_handles(self, painter: QPainter) -> None:
        for placed in (placed for placed, note in self.placed_notes() if note == self.chosen):
            painter.setPen(colour("accent"))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if placed.label.text:
                painter.drawRoundedRect(placed.box.adjusted(-1, -1, 1, 1), 3, 3)
            if placed.line is not None and placed.label.tip is not None:
                for x, y in placed.line[bool(placed.label.text) :].tolist():
                    painter.drawEllipse(QPointF(x, y), _REACH, _REACH)
