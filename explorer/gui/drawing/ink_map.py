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
_MAX_CELLS = 500  # along a side of an image, that are searched for edges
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

    def _edges(self) -> Iterator[tuple[Array, float]]:
        """Yield the pixels at which an image changes its colour."""
        for mark in self._marks:
            if isinstance(mark, Raster):
                stride = 1 + max(mark.cells.shape) // _MAX_CELLS
                cells = mark.cells[::stride, ::stride]
                corner = cells[:-1, :-1]
                places = np.argwhere((corner != cells[1:, :-1]) | (corner != cells[:-1, 1:]))[:, ::-1] + 1
                low, high = np.transpose(mark.window)
                points = np.tile(self._frame.low, (len(places), 1))
                points[:, list(mark.axes)] = low + (high - low) * places / cells.shape[::-1]
                yield self._frame.pixels(points), 1.0

    def _table(self, weighted: Iterator[tuple[Array, float]]) -> Array:
        columns, rows = (int(side / _CELL) + 2 for side in self._frame.size)
        cells = np.zeros((rows, columns))
        for pixels, weight in weighted:
            x, y = (pixels[self._frame.sees(pixels)] / _CELL).astype(np.intp).T + 1
            cells[y, x] = np.maximum(cells[y, x], round(8 * weight) / 8)  # eighths add up exactly
        return cells.cumsum(axis=0).cumsum(axis=1)

    @cached_property
    def _ink(self) -> Array:
        return self._table(self._weighted())

    @cached_property
    def _detail(self) -> Array:
        return self._table(self._edges())

    def within(self, centres: Array, half: Array) -> Array:
        """Return the ink in rectangles, in pixels of an opaque curve."""
        return _summed(self._ink, centres, half)

    def detail_within(self, centres: Array, half: Array) -> Array | float:
        """Return the pixels of edge between an image's colours in rectangles."""
        return _summed(self._detail, centres, half) if self.is_textured else 0.0

    def of_own_line(self, label: Label, centres: Array, half: Array) -> Array:
        """Return at least as much of the ink in rectangles as belongs to the curves that a label names."""
        own = (m.opacity for m in self._marks if isinstance(m, Curves) and m.ink == label.ink)
        pixels = curve_pixels(label.along, self._frame, _CELL)
        across, up = (np.abs(centres[:, i, None] - pixels[:, i]) < half[i] + _CELL for i in (0, 1))
        return np.asarray(_CELL * (next(own, 1.0) + 1 / 16) * (across & up).sum(axis=1))


def _summed(sums: Array, centres: Array, half: Array) -> Array:
    last = np.array(sums.shape[::-1]) - 1
    left, top = np.clip(np.floor((centres - half) / _CELL), 0, last).astype(np.intp).T
    right, bottom = np.clip(np.ceil((centres + half) / _CELL), 0, last).astype(np.intp).T
    return np.asarray(_CELL * (sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]))
