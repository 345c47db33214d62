"""Poincaré sections and their return maps."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
import sympy
from sympy import Expr

from explorer.analysis import inputs
from explorer.analysis.progressive import Task, run_in_slices, snapshots
from explorer.engine.ensembles.crossings import Crossings, crossings_of, iterates_of
from explorer.engine.stop_reasons import Reason
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError, unknown
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, checked_number

Event: TypeAlias = Literal["min", "max", "up", "down"]

MAX_NUMBERS = 16_000_000  # each point takes 1 + 2n
MAX_COPIES = 256

_PERTURBATION = 1e-6  # the share by which the copies of a start differ


@dataclass(frozen=True)
class Cut:
    """The minima or the maxima of a variable, or its upward or downward crossings of a level."""

    variable: str
    event: Event
    level: float = 0.0


@dataclass(frozen=True, eq=False)
class Section:
    """`points[i]` is on the cut at the time `t[i]`, and `following[i]` is the next such point of its orbit.

    So column j of the two is the return map of variable j. An orbit's last point is followed by NaN.
    `reason` and `end_time` tell of the first orbit to end early. The reason is "limit" if memory is full.
    """

    variables: tuple[str, ...]
    cut: Cut | None
    t: Array
    points: Array
    following: Array
    reason: Reason
    end_time: float
    progress: float


def section(
    model: Model,
    chart: Chart,
    values: Point,
    cut: Cut | None = None,
    *,
    start: Point | None = None,
    until: float | None = None,
    transient: float | None = None,
    copies: int = 1,
) -> Iterator[Section]:
    """Yield ever more points of a Poincaré section, from the transient on: a tenth of the run unless given.

    A flow is cut at its first variable's maxima unless told otherwise. A map takes no cut, and gives every
    iterate. Slightly different `copies` of the start run side by side, and fill in chaos much faster.
    """
    until, transient = inputs.checked_times(model, values, until, transient, share=0.1)
    inputs.require_start(model, start)
    copies = inputs.checked_count(copies, "copies", MAX_COPIES)
    first = inputs.starts_at(model, chart, inputs.columns(values, 1), start)[:, 0]
    starts = first * (1 + _PERTURBATION * np.random.default_rng(0).uniform(-1, 1, (copies, len(first))))
    starts[0] = first
    store = _PointStore(copies, len(first))
    if model.kind == "flow":
        cut = _checked(cut or Cut(chart.names[0], "max"), chart)
        batches = crossings_of(model, chart, values, starts, until, _event_function(cut, chart))
    elif cut:
        raise InputError("A map needs no cut: its section is its iterates.")
    elif copies * (until - transient + 1) > store.capacity:
        raise InputError(
            f"That is too many iterates to hold in memory. The limit is {store.capacity:,}: "
            "use fewer steps, or a longer transient."
        )
    else:
        batches = iterates_of(model, chart, values, starts, until)
    reason: Reason = "time"
    end_time = 0.0

    def task() -> Task[None]:
        nonlocal reason, end_time
        for batch in batches:
            store.add(batch, transient)
            earliest = np.lexsort((batch.t, batch.reasons == "time"))[0]
            reason, end_time = (
                "limit" if store.full else batch.reasons[earliest].item(),
                float(batch.t[earliest]),
            )
            if store.full:
                break
            yield float(batch.t.mean())
        store.finish()

    def snapshot(progress: float) -> Section:
        return Section(chart.names, cut, *store.columns(), reason, end_time, progress)

    return snapshots(run_in_slices([(1, task())], lambda _: None, 1, until), snapshot)


def _checked(cut: Cut, chart: Chart) -> Cut:
    if cut.event not in get_args(Event):
        raise unknown("kind of cut", str(cut.event), get_args(Event))
    return Cut(
        chart.names[chart.index(cut.variable)], cut.event, checked_number(cut.level, "The cut's level")
    )


def _event_function(cut: Cut, chart: Chart) -> Expr:
    """Return the event function that falls through zero on a cut."""
    i = chart.index(cut.variable)
    quantity = chart.field[i] if cut.event in ("min", "max") else chart.symbols[i] - sympy.Rational(cut.level)
    return quantity if cut.event in ("max", "down") else -quantity


class _PointStore:
    """Rows [t, point…, following point…]. They are only ever appended, so a result needs no copy of them."""

    def __init__(self, orbits: int, n: int) -> None:
        self.capacity = MAX_NUMBERS // (1 + 2 * n)
        self.full = False
        self._rows, self._used = np.empty((0, 1 + 2 * n)), 0
        self._waiting = np.full((orbits, 1 + n), np.nan)  # each orbit's newest, whose successor is to come

    def add(self, batch: Crossings, since: float) -> None:
        kept = np.flatnonzero(batch.rows[:, 0] >= since)
        kept = kept[np.argsort(batch.owners[kept], kind="stable")]
        owners, rows = batch.owners[kept], batch.rows[kept]
        first, last = np.diff(owners, prepend=-1) != 0, np.diff(owners, append=-1) != 0
        before = np.where(first[:, None], self._waiting[owners], np.roll(rows, 1, axis=0))
        self._waiting[owners[last]] = rows[last]
        self._append(before, rows[:, 1:])

    def finish(self) -> None:
        self._append(self._waiting, np.nan * self._waiting[:, 1:])

    def _append(self, before: Array, after: Array) -> None:
        rows = np.hstack([before, after])[~np.isnan(before[:, 0])]
        self.full |= self._used + len(rows) > self.capacity
        end = min(self._used + len(rows), self.capacity)
        if end > len(self._rows):
            old, self._rows = self._rows, np.empty((min(4 * end, self.capacity), rows.shape[1]))
            self._rows[: self._used] = old[: self._used]
        self._rows[self._used : end], self._used = rows[: end - self._used], end

    def columns(self) -> tuple[Array, Array, Array]:
        rows, width = self._rows[: self._used], self._waiting.shape[1]
        rows.flags.writeable = False
        return rows[:, 0], rows[:, 1:width], rows[:, width:]
