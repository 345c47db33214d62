"""The multipliers of a closed lap, each with its uncertainty."""

import numpy as np

from explorer.analysis.cycles.laps import Lap
from explorer.analysis.cycles.return_map import ReturnMap
from explorer.analysis.portrait.stability import Complex
from explorer.models.numbers import Array

# The error of a return map's derivative, as a share of its size.
_MAP_ERROR, _VARIATIONAL_ERROR, _DIFFERENCE_ERROR = 1e-13, 1e-8, 1e-5
_SECOND_DIFFERENCE = 3e-5  # the offset of a second difference quotient, which shows the error of the first
_TRIALS = 4


def multipliers_of(section: ReturnMap, lap: Lap, other: Lap) -> tuple[Complex, Array]:
    """Return the multipliers by falling modulus, as the lap is followed, and their errors.

    `other` is the same lap at another tolerance. They are NaN if the return map has no derivative.
    """
    system, derivative = section.system, section.derivative(lap)
    count, smooth = len(derivative), not (system.is_map or system.jumps)
    second = section.differences(lap, _SECOND_DIFFERENCE) if system.jumps else section.derivative(other)
    if not (count and np.isfinite(derivative).all() and np.isfinite(second).all()):
        return np.full(count, complex(np.nan)), np.full(count, np.inf)
    found = np.linalg.eigvals(derivative).astype(complex)
    found = found[np.argsort(-np.abs(found), kind="stable")]
    if smooth and count == 1:
        errors = np.abs(found) * section.liouville(lap)[1] + 3 * np.abs(derivative - second)[0]
        return found, errors
    share = _MAP_ERROR if system.is_map else _VARIATIONAL_ERROR if smooth else _DIFFERENCE_ERROR
    size = np.abs(derivative) + (not system.is_map)
    shakes = share * size * np.random.default_rng(0).uniform(-1, 1, (_TRIALS, count, count))
    nearby = np.linalg.eigvals(np.concatenate([derivative + shakes, second[None]]))
    errors = 3 * np.abs(nearby[:, None, :] - found[None, :, None]).min(axis=2).max(axis=0)
    errors += share * np.abs(found)
    sizes = np.abs(found)
    hidden = errors > 1e-3 * sizes
    if smooth and hidden[-1] and not hidden[:-1].any():
        # Rounding hides a multiplier far below the others, but Liouville's formula gives their product.
        expansion, error = section.liouville(lap)
        sign = np.prod(np.sign(found[:-1].real[found[:-1].imag == 0]))  # a flow keeps orientation
        found[-1] = sign * np.exp(expansion - np.log(sizes[:-1]).sum())
        errors[-1] = abs(found[-1]) * (error + (errors / sizes)[:-1].sum())
    return found, errors


def in_reversed_time(multipliers: Complex, errors: Array) -> tuple[Complex, Array]:
    """Return the reciprocals of multipliers, and their errors. One too large to hold is infinite."""
    sizes = np.abs(multipliers)
    spread = np.where(errors < sizes, errors / sizes / (sizes - errors), np.inf)
    return np.where(sizes < 1e-300, np.inf, 1 / multipliers), spread
