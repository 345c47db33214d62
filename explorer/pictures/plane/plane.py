"""The phase portrait in one chart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.analysis.portrait.equilibria import inside
from explorer.analysis.portrait.separatrices import Branch
from explorer.analysis.stability.classification import Equilibrium
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Curves, Dots, Label, Mark
from explorer.pictures.orbits.equilibrium_cache import (
    MAX_SADDLES,
    continuum_of,
    equilibria_of,
    separatrices_of,
)
from explorer.pictures.orbits.euler_flow import flows_of
from explorer.pictures.orbits.orbit_marks import orbit_marks, simplified
from explorer.pictures.orbits.seeded_orbit import Polyline, SeededOrbit, broken, drawing_box
from explorer.pictures.plane import backdrop, one_variable
from explorer.pictures.styles import DATA, FLOW, GHOST, SEPARATRICES, equilibrium_dot
from explorer.scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Plane:
    """The portrait in one chart: its marks, and the orbits and equilibria that a pointer can pick.

    `futures` has the mark of each forward orbit, by number. `flows` are the orbits from `euler_flow`.
    """

    scene: Scene
    chart: Chart
    marks: Sequence[Mark]
    polylines: Sequence[Polyline]
    ghosts: Sequence[Polyline]
    futures: dict[int, Mark]
    flows: Sequence[Array]
    equilibria: Sequence[Equilibrium]

    def place(self, rows: Array) -> Array:
        """Return where rows [t, variables…] lie in the picture."""
        return one_variable.placed(self.scene, rows) if len(self.chart.names) == 1 else rows[:, 1:]

    def start(self, orbit: SeededOrbit) -> Array:
        return self.place(np.array([[orbit.seed.time, *orbit.starts[self.chart]]]))

    def equilibrium_point(self, found: Equilibrium) -> Array:
        alone = len(found.state) == 1
        return (
            one_variable.equilibrium_position(self.scene, self.chart, found.state[0])
            if alone
            else found.state
        )[None]


def view_of(scene: Scene, chart: Chart) -> tuple[Window, tuple[int, ...], tuple[str, ...]]:
    """Return the window in which a plane's marks lie, which of its axes are on show, and all their titles."""
    if len(chart.names) == 1:
        return one_variable.line_window(scene, chart), (0, 1), one_variable.line_titles(scene, chart)
    return scene.window(chart), scene.axes, tuple(variable.title for variable in chart.variables)


def background_of(scene: Scene, chart: Chart) -> list[Mark]:
    """Return what lies under the orbits."""
    marks = list(backdrop.marks_of(scene, chart))
    if "separatrices" in scene.layers and len(chart.names) > 1:
        marks += [
            separatrix_mark(branch, (chart,), scene.window(chart)) for branch in separatrices_of(scene, chart)
        ]
        marks += _note_of_left_out_saddles(scene, chart)
    return marks


def _note_of_left_out_saddles(scene: Scene, chart: Chart) -> list[Label]:
    window = scene.window(chart)
    if (
        sum(e.type == "saddle" and inside(e.state, window) for e in equilibria_of(scene, chart))
        <= MAX_SADDLES
    ):
        return []
    text = f"Separatrices of the {MAX_SADDLES} saddles nearest the middle"
    return [Label(np.array([np.mean(window[0]), window[1][1]]), text, "text", (0, -1))]


