"""The error that bad input raises, and its kinds that know where the fault lies."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, in words meant for the person who gave it."""


class FormulaError(InputError):
    """A fault in `formula[start : start + length]`."""

    def __init__(self, message: str, formula: str, start: int = 0, length: int | None = None) -> None:
        super().__init__(message)
        self.formula = formula
        self.start = start
        self.length = len(formula) if length is None else length


class EquationError(InputError):
    """A fault in typed equations: `length` characters from `column`, counted from 0, of `line`, from 1.

    `cause` is the message without the number of the line.
    """

    def __init__(self, cause: str, line: int, column: int, length: int) -> None:
        super().__init__(f"line {line}: {cause}")
        self.cause = cause
        self.line = line
        self.column = column
        self.length = length


def quote(text: object) -> str:
    """Return somebody's text in quotation marks, short and printable enough for a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return f"'{shown[:60]}…'" if len(shown) > 60 else f"'{shown}'"


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among the known ones, with the nearest as a suggestion."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(name[:60].lower(), by_lower, n=1)
    message = f"There is no {kind} {quote(name)}."
    if nearest:
        message += f" Did you mean {quote(by_lower[nearest[0]])}?"
    if choices:
        message += f" Choose from: {', '.join(choices)}."
    return InputError(message)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a place, such as a file or a line, in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
