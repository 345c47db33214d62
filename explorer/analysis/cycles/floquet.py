"""The monodromy matrix and the Floquet multipliers of an orbit of a flow.

The variational equation is solved on the orbit's dense output by Radau IIA of order 5. It is linear, so
each step is one linear system, and the method damps stiff directions as the flow does.
Source: Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.5.
"""

import numpy as np

from explorer.analysis.portrait.stability import Complex, linearisation
from explorer.engine.flows.dense_output import START
from explorer.engine.solution import Solution
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array

_NODES = np.array([0.4 - 0.1 * 6**0.5, 0.4 + 0.1 * 6**0.5, 1])
_POWERS = _NODES[:, None] ** np.arange(3)
# Collocation: row i integrates, from 0 to node i, the parabola through the values at the nodes.
_WEIGHTS = (_POWERS * _NODES[:, None] / np.arange(1, 4)) @ np.linalg.inv(_POWERS)

_SUBSTEP = 0.1  # the length of a substep, as a share of the fastest time scale
_MAX_SUBSTEPS = 16  # in one step of the orbit
_NUMBERS_AT_ONCE = 1 << 18


def times_until(solution: Solution, end: float) -> Array:
    """Return the times at which the steps begin, as far as an end, and that end."""
    times = solution.steps[:, START]
    return np.append(times[np.abs(times) < abs(end)], end)


def monodromy(solution: Solution, chart: Chart, period: float, scale: Array) -> tuple[Array, float]:
    """Return the end's derivative by the start, in units of `scale`, and its determinant's logarithm."""

    def jacobians(t: Array) -> Array:
        found = linearisation(chart, tuple(solution.values), solution.at(t, chart))[2]
        return np.nan_to_num(found * scale / scale[:, None], posinf=0, neginf=0)

    times, n = times_until(solution, period), len(scale)
    rates = np.abs(np.linalg.eigvals(jacobians(times))).max(axis=1)
    counts = np.clip(np.maximum(rates[1:], rates[:-1]) * np.abs(np.diff(times)) / _SUBSTEP, 3, _MAX_SUBSTEPS)
    ends = np.append(0, np.ceil(counts).cumsum())
    times = np.interp(np.arange(ends[-1] + 1), ends, times)

    product, expansion, size = np.eye(n), 0.0, _NUMBERS_AT_ONCE // (3 * n) ** 2
    for first in range(0, len(times) - 1, size):
        t = times[first : first + size + 1]
        h = np.diff(t)[:, None]
        slopes = jacobians((t[:-1, None] + h * _NODES).ravel()).reshape(-1, 3, n, n) * h[..., None, None]
        expansion += float(np.einsum("j,sjaa->", _WEIGHTS[-1], slopes))
        blocks = np.einsum("ij,sjab->siajb", _WEIGHTS, slopes).reshape(-1, 3 * n, 3 * n)
        steps = np.linalg.solve(np.eye(3 * n) - blocks, np.tile(np.eye(n), (1, 3, 1)))[:, -n:]
        product = chained(steps) @ product
    return product, expansion


def chained(matrices: Array) -> Array:
    """Return the product of matrices that act one after another."""
    while len(matrices) > 1:
        matrices = np.concatenate([matrices[1::2] @ matrices[:-1:2], matrices[len(matrices) // 2 * 2 :]])
    return matrices[0]


def multipliers_of(derivative: Array, expansion: float) -> Complex:
    """Return the eigenvalues of a return map's derivative, given the logarithm of their product's size.

    Rounding hides an eigenvalue far below the others, so the smallest is taken from the product.
    """
    found = np.linalg.eigvals(derivative).astype(complex)
    found = found[np.argsort(-np.abs(found))]
    sizes = np.abs(found)
    hidden = sizes < 1e-6 * max(sizes[0], 1)
    if hidden.sum() == 1:
        sign = np.prod(np.sign(found[:-1].real[found[:-1].imag == 0]))  # a flow keeps orientation
        found[-1] = sign * np.exp(expansion - np.log(sizes[:-1]).sum())
    return found
