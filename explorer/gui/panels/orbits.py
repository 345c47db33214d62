"""The list of orbits, each with how it ends."""

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QFrame, QListWidget

from explorer.gui.document import Document
from explorer.gui.drawing.theme import colour
from explorer.gui.widgets.text import tip


class OrbitList(QListWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._numbers: list[int] = []
        self._texts: list[str] = []
        self.setAccessibleName("Orbits")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUniformItemSizes(True)
        self.setSpacing(1)
        self.setIconSize(QSize(10, 10))
        self.setViewportMargins(6, 4, 0, 0)
        self.itemSelectionChanged.connect(self._choose)
        for signal in (document.changed, document.drawn, document.selected):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        portrait, selection = self._document.portrait, self._document.selection
        orbits = portrait.orbits if portrait else ()
        self._numbers = [orbit.seed.number for orbit in orbits]
        before, self._texts = self._texts, [f"{orbit.seed.number}  {orbit.fate.sentence}" for orbit in orbits]
        with QSignalBlocker(self):
            while self.count() > len(orbits):
                self.takeItem(self.count() - 1)
            self.addItems([""] * (len(orbits) - self.count()))
            for row, (orbit, text) in enumerate(zip(orbits, self._texts, strict=True)):
                old = before[row] if row < len(before) else ""
                if text != old:
                    self.item(row).setText(text)
                if not old.startswith(f"{orbit.seed.number} "):
                    self.item(row).setData(Qt.ItemDataRole.DecorationRole, colour(orbit.seed.ink))
            row = (
                self._numbers.index(selection)
                if isinstance(selection, int) and selection in self._numbers
                else -1
            )
            if row != self.currentRow() or len(self.selectedItems()) != (row >= 0):
                self.clearSelection()
                self.setCurrentRow(row)

    def _choose(self) -> None:
        chosen = self.selectedItems()
        self._document.select(self._numbers[self.row(chosen[0])] if chosen else None)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (item := self.itemAt(event.pos())):
            item.setToolTip(tip(f"{item.text()}. Double-click to type its start."))
        return super().viewportEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self.count():
            with QSignalBlocker(self):
                self.clear()
            self._texts = []
            self._refresh()
