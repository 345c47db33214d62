"""The orbits of a scene. Each is computed once, however it is then drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.analysis.fates.single_orbits import decide, first_look
from explorer.analysis.fates.verdict import Verdict
from explorer.analysis.portrait.peaks import Peak, all_peaks, maxima
from explorer.engine.integrate import MAX_STEPS, integrate
from explorer.engine.solution import Solution, all_starts
from explorer.models.charts.chart import Chart
from explorer.models.language.functions import Angle
from explorer.models.numbers import Array, Window, round_up
from explorer.pictures.orbits.fate_display import ShownFate, shown_fate, with_final_verdict
from explorer.scene.scene import MAX_GHOSTS, Scene, Seed
from explorer.scene.windows import CRUSHED

# To learn its fate, an orbit is followed for this many of the model's usual spans.
_PLANAR_FATE_SPANS, _FATE_SPANS = 20, 5
_FATE_STEPS = 50_000
_BACKWARD_STEPS = 1000
_BATCH = 64  # orbits at a time, since sorting their steps takes three times their room
_GHOST_STEPS = 850_000  # of all the ghosts together


@dataclass(frozen=True)
class Tolerances:
    """The tolerances forward and backward in time, and the share of the window by which a line may stray.

    With `steps`, an orbit gets no more than so many.
    """

    forward: float
    backward: float
    fineness: float
    steps: int | None = None


# A line is within a third of a pixel in a large view, and in a draft within one pixel.
FULL, DRAFT = Tolerances(1e-10, 1e-8, 3e-4), Tolerances(1e-8, 1e-6, 1e-3)
_ROUGH = Tolerances(1e-6, 1e-6, 2e-3)  # for hundreds of ghosts


@dataclass(eq=False)
class SeededOrbit:
    """A seed's orbit, both ways in time. Only its `fate` ever changes, when `decide_fates` makes it final."""

    seed: Seed
    forward: Solution
    backward: Solution | None
    since: float
    fate: ShownFate
    peaks: dict[Chart, list[Peak]]
    starts: dict[Chart, Array]
    ends: dict[Chart, Array]
    tolerances: Tolerances
    _lines: dict[Chart, tuple[object, Array, Array]] = field(default_factory=dict)

    @property
    def is_cut_short(self) -> bool:
        """Whether it has used up its share of the steps."""
        return self.tolerances.steps is not None and self.forward.reason == "limit"

    def overshoots(self, chart: Chart, index: int) -> bool:
        """Say whether a variable's greatest value is a true peak, above where it begins and ends."""
        peak, end = self.peaks[chart][index], float(self.ends[chart][index])
        return (
            not self.since
            and self.seed.time < peak.t < min(self.forward.end_time, self.fate.settled_at)
            and bool(peak.value > end + 2e-3 * abs(end))
        )

    def polyline(self, chart: Chart, window: Window, between: tuple[float, float]) -> "Polyline":
        # Caching the Polyline would make a reference cycle, for the garbage collector, at each drag step.
        known = self._lines.get(chart)
        if known is None or known[0] != (window, between):
            box = drawing_box(window, tolerances=self.tolerances)
            future = self.forward.trace((chart,), box, between=between)
            past = self.backward.trace((chart,), box) if self.backward else future[:0]
            future, past = (broken(rows, (chart,), window) for rows in (_within(future, *between), past))
            known = self._lines[chart] = (window, between), future, past
        return Polyline(self, *known[1:])


@dataclass(frozen=True, eq=False)
class Polyline:
    """An orbit in one chart, as rows [t, variables…]: a map's iterates, or points to be joined."""

    orbit: SeededOrbit
    future: Array
    past: Array

    def at(self, t: float) -> Array | None:
        """Return the state at a time, if the polyline covers it."""
        rows = self.future if t >= self.orbit.seed.time else self.past[::-1]
        if not len(rows) or not rows[0, 0] <= t <= rows[-1, 0]:
            return None
        if self.orbit.seed.chart.kind == "map":
            t = round(t)
        return np.array([np.interp(t, rows[:, 0], column) for column in rows[:, 1:].T])


