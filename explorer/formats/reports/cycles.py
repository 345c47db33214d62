"""The report of a closed orbit."""

from itertools import chain

from explorer.analysis.cycles.cycle import Cycle
from explorer.formats.reports.report import (
    DIGITS,
    Report,
    range_text,
    rows_of,
)
from explorer.models.numbers import brief, brief_complex


def cycle(found: Cycle) -> Report:
    lines = ["No closed orbit was found from this start."]
    if found.period is not None:
        lines = [
            f"Closed orbit of period {brief(found.period, DIGITS)}: {'not ' * (not found.stable)}attracting",
            f"Multipliers: {', '.join(brief_complex(value, 6) for value in found.multipliers)}",
            *(f"{name} {range_text(*ends)}" for name, ends in found.range.items()),
        ]
    data = {key: value for key, value in vars(found).items() if key != "progress"}
    return Report(lines, data, chain([("t", *found.variables)], rows_of(found.t, found.points)))
