"""The equilibria and the separatrices of a scene, cached from one picture to the next."""

from functools import lru_cache

import numpy as np

from explorer.analysis.portrait.equilibria import search
from explorer.analysis.portrait.separatrices import Branch, branches
from explorer.analysis.portrait.stability import Equilibrium
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window
from explorer.scene.scene import Scene


@lru_cache(maxsize=16)
def _equilibria(model: Model, chart: Chart, values: Point, window: Window) -> tuple[list[Equilibrium], Array]:
    if not chart.is_autonomous:
        return [], np.empty((0, len(window)))
    found, others = search(model, chart, values, window)
    return [e for e in found if chart.contains(e.state)], others[chart.contains(others.T)]


def equilibria_of(scene: Scene, chart: Chart) -> list[Equilibrium]:
    """Return the isolated equilibria in the model's domain."""
    return _equilibria(scene.model, chart, scene.values, scene.window(chart))[0]


def continuum_of(scene: Scene, chart: Chart) -> Array:
    """Return samples of the equilibria that fill a curve or a region."""
    return _equilibria(scene.model, chart, scene.values, scene.window(chart))[1]


@lru_cache(maxsize=8)
def _branches(model: Model, chart: Chart, values: Point, window: Window) -> list[Branch]:
    return branches(model, chart, values, window, _equilibria(model, chart, values, window)[0])


def separatrices_of(scene: Scene, chart: Chart) -> list[Branch]:
    """Return the branches of a chart's saddles, and of those that only the integration chart can show."""
    model = scene.model
    found = list(_branches(model, chart, scene.values, scene.window(chart)))
    if (other := model.integration_chart) is not chart:
        saddles = np.array([branch.saddle.state for branch in found]).reshape(-1, len(chart.names))
        near = 1e-3 * chart.widths(scene.values)
        for branch in _branches(model, other, scene.values, scene.window(other)):
            if not (np.abs(saddles - branch.solution.start_state(chart)) < near).all(axis=1).any():
                found.append(branch)
    return found
