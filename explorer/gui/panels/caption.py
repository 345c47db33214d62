"""The title and the caption of a figure or of a lesson's step."""

import re
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.scroll_column import FittedColumn
from explorer.gui.widgets.text import MathLabel, explain, label, unbroken
from explorer.scene.parts import Caption

_AUTHORS_AND_YEAR = re.compile(r".+? \(\d{4}\w?\)")
_TWO_COLUMNS = 36  # the least width for the task to stand beside the text, in heights of a line


class CaptionCard(QWidget):
    """A strip above the views. Its buttons keep their places from step to step."""

    stepped = Signal(int)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setProperty("role", "caption")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.title, self.caption = MathLabel(role="heading", wrap=True), MathLabel(wrap=True)
        self.task = MathLabel(role="task", wrap=True)
        self.answer = MathLabel(role="card", wrap=True)
        self.reveal = QPushButton()
        self.reveal.setCheckable(True)
        # A click leaves Space and the arrow keys to the plane.
        self.reveal.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.reveal.toggled.connect(self._refresh)
        self.reveal.toggled.connect(lambda: QTimer.singleShot(0, self, self._scroll_to_answer))
        self._question = "", ""  # the task and the answer that `reveal` was last set for
        self.remark, self.source = MathLabel(role="remark", wrap=True), label(role="faint", wrap=True)
        self.previous = IconButton("caret-left", "Previous (Page Up)")
        self.next = IconButton("caret-right", "Next (Page Down)")
        self.dismiss = IconButton("x", "Put the caption away")
        self.previous.clicked.connect(lambda: self.stepped.emit(-1))
        self.next.clicked.connect(lambda: self.stepped.emit(1))
        self.dismiss.clicked.connect(
            lambda: document.edit("Remove Caption", lambda s: replace(s, caption=Caption()))
        )
        self._placed: object = None
        self._lay_out()
        document.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        top = Qt.AlignmentFlag.AlignTop
        self._head = QHBoxLayout()
        self._head.setSpacing(0)
        self.source.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for words in (self.title, self.source):
            self._head.addWidget(words)
            self._head.addSpacing(8)
        for button in (self.previous, self.next, self.dismiss):
            self._head.addWidget(button, alignment=top)
        self._exercise = QWidget()
        exercise = QHBoxLayout(self._exercise)
        exercise.setContentsMargins(0, 0, 0, 0)
        exercise.addWidget(self.task, 1)
        exercise.addWidget(self.reveal, alignment=top)
        self._columns = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        for widget in (self.caption, self._exercise):
            self._columns.addWidget(widget, 1)
        for words in (self.caption, self.task):
            words.setAlignment(top)
        content = QWidget()
        body = QVBoxLayout(content)
        body.setContentsMargins(0, 0, 0, 0)
        body.setSpacing(4)
        body.addLayout(self._columns)
        body.addWidget(self.answer)
        body.addWidget(self.remark)
        self.body = FittedColumn(content, on_paper=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 3, 4, 7)
        layout.setSpacing(0)
        layout.addLayout(self._head)
        layout.addWidget(self.body)

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_wide, direction = self.width() >= _TWO_COLUMNS * self.fontMetrics().height(), QBoxLayout.Direction
        self._columns.setDirection(direction.LeftToRight if is_wide else direction.TopToBottom)
        self._columns.setSpacing(20 if is_wide else 4)
        for column in range(2):
            self._columns.setStretch(column, is_wide)

    def _scroll_to_answer(self) -> None:
        if self.answer.isVisible():
            self.body.ensureWidgetVisible(self.answer, 0, 0)

    def _refresh(self) -> None:
        caption = self._document.scene.caption
        if (question := (caption.task, caption.answer)) != self._question:
            self._question = question
            self.reveal.setChecked(False)
            self.body.verticalScrollBar().setValue(0)
        self._exercise.setVisible(bool(caption.task or caption.answer))
        self.reveal.setVisible(bool(caption.answer))
        self.reveal.setText("Hide the answer" if self.reveal.isChecked() else "Show the answer")
        for widget, text in (
            (self.title, caption.title),
            (self.caption, caption.text),
            (self.task, caption.task and f"Try: {caption.task}"),
            (self.answer, caption.answer if self.reveal.isChecked() else ""),
            (self.remark, caption.remark),
        ):
            widget.setText(unbroken(text), self._document.scene.model.symbols)
            widget.setVisible(bool(text))

    def show_place(self, place: str, can_step: bool) -> None:
        """Show the authors and the year, with the whole citation as a tooltip, or else the step's place."""
        citation = self._document.scene.caption.citation
        if (state := (citation, place, can_step, self.title.text())) == self._placed:
            return
        self._placed = state
        authors = _AUTHORS_AND_YEAR.match(citation)
        self.source.setText(authors[0] if authors else citation or place)
        explain(self.source, citation or place)
        for words in (self.title, self.source):  # so that neither wraps while both fit
            self._head.setStretchFactor(words, words.fontMetrics().horizontalAdvance(words.text()) + 1)
        for button in (self.previous, self.next):
            button.setVisible(can_step)
