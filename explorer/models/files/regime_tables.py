"""Reads a model file's tables of regimes, their boundaries, and features of the phase plane."""

import sympy
from sympy import Expr

from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.files.declarations import Declarations
from explorer.models.files.toml_table import Table
from explorer.models.language.formula import Scope
from explorer.models.language.functions import Equal
from explorer.models.model import (
    Boundary,
    Feature,
    Regime,
    RegimeMap,
)
from explorer.models.names import canonical


def read_regime(declared: Declarations, id: str, table: Table) -> Regime:
    table = table.only("name", "mark", "when", "fate", "snap")
    condition = table.formula("when", declared.constants)
    snaps = table.get("snap", bool, False)
    return Regime(id, table.prose("name", id), table.prose("mark"), condition, table.prose("fate"), snaps)


def read_regime_map(declared: Declarations) -> RegimeMap:
    table = declared.file.table("regime_map")
    axes = [canonical(name) for name in table]
    if len(set(axes)) != 2 or len(axes) != 2 or not set(axes) <= set(declared.parameter_names):
        raise InputError("regime_map needs the ranges of two parameters, such as a = [0, 1].")
    others = Scope((name for name in declared.parameter_names if name not in axes), declared.definitions)
    return RegimeMap(
        tuple(map(declared.parameter_names.index, axes)), tuple(table.ends(name, others) for name in table)
    )


def read_boundary(declared: Declarations, id: str, table: Table) -> Boundary:
    table = table.only("label", "description", "curve", "when")
    formula = _zero_on(table.formula("curve", declared.constants))
    return Boundary(id, table.prose("label", id), table.prose("description"), formula, _when(declared, table))


def read_feature(declared: Declarations, id: str, table: Table, charts: dict[str, Chart]) -> Feature:
    table = table.only("label", "description", "chart", "region", "curve", "levels", "when", "shown")
    chart = charts[table.choice("chart", charts, "")]
    kinds = [kind for kind in ("region", "curve", "levels") if kind in table]
    if len(kinds) != 1:
        raise InputError(f"features.{id} needs exactly one of region, curve and levels.")
    formula: Expr = table.formula(kinds[0], declared.scope(chart))
    return Feature(
        id=id,
        kind=kinds[0],  # type: ignore[arg-type]
        label=table.prose("label", id),
        description=table.prose("description"),
        chart=chart,
        formula=_zero_on(formula) if kinds == ["curve"] else formula,
        condition=_when(declared, table),
        shown=table.get("shown", bool, True),
    )


def _when(declared: Declarations, table: Table) -> Expr:
    return table.formula("when", declared.constants) if "when" in table else sympy.S.One


def _zero_on(curve: Expr) -> Expr:
    """Return an expression that is zero on a curve, given as an equation or as such an expression."""
    return curve.args[0] - curve.args[1] if isinstance(curve, Equal) else curve
