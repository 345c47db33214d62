"""The nullclines of a planar system: the curves on which one variable does not change."""

from dataclasses import dataclass

from explorer.analysis.portrait.contours import require_plane, zero_curves
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.numbers import Array, Point, Window


@dataclass(frozen=True, eq=False)
class Nullclines:
    """For each variable, the curves on which it does not change. A curve has one point to a row."""

    variables: tuple[str, ...]
    nullclines: dict[str, tuple[Array, ...]]


def nullclines(chart: Chart, values: Point, window: Window, cells: int = 400) -> Nullclines:
    require_plane(chart, "Nullclines")
    if not chart.is_autonomous:
        raise InputError("The equations depend on the time t, so they have no fixed nullclines.")
    curves = (tuple(zero_curves(rate, chart, values, window, cells)) for rate in chart.change)
    return Nullclines(chart.names, dict(zip(chart.names, curves, strict=True)))
