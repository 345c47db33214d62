"""Chooses starts whose orbits cover a view evenly."""

from dataclasses import replace

import numpy as np

from explorer.engine.integrate import integrate
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.numbers import Array, Point, Window, rounded
from explorer.pictures.orbits.scene_orbits import orbits_of
from explorer.pictures.orbits.traces import drawing_box
from explorer.scene.scene import MAX_SEEDS, Scene
from explorer.scene.windows import within_domain

_CANDIDATES = 40
_MAX_ADDED, _ON_A_LINE = 40, 10
# As a share of the window: no start is put nearer than this to an orbit.
_SPACING = 0.055
_MAX_STEPS = 400


def filled(scene: Scene, chart: Chart, others: Point) -> Scene:
    """Add orbits until they cover the view. Hidden variables come from `others`."""
    domain = within_domain(chart, scene.window(chart))
    if domain is None:
        raise InputError("The view lies outside the model's domain, so no orbit can start in it.")
    if len(domain) == 1 and (chart.is_autonomous or scene.is_about_dates or chart.kind == "map"):
        low, high = domain[0]
        places = low + (high - low) * (np.arange(_ON_A_LINE) + 0.5) / _ON_A_LINE
        return scene.with_seeds(
            chart, [(rounded(x, (high - low) / 500),) for x in places], scene.time_on_show
        )
    for time, *point in _even_starts(scene, chart, domain, others):
        scene = scene.with_seeds(chart, [point], time)
    return scene


def _even_starts(scene: Scene, chart: Chart, domain: Window, others: Point) -> list[list[float]]:
    """Return rows [t, variables…], each where the view is farthest from the orbits so far."""
    from scipy.spatial import KDTree

    axes = [0, 1] if scene.is_slope_field else [1 + axis for axis in scene.axes[:2]]
    low, high = np.array([scene.slope_times if scene.is_slope_field else (0, 0), *domain])[axes].T
    cells = (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES
    candidates = np.array(np.meshgrid(cells, cells)).reshape(2, -1).T
    # Edges count as half an orbit, or every start would be on the rim.
    room = 2 * np.minimum(candidates, 1 - candidates).min(axis=1) + _SPACING / 2
    probes = np.tile([0.0, *others], (len(candidates), 1))
    probes[:, axes] = low + (high - low) * candidates
    room[~chart.contains(probes.T[1:])] = 0
    box = drawing_box(domain, reach=0.2)
    box[2] *= 20

    def occupy(rows: Array) -> None:
        visited = _visited((rows[:, axes] - low) / (high - low))
        if len(visited):
            np.minimum(room, KDTree(visited).query(candidates)[0], out=room)

    crowd = orbits_of(replace(scene, since=0.0))
    for solution in filter(None, (*crowd.futures, *crowd.pasts)):
        occupy(solution.trace((chart,), box))
    span = 5 * scene.model.until(scene.values)
    ends = list(scene.slope_times[::-1] if scene.is_slope_field else (span, -span))
    ends = ends if "past" in scene.layers else ends[:1]
    starts: list[list[float]] = []
    while room.max() > _SPACING and len(starts) < min(_MAX_ADDED, MAX_SEEDS - len(scene.seeds)):
        best = room.argmax()
        starts.append(start := probes[best].tolist())
        for axis, width in zip(axes, high - low, strict=True):
            start[axis] = rounded(start[axis], width / 500)
        room[best] = 0
        for solution in integrate(
            scene.model,
            chart,
            scene.values,
            [start[1:]] * len(ends),
            ends,
            since=[start[0]] * len(ends),
            tolerance=1e-7,
            max_steps=_MAX_STEPS,
        ):
            occupy(solution.trace((chart,), box))
    if not starts:
        raise InputError("The view is full of orbits already.")
    return starts


def _visited(line: Array) -> Array:
    """Return the distinct points of a lattice on the unit square that a line passes."""
    line = line[np.isfinite(line).all(axis=1)]
    if not len(line):
        return line
    length = np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())
    stops = np.linspace(0, length[-1], int(min(length[-1] * 2 * _CANDIDATES, 20_000)) + 1)
    points = np.column_stack([np.interp(stops, length, column) for column in line.T])
    return np.unique((points * 2 * _CANDIDATES).round(), axis=0) / (2 * _CANDIDATES)
