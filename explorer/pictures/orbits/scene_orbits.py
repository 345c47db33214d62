"""Computes the orbits of a scene. Each is computed once, however it is then drawn."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from explorer.analysis.fates.single_orbits import decide, first_look
from explorer.analysis.fates.verdict import Verdict
from explorer.analysis.portrait.peaks import all_peaks, maxima
from explorer.engine.crowds import all_ends, all_starts
from explorer.engine.integrate import MAX_STEPS, integrate
from explorer.engine.solution import Solution
from explorer.engine.solver_coordinates import Watched
from explorer.models.language.evaluate import evaluate
from explorer.models.numbers import Range, round_up
from explorer.pictures.orbits.colouring import BY_FATE
from explorer.pictures.orbits.crowd import DRAFT, FULL, Crowd, Tolerances
from explorer.pictures.orbits.fate_display import shown_fate, with_final_verdict
from explorer.scene.parts import Seed
from explorer.scene.scene import MAX_GHOSTS, Scene
from explorer.scene.windows import CRUSHED

# To learn its fate, an orbit is followed for this many of the model's usual spans.
_PLANAR_FATE_SPANS, _FATE_SPANS = 20, 5
_FATE_STEPS, _FATE_TURNS = 50_000, 500
_BACKWARD_STEPS = 1000
_BATCH = 64  # orbits at a time, since sorting their steps takes three times their room
_GHOST_STEPS = 850_000  # of all the ghosts together
# An orbit straggles if it takes more than so many times as long to settle as this share of its crowd does.
_STRAGGLES, _MOST = 2.0, 0.8
_ROUGH = Tolerances(1e-6, 1e-6, 2e-3)  # for hundreds of ghosts

# The last scene's orbits, by all that they depend on apart from their seeds.
_recent: dict[object, Crowd] = {}


def orbits_of(scene: Scene) -> Crowd:
    setting = (
        scene.model,
        scene.values,
        scene.since,
        scene.until,
        scene.time_window,
        scene.epoch,
        scene.is_scaled,
        scene.data and scene.usual_span,
        "past" in scene.layers,
    )
    known = _recent.get(setting)
    if known is not None and tuple(known.seeds) == scene.seeds:
        return known
    old = set(known.seeds if known else ())
    crowd = _judged(scene, [seed for seed in scene.seeds if seed not in old], FULL)
    crowd = known.updated(crowd, scene.seeds) if known else crowd
    _recent.clear()
    _recent[setting] = crowd
    return crowd


def ghosts_of(scene: Scene) -> list[Crowd]:
    """Return each set of pinned orbits. Many share a fixed amount of work, and may be `is_cut_short`."""
    if not scene.ghosts:
        return []
    # A power of two, so that pinning one more set seldom makes the others stale.
    share = 2 ** int(np.log2(_GHOST_STEPS / max(sum(len(ghost.seeds) for ghost in scene.ghosts), 1)))
    tolerances = FULL if share >= _FATE_STEPS else replace(DRAFT if share > 1000 else _ROUGH, steps=share)
    times = scene.time_window or (scene.since, scene.until)
    # A ghost of another kind of model cannot go back before its start, and has no place in a slope field.
    timed = (g.with_times(*times) if g.is_slope_field or times[0] >= 0 else g for g in scene.ghosts)
    return [_ghost_orbits(ghost, tolerances) for ghost in timed]


@lru_cache(maxsize=MAX_GHOSTS)
def _ghost_orbits(ghost: Scene, tolerances: Tolerances) -> Crowd:
    return _judged(ghost, ghost.seeds, tolerances)


def decide_fates(scene: Scene, crowd: Crowd) -> Iterator[None]:
    """Make each orbit's fate final. Yields after every few milliseconds, so that it can be dropped."""
    for chart in scene.model.charts:
        if some := [orbit for orbit in crowd if orbit.seed.chart is chart and not orbit.fate.is_final]:
            starts, futures = np.array([scene.start_of(o.seed) for o in some]), [o.forward for o in some]
            first = [verdict for orbit in some if (verdict := orbit.fate.verdict)]
            verdicts = yield from decide(scene.model, chart, scene.values, starts, futures, first)
            for orbit, verdict in zip(some, verdicts, strict=True):
                crowd.fates[orbit.index] = with_final_verdict(scene, orbit.forward, orbit.fate, verdict)


def fate_span(scene: Scene) -> float:
    """Return the time until which an orbit is followed to learn its fate."""
    model = scene.model
    spans = _PLANAR_FATE_SPANS if len(model.own.names) == 2 else _FATE_SPANS
    usual = max(model.until(scene.values), scene.slope_times[1] if scene.is_slope_field else scene.usual_span)
    span = scene.until or usual * (spans if model.own.is_autonomous else 1)
    if model.kind == "map" and not scene.until and usual <= _FATE_STEPS:
        return min(span, _FATE_STEPS)  # so that the step limit is not reported as the fate
    return span if scene.until else min(span, _FATE_TURNS * _turning_time(scene))


