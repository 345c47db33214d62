"""How an orbit ends, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from explorer.engine.flows.dense_output import START
from explorer.engine.solution import Solution
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import evaluate
from explorer.models.names import shown
from explorer.models.numbers import Array, Point, brief
from explorer.pictures.orbits.equilibrium_cache import continuum_of, equilibria_of
from explorer.pictures.time_text import duration, when
from explorer.scene.scene import Scene

# As shares of the home window.
_SETTLED = 1e-3
_LOOKS_SETTLED = 5e-3
# As shares of the cycle's own size.
_REPEATS = 1e-6
_LOOKS_REPEATED = 1e-3
_MAX_TURNS = 16
_MAX_PERIOD = 64

ENDINGS = {
    "extinct": "extinct {}",
    "blow-up": "grows without bound {}",
    "undefined": "leaves the equations' domain {}",
    "limit": "stopped by the work limit {}",
}


@dataclass(frozen=True)
class Fate:
    """What becomes of an orbit, in words.

    After the time `settled_at` the series shows nothing new, and after `repeats_after` the orbit only
    retraces itself in the plane.
    """

    sentence: str
    settled_at: float
    repeats_after: float
    closed: bool = False


def fates_of(scene: Scene, solutions: Sequence[Solution]) -> list[Fate]:
    """Name the fates of forward orbits that were integrated with the first variable's maxima recorded."""
    model, fates = scene.model, dict[Solution, Fate]()
    unresolved = [s for s in solutions if s.reason in ("time", "limit") and len(s.steps)]
    for chart in dict.fromkeys((model.own, model.integration_chart)):
        if unresolved:
            fates.update(_at_equilibria(scene, unresolved, chart))
            unresolved = [solution for solution in unresolved if solution not in fates]
    repeating = _cycle if model.kind == "flow" else _period
    fates.update((solution, found) for solution in unresolved if (found := repeating(scene, solution)))
    return [fates.get(solution) or _ending(scene, solution) for solution in solutions]


def _ending(scene: Scene, solution: Solution) -> Fate:
    model, end = scene.model, solution.end_time
    if solution.reason == "time":
        usual = scene.until or min(end, model.until(scene.values))
        is_chaos_possible = model.kind == "map" or len(model.own.names) > 2
        return Fate(f"still moving {when(scene, end)}", usual, usual if is_chaos_possible else end)
    return Fate(ENDINGS[solution.reason].format(when(scene, end)), end, end)


def _at_equilibria(
    scene: Scene, solutions: Sequence[Solution], chart: Chart
) -> Iterator[tuple[Solution, Fate]]:
    """Yield the orbits that end at an isolated equilibrium of a chart, or stand still on a continuum."""
    extent, ends = chart.widths(scene.values), np.array([s.end_state(chart) for s in solutions])
    found, is_continuum = equilibria_of(scene, chart), len(continuum_of(scene, chart)) > 0
    states = np.array([e.state for e in found]).reshape(-1, len(extent))
    gaps = np.abs((states - ends[:, None]) / extent).max(axis=2)
    words = cache(partial(_words, scene, chart))

    def distances(solution: Solution, state: Array) -> Array:
        return np.asarray(np.abs((solution.nodes(chart) - state[:, None]) / extent[:, None]).max(axis=0))

    for solution, end, gap in zip(solutions, ends, gaps, strict=True):
        times, nearest = solution.steps[:, START], found[gap.argmin()] if found else None
        if nearest and gap.min() < (_SETTLED if "sink" in nearest.type else _SETTLED**2):
            state, verb = nearest.state, "settles at" if "sink" in nearest.type else "approaches"
        elif is_continuum and (distances(solution, end)[times >= solution.end_time / 2] < _SETTLED**3).all():
            state, verb = np.where(np.abs(end) < _SETTLED**3 * extent, 0.0, end), "settles at"
        else:
            continue
        distance = distances(solution, state)
        (away,) = (distance > _LOOKS_SETTLED).nonzero()
        settled_at = 0.0
        if len(away):
            settled_at = float(times[away[-1] + 1]) if away[-1] + 1 < len(times) else solution.end_time
        elif max(distance.max(), np.abs((end - state) / extent).max()) < _SETTLED**3:
            verb = "stays at"
        yield solution, Fate(words(verb, tuple(state.tolist())), settled_at, solution.end_time)


def _words(scene: Scene, chart: Chart, verb: str, state: Point) -> str:
    model = scene.model
    own = transition(chart, model.own)(state, scene.values)
    if chart is not model.own and _is_extinct(scene, own):
        limits = [f"{shown(name)} → {brief(x)}" for name, x in zip(chart.names, state, strict=True)]
        return f"declines for ever, with {' and '.join(limits)}"
    return f"{verb} {model.own.describe(own) if np.isfinite(own).all() else chart.describe(state)}"


def _is_extinct(scene: Scene, state: Array) -> bool:
    """Say whether a state, in the model's own variables, is where the model ends."""
    own, extinction = scene.model.own, scene.model.extinction
    named = own.named(scene.values) | dict(zip(own.names, state, strict=True))
    return extinction is not None and bool(evaluate(extinction.gap, named | {"t": 0}) <= 0)


def _cycle(scene: Scene, solution: Solution) -> Fate | None:
    model = scene.model
    times, states = solution.crossings(0, model.own)
    for turns in range(1, min(_MAX_TURNS, len(times) - 1) + 1):
        last_lap = solution.at(np.linspace(times[-1 - turns], times[-1], 16), model.own)
        size = np.ptp(last_lap, axis=0)
        if not (size > _REPEATS * np.abs(last_lap).max(axis=0)).any():
            return None
        size += _REPEATS * model.own.widths(scene.values)
        gaps = np.abs((states[::-turns] - states[-1]) / size).max(axis=1)[::-1]
        if gaps[-2] < _REPEATS:
            period = float(times[-1] - times[-1 - turns])
            joins = float(times[::-turns][::-1][np.argmax(gaps < _LOOKS_REPEATED)])
            start, again = solution.at(solution.start_time + np.array([0, period]), model.own)
            closed = bool((np.abs(again - start) < 100 * _REPEATS * size).all())
            kind = "a closed orbit" if closed else "tends to a cycle"
            settled_at = min(joins + 3 * period, solution.end_time)
            return Fate(
                f"{kind} of period {duration(scene, period)}",
                settled_at,
                max(joins, scene.since) + period,
                closed,
            )
    return None


def _period(scene: Scene, solution: Solution) -> Fate | None:
    states = solution.nodes(scene.model.own).T
    for period in range(2, min(_MAX_PERIOD, len(states) // 2) + 1):
        size = np.ptp(states[-period:], axis=0)
        if size.any() and (np.abs(states[-1] - states[-1 - period]) <= _REPEATS * size).all():
            apart = np.flatnonzero(
                (np.abs(states[period:] - states[:-period]) > _LOOKS_REPEATED * size).any(axis=1)
            )
            joins = float(apart[-1] + 1) if len(apart) else 0.0
            settled_at = min(joins + 10 * period, solution.end_time)
            return Fate(
                f"{'tends to ' * bool(joins)}a cycle of {period} steps", settled_at, scene.until or settled_at
            )
    return None
