"""`Model` and its parts: the equations, and everything else that a model file can declare."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from sympy import Expr, S, expand

from explorer.models.charts.cartesian import Cartesian
from explorer.models.charts.chart import Chart, Sign, has_sign
from explorer.models.charts.standard import STANDARD, standard_chart
from explorer.models.errors import InputError, unknown
from explorer.models.language.algebra import is_small
from explorer.models.language.evaluate import evaluate
from explorer.models.language.syntax import Statement
from explorer.models.names import among, shown
from explorer.models.numbers import LARGEST, SMALLEST, Point, Range, checked_parameter, checked_range, exact
from explorer.models.systems.equations import Kind

CRITICAL = "critical"  # the id of a planar map's critical curves


@dataclass(frozen=True)
class Parameter:
    """A parameter, with its default `value`, its slider's `range` and the `sign` that it must have."""

    name: str
    label: str
    unit: str
    value: float
    range: Range
    logarithmic: bool
    sign: Sign
    alias: str = ""  # what a drive's number is called on screen: T_b for b_period

    @property
    def shown(self) -> str:
        return self.alias or shown(self.name)

    def checked(self, given: object) -> float:
        """Return a value as a float. Raises `InputError` if the parameter may not take it."""
        name = self.shown
        value = checked_parameter(given, name)
        if not has_sign(value, self.sign):
            bound = "greater than 0" if self.sign == "positive" else "0 or more"
            raise InputError(f"{name} must be {bound} in this model, not {exact(value)}.")
        return value

    def checked_range(self, ends: object) -> Range:
        """Return the ends of a slider, if the parameter may take both."""
        low, high = checked_range(ends, self.shown)
        return self.checked(low), self.checked(high)


@dataclass(frozen=True)
class Combination:
    """A `formula` of the parameters that can be an axis, along which only the parameter `sets` changes.

    `inverse` gives that parameter from the others, and from the combination under its `name`.
    """

    name: str
    label: str
    shown: str
    formula: Expr
    sets: int
    inverse: Expr


@dataclass(frozen=True)
class Extinction:
    """A stopping condition: an orbit ends when `gap`, a function of the model's variables, falls to zero.

    `state` holds (index, exact final value) for the variables whose final value is known. `condition` is the
    inequality as it was written: a map can land exactly on the boundary, where < and ≤ differ.
    """

    gap: Expr
    state: tuple[tuple[int, float], ...]
    condition: Expr


@dataclass(frozen=True)
class Regime:
    """The parameter values that meet `condition`, all of which give the same long-run behaviour.

    `fate` describes that behaviour in a sentence, and `mark` is the label on the regime map. `snaps` is true
    for a line that the map's dot snaps to. `colour` is the name of its tint, if one was chosen.
    """

    id: str
    name: str
    mark: str
    condition: Expr
    fate: str
    snaps: bool
    colour: str = ""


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
    """The plane of two parameters in which the regimes are drawn.

    `axes` holds their indices, and `drawn` those of the `parameter_axes` that set them, which differ for a
    combination. `home` holds the ranges of the latter, as formulas of the other parameters.
    """

    axes: tuple[int, ...]
    drawn: tuple[int, ...]
    home: tuple[tuple[Expr, Expr], ...]


@dataclass(frozen=True)
class Feature:
    """A named part of the picture, which exists while the parameters meet `condition`.

    The formula, in the variables of `chart`, is a condition for a region, an expression that is zero on a
    curve, a function whose level sets are drawn, or the coordinates of the points with some `names`. Any t in
    it is the model's own, and is not counted from the start. `label` is for the legend, and `mark` for the
    picture. A region with `crossings` shows where the flow enters it and where it leaves. The `levels` to
    draw, if any are named, are formulas of the parameters.

    In a map, the formula may be about the state `after` some steps. The feature may come with its first few
    `preimages`, or with its image, which is then labelled `image_mark`.
    """

    id: str
    kind: Literal["region", "curve", "levels", "points"]
    label: str
    description: str
    chart: Chart
    formula: Expr
    condition: Expr
    shown: bool
    crossings: bool = False
    mark: str = ""
    names: tuple[str, ...] = ()
    levels: tuple[Expr, ...] = ()
    after: int = 0
    preimages: int = 0
    has_image: bool = False
    image_mark: str = ""


