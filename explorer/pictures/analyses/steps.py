"""Euler's, Heun's and Runge–Kutta's steps over the true orbit, with their errors and their table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.fixed_steps import METHODS, step_times
from explorer.analysis.step_errors import Comparison, compared, convergence, true_orbit
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import Array, Point, Range, brief
from explorer.pictures.analyses.picture import Call, Panel, Picture, Table
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dots, Graph, Mark, Shape
from explorer.scene.analyses.analysis import Settings
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in

_MOST_STEPS = 10_000  # which take about a second
_FEW_DOTS, _MOST_DOTS = 25, 120  # more are drawn smaller, and then not at all, lest they hide the lines
_TRUE_POINTS = 1500
_ASTRAY = 1.5  # steps are framed up to this many times the true orbit's height away from it
_EXPLODED = 100  # times the true orbit's size
_TRUE = Curves((), "text", 1.6)
_STYLES: dict[str, tuple[str, Shape]] = {
    "euler": ("series-1", "disc"),
    "heun": ("series-2", "triangle"),
    "rk4": ("series-6", "diamond"),
}


def _marks(method: str, points: Array, first_dot: int = 0) -> list[Mark]:
    ink, shape = _STYLES[method]
    dots = Dots(
        points[first_dot:],
        ink,
        shape,
        (6 if shape == "diamond" else 8) * (1 if len(points) <= _FEW_DOTS else 0.7),
    )
    return [Curves([points], ink, 1.8), *[dots] * (len(points) <= _MOST_DOTS)]


@dataclass(frozen=True)
class _Run:
    model: Model
    chart: Chart
    values: Point
    seed: Seed | None
    methods: tuple[str, ...]
    step: float
    until: float
    variable: int
    against: str

    def pictures(self) -> Iterator[Picture]:
        model, own = self.model, self.model.own
        if self.seed is None:
            raise InputError("Click the plane first. The steps begin at the selected orbit's start.")
        start = start_in(model, own, self.values, self.seed) or model.start(self.values)
        ends = self.seed.time, self.until - model.start_time
        if ends[0] == ends[1]:
            raise InputError(f"The steps begin at {self._time} = {brief(self.until)}. Choose another end.")
        found = compared(model, self.values, start, self.methods, step_times(*ends, self.step, _MOST_STEPS))
        t = np.linspace(*ends, _TRUE_POINTS)
        true, t = true_orbit(model, self.values, start, ends).at(t)[0], t + model.start_time
        over: list[Mark] = [replace(_TRUE, lines=[self._in_plane(t, true)])]
        for method in self.methods:
            over += _marks(method, self._in_plane(found.t, found.points(method)), 1)  # the start has its own
        if self.against == "step":
            panels, notes = self._against_step(found, start, ends)
        else:
            series = self._series(found, np.column_stack([t, true[:, self.variable]]))
            panels, notes = [Panel(series, ("times", "heights")), self._against_time(found)], {}
        keys: list[tuple[Mark, str]] = [(_TRUE, "True solution")]
        keys += [(_marks(m, true[:0])[1], METHODS[m].name + notes.get(m, "")) for m in self.methods]
        yield Picture(
            self._words(found),
            panels,
            stacked=True,
            keys=keys,
            chart=self.chart,
            result=found,
            over=over,
            table=self._table(found),
        )

    @property
    def _time(self) -> str:
        return shown(self.model.time_name)

    @property
    def _name(self) -> str:
        return self.model.own.variables[self.variable].shown

    def _in_plane(self, t: Array, points: Array) -> Array:
        if self.chart is not self.model.own:
            change = transition(self.model.own, self.chart)
            points = change(points.T, self.values, t - self.model.start_time).T
        return np.column_stack([t, points]) if points.shape[1] == 1 else points

    def _series(self, found: Comparison, true: Array) -> Graph:
        marks: list[Mark] = [replace(_TRUE, lines=[true])]
        low, high = span(true[:, 1])
        room, held = _ASTRAY * (high - low), [true[:, 1]]
        for method in self.methods:
            heights = found.points(method)[:, self.variable]
            marks += _marks(method, np.column_stack([found.t, heights]))
            held.append(np.clip(heights, low - room, high + room))
        return Graph(marks, (span(found.t), span(np.concatenate(held))), ("", self._name))

    def _against_time(self, found: Comparison) -> Panel:
        """Graph the errors. Those of different methods, and those that explode, need logarithms."""
        errors = np.array([found.errors(method)[:, self.variable] for method in self.methods])
        explodes = (errors > _EXPLODED * np.nanmax(np.abs(found.true[:, self.variable]))).any()
        if is_logarithmic := len(self.methods) > 1 or explodes:
            errors = np.log10(np.where(errors > 0, errors, np.nan))
        pairs = zip(self.methods, errors, strict=True)
        marks = [
            mark for method, error in pairs for mark in _marks(method, np.column_stack([found.t, error]))
        ]
        titles = self._time, "log₁₀ error" if is_logarithmic else "Error"
        return Panel(Graph(marks, (span(found.t), span(errors.ravel())), titles), ("times", "errors"))

    def _against_step(
        self, found: Comparison, start: Point, ends: Range
    ) -> tuple[list[Panel], dict[str, str]]:
        """Graph the greatest error against the step, and return each method's slope for the legend."""
        marks: list[Mark] = []
        held, notes, size = [np.empty((0, 2))], {}, np.log10(abs(found.t[1] - found.t[0]))
        for method in self.methods:
            measured = convergence(self.model, self.values, start, ends, method, self.variable)
            held.append(np.log10([measured.sizes, measured.errors]).T)
            marks += _marks(method, held[-1])
            notes[method] = f", slope {measured.order:.2f}" if measured.order else ", slope undecided"
        sizes, errors = np.vstack(held).T
        window = span(np.append(sizes, size)), span(errors)
        marks.insert(0, Curves([np.array([[size, end] for end in window[1]])], "faint", 1, "dashed"))
        graph = Graph(marks, window, ("log₁₀ step", "log₁₀ greatest error"))
        return [Panel(graph, ("sizes", "errors"))], notes

    def _table(self, found: Comparison) -> Table:
        is_wide = len(self.methods) == len(METHODS)  # and must still fit beside the graphs
        names = ["RK4" if is_wide and m == "rk4" else METHODS[m].name for m in self.methods]
        errors = ["Error"] if len(names) == 1 else [f"{name} error" for name in names]
        head = "n", self._time, *(f"{name} {self._name}" for name in names), f"True {self._name}", *errors
        states = *map(found.points, self.methods), found.true, *map(found.errors, self.methods)
        columns = np.arange(len(found.t)), found.t, *(rows[:, self.variable] for rows in states)
        return Table(
            head,
            np.column_stack(columns),
            (7, 7) + (6 if is_wide else 7,) * (1 + len(names)) + (3,) * len(names),
        )

    def _words(self, found: Comparison) -> str:
        count, last = len(found.t) - 1, abs(found.t[-1] - found.t[-2])
        rest = f", the last only {brief(last)}," if last < (1 - 1e-6) * self.step else ""
        end = f"{self._time} = {brief(found.t[-1], 7)}"
        words = [f"{count} step{'s' * (count > 1)} of {brief(self.step, 7)}{rest} to {end}."]
        words += [f"{METHODS[m].name}: {steps.remark}." for m, steps in found.steps.items() if steps.remark]
        if (unknown := np.isnan(found.true[:, 0])).any():
            first = brief(found.t[unknown.argmax()])
            words.append(
                f"From {self._time} = {first}, the true solution has ended or is not known accurately."
            )
        return " ".join(words + ["Tick a method in the settings."] * (not self.methods))


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    methods = tuple(method for method in METHODS if settings[method])
    variable = scene.model.own.index(settings["variable"])
    run = scene.model, scene.shown[0], scene.values, selection.seed, methods
    return Call(
        _Run.pictures, (_Run(*run, settings["step"], settings["end"], variable, settings["against"]),)
    )
