"""Follows the attractors of an orbit diagram up the parameter's range and down again.

The first pass has run the same start in every cell. Wherever that picture jumps or has a gap, the attractor
on one side is carried across: the next cell begins where its run ended. Many cells ahead begin there too,
side by side, and are accepted for as long as each resembles the one before. Every run is of full length, and
the rounds do not depend on the number of cores.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from explorer.analysis.long_run.diagram_runs import BLOCK, Runs
from explorer.analysis.long_run.likeness import Likeness
from explorer.analysis.long_run.mirrors import mirrors
from explorer.analysis.long_run.restarts import carried_on, fresh_starts, times_in_phase
from explorer.analysis.progressive import run_in_slices
from explorer.models.numbers import Array, Integers

_MOST_ROUNDS = 120
_STATIONS = {"flow": 24, "map": 96}  # cells of the gaps in which fresh starts are tried
_AHEAD = 4  # times as many cells are tried as were last accepted
_STEP = 3  # tolerances that a followed attractor may move from one cell to the next
# A difference is seen above this share of the diagram's height, kept between these shares of the home window.
_SEEN, _LEAST_SEEN, _ALWAYS_SEEN = 0.01, 3e-4, 0.01
# Among this many cells, a difference in a single one is more likely a long transient than a second attractor.
_MANY_CELLS = 30
_COMPARISONS_PER_YIELD = 100


def most_runs(count: int) -> int:
    """Return the work limit, in runs, for a diagram with a number of cells."""
    return 6 * count + 800


class _Front(NamedTuple):
    """The `cells` that one `way`, 0 for up and 1 for down, tries from the end of a run in the cell before."""

    way: int
    source: int
    cells: range


class Following:
    """`_lines[way, cell]` numbers the run that a way has in a cell. The first pass's has the cell's own."""

    def __init__(self, runs: Runs) -> None:
        self._runs, self._count = runs, len(runs.plan.axis)
        self._lines = np.tile(np.arange(self._count), (2, 1))
        # Whether a cell's run is known to follow from that of the cell before, and how many cells to try.
        self._linked, self._ahead = np.zeros((2, self._count), bool), np.ones((2, self._count), int)
        self._linked[0, 0] = self._linked[1, -1] = True
        self._found = np.zeros(len(runs.points), bool)  # whether a run has something bounded to show
        self._used, self._likeness = self._count, Likeness(runs, 0)
        self.incomplete = False

    def run(self) -> Iterator[float]:
        """Follow, once the first pass is done. Yields a rough share of the work."""
        self._note_found(np.arange(self._count))
        self._likeness = Likeness(self._runs, self._tolerance())
        yield from (0.45 * share for share in self._mend())
        yield from (0.45 + 0.1 * share for share in self._restart())
        yield from (0.55 + 0.4 * share for share in self._mend())
        yield from (0.95 for _ in self._merge_mirror_images())

    def _mend(self) -> Iterator[float]:
        """Carry the attractors across the breaks in the lines, round after round, until there are none."""
        for rounds in range(_MOST_ROUNDS):
            left, fronts = 0.85**rounds, []
            for front in self._fronts():
                if front:
                    fronts.append(front)
                else:
                    yield 1 - left
            if not fronts:
                return
            if not self._has_room(sum(len(front.cells) for front in fronts)):
                break
            yield from (1 - left * (1 - 0.15 * share) for share in self._advance(fronts))
        self.incomplete = True

    def _merge_mirror_images(self) -> Iterator[float]:
        """Give both ways the same run where they differ only by a symmetry, since chance chose the side."""
        cells = np.flatnonzero(np.not_equal(*self.shown()))
        for mirror in mirrors(self._runs.plan) if len(cells) else ():
            if not self._has_room(len(cells)):
                self.incomplete = True
                return
            images = yield from self._made(cells, *mirror.starts(self._runs, self._lines[1, cells], cells))
            for n, (cell, image) in enumerate(zip(cells.tolist(), images.tolist(), strict=True), 1):
                if self._found[image] and self._likeness.coincide(int(self._lines[0, cell]), image):
                    self._lines[1, cell] = self._lines[0, cell]
                if n % _COMPARISONS_PER_YIELD == 0:
                    yield 1.0
            self._release(images)
            if not len(cells := cells[np.not_equal(*self._lines[:, cells])]):
                return

    def _has_room(self, runs: int) -> bool:
        return self._used + runs <= len(self._found)

    def shown(self) -> Integers:
        """Return the runs to show, with shape (2, cells). The ways differ only on distinct attractors."""
        lines, likeness = self._without_lingerers(), self._likeness
        differing = np.flatnonzero(lines[0] != lines[1])
        for stretch in np.split(differing, np.flatnonzero(np.diff(differing) > 1) + 1):
            sure = [i for i in stretch.tolist() if likeness.are_distinct_attractors(*lines[:, i].tolist())]
            is_loop = len(sure) > (self._count >= _MANY_CELLS)
            for i in stretch.tolist():
                if not (is_loop and sure[0] <= i <= sure[-1]):
                    lines[:, i] = min(sorted(lines[:, i].tolist()), key=likeness.drift)
        return lines

    def restarted(self, shown: Integers) -> Array:
        return np.asarray(self._found[shown] & self._is_lost())

    def _is_lost(self) -> Array:
        """Say where the first pass's orbit dies or escapes, and so is not merely slow or costly."""
        reasons, escaping = self._runs.reasons[: self._count], self._runs.escaping[: self._count]
        return np.asarray(escaping | ((reasons != "time") & (reasons != "limit")))

    def _without_lingerers(self) -> Integers:
        """Return the lines, less the runs at the edge of a gap that have only not yet fallen into it."""
        lines = self._lines.copy()
        filled = np.flatnonzero(self.restarted(lines[0])).tolist()
        for cells, step in (filled, -1), (filled[::-1], 1):
            for i in cells:
                is_edge = 0 <= i + step < self._count and not self._found[lines[0, i + step]]
                if (
                    is_edge
                    and self._found[lines[0, i]]
                    and all(map(self._likeness.is_leaving, lines[:, i].tolist()))
                ):
                    lines[:, i] = i
        return lines

    def _note_found(self, numbers: Integers) -> None:
        has_points = np.array([len(self._runs.points[number]) > 0 for number in numbers.tolist()], bool)
        self._found[numbers] = has_points & ~self._runs.escaping[numbers]

    def _tolerance(self) -> float:
        plan, found = self._runs.plan, np.flatnonzero(self._found).tolist()
        width = plan.chart.widths(plan.values)[plan.recorded]
        height = np.ptp(np.concatenate([self._runs.points[i][-50:] for i in found])) if found else width
        return float(np.clip(_SEEN * height, _LEAST_SEEN * width, _ALWAYS_SEEN * width))

    def _restart(self) -> Iterator[float]:
        """Try fresh starts here and there in the gaps. The fronts spread whatever these find."""
        gaps = np.flatnonzero(~self._found[self._lines[0]] & self._is_lost())
        if not len(gaps):
            return
        places = np.linspace(0, len(gaps) - 1, _STATIONS[self._runs.plan.model.kind]).round().astype(int)
        stations, starts = np.unique(gaps[places]), []
        for cell in stations.tolist():
            starts.append(fresh_starts(self._runs.plan, cell))
            yield 0
        cells = np.repeat(stations, [some.shape[1] for some in starts])
        if not self._has_room(len(cells)):
            self.incomplete = True
            return
        numbers = yield from self._made(cells, np.hstack(starts), None)
        for cell, run in zip(cells.tolist(), numbers.tolist(), strict=True):
            is_wanted = self._found[run] and not self._found[self._lines[0, cell]]
            if is_wanted and not self._likeness.is_leaving(run):
                self._put(0, cell, run)
        self._release(numbers)

    def _fronts(self) -> Iterator[_Front | None]:
        """Yield the places where a line breaks, and None for a pause. A front covers any just ahead of it."""
        for way, step in enumerate((1, -1)):
            line, covered = self._lines[way].tolist(), range(0)
            for n, cell in enumerate(np.flatnonzero(~self._linked[way])[::step].tolist(), 1):
                if n % _COMPARISONS_PER_YIELD == 0:
                    yield None
                source, here = line[cell - step], line[cell]
                if (
                    not self._found[source]
                    or self._runs.reasons[cell] == "limit"
                    or (self._found[here] and not self._likeness.are_apart(source, here))
                ):
                    self._linked[way, cell] = True
                elif cell not in covered:
                    end = int(np.clip(cell + step * self._ahead[way, cell], -1, self._count))
                    covered = range(cell, end, step)
                    yield _Front(way, source, covered)

    def _advance(self, fronts: list[_Front]) -> Iterator[float]:
        sizes = [len(front.cells) for front in fronts]
        cells = np.concatenate([np.array(front.cells) for front in fronts])
        sources = np.repeat([front.source for front in fronts], sizes)
        rivals = self._lines[np.repeat([front.way for front in fronts], sizes), cells]
        before = np.repeat([front.cells.start - front.cells.step for front in fronts], sizes)
        starts = carried_on(self._runs, sources, np.where(self._found[rivals], rivals, sources))
        numbers = yield from self._made(cells, starts, times_in_phase(self._runs.plan, before, cells))
        for front, some in zip(fronts, np.split(numbers, np.cumsum(sizes)[:-1]), strict=True):
            if self._lines[front.way, front.cells.start - front.cells.step] == front.source:
                yield from (1.0 for _ in self._accept(front, some.tolist()))
        self._release(numbers)

    def _accept(self, front: _Front, numbers: list[int]) -> Iterator[None]:
        """Take a front's runs as far as they hang together. The first stands even if it has jumped."""
        way, cells, likeness, taken = front.way, front.cells, self._likeness, 0
        self._linked[way, cells.start] = True
        for cell, run in zip(cells, numbers, strict=True):
            if not self._found[run] or (taken and likeness.are_apart(numbers[taken - 1], run, _STEP)):
                break
            known = (int(self._lines[way, cell]), int(self._lines[1 - way, cell]), cell)
            self._put(
                way, cell, next((k for k in known if self._found[k] and not likeness.are_apart(k, run)), run)
            )
            self._linked[way, cell], taken = True, taken + 1
            if taken % _COMPARISONS_PER_YIELD == 0:
                yield
        ahead = _AHEAD * taken if taken == len(cells) else max(1, taken // 2)
        beyond = cells.start + cells.step * np.arange(taken, taken + ahead)
        self._ahead[way, beyond[(beyond >= 0) & (beyond < self._count)]] = ahead

    def _put(self, way: int, cell: int, run: int) -> None:
        """Give a cell a run on one way, and on the other too if that has nothing there."""
        for each, step in enumerate((1, -1)):
            if self._lines[each, cell] != run and (each == way or not self._found[self._lines[each, cell]]):
                self._lines[each, cell] = run
                if 0 <= cell + step < self._count:
                    self._linked[each, cell + step] = False

    def _made(self, cells: Integers, starts: Array, times: Array | None) -> Generator[float, None, Integers]:
        """Make runs, and return their numbers."""
        numbers, plan = self._used + np.arange(len(cells)), self._runs.plan
        self._used += len(cells)
        size = BLOCK[plan.model.kind]
        blocks = (slice(first, first + size) for first in range(0, len(cells), size))
        tasks = (
            (
                len(cells[b]),
                self._runs.task(numbers[b], cells[b], starts[:, b], None if times is None else times[b]),
            )
            for b in blocks
        )
        yield from run_in_slices(tasks, lambda _: None, len(cells), plan.until)
        self._note_found(numbers)
        return numbers

    def _release(self, numbers: Integers) -> None:
        """Free the points of the new runs that no line has taken. Those of a block share their memory."""
        points = self._runs.points
        for run, is_kept in zip(numbers.tolist(), np.isin(numbers, self._lines).tolist(), strict=True):
            points[run] = points[run].copy() if is_kept else np.empty(0)
            self._likeness.forget(run)
