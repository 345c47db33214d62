"""The phase portrait in one chart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.analysis.equilibria import Equilibrium
from explorer.analysis.separatrices import Branch
from explorer.engine.sampling import thin
from explorer.models.chart import Chart
from explorer.models.numbers import Array, Window
from explorer.scene import backdrop
from explorer.scene.euler import flows_of
from explorer.scene.journey import FINENESS, Journey, Track, drawing_box
from explorer.scene.landmarks import continuum_of, equilibria_of, separatrices_of
from explorer.scene.layers import FLOW, GHOST, SEPARATRICES, equilibrium_dot
from explorer.scene.marks import Curves, Dots, Mark
from explorer.scene.scene import Scene

# From this many orbits on, lines are thinner.
CROWD = 8
_MAX_DISCS = 1000
_MAX_JOINS = 3000


@dataclass(frozen=True, eq=False)
class Plane:
    """The marks, and the things among them that a pointer can pick."""

    marks: Sequence[Mark]
    tracks: Sequence[Track]
    ghosts: Sequence[Track]
    futures: dict[int, Mark]
    flows: Sequence[Array]
    equilibria: Sequence[Equilibrium]


def plane_of(
    scene: Scene, chart: Chart, journeys: Sequence[Journey], ghosts: Sequence[Journey], horizon: float
) -> Plane:
    window = scene.window(chart)
    tracks, pinned = (
        [j.track(chart, window, (scene.since, max(horizon, j.fate.drawn))) for j in some]
        for some in (journeys, ghosts)
    )
    marks = list(backdrop.marks_of(scene, chart))
    if "separatrices" in scene.layers:
        marks += [separatrix_mark(branch, (chart,), window) for branch in separatrices_of(scene, chart)]

    for track in pinned:
        _, line = orbit_marks(scene, track, window)
        marks.append(
            replace(line, ink="faint", opacity=GHOST.opacity)
            if isinstance(line, Dots)
            else replace(GHOST, lines=line.lines)
        )
    lines = {track.journey.seed.number: orbit_marks(scene, track, window) for track in tracks}
    marks += [past for past, _ in lines.values()] + [future for _, future in lines.values()]
    flows = flows_of(scene, chart, journeys, horizon)
    marks += [replace(FLOW, lines=[simplified(rows[:, 1:], window)]) for rows in flows]
    for journey in journeys:
        marks += end_marks(journey, chart)
    found = equilibria_of(scene, chart) if "equilibria" in scene.layers else []
    if "equilibria" in scene.layers:
        marks.append(Dots(continuum_of(scene, chart), "text", "disc", 4))
    marks += [replace(equilibrium_dot(e.type), points=e.state[None]) for e in found]
    return Plane(
        marks, tracks, pinned, {number: future for number, (_, future) in lines.items()}, flows, found
    )


def simplified(points: Array, window: Window) -> Array:
    """Drop the points that make no visible difference in a window."""
    return thin(points, FINENESS * np.ptp(window, axis=1)) if len(points) > 2 else points


@lru_cache(maxsize=32)
def separatrix_mark(branch: Branch, charts: tuple[Chart, ...], window: Window, reach: float = 2) -> Curves:
    box = drawing_box(window, reach)
    rows = branch.solution.trace(charts, box, between=(0, branch.until))
    points = rows[np.abs(rows[:, 0]) <= abs(branch.until), 1:]
    meeting = np.hstack([branch.solution.at(branch.until, chart) for chart in charts])
    points = np.vstack([points, np.clip(meeting, box[0], box[1])])
    return replace(SEPARATRICES[branch.kind], lines=[simplified(points, window)])


def orbit_marks(scene: Scene, track: Track, window: Window) -> tuple[Curves, Curves | Dots]:
    """Draw an orbit faintly, by a flow's past or a map's joins, and then in full."""
    ink, width = track.journey.seed.ink, 2.2 if len(scene.seeds) < CROWD else 1.5
    future = track.future[: np.searchsorted(track.future[:, 0], track.journey.fate.drawn, "right") + 1, 1:]
    if scene.model.kind == "map":
        joins = [future[:_MAX_JOINS]] if "joined" in scene.layers else []
        return Curves(joins, ink, 1, opacity=0.45), iterate_dots(future, ink, len(scene.seeds))
    return (
        Curves([simplified(track.past[:, 1:], window)], ink, 0.7 * width, opacity=0.35, arrows=-1),
        Curves([simplified(future, window)], ink, width, arrows=1),
    )


def iterate_dots(points: Array, ink: str, crowd: int) -> Dots:
    """Draw the iterates of one of `crowd` orbits: the more there are, the smaller."""
    if len(points) > _MAX_DISCS:
        ends = np.vstack([points[: _MAX_DISCS // 2], points[-_MAX_DISCS // 2 :]])
        _, firsts = np.unique(
            np.ldexp(np.frexp(ends)[0].round(5), np.frexp(ends)[1]), axis=0, return_index=True
        )
        points = ends[firsts] if len(firsts) < _MAX_DISCS // 4 else points  # a cycle, from first to last
    count = len(points) * crowd
    if count <= _MAX_DISCS:
        return Dots(points, ink, "disc", 7 if len(points) < 60 else 5)
    return Dots(points, ink, "speck", 2 if count < 30_000 else 1)


def end_marks(journey: Journey, chart: Chart) -> Iterator[Dots]:
    if journey.forward.reason != "time":
        yield Dots(journey.ends[chart][None], journey.seed.ink, "cross", 10)
    if not journey.since:
        yield Dots(journey.starts[chart][None], journey.seed.ink, "square", 9)
