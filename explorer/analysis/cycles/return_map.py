"""The map that takes a point once around a loop, of which a closed orbit is a fixed point.

For an autonomous flow it is the return to a plane. For a forced flow or a map it is a fixed time.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.analysis.cycles.floquet import Linearised, chained, divergence, transverse_monodromy
from explorer.analysis.cycles.laps import LAP_STEPS, TOLERANCE, Lap, System
from explorer.engine.roots import NOISE
from explorer.models.numbers import Array

_PATIENCE = (1.25, 4)  # the multiples of the expected period within which a return is sought, in turn
_ACCUMULATION = 20  # the error of a lap, in tolerances
_JUMP_TOLERANCE = 1e-10  # what the stepper achieves across a jump, whatever it is asked for
_DIFFERENCE = 1e-4  # the offset for a difference quotient, as a share of the loop
_MORE_STEPS = 20  # the work allowed for a lap, in multiples of that of the rough one
_AT_REST = 1e-10  # a range below this share of a variable's value is the error of the integration
# The least scale of a variable, as a share of its value: if it oscillates, and if it only drifts.
_LEAST_SCALE, _DRIFTING_SCALE = 1e-4, 0.1


@dataclass(frozen=True, eq=False)
class ReturnMap:
    """Returns are to the plane on which `axis` is fixed, crossed towards `side`, or else after a fixed time.

    Displacements leave out that axis, and are in units of `scale`. They are of the logarithm of each variable
    that is `logged`, so that a tiny population must come back to as many digits as any other.
    """

    system: System
    scale: Array
    logged: Array
    axis: int | None = None
    side: float = 0
    steps: int = LAP_STEPS
    first_size: float = 1
    _slopes: dict[Lap, Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def across(self) -> Array:
        return np.arange(len(self.scale)) != self.axis

    def lap(self, point: Array, period: float, tolerance: float = TOLERANCE, skip: int = -1) -> Lap | None:
        """Follow a point to the return that is nearest to a signed time, or to that after `skip` others."""
        if not (np.isfinite(point).all() and self.system.chart.contains(point)):
            return None
        if self.axis is None:
            lap = self.system.follow(point, period, tolerance, self.steps)
            return lap if lap.period == period and np.isfinite(lap.points).all() else None
        for patience in _PATIENCE:
            run = self.system.follow(point, patience * period, tolerance, self.steps)
            if not self.system.jumps and not run.velocity()[self.axis] * period * self.side > 0:
                return None
            times, states = run.crossings(self.axis, point[self.axis], self.side)
            if len(times) > max(skip, 0):
                i = int(np.abs(times - period).argmin()) if skip < 0 else skip
                return run.until(times[i], states[i], tuple(zip(times[:i], states[:i], strict=True)))
            if run.period != patience * period:
                break
        return None

    def offset(self, state: Array, origin: Array) -> Array:
        """Return the displacement from one state to another."""
        plain = self.system.chart.wrapped(state - origin)
        return (np.where(self.logged, np.log(state / origin), plain) / self.scale)[self.across]

    def gap(self, lap: Lap) -> Array:
        return self.offset(lap.points[-1], lap.point)

    def moved(self, point: Array, step: Array) -> Array:
        whole = np.zeros(len(point))
        whole[self.across] = step
        whole *= self.scale
        return np.where(self.logged, point * np.exp(whole), point + whole)

    def size(self, lap: Lap) -> float:
        """Return the extent of a lap, which is about 1 for the lap that gave the scale."""
        shares = _ranges(lap, self.logged) / self.scale
        return float(shares.max() if self.axis is None else shares[self.axis])

    def suits(self, lap: Lap) -> bool:
        """Say whether a lap is still like the one that gave the scale."""
        coarse = self.scale > 0.1 * _LEAST_SCALE * _values(lap)
        return bool(
            0.4 < self.size(lap) / self.first_size < 2.5 and (coarse & (lap.logged == self.logged)).all()
        )

    def noise(self, lap: Lap) -> Array:
        """Return the error to expect in each entry of a lap's `gap`."""
        magnitudes = np.abs(lap.points).max(axis=0)
        if self.system.is_map:
            rounding = np.nan_to_num(self.system.linearised(lap.points[:-1], lap.t[:-1])[1]).sum(axis=0)
            return np.maximum(NOISE * abs(lap.period) * magnitudes, rounding) / self.scale
        logs = 1 + 0.01 * np.abs(np.log(np.abs(lap.points) + 1e-300)).max(axis=0)
        tolerance = _JUMP_TOLERANCE if self.system.jumps else TOLERANCE
        shares = np.where(self.logged, logs, magnitudes) / self.scale
        if self.axis is not None and not lap.turns[self.axis]:
            shares = np.maximum(shares, shares[self.axis])  # an error in the plane's place moves the return
        return _ACCUMULATION * tolerance * shares[self.across]

    def linearised(self, lap: Lap, t: Array) -> Linearised:
        """Return the field and its Jacobian along a lap, in the units of displacements."""
        system, states = self.system, lap.at(t)
        # Far below this a population has no effect, and its growth rate is still a quotient of numbers.
        tiny = self.logged & (np.abs(states) < 1e-140)
        states = np.where(tiny, 1e-140 * np.sign(lap.point), states)
        rates, noise, jacobians = system.linearised(states, t)
        units = np.where(self.logged, states, 1) * self.scale
        jacobians = jacobians * units[:, None, :] / units[:, :, None]
        rates = rates / units
        if self.logged.any():
            jacobians -= (rates * self.scale * self.logged)[:, :, None] * np.eye(len(self.scale))
        return rates, noise / np.abs(units), np.nan_to_num(jacobians, posinf=0, neginf=0)

    def liouville(self, lap: Lap) -> tuple[float, float]:
        """Return the logarithm of the determinant of a smooth flow's `derivative`, and its error."""
        total, error = divergence(lambda t: self.linearised(lap, t), lap.t)
        if self.axis is not None:
            first, last = self.linearised(lap, lap.t[[0, -1]])[0][:, self.axis]
            total += np.log(abs(first / last))
        return total, error

    def derivative(self, lap: Lap) -> Array:
        """Return the derivative of the return by the start."""
        if lap not in self._slopes:
            if self.system.is_map:
                steps = self.system.linearised(lap.points[:-1], lap.t[:-1])[2] + np.eye(len(self.scale))
                self._slopes[lap] = chained(steps * self.scale / self.scale[:, None])
            elif self.system.jumps or not self.across.any():
                self._slopes[lap] = self.differences(lap)
            elif self.across.sum() == 1:
                self._slopes[lap] = np.exp([[self.liouville(lap)[0]]])
            else:
                self._slopes[lap] = self.variational(lap)
        return self._slopes[lap]

    def variational(self, lap: Lap) -> Array:
        """Return a smooth flow's `derivative` from the variational equation."""
        return transverse_monodromy(lambda t: self.linearised(lap, t), lap.t, self.axis)

    def differences(self, lap: Lap, share: float = _DIFFERENCE) -> Array:
        """Return the `derivative` from the returns of neighbours, which counts the effect of any jump."""
        count, h = int(self.across.sum()), share * self.size(lap)
        slopes = np.full((count, count), np.nan)
        for i, step in enumerate(h * np.eye(count)):
            above, below = (self.lap(self.moved(lap.point, sign * step), lap.period) for sign in (1, -1))
            if above and below:
                slopes[:, i] = self.offset(above.points[-1], below.points[-1]) / (2 * h)
        return slopes


