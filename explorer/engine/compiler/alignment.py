"""Arrays that are aligned for the processor's vector instructions."""

import math
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from explorer.models.numbers import Array

Shape: TypeAlias = int | tuple[int, ...]
CACHE_LINE = 8  # numbers in a line of the processor's cache


def aligned_zeros(*shapes: Shape) -> list[Array]:
    """Return arrays that each begin on a line of the cache, so that no vector straddles two.

    A vector may reach beyond an array's end. It is written only within the array's last line.
    """
    places, length = _layout(shapes)
    room = np.zeros(length + 2 * CACHE_LINE)
    room = room[-(room.ctypes.data // room.itemsize) % CACHE_LINE :]
    return [room[place] if shape is None else room[place].reshape(shape) for place, shape in places]


@lru_cache(maxsize=256)
def _layout(shapes: tuple[Shape, ...]) -> tuple[list[tuple[slice, Shape | None]], int]:
    """Return each array's place, with its shape unless it is flat, and the length that all take."""
    places: list[tuple[slice, Shape | None]] = []
    start = 0
    for shape in shapes:
        size = math.prod(shape) if isinstance(shape, tuple) else shape
        places.append((slice(start, start + size), shape if isinstance(shape, tuple) else None))
        start += size + -size % CACHE_LINE
    return places, start
