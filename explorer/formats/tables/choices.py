"""What a person can say about a table, and the doubts that call for it."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from explorer.models.errors import InputError

Kind = Literal["time", "value", "spread", "low", "high", "group", "left out"]


class Role(NamedTuple):
    """What a column is taken for. A value or a spread with no `variable` takes that of each row's group."""

    kind: Kind
    variable: str = ""


TIME, GROUP, LEFT_OUT = Role("time"), Role("group"), Role("left out")


@dataclass(frozen=True)
class Choices:
    """Whatever is left empty is inferred from the table.

    `columns` has a role by a column's index, or the command line's words for one by a column's name.
    `groups` has the groups of rows to use, each with the variable that it measures, or "" to let the columns
    say. `times` is "numbers" or the order of a date's parts, and `epoch` the table's number for t = 0.
    """

    sheet: str = ""
    decimal: str = ""
    times: str = ""
    epoch: float | None = None
    columns: Mapping[int | str, Role | str] = field(default_factory=dict)
    groups: Mapping[str, str] | None = None


class Doubt(NamedTuple):
    """A guess that may be wrong. `advice` names the options that settle it on the command line."""

    question: str
    advice: str
    column: int | None = None


def option(name: str, value: object) -> str:
    """Return an option as it would be typed."""
    return f"--{name} {shlex.quote(''.join(c if c.isprintable() else ' ' for c in str(value)))}"


class UnsettledError(InputError):
    """A table cannot be read until a choice is made. `advice` is as in a `Doubt`."""

    def __init__(self, message: str, advice: str) -> None:
        super().__init__(message)
        self.advice = advice
