"""Finds text in a window's widgets that is clipped, elided or covered. Text inside plots is not its job."""

from itertools import combinations

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QLabel,
    QLineEdit,
    QMenuBar,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QTextBrowser,
    QWidget,
)

from explorer.gui.drawing.subscripts import flat
from explorer.gui.panels.equations import Equations
from explorer.gui.panels.legend import Keys
from explorer.gui.widgets.banner import Banner
from explorer.gui.widgets.status import StatusLabel
from explorer.gui.widgets.text import Choice

WITH_TEXT = QLabel, QAbstractButton, QComboBox, QLineEdit, QTabBar, QMenuBar, QTextBrowser, Equations, Keys


def faults(window):
    """Return a sentence for each fault. What a scroll bar reaches is not clipped."""
    shown = [
        widget
        for widget in window.findChildren(QWidget)
        if isinstance(widget, WITH_TEXT) and widget.isVisible() and widget.window() is window and name(widget)
    ]
    found = [f"{name(widget)!r} is too small for its text" for widget in shown if not holds_its_text(widget)]
    found += [f"{name(widget)!r} reaches outside its panel" for widget in shown if is_cut_off(widget)]
    # A banner floats over a plot on purpose.
    boxes = [(widget, seen(widget)) for widget in shown if not isinstance(widget.parent(), Banner)]
    for (one, box), (other, other_box) in combinations(boxes, 2):
        if box.intersects(other_box) and not (one.isAncestorOf(other) or other.isAncestorOf(one)):
            found.append(f"{name(one)!r} overlaps {name(other)!r}")
    return found


def name(widget):
    if isinstance(widget, QLabel):
        return widget.text()
    text = widget.text() if isinstance(widget, QAbstractButton | QLineEdit) else ""
    text = widget.currentText() if isinstance(widget, QComboBox) else text
    return text or widget.accessibleName() or "menus" * isinstance(widget, QMenuBar)


def holds_its_text(widget):
    width, height, advance = widget.width(), widget.height(), widget.fontMetrics().horizontalAdvance
    match widget:
        case StatusLabel():
            return advance(flat(widget.text())) <= width - 16
        case QLabel() if widget.wordWrap():
            return widget.minimumSizeHint().width() <= width and widget.heightForWidth(width) <= height
        case QLabel():
            is_elided = widget.text().endswith("…")
            lines = widget.fontMetrics().height()
            return not is_elided and widget.sizeHint().width() <= width and lines <= height
        case QAbstractButton():
            is_icon = getattr(widget, "toolButtonStyle", None) and not getattr(widget, "has_words", True)
            return is_icon or (widget.sizeHint().width() <= width and widget.sizeHint().height() <= height)
        case Choice():
            room, needed = widget.text_boxes()
            return needed.width() <= room.width() and needed.height() <= room.height()
        case QComboBox():
            option = QStyleOptionComboBox()
            widget.initStyleOption(option)
            parts = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
            room = widget.style().subControlRect(*parts, widget).width() - 2
            return advance(option.currentText or widget.placeholderText()) <= room
        case QLineEdit():
            return advance(widget.text() or widget.placeholderText()) <= width - 8
        case QTabBar():
            tabs = [i for i in range(widget.count()) if widget.isTabVisible(i)]
            is_whole = widget.elideMode() == Qt.TextElideMode.ElideNone
            return is_whole and all(widget.tabRect(i).right() <= width for i in tabs)
        case QMenuBar():
            return widget.sizeHint().width() <= width
        case QTextBrowser():
            return widget.horizontalScrollBar().maximum() == 0
        case Equations():
            return all(widget.rect().contains(box.toRect()) for _, box in widget.placed())
        case Keys():
            return all(widget.rect().contains(box) for box in widget.boxes())


def ancestors(widget):
    while widget := widget.parentWidget():
        yield widget


def is_cut_off(widget):
    box = widget.geometry()
    for parent in ancestors(widget):
        if isinstance(parent.parent(), QScrollArea):  # its viewport
            box = QRect(box.left(), 0, box.width(), 1)
        if not parent.rect().contains(box):
            return True
        box.translate(parent.pos())
    return False


def seen(widget):
    """Return the part of the window in which a widget shows."""
    box = QRect(widget.mapTo(widget.window(), QPoint()), widget.size())
    for parent in ancestors(widget):
        box &= QRect(parent.mapTo(widget.window(), QPoint()), parent.size())
    return box
