"""The equilibria of a model, with one parameter free, as curves of points y = (variables…, parameter).

Source: Kuznetsov, Elements of Applied Bifurcation Theory, chapter 10, on pseudo-arclength continuation.
"""

from dataclasses import dataclass

import numpy as np
import sympy

from explorer.analysis.portrait.stability import Complex
from explorer.engine.compiler.codegen import compiled
from explorer.engine.roots import NOISE, linearised, newton
from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import denominators
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Range, Window

_SEEDS = 512
_CORRECTIONS = 8
# A growth rate below this share of the fastest rate counts as zero.
_ZERO_RATE = 1e-12


@dataclass(frozen=True, eq=False)
class Sample:
    """A point with the n × (n + 1) Jacobian of the chart's `change`, and the eigenvalues of its square part.

    They come by falling `growth`, which is positive in an unstable direction, and zero in a neutral one.
    """

    y: Array
    jacobian: Array
    eigenvalues: Complex
    growth: Array

    @property
    def unstable(self) -> int:
        return int(np.count_nonzero(self.growth > 0))


class Curves:
    """The zeros of n equations in n + 1 unknowns, within the box from `low` to `high`."""

    def __init__(
        self, model: Model, chart: Chart, values: Point, index: int, span: Range, window: Window
    ) -> None:
        self.chart, self._values, self._index = chart, values, index
        unknowns = (*chart.symbols, chart.parameters[index])
        others = chart.parameters[:index] + chart.parameters[index + 1 :]
        self._fixed = values[:index] + values[index + 1 :]
        # The equation 0 = 0 makes the system square, as `newton` requires.
        self._system = linearised((*chart.change, sympy.S.Zero), unknowns, others)
        self._divisors = compiled(denominators(chart.change), unknowns, others)
        self.low, self.high = np.array([*window, span]).T
        self._widths = self.high - self.low
        usual = np.append(chart.widths(values), np.ptp(model.parameters[index].range))
        self._floor = 1e-3 * np.minimum(self._widths, usual) * ((self.low <= 0) & (self.high >= 0))
        signed = [variable.sign != "any" for variable in chart.variables]
        self.low = np.where([*signed, False], np.maximum(self.low, 0), self.low)

    def values(self, y: Array) -> Point:
        """Return all the parameters' values at a point."""
        return (*self._values[: self._index], float(y[-1]), *self._values[self._index + 1 :])

    def scale(self, y: Array) -> Array:
        """Return the unit of each coordinate at a point. Near zero it shrinks, so small things are seen."""
        return np.minimum(self._widths, 10 * np.abs(y) + self._floor)

    def contains(self, y: Array, slack: float = 1e-9) -> Array:
        margin = slack * self.scale(y)
        return np.asarray(((y >= self.low - margin) & (y <= self.high + margin)).all(axis=-1))

    def is_singular(self, y: Array) -> Array:
        """Say which points, one to a row, are on a pole: a divisor is far smaller there than just beside."""
        beside = y + 1e-2 * self.scale(y) / np.sqrt(np.arange(y.shape[-1]) + 1.0)
        here, there = (np.abs(self._divisors(points.T, self._fixed)) for points in (y, beside))
        return np.asarray((here <= 1e-4 * there).any(axis=0))

    def seeds(self) -> Array:
        """Return points on the curves, one to a row, by Newton's method from all over the box.

        One pass holds the parameter still. The other frees it, and so finds curves too short to be hit.
        """
        random = np.random.default_rng(0)
        shape = _SEEDS, len(self.low)
        shrink = np.choose(
            random.choice(3, shape, p=[0.65, 0.25, 0.1]), [1.0, 10 ** random.uniform(-8, 0, shape), 0.0]
        )
        least = np.clip(0, self.low, self.high)
        starts = least + shrink * (self.low + random.random(shape) * (self.high - self.low) - least)
        held = np.append(self._widths[:-1], 1e-12 * self.scale(least)[-1])
        roots = np.vstack(
            [newton(self._system, self._fixed, starts, scale) for scale in (held, self._widths)]
        )
        roots = roots[self.contains(roots)] + 0.0
        return roots[~self.is_singular(roots)]

    def _evaluate(self, y: Array) -> tuple[Array, Array, Array]:
        """Return the residuals, their rounding errors and their Jacobian."""
        out, m = self._system(y, self._fixed), len(y)
        return out[: m - 1], NOISE * out[m : 2 * m - 1], out[2 * m : -m].reshape(m - 1, m)

    def sample(self, y: Array) -> Sample | None:
        """Return the linearisation at a point, if it has one."""
        jacobian = self._evaluate(y)[2]
        if not np.isfinite(jacobian).all():
            return None
        found = np.linalg.eigvals(jacobian[:, :-1]).astype(complex)
        # For a map this is (|μ|² − 1)/2, without the cancellation that slow rates would suffer.
        growth = found.real + (np.abs(found) ** 2 / 2 if self.chart.kind == "map" else 0)
        growth[np.abs(growth) <= _ZERO_RATE * np.abs(found).max()] = 0
        order = np.argsort(-growth)
        return Sample(y, jacobian, found[order], growth[order])

    def corrected(self, y: Array, normal: Array, scale: Array) -> Sample | None:
        """Return where a curve meets the plane through a point that has this normal, in units of `scale`."""
        for _ in range(_CORRECTIONS):
            y = np.where(np.abs(y) < 1e-13 * scale, 0, y)
            residual, noise, jacobian = self._evaluate(y)
            if (np.abs(residual) <= noise).all():
                return self.sample(y)
            step = _bordered(jacobian * scale, normal, -residual, 0)
            if not np.abs(step).max() < 1:
                return None
            if np.abs(step).max() < 1e-13:
                return self.sample(y)
            y = y + step * scale
        return None

    def between(self, a: Array, b: Array, share: float) -> Sample | None:
        """Return the point of a curve beside a share of the way along one of its chords."""
        scale = self.scale(a)
        chord = (b - a) / scale
        return self.corrected(a + share * (b - a), chord / np.linalg.norm(chord), scale)

    def tangent(self, at: Sample, previous: Array | None = None) -> Array:
        """Return the direction of the curve, on the side of a previous one. It is NaN where it has none."""
        scale = self.scale(at.y)
        matrix = at.jacobian * scale
        if previous is not None:
            return scale * _bordered(matrix, previous / scale, np.zeros(len(matrix)), 1)
        _, sizes, directions = np.linalg.svd(matrix / _row_sizes(matrix)[:, None])
        return scale * directions[-1] * (1 if sizes[-1] > 1e-10 else np.nan)


def _row_sizes(matrix: Array) -> Array:
    return np.abs(matrix).max(axis=1) + 1e-300


def _bordered(matrix: Array, row: Array, right: Array, last: float) -> Array:
    """Solve n equations and one more. The answer is NaN if they are singular."""
    sizes = _row_sizes(matrix)
    try:
        return np.linalg.solve(np.vstack([matrix / sizes[:, None], row]), np.append(right / sizes, last))
    except np.linalg.LinAlgError:
        return np.full(len(row), np.nan)
