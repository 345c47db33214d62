"""Parameters that change: by a step, a ramp, a season, seeded noise, or any formula of time and state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sympy import Expr, Symbol

from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError, located, unknown
from explorer.models.language.algebra import tidy
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import TIME, Definition, Scope, counted_from
from explorer.models.language.syntax import Call, Name, Statement
from explorer.models.model import Extinction, Model, Output, Parameter
from explorer.models.names import parts, shown
from explorer.models.numbers import Array, Point, checked_number, exact
from explorer.models.systems.angles import has_period_of_a_turn

Shape: TypeAlias = Literal["step", "ramp", "season", "noise", "formula"]

# For each shape: its formula of the parameter p, and the suffix and the label of each of its numbers.
_SHAPES: dict[Shape, tuple[str, dict[str, str]]] = {
    "step": ("if({t} < {0}, {p}, {1})", {"at": "Moment", "to": "New value"}),
    "ramp": (
        "{p} + ({2} - {p}) * min(1, max(0, ({t} - {0})/{1}))",
        {"at": "Moment", "over": "Duration", "to": "New value"},
    ),
    "season": ("{p} + {0} * sin(2 pi {t}/{1})", {"by": "Amplitude", "period": "Period"}),
    "noise": ("{p} + {0} * noise({t}/{1}, {2})", {"by": "Amplitude", "hold": "Interval", "seed": "Seed"}),
    "formula": ("", {}),
}
FIELDS: dict[Shape, tuple[str, ...]] = {shape: tuple(n.values()) for shape, (_, n) in _SHAPES.items()}
# What each number is called on screen, where {} is the parameter.
_ALIASES = {"at": "t_{}", "over": "Δt_{}", "by": "A_{}", "period": "T_{}", "hold": "Δt_{}", "seed": "n_{}"}
_DURATIONS = ("over", "period", "hold")

# Three squarings modulo a prime. Every intermediate value is an integer below 2⁵³, so none is rounded.
# The outer floor keeps SymPy from dividing term by term.
_NOISE = Definition(
    ("u", "seed"),
    "2 floor(mod(mod(mod(mod(6700417 floor(u) + 2750159 floor(seed) + 1299709, 16777213)^2"
    " + 104729 floor(seed) + 611953, 16777213)^2 + 7368787, 16777213)^2 + 4256233, 16777213))/16777213 - 1",
)

_DriveKey: TypeAlias = tuple[tuple[str, Shape, str], ...]


@dataclass(frozen=True)
class Drive:
    """How one parameter changes. `FIELDS[shape]` labels the `numbers`; only a formula has a `text`.

    A moment is counted from the start of the orbit, as computed times are. A formula's t is the model's own.
    """

    parameter: str
    shape: Shape
    numbers: tuple[float, ...] = ()
    text: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.shape, str) or self.shape not in _SHAPES:
            raise unknown("shape of drive", str(self.shape), _SHAPES)
        fields = _SHAPES[self.shape][1]
        if len(self.numbers) != len(fields):
            raise InputError(f"A {self.shape} drive takes {len(fields)} numbers, not {len(self.numbers)}.")
        numbers = []
        for (suffix, label), given in zip(fields.items(), self.numbers, strict=True):
            what = f"The {label.lower()} of the drive of {shown(self.parameter)}"
            numbers.append(checked_number(given, what))
            if suffix in _DURATIONS and numbers[-1] <= 0:
                raise InputError(f"{what} must be greater than 0.")
        object.__setattr__(self, "numbers", tuple(numbers))


def default_numbers(shape: Shape, value: float, span: float) -> tuple[float, ...]:
    """Return default numbers for a shape, scaled to a parameter's value and an orbit's time span."""
    span = abs(span) or 1.0
    other, amplitude = value / 2 or 1.0, abs(value) / 4 or 0.25
    numbers = {
        "step": (span / 2, other),
        "ramp": (span / 4, span / 2, other),
        "season": (amplitude, span / 10),
        "noise": (amplitude, span / 100, 1),
        "formula": (),
    }
    return tuple(float(f"{number:.2g}") for number in numbers[shape])


def driven(model: Model, formulas: Mapping[str, str]) -> Model:
    """Return a model with some parameters replaced by formulas of t, the variables and the parameters.

    In a formula, every parameter's name stands for its undriven value, as in `h (1 + 0.1 sin(t))`.
    `noise(u, seed)` is uniform between −1 and 1, and takes a new value at each whole number u.
    A map's t is its step. The parameters, variables and charts keep their names and their order, and starts
    and home windows use the undriven values. Regimes, boundaries and features, which hold for constant
    parameters only, are dropped. Formulas without t leave an autonomous model autonomous. With no formulas,
    the model itself is returned.
    """
    return with_drives(model, (), [Drive(name, "formula", (), text) for name, text in formulas.items()])[0]


def with_drives(model: Model, values: Point, drives: Sequence[Drive]) -> tuple[Model, Point]:
    """Return the driven model, and its values: those given, followed by the drives' numbers.

    Drives that differ in their numbers alone give the very same model, so nothing is compiled again.
    """
    numbers = (number for drive in drives for number in drive.numbers)
    return _driven(model, _drive_key(model, drives))[0] if drives else model, (*values, *numbers)


def driven_values(model: Model, values: Point, drive: Drive, times: ArrayLike) -> Array:
    """Return the value at some times of a drive that uses no variable, given the undriven model."""
    changed, (formula,) = _driven(model, _drive_key(model, [drive]))
    t = np.asarray(times, dtype=float)
    named = changed.own.named((*values, *drive.numbers))
    return np.full(t.shape, evaluate(formula, {**named, "t": np.floor(t) if model.kind == "map" else t}))


def feedback(model: Model, drive: Drive) -> Output | None:
    """Return a drive that uses the variables as an output, since its value differs from orbit to orbit."""
    (formula,) = _driven(model, _drive_key(model, [drive]))[1]
    return Output(drive.parameter, formula) if formula.has(*model.own.symbols) else None


def formula_of(model: Model, drive: Drive) -> str:
    """Return a drive as the formula that `driven` takes, with its numbers written in."""
    numbers = (f"({exact(number)})" for number in drive.numbers)
    return drive.text or _SHAPES[drive.shape][0].format(*numbers, p=drive.parameter, t=_elapsed(model))


def _elapsed(model: Model) -> str:
    return f"({model.time_name} - {exact(model.start_time)})" if model.start_time else model.time_name


def _drive_key(model: Model, drives: Sequence[Drive]) -> _DriveKey:
    """Return the drives without their numbers, as the key under which the driven model is cached."""
    plan: dict[str, tuple[str, Shape, str]] = {}
    for drive in drives:
        name = model.parameters[model.parameter_index(drive.parameter)].name
        if name in plan:
            raise InputError(f"{shown(name)} is driven twice.")
        plan[name] = name, drive.shape, drive.text if drive.shape == "formula" else ""
    return tuple(plan.values())


@lru_cache(maxsize=32)
def _driven(model: Model, plan: _DriveKey) -> tuple[Model, tuple[Expr, ...]]:
    time = model.time_name
    parameters, statements, formulas = list(model.parameters), list(model.statements), {}
    for name, shape, text in plan:
        added = _drive_parameters(model, parameters, name, shape)
        names = [parameter.name for parameter in (*model.parameters, *added)]
        own_noise = shape != "noise" and "noise" in names
        scope = Scope([*names, *model.own.names], {} if own_noise else {"noise": _NOISE}, time=time)
        text = text or _SHAPES[shape][0].format(*(number.name for number in added), p=name, t=_elapsed(model))
        with located(f"The drive of {shown(name)}"):
            formula = formulas[Symbol(name)] = counted_from(model.start_time, scope.read(text))
            _check_angles(model.own, formula)
        used = [symbol.name for symbol in model.own.symbols if formula.has(symbol)]
        arguments = [time] * (formula.has(TIME) or not used) + used
        statements.append(Statement(Call(name, tuple(map(Name, arguments))), scope.parse(text)))
        index = model.parameter_index(name)
        parameters[index] = _as_base_value(model, model.parameters[index])
        parameters += added
    charts = _driven_charts(model, tuple(Symbol(parameter.name) for parameter in parameters), formulas)
    changed = replace(
        model,
        statements=tuple(statements),
        parameters=tuple(parameters),
        charts=tuple(charts.values()),
        integration_chart=charts[model.integration_chart],
        extinction=model.extinction and _driven_ending(model, model.extinction, formulas),
        outputs=tuple(replace(output, formula=output.formula.xreplace(formulas)) for output in model.outputs),
        regimes=(),
        regime_map=None,
        features=(),
        boundaries=(),
        flow=None,
    )
    return changed, tuple(formulas.values())


def _as_base_value(model: Model, parameter: Parameter) -> Parameter:
    """Show the slider of a driven h as h₀, if that is free, since h(t) = h sin t would read as circular."""
    stem, subscript = parts(parameter.name)
    taken = {parts(name) for name in (*model.own.names, *(p.name for p in model.parameters))}
    if parameter.alias or (stem, subscript + "0") in taken:
        return parameter
    return replace(parameter, alias=f"{stem}_{subscript}0")


def _check_angles(own: Chart, formula: Expr) -> None:
    """An angle is known only up to whole turns, so they must not change a drive."""
    for variable in own.variables:
        if variable.is_angle and not has_period_of_a_turn(formula, variable.symbol):
            x = variable.shown
            raise InputError(f"{x} is an angle. Use it only in terms such as sin({x}) and cos(2{x}).")


def _driven_ending(model: Model, ending: Extinction, formulas: dict[Symbol, Expr]) -> Extinction:
    """Keep the final values, unless a drive vanishes or has no value in the final state.

    Then the last moments are unlike the model's own, and only what follows from the condition is known.
    """
    own, state = model.own, ending.state
    final = dict.fromkeys(own.names, np.nan) | {own.names[i]: value for i, value in state}
    named = own.named(model.values()) | final | {TIME.name: 1.0}
    if not all(0 < abs(evaluate(f, named)) < np.inf for f in formulas.values() if f.has(*own.symbols)):
        state = tuple((i, value) for i, value in state if value == 0 and own.symbols[i] == ending.gap)
    return Extinction(ending.gap.xreplace(formulas), state, ending.condition.xreplace(formulas))


def _drive_parameters(model: Model, parameters: list[Parameter], name: str, shape: Shape) -> list[Parameter]:
    """Return a parameter for each of a drive's numbers, under a name that is still free."""
    taken = {*(p.name for p in parameters), *(n for chart in model.charts for n in chart.names)}
    values, added = model.values(), []
    numbers = default_numbers(shape, values[model.parameter_index(name)], model.until(values))
    for (suffix, label), value in zip(_SHAPES[shape][1].items(), numbers, strict=True):
        free = f"{name}_{suffix}"
        while free in taken:
            free += "2"
        low, high = sorted((value / 10, 2 * value))
        sign: Literal["positive", "any"] = "positive" if suffix in _DURATIONS else "any"
        added.append(Parameter(free, label, "", value, (low, high), False, sign, _alias(name, suffix)))
    return added