def _within(rows: Array, since: float, until: float) -> Array:
    """Keep the rows between two times, and one more at each end."""
    first, last = rows[:, 0].searchsorted((since, until), "right").tolist()
    return rows[max(first - 1, 0) : last + 1] if since <= rows[-1, 0] else rows[:0]


@lru_cache(maxsize=16)
def _angles(charts: tuple[Chart, ...]) -> list[int]:
    formulas = [formula for chart in charts for formula in chart.forward]
    return [1 + i for i, formula in enumerate(formulas) if formula.has(Angle)]


def broken(rows: Array, charts: tuple[Chart, ...], window: Window) -> Array:
    """Put a gap in rows [t, variables…] wherever an angle wraps round."""
    if not (angles := _angles(charts)) or charts[0].kind == "map":
        return rows
    jumps = np.flatnonzero((np.abs(np.diff(rows[:, angles], axis=0)) > np.pi).any(axis=1)) + 1
    return np.insert(rows, jumps, rows[jumps] * [1, *[np.nan] * len(window)], axis=0)


@lru_cache(maxsize=16)
def drawing_box(window: Window, reach: float = 2, tolerances: Tolerances = FULL) -> Array:
    """Return the bounds and the tolerances with which to sample an orbit for a window."""
    low, high = np.array(window).T
    width = high - low
    return np.array([low - reach * width, high + reach * width, tolerances.fineness * width, 0 * width])


# The orbits of the last scene, keyed by all that they depend on.
_recent: dict[object, SeededOrbit] = {}


def orbits_of(scene: Scene, tolerances: Tolerances = FULL) -> list[SeededOrbit]:
    setting = (
        scene.model,
        scene.values,
        scene.since,
        scene.until,
        scene.epoch,
        scene.data and scene.usual_span,
        "past" in scene.layers,
        tolerances,
    )
    known = {seed: cached for seed in scene.seeds if (cached := _recent.get((setting, seed)))}
    orbits = _with_missing_orbits(scene, known, tolerances)
    _recent.clear()
    _recent.update({(setting, orbit.seed): orbit for orbit in orbits})
    return orbits


def ghosts_of(scene: Scene) -> list[SeededOrbit]:
    """Return the pinned orbits. Many share a fixed amount of work, and some may then be `is_cut_short`."""
    count = sum(len(ghost.seeds) for ghost in scene.ghosts)
    # A power of two, so that pinning one more set seldom makes the others stale.
    share = 2 ** int(np.log2(_GHOST_STEPS / max(count, 1)))
    tolerances = FULL if share >= _FATE_STEPS else replace(DRAFT if share > 1000 else _ROUGH, steps=share)
    timed = (ghost.with_times(scene.since, scene.until) for ghost in scene.ghosts)
    return [orbit for ghost in timed for orbit in _ghost_orbits(ghost, tolerances)]


@lru_cache(maxsize=MAX_GHOSTS)
def _ghost_orbits(ghost: Scene, tolerances: Tolerances) -> list[SeededOrbit]:
    return _with_missing_orbits(ghost, {}, tolerances)


def _with_missing_orbits(
    scene: Scene, known: dict[Seed, SeededOrbit], tolerances: Tolerances
) -> list[SeededOrbit]:
    for chart in scene.model.charts:
        missing = [seed for seed in scene.seeds if seed.chart is chart and seed not in known]
        for seeds in (missing[i : i + _BATCH] for i in range(0, len(missing), _BATCH)):
            known = known | dict(zip(seeds, _integrate_seeds(scene, chart, seeds, tolerances), strict=True))
    return [known[seed] for seed in scene.seeds]


