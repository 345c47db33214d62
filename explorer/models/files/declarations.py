"""The names that a model file declares: its equations, parameters and definitions."""

import re
from typing import get_args

import numpy as np

from explorer.models.charts.chart import Chart, Sign
from explorer.models.errors import InputError, unknown
from explorer.models.files.toml_table import Table
from explorer.models.language.formula import Definition, Scope
from explorer.models.model import (
    Parameter,
)
from explorer.models.names import among, canonical
from explorer.models.numbers import LARGEST, SMALLEST, tidied
from explorer.models.systems.equations import System, checked_name, read_system

_MARK = re.compile(r"[^\W\d_]\w{0,11}")  # what can be typeset as one symbol


class Declarations:
    """The part of a model `file` that is read first, because every other table may refer to it.

    `constants` is the scope of a formula that may use the parameters but not the variables.
    """

    def __init__(self, file: Table) -> None:
        self.file = file = file.only(
            *("format", "name", "description", "citation", "equations", "time", "variables", "parameters"),
            *("charts", "integrate_in", "extinction", "regimes", "regime_map", "features"),
            *("definitions", "boundaries", "flow", "group", "outputs", "presets", "view", "combinations"),
        )
        equations = file.get("equations", str)
        described = list(file.table("parameters"))
        with file.at("equations"):
            self.system: System = read_system(equations, described)
        self.parameters = self._read_parameters()
        self.parameter_names = [parameter.name for parameter in self.parameters]
        self.values = tuple(parameter.value for parameter in self.parameters)
        self.definitions = self._read_definitions()
        self.constants = Scope(self.parameter_names, self.definitions, time=self.system.time_name)
        self.time = file.table("time").only("unit", "epoch", "start", "until")
        self.start_time = self.time.number("start", self.system.start_time)
        if self.system.start_time not in (0, self.start_time):
            raise InputError("time.start differs from the time of the starts in the equations. Remove it.")
        if self.system.kind == "map" and self.start_time % 1:
            raise InputError("A map's time.start must be a whole number of steps.")

    def described(self, key: str, names: list[str]) -> dict[str, Table]:
        """Return a table for each of the names, in their order: an empty one where the file has none."""
        tables = {among(name, names): table for name, table in self.file.tables(key).items()}
        for name in tables.keys() - names:
            with self.file.at(key):
                raise unknown(f"{key[:-1]} in the equations called", name, names)
        return {name: tables.get(name, Table({}, f"{key}.{name}.")) for name in names}

    def scope(self, chart: Chart) -> Scope:
        """Return the scope of a formula in a chart's variables and the parameters."""
        of_equations = {} if chart.base else self.system.definitions
        names = [*chart.names, *self.parameter_names]
        return Scope(names, of_equations | self.definitions, time=self.system.time_name)

    def _read_definitions(self) -> dict[str, Definition]:
        """Return the shorthand that the rest of the file may use. It is not shown with the equations."""
        table = self.file.table("definitions")
        definitions: dict[str, Definition] = {}
        for typed in table:
            text = table.get(typed, str)
            with table.at(typed):
                name = checked_name(typed)
                if name in (
                    *self.parameter_names,
                    *self.system.rates,
                    *self.system.definitions,
                    *definitions,
                ):
                    raise InputError(f"The name {name} is taken.")
            definitions[name] = Definition((), text)
        return definitions

    def _read_parameters(self) -> tuple[Parameter, ...]:
        tables = self.described("parameters", list(self.system.parameters))
        parameters: list[Parameter] = []
        for name in dict.fromkeys(
            [*(among(name, tables) for name in self.file.table("parameters")), *tables]
        ):
            table = tables[name].only("label", "mark", "unit", "value", "range", "scale", "sign")
            value = table.number("value", self.system.parameters[name])
            sign = table.choice("sign", get_args(Sign), "any")
            sizes = np.clip([abs(value) / 10, abs(value) * 3], SMALLEST, LARGEST)
            sizes = np.array([tidied(size) for size in sizes])
            default_range = sorted(np.sign(value) * sizes) if value else [-1 if sign == "any" else 0, 1]
            logarithmic = table.choice("scale", ("linear", "log"), "linear") == "log"
            ends = table.get("range", list, default_range)
            label, unit = table.prose("label"), table.prose("unit")
            with self.file.at(f"parameters.{name}"):
                draft = Parameter(name, label, unit, value, (0, 1), logarithmic, sign)
                value, checked = draft.checked(value), draft.checked_range(ends)
            mark = self._mark(name, table, parameters)
            parameters.append(Parameter(name, label, unit, value, checked, logarithmic, sign, mark))
        return tuple(parameters)

    def _mark(self, name: str, table: Table, earlier: list[Parameter]) -> str:
        """Return the symbol under which a parameter is shown, or "" if that is its name."""
        mark, system = table.prose("mark"), self.system
        taken = {*system.parameters, *system.rates, *system.definitions, system.time_name}
        taken |= {canonical(parameter.alias) for parameter in earlier}
        with table.at("mark"):
            if mark and not _MARK.fullmatch(mark):
                raise InputError("This must be one symbol of up to 12 letters and digits, such as Δt or k_1.")
            if mark and canonical(mark) in taken - {name}:
                raise InputError(f"The symbol {mark} is taken.")
        return mark