def _alias(name: str, suffix: str) -> str:
    stem, subscript = parts(name)
    if suffix == "to":
        return f"{stem}_{subscript}{',' * bool(subscript)}new"
    return _ALIASES[suffix].format(stem + subscript)


def _driven_charts(
    model: Model, symbols: tuple[Symbol, ...], formulas: dict[Symbol, Expr]
) -> dict[Chart, Chart]:
    field = tuple(rate.xreplace(formulas) for rate in model.own.base_field)
    own = replace(model.own, parameters=symbols, base_field=field)
    charts = {model.own: own}
    has_variables = any(formula.has(*own.symbols) for formula in formulas.values())
    for chart in model.charts[1:]:
        charts[chart] = replace(chart, parameters=symbols, base_field=field, base=own)
        definition = (*chart.forward, *chart.inverse)
        # A chart such as x = r cos θ derives its field in a way of its own, which a variable must go through.
        is_plain = not has_variables or all(formula.is_rational_function() for formula in definition)
        if is_plain and not any(formula.has(*formulas) for formula in definition):
            # Common factors cancel only in a rational field, so the drive is substituted afterwards.
            local = {name: _in_chart(formula, chart, model.own) for name, formula in formulas.items()}
            for cached in ("rates", "field"):
                rates = (_substituted(rate, local, chart) for rate in getattr(chart, cached))
                vars(charts[chart])[cached] = tuple(rates)
    return charts


def _in_chart(formula: Expr, chart: Chart, own: Chart) -> Expr:
    return chart.express(formula, own) if formula.has(*own.symbols) else formula


def _substituted(rate: Expr, formulas: dict[Symbol, Expr], chart: Chart) -> Expr:
    """A formula of the variables may bring a pole that the rate cancels, as R = z/ξ does in h ξ²."""
    changed = rate.xreplace(formulas)
    has_variables = any(rate.has(name) and formula.has(*chart.symbols) for name, formula in formulas.items())
    return tidy(changed, chart.symbols) if has_variables else changed
