"""The cells of an image in an order that goes from coarse to fine."""

import math
from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import DTypeLike

from explorer.engine.lanes import Integers
from explorer.models.numbers import Array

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
        rows, columns = self.shape
        for stride in self._strides:
            across, down = -(-columns // stride), -(-rows // stride)
            # The cells of a pass are made a few blocks at a time, as a large image has millions.
            for first in range(0, across * down, 8 * self._block):
                row, column = np.divmod(np.arange(first, min(first + 8 * self._block, across * down)), across)
                cells = (row * columns + column) * stride
                if stride != self._strides[0]:
                    cells = cells[(row | column) & 1 == 1]
                for start in range(0, len(cells), self._block):
                    yield cells[start : start + self._block]

    def blank(self, value: float, kind: DTypeLike) -> Array:
        """Return room for values by cell. Only the coarsest are set: no other is shown before it is done."""
        values = np.empty(self.shape, kind)
        values[:: self._strides[0], :: self._strides[0]] = value
        return values.ravel()

    def painting(self, values: Array) -> Generator[None, None, Array]:
        """Return a new image of values by cell, in which a cell not yet done copies a coarser neighbour.

        Yields between bands of a large image.
        """
        values, done = values.reshape(self.shape), self.done.reshape(self.shape)
        image, coarsest = np.empty_like(values), self._strides[0]
        height = coarsest * max(1, _BAND // (coarsest * self.shape[1]))
        for top in range(0, len(image), height):
            if top:
                yield
            band = slice(top, top + height)
            _paint(values[band], done[band], coarsest, image[band])
        return image


def _paint(values: Array, done: Array, coarsest: int, image: Array) -> None:
    count = np.count_nonzero(done)
    if coarsest == 1 or count == done.size:
        image[:] = values
        return
    known = np.ascontiguousarray(done[::2, ::2])
    coarse = np.empty(known.shape, image.dtype)
    _paint(values[::2, ::2], known, coarsest // 2, coarse)
    image[::2, ::2], image[::2, 1::2] = coarse, coarse[:, : image.shape[1] // 2]
    image[1::2] = image[:-1:2]
    if count > np.count_nonzero(known):
        np.copyto(image, values, where=done)
