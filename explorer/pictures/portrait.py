"""Everything that the main views show of a scene, computed in one go so that they agree."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace

from explorer.models.charts.chart import Chart
from explorer.pictures.orbits.orbit_marks import CROWD
from explorer.pictures.orbits.seeded_orbit import (
    DRAFT,
    FULL,
    SeededOrbit,
    Tolerances,
    decide_fates,
    ghosts_of,
    horizon,
    orbits_of,
)
from explorer.pictures.plane.plane import Plane, background_of, plane_of
from explorer.pictures.series import Series, origin_of, series_of
from explorer.scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Portrait:
    """The orbits of a scene, with its phase planes and its time series.

    The time axes read `origin` at time 0, and end at `horizon`. `progress` is below 1 while parts are
    missing.
    """

    scene: Scene
    orbits: Sequence[SeededOrbit]
    planes: dict[Chart, Plane]
    series: Sequence[Series]
    origin: float
    horizon: float
    progress: float = 1.0

    def orbit(self, number: object) -> SeededOrbit | None:
        return next((orbit for orbit in self.orbits if orbit.seed.number == number), None)


def portrait_of(scene: Scene) -> Portrait:
    """Return a scene's portrait, with the fates of its orbits final."""
    portrait = first_portrait(scene)
    for _ in decide_fates(scene, portrait.orbits):
        pass
    return portrait


def first_portrait(scene: Scene, tolerances: Tolerances = FULL) -> Portrait:
    """Return a scene's portrait, with only a first look at the fates. `decide_fates` completes them."""
    with ThreadPoolExecutor(1) as pool:
        # The orbits spend their time in kernels, and the background in Python, so both can run at once.
        pending = pool.submit(copy_context().run, orbits_of, scene, tolerances)
        backgrounds = {chart: background_of(scene, chart) for chart in scene.shown}
        orbits, ghosts = pending.result(), ghosts_of(scene)
    last = horizon(scene, orbits + ghosts)
    planes = {
        c: plane_of(scene, c, background, orbits, ghosts, last) for c, background in backgrounds.items()
    }
    return Portrait(scene, orbits, planes, series_of(scene, planes, last), origin_of(scene, last), last)


def is_worth_a_draft(before: Scene, scene: Scene) -> bool:
    """Say whether a change recomputes so many of a flow's orbits that a draft should come first."""
    return scene.model.kind == "flow" and scene.values != before.values and len(scene.seeds) >= CROWD


def draft_portrait(scene: Scene) -> Portrait:
    return first_portrait(scene, DRAFT)


def progressive_portrait(scene: Scene) -> Iterator[Portrait]:
    """Yield a portrait part by part, for a model that may have to be compiled first."""
    for progress, missing in ((0.2, {"equilibria", "separatrices"}), (0.4, {"separatrices"})):
        bare = replace(scene, seeds=(), ghosts=(), layers=scene.layers - missing)
        yield replace(first_portrait(bare), progress=progress)
    yield replace(portrait_without_separatrices(scene), progress=0.8)
    yield first_portrait(scene)


def portrait_without_separatrices(scene: Scene) -> Portrait:
    """Leave out the separatrices, which in a new model take longer to compile than all the rest."""
    return replace(first_portrait(replace(scene, layers=scene.layers - {"separatrices"})), scene=scene)