@dataclass(frozen=True)
class Output:
    """A derived quantity that is displayed but does not enter the equations. Its name may be any text."""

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

    `unset` names the parameters that were typed without a value, which default to 1. `typed_starts` names
    the variables whose start is in the equations. `time_name` is what the independent variable is called.
    `equal_scales` asks for a first view in which a unit is equally long on both axes.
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
    typed_starts: tuple[str, ...] = ()
    time_name: str = "t"
    equal_scales: bool = False
    combinations: tuple[Combination, ...] = ()

    def __repr__(self) -> str:
        return f"<Model {self.id}>"

    @property
    def own(self) -> Chart:
        """The chart of the coordinates in which the equations were written."""
        return self.charts[0]

    @property
    def kind(self) -> Kind:
        return self.own.kind

    @cached_property
    def cartesian(self) -> Cartesian | None:
        """The x, y plane of a system that is written in a radius and an angle."""
        return next((chart for chart in self.charts if isinstance(chart, Cartesian)), None)

    @cached_property
    def symbols(self) -> frozenset[str]:
        """All that the model names, as it is shown. In prose, only these words are set as mathematics."""
        variables = (variable.shown for chart in self.charts for variable in chart.variables)
        features = (name for f in self.features for name in (f.label, f.mark, *f.names) if name)
        regimes = (regime.mark for regime in self.regimes if regime.mark)
        return frozenset([*variables, *(p.shown for p in self.parameters), *features, *regimes])

    @cached_property
    def drawn_features(self) -> tuple[Feature, ...]:
        """The `features`, and for a planar map the curve det J = 0 with its image: its critical curves."""
        own, is_taken = self.own, any(feature.id == CRITICAL for feature in self.features)
        if self.kind != "map" or len(own.names) != 2 or not own.is_autonomous or is_taken:
            return self.features
        a, b, c, d = own.jacobian
        determinant = expand(a * d - b * c) if is_small(a * d - b * c) else a * d - b * c
        if not determinant.has(*own.symbols):
            return self.features
        critical = Feature(
            id=CRITICAL,
            kind="curve",
            label="det J = 0",
            description="Where the Jacobian is singular, as where the map folds the plane. And its image.",
            chart=own,
            formula=determinant,
            condition=S.One,
            shown=False,
            mark="det J = 0",
            has_image=True,
            image_mark="F(det J = 0)",
        )
        return *self.features, critical

    def shown(self, name: str) -> str:
        """Return what a parameter, a variable or an output is called on screen."""
        return next((p.shown for p in self.parameters if p.name == name), self.own.shown(name))

    def parameter_index(self, name: str) -> int:
        known = [parameter.name for parameter in self.parameters]
        if among(str(name), known) not in known:
            raise unknown("parameter", str(name), known)
        return known.index(among(str(name), known))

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
        """Return a copy that is integrated in `chart`, in rescaled time if the chart has a divisor."""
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
        """Return the default initial condition, with NaN for a variable that has none."""
        named = self.own.named(values)
        return tuple(np.nan if f is None else float(evaluate(f, named)) for f in self.start_formulas)

    def until(self, values: Point) -> float:
        """Return a span of time, or a whole number of steps, long enough to show what happens."""
        span = float(evaluate(self.until_formula, self.own.named(values)))
        span = min(max(span, SMALLEST), LARGEST) if span > 0 else 1.0
        return float(np.ceil(span)) if self.kind == "map" else span

    def step(self, values: Point) -> float:
        """Return the step size of a map that is the Euler step of a flow."""
        return float(evaluate(self.step_formula, self.own.named(values)))

    def flow_values(self, flow: "Model", values: Point) -> Point:
        """Return the values of the flow's parameters: the map's, wherever the names agree."""
        named = self.own.named(values)
        return flow.values({p.name: named[p.name] for p in flow.parameters if p.name in named})

    def holds(self, condition: Expr, values: Point) -> bool:
        return condition is S.One or _holds(condition, tuple(self.own.named(values).items()))

    def regime(self, values: Point) -> Regime | None:
        """Return the first regime whose condition holds."""
        return next((regime for regime in self.regimes if self.holds(regime.condition, values)), None)


@lru_cache(maxsize=128)  # since several panels ask at each frame of a gesture
def _holds(condition: Expr, named: tuple[tuple[str, float], ...]) -> bool:
    return bool(evaluate(condition, dict(named)) > 0)
