"""The changes of sign that leave a system as it is, and so pair each attractor with a mirror image."""

import itertools
from typing import NamedTuple

import numpy as np

from explorer.analysis.fates.repetition import forcing_period
from explorer.analysis.long_run.diagram_runs import SAME_RATE, Plan, Runs, less_turns
from explorer.analysis.long_run.restarts import times_in_phase
from explorer.engine.compiler.codegen import compiled
from explorer.models.numbers import Array, Integers

_PROBES = 12  # random states at which the rates are compared
_MOST_VARIABLES = 8  # up to which every choice of signs is tried. Beyond it, all the signs change at once.


class Mirror(NamedTuple):
    """Multiplies the variables by `signs`, and moves the time by a share of the forcing's period."""

    signs: Array
    delay: float

    def starts(self, runs: Runs, numbers: Integers, cells: Integers) -> tuple[Array, Array | None]:
        """Return the images of the ends of some runs, and the times at which to go on from them."""
        plan = runs.plan
        ends = less_turns(runs.ends[:, numbers], plan.periods[:, None])
        times = times_in_phase(plan, cells, cells)
        if times is not None and self.delay:
            times = times - self.delay * _forcing_periods(plan, cells)
        return self.signs[:, None] * ends, times


@np.errstate(all="ignore")
def mirrors(plan: Plan) -> list[Mirror]:
    """Return the symmetries that hold across the diagram and reverse the variable on show."""
    chart, n, random = plan.chart, len(plan.chart.names), np.random.default_rng(0)
    cells = random.integers(len(plan.axis), size=_PROBES)
    low, high = np.array(chart.home(plan.values)).T[:, :, None]
    x, p = low + (high - low) * random.random((n, _PROBES)), plan.values_at(cells)
    t, periods = np.round(plan.until * random.random(_PROBES), 3 * (chart.kind == "flow")), np.zeros(_PROBES)
    if not chart.is_autonomous:
        periods = _forcing_periods(plan, cells)
    change = compiled(chart.change, chart.symbols, chart.parameters)
    rates = change(x, p, t)
    rounding = SAME_RATE * np.abs(rates).max(axis=1, keepdims=True)

    def holds(mirror: Mirror) -> bool:
        signs = mirror.signs[:, None]
        mirrored = change(signs * x, p, t + mirror.delay * periods)
        return bool(chart.contains(signs * x).all() and (np.abs(mirrored - signs * rates) <= rounding).all())

    choices = itertools.product((-1, 1), repeat=n) if n <= _MOST_VARIABLES else [(-1,) * n]
    delays = (0.0, 0.5) if periods.all() else (0.0,)
    tried = (Mirror(np.array(s), delay) for s in choices if s[plan.recorded] < 0 for delay in delays)
    return list(filter(holds, tried))


def _forcing_periods(plan: Plan, cells: Integers) -> Array:
    """Return the period of the forcing in each cell, or 0 where it has none that is shorter than a run."""
    periods = np.array([forcing_period(plan.chart, tuple(p)) or 0.0 for p in plan.values_at(cells).T])
    return np.where(periods < plan.until, periods, 0.0)
