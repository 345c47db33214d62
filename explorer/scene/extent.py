"""How much room some numbers need, and how few points will do to show them."""

import numpy as np

from explorer.models.numbers import Array, Range, Window
from explorer.scene.scene import padded


def span(numbers: Array, usual: Range = (-1.0, 1.0)) -> Range:
    """Return a range that holds some numbers with room to spare."""
    finite = numbers[np.abs(numbers) < 1e100]
    if not len(finite):
        return usual
    low, high = float(finite.min()), float(finite.max())
    if high - low <= 1e-7 * max(abs(low), abs(high), 1e-90):
        room = 0.1 * abs(high) if abs(high) > 1e-90 else (usual[1] - usual[0]) / 10
        return low - room, high + room
    return padded(((low, high),), 0.06)[0]


def distinct(points: Array, window: Window, cells: tuple[int, int] = (1600, 900)) -> Array:
    """Thin a planar cloud to one point in each cell of a lattice finer than the screen."""
    if len(points) < 50_000:
        return points
    low, high = np.array(window).T
    seen = np.zeros(cells, dtype=bool)
    for part in np.array_split(points, len(points) // 50_000):  # in pieces, to let other threads run
        with np.errstate(all="ignore"):
            where = (part - low) * (cells / (high - low))
        seen[tuple(where[((where >= 0) & (where < cells)).all(axis=1)].astype(np.intp).T)] = True
    return np.asarray(low + (np.argwhere(seen) + 0.5) * ((high - low) / cells))
