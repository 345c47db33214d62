"""The monodromy matrix and the Floquet multipliers of an orbit of a smooth flow.

The variational equation is solved on the orbit's dense output by Radau IIA of order 5. It is linear, so
each step is one linear system, and the method damps stiff directions as the flow does.
Source: Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.5.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from explorer.engine.roots import NOISE
from explorer.models.numbers import Array

# The field, its rounding error and its Jacobian, at each of some times.
Linearised: TypeAlias = tuple[Array, Array, Array]
Along: TypeAlias = Callable[[Array], Linearised]

_NODES = np.array([0.4 - 0.1 * 6**0.5, 0.4 + 0.1 * 6**0.5, 1])
_POWERS = _NODES[:, None] ** np.arange(3)
# Collocation: row i integrates, from 0 to node i, the parabola through the values at the nodes.
_WEIGHTS = (_POWERS * _NODES[:, None] / np.arange(1, 4)) @ np.linalg.inv(_POWERS)
# Gauss's rule of four points on a step from 0 to 1.
_GAUSS_NODES = 0.5 + np.array([-1, -1, 1, 1]) * np.sqrt(3 / 28 + np.array([1, -1, -1, 1]) * 1.2**0.5 / 14)
_GAUSS_WEIGHTS = (18 + np.array([-1, 1, 1, -1]) * 30**0.5) / 72

_SUBSTEP = 0.1  # the length of a substep, as a share of the fastest time scale
_MAX_SUBSTEPS = 16  # in one step of the orbit
_SUBSTEPS_IN_ALL = 20_000  # beyond this many, the orbit's own steps are fine enough
_NUMBERS_AT_ONCE = 1 << 18
_QUADRATURE_ERROR = 1e-8  # as a share of the integral of the divergence's size


def divergence(along: Along, times: Array) -> tuple[float, float]:
    """Return the divergence's integral, which by Liouville is the log of a volume's growth, and its error."""
    h = np.diff(times)[:, None]
    jacobians = along((times[:-1, None] + h * _GAUSS_NODES).ravel())[2]
    weights = (h * _GAUSS_WEIGHTS).ravel()
    terms = weights * np.einsum("saa->s", jacobians)
    rounding = 100 * NOISE * np.abs(weights) @ np.abs(jacobians).sum(axis=(1, 2))
    return float(terms.sum()), float(_QUADRATURE_ERROR * np.abs(terms).sum() + rounding)


def transverse_monodromy(along: Along, times: Array, axis: int | None) -> Array:
    """Return the end's derivative by the start: both in the plane on which `axis` is fixed, if it is given.

    The part along the orbit is then dropped at every step. Near a saddle it grows enough to hide the rest.
    """
    jacobians = along(times)[2]
    n, sizes = jacobians.shape[1], np.abs(jacobians)
    rates = np.sqrt(np.einsum("sab,sba->s", sizes, sizes))  # about the fastest rate, in any units
    most = np.clip(_SUBSTEPS_IN_ALL // len(times), 1, _MAX_SUBSTEPS)
    counts = np.clip(np.maximum(rates[1:], rates[:-1]) * np.abs(np.diff(times)) / _SUBSTEP, 3, most)
    ends = np.append(0, np.ceil(counts).cumsum())
    times = np.interp(np.arange(ends[-1] + 1), ends, times)

    product, size = np.eye(n), _NUMBERS_AT_ONCE // (3 * n) ** 2 + 1
    for first in range(0, len(times) - 1, size):
        t = times[first : first + size + 1]
        h = np.diff(t)[:, None]
        field, _, jacobians = along((t[:-1, None] + h * _NODES).ravel())
        slopes = jacobians.reshape(-1, 3, n, n) * h[..., None, None]
        blocks = np.einsum("ij,sjab->siajb", _WEIGHTS, slopes).reshape(-1, 3 * n, 3 * n)
        steps = np.linalg.solve(np.eye(3 * n) - blocks, np.tile(np.eye(n), (1, 3, 1)))[:, -n:]
        if axis is not None:
            tangents = np.nan_to_num(field[2::3] / np.linalg.norm(field[2::3], axis=1, keepdims=True))
            steps -= tangents[:, :, None] * (tangents[:, None, :] @ steps)
        product = chained(steps) @ product
    if axis is None:
        return product
    across = np.arange(n) != axis
    return (product - np.outer(field[-1], product[axis]) / field[-1, axis])[np.ix_(across, across)]


def chained(matrices: Array) -> Array:
    """Return the product of matrices that act one after another."""
    while len(matrices) > 1:
        matrices = np.concatenate([matrices[1::2] @ matrices[:-1:2], matrices[len(matrices) // 2 * 2 :]])
    return matrices[0]
