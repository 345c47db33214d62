"""A computed orbit. It is computed once, and can be read in any chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine import sampling
from explorer.engine.flows.dense_output import HEAD, START
from explorer.engine.flows.endings import Endings
from explorer.engine.solver_coordinates import SolverCoordinates
from explorer.engine.stop_reasons import Reason, Stop
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Integers


@dataclass(frozen=True, eq=False)
class Solution:
    """An orbit in its solver coordinates. `events` has rows [which watched quantity, t, u…].

    A flow's orbit is the `job` of a `batch`, whose endings are worked out together.
    """

    coordinates: SolverCoordinates
    values: Array
    start_time: float
    start: Array
    end_time: float
    end: Array
    last_step: float
    stop: int
    steps: Array
    events: Array
    batch: Endings | None = None
    job: int = 0

    @cached_property
    def reason(self) -> Reason:
        """Why the orbit ends where it does."""
        return self.batch.reasons()[self.job].item() if self.batch and self.stop != Stop.TIME else "time"

    def start_state(self, chart: Chart) -> Array:
        return self.coordinates.view(chart)(self.start, self.values, self.start_time)

    def end_state(self, chart: Chart) -> Array:
        """Return the orbit's limit at its end: exact at an extinction, and infinite where it diverges."""
        if self.batch:
            return self.batch.limits(chart)[:, self.job].copy()
        return self.coordinates.view(chart)(self.end, self.values, self.end_time)

    def at(self, times: ArrayLike, chart: Chart) -> Array:
        """Return the states at some times, one to a row. A time beyond an end counts as that end."""
        t = np.array(times, dtype=float, ndmin=1)
        u = np.empty((len(t), len(self.start)))
        if len(self.steps):
            sampling.at_times(self.steps, self._rows(t), t, u)
        else:
            u[:] = self.start
        return self.coordinates.view(chart)(u.T, self.values, t).T

    def nodes(self, chart: Chart) -> Array:
        """Return the state at the start of each step, one to a column."""
        u = self.steps[:, HEAD : HEAD + len(self.start)]
        return self.coordinates.view(chart)(u.T, self.values, self.steps[:, START])

    @cached_property
    def _boundaries(self) -> Array:
        """The times between the steps, with the sign that makes them rise."""
        return (-1 if self.last_step < 0 else 1) * self.steps[1:, START]

    def _rows(self, times: Array) -> np.ndarray:
        return self._boundaries.searchsorted(-times if self.last_step < 0 else times, side="right")

    def _span(self, since: float, until: float) -> list[int]:
        """Return the first and the last of the steps that touch an interval of time."""
        if since <= self.start_time <= self.end_time <= until:
            return [0, len(self.steps) - 1]
        return sorted(self._rows(np.array([since, until])).tolist())

    def crossings(self, which: int, chart: Chart) -> tuple[Array, Array]:
        """Return the times and the states at which a watched quantity fell through zero."""
        events = self.events.compress(self.events[:, 0] == which, axis=0)
        return events[:, 1], self.coordinates.view(chart)(events[:, 2:].T, self.values, events[:, 1]).T

    def trace(
        self,
        charts: tuple[Chart, ...],
        box: Array,
        *,
        timed: bool = False,
        between: tuple[float, float] | None = None,
    ) -> Array:
        """Return rows [t, outputs…] close enough together to be joined by straight lines.

        The outputs are the charts' variables, after a copy of the time if `timed`. The rows of `box` give
        for each output a low and a high bound that it is held to, and an absolute and a relative tolerance.
        Only the steps that touch the times `between` are sampled.
        """
        view, steps = self.coordinates.view(*charts, timed=timed), self.steps
        whole = True
        if between is not None and len(steps):
            first, last = self._span(*between)
            steps, whole = steps[first : last + 1], last + 1 == len(steps)
        if not len(steps):
            state = np.clip(view(self.start, self.values, self.start_time), box[0], box[1])
            return np.array([[self.start_time, *state]])
        stack = np.empty((sampling.MAX_DEPTH + 1, 2 + view.outputs))
        count, capacity, address = -1, len(steps) + 250, view.address_for(0)  # one point at a time
        while count < 0:
            capacity *= 4
            rows = np.empty((capacity + 1, 1 + view.outputs))
            count = sampling.trace(address, self.values, steps, box, self.end.copy(), stack, rows[:-1])
        if whole:
            rows[count - 1, 0] = self.end_time
        if whole and self.reason == "extinct":
            limit = np.concatenate([[self.end_time] * timed, *(self.end_state(chart) for chart in charts)])
            limit = np.minimum(np.maximum(limit, box[0]), box[1])
            rows[count - 1, 1:] = np.where(np.isfinite(limit), limit, rows[count - 1, 1:])
        return rows[:count]


def all_crossings(solutions: Sequence[Solution], chart: Chart) -> tuple[Integers, Array, Array, Array]:
    """Return every downward zero crossing on some orbits: its orbit, watched quantity, time and state."""
    counts = [len(solution.events) for solution in solutions]
    owners = np.repeat(np.arange(len(solutions)), counts)
    events = np.concatenate([solution.events for solution in solutions]).T
    return owners, events[0], events[1], _in_chart(solutions, chart, owners, events[1], events[2:])


def all_starts(solutions: Sequence[Solution], chart: Chart) -> Array:
    """Return the `start_state` of each of some orbits, one to a row."""
    t, u = np.array([s.start_time for s in solutions]), np.array([s.start for s in solutions])
    return _in_chart(solutions, chart, np.arange(len(solutions)), t, u.T)


def _in_chart(solutions: Sequence[Solution], chart: Chart, owners: Integers, t: Array, u: Array) -> Array:
    """Return as rows of a chart the columns `u`, each in the solver coordinates of its orbit."""
    values = np.array([solution.values for solution in solutions]).take(owners, axis=0).T
    states = np.empty((len(chart.names), len(owners)))
    for coordinates in {solution.coordinates for solution in solutions}:
        in_group = np.array([solution.coordinates is coordinates for solution in solutions])[owners]
        np.copyto(states, coordinates.view(chart)(u, values, t), where=in_group)
    return states.T
