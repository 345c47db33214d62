"""How an orbit ends, in words."""

from dataclasses import dataclass

import numpy as np

from explorer.engine.dense import START
from explorer.engine.route import transition
from explorer.engine.solution import Solution
from explorer.models.chart import Chart
from explorer.models.evaluate import evaluate
from explorer.models.names import shown
from explorer.models.numbers import Array, brief
from explorer.scene.clock import duration, when
from explorer.scene.landmarks import continuum_of, equilibria_of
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
    """The story is told by the time `told`, and after `drawn` the orbit only retraces itself."""

    sentence: str
    told: float
    drawn: float
    closed: bool = False


def fate_of(scene: Scene, solution: Solution) -> Fate:
    """Name the fate of a forward orbit that has watched the maxima of the model's first variable."""
    model, end = scene.model, solution.end_time
    if solution.reason in ("time", "limit") and len(solution.steps):
        charts = dict.fromkeys((model.own, model.integration_chart))
        rest = next(filter(None, (_rest(scene, solution, chart) for chart in charts)), None)
        if found := rest or (_cycle if model.kind == "flow" else _period)(scene, solution):
            return found
    if solution.reason == "time":
        usual = scene.until or min(end, model.until(scene.values))
        is_chaos_possible = model.kind == "map" or len(model.own.names) > 2
        return Fate(f"still moving {when(scene, end)}", usual, usual if is_chaos_possible else end)
    return Fate(ENDINGS[solution.reason].format(when(scene, end)), end, end)


def _rest(scene: Scene, solution: Solution, chart: Chart) -> Fate | None:
    model, end = scene.model, solution.end_state(chart)
    extent = chart.widths(scene.values)
    nearby = [(e, np.abs((e.state - end) / extent).max()) for e in equilibria_of(scene, chart)]
    nearest, gap = min(nearby, key=lambda pair: pair[1], default=(None, np.inf))
    times = np.append(solution.steps[:, START], solution.end_time)

    def distances(state: Array) -> Array:
        return np.abs((solution.at(times, chart) - state) / extent).max(axis=1)

    if nearest is not None and gap < (_SETTLED if "sink" in nearest.type else _SETTLED**2):
        state, verb = nearest.state, "settles at" if "sink" in nearest.type else "approaches"
    elif len(continuum_of(scene, chart)) and distances(end)[times >= times[-1] / 2].max() < _SETTLED**3:
        state, verb = np.where(np.abs(end) < _SETTLED**3 * extent, 0.0, end), "settles at"
    else:
        return None
    distance = distances(state)
    away = np.flatnonzero(distance > _LOOKS_SETTLED)
    told = times[min(away[-1] + 1, len(times) - 1)] if len(away) else 0.0
    own = transition(chart, model.own)(state, scene.values)
    place = model.own.describe(own) if np.isfinite(own).all() else chart.describe(state)
    sentence = f"{'stays at' if distance.max() < _SETTLED**3 else verb} {place}"
    if chart is not model.own and _is_deserted(scene, own):
        limits = [f"{shown(name)} → {brief(x)}" for name, x in zip(chart.names, state, strict=True)]
        sentence = f"declines for ever, with {' and '.join(limits)}"
    return Fate(sentence, float(told), solution.end_time)


def _is_deserted(scene: Scene, state: Array) -> bool:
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
            told = min(joins + 3 * period, solution.end_time)
            return Fate(
                f"{kind} of period {duration(scene, period)}", told, max(joins, scene.since) + period, closed
            )
    return None


def _period(scene: Scene, solution: Solution) -> Fate | None:
    states = solution.at(solution.steps[:, START], scene.model.own)
    for period in range(2, min(_MAX_PERIOD, len(states) // 2) + 1):
        size = np.ptp(states[-period:], axis=0)
        if size.any() and (np.abs(states[-1] - states[-1 - period]) <= _REPEATS * size).all():
            apart = np.flatnonzero(
                (np.abs(states[period:] - states[:-period]) > _LOOKS_REPEATED * size).any(axis=1)
            )
            joins = float(apart[-1] + 1) if len(apart) else 0.0
            told = min(joins + 10 * period, solution.end_time)
            return Fate(f"{'tends to ' * bool(joins)}a cycle of {period} steps", told, scene.until or told)
    return None
