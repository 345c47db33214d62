"""Finds a local minimum of a sum of squares, with SciPy's trust-region method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from explorer.models.numbers import LARGEST, SMALLEST, Array

Residuals: TypeAlias = Callable[[Array], Array]

_DIFFERENCE = 1e-5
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
    """Where a descent ended, and its sum of squares. It has not `settled` if the work limit stopped it."""

    theta: Array
    cost: float
    settled: bool


def has_effect(slopes: Array) -> Array:
    """Say which columns of a Jacobian are more than noise."""
    return np.sqrt(np.mean(slopes**2, axis=0)) > _NO_EFFECT


def differences(residuals: Residuals, theta: Array, here: Array, side: int) -> Array:
    """Return the Jacobian from forward differences, or from backward ones if the side is −1."""
    steps = side * _DIFFERENCE * np.eye(len(theta))
    return np.array([residuals(theta + step) - here for step in steps]).T / (side * _DIFFERENCE)


def descend(residuals: Residuals, theta: Array, *, exact: bool) -> Descent:
    """Descend to a local minimum: roughly, or to the accuracy of the residuals."""
    from scipy.optimize import least_squares

    trials, tolerance = (400, 1e-12) if exact else (60, 1e-4)
    # Slow descent along a narrow valley is stopped once so many iterations have gained less than this share.
    stall_iterations, min_gain = (20, 1e-3) if exact else (4, 0.03)
    costs: list[float] = []
    latest = np.empty(0)

    # SciPy's first trust region is as large as the first guess. Measured from the guess, it is 1.
    def at(offset: Array) -> Array:
        nonlocal latest
        latest = residuals(theta + offset)
        return latest

    def jacobian(offset: Array) -> Array:
        """SciPy asks for it only at the point that it has just evaluated."""
        sides = (1, -1) if exact else (1,)
        slopes = np.mean([differences(residuals, theta + offset, latest, side) for side in sides], axis=0)
        return np.asarray(slopes * has_effect(slopes))

    def stop_if_stalled(intermediate_result: Any) -> None:  # SciPy goes by the argument's name
        costs.append(intermediate_result.cost)
        if len(costs) > stall_iterations and costs[-1] > (1 - min_gain) * costs[-1 - stall_iterations]:
            raise StopIteration

    with np.errstate(all="ignore"):
        found = least_squares(
            at,
            np.zeros(len(theta)),
            jacobian,
            ftol=tolerance,
            xtol=min(tolerance, 1e-7),
            gtol=1e-15,
            max_nfev=trials,
            callback=stop_if_stalled,
        )
    return Descent(theta + found.x, 2 * float(found.cost), found.status != 0)