def _ranges(lap: Lap, logged: Array) -> Array:
    """Return each variable's range. That of a logarithm counts for at most 1, and an angle's for a turn."""
    low, high = lap.points.min(axis=0), lap.points.max(axis=0)
    ranges = np.where(logged, (high - low) / np.maximum(high, -low), high - low)
    return np.where(lap.system.chart.angles, np.minimum(ranges, math.tau), ranges)


def _values(lap: Lap) -> Array:
    return np.where(lap.logged, 1, np.abs(lap.points).max(axis=0))


def fitted(lap: Lap, earlier: ReturnMap | None = None) -> tuple[ReturnMap, Array] | None:
    """Return the return map that suits a rough lap, and the point at which to begin. A rest has none."""
    system, logged = lap.system, lap.logged
    ranges, values = _ranges(lap, logged), _values(lap)
    moving = ranges > _AT_REST * values
    if not moving.any():
        return None
    drifts = np.abs(lap.points[-1] - lap.point) > 0.9 * np.ptp(lap.points, axis=0)
    least = np.where((drifts | ~moving) & (lap.turns == 0), _DRIFTING_SCALE, _LEAST_SCALE) * values
    scale = np.maximum(ranges, np.where(values > 1e-200, least, 0))
    # A variable that hardly moves is measured by how far the others' motion could push it.
    some = lap.t[:: 1 + len(lap.t) // 64]
    coupling = np.abs(ReturnMap(system, np.ones(len(scale)), logged).linearised(lap, some)[2]).mean(axis=0)
    scale = np.fmax(scale, 1e-2 * (coupling @ ranges) / (coupling.diagonal() + 1 / abs(lap.period)))
    if earlier and (earlier.logged == logged).all():
        scale = np.maximum(scale, 0.1 * earlier.scale * min(earlier.size(lap) / earlier.first_size, 1))
    scale = np.where(logged, np.minimum(scale, 1), np.where(scale > 0, scale, 1))
    found = ReturnMap(system, scale, logged, steps=min(_MORE_STEPS * (len(lap.t) + 200), LAP_STEPS))
    if not system.has_section:
        return replace(found, first_size=found.size(lap)), lap.point
    # A field that jumps is apt to do so in the very middle of a symmetric loop.
    levels = lap.points.min(axis=0) + (0.43 if system.jumps else 0.5) * np.ptp(lap.points, axis=0)
    passes = np.maximum(np.count_nonzero(np.diff(lap.points > levels, axis=0), axis=0), 2)
    axis = int(np.lexsort((passes, ranges < 0.5 * scale, drifts, lap.turns == 0, ~moving))[0])
    for side in [float(np.sign(lap.turns[axis]))] if lap.turns[axis] else [1.0, -1.0]:
        _, states = lap.crossings(axis, levels[axis], side, first=0)
        if len(states):
            return replace(found, axis=axis, side=side, first_size=ranges[axis] / scale[axis]), states[-1]
    return None
