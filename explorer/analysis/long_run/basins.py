"""Basins of attraction: the outcome of each start on a grid."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.fates.many_orbits import Fates, block_size, fates
from explorer.analysis.fates.verdict import KINDS, Fate
from explorer.analysis.long_run.lattice import Lattice
from explorer.analysis.progressive import Task, piecewise_snapshots, run_in_slices
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Integers, Point, Range, Window

OUTSIDE = -1
MAX_ATTRACTORS = 12  # of one kind that are told apart

# Two orbits share an attractor if their boxes agree to this share of its size, plus a share of the scale.
_BOX_TOLERANCE = {Fate.EQUILIBRIUM: 0.0, Fate.CYCLE: 0.02, Fate.QUASIPERIODIC: 0.05, Fate.CHAOTIC: 0.4}
_SCALE_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Outcome:
    """An attractor or another end, with the fraction of the starts that come to it.

    `kind` is one of `verdict.KINDS`. `period` is a cycle's steps or loops, 1 for an equilibrium, and
    otherwise 0. `bounds` has the least and the greatest value of each variable on an attractor, with shape
    (variables, 2). It is None for the other ends, and for the outcome that gathers the attractors of one kind
    beyond the first `MAX_ATTRACTORS`, as where equilibria or closed orbits form a continuum.
    """

    kind: str
    fraction: float
    period: int
    bounds: Array | None


@dataclass(frozen=True, eq=False)
class Basins:
    """Images over `window`, the ranges of the variables with the indices `axes`.

    `labels[row, column]` is an index into `outcomes`; row 0 is the lowest. It is `OUTSIDE` where no orbit
    starts, outside the model's domain; such cells are in no fraction. An outcome keeps its index as the
    image is refined. `lifetime` is the time or the step of extinction: NaN for a start that does not die
    out, and infinite for one that does so only in the limit.
    """

    variables: tuple[str, ...]
    axes: tuple[int, int]
    window: tuple[Range, Range]
    until: float
    labels: Array
    lifetime: Array
    outcomes: tuple[Outcome, ...]
    progress: float


def basins(
    model: Model,
    chart: Chart,
    values: Point,
    window: Window,
    size: int | tuple[int, int],
    *,
    until: float | None = None,
    axes: tuple[int, int] = (0, 1),
    through: Point | None = None,
) -> Iterator[Basins]:
    """Yield ever finer images of the fates of the centres of `size` cells: N, or (columns, rows).

    The window has a range for every variable. Those that are not `axes` are held at the point `through`,
    or else at the model's start.
    """
    columns, rows = inputs.checked_size(size)
    across, up = inputs.checked_axes(chart, axes, "Basins")
    until, _ = inputs.checked_times(model, values, until)
    point = inputs.slice_point(model, chart, values, window, through)
    x, y = inputs.centres(window[across], columns), inputs.centres(window[up], rows)
    lattice, counter = (
        Lattice(columns, rows, block_size(chart, columns * rows)),
        _OutcomeCounter(chart, values),
    )
    labels, lifetime = lattice.blank(OUTSIDE, np.int8), lattice.blank(np.nan, np.float32)

    def task(cells: Integers) -> Task[tuple[Integers, Integers, Fates | None]]:
        starts, row = np.empty((len(point), len(cells))), cells // columns
        starts[:] = point[:, None]
        starts[across], starts[up] = x.take(cells - row * columns), y.take(row)
        inside = chart.contains(starts)
        if not inside.any():
            return cells, cells[inside], None
        begun, starts = (cells, starts) if inside.all() else (cells[inside], starts[:, inside])
        ensemble = inputs.ensemble(model, chart, values, starts, inputs.columns(values, 1))
        return cells, begun, (yield from fates(ensemble, until))

    def take(result: tuple[Integers, Integers, Fates | None]) -> None:
        cells, inside, found = result
        lattice.done[cells] = True
        if len(inside) < len(cells):
            labels[cells], lifetime[cells] = OUTSIDE, np.nan
        if found:
            labels[inside], lifetime[inside] = counter.labels(found), found.lifetime.astype(np.float32)

    setting = chart.names, (across, up), (window[across], window[up]), until
    blank = Basins(*setting, lattice.uniform(OUTSIDE, np.int8), lattice.uniform(np.nan, np.float32), (), 0.0)

    def snapshot(progress: float) -> Generator[None, None, Basins]:
        images = (yield from lattice.fill_image(labels)), (yield from lattice.fill_image(lifetime))
        return Basins(*setting, *images, counter.outcomes(), progress)

    tasks = ((len(cells), task(cells)) for cells in lattice.blocks())
    return piecewise_snapshots(run_in_slices(tasks, take, rows * columns, until), snapshot, blank)


class _OutcomeCounter:
    """Tells attractors apart by the boxes around them, and counts the orbits that reach each."""

    def __init__(self, chart: Chart, values: Point) -> None:
        self._absolute_tolerance = _SCALE_TOLERANCE * chart.widths(values)[:, None]
        # A flow's loops are counted by whichever variable moves, so they do not identify its cycle.
        self._by_period = chart.kind == "map"
        self._outcomes: list[Outcome] = []
        self._counts: list[int] = []

    def outcomes(self) -> tuple[Outcome, ...]:
        total = sum(self._counts)
        return tuple(
            replace(o, fraction=n / total) for o, n in zip(self._outcomes, self._counts, strict=True)
        )

    def labels(self, found: Fates) -> Array:
        labels = np.zeros(len(found.fate), np.int8)
        for fate in Fate:
            has_fate = found.fate == fate.value
            if not (count := int(np.count_nonzero(has_fate))):
                continue
            known = [i for i, outcome in enumerate(self._outcomes) if outcome.kind == KINDS[fate]]
            if fate in _BOX_TOLERANCE:
                self._assign_attractors(found, np.flatnonzero(has_fate), known, labels)
            else:
                label = known[0] if known else self._add_outcome(found, int(has_fate.argmax()), 0)
                labels += np.int8(label) * has_fate
                self._counts[label] += count
        return labels

    def _assign_attractors(self, found: Fates, left: Integers, known: list[int], labels: Array) -> None:
        tried = 0
        while len(left):
            label = known[tried] if tried < len(known) else self._add_outcome(found, left[0], tried)
            same = self._matches(self._outcomes[label], found, left)
            labels[left[same]] = label
            self._counts[label] += int(np.count_nonzero(same))
            left, tried = left[~same], tried + 1

    def _add_outcome(self, found: Fates, orbit: int, others: int) -> int:
        fate = Fate(found.fate[orbit])
        if fate in _BOX_TOLERANCE and others < MAX_ATTRACTORS:
            outcome = Outcome(KINDS[fate], 0, int(found.period[orbit]), found.bounds[:, :, orbit].T.copy())
        else:
            outcome = Outcome(KINDS[fate], 0, 0, None)
        self._outcomes.append(outcome)
        self._counts.append(0)
        return len(self._outcomes) - 1

    def _matches(self, outcome: Outcome, found: Fates, orbits: Integers) -> Array:
        if outcome.bounds is None:
            return np.ones(len(orbits), dtype=bool)
        box, boxes = outcome.bounds.T[:, :, None], found.bounds.take(orbits, axis=2)
        slack = self._absolute_tolerance
        if share := _BOX_TOLERANCE[Fate[outcome.kind.upper()]]:
            slack = slack + share * np.maximum(box[1] - box[0], boxes[1] - boxes[0])
        boxes -= box
        alike = (np.abs(boxes, out=boxes) <= slack).all(axis=(0, 1))
        return np.asarray(alike & (found.period[orbits] == outcome.period) if self._by_period else alike)
