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
_RUNAWAY = 1e5  # one that has grown by this factor is running away
_NEARLY_NEUTRAL = 1e-2  # a direction that contracts less than this magnifies the integration's error
_NEARLY_CLOSED = 1e-5  # below this share of the loop, a gap may be the integration's error
_MAGNIFIED = 0.01  # the share of a lap's error that is made early enough to be magnified in full
_SINGULAR = 1e-12
_NEUTRAL_STEP = 0.3  # a step along a nearly neutral direction is at first at most this share of the loop
_AGAINST_DRIFT = 0.02  # the longest such step against the drift, which would lead to an equilibrium
_LOG_STEP = 30.0  # the longest step of a logarithm
_NO_EFFECT = 1e-4  # the derivatives by a population that is too small to matter


class Closed(NamedTuple):
    """A lap whose gap is within `noise`. `point` is its start after one more correction.

    `drifted` says that on the way to it a lap failed to close in a nearly neutral direction alone.
    """

    section: ReturnMap
    lap: Lap
    noise: Array
    point: Array
    drifted: bool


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
    period, first = rough.period, np.ptp(rough.points, axis=0)
    setbacks, least, reach, drifted = 0, np.inf, _NEUTRAL_STEP, False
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
        period, extent = lap.period, np.ptp(lap.points, axis=0)
        if (extent <= _COLLAPSE * first).all():
            return AT_REST
        if (extent > _RUNAWAY * first).all():
            return OPEN
        if not section.suits(lap):
            if not (fit := fitted(lap, section)):
                return AT_REST
            (section, point), last, least, reach = fit, None, np.inf, _NEUTRAL_STEP
            continue
        gap, derivative = section.gap(lap), section.derivative(lap)
        if not (np.isfinite(gap).all() and np.isfinite(derivative).all()):
            return OPEN
        width = np.abs(gap).max(initial=0)
        stalled, least = width > 0.9 * least, min(least, width)
        step = _correction(section, lap, reach, stalled)
        if step.is_closed:
            return Closed(section, lap, step.noise, section.moved(point, step.offset), drifted)
        if (absent := _vanishing(section, gap, derivative, step.noise)).any():
            point, last = np.where(absent, 0, point), None
            continue
        setbacks += stalled and not step.is_cut_short
        if setbacks > _MAX_SETBACKS:
            return OPEN
        reach, drifted = 2 * reach if step.is_cut_short else _NEUTRAL_STEP, drifted or step.is_drift
        last = point, step.offset
        point = section.moved(*last)
    return OPEN


class _Step(NamedTuple):
    offset: Array
    noise: Array
    is_closed: bool
    is_drift: bool  # the gap is in nearly neutral directions alone
    is_cut_short: bool


def _correction(section: ReturnMap, lap: Lap, reach: float, stalled: bool) -> _Step:
    """Return Newton's step. Along a nearly neutral direction it is at most the share `reach` of the loop."""
    gap, derivative, size = section.gap(lap), section.derivative(lap), section.size(lap)
    left, slopes, right = np.linalg.svd(np.eye(len(gap)) - derivative)
    weak = slopes < _NEARLY_NEUTRAL
    doubtful = np.abs(gap).max(initial=0) < _NEARLY_CLOSED * size and (stalled or weak.any())
    noise = measured_noise(section, lap) if doubtful else section.noise(lap)
    noise = noise + (1 if section.system.is_map else _MAGNIFIED) * np.abs(derivative) @ noise
    residuals = left.T @ gap
    clear = np.abs(residuals) > np.abs(left.T) @ noise
    lengths = np.where((clear | ~weak) & (slopes > _SINGULAR), residuals / slopes, 0)
    repels = weak.sum() == 1 and left[:, -1] @ right[-1] < 0
    if repels and abs(lengths[-1]) > _AGAINST_DRIFT * size:
        lengths[-1] *= -np.inf
    limits = np.where(weak, reach * size, np.inf)
    offset = right.T @ np.clip(lengths, -limits, limits)
    offset /= max(
        1, np.abs(offset * (section.scale * section.logged)[section.across]).max(initial=0) / _LOG_STEP
    )
    return _Step(
        offset, noise, not clear.any(), not clear[~weak].any(), bool((np.abs(lengths) > limits).any())
    )


def _vanishing(section: ReturnMap, gap: Array, derivative: Array, noise: Array) -> Array:
    """Say which populations change on each lap by a factor that they do not affect. Only 0 then repeats."""
    absent = np.zeros(len(section.scale), bool)
    effects = np.abs(derivative - np.eye(len(gap))).max(axis=0)
    absent[section.across] = (effects < _NO_EFFECT * np.abs(gap)) & (np.abs(gap) > 100 * noise)
    return absent & section.logged
