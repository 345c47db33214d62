"""The cells of an image in an order that goes from coarse to fine."""

import math
from collections.abc import Iterator

import numpy as np

from explorer.engine.lanes import Integers
from explorer.models.numbers import Array

_COARSEST = 256  # cells, at most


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

    def image(self, values: Array) -> Array:
        """Return a new image of values by cell, in which a cell not yet done copies a coarser neighbour."""
        values, done = values.reshape(self.shape), self.done.reshape(self.shape)
        image = None
        for stride in self._strides:
            known, found = done[::stride, ::stride], values[::stride, ::stride]
            if image is not None:
                image = image.repeat(2, axis=1).repeat(2, axis=0)[: len(found), : found.shape[1]]
                np.copyto(image, found, where=known)
            else:
                image = found.copy()
        return np.ascontiguousarray(image)
