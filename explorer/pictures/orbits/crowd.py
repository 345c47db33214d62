"""The orbits of a scene as one set of arrays, so that fifty cost little more to handle than one."""

import copy
import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from explorer.engine.polylines.lines import Lines
from explorer.engine.solution import Solution
from explorer.engine.stop_reasons import Stop
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Inks
from explorer.pictures.orbits.colouring import Colouring, colouring_of
from explorer.pictures.orbits.fate_display import ShownFate
from explorer.scene.parts import Line, Seed
from explorer.scene.scene import Scene


@dataclass(frozen=True)
class Tolerances:
    """The tolerances forward and backward in time, and the share of the window by which a line may stray.

    With `steps`, an orbit gets no more than so many.
    """

    forward: float
    backward: float
    fineness: float
    steps: int | None = None


# A line is within a third of a pixel in a large view, and in a draft within one pixel.
FULL, DRAFT = Tolerances(1e-10, 1e-8, 3e-4), Tolerances(1e-8, 1e-6, 1e-3)


class Sampled(NamedTuple):
    """A crowd's lines in one chart, for a window, each until its own time."""

    window: Window
    until: Array
    future: Lines
    past: Lines

    def followed_by(self, other: "Sampled") -> "Sampled":
        future, past = Lines.chained([self.future, other.future]), Lines.chained([self.past, other.past])
        return Sampled(self.window, np.concatenate([self.until, other.until]), future, past)

    def take(self, places: Sequence[int] | Array) -> "Sampled":
        return Sampled(self.window, self.until.take(places), self.future.take(places), self.past.take(places))


