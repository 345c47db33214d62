"""The ensemble of a map."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
from sympy import Expr

from explorer.engine.compiler.codegen import compiled
from explorer.engine.ensembles.ensemble import Ensemble, Record
from explorer.engine.maps.iteration import iterate
from explorer.engine.maps.map_solution import REASONS
from explorer.engine.stop_reasons import Reason, Stop
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Integers, Point

# Steps times numbers of state in one call of the kernel: a few milliseconds of work.
_WORK_PER_CALL = 6_000_000
# Steps times orbits that take about as long as a call of the kernel does to set up.
_CALL_OVERHEAD = 50_000
_REASONS = np.array([REASONS.get(stop, "time") for stop in range(max(REASONS) + 1)])


class MapEnsemble(Ensemble):
    _BY_ORBIT = (*Ensemble._BY_ORBIT, "_state", "_stops")

    def __init__(self, model: Model, chart: Chart, typical: Point, starts: Array, values: Array) -> None:
        super().__init__(model, chart, typical, starts, values)
        self._state = np.empty((1 + len(starts), len(self.t)))  # rows [t, x…]
        self._state[0], self._state[1:] = 0, starts
        self._stops = np.full(len(self.t), Stop.RUNNING, np.int8)
        self._step = 0

    @property
    def reasons(self) -> Array:
        return _REASONS.take(self._stops)

    def ended(self, reason: Reason) -> Array:
        """Compare the stop codes, because arrays of text are slow to fill and to compare."""
        return reduce(
            np.logical_or, (self._stops == int(stop) for stop in REASONS if REASONS[stop] == reason)
        )

    def evaluate(self, expressions: tuple[Expr, ...], orbits: Integers) -> Array:
        function = compiled(expressions, self.chart.symbols, self.chart.parameters)
        state = self._state.take(orbits, axis=1)
        return function(state[1:], self.values_of(orbits), state[0])

    def run(self, until: float, record: Record | None = None) -> Iterator[float]:
        state, rows = self._state, len(self._state)
        if len(self._vectors):
            state = np.ascontiguousarray(np.vstack([state, self._vectors.reshape(-1, len(self.t))]))
        self.t, self._state = state[0], state[:rows]
        self._vectors = state[rows:].reshape(self._vectors.shape)
        yield from self._iterate(state, int(until), record)

    def _iterate(self, state: Array, last: int, record: Record | None) -> Iterator[float]:
        p, chosen = self._with_scales(), np.flatnonzero(self.running)
        # The step whose iterate belongs at the front of the record.
        front = int(record.end) + 1 - len(record.ring) if record else last + 1
        if record and self._step >= front:
            record.ring[self._step - front] = self._state[1:][record.variables]
        while len(chosen):
            now, left = self._step, max(last - self._step, 0)
            # Most orbits that end do so early, so the first calls are short.
            short = 4 + 4 * now + _CALL_OVERHEAD // len(chosen)
            steps = min(
                left if left < 2 * short else short, 1 + _WORK_PER_CALL // (len(state) * max(len(chosen), 32))
            )
            if now + 1 < front:
                steps = min(steps, front - 1 - now)
            chosen = iterate(
                *(self.model, self.chart, state, p, chosen, steps),
                stretch=self._stretch,
                bounds=record.bounds if record else None,
                record=record.ring[now + 1 - front :] if record and now + 1 >= front else None,
                first=1 + record.variables.start if record else 0,
                stop=self._stops,
            )
            self._step += steps
            self.running &= self._stops == Stop.RUNNING.value
            yield self._step
            if self._step >= last:
                return
