"""Everything that a person has chosen. Each edit returns a new scene."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from explorer.analysis.fitting.observations import Observations
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import Shape
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import Point, Range, Window, checked_number, checked_range, exact
from explorer.scene.layers import layers_of

MAX_SEEDS = 200
MAX_GHOSTS = 16
_INKS = 7  # that colour-blind viewers can tell apart
MAX_OBSERVATIONS = 20_000


def series_ink(number: int) -> str:
    return f"series-{(number - 1) % _INKS}"


@dataclass(frozen=True)
class Seed:
    """The start of an orbit. With no point, it is the model's own start, and follows the parameters.

    Only in a slope field can an orbit start at a `time` other than 0.
    """

    number: int
    chart: Chart
    point: Point | None
    time: float = 0.0

    @property
    def ink(self) -> str:
        return series_ink(self.number)


@dataclass(frozen=True)
class Driver:
    """How a parameter changes in time. The shape's numbers are further parameters of the driven model."""

    parameter: str
    shape: Shape
    text: str = ""


@dataclass(frozen=True)
class Blob:
    """An ellipse of starts, given by its centre and two of its radii as vectors."""

    chart: Chart
    centre: Point
    across: Point
    up: Point


@dataclass(frozen=True)
class Selection:
    """The orbit and the equilibrium, in the first chart on show, that a person has selected."""

    seed: Seed | None
    equilibrium: Point | None = None


@dataclass(frozen=True)
class Caption:
    """The text shown with a scene. `task` is something to try, and `remark` a departure from its source."""

    title: str = ""
    text: str = ""
    task: str = ""
    remark: str = ""
    citation: str = ""


def _put(items: tuple, index: int, item: object) -> tuple:
    return (*items[:index], item, *items[index + 1 :])