def plane_of(
    scene: Scene,
    chart: Chart,
    background: Sequence[Mark],
    orbits: Sequence[SeededOrbit],
    ghosts: Sequence[SeededOrbit],
    horizon: float,
) -> Plane:
    window = scene.window(chart)

    def polyline(orbit: SeededOrbit, view: Chart) -> Polyline:
        last = horizon if orbit.is_cut_short else max(horizon, orbit.fate.repeats_after)
        return orbit.polyline(view, window, (scene.since, last))

    polylines = [polyline(orbit, chart) for orbit in orbits]
    pinned = [
        polyline(ghost, view) for ghost in ghosts for view in ghost.starts if view.forward == chart.forward
    ]
    found = equilibria_of(scene, chart) if "equilibria" in scene.layers else []
    flows = flows_of(scene, chart, orbits, horizon)
    if len(window) == 1:
        return Plane(
            scene,
            chart,
            one_variable.line_marks(scene, chart, polylines, found),
            polylines,
            pinned,
            {},
            flows,
            found,
        )
    marks = [*background, *(_faded(orbit_marks(scene, ghost, window, len(pinned))[1]) for ghost in pinned)]
    marks += _note_of_cut_ghosts(ghosts, window, horizon)
    lines = {polyline.orbit.seed.number: orbit_marks(scene, polyline, window) for polyline in polylines}
    futures: dict[int, Mark] = {number: future for number, (_, future) in lines.items()}
    marks += [*(past for past, _ in lines.values()), *futures.values()]
    marks += [replace(FLOW, lines=[simplified(rows[:, 1:], window)]) for rows in flows]
    marks += [*(mark for orbit in orbits for mark in end_marks(orbit, chart)), *_data(scene, chart)]
    if "equilibria" in scene.layers:
        marks.append(Dots(continuum_of(scene, chart), "text", "disc", 4))
    for type in dict.fromkeys(e.type for e in found):
        marks.append(
            replace(equilibrium_dot(type), points=np.array([e.state for e in found if e.type == type]))
        )
    return Plane(scene, chart, marks, polylines, pinned, futures, flows, found)


def _note_of_cut_ghosts(ghosts: Sequence[SeededOrbit], window: Window, horizon: float) -> list[Label]:
    count = sum(ghost.is_cut_short and ghost.forward.end_time < horizon for ghost in ghosts)
    text = f"{count} of the {len(ghosts)} ghosts are cut short. Pin fewer to see them whole."
    return [Label(np.array(window)[:, 0], text, "text", (1, 1))] * (count > 0)


def _faded(mark: Curves | Dots) -> Mark:
    if isinstance(mark, Dots):
        return replace(mark, ink=GHOST.ink, opacity=GHOST.opacity)
    return replace(GHOST, lines=mark.lines)


def _data(scene: Scene, chart: Chart) -> Iterator[Dots]:
    """Mark the times at which every variable that the view needs was observed."""
    if scene.data:
        own = scene.model.own
        seen: dict[float, dict[str, float]] = {}
        for row in scene.data.rows:
            seen.setdefault(row.t, {})[row.variable] = row.value
        states = np.array([[state.get(name, np.nan) for name in own.names] for state in seen.values()])
        points = transition(own, chart)(states.reshape(-1, len(own.names)).T, scene.values).T
        points = points[np.isfinite(points[:, list(scene.axes)]).all(axis=1)]
        yield replace(DATA, points=np.nan_to_num(points))


@lru_cache(maxsize=32)
def separatrix_mark(branch: Branch, charts: tuple[Chart, ...], window: Window, reach: float = 2) -> Curves:
    box = drawing_box(window, reach)
    rows = branch.solution.trace(charts, box, between=(0, branch.until))
    points = broken(rows[np.abs(rows[:, 0]) <= abs(branch.until)], charts, window)[:, 1:]
    meeting = np.hstack([branch.solution.at(branch.until, chart) for chart in charts])
    points = np.vstack([points, np.clip(meeting, box[0], box[1])])
    return replace(SEPARATRICES[branch.kind], lines=[simplified(points, window)])


def end_marks(orbit: SeededOrbit, chart: Chart) -> Iterator[Dots]:
    if orbit.forward.reason != "time":
        yield Dots(orbit.ends[chart][None], orbit.seed.ink, "cross", 10)
    if not orbit.since:
        yield Dots(orbit.starts[chart][None], orbit.seed.ink, "square", 9)
