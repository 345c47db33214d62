"""The swarm of a map."""

from collections.abc import Iterator

import numpy as np
from sympy import Expr

from explorer.engine.codegen import Compiled, compiled
from explorer.engine.iterates import REASONS
from explorer.engine.iteration import iterate, stops
from explorer.engine.lanes import Integers, Stop
from explorer.engine.swarm import REASON_NAMES, Record, Swarm
from explorer.models.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

# Steps times numbers of state in one call of the kernel: a few milliseconds of work.
_STRETCH = 6_000_000
_REASONS = np.array([REASON_NAMES.index(REASONS.get(stop, "time")) for stop in range(max(REASONS) + 1)])


class MapSwarm(Swarm):
    _BY_ORBIT = (*Swarm._BY_ORBIT, "_x")

    def __init__(self, model: Model, chart: Chart, typical: Point, starts: Array, values: Array) -> None:
        super().__init__(model, chart, typical, starts, values)
        self._x = np.array(starts, dtype=float)
        self._step = 0

    def evaluate(self, expressions: tuple[Expr, ...], orbits: Integers) -> Array:
        return self._at(compiled(expressions, self.chart.symbols, self.chart.parameters), orbits)

    def _at(self, function: Compiled, orbits: Integers) -> Array:
        return function(*(array.take(orbits, axis=-1) for array in (self._x, self.values, self.t)))

    def run(self, until: float, record: Record | None = None) -> Iterator[float]:
        n, count = self._x.shape
        state = np.ascontiguousarray(np.vstack([self.t, self._x, self._vectors.reshape(-1, count)]))
        yield from self._iterate(state, int(until), record)
        self.t, self._x = state[0], state[1 : 1 + n]
        self._vectors = state[1 + n :].reshape(self._vectors.shape)
        followed = np.flatnonzero(self.going)
        stop = self._at(stops(self.model, self.chart), followed)[0]
        ended = np.flatnonzero(stop != Stop.RUNNING.value)
        self._reasons[followed[ended]] = _REASONS.take(stop[ended].astype(int))
        self.going[followed[ended]] = False

    def _iterate(self, state: Array, last: int, record: Record | None) -> Iterator[float]:
        p, chosen = self._with_scales(), np.flatnonzero(self.going)
        # The step whose iterate belongs at the front of the record.
        front = int(record.end) + 1 - len(record.ring) if record else last + 1
        if record and self._step >= front:
            record.ring[self._step - front] = self._x[record.variables]
        while self._step < last and len(chosen):
            now = self._step
            # Most orbits that end do so early, so the first stretches are short.
            steps = min(last - now, 8 + 3 * now, 1 + _STRETCH // (len(state) * max(len(chosen), 32)))
            if now + 1 < front:
                steps = min(steps, front - 1 - now)
            iterate(
                *(self.model, self.chart, state, p, chosen, steps),
                stretch=self._stretch,
                bounds=record.bounds if record else None,
                record=record.ring[now + 1 - front :] if record and now + 1 >= front else None,
                first=1 + record.variables.start if record else 0,
            )
            self._step += steps
            chosen = chosen[state[0].take(chosen) == self._step]
            yield self._step
