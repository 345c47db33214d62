"""Completes a list of roots by interval arithmetic, or says why there may be more."""

import math
from collections.abc import Callable

import numpy as np

from explorer.analysis.portrait.root_search import roots_from, rounded
from explorer.analysis.stability.eigenvalues import linearisation
from explorer.engine.intervals.arithmetic import Interval, around, joined, point
from explorer.engine.intervals.pieces import settle
from explorer.engine.intervals.subdivision import BUDGET, subdivide
from explorer.engine.intervals.system import System
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Point, Window

STOPPED = "The proof was stopped."

# An edge of the window is moved out by this share of its value, so that a root on it is inside.
_EDGE = 1e-12
# No proof can succeed beside a curve of roots. This share of the budget serves to find other roots.
_SHARE_BESIDE_A_CURVE = 1 / 30
# Newton's method finds a multiple root only roughly: within this share of the window.
_ROUGHLY = 1e-3
# Newton's method starts again from at most so many undecided boxes.
_MAX_SEEDS = 600
# Two estimates of a simple root agree within so many widths of its enclosure.
_AGREEMENT = 64


@np.errstate(all="ignore")
def complete_roots(
    chart: Chart,
    values: Point,
    window: Window,
    states: list[Array],
    others: Array,
    wanted: Callable[[], bool],
) -> tuple[list[Array], Array, str]:
    """Correct the isolated `states` and the non-isolated `others` that a search has found in a window.

    Return both, and the reason why there may be more, which is empty if it is proved that there are none.
    """
    low, high = np.array(window, dtype=float).T
    box, scale = Interval(low - _EDGE * np.abs(low), high + _EDGE * np.abs(high)), high - low
    system = System.of(chart.change, chart.symbols, chart.exact(values))
    found = subdivide(system, box, int(BUDGET * (_SHARE_BESIDE_A_CURVE if len(others) else 1)), wanted)
    settled = settle(system, found, box, wanted)
    if not wanted():
        return states, others, STOPPED
    exact, undefined = (np.array(some, dtype=float).reshape(-1, len(low)) for some in settled[:2])
    # A point where a formula is 0/0 or 1/∞ is in doubt if the compiled rates are zero there.
    undefined = undefined[(linearisation(chart, values, undefined)[0] == 0).all(axis=1)]
    undecided = joined([settled.undecided, point(undefined)])

    enclosures = found.roots[found.roots.meets(box).all(axis=1)]
    proved = [*_estimates(chart, values, enclosures, states), *exact[~_in_any(exact, found.isolating)]]
    proved = [state for state in proved if np.isfinite(state).all() and _is_near(state, box, scale)]
    if not len(undecided.low):
        return _in_order(proved, scale), others[:0], _whole_turns(chart, system, box)

    seeds = undecided.middle[:: math.ceil(len(undecided.low) / _MAX_SEEDS)]
    states, others = roots_from(chart, values, np.vstack([*states, others, seeds]), scale)
    doubtful = around(undecided.middle, undecided.radius + _ROUGHLY * scale)
    known = joined([found.isolating, around(exact, _ROUGHLY**2 * scale)])
    more, others = (
        some[box.holds(some).all(axis=1) & _in_any(some, doubtful) & ~_in_any(some, known)]
        for some in (np.array(states).reshape(-1, len(low)), others)
    )
    if len(others):
        reason = "Equilibria that are not isolated fill a curve or a region."
    else:
        reason = _reason(chart, system, undecided, more, scale, found.exhausted)
    return _in_order([*proved, *more], scale), others, reason


def _in_any(points: Array, boxes: Interval) -> Array:
    return np.array([boxes.holds(x).all(axis=1).any() for x in points], dtype=bool)


def _is_near(state: Array, box: Interval, scale: Array) -> bool:
    return bool(around(box.middle, box.radius + _EDGE * scale).holds(state).all())


def _in_order(states: list[Array], scale: Array) -> list[Array]:
    return sorted(states, key=lambda state: (*np.round(state / scale, 12), *state))


def _estimates(chart: Chart, values: Point, enclosures: Interval, states: list[Array]) -> list[Array]:
    """Return a state for each enclosed root: the one that the search found, if there is one."""
    middles = rounded(chart, values, np.where(enclosures.holds(0), 0.0, enclosures.middle))
    searched = np.array(states).reshape(-1, middles.shape[1])
    estimates = []
    for middle, radius in zip(middles, enclosures.radius, strict=True):
        same = (np.abs(searched - middle) <= np.where(middle == 0, 0, _AGREEMENT * radius)).all(axis=1)
        estimates.append(searched[same.argmax()] if same.any() else middle)
    return estimates


def _whole_turns(chart: Chart, system: System, box: Interval) -> str:
    """A map also fixes a point whose angle it moves by whole turns, and that is no root of `change`."""
    if chart.kind == "map" and chart.angles.any():
        steps = system.over(box[None]).values(chart.change)[0]
        if (steps.magnitude[chart.angles] >= math.tau).any():
            return "Points whose angle the map moves by a whole turn are not sought."
    return ""


def _reason(
    chart: Chart, system: System, boxes: Interval, roots: Array, scale: Array, exhausted: bool
) -> str:
    rough = system.over(around(boxes.middle, 2 * boxes.radius)).rough(system.equations)
    if exhausted and not rough.all():
        return "The proof reached its limit of work, as it may in a wide window or by a degenerate point."
    box = boxes[rough.argmax()]
    beside = roots[around(box.middle, box.radius + _ROUGHLY * scale).holds(roots).all(axis=1)]
    place = (
        beside[0]
        if len(beside)
        else np.where(np.abs(box.middle) <= box.radius + _EDGE * scale, 0, box.middle)
    )
    near = f"Near {chart.describe(place)}"
    if rough.any():
        return f"{near} the equations jump, or are not defined."
    if len(beside):
        return f"{near} an equilibrium is degenerate, so it cannot be told from several that are very close."
    return f"{near} the rates cannot be told from zero."
