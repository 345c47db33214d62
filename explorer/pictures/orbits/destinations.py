"""Where an orbit goes, in enough detail to tell which orbits go to the same place."""

from collections.abc import Sequence
from math import pi, tau
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from explorer.analysis.fates.repetition import forcing_period
from explorer.analysis.fates.verdict import Fate, Verdict
from explorer.engine.flows.dense_output import START
from explorer.engine.integrate import integrate
from explorer.engine.solution import Solution
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array
from explorer.scene.scene import Scene

# A `rest` is at any of many equilibria that lie side by side, as `closed` orbits and `rotations` do.
Kind: TypeAlias = Literal[
    "equilibrium", "cycle", "quasiperiodic", "chaotic", "rest", "closed", "rotations", "extinct", "declines",
    "escapes", "leaves", "undecided",
]  # fmt: skip

_LAP_SAMPLES = 256
_LAP_STEPS = 20_000
# Two laps of one cycle agree to these shares of its period and, sampled as they are, of its size.
_SAME_PERIOD, _SAME_SIZE = 5e-3, 0.05
SAME_PLACE = 1e-4  # as a share of the home window, since rounding blurs a multiple root that much
# Two stretches of one aperiodic attractor share at least this much of the shorter range of each variable.
_OVERLAP = 0.5


class Destination(NamedTuple):
    """A kind of fate. An attractor also has a `centre` and a `spread`, in the model's own variables."""

    kind: Kind
    centre: Array | None = None
    spread: Array | None = None
    period: float = 0.0


UNKNOWN = Destination("undecided")


@np.errstate(all="ignore")
def destination_of(scene: Scene, solution: Solution, verdict: Verdict) -> Destination:
    """Return where a verdict sends an orbit. One that `seems to repeat` is given the cycle that it shows."""
    model, own, fate = scene.model, scene.model.own, verdict.fate
    if fate == Fate.EXTINCT:
        return Destination("declines" if verdict.finding == "declines" else "extinct")
    if fate == Fate.ESCAPED:
        kinds: dict[str, Kind] = {"rotates": "rotations", "leaves domain": "leaves"}
        return Destination(kinds.get(verdict.finding, "escapes"))
    if fate in (Fate.CHAOTIC, Fate.QUASIPERIODIC):
        states = solution.nodes(own).T[len(solution.steps) // 2 :]
        low, high = states.min(axis=0), states.max(axis=0)
        kind: Kind = "chaotic" if fate == Fate.CHAOTIC else "quasiperiodic"
        return _placed(kind, own, states, (low + high) / 2, (high - low) / 2)
    if fate == Fate.EQUILIBRIUM:
        if verdict.state is None or not verdict.chart or verdict.finding == "sticks":
            return Destination("rest")
        state = verdict.state
        state = state if verdict.chart is own else transition(verdict.chart, own)(state, scene.values)
        is_origin = model.cartesian and not state[model.cartesian.radius]
        is_placed = np.isfinite(state).all() and not is_origin
        return Destination("equilibrium", state, np.zeros(len(state))) if is_placed else Destination("rest")
    if not verdict.period or verdict.state is None:
        return UNKNOWN
    is_closed = verdict.finding == "closed" or (verdict.closes and fate == Fate.UNDECIDED)
    if is_closed and model.kind == "flow":
        ends = solution.start_time + np.array([0, verdict.period])
        turns = own.angles.any() and np.ptp(solution.at(ends, own)[:, own.angles], axis=0).max() > pi
        return Destination("rotations" if turns and not model.cartesian else "closed", period=verdict.period)
    states = _lap(scene, solution, verdict)
    return _placed("cycle", own, states, states.mean(axis=0), states.std(axis=0), verdict.period)


def _lap(scene: Scene, solution: Solution, verdict: Verdict) -> Array:
    """Return states at even times round a cycle, which the orbit may only reach after its computed end."""
    model, own, period = scene.model, scene.model.own, verdict.period or 0.0
    if verdict.time > solution.end_time or solution.end_time - period < solution.steps[0, START]:
        since = 0.0 if own.is_autonomous or forcing_period(own, scene.values) else verdict.time
        start = np.array([verdict.state])
        (solution,) = integrate(
            model, own, scene.values, start, since + period, since=since, max_steps=_LAP_STEPS
        )
    back = np.arange(period) if model.kind == "map" else np.linspace(0, period, _LAP_SAMPLES, endpoint=False)
    return solution.at(solution.end_time - back, own)


def _placed(
    kind: Kind, own: Chart, states: Array, centre: Array, spread: Array, period: float = 0.0
) -> Destination:
    """An angle that goes right round has no centre."""
    if own.angles.any():
        goes_round = own.angles & (np.ptp(states, axis=0) > 0.9 * tau)
        centre, spread = np.where(goes_round, 0.0, centre), np.where(goes_round, pi, spread)
    return Destination(kind, centre, spread, period)


def grouped(destinations: Sequence[Destination], own: Chart, near: Array) -> list[list[int]]:
    """Return the indices of the orbits that share each destination. Points within `near` are one."""
    by_kind: dict[Kind, list[int]] = {}
    for i, destination in enumerate(destinations):
        by_kind.setdefault(destination.kind, []).append(i)
    groups = []
    for kind, members in by_kind.items():
        if destinations[members[0]].centre is None:
            groups.append(members)
            continue
        centres, spreads, periods = (np.array([destinations[i][k] for i in members]) for k in (1, 2, 3))
        left = np.arange(len(members))
        while len(left):
            gaps = np.abs(own.wrapped(centres[left] - centres[left[0]]))
            spread, others = spreads[left[0]], spreads[left]
            if kind in ("equilibrium", "cycle"):
                same = (np.maximum(gaps, np.abs(others - spread)) <= near + _SAME_SIZE * spread).all(axis=1)
                same &= np.abs(periods[left] - periods[left[0]]) <= _SAME_PERIOD * periods[left[0]]
            else:
                shared = spread + others - gaps
                same = (shared + near >= 2 * _OVERLAP * np.minimum(spread, others)).all(axis=1)
            same[0] = True
            groups.append([members[i] for i in left[same].tolist()])
            left = left[~same]
    return groups
