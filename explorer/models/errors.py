"""`InputError`, which all bad input raises, and its subclasses that carry a position in the text."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, in words meant for the person who gave it."""


class FormulaError(InputError):
    """An error in `formula[start : start + length]`."""

    def __init__(self, message: str, formula: str, start: int = 0, length: int | None = None) -> None:
        super().__init__(message)
        self.formula = formula
        self.start = start
        self.length = len(formula) if length is None else length


class EquationError(InputError):
    """An error in typed equations: `length` characters from `column` (0-based) of `line` (1-based).

    `cause` is the message without the line number.
    """

    def __init__(self, cause: str, line: int, column: int, length: int) -> None:
        super().__init__(f"line {line}: {cause}")
        self.cause = cause
        self.line = line
        self.column = column
        self.length = length


def quote(text: object) -> str:
    """Return user input in quotation marks, shortened and made printable for a message."""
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
    """Prefix the message of any `InputError` raised inside with a location, such as a file or a line."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