@dataclass(frozen=True)
class Scene:
    """A model, and how it is looked at.

    `ranges` has the ends of each slider, and `windows` a window for each of the model's charts. A window
    follows the parameters unless its chart is `pinned`. `axes` names the two or three variables on show,
    and `turn` the azimuth and the elevation from which three are seen. Orbits are drawn from the time
    `since`, and end at `until` or, without one, once their fate is clear. Time 0 is the year `epoch`.
    `analyses` has, by the id of each that is open, the settings that differ from its defaults.
    The plane has the share `split` of the height. Under it is the analysis `tab`, or else the time series.
    With `drivers`, `model` is derived from the undriven model `base_model`. A presentation has only the
    `featured` sliders. `ghosts` are scenes whose orbits are kept, in grey, for comparison.
    """

    model: Model
    values: Point
    ranges: tuple[Range, ...]
    shown: tuple[Chart, ...]
    windows: tuple[Window, ...]
    layers: frozenset[str]
    seeds: tuple[Seed, ...] = ()
    ghosts: tuple["Scene", ...] = ()
    pinned: frozenset[Chart] = frozenset()
    axes: tuple[int, ...] = (0, 1)
    turn: tuple[float, float] = (-0.6, 0.4)
    since: float = 0.0
    until: float | None = None
    epoch: float | None = None
    analyses: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, hash=False)
    tab: str = ""
    split: float = 0.73
    caption: Caption = Caption()
    base_model: Model | None = None
    drivers: tuple[Driver, ...] = ()
    data: Observations | None = None
    blob: Blob | None = None
    featured: tuple[str, ...] = ()

    @property
    def undriven(self) -> Model:
        return self.base_model or self.model

    @staticmethod
    def of(model: Model) -> "Scene":
        """Return a model as its file suggests, with the orbit from its own start."""
        values = model.values()
        return Scene(
            model,
            values,
            ranges=tuple(parameter.range for parameter in model.parameters),
            shown=(model.own,),
            windows=tuple(chart.home(values) for chart in model.charts),
            layers=frozenset(layer.id for layer in layers_of(model) if layer.on_by_default),
            axes=model.axes or (0, len(model.own.names) - 1),
            epoch=model.epoch,
            seeds=(Seed(1, model.own, None),) if np.isfinite(model.start(values)).all() else (),
        )

    def with_values(self, changes: Mapping[int, object]) -> "Scene":
        """Set parameters, given by index. A slider's range grows to hold its value."""
        values, ranges = list(self.values), list(self.ranges)
        for i, given in changes.items():
            values[i] = self.model.parameters[i].checked(given)
            ranges[i] = min(ranges[i][0], values[i]), max(ranges[i][1], values[i])
        return replace(self, values=tuple(values), ranges=tuple(ranges))

    def with_range(self, index: int, ends: Range) -> "Scene":
        """Set the ends of a slider, and bring its value between them."""
        low, high = self.model.parameters[index].checked_range(ends)
        values = _put(self.values, index, min(max(self.values[index], low), high))
        return replace(self, values=values, ranges=_put(self.ranges, index, (low, high)))

    def with_reset(self, indices: Iterable[int]) -> "Scene":
        """Return some parameters and their sliders to what the model suggests."""
        scene = self
        for i in indices:
            parameter = self.model.parameters[i]
            scene = scene.with_range(i, parameter.range).with_values({i: parameter.value})
        return scene

    def seed(self, number: object) -> Seed | None:
        return next((seed for seed in self.seeds if seed.number == number), None)

    def start_of(self, seed: Seed) -> Point:
        """Return a seed's point in its own chart."""
        return seed.point or self.model.start(self.values)

    @property
    def next_number(self) -> int:
        return max((seed.number for seed in self.seeds), default=0) + 1

    def with_seeds(self, chart: Chart, points: Iterable[Iterable[object]], time: float = 0) -> "Scene":
        numbered = enumerate(points, self.next_number)
        return self.with_added_seeds(
            [Seed(number, chart, chart.checked_point(point), time) for number, point in numbered]
        )

    def with_ghost(self, source: "Scene") -> "Scene":
        """Pin the orbits of a scene, which keep its model and its parameters through later edits."""
        if not source.seeds:
            raise InputError("There are no orbits to pin.")
        kept = {name: getattr(source, name) for name in ("base_model", "drivers", "values", "seeds")}
        ghost = replace(Scene.of(source.model), layers=frozenset(), **kept).with_updated_windows()
        if len(self.ghosts) >= MAX_GHOSTS:
            raise InputError(f"At most {MAX_GHOSTS} sets of orbits can be pinned. Clear the ghosts first.")
        return replace(self, ghosts=(*self.ghosts, ghost))

    def with_added_seeds(self, added: list[Seed]) -> "Scene":
        if len(self.seeds) + len(added) > MAX_SEEDS:
            raise InputError(f"A picture holds at most {MAX_SEEDS} orbits. Delete some first.")
        return replace(self, seeds=(*self.seeds, *added))

    def with_seed_moved(self, number: int, chart: Chart, point: Iterable[object], time: float = 0) -> "Scene":
        moved = Seed(number, chart, chart.checked_point(point), time)
        return replace(self, seeds=tuple(moved if seed.number == number else seed for seed in self.seeds))

    def without_seed(self, number: object) -> "Scene":
        return replace(self, seeds=tuple(seed for seed in self.seeds if seed.number != number))

    def window(self, chart: Chart) -> Window:
        return self.windows[self.model.charts.index(chart)]

    def with_window(self, chart: Chart, window: Iterable[object]) -> "Scene":
        checked = tuple(checked_range(ends, shown(n)) for n, ends in zip(chart.names, window, strict=True))
        windows = _put(self.windows, self.model.charts.index(chart), checked)
        return replace(self, windows=windows, pinned=self.pinned | {chart})

    def with_updated_windows(self) -> "Scene":
        """Update the windows that follow the parameters. This is put off until a drag ends."""
        charts = self.model.charts
        windows = tuple(self.window(c) if c in self.pinned else c.home(self.values) for c in charts)
        return replace(self, windows=windows)

    def at_home(self) -> "Scene":
        return replace(self, pinned=frozenset(), turn=Scene.turn).with_updated_windows()

    def with_layer(self, id: str, on: bool) -> "Scene":
        return replace(self, layers=self.layers | {id} if on else self.layers - {id})

    def with_data(self, data: Observations) -> "Scene":
        if len(data.rows) > MAX_OBSERVATIONS:
            raise InputError(f"The table has too many values. The limit is {MAX_OBSERVATIONS:,}.")
        for name in data.variables:
            self.model.own.index(name)
        return replace(self, data=data if data.rows else None)

    def without_analysis(self, id: str) -> "Scene":
        analyses = {other: settings for other, settings in self.analyses.items() if other != id}
        tab = "" if self.tab == id else self.tab
        return replace(self, analyses=analyses, tab=tab, split=self.split if tab else Scene.split)

    def with_times(self, since: float, until: float | None) -> "Scene":
        if checked_number(since, "The first time shown") < 0:
            raise InputError(f"The first time shown must be 0 or more, not {exact(since)}.")
        if until is not None:
            checked_range((since, until), "time")
        elif since:
            raise InputError("To leave out the beginning of the orbits, give an end time too.")
        return replace(self, since=since, until=until)


def start_in(model: Model, chart: Chart, values: Point, seed: Seed | None) -> Point | None:
    """Return a seed's point in a chart, or None for the model's own start."""
    if seed is None or seed.point is None:
        return None
    return chart.checked_point(transition(seed.chart, chart)(seed.point, values).tolist())
