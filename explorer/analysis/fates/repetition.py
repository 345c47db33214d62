"""Decides whether the samples of an orbit repeat, and with what period."""

from fractions import Fraction
from functools import lru_cache
from math import lcm, tau

import numpy as np
import sympy
from sympy import Expr

from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import is_small
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import TIME
from explorer.models.language.functions import Floor
from explorer.models.numbers import Array, Integers, Point

MAX_PERIOD = 64
# Samples that differ by less than this share of the orbit's extent are the same.
SAME = 1e-3
# A drift of this share of the extent in each period may be the integration's error.
_DRIFT_NOISE = 1e-7
_MAX_DENOMINATOR = 12  # of the ratio of two forcing frequencies that have a common period


def distances_back(chart: Chart, samples: Array, extent: Array) -> Array:
    """Return how far each sample is from the last, as a share of the extent, with shape (lag, J).

    `samples` (count, n, J) has the newest last, and NaN in front where an orbit has fewer.
    """
    offsets = samples[::-1] - samples[-1]
    if chart.angles.any():
        offsets = chart.wrapped(offsets.swapaxes(1, 2)).swapaxes(1, 2)
    return np.asarray((np.abs(offsets) / extent).max(axis=1))


def least_periods(distances: Array) -> Integers:
    """Return the least number of samples after which each orbit comes back, or 0, given `distances_back`.

    The last sample must recur at least twice, and all through the later half of them. Chaos often comes
    close to long cycles, so the longer the period, the closer the match must be.
    """
    lags = np.arange(len(distances))[:, None]
    recent = np.where(2 * lags <= np.isfinite(distances).sum(axis=0), distances, 0)
    periods = np.zeros(distances.shape[-1], np.int64)
    for p in range(min(MAX_PERIOD, (len(distances) - 1) // 2), 0, -1):
        worst = np.maximum(recent[p::p].max(axis=0), distances[p : 2 * p + 1 : p].max(axis=0))
        periods[worst <= SAME / p] = p
    return periods


def have_converged(distances: Array, periods: Integers) -> Array:
    """Say which orbits with a period have no more than `SAME` still to drift, unlike a slow spiral.

    The drift over the later half of the samples, beside that over the earlier, gives the rest of a geometric
    series. This is Aitken's extrapolation.
    """
    orbits, length = np.arange(len(periods)), np.maximum(periods, 1)
    laps = np.maximum((np.isfinite(distances).sum(axis=0) - 1) // (2 * length), 0)
    late = distances[laps * length, orbits]
    early = distances[2 * laps * length, orbits] - late
    return np.asarray((periods > 0) & ((late <= _DRIFT_NOISE * laps) | (late**2 <= SAME * (early - late))))


def keep_time(times: Array, periods: Integers, end: float) -> Array:
    """Say whose last two periods took equally long, with no longer wait since. `times` is (count, J).

    On the way to a loop of saddles the states repeat too, but each turn takes longer than the last.
    """
    orbits = np.arange(len(periods))
    last, before, first = (times[-1 - laps * periods, orbits] for laps in range(3))
    length = last - before
    return np.asarray((np.abs(length - (before - first)) <= SAME * length) & (end - last <= 2 * length))


@lru_cache(maxsize=64)
def _frequencies(chart: Chart) -> tuple[Expr, ...] | None:
    """Return the frequencies of the sines, cosines and `mod`s of t, or None if it enters in any other way."""
    field = sympy.Tuple(*chart.field)
    waves = {w: w.args[0].diff(TIME) for w in field.atoms(sympy.sin, sympy.cos, Floor) if w.args[0].has(TIME)}
    steady = {w: f for w, f in waves.items() if f != 0 and f.free_symbols <= set(chart.parameters)}
    teeth = {wave: sympy.Dummy() for wave in steady if isinstance(wave, Floor)}
    without = field.xreplace({w: w.args[0] - teeth[w] if w in teeth else sympy.Dummy() for w in steady})
    without = without.replace(
        lambda e: e.is_Add and e.has(TIME) and e.has(*teeth.values()) and is_small(e), sympy.expand_mul
    )
    frequencies = (f * (2 * sympy.pi if wave in teeth else 1) for wave, f in steady.items())
    return None if without.has(TIME) else tuple(frequencies)


def is_periodic(chart: Chart) -> bool:
    """Say whether the time enters the equations only through periodic terms."""
    return _frequencies(chart) is not None


def forcing_period(chart: Chart, values: Point) -> float | None:
    """Return the period in t of a flow that is forced periodically, if its terms have a common one."""
    found = [abs(float(evaluate(f, chart.named(values)))) for f in _frequencies(chart) or ()]
    found = [frequency for frequency in found if 0 < frequency < np.inf]
    if not found or chart.kind == "map":
        return None
    ratios = [Fraction(frequency / min(found)).limit_denominator(_MAX_DENOMINATOR) for frequency in found]
    if not np.allclose([float(ratio) * min(found) for ratio in ratios], found, rtol=1e-12, atol=0):
        return None
    return tau * lcm(*(ratio.denominator for ratio in ratios)) / min(found)
