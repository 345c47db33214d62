"""The multipliers of a closed lap, each with its uncertainty."""

import numpy as np

from explorer.analysis.cycles.laps import Lap
from explorer.analysis.cycles.return_map import ReturnMap
from explorer.analysis.stability.eigenvalues import Complex
from explorer.models.numbers import Array

# The error of a return map's derivative, as a share of its size.
_MAP_ERROR, _VARIATIONAL_ERROR, _DIFFERENCE_ERROR = 1e-13, 1e-8, 1e-5
_SECOND_DIFFERENCE = 3e-5  # the offset of a second difference quotient, which shows the error of the first
_TRIALS = 4
_UNDERFLOW = 1e-300
_BESIDE = 10  # how far beside a map's orbit a corner is sought, in errors of the orbit
_JUMP = 1e3  # a neighbour that lands this many times further off than the derivative says has met a jump
_NEGLIGIBLE = 1e-3  # a multiplier within an error this small of 0 is given as 0


def multipliers_of(section: ReturnMap, lap: Lap, other: Lap) -> tuple[Complex, Array]:
    """Return the multipliers by falling modulus, as the lap is followed, and their errors.

    `other` is the same lap at another tolerance. An error is infinite where the return map is not smooth.
    """
    system, derivative = section.system, section.derivative(lap)
    count, smooth = len(derivative), not (system.is_map or system.jumps)
    if system.is_map:
        others = _one_sided(section, lap)
    else:
        others = [section.differences(lap, _SECOND_DIFFERENCE) if system.jumps else section.derivative(other)]
    if not (count and np.isfinite(derivative).all()):
        return np.full(count, complex(np.nan)), np.full(count, np.inf)
    found = np.linalg.eigvals(derivative).astype(complex)
    found = found[np.argsort(-np.abs(found), kind="stable")]
    if not np.isfinite(others).all():
        return found, np.full(count, np.inf)
    if smooth and count == 1:
        errors = np.abs(found) * section.liouville(lap)[1] + 3 * np.abs(derivative - others[0])[0]
        return found, errors + _UNDERFLOW
    share = _MAP_ERROR if system.is_map else _VARIATIONAL_ERROR if smooth else _DIFFERENCE_ERROR
    size = np.abs(derivative) + (not system.is_map)
    shakes = share * size * np.random.default_rng(0).uniform(-1, 1, (_TRIALS, count, count))
    nearby = np.linalg.eigvals(np.concatenate([derivative + shakes, others]))
    errors = 3 * np.abs(nearby[:, None, :] - found[None, :, None]).min(axis=2).max(axis=0)
    errors += share * np.abs(found)
    sizes = np.abs(found)
    hidden = errors > 1e-3 * sizes
    if smooth and hidden[-1] and not hidden[:-1].any():
        # Rounding hides a multiplier far below the others, but Liouville's formula gives their product.
        expansion, error = section.liouville(lap)
        sign = np.prod(np.sign(found[:-1].real[found[:-1].imag == 0]))  # a flow keeps orientation
        found[-1] = sign * np.exp(expansion - np.log(sizes[:-1]).sum())
        errors[-1] = abs(found[-1]) * (error + (errors / sizes)[:-1].sum()) + _UNDERFLOW
    tiny = (np.abs(found) < errors) & (errors < _NEGLIGIBLE)
    return np.where(tiny, 0, found), np.where(tiny, errors + np.abs(found), errors)


def _one_sided(section: ReturnMap, lap: Lap) -> list[Array]:
    """Return a map's derivative on either side of a lap. They differ at a corner, and are NaN at a jump."""
    derivative, found = section.derivative(lap), []
    step = _BESIDE * section.noise(lap) * np.linspace(1, 0.6, len(derivative))
    for sign in (1, -1):
        if beside := section.lap(section.moved(lap.point, sign * step), lap.period):
            slopes = section.derivative(beside)
            moved = np.abs(section.offset(beside.points[-1], lap.points[-1])).max()
            jumped = moved > _JUMP * (1 + np.abs(slopes).max() + np.abs(derivative).max()) * step.max()
            found.append(np.where(jumped, np.nan, slopes))
    return found or [derivative]


def in_reversed_time(multipliers: Complex, errors: Array) -> tuple[Complex, Array]:
    """Return the reciprocals of multipliers, and their errors. One too large to hold is infinite."""
    sizes = np.abs(multipliers)
    spread = np.where(errors < sizes, errors / sizes / (sizes - errors), np.inf)
    return np.where(sizes < _UNDERFLOW, np.inf, 1 / multipliers), spread
