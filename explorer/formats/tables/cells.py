"""Parses a table's cells: numbers with a decimal point or comma, ranges, and missing values."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from explorer.formats.tables.choices import Doubt
from explorer.models.errors import InputError, quote
from explorer.models.numbers import checked_number

POINT, COMMA = "point", "comma"

_MISSING_VALUES = frozenset(
    {"", "-", "--", "?", ".", "..", "...", "na", "n/a", "#n/a", "nan", "null", "none", "nd"}
)
_NUMBER = r"[-+]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*(?:[eE][-+]?[0-9]+)?"
_CELL = re.compile(rf"(?:[~≈]|ca?\.)? ?({_NUMBER})(?: ?(-|to|±|\+/-) ?({_NUMBER}))?")
_NUMBER_FORMATS = {
    mark: re.compile(
        rf"[-+]?([0-9]*|[1-9][0-9]{{0,2}}([{group}' ][0-9]{{3}})+)([{decimal}][0-9]*)?([eE][-+]?[0-9]+)?"
    )
    for mark, decimal, group in ((POINT, ".", ","), (COMMA, ",", "."))
}
_MAX_CELL_LENGTH = 100


class Cell(NamedTuple):
    """A number, or a range with its middle as the value."""

    value: float
    low: float
    high: float


def is_gap(text: str) -> bool:
    """Say whether a cell marks a missing value."""
    return text.lower() in _MISSING_VALUES


def is_numeric(text: str) -> bool:
    return len(text) <= _MAX_CELL_LENGTH and _CELL.fullmatch(text) is not None


def is_range(text: str) -> bool:
    match = _CELL.fullmatch(text) if is_numeric(text) else None
    return bool(match and match[2])


def _parsed(text: str, mark: str) -> float | None:
    """Return a number's value under a decimal mark, or None if it is not valid with that mark."""
    if not _NUMBER_FORMATS[mark].fullmatch(text):
        return None
    return float(re.sub("[,' ]" if mark == POINT else "[.' ]", "", text).replace(",", "."))


def decimal_mark(cells: Iterable[tuple[int, str]], separator: str) -> tuple[str, Doubt | None]:
    """Return a mark under which all the cells, each given with its line, can be read."""
    evidence: dict[str, str] = {}
    ambiguous: list[tuple[int, str]] = []
    for line, text in cells:
        match = _CELL.fullmatch(text) if is_numeric(text) and ("." in text or "," in text) else None
        for number in filter(None, match.group(1, 3) if match else ()):
            point, comma = _parsed(number, POINT), _parsed(number, COMMA)
            if (point is None) != (comma is None):
                evidence.setdefault(COMMA if point is None else POINT, f"{quote(text)} on line {line}")
            elif point != comma:
                ambiguous.append((line, number))
    if len(evidence) == 2:
        raise InputError(
            f"The table mixes decimal points, as in {evidence[POINT]}, "
            f"with decimal commas, as in {evidence[COMMA]}."
        )
    # Where commas separate the cells, points are decimal.
    if evidence or not ambiguous or (separator == "," and not any("," in number for _, number in ambiguous)):
        return next(iter(evidence), POINT), None
    line, number = ambiguous[0]
    question = (
        f"On line {line}, {quote(number)} is {_parsed(number, POINT):g} if the decimal mark is a point, and "
        f"{_parsed(number, COMMA):g} if it is a comma. Which is it?"
    )
    return POINT, Doubt(question, f"Say --decimal {POINT} or --decimal {COMMA}.")


def read_cell(text: str, mark: str, line: int) -> Cell | None:
    """Return what a cell holds, or None if it is a gap."""
    if is_gap(text):
        return None
    match = _CELL.fullmatch(text) if is_numeric(text) else None
    first, link, second = match.groups() if match else ("?", None, None)
    a, b = _parsed(first, mark), _parsed(second or first, mark)
    if a is None or b is None:
        raise InputError(f"line {line}: {quote(text)} is not a number, nor a range such as 50-150.")
    a, b = (checked_number(x, f"line {line}") for x in (a, b))
    cell = Cell(a, a - b, a + b) if link in ("±", "+/-") else Cell((a + b) / 2, a, b)
    if cell.low > cell.high:
        raise InputError(f"line {line}: the range {quote(text)} runs backward.")
    return cell
