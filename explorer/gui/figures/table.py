"""An analysis's table of numbers, set between rules as in a book."""

from math import isnan

import numpy as np
from PySide6.QtCore import QRectF

from explorer.gui.figures.typography import LINE, Canvas, width_of
from explorer.models.numbers import brief
from explorer.pictures.analyses.picture import Table

_GAP, _PADDING = 14, 3  # between columns, and beside a rule
_FEW_COLUMNS = 5  # with more, the last word of a title has a line of its own
_MEASURED_ROWS = 40


def _heads(table: Table) -> list[list[str]]:
    return [title.rsplit(" ", 1) if len(table.head) > _FEW_COLUMNS else [title] for title in table.head]


def _cells(table: Table, row: int) -> list[str]:
    pairs = zip(table.rows[row].tolist(), table.digits, strict=True)
    return ["" if isnan(x) else brief(x, digits) for x, digits in pairs]


def _widths(table: Table, rows: list[list[str]]) -> list[float]:
    return [
        _GAP + max(map(width_of, [*head, *(row[i] for row in rows)])) for i, head in enumerate(_heads(table))
    ]


def table_size(table: Table) -> tuple[float, float]:
    """Return the width that a table needs, and the height of all its rows."""
    rows = np.linspace(0, len(table.rows) - 1, min(len(table.rows), _MEASURED_ROWS)).astype(int).tolist()
    return sum(_widths(table, [_cells(table, row) for row in rows])), (len(table.rows) + 2) * LINE


def paint_table(canvas: Canvas, table: Table, box: QRectF) -> None:
    """Paint all the rows, or else the first ones and the last. A table that is too wide shrinks."""
    heads, count = _heads(table), len(table.rows)
    scale, top = min(1, box.width() / table_size(table)[0]), max(map(len, heads)) * LINE + 2 * _PADDING
    width, room = box.width() / scale, int((box.height() / scale - top - 2 * _PADDING) // LINE)
    first = count if count <= room else max(room - 3, 0)
    rows = [_cells(table, row) for row in range(first)]
    rows += [["⋮"] * len(heads), _cells(table, count - 1)] if first < count else []
    widths = _widths(table, rows)
    rights = (np.cumsum(widths) * width / sum(widths) - _GAP / 2).tolist()
    with canvas.at(box.x(), box.y()):
        canvas.painter.scale(scale, scale)
        for column, right in enumerate(rights):
            for i, line in enumerate(reversed(heads[column])):
                canvas.write(right, top - _PADDING - (i + 0.5) * LINE, line, 1)
            for i, row in enumerate(rows):
                canvas.write(right, top + _PADDING + (i + 0.5) * LINE, row[column], 1)
        bottom = top + 2 * _PADDING + len(rows) * LINE
        for y in (0, top, bottom):
            canvas.rule(0, y, width, y)
        if first < count:
            canvas.write(width, bottom + LINE / 2, f"{first + 1} of {count:,} rows are shown.", 1, 0.9)
