"""Stretches of orbit that may close, and their crossings of a plane."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.engine.discontinuities.sliding import jumps
from explorer.engine.flows.dense_output import START
from explorer.engine.integrate import integrate
from explorer.engine.roots import NOISE, linearised
from explorer.engine.solution import Solution
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

TOLERANCE = 1e-12
TIGHTER = 1e-13
LAP_STEPS = 100_000
# Evenly spaced samples besides the steps. A steady rotation takes a few long steps, which hide its turns.
_MIN_SAMPLES, _MAX_SAMPLES = 32, 50_000
_MAX_CROSSINGS = 256
_CROSSING_ITERATIONS = 40


@dataclass(frozen=True, eq=False)
class System:
    """A model in a chart, at fixed values of the parameters."""

    model: Model
    chart: Chart
    values: Point

    @property
    def is_map(self) -> bool:
        return self.model.kind == "map"

    @property
    def has_section(self) -> bool:
        """Whether it is an autonomous flow, whose period is unknown and whose orbits may begin anywhere."""
        return not self.is_map and self.chart.is_autonomous

    @cached_property
    def jumps(self) -> bool:
        """Whether it is a flow whose field jumps with the state."""
        return not self.is_map and bool(jumps(self.chart.field, self.chart.symbols))

    def linearised(self, states: Array, t: Array | float = 0.0) -> tuple[Array, Array, Array]:
        """Return the chart's `change`, its rounding error and its Jacobian at states given one to a row."""
        chart, n = self.chart, states.shape[1]
        out = linearised(chart.change, chart.symbols, chart.parameters)(states.T, self.values, t).T
        return out[:, :n], NOISE * out[:, n : 2 * n], out[:, 2 * n :].reshape(-1, n, n)

    def follow(
        self, point: Array, until: float, tolerance: float = TOLERANCE, steps: int = LAP_STEPS
    ) -> "Lap":
        """Follow a point for a signed time, or for as much of it as is possible."""
        (orbit,) = integrate(
            self.model, self.chart, self.values, point, until, tolerance=tolerance, max_steps=steps
        )
        end = orbit.end_time if orbit.reason == "time" or not self.is_map else max(orbit.end_time - 1, 0)
        if self.is_map:
            t = np.arange(end + 1)
        else:
            swept = np.abs(orbit.end_state(self.chart) - point)[self.chart.angles].max(initial=0)
            count = int(np.clip(np.nan_to_num(2 * swept), _MIN_SAMPLES, _MAX_SAMPLES))
            t = np.union1d(np.abs(orbit.steps[:, START]), np.linspace(0, abs(end), count))
            t *= math.copysign(1, until)
        points = orbit.at(t, self.chart)
        if orbit.coordinates.chart is not self.chart:
            points[:, self.chart.angles] = np.unwrap(points[:, self.chart.angles], axis=0)
        points[0] = np.where(self.chart.angles, points[0], point)
        return Lap(self, orbit, t, points)


@dataclass(frozen=True, eq=False)
class Lap:
    """An orbit with the states `points` at the times `t`, which run from 0 in either direction.

    `earlier` has the time and the state of each return to its plane before the last.
    """

    system: System
    orbit: Solution
    t: Array
    points: Array
    earlier: tuple[tuple[float, Array], ...] = ()

    @property
    def point(self) -> Array:
        return self.points[0]

    @property
    def period(self) -> float:
        return float(self.t[-1])

    @property
    def logged(self) -> Array:
        """Which variables are integrated as their logarithms."""
        coordinates = self.orbit.coordinates
        return coordinates.logged & (self.point != 0) & (coordinates.chart is self.system.chart)

    @cached_property
    def turns(self) -> Array:
        """The whole turns that each angle makes."""
        return np.where(self.system.chart.angles, np.round((self.points[-1] - self.point) / math.tau), 0)

    def at(self, t: Array) -> Array:
        return self.orbit.at(t, self.system.chart)

    def velocity(self) -> Array:
        """Return the field at the start."""
        return self.system.linearised(self.points[:1])[0][0]

    def until(self, time: float, state: Array, earlier: tuple[tuple[float, Array], ...] = ()) -> "Lap":
        """Return the part before a time, at which the orbit has a given state."""
        kept = np.abs(self.t) < abs(time)
        t, points = np.append(self.t[kept], time), np.vstack([self.points[kept], state])
        return replace(self, t=t, points=points, earlier=earlier)

    def crossings(self, axis: int, level: float, side: float, first: int = 1) -> tuple[Array, Array]:
        """Return the times and states, after sample `first`, at which a variable passes a level.

        It rises as the orbit is followed if `side` is 1. An angle passes the level again after each turn.
        """
        chart = self.system.chart
        heights = side * (self.points[:, axis] - level)
        sheets = np.floor(heights / math.tau) if chart.angles[axis] else np.where(heights < 0, -1.0, 0.0)
        i = first + np.flatnonzero(np.diff(sheets[first:]) > 0)[:_MAX_CROSSINGS]
        targets = (sheets[i] + 1) * math.tau
        a, b, below, above = self.t[i], self.t[i + 1], heights[i] - targets, heights[i + 1] - targets
        t, states = a + (b - a) * below / (below - above), self.points[i]
        for _ in range(_CROSSING_ITERATIONS if len(i) else 0):
            states = self.at(t)
            if self.orbit.coordinates.chart is not chart:
                states = self.points[i] + chart.wrapped(states - self.points[i])
            rates = self.system.linearised(states, t)[0]
            miss = side * (states[:, axis] - level) - targets
            a, b = np.where(miss < 0, t, a), np.where(miss < 0, b, t)
            shift = np.nan_to_num(-side * miss / rates[:, axis], posinf=0, neginf=0)
            # Newton's last step is taken along the field, where the rounding of the time cannot spoil it.
            done = np.abs(miss) <= 1e-8 * (above - below) + NOISE * np.abs(states[:, axis])
            if (done | (np.abs(b - a) <= NOISE * np.abs(t))).all():
                t, states = t + shift, states + np.nan_to_num(rates) * shift[:, None]
                break
            t = np.where(done | ((t + shift - a) * (t + shift - b) < 0), t + shift, (a + b) / 2)
        states[:, axis] = level + side * targets
        return t, states