def decide_fates(scene: Scene, orbits: Sequence[SeededOrbit]) -> Iterator[None]:
    """Make each orbit's `fate` final. Yields after every few milliseconds, so that it can be dropped."""
    for chart in scene.model.charts:
        if some := [orbit for orbit in orbits if orbit.seed.chart is chart and not orbit.fate.is_final]:
            starts, futures = np.array([scene.start_of(o.seed) for o in some]), [o.forward for o in some]
            first = [orbit.fate.verdict for orbit in some]
            verdicts = yield from decide(scene.model, chart, scene.values, starts, futures, first)
            for orbit, verdict in zip(some, verdicts, strict=True):
                orbit.fate = with_final_verdict(scene, orbit.forward, orbit.fate, verdict)


def _integrate_seeds(
    scene: Scene, chart: Chart, seeds: Sequence[Seed], tolerances: Tolerances
) -> list[SeededOrbit]:
    model, values = scene.model, scene.values
    starts = [scene.start_of(seed) for seed in seeds]
    spans = _PLANAR_FATE_SPANS if len(chart.names) == 2 else _FATE_SPANS
    usual = max(model.until(values), scene.usual_span)
    span = scene.until or usual * (spans if chart.is_autonomous else 1)
    if model.kind == "map" and not scene.until and usual <= _FATE_STEPS:
        span = min(span, _FATE_STEPS)  # so that the step limit is not reported as the fate
    begins = np.array([seed.time for seed in seeds])
    limit: dict[str, Any] = {"since": begins, "max_steps": MAX_STEPS if scene.until else _FATE_STEPS}
    limit["max_steps"] = tolerances.steps or limit["max_steps"]
    futures = integrate(
        model,
        chart,
        values,
        starts,
        np.maximum(span, begins),
        watched=maxima(*model.charts),
        tolerance=tolerances.forward,
        **limit,
    )
    pasts: Sequence[Solution | None] = [None] * len(seeds)
    if "past" in scene.layers and not scene.since:
        pasts = integrate(
            model,
            chart,
            values,
            starts,
            -span,
            since=begins,
            tolerance=tolerances.backward,
            max_steps=_BACKWARD_STEPS,
        )
    sinces = np.minimum(scene.since, [future.end_time for future in futures])
    tops = {
        view: all_peaks(futures, view, place * len(view.names), np.maximum(sinces, begins))
        for place, view in enumerate(model.charts)
    }
    origins = {view: all_starts(futures, view) for view in model.charts}
    # A ghost that is cut short has no say in the span of time on show, so its fate is not needed.
    judged = [future for future in futures if not (tolerances.steps and future.reason == "limit")]
    verdicts = dict(zip(judged, first_look(model, values, judged), strict=True))
    orbits = []
    for i, (seed, future, past) in enumerate(zip(seeds, futures, pasts, strict=True)):
        verdict = verdicts.get(future) or Verdict("undecided", future.end_time)
        orbits.append(
            SeededOrbit(
                seed,
                future,
                None if verdict.closes and not model.own.angles.any() else past,
                float(sinces[i]),
                shown_fate(scene, future, verdict),
                {view: found[i] for view, found in tops.items()},
                {view: states[i] for view, states in origins.items()},
                {view: future.end_state(view) for view in model.charts},
                tolerances,
            )
        )
    return orbits


def horizon(scene: Scene, orbits: Sequence[SeededOrbit]) -> float:
    """Return the last time that the time series shows."""
    if scene.until is not None:
        return scene.until
    if len(scene.model.own.names) == 1 and scene.model.kind == "flow":
        return scene.usual_span  # as in the slope field, which must keep still
    if scene.drivers:  # the axis keeps still while the moment of a change is dragged along it
        return round_up(scene.usual_span)
    orbits = [orbit for orbit in orbits if not orbit.is_cut_short]
    settled_at = max((orbit.fate.settled_at for orbit in orbits), default=0.0)
    if scene.data and (last := scene.data.last_time) > 0:
        return round_up(1.04 * (settled_at if last < settled_at <= CRUSHED * last else last))
    if any(orbit.forward.reason == "time" and orbit.forward.end_time <= settled_at for orbit in orbits):
        return settled_at  # nothing is known beyond it
    return round_up(1.04 * settled_at) if settled_at > 1e-200 else round_up(scene.model.until(scene.values))
