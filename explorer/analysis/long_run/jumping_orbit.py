"""Tangent vectors along an orbit of a flow whose field jumps with the state.

The ensembles integrate the Jacobian alone, which misses what a jump does. Here the orbit is computed in
pieces, and the vectors are carried through each piece's `transitions`.
"""

import numpy as np

from explorer.analysis.progressive import Task
from explorer.analysis.saltation import Transitions, transitions
from explorer.engine.ensembles.flow_ensemble import MAX_STEPS, TOLERANCE
from explorer.engine.integrate import integrate
from explorer.engine.stop_reasons import Reason
from explorer.engine.tangents import first_vectors
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

_PIECE = 20_000  # attempted steps times variables: some milliseconds of work
# A piece that covers less than this share of the time is chattering on a jump.
_CHATTER = 1e-6
# Steps are multiplied together while their norms, as logarithms, add up to less than this.
_MERGED = 6.0
# Within one matrix, rounding hides a direction that shrinks to this share of the longest.
_HIDDEN = 1e-13


class JumpingOrbit:
    """An orbit with `count` tangent vectors: one, or one for each variable.

    `reason` is "time" for as long as it goes on. `doubtful` says that some of the growth could not be found.
    """

    def __init__(
        self, model: Model, chart: Chart, values: Point, start: Array, count: int, t: float = 0.0
    ) -> None:
        self._setting = model, chart, values
        self._scale = chart.widths(values)
        self._vectors = first_vectors(len(start), count).T
        self.state = start
        self.t = t
        self.reason: Reason = "time" if np.isfinite(start).all() and chart.contains(start) else "undefined"
        self.doubtful = False

    def log_growth_until(self, end: float) -> Task[Array]:
        """Return the logarithm of each vector's growth from now until a time."""
        chart, total, steps = self._setting[1], np.zeros(self._vectors.shape[1]), 0
        limit = max(_PIECE // len(self.state), 1000)
        while self.t < end and self.reason == "time":
            (orbit,) = integrate(
                *self._setting, self.state, end, since=self.t, tolerance=TOLERANCE, max_steps=limit
            )
            steps += limit
            goes_on = steps < MAX_STEPS and orbit.end_time - self.t > _CHATTER * self.t
            self.reason = "time" if orbit.reason == "limit" and goes_on else orbit.reason
            self.t, self.state = orbit.end_time, orbit.end_state(chart)
            if self.reason == "time" and len(orbit.steps):
                total += self._carry(transitions(orbit, chart, self._scale))
            yield self.t
        return total

    def _carry(self, found: Transitions) -> Array:
        """Carry the vectors through a piece, and return their log growth."""
        n, count = self._vectors.shape
        sizes = []
        for matrix in _merged(found.matrices):
            moved = matrix @ self._vectors
            if count > 1:
                self._vectors, triangle = np.linalg.qr(moved)
                sizes.append(np.abs(triangle.diagonal()))
            else:
                sizes.append(np.hypot.reduce(moved, axis=0, initial=0))
                self._vectors = moved / sizes[-1] if sizes[-1] else first_vectors(n, 1).T
        lengths = np.array(sizes)
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = np.log(lengths).sum(axis=0) + found.logs.sum()
            if count == n:  # the determinant gives what rounding hides of the last direction
                growth[-1] = np.fmax(found.expansion - growth[:-1].sum(), -np.inf)
        self.doubtful |= found.doubtful or bool((lengths[:, :-1] < _HIDDEN * lengths[:, :1]).any())
        return np.asarray(growth)


def _merged(matrices: Array) -> Array:
    """Multiply neighbours together, as far as that hides no direction and nothing overflows."""
    identity = np.eye(matrices.shape[1])
    weights = np.abs(matrices - identity).sum(axis=2).max(axis=1)
    weights = np.where(weights < 0.9, 2 * weights, _MERGED)
    while len(pairs := 2 * np.flatnonzero(weights[:-1:2] + weights[1::2] < _MERGED)) > len(weights) // 16:
        matrices = matrices.copy()
        matrices[pairs] = matrices[pairs + 1] @ matrices[pairs]
        weights[pairs] += weights[pairs + 1]
        matrices, weights = np.delete(matrices, pairs + 1, axis=0), np.delete(weights, pairs + 1)
    return matrices
