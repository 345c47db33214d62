"""The commands that annotate a picture: notes, arrows, labels, and the style of an orbit."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QWidget

from explorer.gui.actions.menus import Command, Entries
from explorer.gui.document import Document, Tool
from explorer.gui.drawing.text_layout import formulas_in
from explorer.gui.drawing.theme import colour
from explorer.gui.widgets.dialogs import Form, Rows, Texts
from explorer.models.errors import InputError
from explorer.scene.notes import MAX_NAME_LENGTH, checked_text, with_equilibria_labelled
from explorer.scene.parts import COLOURS, LINES, OrbitStyle

_HINTS = {
    "note": "Click where the note goes, on any graph",
    "label": "Click the point to label, on any graph",
    "arrow": "Drag from the arrow's tail to its tip, on any graph",
}
_USUAL = "Automatic"
_NAMING = "The name is written beside the orbit. x_0 gets a subscript."


class Annotations(QObject):
    hint = Signal(str)  # what to do with the tool in hand, or "" once there is none

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        document.tool_changed.connect(self._follow_tool)

    def commands(self) -> Entries:
        document = self._document

        def tool(id: Tool, text: str, keys: str, help: str) -> Command:
            return Command(id, text, keys, help, partial(self._take, id), is_on=lambda: document.tool == id)

        # fmt: off
        return [
            Command("labels", "Label &Equilibria", "Ctrl+Shift+B", "Name each by its type and its place.",
                    partial(document.edit, "Label Equilibria", with_equilibria_labelled),
                    lambda: document.scene.model.own.is_autonomous, lambda: document.scene.labels_equilibria),
            None,
            tool("note", "Add &Note", "Ctrl+J", "Write on a graph, with mathematics if you like."),
            tool("label", "Add &Label", "Ctrl+Shift+J", "Name a point of a graph."),
            tool("arrow", "Add &Arrow", "Ctrl+Shift+R", "Draw an arrow on a graph."),
            Command("no-notes", "&Clear Notes", "", "Delete every note, label and arrow.",
                    partial(document.edit, "Clear Notes", lambda scene: replace(scene, notes=())),
                    lambda: document.scene.notes),
            None,
            Command("style", "Orbit &Style…", "Ctrl+U", "Choose the orbit's colour, line and name.",
                    self._ask_style, lambda: document.scene.seeds),
        ]
        # fmt: on

    def _take(self, tool: Tool) -> None:
        self._document.set_tool("" if tool == self._document.tool else tool)

    def _follow_tool(self) -> None:
        application, tool = QApplication.instance(), self._document.tool
        assert application
        application.installEventFilter(self) if tool else application.removeEventFilter(self)
        self.hint.emit(f"{_HINTS[tool]}. Esc cancels." if tool else "")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """While a tool is in hand, Escape puts it down and does nothing else."""
        if not isinstance(event, QKeyEvent) or event.key() != Qt.Key.Key_Escape:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._document.set_tool("")
        return True

    def _ask_style(self) -> None:
        document = self._document
        if not (seed := document.scene.selection.seed):
            return

        def apply(texts: Texts) -> None:
            (name,), (ink,), (line,) = texts
            if formulas_in(name):
                raise InputError(
                    "A name is plain text, such as x_0 = 2. For LaTeX, use Annotate > Add Label."
                )
            style = OrbitStyle(
                "" if ink == _USUAL else ink.lower(),
                next(one for one in LINES if one == line.lower()),
                checked_text(name, "A name", MAX_NAME_LENGTH),
            )
            document.edit("Orbit Style", lambda scene: scene.with_style(seed.number, style))

        rows: Rows = [
            ("Name", [seed.style.name]),
            ("Colour", [(_USUAL, *map(str.capitalize, COLOURS))]),
            ("Line", [tuple(map(str.capitalize, LINES))]),
        ]
        form = Form(self._window, f"Style of Orbit {seed.number}", rows, apply, _NAMING)
        _, (inks,), (lines,) = form.entries
        for row, ink in enumerate(COLOURS.values(), 1):
            inks.setItemData(row, colour(ink), Qt.ItemDataRole.DecorationRole)
        inks.setCurrentText(seed.style.colour.capitalize() or _USUAL)
        lines.setCurrentText(seed.style.line.capitalize())
