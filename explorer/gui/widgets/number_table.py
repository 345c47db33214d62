"""A table of numbers that can be selected and copied."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from explorer.gui.drawing.subscripts import flat
from explorer.models.numbers import brief
from explorer.pictures.analyses.picture import Table

_Index = QModelIndex | QPersistentModelIndex
_ALIGNMENT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_COPIED_DIGITS = 15  # all that a spreadsheet keeps
_MEASURED_ROWS = 40
_FEW_COLUMNS, _SMALL = 5, 0.86  # more columns are set at this share of the font's size
_PADDING = 10  # pixels


class _Numbers(QAbstractTableModel):
    """Formats only the cells that are on show."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = Table((), np.empty((0, 0)), ())

    def text(self, row: int, column: int) -> str:
        number = self.table.rows[row, column]
        return "" if math.isnan(number) else brief(number, self.table.digits[column])

    def font(self) -> QFont:
        font = QApplication.font()
        if len(self.table.head) > _FEW_COLUMNS:
            font.setPointSizeF(_SMALL * font.pointSizeF())
        return font

    def title(self, column: int) -> str:
        """Return a column's title. In a table of many columns its last word has a line of its own."""
        title = flat(self.table.head[column])
        return "\n".join(title.rsplit(" ", 1)) if len(self.table.head) > _FEW_COLUMNS else title

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.table.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.table.head)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Qt.ItemDataRole.FontRole:
            return self.font()
        return _ALIGNMENT if role == Qt.ItemDataRole.TextAlignmentRole else None

    def headerData(self, section: int, side: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.FontRole:
            return self.font()
        is_title = role == Qt.ItemDataRole.DisplayRole and side == Qt.Orientation.Horizontal
        return self.title(section) if is_title else None


class NumberTable(QTableView):
    """It asks for the size of its columns and rows, and shares any more width among the columns."""

    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self._numbers = _Numbers(self)
        self.setModel(self._numbers)
        self.setAccessibleName("Table")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setDefaultAlignment(_ALIGNMENT)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().hide()
        self._needed: list[int] = []  # each column's width

    def show_table(self, table: Table) -> None:
        numbers = self._numbers
        is_alike = table.head == numbers.table.head
        numbers.beginResetModel()
        numbers.table = table
        numbers.endResetModel()
        metrics = QFontMetrics(numbers.font())
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 3)
        rows = np.linspace(0, len(table.rows) - 1, _MEASURED_ROWS).astype(int).tolist()
        before, self._needed = self._needed if is_alike else [0] * len(table.head), []
        for column, least in enumerate(before):  # columns only grow, or they would shake during a drag
            texts = {*numbers.title(column).split("\n"), *(numbers.text(row, column) for row in rows)}
            self._needed.append(max(max(map(metrics.horizontalAdvance, texts)) + _PADDING, least))
        self._share_width()
        self.updateGeometry()

    def _share_width(self) -> None:
        spare = max(self.width() - self.sizeHint().width(), 0) // max(len(self._needed), 1)
        for column, needed in enumerate(self._needed):
            self.setColumnWidth(column, needed + spare)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()
        super().resizeEvent(event)

    def sizeHint(self) -> QSize:
        edges = self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()
        rows = self._numbers.rowCount() * self.verticalHeader().defaultSectionSize()
        return QSize(sum(self._needed) + edges, self.horizontalHeader().sizeHint().height() + rows + edges)

    def copy(self, whole: bool = True) -> None:
        """Put the table, or its selected rows, on the clipboard as a spreadsheet reads it."""
        table = self._numbers.table
        chosen = [] if whole else sorted(index.row() for index in self.selectionModel().selectedRows())
        rows = (table.rows[chosen] if chosen else table.rows).tolist()
        cells = [[f"{x:.{_COPIED_DIGITS}g}" if math.isfinite(x) else "" for x in row] for row in rows]
        QApplication.clipboard().setText("".join("\t".join(row) + "\n" for row in [table.head, *cells]))

    def event(self, event: Any) -> bool:
        """Claim the key for Copy, which the window would otherwise take for its figure."""
        if isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Copy):
            if event.type() == QKeyEvent.Type.KeyPress:
                self.copy(whole=False)
            event.accept()
            return True
        return super().event(event)
