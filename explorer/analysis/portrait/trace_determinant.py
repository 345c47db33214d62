"""The equilibria of a planar system as points of the trace–determinant plane."""

from dataclasses import dataclass

import numpy as np

from explorer.analysis.portrait.contours import require_plane
from explorer.analysis.portrait.equilibria import equilibria
from explorer.analysis.stability.classification import Equilibrium
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window


@dataclass(frozen=True, eq=False)
class TraceDeterminant:
    """The Jacobian at `equilibria[i]` has the trace τ = `trace[i]` and the determinant Δ = `determinant[i]`.

    The eigenvalues are complex above the parabola τ² = 4Δ. A flow's equilibrium is stable where τ < 0 < Δ,
    and a map's inside the triangle |τ| − 1 < Δ < 1.
    """

    variables: tuple[str, ...]
    kind: str
    equilibria: tuple[Equilibrium, ...]
    trace: Array
    determinant: Array


def trace_determinant(model: Model, chart: Chart, values: Point, window: Window) -> TraceDeterminant:
    require_plane(chart, "Trace–determinant planes")
    found = equilibria(model, chart, values, window).equilibria
    a, b, c, d = np.array([e.jacobian for e in found]).reshape(-1, 4).T
    with np.errstate(all="ignore"):
        return TraceDeterminant(chart.names, model.kind, found, a + d, a * d - b * c)
