"""Everything that a person has chosen. Each edit returns a new scene."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from explorer.analysis.fitting.observations import Observations
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.charts.standard import Disc
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import Point, Range, Window, checked_number, checked_range, exact, round_up
from explorer.scene.layers import layers_of
from explorer.scene.parts import Blob, Caption, Driver, Note, OrbitStyle, Seed, SelectedPoint, Selection
from explorer.scene.usual_view import (
    SPLIT,
    are_compartments,
    first_chart,
    is_polar,
    is_slope_field,
    usual_times,
)
from explorer.scene.windows import CRUSHED, LANDSCAPE, holding, in_landscape, taking_in

MAX_SEEDS = 200
MAX_GHOSTS = 16
MAX_OBSERVATIONS = 20_000
_NOT_IN_THE_PORTRAIT = ("selected", "unfinished", "notes", "labels_equilibria")


def _put(items: tuple, index: int, item: object) -> tuple:
    return (*items[:index], item, *items[index + 1 :])


@dataclass(frozen=True)
class Scene:
    """A model, and how it is looked at.

    `ranges` has the ends of each slider, and `windows` a window for each of the model's charts. A window
    follows the parameters unless its chart is `pinned`. `axes` names the two or three variables on show,
    and `turn` the azimuth and the elevation from which three are seen. Orbits are drawn from the time
    `since`, and end at `until` or, without one, once their fate is clear. Time 0 is the year `epoch`.
    A slope field has a `time_window` in place of `since`, since it may lie on either side of time 0.
    With `equal_scales` a unit is equally long on both axes, and with `one_graph` the series share theirs.
    `analyses` has, by the id of each that is open, the settings that differ from its defaults.
    The plane has the share `split` of the room. The rest shows the analysis `tab`, or else the time series.
    With `drivers`, `model` is derived from the undriven model `base_model`. A presentation has only the
    `featured` sliders. `ghosts` are scenes whose orbits are kept, in grey, for comparison.
    `selected` is an orbit's number or an equilibrium. `unfinished` is the editor's text while it is not the
    model's, as when it has an error. The home view takes in the `data`, and the box of the `fitted` orbit.
    A scene that `is_scaled` has values without dimension, so the model's units are not named. With `excerpt`,
    a series that is too long to read shows a stretch of itself. With None it does if no end is chosen.
    A `unit`, such as billions, is named on the axis of each of the model's own variables.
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
    split: float = SPLIT
    caption: Caption = field(default_factory=Caption)
    base_model: Model | None = None
    drivers: tuple[Driver, ...] = ()
    data: Observations | None = None
    blob: Blob | None = None
    featured: tuple[str, ...] = ()
    selected: int | SelectedPoint | None = None
    unfinished: str | None = None
    fitted: Window | None = None
    time_window: Range | None = None
    equal_scales: bool = False
    one_graph: bool = False
    notes: tuple[Note, ...] = ()
    labels_equilibria: bool = False
    is_scaled: bool = False
    excerpt: bool | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        """Drop the selection of something that has gone, lest it select the next orbit of that number."""
        chosen = self.selected
        exists = chosen.chart in self.model.charts if isinstance(chosen, SelectedPoint) else self.seed(chosen)
        if not exists:
            object.__setattr__(self, "selected", None)

    def looks_like(self, other: "Scene") -> bool:
        """Say whether two scenes have the same portrait."""
        return replace(self, **{name: getattr(other, name) for name in _NOT_IN_THE_PORTRAIT}) == other

    def is_same_work(self, other: "Scene") -> bool:
        """Say whether two scenes differ only in what one looks at, and so in nothing that is worth a save."""
        selected = self.selected if self.analyses else other.selected
        return replace(self, tab=other.tab, split=other.split, selected=selected) == other

    @property
    def selection(self) -> Selection:
        """The selected orbit or else the newest, and any selected equilibrium."""
        seed = self.seed(self.selected) or (self.seeds[-1] if self.seeds else None)
        if isinstance(self.selected, SelectedPoint) and self.selected.chart is self.shown[0]:
            return Selection(seed, self.selected.point)
        return Selection(seed)

    @property
    def usual_span(self) -> float:
        """The model's span of time, or the data's where the model's would cut the data off or crush it."""
        span, last = self.model.until(self.values), self.data.last_time if self.data else 0.0
        if last <= 0 or span / CRUSHED <= last <= span:
            return span
        return float(np.ceil(1.04 * last)) if self.model.kind == "map" else round_up(1.04 * last)

    @property
    def time_unit(self) -> str:
        return "" if self.is_scaled else self.model.time_unit

    @property
    def is_slope_field(self) -> bool:
        return is_slope_field(self.model)

    @property
    def is_about_dates(self) -> bool:
        """Whether data, a drive or a calendar make this a history, which begins at time 0."""
        return bool(self.data or self.drivers or self.epoch is not None)

    @property
    def slope_times(self) -> Range:
        """The first and the last time that a slope field shows."""
        if self.time_window:
            return self.time_window
        span = self.usual_span
        if self.is_about_dates:
            return 0.0, span
        if self.equal_scales:
            (first, last), ((low, high),) = usual_times(self.model, span), self.model.own.home(self.values)
            span *= LANDSCAPE * (high - low) / (last - first)
        return usual_times(self.model, span)

    @property
    def first_time(self) -> float:
        return self.slope_times[0] if self.is_slope_field else self.since

    @property
    def time_on_show(self) -> float:
        """The time of a start that names none: 0, unless a slope field has been moved away from it."""
        first, last = self.slope_times if self.is_slope_field else (0.0, 0.0)
        return 0.0 if first <= 0 <= last else first

    def may_have_equal_scales(self, chart: Chart) -> bool:
        return len(self.axes) == 2 and not is_polar(self.model, chart)

    def has_equal_scales(self, chart: Chart) -> bool:
        return self.equal_scales and self.may_have_equal_scales(chart)

    @property
    def undriven(self) -> Model:
        return self.base_model or self.model

    @staticmethod
    def of(model: Model) -> "Scene":
        """Return a model as its file suggests, with the orbit from its own start."""
        values = model.values()
        scene = Scene(
            model,
            values,
            ranges=tuple(parameter.range for parameter in model.parameters),
            shown=(first_chart(model),),
            windows=tuple(chart.home(values) for chart in model.charts),
            layers=frozenset(layer.id for layer in layers_of(model) if layer.on_by_default),
            axes=model.axes or (0, len(model.own.names) - 1),
            epoch=model.epoch,
            seeds=(Seed(1, model.own, None),) if np.isfinite(model.start(values)).all() else (),
            equal_scales=model.equal_scales,
            one_graph=are_compartments(model),
        )
        return scene.with_updated_windows() if scene.equal_scales else scene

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
        return next((seed for seed in self.seeds if seed.number == number), None) if number else None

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

    def with_selected_seed(self, chart: Chart, point: Iterable[object], time: float = 0) -> "Scene":
        """Add an orbit, and select it."""
        return replace(self.with_seeds(chart, [point], time), selected=self.next_number)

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
        """Move an orbit's start, and select it."""
        moved = self._with_seed_changed(number, chart=chart, point=chart.checked_point(point), time=time)
        return replace(moved, selected=number)

    def with_style(self, number: int, style: OrbitStyle) -> "Scene":
        return self._with_seed_changed(number, style=style)

    def _with_seed_changed(self, number: int, **changes: Any) -> "Scene":
        seeds = (replace(seed, **changes) if seed.number == number else seed for seed in self.seeds)
        return replace(self, seeds=tuple(seeds))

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
        windows = tuple(self.window(c) if c in self.pinned else self._home(c) for c in charts)
        return replace(self, windows=windows)

    def _home(self, chart: Chart) -> Window:
        home = chart.home(self.values)
        if chart is self.model.own and (self.data or self.fitted):
            measured = self.data.ranges if self.data else {}
            home = tuple(
                taking_in(ends, [*measured.get(name, ()), *(self.fitted[i] if self.fitted else ())])
                for i, (name, ends) in enumerate(zip(chart.names, home, strict=True))
            )
        if self.has_equal_scales(chart) and len(home) > 1 and not isinstance(chart, Disc):
            return in_landscape(home, self.axes)
        return home

    def at_home(self) -> "Scene":
        scene = self.with_times(0, None) if self.is_slope_field else self
        return replace(scene, pinned=frozenset(), turn=Scene.turn).with_updated_windows()

    def with_equal_scales(self, on: bool) -> "Scene":
        return replace(self, equal_scales=on).with_updated_windows()

    def with_layer(self, id: str, on: bool) -> "Scene":
        return replace(self, layers=self.layers | {id} if on else self.layers - {id})

    def with_data(self, data: Observations) -> "Scene":
        if len(data.rows) > MAX_OBSERVATIONS:
            raise InputError(f"The table has too many values. The limit is {MAX_OBSERVATIONS:,}.")
        for name in data.variables:
            self.model.own.index(name)
        return replace(self, data=data if data.rows else None)

    def with_data_in_view(self) -> "Scene":
        """Let go of a chosen window or span of time that hides some of the data."""
        if not self.data:
            return self
        own, scene = self.model.own, self
        window = dict(zip(own.names, self.window(own), strict=True))
        if any(taking_in(window[name], ends) != window[name] for name, ends in self.data.ranges.items()):
            scene = replace(scene, pinned=scene.pinned - {own})
        last = self.time_window[1] if self.time_window else self.until
        if last is not None and last < self.data.last_time:
            scene = scene.with_times(0, None)
        return scene.with_updated_windows()

    def with_start_in_view(self, chart: Chart, point: Sequence[float], time: float) -> "Scene":
        """Widen the view, if need be, until it holds a start that has been typed."""
        scene, window = self, tuple(map(holding, self.window(chart), point))
        if window != self.window(chart):
            scene = scene.with_window(chart, window)
        if self.is_slope_field and (times := holding(self.slope_times, time)) != self.slope_times:
            scene = scene.with_times(*times)
        return scene

    def without_analysis(self, id: str) -> "Scene":
        analyses = {other: settings for other, settings in self.analyses.items() if other != id}
        tab = "" if self.tab == id else self.tab
        return replace(self, analyses=analyses, tab=tab, split=self.split if tab else SPLIT)

    def with_times(self, since: float, until: float | None) -> "Scene":
        """Choose the times on show, counted from the model's start. With no end, the span is chosen too."""
        origin = self.model.start_time
        if checked_number(since, "The first time shown") < 0 and not self.is_slope_field:
            least, given = exact(origin), exact(since + origin)
            raise InputError(f"The first time shown must be {least} or more, not {given}.")
        if until is None:
            if since:
                raise InputError("To choose the first time shown, give an end time too.")
            return replace(self, since=0.0, until=None, time_window=None, excerpt=None)
        checked_range((since + origin, until + origin), "time")
        if self.is_slope_field:
            return replace(self, time_window=(since, until), until=until if until > 0 else None, excerpt=None)
        return replace(self, since=since, until=until, excerpt=None)


def start_in(model: Model, chart: Chart, values: Point, seed: Seed | None) -> Point | None:
    """Return a seed's point in a chart, or None for the model's own start."""
    if seed is None or seed.point is None:
        return None
    return chart.checked_point(transition(seed.chart, chart)(seed.point, values).tolist())
