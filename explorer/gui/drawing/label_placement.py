"""Places a label beside its point: inside the plot, and clear of the labels already painted."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from PySide6.QtCore import QRectF, QSize

from explorer.models.numbers import Array

# In pixels: the padding on each side of the text, and the gap between the box and its point.
_PADDING, _GAP = 3, 5
# A box that the plot's edge pushes this many pixels or more would cover its own point.
_MAX_PUSH = 6


def place_label(
    pixel: Array, side: tuple[int, int], text: QSize, plot: tuple[float, float], taken: Sequence[QRectF]
) -> QRectF:
    """Return the box for a text of some size that labels a pixel, in a plot of some width and height.

    The `side` asked for is tried first, then the other three, and then all four a line higher and lower.
    If none is free, the last is used.
    """
    half = np.array([text.width() + 2 * _PADDING, text.height()]) / 2
    for line, flip in product((0, -1, 1), ((1, -1), (-1, -1), (1, 1), (-1, 1))):
        wanted = pixel + np.multiply(side, flip) * (half + _GAP) + (0, line * text.height())
        centre = np.clip(wanted, half, np.maximum(plot - half, half))
        box = QRectF(*(centre - half).tolist(), *(2 * half).tolist())
        is_beside = (np.abs(centre - wanted)[np.array(side) != 0] < _MAX_PUSH).all()
        if is_beside and not any(box.intersects(other) for other in taken):
            break
    return box
