"""The phase portrait in one chart."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.analysis.portrait.continua import Piece
from explorer.analysis.portrait.equilibria import inside
from explorer.analysis.portrait.separatrices import Branch
from explorer.analysis.stability.classification import Equilibrium
from explorer.engine.crowds import all_traces
from explorer.engine.polylines.lines import Lines
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Curves, Dots, Label, Mark
from explorer.pictures.orbits.crowd import Crowd
from explorer.pictures.orbits.equilibrium_cache import (
    MAX_SADDLES,
    continua_of,
    equilibria_of,
    separatrices_of,
)
from explorer.pictures.orbits.euler_flow import flows_of
from explorer.pictures.orbits.orbit_marks import (
    last_steps,
    marker_size,
    name_labels,
    orbit_marks,
    simplified,
    start_dots,
    styled,
    thinned,
)
from explorer.pictures.orbits.traces import Traces, broken, drawing_box, traces_of
from explorer.pictures.plane import backdrop, eigenvector_marks, one_variable
from explorer.pictures.styles import (
    DATA,
    FLOW,
    GHOST,
    RARE_KEYS,
    SEPARATRICES,
    continuum_keys,
    continuum_marks,
    equilibrium_dot,
    legend_keys,
    variable_title,
)
from explorer.scene.layers import Layer
from explorer.scene.scene import Scene
from explorer.scene.windows import MARGIN, padded

_GHOST_DOT = 4


@dataclass(frozen=True, eq=False)
class Plane:
    """The portrait in one chart: its marks, and the orbits and equilibria that a pointer can pick.

    `curves` is the mark of a planar flow's forward orbits. `flows` are the orbits from `euler_flow`.
    """

    scene: Scene
    chart: Chart
    marks: Sequence[Mark]
    traces: Traces
    ghosts: Sequence[Traces]
    curves: Curves | None
    flows: Sequence[Array]
    equilibria: Sequence[Equilibrium]
    continua: Sequence[Piece] = ()

    def place(self, rows: Array) -> Array:
        """Return where rows [t, variables…] lie in the picture."""
        return one_variable.placed(self.scene, rows) if len(self.chart.names) == 1 else rows[:, 1:]

    @property
    def starts(self) -> Array:
        """Where each orbit's start lies in the picture."""
        crowd = self.traces.crowd
        return self.place(np.column_stack([crowd.start_times, crowd.starts[self.chart]]))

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
    return scene.window(chart), scene.axes, tuple(variable_title(scene, v) for v in chart.variables)


def keys_for(model: Model, layer: Layer, planes: Collection[Plane]) -> Sequence[tuple[Mark, str]]:
    """Return a layer's `legend_keys`, with those of the rarer equilibria that some planes have."""
    keys, pieces = legend_keys(model, layer), [piece for plane in planes for piece in plane.continua]
    if layer.id != "equilibria":
        return keys
    types = {found.type for plane in planes for found in plane.equilibria}
    keys = (*keys, *(key for type, key in RARE_KEYS.items() if type in types))
    if not pieces:
        return keys
    return [*keys * any(plane.equilibria for plane in planes), *continuum_keys(pieces, model.kind == "map")]


def background_of(scene: Scene, chart: Chart) -> list[Mark]:
    """Return what lies under the orbits."""
    marks = list(backdrop.marks_of(scene, chart))
    if "eigenvectors" in scene.layers and len(chart.names) > 1:
        marks += eigenvector_marks.layer_marks(scene, chart)
    if "separatrices" in scene.layers and len(chart.names) > 1:
        marks += separatrix_marks(separatrices_of(scene, chart), (chart,), scene.window(chart))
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
    return [Label(np.array([np.mean(window[0]), window[1][1]]), text, "text", (0, -1), remark=True)]


