"""The report of one orbit."""

from dataclasses import asdict
from itertools import chain

from explorer.analysis.orbit import Orbit
from explorer.formats.reports.report import (
    DIGITS,
    ENDINGS,
    Report,
    point_text,
    rows_of,
    state_of,
)
from explorer.models.numbers import brief


def orbit(found: Orbit) -> Report:
    names, end = found.variables, found.end
    ending = (
        "Passes the largest number at" if end.overflows and end.reason == "blow-up" else ENDINGS[end.reason]
    )
    lines = [
        f"From t = {brief(found.t[0], DIGITS)}: {point_text(names, found.points[0])}",
        f"{ending} t = {brief(end.t, DIGITS)}: {point_text(names, end.state)}",
        *(
            f"Peak of {n}: {brief(p.value, DIGITS)} at t = {brief(p.t, DIGITS)}"
            for n, p in found.peak.items()
        ),
    ]
    if found.outputs and len(found.t):
        lines.append(
            f"Outputs at the end: {point_text(list(found.outputs), (y[-1] for y in found.outputs.values()))}"
        )
    lines.append(f"Fate, forward in time: {found.fate.summary}")
    data = {
        "variables": names,
        "t": found.t,
        "points": found.points,
        "end": {"reason": end.reason, "t": end.t, "state": state_of(names, end.state)},
        "peak": {name: asdict(peak) for name, peak in found.peak.items()},
        "outputs": found.outputs,
        "fate": asdict(found.fate),
    }
    warning = f"the work limit stopped the orbit at t = {brief(end.t)}." if end.reason == "limit" else ""
    rows = rows_of(found.t, found.points, *found.outputs.values())
    return Report(lines, data, chain([("t", *names, *found.outputs)], rows), found.warning or warning)
