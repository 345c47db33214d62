"""How much of a picture's curves and dots lies in any rectangle of it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from explorer.engine.polylines.lines import Lines
from explorer.models.numbers import Array
from explorer.pictures import pixel_geometry
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Area, Curves, Dots, Label, Mark, Raster

_CELL = 2  # pixels
_MAX_POINTS = 150_000  # that stand for one mark
_STRIDES = (1, 7, 13, 29, 61, 127, 251)  # primes, so that no branch of a cycle is passed over
_AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
_DOT_WEIGHT = 8.0  # of a marker against a curve, since a label can hide the whole of one


def curve_pixels(lines: Sequence[Array], frame: Frame, spacing: float, most: int = _MAX_POINTS) -> Array:
    """Return evenly spaced pixels on the visible parts of some lines."""
    if not len(lines):
        return np.empty((0, 2))
    points, starts = pixel_geometry.joined(Lines.of(lines), np.arange(len(lines)))
    if not points.size:
        return np.empty((0, 2))
    pixels, _ = pixel_geometry.line_pixels(points, starts, frame)
    return pixel_geometry.points_along(pixels, frame.size, spacing, most)


class InkMap:
    """A summed-area table, made when it is first asked. A field's arrows give way, and are not in it."""

    def __init__(self, marks: Sequence[Mark], frame: Frame, scale: float) -> None:
        self._marks, self._frame, self._scale = marks, frame, scale
        self.is_textured = any(isinstance(m, Raster) or (isinstance(m, Area) and m.hatched) for m in marks)

    def _weighted(self) -> Iterator[tuple[Array, float]]:
        for mark in self._marks:
            if isinstance(mark, Curves) and mark.ink != "paper":
                yield curve_pixels(mark.lines, self._frame, _CELL), mark.opacity
            elif isinstance(mark, Dots) and len(mark.points):
                count = len(mark.points) * (1 if mark.shape == "speck" else len(_AROUND))
                stride = next((n for n in _STRIDES if count <= n * _MAX_POINTS), _STRIDES[-1])
                pixels = self._frame.pixels(mark.points[::stride])
                if mark.shape == "speck":
                    yield pixels, 1.0
                else:
                    yield (
                        (pixels[:, None] + _AROUND * mark.size * self._scale / 2).reshape(-1, 2),
                        _DOT_WEIGHT,
                    )

    @cached_property
    def _sums(self) -> Array:
        columns, rows = (int(side / _CELL) + 2 for side in self._frame.size)
        cells = np.zeros((rows, columns))
        for pixels, weight in self._weighted():
            x, y = (pixels[self._frame.sees(pixels)] / _CELL).astype(np.intp).T + 1
            cells[y, x] = np.maximum(cells[y, x], round(8 * weight) / 8)  # eighths add up exactly
        return cells.cumsum(axis=0).cumsum(axis=1)

    def within(self, centres: Array, half: Array) -> Array:
        """Return the ink in rectangles, in pixels of an opaque curve."""
        sums = self._sums
        last = np.array(sums.shape[::-1]) - 1
        left, top = np.clip(np.floor((centres - half) / _CELL), 0, last).astype(np.intp).T
        right, bottom = np.clip(np.ceil((centres + half) / _CELL), 0, last).astype(np.intp).T
        return np.asarray(
            _CELL * (sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left])
        )

    def of_own_line(self, label: Label, centres: Array, half: Array) -> Array:
        """Return at least as much of the ink in rectangles as belongs to the curves that a label names."""
        own = (m.opacity for m in self._marks if isinstance(m, Curves) and m.ink == label.ink)
        pixels = curve_pixels(label.along, self._frame, _CELL)
        across, up = (np.abs(centres[:, i, None] - pixels[:, i]) < half[i] + _CELL for i in (0, 1))
        return np.asarray(_CELL * (next(own, 1.0) + 1 / 16) * (across & up).sum(axis=1))
