"""Detects the orbits of an ensemble that have nearly reached a stable equilibrium."""

from typing import NamedTuple

import numpy as np

from explorer.analysis.fates.rest import FLAT
from explorer.analysis.stability.eigenvalues import growth_rates
from explorer.engine.compiler.codegen import compiled
from explorer.engine.ensembles.ensemble import Ensemble
from explorer.models.numbers import SMALLEST, Array, Integers

# A coordinate that Newton's method brings this much nearer to zero is taken to vanish.
VANISHING = 1e-2


class Converged(NamedTuple):
    """Orbits, each with the point that it tends to (one to a column) and the rate at which it does.

    A `singular` point is no equilibrium: the equations are undefined there.
    """

    orbits: Integers
    points: Array
    rates: Array
    singular: Array


def converged(ensemble: Ensemble, nearness: float) -> Converged:
    """Find the orbits that Newton's method moves by less than a share of the scale, to a stable point.

    Being slow is not enough: an orbit may linger for any length of time by a saddle.
    """
    chart, n = ensemble.chart, len(ensemble.scale)
    orbits = np.flatnonzero(ensemble.running & chart.is_autonomous)
    found = ensemble.evaluate((*chart.symbols, *chart.change, *chart.jacobian), orbits)
    x, change, entries = found[:n], found[n : 2 * n], found[2 * n :]
    identity, scale = np.eye(n)[:, :, None], ensemble.scale[:, None]
    with np.errstate(all="ignore"):
        jacobians = entries.reshape(n, n, -1) * (scale.T / scale)[:, :, None]
        slopes = jacobians - identity if chart.kind == "map" else jacobians
        size, change = np.abs(slopes).sum(axis=1).max(axis=0), change / scale
        slow = np.flatnonzero((np.abs(change).max(axis=0) <= nearness * size) & (size < np.inf))
        flat = FLAT * size[slow] + 1e-100
        regular = slopes.take(slow, axis=2) - flat * identity
        steps = _solved(regular.transpose(2, 0, 1), change.take(slow, axis=1).T).T
        near = np.flatnonzero(np.abs(steps).max(axis=0) <= nearness)
        eigenvalues = np.linalg.eigvals(jacobians.take(slow[near], axis=2).transpose(2, 0, 1)).astype(complex)
        rates = growth_rates(eigenvalues, chart.kind).max(axis=1)
    stable = rates <= flat[near]
    near, rates = near[stable], rates[stable]
    orbits, x = orbits[slow[near]], x.take(slow[near], axis=1)
    points = x - steps.take(near, axis=1) * scale
    points[np.abs(points) <= VANISHING * np.abs(x)] = 0
    return Converged(orbits, points, rates, is_singular(ensemble, orbits, points))


def is_singular(ensemble: Ensemble, orbits: Integers, points: Array) -> Array:
    """Say where the equations are undefined. A decay so deep that its powers underflow has reached 0."""
    field = compiled(ensemble.chart.field, ensemble.chart.symbols, ensemble.chart.parameters)
    points = np.where(np.abs(points) < SMALLEST, 0, points)
    there = field(points, ensemble.values_of(orbits), ensemble.t[orbits])
    return np.asarray(~np.isfinite(there).all(axis=0))


def _solved(matrices: Array, sides: Array) -> Array:
    """Solve a stack of systems, giving NaN or infinity for a singular one."""
    solutions, regular = np.full(sides.shape, np.nan), np.linalg.slogdet(matrices)[0] != 0
    solutions[regular] = np.linalg.solve(matrices[regular], sides[regular, :, None])[:, :, 0]
    return solutions
