"""The list of orbits, each with how it ends."""

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QFrame, QListWidget

from explorer.gui.document import Document
from explorer.gui.drawing.subscripts import flat
from explorer.gui.drawing.theme import colour
from explorer.gui.widgets.text import tip


class OrbitList(QListWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._numbers: list[int] = []
        self._texts: list[str] = []
        self._inks: list[str] = []
        self.setAccessibleName("Orbits")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUniformItemSizes(True)
        self.setSpacing(1)
        self.setIconSize(QSize(10, 10))
        self.setViewportMargins(6, 4, 0, 0)
        self.itemSelectionChanged.connect(self._choose)
        for signal in (document.cleared, document.drawn, document.selected):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        portrait, selection = self._document.portrait, self._document.selection
        seeds, fates = (portrait.orbits.seeds, portrait.orbits.fates) if portrait else ([], [])
        self._numbers = portrait.orbits.numbers if portrait else []
        texts = [
            f"{seed.number}  {seed.style.name}{': ' * bool(seed.style.name)}{fate.sentence}"
            for seed, fate in zip(seeds, fates, strict=True)
        ]
        inks = (
            [portrait.orbits.inks.names[i] for i in portrait.orbits.inks.which.tolist()] if portrait else []
        )
        with QSignalBlocker(self):
            while self.count() > len(seeds):
                self.takeItem(self.count() - 1)
            self.addItems([""] * (len(seeds) - self.count()))
            for row, (text, ink) in enumerate(zip(texts, inks, strict=True)):
                is_new = row >= len(self._texts)
                if is_new or text != self._texts[row]:
                    self.item(row).setText(flat(text))
                if is_new or ink != self._inks[row]:
                    self.item(row).setData(Qt.ItemDataRole.DecorationRole, colour(ink))
            self._texts, self._inks = texts, inks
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
            item.setToolTip(
                tip(f"{item.text()}. Double-click to type its start, or right-click for its colour and name.")
            )
        return super().viewportEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self.count():
            with QSignalBlocker(self):
                self.clear()
            self._texts = []
            self._refresh()
