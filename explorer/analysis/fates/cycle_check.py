"""Puts the cycles of an ensemble to `confirm_cycle`, once for each that the orbits share.

Integration error makes a cycle of an attracting loop through a saddle, and no test of repetition shows that.
"""

from collections.abc import Generator
from functools import lru_cache

import numpy as np

from explorer.analysis.cycles.evidence import confirm_cycle
from explorer.engine.ensembles.ensemble import Ensemble
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

# Orbits share a cycle if their periods and their boxes agree to this share.
_ALIKE = 0.02
# More cycles than this are a family of closed orbits, of which each repeats from its very start.
_MAX_CYCLES = 4


@lru_cache(maxsize=4)
def _verdicts(model: Model, chart: Chart, values: Point) -> list[tuple[Array, bool]]:
    """Return the list, to be added to, of the cycles that have been tried and whether each is real."""
    return []


def are_confirmed(
    ensemble: Ensemble, points: Array, periods: Array, boxes: Array
) -> Generator[float, None, Array]:
    """Say which of J repeating orbits of one autonomous flow are on a true cycle.

    `points` (n, J) has a state of each, and `boxes` (2, n, J) its bounds. Yields the ensemble's time.
    """
    setting = ensemble.model, ensemble.chart, tuple(ensemble.values[:, 0].tolist())
    plain = ~ensemble.chart.angles
    marks = np.vstack([periods, *boxes[:, plain]]).T
    sizes = (boxes[1] - boxes[0] + 1e-3 * ensemble.scale[:, None])[plain]
    slack, groups = _ALIKE * np.vstack([periods, sizes, sizes]).T, list[Array]()
    left = np.arange(len(periods))
    while len(left):
        if len(groups) == _MAX_CYCLES:
            return np.ones(len(periods), bool)
        same = (np.abs(marks[left] - marks[left[0]]) <= slack[left[0]]).all(axis=1)
        groups.append(left[same])
        left = left[~same]
    confirmed, known = np.zeros(len(periods), bool), _verdicts(*setting)
    for group in groups:
        first = group[0]
        is_real = next(
            (real for old, real in known if (np.abs(old - marks[first]) <= slack[first]).all()), None
        )
        if is_real is None:
            yield float(ensemble.t.max())
            is_real = not isinstance(confirm_cycle(*setting, points[:, first], periods[first]), str)
            known.append((marks[first], is_real))
        confirmed[group] = is_real
    return confirmed
