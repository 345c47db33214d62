"""Tests whether orbits that do not repeat can be on invariant tori, or are spirals too slow to see."""

import numpy as np

from explorer.engine.compiler.codegen import compiled
from explorer.engine.discontinuities.sliding import jumps
from explorer.engine.ensembles.ensemble import Ensemble
from explorer.models.numbers import Array, Integers

# In logarithms, over the time watched: a change of volume that is only rounding, and a clear contraction.
_ROUNDING, _CONTRACTS = 1e-9, -2.0


@np.errstate(all="ignore")
def may_be_on_tori(ensemble: Ensemble, orbits: Integers, samples: Array, duration: float) -> Array:
    """Say which orbits keep volumes, or lose them fast enough for a torus to have attracted them.

    A slight loss or gain makes a spiral, whose drift no run would show. `samples` is (count, n, J).
    """
    chart, n = ensemble.chart, samples.shape[1]
    if n == 1 or chart.angles.all():  # a continuous map of an interval has no torus
        return np.full(len(orbits), chart.angles.all() or bool(jumps(chart.field, chart.symbols)))
    if not len(orbits):
        return np.zeros(0, bool)
    points, values = samples[-32:, :, orbits].transpose(1, 0, 2), ensemble.values_of(orbits)[:, None, :]
    values = np.broadcast_to(values, (len(values), *points.shape[1:]))
    entries = compiled(chart.jacobian, chart.symbols, chart.parameters)(
        points.reshape(n, -1), values.reshape(len(values), points[0].size), ensemble.t[orbits].max()
    )
    jacobians = entries.T.reshape(*points.shape[1:], n, n)
    is_known = np.isfinite(jacobians).all(axis=(2, 3))
    jacobians[~is_known] = np.eye(n)
    rates = np.linalg.slogdet(jacobians)[1] if chart.kind == "map" else np.einsum("sjaa->sj", jacobians)
    growth = np.where(is_known, rates, 0) * duration
    mean = growth.sum(axis=0) / is_known.sum(axis=0)
    return np.asarray((np.abs(growth).max(axis=0) < _ROUNDING) | (mean < _CONTRACTS))
