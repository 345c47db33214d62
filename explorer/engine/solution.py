"""A computed orbit. It is computed once, and can be read in any chart."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine import sampling
from explorer.engine.dense import START
from explorer.engine.endings import Endings
from explorer.engine.lanes import Stop
from explorer.engine.route import Route, transition
from explorer.models.chart import Chart
from explorer.models.numbers import Array

Reason: TypeAlias = Literal["time", "extinct", "blow-up", "undefined", "limit"]


@dataclass(frozen=True, eq=False)
class Solution:
    """An orbit in the coordinates of its route. `events` has rows [which watched quantity, t, u…].

    A flow's orbit is the `job` of a `batch`, whose endings are worked out together.
    """

    route: Route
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
        return self.route.view(chart)(self.start, self.values, self.start_time)

    def end_state(self, chart: Chart) -> Array:
        """Return the orbit's limit at its end: exact at an extinction, and infinite where it diverges."""
        state = self.route.view(chart)(self.end, self.values, self.end_time)
        if self.batch and self.reason in ("extinct", "blow-up"):
            state = np.where(self.batch.diverging(chart)[:, self.job], np.copysign(np.inf, state), state)
        return self._with_remains(state, chart)

    def _with_remains(self, state: Array, chart: Chart) -> Array:
        if self.reason != "extinct":
            return state
        exact = self.route.remains(chart)(self.end, self.values, self.end_time)
        own = self.route.model.own
        if chart is not own and (np.isfinite(state) & ~np.isfinite(exact)).any():
            # The logarithm of a population that dies falls too slowly for the last step to show it.
            limit = transition(own, chart)(self.end_state(own), self.values, self.end_time)
            state = np.where(np.isinf(limit), limit, state)
        return np.where(np.isfinite(exact), exact, state)

    def at(self, times: ArrayLike, chart: Chart) -> Array:
        """Return the states at some times, one to a row. A time beyond an end counts as that end."""
        t = np.atleast_1d(np.asarray(times, dtype=float))
        u = np.tile(self.start, (len(t), 1))
        if len(self.steps):
            sampling.at_times(self.steps, self._rows(t), t, u)
        return self.route.view(chart)(u.T, self.values, t).T

    def _rows(self, times: Array) -> np.ndarray:
        direction = np.sign(self.last_step)
        rows = np.searchsorted(direction * self.steps[:, START], direction * times, side="right")
        return np.maximum(rows - 1, 0)

    def crossings(self, which: int, chart: Chart) -> tuple[Array, Array]:
        """Return the times and the states at which a watched quantity fell through zero."""
        events = self.events[self.events[:, 0] == which]
        return events[:, 1], self.route.view(chart)(events[:, 2:].T, self.values, events[:, 1]).T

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
        view, steps = self.route.view(*charts, timed=timed), self.steps
        whole = True
        if between is not None and len(steps):
            first, last = sorted(self._rows(np.array(between)))
            steps, whole = steps[first : last + 1], last + 1 == len(steps)
        if not len(steps):
            state = np.clip(view(self.start, self.values, self.start_time), box[0], box[1])
            return np.array([[self.start_time, *state]])
        stack = np.empty((sampling.MAX_DEPTH + 1, 2 + view.outputs))
        count, room = -1, len(steps) + 250
        while count < 0:
            room *= 4
            rows = np.empty((room + 1, 1 + view.outputs))
            count = sampling.trace(view.address, self.values, steps, box, self.end.copy(), stack, rows[:-1])
        if whole:
            rows[count - 1, 0] = self.end_time
        if whole and self.reason == "extinct":
            limit = np.concatenate([[self.end_time] * timed, *(self.end_state(chart) for chart in charts)])
            limit = np.clip(limit, box[0], box[1])
            rows[count - 1, 1:] = np.where(np.isfinite(limit), limit, rows[count - 1, 1:])
        return rows[:count]
