"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, in words meant for the person who gave it."""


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
