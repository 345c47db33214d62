"""Follows the branches of equilibria as one parameter varies, and collects their bifurcations."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.bifurcations.arclength import Curves, Sample
from explorer.analysis.bifurcations.detection import Bifurcation, LeftTheCurve, changes
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Range, Window

# The longest and shortest steps, and the distance within which points coincide, in units of `Curves.scale`.
_MAX_STEP = 0.015
_MIN_STEP = 1e-9
_SAME = 1e-6
# The most that a chord may differ from the tangent at either end, in radians.
_MAX_BEND = 0.04
_MAX_ATTEMPTS = 20_000
_ATTEMPTS_PER_YIELD = 40


@dataclass(frozen=True, eq=False)
class EquilibriumBranch:
    """A curve of equilibria: `points[i]` is one at the parameter's `values[i]`.

    Each change of stability is one of the points, and is not itself `stable`.
    """

    values: Array
    points: Array
    stable: Array

    def pieces(self) -> list[tuple[slice, bool]]:
        """Split the branch into stable and unstable segments. Neighbours share a point."""
        solid = self.stable[:-1] | self.stable[1:]
        cuts = [0, *(np.flatnonzero(np.diff(solid)) + 1).tolist(), len(solid)]
        return [(slice(first, last + 1), bool(solid[first])) for first, last in pairwise(cuts)]


@dataclass(frozen=True, eq=False)
class Branches:
    """The equilibria in a window along a parameter's range, and their bifurcations by rising value.

    `incomplete` says that some were not followed: they are not isolated, or the work limit was reached.
    """

    variables: tuple[str, ...]
    parameter: str
    branches: tuple[EquilibriumBranch, ...]
    bifurcations: tuple[Bifurcation, ...]
    incomplete: bool
    progress: float


@dataclass(frozen=True, eq=False)
class _Step:
    """A chord that was taken. The curve keeps within `deviation` of it, in units of `scale`."""

    start: Array
    end: Array
    scale: Array
    deviation: float


@dataclass(eq=False)
class _HalfBranch:
    """The part of a branch that is traced from a seed in one direction."""

    points: list[tuple[Array, bool]] = field(default_factory=list)
    steps: list[_Step] = field(default_factory=list)
    bifurcations: list[Bifurcation] = field(default_factory=list)
    closed: bool = False


def branches(
    model: Model, chart: Chart, values: Point, parameter: str, ends: Range, window: Window | None = None
) -> Iterator[Branches]:
    """Yield ever more of the equilibria in a window, or else `home_along`, as a parameter covers a range."""
    if not chart.is_autonomous:
        raise InputError("The equations depend on the time t, so they have no equilibria to follow.")
    index, ends = inputs.checked_span(model, parameter, ends)
    window = window or home_along(chart, values, index, ends)
    return _search(model, chart, values, index, ends, window)


def home_along(chart: Chart, values: Point, index: int, ends: Range) -> Window:
    """Return a window that holds the home windows at both ends of a parameter's range, and at its value."""
    # A home window often grows without bound as a parameter nears 0.
    tried = [values[index], *filter(None, ends)]
    homes = np.array([chart.home((*values[:index], value, *values[index + 1 :])) for value in tried])
    return tuple(zip(homes[..., 0].min(axis=0).tolist(), homes[..., 1].max(axis=0).tolist(), strict=True))


def _search(
    model: Model, chart: Chart, values: Point, index: int, ends: Range, window: Window
) -> Iterator[Branches]:
    yield from _Tracer(Curves(model, chart, values, index, ends, window), model.parameters[index].name).run()


class _Tracer:
    """Follows one seed after another, and discards the seeds that each branch passes through."""

    def __init__(self, curves: Curves, parameter: str) -> None:
        self._curves, self._parameter = curves, parameter
        self._branches: list[EquilibriumBranch] = []
        self._bifurcations: list[Bifurcation] = []
        self._seeds = curves.seeds()
        self._failed_seeds = self._seeds[:0]
        self._total, self._attempts = len(self._seeds), 0

    def run(self) -> Iterator[Branches]:
        while len(self._seeds) and self._attempts < _MAX_ATTEMPTS:
            y, self._seeds = self._seeds[0], self._seeds[1:]
            seed, halves = self._curves.sample(y), (_HalfBranch(), _HalfBranch())
            for _ in self._both_ways(seed, halves):
                self._attempts += 1
                if self._attempts % _ATTEMPTS_PER_YIELD == 0:
                    yield self._result(_joined(seed, halves), finished=False)
                if self._attempts >= _MAX_ATTEMPTS:
                    break
            steps = halves[0].steps + halves[1].steps
            if seed and not steps:
                self._failed_seeds = np.vstack([self._failed_seeds, y])
            self._branches += _joined(seed, halves)
            for bifurcation in halves[0].bifurcations + halves[1].bifurcations:
                self._add_bifurcation(bifurcation)
            for first in range(0, len(steps), 128):
                self._seeds = self._seeds[~_passed(self._seeds, steps[first : first + 128])]
                self._failed_seeds = self._failed_seeds[
                    ~_passed(self._failed_seeds, steps[first : first + 128])
                ]
                yield self._result([], finished=False)
        yield self._result([], finished=True)

    def _both_ways(self, seed: Sample | None, halves: tuple[_HalfBranch, _HalfBranch]) -> Iterator[None]:
        yield
        if seed and np.isfinite(tangent := self._curves.tangent(seed)).all():
            tangent = tangent if tangent[-1] >= 0 else -tangent
            yield from _follow(self._curves, seed, tangent, halves[1])
            if not halves[1].closed:
                yield from _follow(self._curves, seed, -tangent, halves[0])

    def _add_bifurcation(self, new: Bifurcation) -> None:
        """Add a bifurcation unless it is known: a branch point is met once on each of its branches."""
        y = np.append(new.state, new.value)
        near = _SAME * self._curves.scale(y)
        if self._curves.contains(y, _SAME) and not any(
            old.type == new.type and (np.abs(np.append(old.state, old.value) - y) <= near).all()
            for old in self._bifurcations
        ):
            self._bifurcations.append(new)

    def _result(self, unfinished: list[EquilibriumBranch], *, finished: bool) -> Branches:
        return Branches(
            self._curves.chart.names,
            self._parameter,
            (*self._branches, *unfinished),
            tuple(sorted(self._bifurcations, key=lambda bifurcation: bifurcation.value)),
            finished and bool(len(self._seeds) or len(self._failed_seeds) or self._attempts >= _MAX_ATTEMPTS),
            1.0 if finished else 1 - (len(self._seeds) + 1) / (self._total + 1),
        )


