"""Reads a model from TOML. docs/model-files.md describes the format."""

import re
from dataclasses import replace
from typing import get_args

import numpy as np
import sympy
from sympy import Expr, Symbol

from explorer.models.charts.chart import Chart, Sign, Variable
from explorer.models.charts.standard import STANDARD, standard_chart
from explorer.models.errors import InputError, unknown
from explorer.models.files.toml_table import Table, checked_entries
from explorer.models.language.equations import System, checked_name, read_system
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import Definition, Scope, counted_from, decimal
from explorer.models.language.functions import FUNCTIONS, AtMost, Either, Equal, Less
from explorer.models.model import (
    Boundary,
    Extinction,
    Feature,
    Model,
    Output,
    Parameter,
    Preset,
    Regime,
    RegimeMap,
)
from explorer.models.names import canonical
from explorer.models.numbers import LARGEST, SMALLEST, checked_number

FORMAT = 1


def read_model(text: str, id: str) -> Model:
    """Return the model that a file's text describes."""
    return _Reader(Table(checked_entries(text, FORMAT, "model"))).model(id, text)


def _zero_on(curve: Expr) -> Expr:
    """A curve is given as an equation, or as what is zero on it."""
    return curve.args[0] - curve.args[1] if isinstance(curve, Equal) else curve


def _gap(condition: Expr) -> Expr:
    """Return a quantity that falls through zero where an ending begins."""
    if isinstance(condition, Either):
        return FUNCTIONS["min"][2](*map(_gap, condition.args))
    if not isinstance(condition, Less | AtMost):
        raise InputError("extinction.when must be an inequality, such as x <= 0, or several joined by 'or'.")
    return condition.args[0] - condition.args[1]


