"""The words for a closed orbit that the reports and the window share. No uncertain digit is shown."""

import math

from explorer.analysis.cycles.cycle import Cycle
from explorer.models.numbers import brief, brief_complex


def absence(found: Cycle) -> str:
    """Return the sentences for a search that has confirmed nothing."""
    last = f" The last candidate was refused: {found.reason}." if found.reason else ""
    return f"No closed orbit was found from this start, which does not show that there is none.{last}"


def period_text(found: Cycle, digits: int) -> str:
    period = float(found.t[-1])
    return brief(period, _known_digits(period, found.period_error, digits))


def multipliers_text(found: Cycle, digits: int) -> str:
    pairs = zip(found.multipliers.tolist(), found.multiplier_errors.tolist(), strict=True)
    return ", ".join(_multiplier_text(value, error, digits) for value, error in pairs)


def range_texts(found: Cycle, digits: int) -> dict[str, str]:
    """Return for each variable "from 1 to 2", "at 1", or the number of turns that it makes."""
    texts = {}
    changes = found.points[-1] - found.points[0]
    for (name, ends), change, error in zip(found.range.items(), changes, found.range_errors, strict=True):
        largest = max(map(abs, ends))
        low, high = (brief(end, _known_digits(largest, error, digits)) for end in ends)
        if turns := round(abs(change) / math.tau):
            texts[name] = f"makes {turns} whole turn{'s' * (turns > 1)}"
        else:
            texts[name] = f"at {low}" if low == high else f"from {low} to {high}"
    return texts


def _multiplier_text(value: complex, error: float, digits: int) -> str:
    if math.isinf(abs(value)):
        return "one too large to resolve"
    if math.isinf(error):
        return "one that is not defined"
    if error > 0.1 * abs(value):
        return f"{brief_complex(value, 2)} (± {brief(error, 1)})"
    return brief_complex(value, _known_digits(abs(value), error, digits))


def _known_digits(size: float, error: float, most: int) -> int:
    return most if error <= size * 10.0**-most or not size else max(2, int(math.log10(size / error)))
