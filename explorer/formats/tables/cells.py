"""The cells of a table: numbers as any country writes them, ranges, and gaps."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from explorer.models.errors import InputError, quote
from explorer.models.numbers import checked_number

# The key of the question whether a mark is decimal or groups thousands, and its two answers.
MARKS = "decimal mark"
POINT, COMMA = "point", "comma"

_GAPS = frozenset({"", "-", "--", "?", ".", "..", "...", "na", "n/a", "#n/a", "nan", "null", "none", "nd"})
_NUMBER = r"[-+]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*(?:[eE][-+]?[0-9]+)?"
_CELL = re.compile(rf"(?:[~≈]|ca?\.)? ?({_NUMBER})(?: ?(-|to|±|\+/-) ?({_NUMBER}))?")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?([0-9]*|[1-9][0-9]{{0,2}}([{group}' ][0-9]{{3}})+)([{decimal}][0-9]*)?([eE][-+]?[0-9]+)?"
    )
    for mark, decimal, group in ((POINT, ".", ","), (COMMA, ",", "."))
}
_LONGEST = 100


class Ambiguous(InputError):
    """A table can be read in several ways. Read it again with one of the `choices` given under `key`."""

    def __init__(self, question: str, key: str, choices: tuple[str, ...]) -> None:
        super().__init__(f"{question} Choose from: {', '.join(choices)}.")
        self.question = question
        self.key = key
        self.choices = choices


class Cell(NamedTuple):
    """A number, or a range with its middle as the value."""

    value: float
    low: float
    high: float


def is_gap(text: str) -> bool:
    return text.lower() in _GAPS


def is_numeric(text: str) -> bool:
    return len(text) <= _LONGEST and _CELL.fullmatch(text) is not None


def _spelled(text: str, mark: str) -> float | None:
    if not _SPELLINGS[mark].fullmatch(text):
        return None
    return float(re.sub("[,' ]" if mark == POINT else "[.' ]", "", text).replace(",", "."))


def decimal_mark(cells: Iterable[tuple[int, str]], separator: str, answers: Mapping[str, str]) -> str:
    """Return the one mark under which all the cells, each given with its line, can be read."""
    if MARKS in answers:
        if answers[MARKS] not in _SPELLINGS:
            raise InputError(f"The decimal mark is {POINT} or {COMMA}, not {quote(answers[MARKS])}.")
        return answers[MARKS]
    proofs: dict[str, str] = {}
    doubts: list[tuple[int, str]] = []
    for line, text in cells:
        match = _CELL.fullmatch(text) if is_numeric(text) and ("." in text or "," in text) else None
        for number in filter(None, match.group(1, 3) if match else ()):
            point, comma = _spelled(number, POINT), _spelled(number, COMMA)
            if (point is None) != (comma is None):
                proofs.setdefault(COMMA if point is None else POINT, f"{quote(text)} on line {line}")
            elif point != comma:
                doubts.append((line, number))
    if len(proofs) == 2:
        raise InputError(
            f"The table mixes decimal points, as in {proofs[POINT]}, "
            f"with decimal commas, as in {proofs[COMMA]}."
        )
    # Where commas part the cells, points are decimal.
    if proofs or not doubts or (separator == "," and not any("," in number for _, number in doubts)):
        return next(iter(proofs), POINT)
    line, number = doubts[0]
    raise Ambiguous(
        f"On line {line}, {quote(number)} is {_spelled(number, POINT):g} if the decimal mark is a point, and "
        f"{_spelled(number, COMMA):g} if it is a comma. Which is it?",
        MARKS,
        (POINT, COMMA),
    )


def read_cell(text: str, mark: str, line: int) -> Cell | None:
    """Return what a cell holds, or None if it is a gap."""
    if is_gap(text):
        return None
    match = _CELL.fullmatch(text) if is_numeric(text) else None
    first, link, second = match.groups() if match else ("?", None, None)
    a, b = _spelled(first, mark), _spelled(second or first, mark)
    if a is None or b is None:
        raise InputError(f"line {line}: {quote(text)} is not a number, nor a range such as 50-150.")
    a, b = (checked_number(x, f"line {line}") for x in (a, b))
    cell = Cell(a, a - b, a + b) if link in ("±", "+/-") else Cell((a + b) / 2, a, b)
    if cell.low > cell.high:
        raise InputError(f"line {line}: the range {quote(text)} runs backward.")
    return cell