class _Reader:
    def __init__(self, file: Table) -> None:
        self._file = file = file.only(
            *("format", "name", "description", "citation", "equations", "time", "variables", "parameters"),
            *("charts", "integrate_in", "extinction", "regimes", "regime_map", "features"),
            *("definitions", "boundaries", "flow", "group", "outputs", "presets", "view"),
        )
        equations = file.get("equations", str)
        with file.at("equations"):
            self._system: System = read_system(equations)
        self._parameters = self._read_parameters()
        self._names = [parameter.name for parameter in self._parameters]
        self._values = tuple(parameter.value for parameter in self._parameters)
        self._definitions = self._read_definitions()
        self._constants = Scope(self._names, self._definitions)
        self._time = file.table("time").only("unit", "epoch", "start", "until")
        self._start_time = self._time.number("start", 0.0)
        if self._system.kind == "map" and self._start_time % 1:
            raise InputError("A map's time.start must be a whole number of steps.")

    def model(self, id: str, source: str) -> Model:
        file, time = self._file, self._time
        variables = {
            name: table.only("label", "sign", "home", "start")
            for name, table in self._described("variables", list(self._system.rates)).items()
        }
        own = self._own_chart(variables)
        charts = {"": own} | {name: self._chart(name, t, own) for name, t in file.tables("charts").items()}
        integration_chart = charts[file.choice("integrate_in", charts, "")]
        if integration_chart.is_divided:
            raise InputError(
                "integrate_in cannot name a chart with a divisor, whose time is not the model's."
            )
        flow = file.table("flow").only("model", "step")
        return Model(
            id=id,
            name=file.prose("name", id),
            description=file.prose("description"),
            citation=file.prose("citation"),
            statements=self._system.statements,
            parameters=self._parameters,
            charts=tuple(charts.values()),
            integration_chart=integration_chart,
            start_formulas=tuple(
                table.formula("start", self._constants) if "start" in table else self._system.starts.get(name)
                for name, table in variables.items()
            ),
            until_formula=time.formula("until", self._constants, 20 if own.kind == "flow" else 100),
            time_unit=time.prose("unit"),
            epoch=time.number("epoch") if "epoch" in time else None,
            extinction=self._extinction(own) if "extinction" in file else None,
            regimes=tuple(self._regime(name, table) for name, table in file.tables("regimes").items()),
            regime_map=self._regime_map() if "regime_map" in file else None,
            features=tuple(self._feature(name, t, charts) for name, t in file.tables("features").items()),
            boundaries=tuple(self._boundary(name, t) for name, t in file.tables("boundaries").items()),
            flow=self._flow(flow) if "flow" in file else None,
            step_formula=flow.formula("step", self._constants, 1),
            source=source,
            equations=file.get("equations", str),
            group=file.prose("group"),
            start_time=self._start_time,
            outputs=self._outputs(own),
            presets=tuple(self._preset(name, table, own) for name, table in file.tables("presets").items()),
            axes=self._axes(own),
        )

    def _outputs(self, own: Chart) -> tuple[Output, ...]:
        table, scope, outputs = self._file.table("outputs"), self._scope(own), []
        for name in table:
            text = table.get(name, str)
            with table.at(name):
                if not name.strip() or canonical(name) in own.names:
                    raise InputError("An output needs a name that no variable has.")
                outputs.append(Output(name, counted_from(self._start_time, scope.read(text))))
        return tuple(outputs)

    def _preset(self, name: str, table: Table, own: Chart) -> Preset:
        table = table.only("parameters", "start")
        given, start, values = table.table("parameters"), table.table("start"), {}
        known = dict(zip(self._names, self._parameters, strict=True))
        with self._file.at(f"presets.{name}"):
            for typed in given:
                if canonical(typed) not in known:
                    raise unknown("parameter", typed, known)
                values[canonical(typed)] = known[canonical(typed)].checked(given.raw(typed))
            point = {own.names[own.index(typed)]: checked_number(start.raw(typed), typed) for typed in start}
        return Preset(name, values, point)

    def _axes(self, own: Chart) -> tuple[int, ...] | None:
        table = self._file.table("view").only("axes")
        if "axes" not in table:
            return None
        names = table.get("axes", list)
        with table.at("axes"):
            axes = tuple(own.index(str(name)) for name in names)
            if len(axes) not in (2, 3) or len(set(axes)) != len(axes):
                raise InputError("This must name two or three different variables.")
        return axes

    def _described(self, key: str, names: list[str]) -> dict[str, Table]:
        """Return a table for each of the names, in their order: an empty one where the file has none."""
        tables = {canonical(name): table for name, table in self._file.tables(key).items()}
        for name in tables.keys() - names:
            with self._file.at(key):
                raise unknown(f"{key[:-1]} in the equations called", name, names)
        return {name: tables.get(name, Table({}, f"{key}.{name}.")) for name in names}

    def _scope(self, chart: Chart) -> Scope:
        of_equations = {} if chart.base else self._system.definitions
        return Scope([*chart.names, *self._names], of_equations | self._definitions)

    def _read_definitions(self) -> dict[str, Definition]:
        """Return the shorthand that the rest of the file may use. It is not shown with the equations."""
        table = self._file.table("definitions")
        definitions: dict[str, Definition] = {}
        for typed in table:
            text = table.get(typed, str)
            with table.at(typed):
                name = checked_name(typed)
                if name in (*self._names, *self._system.rates, *self._system.definitions, *definitions):
                    raise InputError(f"The name {name} is taken.")
            definitions[name] = Definition((), text)
        return definitions

    def _read_parameters(self) -> tuple[Parameter, ...]:
        tables = self._described("parameters", list(self._system.parameters))
        parameters = []
        for name in dict.fromkeys([*map(canonical, self._file.table("parameters")), *tables]):
            table = tables[name].only("label", "unit", "value", "range", "scale", "sign")
            value = table.number("value", self._system.parameters[name])
            sign = table.choice("sign", get_args(Sign), "any")
            sizes = np.clip([abs(value) / 10, abs(value) * 3], SMALLEST, LARGEST)
            sizes = np.array([float(f"{size:.12g}") for size in sizes])
            usual = sorted(np.sign(value) * sizes) if value else [-1 if sign == "any" else 0, 1]
            logarithmic = table.choice("scale", ("linear", "log"), "linear") == "log"
            ends = table.get("range", list, usual)
            label, unit = table.prose("label"), table.prose("unit")
            with self._file.at(f"parameters.{name}"):
                draft = Parameter(name, label, unit, value, (0, 1), logarithmic, sign)
                value, checked = draft.checked(value), draft.checked_range(ends)
            parameters.append(Parameter(name, label, unit, value, checked, logarithmic, sign))
        return tuple(parameters)

    def _variable(self, name: str, table: Table) -> Variable:
        sign = table.choice("sign", get_args(Sign), "any")
        home = table.ends("home", self._constants, [-5 if sign == "any" else 0, 5])
        return Variable(name, table.prose("label"), sign, home)

    def _own_chart(self, tables: dict[str, Table]) -> Chart:
        variables = tuple(self._variable(name, table) for name, table in tables.items())
        identity = tuple(variable.symbol for variable in variables)
        field = tuple(counted_from(self._start_time, rate) for rate in self._system.rates.values())
        parameters = tuple(map(Symbol, self._names))
        return Chart("", "", variables, parameters, identity, identity, field, kind=self._system.kind)

    def _chart(self, name: str, table: Table, own: Chart) -> Chart:
        table = table.only("description", "variables", "inverse", "divisor", "regular_at", "standard")
        if "standard" in table:
            kind = table.only("standard").choice("standard", STANDARD)
            with table.at("standard"):
                return replace(standard_chart(own, kind, self._values), name=name or kind)
        variables: list[Variable] = []
        forward = []
        for typed, entry in table.tables("variables").items():
            entry = entry.only("is", "label", "sign", "home")
            with table.at("variables"):
                new = checked_name(typed)
                if new in (*self._names, *self._definitions, *(variable.name for variable in variables)):
                    raise InputError(f"The name {new} is taken.")
            variables.append(self._variable(new, entry))
            forward.append(entry.formula("is", self._scope(own)))
        scope = Scope([*(variable.name for variable in variables), *self._names], self._definitions)
        given = table.table("inverse")
        inverse = {canonical(typed): given.formula(typed, scope) for typed in given}
        divisor = table.formula("divisor", Scope(variable.name for variable in variables), "1")
        special = table.table("regular_at")
        regular_at = tuple((Symbol(canonical(typed)), decimal(special.number(typed))) for typed in special)
        with self._file.at(f"charts.{name}"):
            if divisor == 0 or (divisor != 1 and own.kind == "map"):
                raise InputError("Only a flow's chart has a divisor, and it cannot be 0.")
            if not {symbol for symbol, _ in regular_at} <= set(own.parameters):
                raise InputError("regular_at must give the values of parameters.")
            if not name or len(variables) != len(own.names) or inverse.keys() != set(own.names):
                raise InputError(
                    f"A chart needs a name, {len(own.names)} variables, and an inverse for {own.title}."
                )
            back = tuple(inverse[variable] for variable in own.names)
            chart = replace(
                own,
                name=name,
                description=table.prose("description"),
                variables=tuple(variables),
                forward=tuple(forward),
                inverse=back,
                base=own,
                divisor=divisor,
                regular_at=regular_at,
            )
            self._check_inverse(chart, own)
        return chart

    def _check_inverse(self, chart: Chart, own: Chart) -> None:
        """Send sample points of the home window through the chart and back."""
        values = self._values
        low, high = np.array(own.home(values)).T
        points = np.random.default_rng(0).uniform(low, high, (50, len(low))).T
        there = [
            evaluate(f, own.named(values) | dict(zip(own.names, points, strict=True))) for f in chart.forward
        ]
        named = own.named(values) | dict(zip(chart.names, there, strict=True))
        for name, formula, x, width in zip(own.names, chart.inverse, points, high - low, strict=True):
            error = np.abs(evaluate(formula, named) - x)
            if np.isnan(error).all() or np.nanmax(error) > 1e-6 * width:
                raise InputError(f"The inverse does not undo the chart: it gives another {name}.")

    def _extinction(self, own: Chart) -> Extinction:
        table = self._file.table("extinction").only("when", "state")
        condition = table.formula("when", self._scope(own))
        gap = _gap(condition)
        state = table.table("state")
        with table.at("state"):
            known = tuple((own.index(name), state.number(name)) for name in state)
        return Extinction(gap, known, condition)

    def _regime(self, id: str, table: Table) -> Regime:
        table = table.only("name", "mark", "when", "fate", "snap")
        condition = table.formula("when", self._constants)
        snaps = table.get("snap", bool, False)
        return Regime(id, table.prose("name", id), table.prose("mark"), condition, table.prose("fate"), snaps)

    def _boundary(self, id: str, table: Table) -> Boundary:
        table = table.only("label", "description", "curve", "when")
        formula = _zero_on(table.formula("curve", self._constants))
        return Boundary(id, table.prose("label", id), table.prose("description"), formula, self._when(table))

    def _when(self, table: Table) -> Expr:
        return table.formula("when", self._constants) if "when" in table else sympy.S.One

    def _flow(self, table: Table) -> str:
        id = table.get("model", str).strip().lower()
        if self._system.kind != "map":
            raise InputError("Only a map can be the Euler step of a flow.")
        if not re.fullmatch(r"[a-z0-9-]+", id):
            raise InputError("flow.model must be the id of a built-in flow.")
        return id

    def _regime_map(self) -> RegimeMap:
        table = self._file.table("regime_map")
        axes = [canonical(name) for name in table]
        if len(set(axes)) != 2 or len(axes) != 2 or not set(axes) <= set(self._names):
            raise InputError("regime_map needs the ranges of two parameters, such as a = [0, 1].")
        others = Scope((name for name in self._names if name not in axes), self._definitions)
        return RegimeMap(
            tuple(map(self._names.index, axes)), tuple(table.ends(name, others) for name in table)
        )

    def _feature(self, id: str, table: Table, charts: dict[str, Chart]) -> Feature:
        table = table.only("label", "description", "chart", "region", "curve", "levels", "when", "shown")
        chart = charts[table.choice("chart", charts, "")]
        kinds = [kind for kind in ("region", "curve", "levels") if kind in table]
        if len(kinds) != 1:
            raise InputError(f"features.{id} needs exactly one of region, curve and levels.")
        formula: Expr = table.formula(kinds[0], self._scope(chart))
        return Feature(
            id=id,
            kind=kinds[0],  # type: ignore[arg-type]
            label=table.prose("label", id),
            description=table.prose("description"),
            chart=chart,
            formula=_zero_on(formula) if kinds == ["curve"] else formula,
            condition=self._when(table),
            shown=table.get("shown", bool, True),
        )
