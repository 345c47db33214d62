"""Everything that the main views show of a scene, computed in one go so that they agree."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace

from explorer.models.charts.chart import Chart
from explorer.pictures.data_marks import data_keys
from explorer.pictures.marks import Graph, Mark
from explorer.pictures.orbits.crowd import Crowd
from explorer.pictures.orbits.draft import Reach, draft_of
from explorer.pictures.orbits.equilibrium_cache import Proof, equilibria_of, proof_of, prove_equilibria
from explorer.pictures.orbits.fate_keys import fate_keys
from explorer.pictures.orbits.orbit_marks import CROWD
from explorer.pictures.orbits.scene_orbits import decide_fates, ghosts_of, horizon, orbits_of
from explorer.pictures.plane.phase_line import rate_graph
from explorer.pictures.plane.plane import Plane, background_of, plane_of, with_new_backdrop
from explorer.pictures.series import Series, origin_of, series_of, with_new_heights
from explorer.scene.scene import Scene
from explorer.scene.usual_view import has_phase_line
from explorer.scene.windows import padded

# A view keeps its lines through a pan of so many windows, since they are made for two to each side, and
# through a zoom by this factor, since they are three times as fine as a draft's need be.
_MAX_PAN, _MAX_ZOOM = 1.5, 3.0


@dataclass(frozen=True, eq=False)
class Portrait:
    """The orbits of a scene, with its phase planes, its time series and any `phase_line`.

    The time axes read `origin` at time 0, and end at `horizon`. `progress` is below 1 while parts are
    missing. `proof` is about the equilibria of the first plane, once they have been `checked`.

    There are two kinds of draft. One of new orbits has the `reach` of the next. The other has the marks that
    were made for a similar scene, `borrowed_from`.
    """

    scene: Scene
    orbits: Crowd
    planes: dict[Chart, Plane]
    series: Sequence[Series]
    origin: float
    horizon: float
    progress: float = 1.0
    proof: Proof | None = None
    reach: Reach | None = None
    borrowed_from: Scene | None = None
    phase_line: Graph | None = None

    @property
    def is_draft(self) -> bool:
        return self.reach is not None or self.borrowed_from is not None

    @property
    def keys(self) -> list[tuple[Mark, str]]:
        """The keys that belong to no layer: to the colours of fates, and to any data."""
        return fate_keys(self.scene, self.orbits) + data_keys(self.scene.data)


def portrait_of(scene: Scene, before: Portrait | None = None) -> Portrait:
    """Return a scene's portrait in full quality. `checked` completes its claims.

    Fates keep the colours that they have in a portrait of the same model `before`.
    """
    with ThreadPoolExecutor(1) as pool:
        # In a new model, the orbits' code is compiled while SymPy works on the background's.
        pending = pool.submit(copy_context().run, orbits_of, scene)
        backgrounds = _backgrounds(scene)
        return _portrait(scene, backgrounds, pending.result(), before)


def draft_portrait(before: Portrait, scene: Scene) -> Portrait:
    """Return a portrait as quickly as a gesture needs it, given an earlier one. It may be a draft.

    One thread does it all, since two would lose more in passing the interpreter lock than they gain.
    """
    source = before.borrowed_from or before.scene
    if _is_a_nearby_view(source, scene):
        planes = {chart: with_new_backdrop(plane, scene) for chart, plane in before.planes.items()}
        series = with_new_heights(before.series, scene)
        return replace(before, scene=scene, planes=planes, series=series, proof=None, borrowed_from=source)
    is_moved = (scene.values != source.values or before.reach) and scene.seeds == source.seeds
    if is_moved and scene.model.kind == "flow" and len(scene.seeds) >= CROWD:
        orbits, reach = draft_of(scene, before.orbits, before.horizon, before.reach or Reach())
        return replace(_portrait(scene, _backgrounds(scene), orbits, before), reach=reach)
    return _portrait(scene, _backgrounds(scene), orbits_of(scene), before)


def _is_a_nearby_view(source: Scene, scene: Scene) -> bool:
    """Say whether a scene differs only by a turn, or by so small a pan or zoom that old marks will do."""
    view = {name: getattr(scene, name) for name in ("windows", "pinned", "turn")}
    if (
        scene.values != source.values
        or len(scene.model.own.names) == 1
        or not replace(source, **view).looks_like(scene)
    ):
        return False
    return all(
        far_low <= low and high <= far_high and (high - low) * _MAX_ZOOM >= last - first
        for old, new in zip(source.windows, scene.windows, strict=True)
        for (first, last), (far_low, far_high), (low, high) in zip(
            old, padded(old, _MAX_PAN), new, strict=True
        )
    )


def _backgrounds(scene: Scene) -> dict[Chart, list[Mark]]:
    return {chart: background_of(scene, chart) for chart in scene.shown}


def _portrait(
    scene: Scene, backgrounds: dict[Chart, list[Mark]], orbits: Crowd, before: Portrait | None
) -> Portrait:
    orbits = orbits.coloured(scene, before.orbits if before and before.scene.model is scene.model else None)
    proof = proof_of(scene, scene.shown[0]) if "equilibria" in scene.layers else None
    ghosts = ghosts_of(scene)
    last = horizon(scene, [orbits, *ghosts])
    planes = {
        c: plane_of(scene, c, background, orbits, ghosts, last) for c, background in backgrounds.items()
    }
    series = series_of(scene, planes, last)
    line = rate_graph(planes[scene.shown[0]]) if has_phase_line(scene.model) else None
    return Portrait(scene, orbits, planes, series, origin_of(scene, last), last, proof=proof, phase_line=line)


def checked(portrait: Portrait, wanted: Callable[[], bool] = lambda: True) -> Iterator[Portrait]:
    """Do what is too slow for a drag, for as long as is `wanted`.

    Yields the portrait when it is no longer a draft, when its fates are final, and when its equilibria
    have been put to the proof.
    """
    scene = portrait.scene
    if portrait.is_draft:
        yield (portrait := portrait_of(scene, portrait))
    if not all(fate.is_final for fate in portrait.orbits.fates):
        for _ in decide_fates(scene, portrait.orbits):
            if not wanted():
                return
        if portrait.orbits.colouring.groups:
            portrait = _portrait(scene, _backgrounds(scene), portrait.orbits, portrait)
        yield portrait
    if "equilibria" in scene.layers and scene.model.own.is_autonomous:
        for chart in scene.shown:
            prove_equilibria(scene, chart, wanted)
        if not wanted():
            return
        if any(plane.equilibria is not equilibria_of(scene, c) for c, plane in portrait.planes.items()):
            yield portrait_of(scene, portrait)
        elif (proof := proof_of(scene, scene.shown[0])) is not portrait.proof:
            yield replace(portrait, proof=proof)


def progressive_portrait(scene: Scene) -> Iterator[Portrait]:
    """Yield a portrait part by part, for a model that may have to be compiled first."""
    plain = replace(scene, layers=scene.layers - {"equilibria", "separatrices"})
    yield replace(portrait_of(replace(plain, seeds=(), ghosts=())), progress=0.2)
    yield replace(portrait_of(plain), scene=scene, progress=0.5)
    yield replace(portrait_without_separatrices(scene), progress=0.8)
    yield portrait_of(scene)


def portrait_without_separatrices(scene: Scene) -> Portrait:
    """Return a draft that leaves out the separatrices, which in a new model take longest to compile."""
    plain = replace(scene, layers=scene.layers - {"separatrices"})
    return replace(portrait_of(plain), scene=scene, borrowed_from=plain)
