"""The report of a closed orbit."""

from itertools import chain

from explorer.analysis.cycles import wording
from explorer.analysis.cycles.cycle import Cycle
from explorer.formats.reports.report import DIGITS, Report, rows_of

_KEYS = ("variables", "period", "multipliers", "stable", "stability", "reason", "range", "t", "points")
_VERDICTS = {"stable": "attracting", "unstable": "not attracting", "undecided": "stability undecided"}


def cycle(found: Cycle) -> Report:
    lines = [wording.absence(found)]
    if found.stability:
        verdict = _VERDICTS.get(found.stability, found.stability) + (
            f" ({found.reason})" * bool(found.reason)
        )
        lines = [
            f"Closed orbit of period {wording.period_text(found, DIGITS)}: {verdict}",
            f"Multipliers: {wording.multipliers_text(found, 6)}",
            *(f"{name} {text}" for name, text in wording.range_texts(found, DIGITS).items()),
        ]
    data = {key: getattr(found, key) for key in _KEYS}
    return Report(lines, data, chain([("t", *found.variables)], rows_of(found.t, found.points)))
