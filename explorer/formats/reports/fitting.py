"""The report of a fit."""

from explorer.analysis.fitting.fit import Fit
from explorer.formats.reports.report import Report
from explorer.models.numbers import brief


def fit(found: Fit) -> Report:
    rows = [(name, value, found.standard_errors[name]) for name, value in found.parameters.items()]
    lines = [f"{name} = {brief(value, 8)}, standard error {brief(error, 2)}" for name, value, error in rows]
    lines.append(f"Root mean square of {len(found.residuals)} residuals: {brief(found.rms)}")
    data = {
        key: getattr(found, key) for key in ("parameters", "standard_errors", "rms", "residuals", "warnings")
    }
    return Report(lines, data, [("name", "value", "standard_error"), *rows], " ".join(found.warnings))
