"""`Report`, and the formatting functions that reports share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.models.numbers import Array, Range, brief

DIGITS = 8
ENDINGS = {
    "time": "Reached",
    "extinct": "Extinct at",
    "blow-up": "Blows up at",
    "undefined": "The equations cannot be evaluated beyond",
    "limit": "Stopped by the work limit at",
}


@dataclass(frozen=True)
class Report:
    """A result as lines of text (`summary`), as `data` for JSON, and as a `table` with its header first."""

    summary: list[str]
    data: dict[str, Any]
    table: Iterable[Sequence[object]]
    warning: str = ""


def state_of(names: Sequence[str], point: Iterable[float]) -> dict[str, float]:
    return dict(zip(names, map(float, point), strict=True))


def point_text(names: Sequence[str], point: Iterable[float], digits: int = DIGITS) -> str:
    """Format a point, such as "x = 1, y = 2"."""
    return ", ".join(f"{name} = {brief(x, digits)}" for name, x in state_of(names, point).items())


def range_text(low: float, high: float) -> str:
    """Return "from 1 to 2", or "at 1" if both ends print the same."""
    first, last = brief(low, DIGITS), brief(high, DIGITS)
    return f"at {first}" if first == last else f"from {first} to {last}"


def window_text(window: Mapping[str, Range]) -> str:
    """Format a window, such as "x from 0 to 1, y from 0 to 2"."""
    return ", ".join(f"{name} {range_text(*ends)}" for name, ends in window.items())


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def rows_of(*columns: Array) -> Iterator[Sequence[object]]:
    """Yield the rows of arrays that stand side by side, converting a few at a time."""
    for first in range(0, len(columns[0]), 4096):
        yield from np.column_stack([column[first : first + 4096] for column in columns]).tolist()
