"""Decides whether an orbit that has not blown up is on its way to infinity."""

import numpy as np

from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Point

# An orbit has escaped if it is this many home windows away, and has lately receded by this factor.
_FAR, _RECEDING = 1e6, 1.2


def have_escaped(chart: Chart, values: Point, earlier: Array, later: Array) -> Array:
    """Judge J orbits by the boxes (2, n, J) that held them in two successive stretches of time."""
    low, high = np.array(chart.home(values)).T[:, :, None]
    units = np.where(chart.angles[:, None], np.inf, high - low)
    before, after = (np.abs((box - (low + high) / 2) / units).max(axis=(0, 1)) for box in (earlier, later))
    return np.asarray((after > _FAR) & (after > _RECEDING * before))
