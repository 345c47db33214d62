"""The error of a Lyapunov exponent that is estimated over a finite time.

The logarithm of a disturbance grows along a straight line whose slope is the exponent. It strays from that
line by a bounded amount on a cycle, as log t where neighbouring orbits have other periods, and as a random
walk in chaos. In each case the error of the slope is a few times the furthest stray, over the time.
"""

from typing import NamedTuple

import numpy as np

from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array

_STRAYS = 4  # about three standard deviations of a random walk, and more than all of log t
# A disturbance that grows or shrinks by less than this logarithm has shown no exponential rate.
_LEAST_GROWTH = 3.0
# Growth that strays by less than this share of itself is that of a linear system, or of an equilibrium.
_STEADY = 1e-4


class Estimate(NamedTuple):
    """Exponents with their errors. One that is no larger than its error cannot be told from zero."""

    exponents: Array
    errors: Array


def estimate(times: Array, growth: Array, chart: Chart, escapes: Array | bool) -> Estimate:
    """Estimate exponents from the log `growth` (times, exponents) that has added up by each of some times.

    The times count from the start of the measurement. By the Poincaré–Bendixson theorem, a bounded orbit of
    a planar flow has a positive exponent only by staying at an unstable equilibrium, where growth is steady.
    """
    span, total = times[-1], np.where(growth[-1] < np.inf, growth[-1], np.nan)  # an overflow measures nothing
    with np.errstate(invalid="ignore"):
        stray = np.abs(growth - times[:, None] / span * total).max(axis=0)
        unsteady = (stray > _STEADY * np.abs(total)) | (len(times) < 3)
    rising = unsteady & (total > 0)
    errors = np.where(np.isinf(total), 0.0, _STRAYS * stray + _LEAST_GROWTH * unsteady)
    if cannot_be_chaotic(chart):
        errors = np.where(rising & ~np.asarray(escapes), np.maximum(errors, total), errors)
    return Estimate(total / span, errors / span)


def cannot_be_chaotic(chart: Chart) -> bool:
    return chart.kind == "flow" and chart.is_autonomous and len(chart.names) <= 2


def zeroed(exponents: Array, errors: Array) -> Array:
    """Set to zero the exponents that cannot be told from it."""
    return np.where(np.abs(exponents) <= errors, 0.0, exponents)
