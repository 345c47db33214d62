"""Levenberg and Marquardt's descent of a sum of squares, which pauses after each evaluation.

The damping follows the ratio of the gain to the gain that the linear model promised.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from explorer.models.numbers import LARGEST, SMALLEST, Array

Residuals: TypeAlias = Callable[[Array], Array]

_DIFFERENCE = 1e-5
_LONGEST_STEP = 1.5
# Slopes below this, in units of the data's spread, may be the integrator's error over the difference.
_NO_EFFECT = 1e-5


@dataclass(frozen=True, eq=False)
class Scales:
    """Coordinates in which a step of 1 changes any unknown by about its own size.

    A positive unknown is exp θ. Any other is size × sinh θ, which grows as fast but can change its sign.
    """

    positive: Array
    sizes: Array

    def enter(self, unknowns: Array) -> Array:
        return np.where(self.positive, np.log(np.abs(unknowns) + SMALLEST), np.arcsinh(unknowns / self.sizes))

    def leave(self, theta: Array) -> Array:
        theta = np.clip(theta, np.log(SMALLEST) + 1, np.log(LARGEST) - 1)
        return np.where(self.positive, np.exp(theta), np.clip(self.sizes * np.sinh(theta), -LARGEST, LARGEST))

    def slopes(self, unknowns: Array) -> Array:
        """Return the derivative of each unknown by its coordinate."""
        return np.where(self.positive, unknowns, np.hypot(self.sizes, unknowns))


class Descent(NamedTuple):
    theta: Array
    cost: float
    settled: bool


def differences(residuals: Residuals, theta: Array, here: Array, side: int) -> Generator[None, None, Array]:
    """Return the Jacobian from forward differences, or from backward ones if the side is −1."""
    columns = []
    for step in side * _DIFFERENCE * np.eye(len(theta)):
        columns.append(residuals(theta + step) - here)
        yield
    return np.array(columns).T / (side * _DIFFERENCE)


def has_effect(slopes: Array) -> Array:
    """Say which columns of a Jacobian are more than noise."""
    return np.sqrt(np.mean(slopes**2, axis=0)) > _NO_EFFECT


def descend(residuals: Residuals, theta: Array, *, exact: bool) -> Generator[None, None, Descent]:
    """Descend to a local minimum: roughly, or to the accuracy of the residuals."""
    iterations, tolerance = (200, 1e-11) if exact else (40, 1e-4)
    here, damping = residuals(theta), 1e-3
    # A crawl along a narrow valley is given up once so many iterations have gained less than this share.
    patience, worthwhile = (20, 1e-3) if exact else (4, 0.03)
    cost, costs = float(here @ here), []
    for _ in range(iterations):
        costs.append(cost)
        if len(costs) > patience and cost > (1 - worthwhile) * costs[-1 - patience]:
            return Descent(theta, cost, True)
        slopes = yield from differences(residuals, theta, here, 1)
        if exact:
            slopes = (slopes + (yield from differences(residuals, theta, here, -1))) / 2
        left, singular, right = np.linalg.svd(slopes * has_effect(slopes), full_matrices=False)
        if not singular[0] > SMALLEST:
            return Descent(theta, cost, True)
        along, shares = left.T @ here / singular[0], singular / singular[0]
        while True:
            step = -right.T @ (shares * along / (shares**2 + damping))
            step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
            if np.abs(step).max() < min(tolerance, 1e-7):
                return Descent(theta, cost, True)
            there = residuals(theta + step)
            yield
            gain = cost - float(there @ there)
            if gain > 0:
                break
            damping *= 8
        promised = max(cost - float(np.sum((here + slopes @ step) ** 2)), gain)
        theta, here, cost = theta + step, there, float(there @ there)
        if promised < tolerance * cost and damping < 1e-5:
            return Descent(theta, cost, True)
        # The floor keeps the noise of the differences from moving what the data leaves free.
        damping = max(damping * max(0.1, 1 - (2 * gain / promised - 1) ** 3), 1e-12)
    return Descent(theta, cost, False)
