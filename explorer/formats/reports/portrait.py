"""Reports of the phase portrait."""

from collections.abc import Sequence

from explorer.analysis.portrait.equilibria import Equilibria
from explorer.analysis.portrait.nullclines import Nullclines
from explorer.analysis.portrait.separatrices import Separatrices
from explorer.analysis.portrait.trace_determinant import TraceDeterminant
from explorer.formats.reports.report import (
    DIGITS,
    Report,
    counted,
    point_text,
    state_of,
)
from explorer.models.numbers import brief, brief_complex


def equilibria(found: Equilibria) -> Report:
    names = found.variables
    # Rounding leaves a multiple root fewer digits.
    lines = [
        f"{point_text(names, e.state, 6 if 0 in e.eigenvalues else DIGITS)}: {e.type}, eigenvalues "
        + ", ".join(brief_complex(v, 6) for v in e.eigenvalues)
        + (f". {e.reason}" if e.reason else "")
        for e in found.equilibria
    ]
    lines.append(_completeness(found))
    entries = [
        {"state": state_of(names, e.state), "type": e.type, "eigenvalues": e.eigenvalues}
        | {"eigenvectors": e.eigenvectors.T, "jacobian": e.jacobian, "reason": e.reason}
        for e in found.equilibria
    ]
    head = (
        *names,
        "type",
        *(f"eigenvalue_{i + 1}_{part}" for i in range(len(names)) for part in ("re", "im")),
    )
    rows = [(*e.state, e.type, *e.eigenvalues.view(float)) for e in found.equilibria]
    data = {"variables": names, "equilibria": entries, "non_isolated": found.non_isolated}
    return Report(lines, data | {"complete": found.complete, "reason": found.reason}, [head, *rows])


def _completeness(found: Equilibria) -> str:
    count = len(found.equilibria)
    if found.non_isolated:
        return "Equilibria that are not isolated fill a curve or a region. There may be others too."
    if not found.complete:
        start = "There may be more" if count else "No equilibrium was found, but there may be some"
        return f"{start} in the window. {found.reason}"
    if count > 1:
        return f"These are {'the only 2' if count == 2 else f'all {count}'} equilibria in the window."
    return (
        "This is the only equilibrium in the window." if count else "There is no equilibrium in the window."
    )


def nullclines(found: Nullclines) -> Report:
    lines: list[str] = []
    rows: list[Sequence[object]] = [("nullcline", "curve", *found.variables)]
    for name, curves in found.nullclines.items():
        lines.append(f"{name} stands still on {counted(len(curves), 'curve')} in the window")
        for number, curve in enumerate(curves, 1):
            lines.append(
                f"  from {point_text(found.variables, curve[0])} to {point_text(found.variables, curve[-1])}"
            )
            rows += [(name, number, *point) for point in curve.tolist()]
    return Report(lines, {"variables": found.variables, "nullclines": found.nullclines}, rows)


def separatrices(found: Separatrices) -> Report:
    names = found.variables
    lines, entries = [], []
    rows: list[Sequence[object]] = [("curve", "kind", *(f"saddle_{name}" for name in names), *names)]
    for number, s in enumerate(found.separatrices, 1):
        lines.append(
            f"Saddle {point_text(names, s.saddle)}: {s.kind} branch, "
            f"as far as {point_text(names, s.points[-1])}"
        )
        entries.append({"saddle": state_of(names, s.saddle), "kind": s.kind, "points": s.points})
        rows += [(number, s.kind, *s.saddle, *point) for point in s.points.tolist()]
    data = {"variables": names, "separatrices": entries}
    return Report(lines or ["No saddle was found in the window."], data, rows)


def trace_determinant(found: TraceDeterminant) -> Report:
    names = found.variables
    places = list(zip(found.equilibria, found.trace.tolist(), found.determinant.tolist(), strict=True))
    lines = [
        f"{point_text(names, e.state)}: {e.type}, trace {brief(trace, DIGITS)}, "
        f"determinant {brief(det, DIGITS)}"
        for e, trace, det in places
    ]
    entries = [
        {"state": state_of(names, e.state), "type": e.type, "trace": trace, "determinant": det}
        for e, trace, det in places
    ]
    rows = [(*names, "type", "trace", "determinant"), *((*e.state, e.type, *place) for e, *place in places)]
    data = {"variables": names, "kind": found.kind, "equilibria": entries}
    return Report(lines or ["No isolated equilibrium was found in the window."], data, rows)
