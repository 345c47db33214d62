"""The cells of an image in an order that goes from coarse to fine."""

import math
from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import DTypeLike

from explorer.models.numbers import Array, Integers

_COARSEST = 256  # cells, at most
_BAND = 250_000  # cells that are painted at once, if the coarsest stride allows so few


class Lattice:
    """Cells are numbered row by row. Each pass halves the stride between those that are computed."""

    def __init__(self, columns: int, rows: int, block: int) -> None:
        self.shape = rows, columns
        self.done = np.zeros(rows * columns, dtype=bool)
        self._block = block
        self._strides = [1]
        while math.prod(-(-side // self._strides[0]) for side in self.shape) > min(block, _COARSEST):
            self._strides.insert(0, 2 * self._strides[0])

    def blocks(self) -> Iterator[Integers]:
        """Yield every cell once, in blocks of at most the size given."""
        for stride in self._strides:
            for cells in self._pass(stride):
                for start in range(0, len(cells), self._block):
                    yield cells[start : start + self._block]

    def _pass(self, stride: int) -> Iterator[Integers]:
        """Yield the cells of a pass a few blocks at a time, as a large image has millions."""
        rows, columns = self.shape
        across, coarsest = np.arange(0, columns, stride), stride == self._strides[0]
        # The pattern repeats every two rows. The pass before did every other cell of the first.
        pattern = np.concatenate([across if coarsest else across[1::2], across + stride * columns])
        tops = np.arange(0, rows, 2 * stride) * columns
        height = max(1, 8 * self._block // len(pattern))
        for first in range(0, len(tops), height):
            cells = (tops[first : first + height, None] + pattern).ravel()
            yield cells[: cells.searchsorted(rows * columns)]

    def blank(self, value: float, kind: DTypeLike) -> Array:
        """Return an array of values by cell. Only the coarsest are set: no other is shown until done."""
        values = np.empty(self.shape, kind)
        values[:: self._strides[0], :: self._strides[0]] = value
        return values.ravel()

    def uniform(self, value: float, kind: DTypeLike) -> Array:
        """Return a read-only image of one value, which takes no memory."""
        return np.broadcast_to(np.array(value, kind), self.shape)

    def fill_image(self, values: Array) -> Generator[None, None, Array]:
        """Return an image of values by cell, in which a cell not yet done copies a coarser neighbour.

        It is a new array until all are done. Yields between bands of a large image.
        """
        values, done = values.reshape(self.shape), self.done.reshape(self.shape)
        if done.all():
            return values
        image, coarsest = np.empty_like(values), self._strides[0]
        height = coarsest * max(1, _BAND // (coarsest * self.shape[1]))
        for top in range(0, len(image), height):
            if top:
                yield
            band = slice(top, top + height)
            _paint(values[band], done[band], coarsest, image[band])
        return image


def _paint(values: Array, done: Array, coarsest: int, image: Array) -> None:
    whole = done.all(axis=1)
    top = len(image) if coarsest == 1 or whole.all() else whole.argmin() // coarsest * coarsest
    image[:top] = values[:top]
    if top == len(image):
        return
    values, done, image = values[top:], done[top:], image[top:]
    known = np.ascontiguousarray(done[::2, ::2])
    coarse = np.empty(known.shape, image.dtype)
    _paint(values[::2, ::2], known, coarsest // 2, coarse)
    image[::2, ::2], image[::2, 1::2] = coarse, coarse[:, : image.shape[1] // 2]
    image[1::2] = image[:-1:2]
    if np.count_nonzero(done) > np.count_nonzero(known):
        # Copying under a mask is slow, so it stops where this pass has.
        finer = [np.flatnonzero(cells.any(axis=1)) for cells in (done[1::2], done[::2, 1::2])]
        end = 2 * np.concatenate(finer).max() + 2
        np.copyto(image[:end], values[:end], where=done[:end])
