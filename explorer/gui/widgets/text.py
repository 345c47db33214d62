"""Widgets for words and numbers. Qt guesses that some text is markup, so all text passes through here."""

import re
from collections.abc import Container
from html import escape, unescape

from PySide6.QtCore import QEvent, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QStyle,
    QStyleOptionComboBox,
    QToolButton,
    QWidget,
)

from explorer.gui.drawing.primitives import painting
from explorer.gui.drawing.subscripts import rich

_WRAPPED = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
_MOST_LINES = 3
_RELATION = re.compile(r"(?<=\S) ([=<>≤≥≈+−]) (?=\S)")


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Return a label that shows its text as it is. The theme gives each role a look."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


class MathLabel(QLabel):
    """A label whose names have their subscripts. With `only`, no other word of the text is taken for one."""

    def __init__(self, text: str = "", role: str = "", wrap: bool = False) -> None:
        super().__init__(wordWrap=wrap)
        self._shown: tuple[str, Container[str] | None] = "", None
        self.setProperty("role", role)
        self.setText(text)

    def setText(self, text: str, only: Container[str] | None = None) -> None:
        if (text, only) == self._shown:
            return
        self._shown, html = (text, only), rich(text, only)
        is_rich = "<sub>" in html
        self.setTextFormat(Qt.TextFormat.RichText if is_rich else Qt.TextFormat.PlainText)
        super().setText(f'<span style="white-space: pre-wrap">{html}</span>' if is_rich else unescape(html))

    def text(self) -> str:
        return self._shown[0]


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # for a frame to take its new padding


def tip(text: str) -> str:
    """Return a tooltip that shows a text as it is, wrapped."""
    return f"<qt>{escape(text)}</qt>" if text else ""


def unbroken(text: str) -> str:
    """Return words in which no line can break inside a formula such as r = 3."""
    return _RELATION.sub("\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", text)


def escape_mnemonics(text: str) -> str:
    """Return the text for a button or a menu item, where & would mark a shortcut."""
    return text.replace("&", "&&")


def explain(widget: QWidget, name: str, description: str = "") -> None:
    """Set a widget's accessible name and its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip(description or name))


def tool_button(text: str, name: str, description: str = "") -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setText(escape_mnemonics(text))
    explain(button, name, description)
    return button


class Choice(QComboBox):
    """A combo box that shrinks to fit its column, wraps its text, and leaves the wheel to the scroll area."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.currentIndexChanged.connect(self._fit)

    def setPlaceholderText(self, text: str) -> None:
        super().setPlaceholderText(text)
        self._fit()

    def _option(self) -> QStyleOptionComboBox:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        return option

    def text_boxes(self) -> tuple[QRect, QRect]:
        """Return the room that there is for the text, and the room that it needs when wrapped."""
        parts = QStyle.ComplexControl.CC_ComboBox, self._option(), QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(*parts, self).adjusted(1, 0, -1, 0)
        return room, self.fontMetrics().boundingRect(
            room, _WRAPPED, self.currentText() or self.placeholderText()
        )

    def _fit(self, *_: object) -> None:
        lines = round(self.text_boxes()[1].height() / self.fontMetrics().height())
        more = (min(lines, _MOST_LINES) - 1) * self.fontMetrics().lineSpacing()
        self.setMinimumHeight(self.sizeHint().height() + more + 2 if more > 0 else 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            self.style().drawComplexControl(QStyle.ComplexControl.CC_ComboBox, self._option(), painter, self)
            ink = self.palette().buttonText() if self.currentText() else self.palette().placeholderText()
            painter.setPen(ink.color())
            painter.drawText(self.text_boxes()[0], _WRAPPED, self.currentText() or self.placeholderText())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Entry(QLineEdit):
    """A line edit for a value. It emits `entered` on Enter or loss of focus, then shows the current value."""

    entered = Signal(str)

    def __init__(self, name: str, width: int = 0, role: str = "") -> None:
        super().__init__()
        self._value = ""
        self.setProperty("role", role)
        self.setMaxLength(200)
        if width:
            self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * width) + 10)
        explain(self, name)
        self.editingFinished.connect(self.submit)

    def show_value(self, text: str) -> None:
        if text != self._value:
            self._value = text
            self._restore()

    def _restore(self) -> None:
        self.setText(self._value)
        self.setCursorPosition(0)

    def submit(self) -> None:
        if self.text() != self._value:
            self.entered.emit(self.text())
            self._restore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._restore()
        else:
            super().keyPressEvent(event)
