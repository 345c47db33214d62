"""Qt's painter, and arrays of pixels handed to it without a Python object for each point."""

import ctypes
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from PySide6.QtCore import QByteArray, QDataStream
from PySide6.QtGui import QPainter, QPainterPath
from PySide6.QtWidgets import QWidget
from shiboken6 import wrapInstance

from explorer.models.numbers import Array

# How QDataStream holds an element of a QPainterPath. Its kind is 0 for a move, and 1 for a line.
_ELEMENT = np.dtype([("kind", ">i4"), ("point", ">f8", 2)])
_TAIL = bytes(8)  # where the last subpath starts, which matters only to one who adds to it; the even-odd rule


@contextmanager
def painting(widget: QWidget) -> Iterator[QPainter]:
    """Paint a widget, and log any error. One that left a paint event would crash PySide at the next."""
    with QPainter(widget) as painter:
        try:
            yield painter
        except Exception:
            logging.getLogger(__name__).exception("Painting failed")


def paths(pixels: Array, bounds: Sequence[int]) -> Iterator[QPainterPath]:
    """Make a path of the rows between each two bounds, with a gap wherever a point is not a number.

    Each part but the last must end with such a gap.
    """
    (rows,) = np.isfinite(pixels[:, 0] + pixels[:, 1]).nonzero()
    elements = np.zeros(len(rows), _ELEMENT)
    elements["point"], elements["kind"][1:] = pixels.take(rows, axis=0), rows[1:] == rows[:-1] + 1
    for first, last in pairwise(rows.searchsorted(bounds).tolist()):
        path = QPainterPath()
        if first < last:
            data = QByteArray((last - first).to_bytes(4) + elements[first:last].tobytes() + _TAIL)
            QDataStream(data) >> path
        yield path


def runs(rows: Array, kind: type, bounds: Sequence[int]) -> Iterator[tuple[Any, int]]:
    """Yield the arguments with which QPainter draws the rows between each two bounds, as objects of a kind.

    The rows hold the objects' numbers, and are C-contiguous. An argument is valid only while they live.
    """
    address, size = (
        ctypes.addressof(ctypes.c_char.from_buffer(rows.data)) if len(rows) else 0,
        rows.shape[1] * rows.itemsize,
    )
    for first, last in pairwise(bounds):
        yield (wrapInstance(address + first * size, kind) if first < last else None), last - first
