"""The round numbers and the title along an axis."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from textwrap import shorten

from explorer.models.numbers import brief

# Outside these sizes, numbers of at most so many digits share a power of ten.
_SMALL, _LARGE, _MANTISSA = 1e-4, 1e6, 3
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_EXTREMES = ("Minima", "Maxima")  # without which an axis would seem to show the variable itself


def round_steps(least: float) -> Iterator[float]:
    """Yield 1, 2 and 5 times the powers of ten, from some size upward."""
    steps = (factor * 10.0**power for power in count(math.floor(math.log10(least))) for factor in (1, 2, 5))
    return (step for step in steps if step >= least)


def tick_values(low: float, high: float, step: float) -> list[float]:
    return [i * step for i in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def tick_texts(values: list[float], step: float) -> list[str]:
    """Return multiples of a step, with just the digits that tell them apart."""
    largest = max([step, *map(abs, values)])
    digits = math.floor(math.log10(largest)) - math.floor(math.log10(step) + 1e-9) + 1
    if _SMALL <= largest < _LARGE or digits > _MANTISSA:
        return [brief(value, max(digits, 1)) for value in values]
    return [_with_power(value, math.floor(math.log10(largest)), digits) for value in values]


def _with_power(value: float, power: int, digits: int) -> str:
    factor = brief(round(value / 10.0**power, digits - 1), digits)
    return f"{factor}×10{str(power).translate(_RAISED)}" if value else "0"


def title_lines(title: str, length: float, most: int, width: Callable[[str], float]) -> Sequence[str]:
    """Return a title in at `most` one or two lines of some length, with as few words left out as may be.

    "Minima of people P" becomes "Minima of P", and "People P" its symbol.
    """

    def forms() -> Iterator[Sequence[str]]:
        words, (head, of, _) = title.split(), title.partition(" of ")
        symbol = [word for word in words[-1:] if len(word.partition("_")[0]) <= 3 and word[-1] != ")"]
        shorter = [[*head.split(), "of", *symbol]] * bool(of and symbol)
        for some in (words, *shorter):
            yield [" ".join(some)]
            breaks = [[" ".join(some[:i]), " ".join(some[i:])] for i in range(1, len(some))] * (most > 1)
            yield from sorted(breaks, key=lambda lines: max(map(width, lines)))[:1]
        if symbol and head not in _EXTREMES:
            yield symbol
        yield from ([shorten(title, letters, placeholder="…")] for letters in range(len(title), 1, -1))

    fitting = (lines for lines in forms() if max(map(width, lines)) <= length)
    return [line for line in next(fitting, ()) if line]