def _joined(seed: Sample | None, halves: tuple[_HalfBranch, _HalfBranch]) -> list[EquilibriumBranch]:
    """Return the branch through a seed, if it has more than the one point."""
    if not seed or not (halves[0].points or halves[1].points):
        return []
    points, stable = zip(*halves[0].points[::-1], _with_stability(seed), *halves[1].points, strict=True)
    y = np.array(points)
    return [EquilibriumBranch(y[:, -1], y[:, :-1], np.array(stable))]


def _with_stability(sample: Sample) -> tuple[Array, bool]:
    return sample.y, bool(sample.growth[0] < 0)


def _passed(points: Array, steps: list[_Step]) -> Array:
    """Say which points, one to a row, are on the curve beside any of the steps."""
    start, end, scale = np.array([(step.start, step.end, step.scale) for step in steps]).transpose(1, 0, 2)
    offset, chord = (points[:, None] - start) / scale, (end - start) / scale
    share = np.clip((offset * chord).sum(axis=2) / (chord**2).sum(axis=1), 0, 1)
    distance = np.linalg.norm(offset - share[..., None] * chord, axis=2)
    return np.asarray((distance <= [step.deviation for step in steps]).any(axis=1))


def _follow(curves: Curves, seed: Sample, tangent: Array, half: _HalfBranch) -> Iterator[None]:
    """Extend a half-branch until it leaves the box, closes or can go no further. Yields at each attempt."""
    here, length = seed, _MAX_STEP / 8
    while length > _MIN_STEP:
        yield
        with np.errstate(all="ignore"):
            taken = _attempt(curves, here, tangent, length)
            if not taken:
                length /= 2
                continue
            there, ahead, step = taken
            closed = len(half.steps) > 4 and _passed(seed.y[None], [step])[0]
            there = seed if closed else there
            try:
                crossed = changes(curves, here, there)
            except LeftTheCurve:
                length /= 2
                continue
            half.steps.append(step)
            half.bifurcations += [bifurcation for _, bifurcation in crossed if bifurcation]
            for y, stable in [*((sample.y, False) for sample, _ in crossed), _with_stability(there)]:
                if not curves.contains(y):
                    half.points += _exit(curves, half.points[-1][0] if half.points else seed.y, y)
                    return
                half.points.append((np.clip(y, curves.low, curves.high), stable))
        if closed:
            half.closed = True
            return
        here, tangent, length = there, ahead, min(1.4 * length, _MAX_STEP)


def _attempt(
    curves: Curves, here: Sample, tangent: Array, length: float
) -> tuple[Sample, Array, _Step] | None:
    """Predict along the tangent and correct. A step that bends much may have jumped to another curve."""
    scale = curves.scale(here.y)
    direction = _unit(tangent / scale)
    there = curves.corrected(here.y + length * direction * scale, direction, scale)
    if not there:
        return None
    ahead, chord = curves.tangent(there, direction * scale), _unit((there.y - here.y) / scale)
    bend = np.linalg.norm([direction - chord, _unit(ahead / scale) - chord], axis=1).max()
    return (there, ahead, _Step(here.y, there.y, scale, length * bend + _SAME)) if bend <= _MAX_BEND else None


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def _exit(curves: Curves, inner: Array, outer: Array) -> list[tuple[Array, bool]]:
    """Return the point at which a curve leaves the box, unless `inner` is that point already."""
    edge, scale = np.clip(outer, curves.low, curves.high), curves.scale(inner)
    shares = np.where(np.abs(edge - outer) > 1e-9 * scale, (edge - inner) / (outer - inner), np.inf)
    side = shares.argmin()
    guess = inner + shares[side] * (outer - inner)
    if not _SAME < np.abs((guess - inner) / scale).max() < np.inf:
        return []
    guess[side] = edge[side]
    found = curves.corrected(guess, np.eye(len(guess))[side], scale)
    if not found or np.abs((found.y - guess) / scale).max() > _MAX_BEND * _MAX_STEP:
        return [(np.clip(guess, curves.low, curves.high), False)]
    return [(np.clip(found.y, curves.low, curves.high), _with_stability(found)[1])]
