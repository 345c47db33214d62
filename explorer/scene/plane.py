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
from explorer.scene.journey import FINENESS, Journey, Track, drawing_box
from explorer.scene.landmarks import continuum_of, equilibria_of, separatrices_of
from explorer.scene.layers import SEPARATRICES, equilibrium_dot
from explorer.scene.marks import Curves, Dots, Mark
from explorer.scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Plane:
    """The marks, and the things among them that a pointer can pick."""

    marks: Sequence[Mark]
    tracks: Sequence[Track]
    futures: dict[int, Mark]
    equilibria: Sequence[Equilibrium]


def plane_of(scene: Scene, chart: Chart, journeys: Sequence[Journey], horizon: float) -> Plane:
    window = scene.window(chart)
    tracks = [j.track(chart, window, (scene.since, max(horizon, j.fate.drawn))) for j in journeys]
    marks = list(backdrop.marks_of(scene, chart))
    if "separatrices" in scene.layers:
        marks += [separatrix_mark(branch, (chart,), window) for branch in separatrices_of(scene, chart)]

    lines = {track.journey.seed.number: orbit_marks(track, window, len(tracks)) for track in tracks}
    marks += [past for past, _ in lines.values()] + [future for _, future in lines.values()]
    for journey in journeys:
        marks += end_marks(journey, chart)
    found = equilibria_of(scene, chart) if "equilibria" in scene.layers else []
    if "equilibria" in scene.layers:
        marks.append(Dots(continuum_of(scene, chart), "text", "disc", 4))
    marks += [replace(equilibrium_dot(e.type), points=e.state[None]) for e in found]
    return Plane(marks, tracks, {number: future for number, (_, future) in lines.items()}, found)


def simplified(points: Array, window: Window) -> Array:
    """Drop the points that make no visible difference in a window."""
    return thin(points, FINENESS * np.ptp(window, axis=1)) if len(points) > 2 else points


@lru_cache(maxsize=32)
def separatrix_mark(branch: Branch, charts: tuple[Chart, ...], window: Window) -> Curves:
    rows = branch.solution.trace(charts, drawing_box(window), between=(0, branch.until))
    points = rows[np.abs(rows[:, 0]) <= abs(branch.until), 1:]
    meeting = np.hstack([branch.solution.at(branch.until, chart) for chart in charts])
    points = np.vstack([points, np.clip(meeting, *drawing_box(window)[:2])])
    return replace(SEPARATRICES[branch.kind], lines=[simplified(points, window)])


def orbit_marks(track: Track, window: Window, crowd: int) -> tuple[Curves, Curves]:
    """Draw the past and the future of one of `crowd` orbits."""
    width = 2.2 if crowd < 8 else 1.5
    ink, future = track.journey.seed.ink, track.future
    future = future[: np.searchsorted(future[:, 0], track.journey.fate.drawn, "right") + 1]
    return (
        Curves([simplified(track.past[:, 1:], window)], ink, 0.7 * width, opacity=0.35, arrows=-1),
        Curves([simplified(future[:, 1:], window)], ink, width, arrows=1),
    )


def end_marks(journey: Journey, chart: Chart) -> Iterator[Dots]:
    if journey.forward.reason != "time":
        yield Dots(journey.ends[chart][None], journey.seed.ink, "cross", 10)
    yield Dots(journey.starts[chart][None], journey.seed.ink, "square", 9)