def _turning_time(scene: Scene) -> float:
    """Return about how long a polar flow takes for a turn, since a step of its solver may hold any number."""
    own = scene.model.own
    if not scene.model.cartesian or own.kind == "map":
        return np.inf
    named = own.named(scene.values) | dict(zip(own.names, own.widths(scene.values) / 4, strict=True))
    speed = abs(evaluate(own.field[own.angles.argmax()], named | {"t": 0.0}))
    return float(2 * np.pi / speed) if 0 < speed < 1e100 else np.inf


def _solutions(
    scene: Scene, seeds: Sequence[Seed], until: float, follow: Callable[..., list[Solution]]
) -> list[Solution]:
    """Follow the seeds of each chart together. One that starts beyond `until` stays where it is."""
    found: dict[int, Solution] = {}
    for chart in scene.model.charts:
        places = [place for place, seed in enumerate(seeds) if seed.chart is chart]
        for some in (places[i : i + _BATCH] for i in range(0, len(places), _BATCH)):
            starts, begins = [scene.start_of(seeds[i]) for i in some], [seeds[i].time for i in some]
            ends = (np.maximum if until > 0 else np.minimum)(until, begins)
            solutions = follow(scene.model, chart, scene.values, starts, ends, since=begins)
            found.update(zip(some, solutions, strict=True))
    return [found[place] for place in range(len(seeds))]


def followed(
    scene: Scene, seeds: Sequence[Seed], tolerances: Tolerances, span: Range, watched: Watched = ()
) -> Crowd:
    """Return the orbits of some seeds over a span of time, as yet with no ends, peaks or fates."""
    steps = tolerances.steps or (MAX_STEPS if scene.until else _FATE_STEPS)
    forward = partial(integrate, watched=watched, tolerance=tolerances.forward, max_steps=steps)
    futures = _solutions(scene, seeds, span[1], forward)
    pasts: list[Solution | None] = [None] * len(seeds)
    if "past" in scene.layers and not scene.since:
        backward = partial(integrate, tolerance=tolerances.backward, max_steps=_BACKWARD_STEPS)
        pasts = list(_solutions(scene, seeds, span[0], backward))
    starts = {chart: all_starts(futures, chart) for chart in scene.model.charts}
    return Crowd(list(seeds), futures, pasts, [], starts, {}, {}, scene.since, tolerances)


def _judged(scene: Scene, seeds: Sequence[Seed], tolerances: Tolerances) -> Crowd:
    span, charts = fate_span(scene), scene.model.charts
    crowd = followed(scene, seeds, tolerances, (min(-span, scene.first_time), span), maxima(*charts))
    sinces = np.maximum(np.minimum(scene.since or -np.inf, crowd.end_times), crowd.start_times)
    for place, chart in enumerate(charts):
        crowd.ends[chart] = all_ends(crowd.futures, chart)
        crowd.peaks[chart] = all_peaks(crowd.futures, chart, place * len(chart.names), sinces)
    # A ghost that is cut short has no say in the span of time on show, so its fate is not needed.
    judged = [future for future, is_cut in zip(crowd.futures, crowd.is_cut_short, strict=True) if not is_cut]
    verdicts = dict(zip(judged, first_look(scene.model, scene.values, judged), strict=True))
    for i, future in enumerate(crowd.futures):
        verdict = verdicts.get(future) or Verdict("undecided", future.end_time)
        crowd.fates.append(shown_fate(scene, future, verdict))
        if verdict.closes and not scene.model.own.angles.any():
            crowd.pasts[i] = None
    return crowd


def _settled_at(crowd: Crowd) -> float:
    """Return the time after which a crowd's series show nothing new.

    Among many, a few stragglers that settle long after the others would crush those against the axis.
    An orbit that lasts is no straggler for outliving those that end.
    """
    times = crowd.settled_at[~crowd.is_cut_short]
    latest = float(times.max(initial=0))
    lasting = np.sort(crowd.settled_at[~crowd.has_ended & ~crowd.is_cut_short])
    if len(times) < BY_FATE or not lasting.any():
        return latest
    if not (usual := float(lasting[int(_MOST * (len(lasting) - 1))])):
        return latest
    ended = crowd.end_times[crowd.has_ended & ~crowd.is_cut_short]
    return min(latest, max(_STRAGGLES * usual, float(ended.max(initial=0))))


def horizon(scene: Scene, crowds: Sequence[Crowd]) -> float:
    """Return the last time that the time series shows."""
    if scene.is_slope_field:
        return scene.slope_times[1]
    if scene.until is not None:
        return scene.until
    if scene.drivers and not scene.model.own.is_autonomous:
        return round_up(scene.usual_span)  # the axis keeps still while a moment of change is dragged along it
    settled_at = max(map(_settled_at, crowds))
    if scene.data and (last := scene.data.last_time) > 0:
        return round_up(1.04 * (settled_at if last < settled_at <= CRUSHED * last else last))
    if any((~crowd.has_ended & (crowd.end_times <= settled_at)).any() for crowd in crowds):
        return settled_at  # nothing is known beyond it
    return round_up(1.04 * settled_at) if settled_at > 1e-200 else round_up(scene.model.until(scene.values))
