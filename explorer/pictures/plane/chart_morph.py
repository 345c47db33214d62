"""The marks that move when the picture changes from one chart to another.

Each point has the coordinates of both charts, side by side, so each animation frame is a blend of the two.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array
from explorer.pictures.marks import Curves, Mark
from explorer.pictures.orbits.crowd import Crowd
from explorer.pictures.orbits.equilibrium_cache import equilibria_of, separatrices_of
from explorer.pictures.orbits.orbit_marks import orbit_marks, start_dots, styled
from explorer.pictures.orbits.scene_orbits import orbits_of
from explorer.pictures.orbits.traces import drawing_box, traces_in
from explorer.pictures.plane.plane import separatrix_marks
from explorer.pictures.styles import equilibrium_dot
from explorer.scene.scene import Scene
from explorer.scene.windows import within_domain

_GRID_LINES = 7
# What is at infinity in one chart is held this many windows away, so that it leaves the view at once.
_REACH = 40


def morph_of(scene: Scene, source: Chart, target: Chart, before: Crowd | None = None) -> list[Mark]:
    """Return the marks, with the orbits in the colours that they have `before` the change."""
    charts, window = (source, target), scene.window(source) + scene.window(target)
    box = drawing_box(window, _REACH)
    derived = source if target is scene.model.own else target

    def in_both(points: Array) -> Array:
        both = np.vstack([transition(derived, chart)(points.T, scene.values) for chart in charts]).T
        return np.clip(both, box[0], box[1])

    marks: list[Mark] = []
    for line in map(in_both, _grid(scene, derived)):
        first, second = np.split(line[np.isfinite(line).all(axis=1)], 2, axis=1)
        opens = len(first) and not (np.ptp(first, axis=0).any() and np.ptp(second, axis=0).any())
        marks.append(Curves([line], "accent", 5) if opens else Curves([line], "faint", 1, opacity=0.5))
    if "separatrices" in scene.layers:
        marks += separatrix_marks(separatrices_of(scene, derived), charts, window, _REACH)
    crowd = orbits_of(scene).coloured(scene, before)
    drawn = orbit_marks(scene, traces_in(crowd, charts, box, crowd.repeats_after), window)
    marks += [replace(mark, arrows=0) if isinstance(mark, Curves) else mark for mark in styled(drawn, crowd)]
    marks.append(start_dots(crowd, np.hstack([crowd.starts[chart] for chart in charts])))
    if "equilibria" in scene.layers:
        for found in equilibria_of(scene, derived):
            marks.append(replace(equilibrium_dot(found.type), points=in_both(found.state[None])))
    return marks


def _grid(scene: Scene, chart: Chart) -> Iterator[Array]:
    """Yield a planar chart's coordinate lines. In a blow-up, one of them is the point that opens out."""
    window = within_domain(chart, scene.window(chart))
    if window is None or len(window) != 2:
        return
    for along in range(2):
        low, high = window[along]
        for fixed in np.linspace(*window[1 - along], _GRID_LINES):
            line = np.full((120, 2), fixed)
            line[:, along] = low + (high - low) * np.linspace(0.01, 1, len(line)) ** 2
            yield line
