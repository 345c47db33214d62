"""The text editor for the equations. The portrait is updated as they are typed."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QFontDatabase, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QHBoxLayout, QPlainTextEdit, QTextEdit, QVBoxLayout, QWidget

from explorer.analysis.framing.first_view import with_first_view
from explorer.gui.document import Document
from explorer.gui.drawing.theme import colour
from explorer.gui.widgets.text import explain, label, set_role, tool_button
from explorer.models.edits.typed import typed_model
from explorer.models.errors import EquationError, InputError
from explorer.models.model import Model
from explorer.scene.model_edits import with_model
from explorer.scene.scene import Caption, Scene

EXAMPLE = "x' = y\ny' = -sin(x) - b y\nb = 0.3"
_HELP = "Write x' = … for a flow, or x[n+1] = … for a map. Any other name gets a slider."
_COPY = " (copy)"
_DELAY = 25  # milliseconds after a key


class Editor(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: Model | None = None
        # The model that each typed model is a copy of. A new system has None, and gets a view of its own.
        self._bases: WeakKeyDictionary[Model, Model | None] = WeakKeyDictionary()
        self._is_new_system = False  # until the first text of a new system has been read
        self.text = QPlainTextEdit()
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setTabChangesFocus(True)
        explain(self.text, "Equations", _HELP)
        self.text.textChanged.connect(self._changed)
        self.message = label(_HELP, "faint", wrap=True)
        self.keep = tool_button("Save to Library…", "Save to my library", "List this model in the selector.")
        self.done = tool_button("Done", "Close the editor")
        self.done.clicked.connect(self.hide)
        buttons = QHBoxLayout()
        buttons.addWidget(self.keep)
        buttons.addStretch()
        buttons.addWidget(self.done)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(self.text)
        layout.addWidget(self.message)
        layout.addLayout(buttons)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self._read)
        self.hide()
        document.changed.connect(self._refresh)
        document.replaced.connect(self._hide_if_replaced)

    @property
    def is_waiting(self) -> bool:
        return self._timer.isActive()

    def edit_copy(self) -> None:
        self.show()
        self.text.setFocus()

    def begin_new(self) -> None:
        self._is_new_system = True
        self.edit_copy()
        self.text.setPlainText(EXAMPLE)
        self.text.selectAll()

    def _typed(self, text: str, base: Model | None) -> Model:
        name = base.name + _COPY * bool(base.group) if base else None
        model = with_first_view(typed_model(text, base, name))
        self._bases[model] = base
        return model

    def _refresh(self) -> None:
        model = self._document.scene.undriven
        if self._shown is None or model.equations != self._shown.equations:
            self._shown, self._is_new_system = model, False
            if model.equations != self.text.toPlainText() and not self._document.is_delivering(self):
                self._timer.stop()
                with QSignalBlocker(self.text):
                    self.text.setPlainText(model.equations.strip())
                self._fit()
                self._report(None)

    def _hide_if_replaced(self) -> None:
        """Close the editor when another model, a figure or a lesson is opened."""
        if self._document.scene.undriven not in self._bases:
            self._timer.stop()
            self.hide()

    def _fit(self) -> None:
        lines = min(max(self.text.blockCount() + 1, 4), 12)
        self.text.setFixedHeight(lines * self.text.fontMetrics().lineSpacing() + 12)

    def _changed(self) -> None:
        self._fit()
        self._timer.start()

    def _read(self) -> None:
        text, model = self.text.toPlainText(), self._document.scene.undriven
        afresh = self._is_new_system
        base = None if afresh else self._bases.get(model, model)

        def change(scene: Scene) -> Scene:
            typed = self._typed(text, base)
            return Scene.of(typed) if afresh else replace(with_model(scene, typed), caption=Caption())

        def done() -> None:
            self._report(None)
            if afresh:  # so that it is never saved over the file of the scene before
                self._document.replaced.emit()

        self._document.edit_in_background(
            "Edit Equations", change, gesture=self, done=done, failed=self._report
        )

    def _report(self, error: InputError | None) -> None:
        warnings = self._document.scene.model.warnings
        self.message.setText(
            str(error).replace("line ", "Line ", 1) if error else " ".join(warnings[:3]) or _HELP
        )
        set_role(self.message, "alarm" if error else "remark" if warnings else "faint")
        self.text.setExtraSelections([self._underline(error)] if isinstance(error, EquationError) else [])

    def _underline(self, error: EquationError) -> QTextEdit.ExtraSelection:
        block = self.text.document().findBlockByNumber(min(error.line, self.text.blockCount()) - 1)
        # A fault at the end of a line, such as a missing bracket, has only the last character to show on.
        first = max(0, min(error.column, len(block.text()) - 1))
        cursor = QTextCursor(block)
        for characters, mode in ((first, "MoveAnchor"), (first + max(error.length, 1), "KeepAnchor")):
            units = len(block.text()[:characters].encode("utf-16-le", "replace")) // 2
            cursor.setPosition(block.position() + units, QTextCursor.MoveMode[mode])
        style = QTextCharFormat()
        style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        style.setUnderlineColor(colour("alarm"))
        style.setBackground(colour("alarm", 0.15))
        selection: Any = QTextEdit.ExtraSelection()
        selection.cursor, selection.format = cursor, style
        return selection
