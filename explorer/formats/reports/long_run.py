"""Reports of long-run behaviour: Lyapunov exponents, Poincaré sections and basins of attraction."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from explorer.analysis.inputs import centres
from explorer.analysis.long_run.basins import Basins
from explorer.analysis.long_run.lyapunov import Lyapunov
from explorer.analysis.long_run.section import Section
from explorer.formats.reports.report import ENDINGS, Report, counted, range_text, rows_of
from explorer.models.numbers import brief

_CUTS = {
    "min": "minima of {}",
    "max": "maxima of {}",
    "up": "rises of {} through {}",
    "down": "falls of {} through {}",
}


def _ending(reason: str, t: float) -> str:
    return f"{ENDINGS[reason]} t = {brief(t, 8)}"


def lyapunov(found: Lyapunov) -> Report:
    if found.reason == "time":
        lines = [f"Exponents: {', '.join(found.texts())}"]
        if np.isfinite(found.kaplan_yorke):
            lines.append(f"Kaplan–Yorke dimension: {brief(found.kaplan_yorke)}")
        halfway = np.searchsorted(found.t, (found.t[0] + found.t[-1]) / 2)
        lines.append(f"Estimate at half of the run: {', '.join(map(brief, found.history[halfway]))}")
    else:
        lines = [f"{_ending(found.reason, found.end_time)}, so the orbit has no exponents."]
    data = {
        "exponents": found.exponents,
        "errors": found.errors,
        "kaplan_yorke": found.kaplan_yorke,
        "end": {"reason": found.reason, "t": found.end_time},
        "t": found.t,
        "history": found.history,
    }
    head = ("t", *(f"exponent_{i + 1}" for i in range(len(found.exponents))))
    return Report(lines, data, chain([head], rows_of(found.t, found.history)), found.warning)


def section(found: Section) -> Report:
    names, cut = found.variables, found.cut
    what = _CUTS[cut.event].format(cut.variable, brief(cut.level, 8)) if cut else "iterates"
    lines = [f"{counted(len(found.t), 'point')}: the {what}", _ending(found.reason, found.end_time)]
    if len(found.t):
        lines += [
            f"{name} {range_text(x.min(), x.max())}" for name, x in zip(names, found.points.T, strict=True)
        ]
    data = {
        "variables": names,
        "t": found.t,
        "points": found.points,
        "following": found.following,
        "end": {"reason": found.reason, "t": found.end_time},
    }
    head = ("t", *names, *(f"next_{name}" for name in names))
    stopped = f"the limit on work or memory stopped the section at t = {brief(found.end_time)}."
    table = chain([head], rows_of(found.t, found.points, found.following))
    return Report(lines, data, table, stopped if found.reason == "limit" else "")


def basins(found: Basins) -> Report:
    names, (rows, columns) = found.variables, found.labels.shape
    axes = [names[axis] for axis in found.axes]
    covered = " and ".join(
        f"{name} {range_text(*ends)}" for name, ends in zip(axes, found.window, strict=True)
    )
    lines, entries = [f"{columns} × {rows} starts, with {covered}, until t = {brief(found.until, 8)}:"], []
    for outcome in found.outcomes:
        box = None if outcome.bounds is None else dict(zip(names, outcome.bounds.tolist(), strict=True))
        entries.append(
            {
                "kind": outcome.kind,
                "fraction": outcome.fraction,
                "period": outcome.period or None,
                "range": box,
            }
        )
    for outcome in sorted(found.outcomes, key=lambda outcome: -outcome.fraction):
        notes = [
            outcome.kind,
            *[f"period {outcome.period}"] * (outcome.kind == "cycle" and outcome.period > 0),
            *["or of a very long period"] * (outcome.kind == "quasiperiodic"),
        ]
        if outcome.bounds is not None:
            notes += [f"{name} {range_text(*ends)}" for name, ends in zip(names, outcome.bounds, strict=True)]
        elif outcome.kind in ("equilibrium", "cycle", "quasiperiodic", "chaotic"):
            notes.append("any but those listed")
        lines.append(f"{100 * outcome.fraction:8.2f}%  {', '.join(notes)}")
    data = {
        "variables": names,
        "window": dict(zip(axes, found.window, strict=True)),
        "until": found.until,
        "outcomes": entries,
        "labels": found.labels,
    }

    def table() -> Iterator[Sequence[object]]:
        yield (*axes, "outcome", "kind", "lifetime")
        kinds = [*(outcome.kind for outcome in found.outcomes), "outside"]  # whose label is −1
        xs, ys = centres(found.window[0], columns).tolist(), centres(found.window[1], rows).tolist()
        for y, labels, lifetimes in zip(ys, found.labels, found.lifetime, strict=True):
            for x, label, lifetime in zip(xs, labels.tolist(), lifetimes.tolist(), strict=True):
                yield x, y, label, kinds[label], lifetime

    undecided = sum(outcome.fraction for outcome in found.outcomes if outcome.kind == "undecided")
    warning = f"{undecided:.0%} of the starts are undecided. A later --until may decide them."
    return Report(lines, data, table(), warning if undecided >= 0.05 else "")