@dataclass(eq=False)
class Crowd(Sequence["SeededOrbit"]):
    """The orbits of J seeds, both ways in time. Only the `fates` ever change, when they are made final.

    For each chart, `starts` and `ends` are (J, n), and `peaks` (J, n, 2) has the time and the value of each
    variable's maximum from `since` on. A draft's pasts are drawn back to the times `-past_until`.
    In `sampled`, `traces.py` keeps the lines that it made last. `coloured_by` has the fates as they were
    when it was `coloured`.
    """

    seeds: list[Seed]
    futures: list[Solution]
    pasts: list[Solution | None]
    fates: list[ShownFate]
    starts: dict[Chart, Array]
    ends: dict[Chart, Array]
    peaks: dict[Chart, Array]
    since: float
    tolerances: Tolerances
    past_until: Array | float = np.inf
    sampled: dict[Chart, Sampled] = field(default_factory=dict)
    coloured_by: Sequence[ShownFate] = ()

    def coloured(self, scene: Scene, before: "Crowd | None" = None) -> "Crowd":
        """Return the same orbits, coloured by their present fates and as nearly as can be as `before`."""
        fates = tuple(self.fates)  # which another thread may be making final
        if (
            before
            and before.fates is self.fates
            and before.coloured_by
            and all(map(operator.is_, before.coloured_by, fates))
        ):
            return before
        crowd = copy.copy(self)
        crowd.colouring = colouring_of(scene, self.seeds, fates, before.colouring if before else None)
        crowd.coloured_by = fates
        return crowd

    def take(self, places: list[int]) -> "Crowd":
        """Return some of the orbits, without their lines."""
        lists = ([items[i] for i in places] for items in (self.seeds, self.futures, self.pasts, self.fates))
        arrays = ({c: a[places] for c, a in each.items()} for each in (self.starts, self.ends, self.peaks))
        return Crowd(*lists, *arrays, self.since, self.tolerances)  # type: ignore[call-arg,arg-type]

    def updated(self, added: "Crowd", seeds: Sequence[Seed]) -> "Crowd":
        """Return the orbits of some seeds, from this crowd or one that differs only in its seeds."""
        lists = (
            getattr(self, name) + getattr(added, name) for name in ("seeds", "futures", "pasts", "fates")
        )
        pairs = (self.starts, added.starts), (self.ends, added.ends), (self.peaks, added.peaks)
        arrays = ({c: np.concatenate([old[c], new[c]]) for c in old} for old, new in pairs)
        both = Crowd(*lists, *arrays, self.since, self.tolerances)  # type: ignore[call-arg]
        place_of = {seed: place for place, seed in enumerate(both.seeds)}
        crowd = both.take(places := [place_of[seed] for seed in seeds])
        for chart, known in tuple(self.sampled.items()):
            none = Lines.counted(known.future.rows[:0], [0] * len(added))
            unsampled = Sampled(known.window, np.full(len(added), -np.inf), none, none)
            crowd.sampled[chart] = known.followed_by(unsampled).take(places)
        return crowd

    def __len__(self) -> int:
        return len(self.seeds)

    def __getitem__(self, index: Any) -> Any:
        return SeededOrbit(self, range(len(self))[index])

    def numbered(self, number: object) -> "SeededOrbit | None":
        return SeededOrbit(self, self.numbers.index(number)) if number in self.numbers else None

    @cached_property
    def numbers(self) -> list[Any]:
        return [seed.number for seed in self.seeds]

    @cached_property
    def colouring(self) -> Colouring:
        """Each orbit's own ink, unless the crowd has been `coloured`."""
        return Colouring.of([seed.ink for seed in self.seeds])

    @property
    def inks(self) -> Inks:
        return self.colouring.inks

    @cached_property
    def line_styles(self) -> dict[Line, list[int]]:
        """The indices of the orbits that are drawn with each kind of line, the plain ones first."""
        styles: dict[Line, list[int]] = {"solid": []}
        for i, seed in enumerate(self.seeds):
            styles.setdefault(seed.style.line, []).append(i)
        return styles

    @cached_property
    def start_times(self) -> Array:
        return np.array([seed.time for seed in self.seeds], float)

    @cached_property
    def end_times(self) -> Array:
        return np.array([future.end_time for future in self.futures], float)

    @cached_property
    def has_ended(self) -> Array:
        """Whether each orbit stopped before the time that it was given."""
        return np.array([future.stop not in (Stop.TIME, Stop.RUNNING) for future in self.futures], bool)

    @cached_property
    def is_cut_short(self) -> Array:
        """Whether each orbit has used up its share of the steps."""
        is_limited = self.tolerances.steps is not None
        return np.array([is_limited and future.reason == "limit" for future in self.futures], bool)

    @cached_property
    def shows_start(self) -> Array:
        return np.asarray((self.end_times == 0) | (self.since == 0))

    @cached_property
    def settled_at(self) -> Array:
        return np.array([fate.settled_at for fate in self.fates], float)

    @cached_property
    def repeats_after(self) -> Array:
        return np.array([fate.repeats_after for fate in self.fates], float)

    def overshoots(self, chart: Chart, index: int) -> Array:
        """Say for each orbit whether a variable's maximum is a true peak, above its start and its end."""
        (t, value), end = self.peaks[chart][:, index].T, self.ends[chart][:, index]
        is_within = (self.start_times < t) & (t < np.minimum(self.end_times, self.settled_at))
        with np.errstate(invalid="ignore"):
            return np.asarray(self.shows_start & is_within & (value > end + 2e-3 * np.abs(end)))


@dataclass(frozen=True)
class SeededOrbit:
    """One orbit of a crowd."""

    crowd: Crowd
    index: int

    @property
    def seed(self) -> Seed:
        return self.crowd.seeds[self.index]

    @property
    def ink(self) -> str:
        return self.crowd.inks.names[self.crowd.inks.which[self.index]]

    @property
    def name(self) -> str:
        """What somebody has called the orbit, or else "Orbit" and its number."""
        return self.seed.style.name or f"Orbit {self.seed.number}"

    @property
    def forward(self) -> Solution:
        return self.crowd.futures[self.index]

    @property
    def fate(self) -> ShownFate:
        return self.crowd.fates[self.index]

    def start(self, chart: Chart) -> Array:
        return np.asarray(self.crowd.starts[chart][self.index])

    def peak(self, chart: Chart, index: int) -> tuple[float, float] | None:
        """Return the time and the value of a variable's peak, if it has one. A draft has too few digits."""
        if self.fate.verdict is None or not self.crowd.overshoots(chart, index)[self.index]:
            return None
        t, value = self.crowd.peaks[chart][self.index, index].tolist()
        return t, value
