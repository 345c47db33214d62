"""Adds to a report the window that was searched, and the start if the program chose it."""

from dataclasses import replace
from typing import Any

from explorer.api.arguments import completed_start, setting
from explorer.api.framing import framed, region
from explorer.formats.reports.report import Report, point_text, state_of, window_text
from explorer.models.model import Model

_IN_A_WINDOW = ("equilibria", "nullclines", "separatrices", "trace-determinant", "basins")
_FROM_A_START = ("orbit", "cycle", "lyapunov", "section", "sweep", "parameter-plane")
# Those whose results at the origin of a polar system are not the plane's. The others say so themselves.
_MISREAD_AT_THE_ORIGIN = (
    "trace-determinant",
    "separatrices",
    "basins",
    "lyapunov",
    "sweep",
    "parameter-plane",
)


def with_frame(report: Report, command: str, model: Model, keywords: dict[str, Any]) -> Report:
    """Return the report of a subcommand that was called with the API's `keywords`, with its frame."""
    chart, parameters, drive, start, window, until, vary = map(
        keywords.get, ("chart", "parameters", "drive", "start", "window", "until", "vary")
    )
    names = model.chart(chart).names
    if command in _MISREAD_AT_THE_ORIGIN and not chart and model.cartesian:
        line = (
            f"This is in {model.own.title}, where the origin is a line. For the plane, add --chart cartesian."
        )
        report = replace(report, summary=[*report.summary, line])
    if command in _IN_A_WINDOW:
        if "window" not in report.data:
            box = region(model, chart, parameters, window, drive)[3]
            report = replace(report, data=report.data | {"window": dict(zip(names, box, strict=True))})
        if len(window or {}) < len(names):
            line = f"The window is {window_text(report.data['window'])}. Choose another with --window."
            return replace(report, summary=[*report.summary, line])
    elif command in _FROM_A_START and len(start or {}) < len(names) and None in model.start_formulas:
        model = framed(model, chart, parameters, drive, start=start, until=until, vary=vary)
        point = completed_start(*setting(model, chart, parameters, drive, vary or ()), start)
        line = f"The start is {point_text(names, point)}. Choose another with --from."
        return replace(
            report, summary=[*report.summary, line], data=report.data | {"start": state_of(names, point)}
        )
    return report
