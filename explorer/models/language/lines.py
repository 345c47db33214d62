"""Splits typed text into statements and their two sides, keeping source positions for error messages."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from explorer.models.errors import EquationError
from explorer.models.language.notation import origins, typeable
from explorer.models.language.syntax import MAX_LENGTH

MAX_LINES = 500
MAX_CHARACTERS = 100_000


@dataclass(frozen=True)
class Piece:
    """A span of line `number`, after `typeable` has rewritten its notation.

    `offset` is where `text` begins in the converted line. `typed` is the line as it was typed.
    """

    text: str
    offset: int
    number: int
    typed: str

    def part(self, start: int, stop: int) -> "Piece":
        """Return a slice, without the blanks around it."""
        text = self.text[start:stop]
        blanks = len(text) - len(text.lstrip())
        return Piece(text.strip(), self.offset + start + blanks, self.number, self.typed)

    def error(self, cause: str, start: int = 0, length: int | None = None) -> EquationError:
        """Return the error for some characters of the piece, or for all of them."""
        columns, first = origins(self.typed), self.offset + start
        last = first + max(len(self.text) if length is None else length, 1) - 1
        begin, end = (columns[min(index, len(columns) - 1)] for index in (first, last))
        return EquationError(cause, self.number, begin[0], end[1] - begin[0])


@dataclass(frozen=True)
class Line:
    """A statement, split at its first equals sign. `right` is empty if there is none."""

    number: int
    whole: Piece
    left: Piece
    right: Piece


def lines_of(text: str) -> Iterator[Line]:
    """Yield the lines that hold more than a comment."""
    size = 0
    for number, line in enumerate(text.splitlines(), 1):
        typed = line.partition("#")[0]
        size += len(line)
        if len(typed) > MAX_LENGTH:
            cause = f"The line has {len(typed)} characters. The limit is {MAX_LENGTH}."
            raise EquationError(cause, number, 0, len(typed))
        if number > MAX_LINES or size > MAX_CHARACTERS:
            cause = f"The text is too long. The limits are {MAX_LINES} lines and {MAX_CHARACTERS} characters."
            raise EquationError(cause, number, 0, len(line))
        plain = typeable(typed)
        for row in re.finditer(".+", plain):
            # A paper ends an equation with a comma or a full stop, and MATLAB with a semicolon.
            whole = Piece(plain, 0, number, typed).part(row.start(), row.start() + len(row[0].rstrip(",;. ")))
            if whole.text:
                equals = len(whole.text.partition("=")[0])
                right = whole.part(equals + 1, len(whole.text))
                _refuse_a_second_statement(right)
                yield Line(number, whole, whole.part(0, equals), right)


def _refuse_a_second_statement(right: Piece) -> None:
    """Refuse two statements on one line. They would parse as a comparison, which silently evaluates to 0."""
    for sign in re.finditer(r"(?<![<>!=])=(?!=)", right.text):
        before = right.text[: sign.start()]
        if sum(map(before.count, "([{")) <= sum(map(before.count, ")]}")):
            cause = "This is a second '='. Write one statement to a line, and a comparison in brackets."
            raise right.error(cause, sign.start(), 1)
