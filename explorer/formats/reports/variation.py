"""Reports of the analyses that vary parameters: branches, sweeps, parameter planes and chaos searches."""

from collections.abc import Iterator, Sequence

import numpy as np

from explorer.analysis.fates.verdict import KINDS
from explorer.analysis.inputs import centres
from explorer.analysis.long_run.chaos_search import ChaosSearch
from explorer.analysis.long_run.lyapunov import exponent_text
from explorer.analysis.long_run.parameter_plane import ParameterPlane
from explorer.analysis.long_run.sweep import Sweep
from explorer.formats.reports.report import Report, counted, range_text, state_of
from explorer.models.charts.chart import Chart
from explorer.models.numbers import brief, exact

_MAX_SUMMARY_LINES = 21


def sweep(found: Sweep) -> Report:
    """Report an orbit diagram. One that follows the attractor has a table with both directions."""
    if found.down is None:
        return _one_way(found)
    assert found.hysteresis is not None and found.restarted is not None
    up, down = _one_way(found), _one_way(found.down)
    edges = np.flatnonzero(np.diff(found.hysteresis, prepend=False, append=False)).reshape(-1, 2)
    loops = [range_text(found.values[first], found.values[end - 1]) for first, end in edges]
    differences = [f"The way down differs for {found.parameter} {loop}." for loop in loops]
    lines = [*up.summary, *(differences or ["That is the way up. The way down is the same."])]
    more = {"hysteresis": found.hysteresis, "restarted": found.restarted, "incomplete": found.incomplete}

    def table() -> Iterator[Sequence[object]]:
        for name, way in ("up", up), ("down", down):
            head = next(rows := iter(way.table))
            yield from [(*head, "direction")] * (way is up)
            yield from ((*row, name) for row in rows)

    warning = up.warning or "the work limit stopped the following." * found.incomplete
    return Report(lines, up.data | {"down": down.data} | more, table(), warning)


def _one_way(found: Sweep) -> Report:
    exponents = np.full(len(found.values), np.nan) if found.lyapunov is None else found.lyapunov
    errors = np.full(len(found.values), np.nan) if found.errors is None else found.errors
    escaping = np.zeros(len(found.values), bool) if found.escaping is None else found.escaping
    recorded = f"{found.extrema}ima" if found.extrema else "iterates"
    shown = np.unique(np.linspace(0, len(found.values) - 1, _MAX_SUMMARY_LINES).round().astype(int))
    lines = [f"The {recorded} of {found.variable}, at {len(shown)} of {counted(len(found.values), 'value')}:"]
    for i in shown.tolist():
        points = found.points[i]
        text = f"{found.variable} {range_text(points.min(), points.max())}" if len(points) else "none"
        exponent = "unknown" if np.isnan(exponents[i]) else exponent_text(exponents[i], errors[i])
        text = f"{'escaping' if escaping[i] else text}, largest exponent {exponent}"
        text = text if found.reasons[i] == "time" else found.reasons[i]
        lines.append(f"  {found.parameter} = {brief(found.values[i], 8)}: {text}")
    data = {
        "parameter": found.parameter,
        "variable": found.variable,
        "values": found.values,
        "points": found.points,
        "lyapunov": exponents,
        "reasons": found.reasons,
        "errors": errors,
        "escaping": escaping,
    }

    def table() -> Iterator[Sequence[object]]:
        yield found.parameter, found.variable, "lyapunov"
        for value, points, exponent in zip(
            found.values.tolist(), found.points, exponents.tolist(), strict=True
        ):
            yield from ((value, point, exponent) for point in points.tolist() or [np.nan])

    stopped = int((found.reasons == "limit").sum())
    warning = f"the work limit stopped {counted(stopped, 'orbit')}." * (stopped > 0)
    return Report(lines, data, table(), warning)


def parameter_plane(found: ParameterPlane) -> Report:
    rows, columns = found.fate.shape
    xs, ys = centres(found.window[0], columns), centres(found.window[1], rows)
    shares = np.bincount(found.fate.ravel(), minlength=len(KINDS)) / found.fate.size
    lines = [
        f"{columns} × {rows} values of {' and '.join(found.parameters)}, until t = {brief(found.until, 8)}:"
    ]
    lines += [f"{100 * shares[i]:8.2f}%  {KINDS[i]}" for i in np.argsort(-shares) if shares[i]]
    data = {
        "values": dict(zip(found.parameters, (xs, ys), strict=True)),
        "until": found.until,
        "fates": KINDS,
        "fate": found.fate,
        "period": found.period,
        "lyapunov": found.exponent,
    }

    def table() -> Iterator[Sequence[object]]:
        yield (*found.parameters, "fate", "period", "lyapunov")
        for y, *cells in zip(ys, found.fate, found.period, found.exponent, strict=True):
            for x, fate, period, exponent in zip(*(row.tolist() for row in (xs, *cells)), strict=True):
                yield x, y, KINDS[fate], period, exponent

    return Report(lines, data, table())


def find_chaos(found: ChaosSearch, chart: Chart) -> Report:
    """Report a chaos search. Values are printed in full for `--set`, since chaos may not survive rounding."""
    lines = [f"Chaotic until t = {brief(found.until, 8)}: {found.chaotic} of {counted(found.tried, 'trial')}"]
    for find in found.finds[:_MAX_SUMMARY_LINES]:
        values = ",".join(f"{name}={exact(chart.named(find.values)[name])}" for name in found.parameters)
        lines.append(f"  exponent {brief(find.exponent)}: {values}")
    entries = [
        {"parameters": chart.named(f.values), "start": state_of(chart.names, f.start), "lyapunov": f.exponent}
        for f in found.finds
    ]
    data = {"varied": found.parameters, "tried": found.tried, "chaotic": found.chaotic, "until": found.until}
    head = ("lyapunov", *(symbol.name for symbol in chart.parameters), *chart.names)
    return Report(
        lines, data | {"finds": entries}, [head, *((f.exponent, *f.values, *f.start) for f in found.finds)]
    )
