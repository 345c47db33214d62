"""What the window says of an orbit's fate, and how much of the orbit is therefore worth drawing.

The fate itself is decided in `analysis.fates`.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from explorer.analysis.fates.single_orbits import needs_a_closer_look
from explorer.analysis.fates.verdict import Fate, Verdict
from explorer.analysis.fates.wording import sentence
from explorer.engine.flows.dense_output import START
from explorer.engine.polylines.lines import Lines
from explorer.engine.solution import Solution
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array
from explorer.pictures.orbits.destinations import UNKNOWN, Destination, destination_of
from explorer.pictures.time_text import when
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

# An orbit within this share of the home window of its equilibrium looks settled.
LOOKS_SETTLED = 5e-3
# The time series shows this many periods of a flow's cycle, and of a map's.
FLOW_PERIODS, _MAP_PERIODS = 3, 10
_UNENDED = ("escapes", "undecided")  # an orbit that ends, as at a blow-up, is shown to its end
_OUT_OF_SIGHT = 1.0  # widths of the home window
ENDINGS = {
    "extinct": "extinct {}",
    "blow-up": "grows without bound {}",
    "undefined": "leaves the equations' domain {}",
    "limit": "stopped by the work limit {}",
}


@dataclass(frozen=True)
class ShownFate:
    """A verdict in words. It `is_final` unless a closer look, too slow for a drag, may yet change it.

    After the time `settled_at` the series shows nothing new, and after `repeats_after` the orbit only
    retraces itself in the plane. A draft has no verdict, and its `destination` is a guess.
    """

    verdict: Verdict | None
    sentence: str
    settled_at: float
    repeats_after: float
    is_final: bool
    destination: Destination = UNKNOWN

    @property
    def is_decided(self) -> bool:
        return self.verdict is not None and self.verdict.fate != Fate.UNDECIDED


def shown_fate(scene: Scene, solution: Solution, verdict: Verdict) -> ShownFate:
    """Return how to show an orbit, given the first look at it."""
    model, end = scene.model, solution.end_time
    settled_at = repeats_after = end
    if verdict.period and model.kind == "map":
        settled_at = min(verdict.reached_at + _MAP_PERIODS * verdict.period, end)
        repeats_after = scene.until or settled_at
    elif verdict.period and verdict.finding != "rotates" and model.own.is_autonomous:
        settled_at = min(verdict.reached_at + FLOW_PERIODS * verdict.period, end)
        repeats_after = (
            end if model.own.angles.any() else max(verdict.reached_at, scene.since) + verdict.period
        )
    elif verdict.state is not None and not verdict.period and model.own.is_autonomous:
        settled_at = _arrival(scene, solution, verdict)
    elif solution.reason == "time":
        settled_at = scene.until or min(end, scene.usual_span)
        is_chaos_possible = model.kind == "map" or len(model.own.names) > 2
        repeats_after = settled_at if is_chaos_possible else end
    if (
        verdict.state is None
        and verdict.finding in _UNENDED
        and _may_depart(model.own)
        and len(solution.steps)
    ):
        nodes = np.column_stack([solution.steps[:, START], solution.nodes(model.own).T])
        settled_at = float(np.fmin(settled_at, departures(scene, model.own, Lines.of([nodes]))[0]))
    words = _words(scene, solution, verdict)
    is_final, destination = not needs_a_closer_look(model, verdict), destination_of(scene, solution, verdict)
    return ShownFate(verdict, words, settled_at, repeats_after, is_final, destination)


def _may_depart(chart: Chart) -> bool:
    """Say whether to look for departures: not where a step, a forcing or a whole turn may undo one."""
    return chart.kind == "flow" and chart.is_autonomous and not chart.angles.any()


def departures(scene: Scene, chart: Chart, lines: Lines) -> Array:
    """Return when each line of rows [t, variables…] is well out of the home window for good, or else NaN.

    The series of an orbit that escapes shows nothing after that.
    """
    times = np.full(len(lines), np.nan)
    if not (_may_depart(chart) and lines.counts.all()):
        return times
    home, points = chart.home(scene.values), lines.rows[:, 1:]
    # An orbit is on show while any one of its variables is.
    low, high = np.array(padded(home, _OUT_OF_SIGHT)).T
    (seen,) = ((low <= points) & (points <= high)).any(axis=1).nonzero()
    lasts = lines.bounds[1:] - 1
    gone = np.append(-1, seen)[seen.searchsorted(lasts, "right")] + 1
    has_gone = (lines.bounds[:-1] < gone) & (gone <= lasts)
    times[has_gone] = lines.rows[gone[has_gone], 0]
    return times


def with_final_verdict(scene: Scene, solution: Solution, fate: ShownFate, verdict: Verdict) -> ShownFate:
    """Leave the times as they are, so that the picture does not jump when a drag ends."""
    words, destination = _words(scene, solution, verdict), destination_of(scene, solution, verdict)
    return replace(fate, verdict=verdict, sentence=words, is_final=True, destination=destination)


def _words(scene: Scene, solution: Solution, verdict: Verdict) -> str:
    words = sentence(verdict, scene.model, scene.values, partial(when, scene), scene.is_scaled)
    end = solution.end_time
    if (
        verdict.finding in ("extinct", "blow-up", "diverges", "leaves domain", "arrives")
        and verdict.time > end
    ):
        return f"still moving {when(scene, end)}, and then {words}"
    is_cut_short = solution.reason == "limit" and (scene.until or not verdict.reason)
    if is_cut_short and (scene.until or verdict.finding == "undecided"):
        stopped = ENDINGS["limit"].format(when(scene, end))
        return stopped if verdict.finding == "undecided" else f"{words}; {stopped}"
    return words


def _arrival(scene: Scene, solution: Solution, verdict: Verdict) -> float:
    """Return the time from which an orbit looks settled at its equilibrium."""
    assert verdict.chart and verdict.state is not None
    widths, times = verdict.chart.widths(scene.values), solution.steps[:, START]
    distances = np.abs((solution.nodes(verdict.chart) - verdict.state[:, None]) / widths[:, None]).max(axis=0)
    (away,) = (distances > LOOKS_SETTLED).nonzero()
    if not len(away):
        return 0.0
    return float(times[away[-1] + 1]) if away[-1] + 1 < len(times) else solution.end_time
