"""The text editor for the equations. The portrait is updated as they are typed."""

from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import QSignalBlocker, QTimer, Signal
from PySide6.QtGui import QFontDatabase, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QHBoxLayout, QPlainTextEdit, QTextEdit, QVBoxLayout, QWidget

from explorer.analysis.framing.first_view import with_first_view
from explorer.gui.document import Document
from explorer.gui.drawing.theme import colour
from explorer.gui.jobs import Job
from explorer.gui.panels.offers import EXAMPLES, Examples, Offers
from explorer.gui.widgets.text import explain, label, set_role, tool_button
from explorer.models.edits.readings import Reading
from explorer.models.edits.typed import likely_model
from explorer.models.errors import EquationError, InputError
from explorer.models.model import Model
from explorer.scene.model_edits import with_model
from explorer.scene.scene import Scene

EXAMPLE = EXAMPLES["Flow"]
_HELP = "Type or paste equations as a book prints them. Any other letter gets a slider."
_UNUSED = "These equations are not drawn yet. Done draws them."
_COPY = " (copy)"
_EDIT = "Edit Equations"


class Editor(QWidget):
    """Each key goes into the scene's `unfinished` text at once, and into its model when that can be made.

    The model holds the likeliest reading of the text, written out. The text stays as it was typed until Done.
    """

    toggled = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: tuple[str, str | None] | None = None  # the model's equations, and the unfinished text
        # Each text is applied to the scene as it was before the typing began. So nothing is lost to a
        # passing state of the text, such as one that lacks an equation.
        self._before_typing = document.scene
        # The model that each typed model is a copy of. A new system has None, and gets a view of its own.
        self._bases: WeakKeyDictionary[Model, Model | None] = WeakKeyDictionary()
        self._readings: WeakKeyDictionary[Model, Reading] = WeakKeyDictionary()
        self._is_new_system = False  # until the first text of a new system has been read
        self.text = QPlainTextEdit()
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setTabChangesFocus(True)
        explain(self.text, "Equations", _HELP)
        self.text.textChanged.connect(self._changed)
        self.text.document().documentLayout().documentSizeChanged.connect(lambda: self._fit())
        self.message = label(_HELP, "faint", wrap=True)
        self.offers, self.examples = Offers(), Examples()
        self.offers.taken.connect(self._take_offer)
        self.examples.chosen.connect(self._begin)
        self.keep = tool_button("Save to Library…", "Save to my library", "List this model in the selector.")
        self.done = tool_button("Done", "Close the editor")
        self.done.clicked.connect(self._finish)
        self.revert = tool_button("Revert", "Revert", "Return to the equations that are drawn.")
        self.revert.clicked.connect(self._revert)
        self.revert.hide()
        buttons = QHBoxLayout()
        buttons.addWidget(self.keep)
        buttons.addStretch()
        buttons.addWidget(self.revert)
        buttons.addWidget(self.done)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(self.text)
        layout.addWidget(self.offers)
        layout.addWidget(self.message)
        layout.addWidget(self.examples)
        layout.addLayout(buttons)
        # A text is read as soon as no more keys are queued. One that is typed meanwhile waits in `slow_job`.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._read)
        self._checking = Job(self)
        self._checking.result.connect(self._report)
        self._closes = False  # once the text has been read
        self.hide()
        document.changed.connect(self._refresh)
        document.replaced.connect(self._hide_if_replaced)

    @property
    def is_waiting(self) -> bool:
        return self._timer.isActive()

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        if not visible:  # which Qt does by itself only in an active window
            self.text.clearFocus()
        self.toggled.emit()

    def edit_copy(self) -> None:
        self.show()
        self.text.setFocus()

    def begin_new(self) -> None:
        self._begin(EXAMPLE)

    def _begin(self, text: str) -> None:
        self._document.slow_job.cancel()
        self._document.end_gesture()
        self._is_new_system = True
        self.edit_copy()
        self.text.setPlainText(text)
        self.text.selectAll()

    def _typed(self, text: str, base: Model | None) -> Model:
        name = base.name + _COPY * bool(base.group) if base else None
        model, reading = likely_model(text, base, name)
        model = with_first_view(model)
        self._bases[model], self._readings[model] = base, reading
        return model

    def _drawn_text(self) -> str:
        """Return the equations that are drawn, as they were typed."""
        model = self._document.scene.undriven
        return (self._readings[model].typed if model in self._readings else model.equations).strip()

    def _take_offer(self, text: str) -> None:
        self._document.end_gesture()  # so that it is undone by itself
        cursor = self.text.textCursor()
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.insertText(text)
        self.text.setFocus()

    def _close(self) -> None:
        """Hide the editor, and leave in it the text that the model keeps."""
        model = self._document.scene.undriven
        if (reading := self._readings.get(model)) and reading.written != reading.typed:
            del self._readings[model]
            with QSignalBlocker(self.text):
                self.text.setPlainText(model.equations.strip())
            self._report(None)
        self.hide()

    def _refresh(self) -> None:
        scene = self._document.scene
        _, unfinished = shown = scene.undriven.equations, scene.unfinished
        if shown == self._shown:
            return
        self._shown = shown
        if self._document.is_delivering(self) or self._document.history.continues(self):
            return
        self._timer.stop()
        self._checking.cancel()
        self._is_new_system = False
        if (text := self._drawn_text() if unfinished is None else unfinished) != self.text.toPlainText():
            with QSignalBlocker(self.text):
                self.text.setPlainText(text)
            self._fit()
        self._report(None)
        if unfinished is not None:  # it has been reopened, or brought back by Undo
            self.show()
            self._checking.request(partial(_fault, unfinished, scene.undriven))

    def _hide_if_replaced(self) -> None:
        """Close the editor when another model, a figure or a lesson is opened."""
        scene = self._document.scene
        if not self._document.is_delivering(self):
            self._timer.stop()
            self._shown = None
            self._refresh()
        if scene.undriven not in self._bases and scene.unfinished is None:
            self.hide()

    def _fit(self) -> None:
        rows = round(self.text.document().size().height())  # which counts wrapped lines too
        lines = min(max(rows + 1, 4), 12)
        self.text.setFixedHeight(lines * self.text.fontMetrics().lineSpacing() + 12)

    def _changed(self) -> None:
        self._fit()
        self._checking.cancel()
        self._closes = False
        self.offers.setEnabled(False)  # they are edits of an older text
        if not self._is_new_system:
            self._record_text()
        self._timer.start()

    def _record_text(self) -> None:
        document, text = self._document, self.text.toPlainText()
        if not document.history.continues(self):
            self._before_typing = document.scene
        unfinished = None if text.strip() == self._drawn_text() else text
        document.edit(_EDIT, lambda scene: replace(scene, unfinished=unfinished), self)

    def _read(self, text: str | None = None) -> None:
        document, afresh = self._document, self._is_new_system
        typed = self.text.toPlainText() if text is None else text
        if not afresh and document.scene.unfinished is None:
            document.slow_job.cancel()
            self._report(None)
            return
        model = document.scene.undriven
        base, before = None if afresh else self._bases.get(model, model), document.scene

        def change(scene: Scene) -> Scene:
            nonlocal before
            made = self._typed(typed, base)
            before = self._before_typing if document.history.continues(self) else scene
            return Scene.of(made) if afresh else with_model(before, made)

        def done() -> None:
            self._is_new_system &= not afresh
            self._before_typing = document.scene if afresh else before
            self._record_text()
            self._report(None)
            if document.scene.unfinished is None:
                if self._closes:
                    self._close()
            elif afresh:
                self._timer.start()

        def failed(error: InputError) -> None:
            # Text with an error needs a scene of its own to be kept in, and the example supplies one.
            self._read(EXAMPLE) if self._is_new_system and typed != EXAMPLE else self._report(error)

        document.edit_in_background(_EDIT, change, gesture=self, replaces=afresh, done=done, failed=failed)

    def _finish(self) -> None:
        """Close the editor, though never on text that has not been drawn."""
        if self._document.scene.unfinished is None:
            self._close()
        else:
            self._closes = True
            self._read()

    def _revert(self) -> None:
        self._document.slow_job.cancel()
        self._document.edit("Revert Equations", lambda scene: replace(scene, unfinished=None))

    def _report(self, error: InputError | None) -> None:
        scene = self._document.scene
        is_reopened = scene.unfinished is not None and not self._document.history.continues(self)
        reading = self._readings.get(scene.undriven) if not error and scene.unfinished is None else None
        offers = reading.offers if reading else ()
        self.offers.show_offers(offers)
        self.offers.setEnabled(True)
        answered = tuple(f"{name} {verb}" for o in offers for name in o.names for verb in ("is read as", "="))
        warnings = [warning for warning in scene.model.warnings if not warning.startswith(answered)]
        remarks = [_UNUSED] if is_reopened else warnings[:3]
        self.message.setVisible(bool(error or remarks or not offers))
        self.message.setText(str(error).replace("line ", "Line ", 1) if error else " ".join(remarks) or _HELP)
        set_role(self.message, "alarm" if error else "remark" if remarks else "faint")
        self.text.setExtraSelections([self._underline(error)] if isinstance(error, EquationError) else [])
        self.revert.setVisible(bool(error) or is_reopened)
        self.done.setEnabled(not error)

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


def _fault(text: str, base: Model) -> InputError | None:
    try:
        likely_model(text, base)
    except InputError as error:
        return error
    return None
