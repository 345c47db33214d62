"""Writes strict JSON a piece at a time, so that a large result is never held as text."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

_NUMBERS_AT_ONCE = 50_000


def json_pieces(value: Any) -> Iterator[str]:
    """Yield the text of a value, with lists for arrays, pairs for complex numbers and null for NaN and ∞."""
    if isinstance(value, dict):
        yield "{"
        for i, (key, item) in enumerate(value.items()):
            yield f"{', ' * (i > 0)}{json.dumps(key)}: "
            yield from json_pieces(item)
        yield "}"
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biufU":
        yield "["
        rows = 1 + _NUMBERS_AT_ONCE * len(value) // (1 + value.size)
        for first in range(0, len(value), rows):
            part = value[first : first + rows]
            if part.dtype.kind == "f":
                part = np.where(np.isfinite(part), part, np.array(None))
            yield ", " * (first > 0) + json.dumps(part.tolist())[1:-1]
        yield "]"
    elif isinstance(value, complex):
        yield from json_pieces([value.real, value.imag])
    elif isinstance(value, list | tuple | np.ndarray):
        yield "["
        for i, item in enumerate(value):
            yield ", " * (i > 0)
            yield from json_pieces(item)
        yield "]"
    else:
        yield "null" if isinstance(value, float) and not math.isfinite(value) else json.dumps(value)
