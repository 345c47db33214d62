"""Decides whether an orbit that has not blown up is on its way to infinity."""

import numpy as np

from explorer.analysis.fates.repetition import forcing_period
from explorer.engine.compiler.codegen import compiled
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Point

# An orbit has escaped if it is this many home windows away, and has lately receded by this factor.
_FAR, _RECEDING = 1e6, 1.2
_DOUBLINGS, _SAMPLES = 20, 64  # of the time, in looking ahead, and the samples in each
_NO_OVERFLOW = 1e50  # in home windows


def have_escaped(chart: Chart, values: Point, earlier: Array, later: Array) -> Array:
    """Judge J orbits by the boxes (2, n, J) that held them in two successive stretches of time."""
    low, high = np.array(chart.home(values)).T[:, :, None]
    units = np.where(chart.angles[:, None], np.inf, high - low)
    before, after = (np.abs((box - (low + high) / 2) / units).max(axis=(0, 1)) for box in (earlier, later))
    return np.asarray((after > _FAR) & (after > _RECEDING * before))


@np.errstate(all="ignore")
def may_turn_back(chart: Chart, values: Point, state: Array, time: float) -> bool:
    """Say whether the outward rate at a far state changes sign later, in equations that depend on the time.

    The rate is averaged over each doubling of the time. The sign must change both at the state itself and at
    one that moves out in proportion to the time, since an orbit may keep ahead of a moving threshold.
    """
    if chart.is_autonomous or forcing_period(chart, values) or time <= 0:
        return False
    widths, rate = chart.widths(values), compiled(chart.change, chart.symbols, chart.parameters)
    state = state * min(1, _NO_OVERFLOW / np.abs(state / widths).max())
    outward = np.where(chart.angles, 0, state / widths**2)
    times = time * np.geomspace(1 / 4, 2**_DOUBLINGS, (2 + _DOUBLINGS) * _SAMPLES)  # two doublings are past
    times = times.round() if chart.kind == "map" else times

    def changes_sign(distances: Array) -> bool:
        rates = outward @ rate(np.outer(state, distances), values, times)
        means = rates.reshape(-1, _SAMPLES).mean(axis=1)
        return bool((means > 0).any() and (means[2:] < 0).any())

    return changes_sign(np.ones(len(times))) and changes_sign(times / time)
