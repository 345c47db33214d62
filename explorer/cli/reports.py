"""Each subcommand's result in its three forms: a summary, JSON and a table."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from explorer.analysis.equilibria import Equilibria
from explorer.analysis.nullclines import Nullclines
from explorer.analysis.orbit import Orbit
from explorer.analysis.separatrices import Separatrices
from explorer.api import Description
from explorer.models.model import Model
from explorer.models.numbers import brief, brief_complex, exact
from explorer.models.writing import chart_definition, chart_equations, plain

_DIGITS = 8
_ENDINGS = {
    "time": "Reached",
    "extinct": "Extinct at",
    "blow-up": "Blows up at",
    "undefined": "The equations stop being defined at",
    "limit": "Stopped by the work limit at",
}


@dataclass(frozen=True)
class Report:
    summary: list[str]
    data: dict[str, Any]
    table: Iterable[Sequence[object]]
    warning: str = ""


def strict(value: Any) -> Any:
    """Return a value as strict JSON has it: lists for arrays, pairs for complex numbers, null for NaN."""
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isrealobj(value) and np.isfinite(value).all() else strict(value.tolist())
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, complex):
        return strict([value.real, value.imag])
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _state(names: Sequence[str], point: Iterable[float]) -> dict[str, float]:
    return dict(zip(names, map(float, point), strict=True))


def _said(names: Sequence[str], point: Iterable[float]) -> str:
    return ", ".join(f"{name} = {brief(x, _DIGITS)}" for name, x in _state(names, point).items())


def listing(models: list[Description]) -> Report:
    rows = [(model.id, model.kind, model.name) for model in models]
    head = ("id", "kind", "name")
    data = {"models": [dict(zip(head, row, strict=True)) for row in rows], "scenes": []}
    return Report([f"{id:28}{kind:6}{name}" for id, kind, name in rows], data, [head, *rows])


def description(found: Description, model: Model, chart: str | None) -> Report:
    where = model.chart(chart)
    statements = [*chart_definition(where), *chart_equations(where)] if where.base else model.statements
    lines = [model.name, model.description, "", *(f"  {plain(statement)}" for statement in statements), ""]
    for parameter in model.parameters:
        setting = f"{parameter.name} = {exact(found.parameters[parameter.name])}"
        lines.append(f"  {setting:18} {', '.join(filter(None, (parameter.label, parameter.unit)))}".rstrip())
    lines += ["", f"Start: {_said(found.variables, found.start.values())}"]
    if found.charts:
        lines.append(f"Charts: {', '.join(found.charts)}")
    lines += [f"Regime: {regime.id}. {regime.fate}" for regime in model.regimes if regime.id == found.regime]
    if model.citation:
        lines.append(f"Source: {model.citation}")
    table = [("name", "role", "value")]
    for role, values in (("parameter", found.parameters), ("start", found.start)):
        table += [(name, role, value) for name, value in values.items()]  # type: ignore[misc]
    return Report(lines, asdict(found), table)


def orbit(found: Orbit) -> Report:
    names, end = found.variables, found.end
    lines = [
        f"From t = {brief(found.t[0], _DIGITS)}: {_said(names, found.points[0])}",
        f"{_ENDINGS[end.reason]} t = {brief(end.t, _DIGITS)}: {_said(names, end.state)}",
        *(
            f"Peak of {n}: {brief(p.value, _DIGITS)} at t = {brief(p.t, _DIGITS)}"
            for n, p in found.peak.items()
        ),
    ]
    data = {
        "variables": names,
        "t": found.t,
        "points": found.points,
        "end": {"reason": end.reason, "t": end.t, "state": _state(names, end.state)},
        "peak": {name: asdict(peak) for name, peak in found.peak.items()},
    }

    def table() -> Iterator[Sequence[object]]:
        yield ("t", *names)
        yield from np.column_stack([found.t, found.points]).tolist()

    warning = f"the work limit stopped the orbit at t = {brief(end.t)}." if end.reason == "limit" else ""
    return Report(lines, data, table(), warning)


def equilibria(found: Equilibria) -> Report:
    names = found.variables
    lines = [
        f"{_said(names, e.state)}: {e.type}, eigenvalues "
        + ", ".join(brief_complex(v, 6) for v in e.eigenvalues)
        for e in found.equilibria
    ]
    if found.non_isolated:
        lines.append("Equilibria that are not isolated fill a curve or a region.")
    entries = [
        {"state": _state(names, e.state), "type": e.type, "eigenvalues": e.eigenvalues}
        | {"eigenvectors": e.eigenvectors.T, "jacobian": e.jacobian}
        for e in found.equilibria
    ]
    head = (
        *names,
        "type",
        *(f"eigenvalue_{i + 1}_{part}" for i in range(len(names)) for part in ("re", "im")),
    )
    rows = [(*e.state, e.type, *e.eigenvalues.view(float)) for e in found.equilibria]
    data = {"variables": names, "equilibria": entries, "non_isolated": found.non_isolated}
    return Report(lines or ["There is no equilibrium in the window."], data, [head, *rows])


def nullclines(found: Nullclines) -> Report:
    lines: list[str] = []
    rows: list[Sequence[object]] = [("nullcline", "curve", *found.variables)]
    for name, curves in found.nullclines.items():
        lines.append(f"{name}' = 0 on {len(curves)} curve{'s' * (len(curves) != 1)} in the window")
        for number, curve in enumerate(curves, 1):
            lines.append(f"  from {_said(found.variables, curve[0])} to {_said(found.variables, curve[-1])}")
            rows += [(name, number, *point) for point in curve.tolist()]
    return Report(lines, {"variables": found.variables, "nullclines": found.nullclines}, rows)


def separatrices(found: Separatrices) -> Report:
    names = found.variables
    lines, entries = [], []
    rows: list[Sequence[object]] = [("curve", "kind", *(f"saddle_{name}" for name in names), *names)]
    for number, s in enumerate(found.separatrices, 1):
        lines.append(
            f"Saddle {_said(names, s.saddle)}: {s.kind} branch, as far as {_said(names, s.points[-1])}"
        )
        entries.append({"saddle": _state(names, s.saddle), "kind": s.kind, "points": s.points})
        rows += [(number, s.kind, *s.saddle, *point) for point in s.points.tolist()]
    data = {"variables": names, "separatrices": entries}
    return Report(lines or ["There is no saddle in the window."], data, rows)
