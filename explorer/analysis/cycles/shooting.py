"""Finds closed orbits of a flow, by Newton's method on the return to a plane.

The guesses are the near returns of the start's own orbit, forward and backward: a cycle that repels
attracts in reversed time. A saddle cycle does neither, and is found only from nearby.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.cycles.floquet import monodromy, multipliers_of, times_until
from explorer.analysis.portrait.stability import Complex, linearisation
from explorer.engine.integrate import integrate
from explorer.engine.solution import Solution
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, Array, Point

_PILOT_STEPS = 6000
_ANCHORS = (0, 100, 400, 1500, 3000)  # the steps from which returns are sought
_MAX_RETURNS = 8
_LOOP_STEPS = 20_000
_ITERATIONS = 14
_TOLERANCE = 1e-12
# As shares of the loop's own size, so that an orbit that shrinks onto an equilibrium never closes.
_CLOSED = 1e-8  # the gap between a point and its return
_SETTLED = 1e-7  # Newton's correction
# A multiplier this close to 1 belongs to a family of closed orbits, and is not corrected for.
_NEUTRAL = 1e-7


@dataclass(frozen=True, eq=False)
class Loop:
    """A closed orbit through `point`. It is more stable in the `direction` of time, 1 or −1.

    The multipliers are those of forward time, without the 1 that every flow has.
    """

    point: Array
    period: float
    multipliers: Complex
    direction: float = 1


@dataclass(frozen=True, eq=False)
class _Guess:
    """An orbit that nearly closes after a signed time. Returns are to the plane on which `axis` is fixed."""

    point: Array
    period: float
    axis: int
    scale: Array


class Shooter:
    """Single shooting for the closed orbits of a flow at fixed parameter values."""

    def __init__(self, model: Model, chart: Chart, values: Point) -> None:
        self._model, self._chart, self._values = model, chart, values
        self._signed = np.array([variable.sign != "any" for variable in chart.variables])

    def loops(self, start: Point) -> Iterator[tuple[float, Loop | None]]:
        """Yield after each bit of work the share that is done, and any closed orbit that it found."""
        span = min(1e4 * self._model.until(self._values), LARGEST)
        guesses = []
        for until in (span, -span):
            pilot = self._follow(start, until, _PILOT_STEPS)
            guesses += [(anchor, guess) for anchor in _ANCHORS for guess in self._guesses(pilot, anchor)]
            yield 0.0, None
        for done, (_, guess) in enumerate(sorted(guesses, key=lambda pair: pair[0])):
            for loop in self._refined(guess):
                yield done / len(guesses), loop

    def _follow(self, start: Array | Point, until: float, steps: int = _LOOP_STEPS) -> Solution:
        model, chart, values = self._model, self._chart, self._values
        return integrate(model, chart, values, start, until, tolerance=_TOLERANCE, max_steps=steps)[0]

    def _velocity(self, points: Array) -> Array:
        return linearisation(self._chart, self._values, np.atleast_2d(points))[0]

    def _crossings(self, orbit: Solution, times: Array, axis: int, level: float, side: float) -> Array:
        """Return when a variable passes a level: upward as the orbit is followed if `side` is 1."""
        height = side * (orbit.at(times, self._chart)[:, axis] - level)
        i = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))[: 2 * _MAX_RETURNS]
        bounds = np.sort([times[i], times[i + 1]], axis=0)
        t = times[i] + (times[i + 1] - times[i]) * height[i] / (height[i] - height[i + 1])
        for _ in range(5 if len(t) else 0):
            points = orbit.at(t, self._chart)
            t = np.clip(
                t - np.nan_to_num((points[:, axis] - level) / self._velocity(points)[:, axis]), *bounds
            )
        return t

    def _returns(self, orbit: Solution, times: Array, axis: int) -> Array:
        """Return when a variable is back at its value at the first of the times, moving the same way."""
        point = orbit.at(times[0], self._chart)[0]
        side = np.sign(self._velocity(point)[0, axis] * orbit.end_time)
        return self._crossings(orbit, times[1:], axis, point[axis], side)

    def _guesses(self, pilot: Solution, anchor: int) -> list[_Guess]:
        """Return the first return to any coordinate plane through a point, and each that is much nearer."""
        times = times_until(pilot, pilot.end_time)
        if len(times) < anchor + 4:
            return []
        points = pilot.at(times, self._chart)
        returns = [
            (t, axis)
            for axis in range(points.shape[1])
            for t in self._returns(pilot, times[anchor:], axis)[:_MAX_RETURNS]
        ]
        found, best = [], np.inf
        for t, axis in sorted(returns, key=lambda pair: abs(pair[0])):
            stop = np.searchsorted(np.abs(times), abs(t)) + 1
            gap = np.abs(pilot.at(t, self._chart)[0] - points[anchor])
            miss = (gap / (np.ptp(points[:stop], axis=0) + 1e-300)).sum()
            if miss < best / 3 and best > _SETTLED:
                best = miss
                found += self._centred(pilot, times[anchor:stop], t - times[anchor], axis)
        return found

    def _centred(self, pilot: Solution, times: Array, period: float, axis: int) -> list[_Guess]:
        """Begin a loop where the variable is halfway through its range, so that the plane is transversal."""
        points = pilot.at(times, self._chart)
        sizes, level = np.ptp(points, axis=0), (points[:, axis].min() + points[:, axis].max()) / 2
        if not sizes[axis] > 1e-6 * abs(level):
            return []
        t = np.concatenate([self._crossings(pilot, times, axis, level, side) for side in (1, -1)])
        # A variable that hardly moves is measured by how far the others' motion could push it.
        coupling = np.abs(linearisation(self._chart, self._values, points)[2]).mean(axis=0)
        scale = np.fmax(sizes, 1e-2 * (coupling @ sizes) / (coupling.diagonal() + 1 / abs(period)))
        scale = np.where(sizes + scale > 1e-100, np.maximum(scale, 1e-6 * np.abs(points[0])), 1)
        return [_Guess(point, period, axis, scale) for point in pilot.at(sorted(t, key=abs)[:1], self._chart)]

    def _refined(self, guess: _Guess) -> Iterator[Loop | None]:
        """Yield at each of Newton's steps, and last the closed orbit if there is one."""
        axis, scale = guess.axis, guess.scale
        across = np.arange(len(scale)) != axis
        previous_point = None
        for _ in range(_ITERATIONS):
            yield None
            orbit = self._follow(guess.point, 2 * guess.period)
            returns = self._returns(orbit, times_until(orbit, orbit.end_time), axis)
            if not len(returns):
                if previous_point is None:
                    return
                guess = replace(guess, point=(guess.point + previous_point) / 2)
                continue
            gaps = np.abs((orbit.at(returns, self._chart) - guess.point) / scale).max(axis=1)
            # A loop that closes early would otherwise be reported as run twice.
            chosen = min([np.abs(returns - guess.period).argmin(), *np.flatnonzero(gaps < 1e-5)])
            period, (image,) = float(returns[chosen]), orbit.at(returns[chosen], self._chart)
            size = np.ptp(orbit.at(times_until(orbit, period), self._chart)[:, axis]) / scale[axis]

            matrix, expansion = monodromy(orbit, self._chart, period, scale)
            velocity = self._velocity(image)[0] / scale
            delay = -matrix[axis, across] / velocity[axis]
            derivative = (matrix[:, across] + np.outer(velocity, delay))[across]
            if not np.isfinite(derivative).all():
                return
            step = _newton_step(derivative, ((image - guess.point) / scale)[across])
            settled = np.abs(step).max() < _SETTLED * size and abs(delay @ step) < _SETTLED * abs(period)
            # The image of the corrected point, which unlike a sum keeps the digits of a tiny coordinate.
            point = guess.point.copy()
            point[across] = image[across] + derivative @ step * scale[across]
            point[self._signed] = np.maximum(point[self._signed], 0)
            if gaps[chosen] < _CLOSED * size and settled:
                found = multipliers_of(derivative, expansion)
                period += delay @ step
                found = found if period > 0 else np.where(np.abs(found) < 1e-300, np.inf, 1 / found)
                yield Loop(point, float(abs(period)), found, float(np.sign(period)))
                return
            previous_point, guess = guess.point, replace(guess, point=point, period=period)


def _newton_step(derivative: Array, gap: Array) -> Array:
    """Solve (1 − derivative) step = gap, leaving out the neutral directions."""
    left, sizes, right = np.linalg.svd(np.eye(len(gap)) - derivative)
    return right.T @ np.where(sizes > _NEUTRAL, left.T @ gap / sizes, 0)
