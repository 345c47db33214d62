"""Decides about a closed lap with a multiplier near 1, from how its neighbours drift.

Such a lap may be a weak or a semi-stable cycle, one of a family, or part of a very slow spiral.
"""

import numpy as np

from explorer.analysis.cycles.laps import Lap
from explorer.analysis.cycles.loop import Stability
from explorer.analysis.cycles.newton import Closed, measured_noise
from explorer.models.numbers import Array

SPIRAL = "the orbit cannot be told from a very slow spiral"

# Offsets, as shares of the loop. A slow spiral around an equilibrium shows its drift only further out.
_NEAR = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.05, 0.2)
_FAR = tuple(0.6 * 3.0**k for k in range(12))
_CLEAR = 5  # a drift counts from this many times its error
# A drift that is this many times its error where it first shows lies beyond the edge of a family.
_ABRUPT = 1e6
_RELAXATIONS = 6
_UNCERTAIN = 1e-3  # a root of any order whose neighbours drift clearly is located to about this share


def verdict(found: Closed, size: float, weak: float) -> Stability | None:
    """Judge the directions in which the return map is within `weak` of the identity, as the lap is followed.

    Returns None if the lap is not shown to be closed.
    """
    section, lap = found.section, found.lap
    left, slopes, right = np.linalg.svd(np.eye(len(found.noise)) - section.derivative(lap))
    count = max(1, int((slopes < weak).sum()))
    verdicts: set[Stability] = set()
    for k in range(len(slopes) - count, len(slopes)):
        measure = left[:, k] * (-1 if left[:, k] @ right[k] < 0 else 1)
        nearest = min(_CLEAR * found.noise.max() / (slopes[k] + 1e-300) / size, 1e-4)
        offsets = [size * share for share in (*_NEAR, *_FAR) if share >= nearest]
        sides = [_side(found, sign * right[k], sign * measure, offsets, count) for sign in (1, -1)]
        signs = {sign for sign, _ in sides}
        if signs <= {0, None} and 0 in signs:
            verdicts.add("neutral")
        elif signs <= {1, -1} and all(offset <= size * _NEAR[-1] for _, offset in sides):
            verdicts.add("semi-stable" if len(signs) == 2 else "stable" if signs == {-1} else "unstable")
        else:
            return None
    if count > 1 and verdicts != {"neutral"}:
        return "undecided"
    return verdicts.pop()


def displaced(found: Closed, size: float) -> tuple[Lap | None, float]:
    """Return a lap as far along the weakest direction as the closed one may be, and that distance."""
    section, lap = found.section, found.lap
    _, slopes, right = np.linalg.svd(np.eye(len(found.noise)) - section.derivative(lap))
    distance = min(_CLEAR * found.noise.max() / (slopes[-1] + 1e-300), _UNCERTAIN * size)
    return _relaxed(found, section.moved(lap.point, distance * right[-1]), lap.period, 1), distance


def _side(
    found: Closed, direction: Array, measure: Array, offsets: list[float], count: int
) -> tuple[int | None, float]:
    """Return the sign of the first clear drift away from a lap, and its offset.

    The sign is 0 if the neighbours close as far as they can be followed, and None if none can be.
    """
    section, period = found.section, found.lap.period
    sign: int | None = None
    for offset in offsets:
        lap = _relaxed(found, section.moved(found.lap.point, offset * direction), period, count)
        if lap is None:
            break
        drift, period = measure @ section.gap(lap), lap.period
        if abs(drift) > _CLEAR * np.abs(measure) @ np.maximum(section.noise(lap), found.noise):
            error = np.abs(measure) @ np.maximum(measured_noise(section, lap), found.noise)
            if abs(drift) > _ABRUPT * error:
                break
            if abs(drift) > _CLEAR * error:
                return int(np.sign(drift)), offset
        sign = 0
    return sign, np.inf


def _relaxed(found: Closed, point: Array, period: float, count: int) -> Lap | None:
    """Return the lap from near a point that closes in all but the `count` weakest directions."""
    section = found.section
    for _ in range(_RELAXATIONS):
        lap = section.lap(point, period, skip=len(found.lap.earlier))
        if lap is None or count == section.across.sum():
            return lap
        gap, derivative = section.gap(lap), section.derivative(lap)
        if not (np.isfinite(gap).all() and np.isfinite(derivative).all()):
            return None
        left, slopes, right = np.linalg.svd(np.eye(len(gap)) - derivative)
        residuals = (left.T @ gap)[:-count]
        if (np.abs(residuals) <= (np.abs(left.T) @ section.noise(lap))[:-count]).all():
            return lap
        point, period = section.moved(point, right[:-count].T @ (residuals / slopes[:-count])), lap.period
    return None
