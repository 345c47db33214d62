"""Closes a rough lap, by Newton's method on the return map."""

from typing import NamedTuple

import numpy as np

from explorer.analysis.cycles.laps import TIGHTER, Lap
from explorer.analysis.cycles.return_map import ReturnMap, fitted
from explorer.models.numbers import Array

AT_REST = "the orbit is at an equilibrium, or shrinks onto one"
NO_RETURN = "the orbit does not come back"
OPEN = "the orbit does not close"

_ITERATIONS = 60  # a semi-stable cycle is a double root, of which each step gains only one bit
_MAX_SETBACKS = 5  # steps that lose the return, or do not narrow the gap
_COLLAPSE = 1e-7  # a loop that has shrunk to this share of its first size is an equilibrium
_NEARLY_NEUTRAL = 1e-3  # a direction that contracts less than this magnifies the integration's error
_SINGULAR = 1e-12
_NEUTRAL_STEP = 0.3  # the longest step along a nearly neutral direction, as a share of the loop
_LOG_STEP = 30.0  # the longest step of a logarithm
_NO_EFFECT = 1e-4  # the derivatives by a population that is too small to matter


class Closed(NamedTuple):
    """A lap whose gap is within `noise`. `point` is its start after one more correction."""

    section: ReturnMap
    lap: Lap
    noise: Array
    point: Array


def measured_noise(section: ReturnMap, lap: Lap) -> Array:
    """Return a bound on the error of a lap's gap, from following it again at a tighter tolerance."""
    noise = section.noise(lap)
    if not section.system.is_map and (again := section.lap(lap.point, lap.period, TIGHTER)):
        return np.maximum(noise, 3 * np.abs(section.gap(again) - section.gap(lap)))
    return noise


def closed(rough: Lap) -> Closed | str:
    """Return the closed lap that a rough one leads to, or why there is none."""
    if not (fit := fitted(rough)):
        return AT_REST
    section, point = fit
    period, first, setbacks, least = rough.period, np.ptp(rough.points, axis=0), 0, np.inf
    last: tuple[Array, Array] | None = None
    for _ in range(_ITERATIONS):
        lap = section.lap(point, period)
        if lap is None:
            setbacks += 1
            if last is None or setbacks > _MAX_SETBACKS:
                return NO_RETURN if last is None else OPEN
            last = last[0], last[1] / 2
            point = section.moved(*last)
            continue
        if (np.ptp(lap.points, axis=0) <= _COLLAPSE * first).all():
            return AT_REST
        period, size = lap.period, section.size(lap)
        if not 0.4 < size < 2.5 or (lap.logged != section.logged).any():
            if not (fit := fitted(lap, section)):
                return AT_REST
            if 0.4 < fit[0].size(lap) or (lap.logged != section.logged).any():
                (section, point), last, least = fit, None, np.inf
                continue
        gap, derivative = section.gap(lap), section.derivative(lap)
        if not (np.isfinite(gap).all() and np.isfinite(derivative).all()):
            return OPEN
        left, slopes, right = np.linalg.svd(np.eye(len(gap)) - derivative)
        width, weak = np.abs(gap).max(initial=0), slopes < _NEARLY_NEUTRAL
        stalled, least = width > 0.9 * least, min(least, width)
        noise = (
            measured_noise(section, lap) if width < 1e-6 and (stalled or weak.any()) else section.noise(lap)
        )
        noise = noise + (1 if section.system.is_map else 0.01) * np.abs(derivative) @ noise
        residuals = left.T @ gap
        clear = np.abs(residuals) > np.abs(left.T) @ noise
        lengths = np.where((clear | ~weak) & (slopes > _SINGULAR), residuals / slopes, 0)
        step = right.T @ np.where(
            weak, np.clip(lengths, -_NEUTRAL_STEP * size, _NEUTRAL_STEP * size), lengths
        )
        if not clear.any():
            return Closed(section, lap, noise, section.moved(point, step))
        if (absent := _vanishing(section, gap, derivative, noise)).any():
            point, last = np.where(absent, 0, point), None
            continue
        setbacks += stalled
        if setbacks > _MAX_SETBACKS or not lengths[clear].any():
            return OPEN
        step /= max(1, np.abs(step * (section.scale * section.logged)[section.across]).max() / _LOG_STEP)
        last = point, step
        point = section.moved(*last)
    return OPEN


def _vanishing(section: ReturnMap, gap: Array, derivative: Array, noise: Array) -> Array:
    """Say which populations change on each lap by a factor that they do not affect, so that only 0 repeats."""
    absent = np.zeros(len(section.scale), bool)
    effects = np.abs(derivative - np.eye(len(gap))).max(axis=0)
    absent[section.across] = (effects < _NO_EFFECT * np.abs(gap)) & (np.abs(gap) > 100 * noise)
    return absent & section.logged
