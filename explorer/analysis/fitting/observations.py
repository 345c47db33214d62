"""Measured values of a model's variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from explorer.models.errors import InputError, quote
from explorer.models.numbers import Array, Range, checked_number, exact


class Observation(NamedTuple):
    """A value at the model's own time t. Where no range is known, `low` and `high` equal the value."""

    variable: str
    t: float
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Observations:
    """Some observations, and a title that says where they come from. A missing cell has no row."""

    rows: tuple[Observation, ...]
    title: str = ""

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(row.variable for row in self.rows))

    @cached_property
    def last_time(self) -> float:
        return max((row.t for row in self.rows), default=0.0)

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """The least and the greatest number of each variable, with its error bars."""
        ends = {name: self.series(name)[:, 2:] for name in self.variables}
        return {name: (float(bars.min()), float(bars.max())) for name, bars in ends.items()}

    def series(self, variable: str) -> Array:
        """Return rows [t, value, low, high] for one variable."""
        return np.array([row[1:] for row in self.rows if row.variable == variable]).reshape(-1, 4)

    def to_lists(self) -> list[list[str | float]]:
        """Return a list [variable, t, value] for each row, followed by low and high where it has a range."""
        return [list(row[:3] if row.low == row.high else row) for row in self.rows]

    @classmethod
    def from_lists(cls, rows: object, title: str = "") -> "Observations":
        """Read what `to_lists` gave, which may have been damaged since."""
        if not isinstance(rows, list | tuple):
            raise InputError(f"The observations must be a list, not {quote(rows)}.")
        return cls(tuple(_checked(row, f"Observation {i}") for i, row in enumerate(rows, 1)), title)


def _checked(row: object, what: str) -> Observation:
    if not isinstance(row, list | tuple) or len(row) not in (3, 5) or not isinstance(row[0], str):
        raise InputError(f"{what} must be [variable, time, value], with or without low and high.")
    t, value, *ends = (checked_number(entry, what) for entry in row[1:])
    low, high = ends or (value, value)
    if not low <= value <= high:
        raise InputError(f"{what}: {exact(value)} is outside its range, {exact(low)} to {exact(high)}.")
    return Observation(row[0], t, value, low, high)
