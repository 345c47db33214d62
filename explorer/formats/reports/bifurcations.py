"""The report of the branches of equilibria."""

from collections.abc import Sequence
from dataclasses import asdict

from explorer.analysis.bifurcations.continuation import Branches
from explorer.formats.reports.report import Report, point_text, range_text, state_of
from explorer.models.numbers import brief


def branches(found: Branches) -> Report:
    names, varied = found.variables, found.parameter
    lines: list[str] = []
    rows: list[Sequence[object]] = [("branch", varied, *names, "stable")]
    for number, branch in enumerate(found.branches, 1):
        lines.append(f"Branch {number}, from {point_text(names, branch.points[0])}:")
        for piece, stable in branch.pieces():
            ends = branch.values[piece][[0, -1]]
            lines.append(f"  {'stable' if stable else 'unstable'} for {varied} {range_text(*ends)}")
        points = zip(branch.values.tolist(), branch.points.tolist(), branch.stable.tolist(), strict=True)
        rows += [(number, value, *point, int(stable)) for value, point, stable in points]
    for b in found.bifurcations:
        notes = filter(None, [b.type, b.criticality, "unstable on both sides" * (not b.changes_stability)])
        lines.append(f"At {varied} = {brief(b.value, 8)}: {', '.join(notes)}; {point_text(names, b.state)}")
    data = {
        "variables": names,
        "parameter": varied,
        "branches": [asdict(branch) for branch in found.branches],
        "bifurcations": [asdict(b) | {"state": state_of(names, b.state)} for b in found.bifurcations],
        "incomplete": found.incomplete,
    }
    warning = "some equilibria were not followed: they are not isolated, or the work limit was reached."
    return Report(lines or ["There is no branch in the window."], data, rows, warning * found.incomplete)
