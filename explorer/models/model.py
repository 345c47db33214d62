"""A model: equations, with everything that a file can say about them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
from sympy import Expr

from explorer.models.charts.chart import Chart, Sign, has_sign
from explorer.models.charts.standard import STANDARD, standard_chart
from explorer.models.errors import InputError, unknown
from explorer.models.language.equations import Kind, Statement
from explorer.models.language.evaluate import evaluate
from explorer.models.names import canonical, shown
from explorer.models.numbers import LARGEST, SMALLEST, Point, Range, checked_parameter, checked_range, exact


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    unit: str
    value: float
    range: Range
    logarithmic: bool
    sign: Sign

    def checked(self, given: object) -> float:
        """Return a value, if the parameter may take it."""
        name = shown(self.name)
        value = checked_parameter(given, name)
        if not has_sign(value, self.sign):
            bound = "greater than 0" if self.sign == "positive" else "0 or more"
            raise InputError(f"{name} must be {bound} in this model, not {exact(value)}.")
        return value

    def checked_range(self, ends: object) -> Range:
        """Return the ends of a slider, if the parameter may take both."""
        low, high = checked_range(ends, shown(self.name))
        return self.checked(low), self.checked(high)


@dataclass(frozen=True)
class Extinction:
    """The model ends when `gap`, a function of its own variables, falls to zero.

    `state` holds the exact final values of the variables for which the model knows them. `condition` is
    the ending as it was written: a map can land on the edge itself, where < and ≤ differ.
    """

    gap: Expr
    state: tuple[tuple[int, float], ...]
    condition: Expr


@dataclass(frozen=True)
class Regime:
    """A set of parameter values that share a fate."""

    id: str
    name: str
    mark: str
    condition: Expr
    fate: str
    snaps: bool


@dataclass(frozen=True)
class Boundary:
    """Where the behaviour changes: the parameter values at which `formula` is zero and `condition` holds."""

    id: str
    label: str
    description: str
    formula: Expr
    condition: Expr


@dataclass(frozen=True)
class RegimeMap:
    """The plane of two parameters in which the regimes are drawn. Its window depends on the others."""

    axes: tuple[int, ...]
    home: tuple[tuple[Expr, Expr], ...]


@dataclass(frozen=True)
class Feature:
    """A named part of the picture, which exists while the parameters meet `condition`.

    The formula, in the variables of `chart`, is a condition for a region, an expression that is zero on a
    curve, or a function whose level sets are drawn.
    """

    id: str
    kind: Literal["region", "curve", "levels"]
    label: str
    description: str
    chart: Chart
    formula: Expr
    condition: Expr
    shown: bool


@dataclass(frozen=True)
class Output:
    """A quantity that is shown but drives nothing. Its name may be any text."""

    name: str
    formula: Expr


@dataclass(frozen=True)
class Preset:
    """A named choice of some parameters' values and some coordinates of the start."""

    name: str
    parameters: Mapping[str, float]
    start: Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A flow or a map. `charts[0]` is its own coordinates.

    A map that is Euler's step of a built-in flow has that flow's id in `flow`. `source` is the text of
    the model's file, and `equations` the part of it that holds the equations.

    Orbits begin at `start_time`, yet every computation counts time from 0: in the field and the outputs,
    t has been replaced by t + `start_time`. Add `start_time` to a computed time before showing it.

    `unset` names the parameters that were typed without a value, and hold 1 for the time being.
    """

    id: str
    name: str
    description: str
    citation: str
    statements: tuple[Statement, ...]
    parameters: tuple[Parameter, ...]
    charts: tuple[Chart, ...]
    integration_chart: Chart
    start_formulas: tuple[Expr | None, ...]
    until_formula: Expr
    time_unit: str
    epoch: float | None
    extinction: Extinction | None
    regimes: tuple[Regime, ...]
    regime_map: RegimeMap | None
    features: tuple[Feature, ...]
    boundaries: tuple[Boundary, ...]
    flow: str | None
    step_formula: Expr
    source: str
    equations: str
    group: str
    start_time: float
    outputs: tuple[Output, ...]
    presets: tuple[Preset, ...]
    axes: tuple[int, ...] | None
    warnings: tuple[str, ...] = ()
    unset: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Model {self.id}>"

    @property
    def own(self) -> Chart:
        return self.charts[0]

    @property
    def kind(self) -> Kind:
        return self.own.kind

    def parameter_index(self, name: str) -> int:
        known = [parameter.name for parameter in self.parameters]
        if canonical(str(name)) not in known:
            raise unknown("parameter", str(name), known)
        return known.index(canonical(str(name)))

    def chart(self, name: str | None) -> Chart:
        """Return one of the model's charts, or a standard one."""
        for chart in self.charts:
            if chart.name == (name or ""):
                return chart
        if name in STANDARD:
            return standard_chart(self.own, name, self.values())
        known = [chart.name for chart in self.charts[1:]] + list(STANDARD) * (len(self.own.names) == 2)
        raise unknown("chart", str(name), dict.fromkeys(known))

    @lru_cache(maxsize=16)  # noqa: B019  (a few models kept alive cost little)
    def integrated_in(self, chart: Chart) -> "Model":
        """Return the model whose orbits follow a chart's field, in that field's time if it is divided."""
        return replace(
            self, integration_chart=chart, extinction=None if chart.is_divided else self.extinction
        )

    def values(self, changes: Mapping[str, object] | None = None) -> Point:
        """Return the parameters' values, in order, with some changed."""
        values = [parameter.value for parameter in self.parameters]
        for name, value in (changes or {}).items():
            index = self.parameter_index(name)
            values[index] = self.parameters[index].checked(value)
        return tuple(values)

    def start(self, values: Point) -> Point:
        """Return the model's start, with NaN for a variable that has none."""
        named = self.own.named(values)
        return tuple(np.nan if f is None else float(evaluate(f, named)) for f in self.start_formulas)

    def until(self, values: Point) -> float:
        """Return a span of time, or a whole number of steps, long enough to show what happens."""
        span = float(evaluate(self.until_formula, self.own.named(values)))
        span = float(np.clip(span, SMALLEST, LARGEST)) if span > 0 else 1.0
        return float(np.ceil(span)) if self.kind == "map" else span

    def step(self, values: Point) -> float:
        """Return how much of its flow's time one step of a map stands for."""
        return float(evaluate(self.step_formula, self.own.named(values)))

    def flow_values(self, flow: "Model", values: Point) -> Point:
        """Return the values of the flow's parameters: the map's, wherever the names agree."""
        named = self.own.named(values)
        return flow.values({p.name: named[p.name] for p in flow.parameters if p.name in named})

    def holds(self, condition: Expr, values: Point) -> bool:
        return bool(evaluate(condition, self.own.named(values)) > 0)

    def regime(self, values: Point) -> Regime | None:
        """Return the first regime whose condition holds."""
        return next((regime for regime in self.regimes if self.holds(regime.condition, values)), None)
