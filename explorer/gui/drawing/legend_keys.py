"""Paints a legend's keys, each a sample of a mark and its label, for the screen and for export."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from explorer.gui.drawing.painter import Painter
from explorer.gui.drawing.subscripts import draw_text
from explorer.gui.drawing.theme import colour, is_dark
from explorer.pictures.extent import rectangle
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Area, Arrows, Curves, Dots, Mark

_UNIT = ((0.0, 1.0), (0.0, 1.0))
PADDING, _GAP = 7, 4

Key = tuple[Mark, str]


def paint_key(painter: QPainter, mark: Mark, box: QRectF) -> None:
    """Paint a sample of a mark."""
    middle = np.array([[0.5, 0.5]])
    match mark:
        case Curves():
            mark = replace(mark, lines=[np.array([[0, 0.5], [1, 0.5]])], arrows=0)
        case Area():
            mark = replace(mark, rings=[rectangle(((0, 1), (0.22, 0.78)))], opacity=min(1, 2 * mark.opacity))
        case Dots():
            mark = replace(mark, points=middle, size=min(mark.size, 10))
        case Arrows():
            mark = replace(mark, points=middle, directions=np.array([[1, 0.5]]), ink="faint", spacing=(9, 9))
    marks: list[Mark] = [mark]
    if isinstance(mark, Area) and mark.ink == "paper":  # which shows only by its outline
        ring = rectangle(((0.04, 0.96), (0.22, 0.78)))
        marks.append(Curves([np.vstack([ring, ring[:1]])], "faint", 1))
    painter.save()
    painter.translate(box.topLeft())
    Painter(painter, Frame.of(_UNIT, (box.width(), box.height())), is_dark()).paint(marks)
    painter.restore()


def _key_width(mark: Mark) -> int:
    return 22 if isinstance(mark, Curves) or (isinstance(mark, Area) and mark.hatched) else 13


def _advance(metrics: QFontMetrics, text: str) -> int:
    return metrics.horizontalAdvance(text) + PADDING if text else 0


def keys_width(metrics: QFontMetrics, keys: Sequence[Key]) -> int:
    return PADDING + sum(_key_width(mark) + _GAP + _advance(metrics, text) for mark, text in keys)


def paint_keys(painter: QPainter, keys: Sequence[Key], box: QRect) -> None:
    x = box.left() + PADDING
    for mark, text in keys:
        paint_key(painter, mark, QRectF(x, box.top(), _key_width(mark), box.height()))
        x += _key_width(mark) + _GAP
        painter.setPen(colour("text"))
        draw_text(
            painter, QRectF(x, box.top(), box.width(), box.height()), Qt.AlignmentFlag.AlignVCenter, text
        )
        x += _advance(painter.fontMetrics(), text)


def _lines(metrics: QFontMetrics, key: Key, width: int) -> list[str]:
    """Break a key's label between words, so that the key is no wider than `width`."""
    mark, text = key
    first, *words = text.split(" ")
    lines = [first]
    for word in words:
        if keys_width(metrics, [(mark, longer := f"{lines[-1]} {word}")]) <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


def key_boxes(metrics: QFontMetrics, keys: Sequence[Key], width: int) -> list[QRect]:
    """Place keys in rows, as words wrap."""
    boxes, x, y, bottom = [], 0, 0, 0
    for key in keys:
        lines = _lines(metrics, key, width)
        needed = max(keys_width(metrics, [(key[0], line)]) for line in lines)
        if x and x + needed > width:
            x, y = 0, bottom + _GAP
        boxes.append(QRect(x, y, needed, len(lines) * metrics.height()))
        x, bottom = x + needed + _GAP, max(bottom, boxes[-1].bottom() + 1)
    return boxes


def paint_wrapped_key(painter: QPainter, key: Key, box: QRect) -> None:
    """Paint a key in its box from `key_boxes`."""
    metrics, mark = painter.fontMetrics(), key[0]
    row = QRectF(box.left(), box.top(), _key_width(mark), metrics.height())
    paint_key(painter, mark, row)
    row.setRect(row.right() + _GAP, row.top(), box.width(), row.height())
    painter.setPen(colour("text"))
    for line in _lines(metrics, key, box.width()):
        draw_text(painter, row, Qt.AlignmentFlag.AlignVCenter, line)
        row.translate(0, metrics.height())
