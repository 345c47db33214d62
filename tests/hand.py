"""Drives a window as a user would: every event enters through the window system."""

import os
import time

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QLineEdit,
    QScrollArea,
    QWidget,
)

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
NESTING = 12  # more layouts than enclose any widget


class Hand:
    """A simulated mouse and keyboard. Most methods return once the window has finished computing."""

    def __init__(self, window):
        self.window = window
        self.document = window.document

    @property
    def scene(self):
        return self.document.scene

    @property
    def plane(self):
        return self.window.plane_area.planes[0]

    @property
    def message(self):
        banner = self.window.plane_area.message
        return banner.words.text() if banner.isVisible() else ""

    @property
    def dialog(self):
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()][-1]

    def wait(self, condition):
        deadline = time.monotonic() + float(os.environ.get("PATIENCE", 300))  # only so that a hang ends
        while QApplication.processEvents() or not condition():
            assert time.monotonic() < deadline, "the window never came to rest"
            time.sleep(0.002)

    def settle(self):
        for _ in range(2):
            self.wait(lambda: not self.window.is_busy)
        # A new size reaches one enclosing layout at each turn, and a click must not aim at an old place.
        for _ in range(NESTING):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

    def reach(self, widget):
        """Bring a widget into view: open the legend's overflow, turn to its tab, or scroll to it."""
        legend, inspector = self.window.plane_area.legend, self.window.inspector
        if widget.parent() is legend.overflow and not widget.isVisible():
            self.click(legend.more)
        for index in range(inspector.count()):
            page = inspector.widget(index)
            if (page is widget or page.isAncestorOf(widget)) and not page.isVisible():
                self.click(inspector.tabBar(), inspector.tabBar().tabRect(index).center())
        parent = widget.parentWidget()
        while parent:
            if isinstance(parent, QScrollArea) and parent.widget() and parent.widget().isAncestorOf(widget):
                parent.ensureWidgetVisible(widget, 0, 0)
            parent = parent.parentWidget()
        return widget

    def _place(self, widget, where):
        """`where` is a point in a plot's data, a QPoint in the widget, or None for its middle."""
        self.reach(widget)
        if where is None:
            where = widget.rect().center()
        elif not isinstance(where, QPoint):
            where = widget.position(where)
        assert widget.isVisible() and widget.rect().contains(where)
        return widget.window().windowHandle(), widget.mapTo(widget.window(), where)

    def point(self, widget, where=None):
        QTest.mouseMove(*self._place(widget, where))

    def press(self, widget, where=None, modifier=PLAIN):
        handle, position = self._place(widget, where)
        QTest.mouseMove(handle, position)
        QTest.mousePress(handle, LEFT, modifier, position)

    def release(self, widget, where=None):
        handle, position = self._place(widget, where)
        QTest.mouseRelease(handle, LEFT, PLAIN, position)
        self.settle()

    def click(self, widget, where=None):
        handle, position = self._place(widget, where)
        QTest.mouseMove(handle, position)
        QTest.mouseClick(handle, LEFT, PLAIN, position)
        if (overflow := self.window.plane_area.legend.overflow).windowHandle() is handle:
            QTest.keyClick(overflow, Qt.Key.Key_Escape)
        self.settle()

    def drag(self, widget, start, end, modifier=PLAIN):
        start, end = (p if isinstance(p, QPoint) else widget.position(p) for p in (start, end))
        self.press(widget, start, modifier)
        for step in range(1, 6):
            self.point(widget, start + (end - start) * (step / 5))
        self.release(widget, end)

    def wheel(self, widget, where, notches):
        handle, position = self._place(widget, where)
        QTest.wheelEvent(handle, QPointF(position), QPoint(0, 120 * notches))
        self.settle()

    def keys(self, sequence):
        focused = QApplication.activeModalWidget() or self.window
        focused.activateWindow()
        self.wait(focused.isActiveWindow)
        QTest.keySequence(focused.windowHandle(), QKeySequence(sequence))
        self.settle()

    def type(self, entry: QWidget, text, then="Return"):
        self.click(entry)
        self.keys("Ctrl+A")
        self.keys("Delete")
        QTest.keyClicks(entry, text)
        if then:
            self.keys(then)

    def choose(self, box, text):
        self.click(box)
        view = box.view()
        self.wait(view.isVisible)
        view.setCurrentIndex(box.model().index(box.findText(text), 0))
        QTest.keyClick(view, Qt.Key.Key_Return)
        self.settle()

    def answer(self, text):
        """Press a button of the dialog in front."""
        self.click(
            next(b for b in self.dialog.findChildren(QAbstractButton) if b.text().replace("&", "") == text)
        )

    def name_file(self, path):
        self.type(self.dialog.findChild(QLineEdit, "fileNameEdit"), str(path), then=None)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        self.settle()

    def menu(self, id):
        """Choose a command that has no shortcut."""
        self.window.menus.actions[id].trigger()
        self.settle()

    def write(self, editor, text):
        self.click(editor.viewport())
        self.keys("Ctrl+A")
        for number, line in enumerate(text.split("\n")):
            if number:
                QTest.keyClick(editor, Qt.Key.Key_Return)
            QTest.keyClicks(editor, line)
        self.settle()

    def picture(self, widget):
        """Return a widget's pixels."""
        return widget.grab().toImage()