def plane_of(
    scene: Scene,
    chart: Chart,
    background: Sequence[Mark],
    orbits: Crowd,
    ghosts: Sequence[Crowd],
    horizon: float,
) -> Plane:
    window = scene.window(chart)

    def traced(crowd: Crowd, view: Chart) -> Traces:
        until = np.where(crowd.is_cut_short, horizon, np.maximum(horizon, crowd.repeats_after))
        return traces_of(crowd, view, window, until)

    traces = traced(orbits, chart)
    pinned = [
        traced(ghost, view) for ghost in ghosts for view in ghost.starts if view.forward == chart.forward
    ]
    found = equilibria_of(scene, chart) if "equilibria" in scene.layers else []
    flows = flows_of(scene, chart, orbits, horizon)
    if len(window) == 1:
        marks = one_variable.line_marks(scene, chart, traces, found)
        return Plane(scene, chart, marks, traces, pinned, None, flows, found)
    marks, ghost_count = list(background), sum(len(ghost.crowd) for ghost in pinned)
    past = int(scene.model.kind == "flow")  # which a ghost leaves out
    continua = continua_of(scene, chart) if "equilibria" in scene.layers else ()
    marks += [mark for piece in continua for mark in continuum_marks(piece)]
    marks += [
        _faded(mark) for ghost in pinned for mark in orbit_marks(scene, ghost, window, ghost_count)[past:]
    ]
    marks += _note_of_cut_ghosts(ghosts, window, horizon)
    drawn = orbit_marks(scene, traces, window)
    curves = drawn[-1] if scene.model.kind == "flow" and isinstance(drawn[-1], Curves) else None
    marks += styled(drawn, orbits)
    marks.append(replace(FLOW, lines=[simplified(rows[:, 1:], window) for rows in flows]))
    if curves:
        ended = orbits.has_ended
        marks.append(
            Dots(orbits.ends[chart][ended], orbits.inks.take(ended), "cross", marker_size(orbits, 10))
        )
        marks += name_labels(orbits, curves.lines, window)
    else:
        iterates = Lines(traces.future.rows[:, 1:], traces.future.bounds)
        marks += last_steps(orbits, iterates, orbits.ends[chart], padded(window, MARGIN / 3))
        marks += name_labels(orbits, iterates, window, is_joined=False)
    marks.append(start_dots(orbits, orbits.starts[chart]))
    marks += _data(scene, chart)
    for type in dict.fromkeys(e.type for e in found):
        marks.append(
            replace(equilibrium_dot(type), points=np.array([e.state for e in found if e.type == type]))
        )
    return Plane(scene, chart, marks, traces, pinned, curves, flows, found, continua)


def with_new_backdrop(plane: Plane, scene: Scene) -> Plane:
    """Return a plane for a scene with another window, and all that lies on its backdrop as it is."""
    kept = plane.marks[len(backdrop.marks_of(plane.scene, plane.chart)) :]
    return replace(plane, scene=scene, marks=[*backdrop.marks_of(scene, plane.chart), *kept])


def _note_of_cut_ghosts(ghosts: Sequence[Crowd], window: Window, horizon: float) -> list[Label]:
    count = sum(int((ghost.is_cut_short & (ghost.end_times < horizon)).sum()) for ghost in ghosts)
    text = f"{count} of the {sum(map(len, ghosts))} ghosts are cut short. Pin fewer to see them whole."
    return [Label(np.array(window)[:, 0], text, "text", (1, 1), remark=True)] * (count > 0)


def _faded(mark: Curves | Dots) -> Mark:
    if isinstance(mark, Dots):
        return replace(mark, ink=GHOST.ink, opacity=GHOST.opacity, size=min(mark.size, _GHOST_DOT))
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


@lru_cache(maxsize=4)
def separatrix_marks(
    branches: tuple[Branch, ...], charts: tuple[Chart, ...], window: Window, reach: float = 2
) -> list[Curves]:
    """Return a mark for the stable branches, and one for the unstable."""
    untils, solutions = np.array([branch.until for branch in branches]), [b.solution for b in branches]
    rows = all_traces(
        solutions, charts, drawing_box(window, reach), np.minimum(untils, 0), np.maximum(untils, 0)
    )
    lines = list(zip(thinned(broken(rows, charts), window), branches, strict=True))
    return [
        replace(style, lines=[line for line, branch in lines if branch.kind == kind])
        for kind, style in SEPARATRICES.items()
    ]
