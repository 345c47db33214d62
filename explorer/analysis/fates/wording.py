"""Puts a verdict into words, for the window and for the command line alike."""

from collections.abc import Callable

import numpy as np

from explorer.analysis.fates.verdict import Fate, Verdict
from explorer.engine.solver_coordinates import transition
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import Point, brief

_FOR_EVER = 1e12  # times the usual span, beyond which the time that was reached tells a reader nothing
_MOST_POINTS = 4  # of a map's cycle that are listed
_ZERO = 1e-9  # as a share of the largest of them
_SENTENCES = {
    "stays": "stays at {place}",
    "stays at origin": "stays at the origin",
    "settles": "settles at {place}",
    "settles slowly": "tends slowly to {place}, and still so {when}",
    "approaches": "approaches {place}",
    "sticks": "sticks at {place}",
    "arrives": "comes to rest at {place} {when}",
    "spirals in": "spirals in to {reason} = 0",
    "closed": "{closed} of {period}",
    "tends to cycle": "tends to a cycle of {period}",
    "seems to repeat": "seems to repeat, with {period}",
    "quasiperiodic": "quasiperiodic, or of a very long period, and still so {when}",
    "chaotic": "chaotic, and still so {when} (λ₁ = {exponent})",
    "extinct": "extinct {when}",
    "declines": "declines for ever, with {limits}",
    "blow-up": "grows without bound {when}",
    "diverges": "{reason} {when}",
    "leaves domain": "leaves the equations' domain {when}",
    "escapes": "escapes to infinity",
    "resonates": "oscillates with an amplitude that grows without bound",
    "rotates": "escapes: {reason} runs on for ever, in a motion of {period}",
    "undecided": "undecided {when}: {reason}",
}


def sentence(
    verdict: Verdict, model: Model, values: Point, when: Callable[[float], str], is_scaled: bool = False
) -> str:
    """Return a phrase such as "settles at x = 1". `when` gives a time with its preposition.

    If the time `is_scaled`, a period has no unit.
    """
    is_map, form = model.kind == "map", _SENTENCES[verdict.finding]
    if verdict.finding == "undecided" and not verdict.reason:
        form = "still moving {when}"
    elif verdict.finding == "undecided" and verdict.time > _FOR_EVER * model.until(values):
        form = "undecided: {reason}"
    can_loop = len(model.own.names) > 1 or model.own.angles.any()
    closed = "a cycle" if is_map else "a closed orbit" if can_loop else "a periodic solution"
    parts = {"closed": closed, "reason": verdict.reason}
    if "{when}" in form:
        parts["when"] = when(verdict.time)
    if verdict.period is not None:
        length = f"period {brief(verdict.period)} {'' if is_scaled else model.time_unit}".strip()
        parts["period"] = f"{verdict.period:.0f} steps" if is_map else length
    if verdict.exponent is not None:
        parts["exponent"] = brief(verdict.exponent, 2)
    if (chart := verdict.chart) and (state := verdict.state) is not None:
        own = state if chart is model.own else transition(chart, model.own)(state, values)
        if model.cartesian:  # in which whole turns do not show
            own = model.own.wrapped(own)
        parts["place"] = model.own.describe(own) if np.isfinite(own).all() else chart.describe(state)
        limits = (f"{chart.shown(name)} → {brief(x)}" for name, x in zip(chart.names, state, strict=True))
        parts["limits"] = " and ".join(limits)
    return form.format(**parts) + _points_of_cycle(verdict, model, values)


def _points_of_cycle(verdict: Verdict, model: Model, values: Point) -> str:
    """List a short cycle of a map of one variable, in the order of its steps from the least point on."""
    own, steps = model.own, round(verdict.period or 0)
    is_listed = own.kind == "map" and len(own.names) == 1 and own.is_autonomous and steps <= _MOST_POINTS
    if not is_listed or verdict.fate != Fate.CYCLE or verdict.state is None:
        return ""
    orbit = [float(verdict.state[0])]
    while len(orbit) < steps:
        orbit.append(float(evaluate(own.field[0], own.named(values) | {own.names[0]: orbit[-1]})))
    points = own.wrapped(np.array(orbit)[:, None])[:, 0]
    points = np.roll(np.where(np.abs(points) < _ZERO * np.abs(points).max(), 0, points), -points.argmin())
    return f": {own.variables[0].shown} = {', '.join(map(brief, points.tolist()))}"
