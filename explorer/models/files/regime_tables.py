"""Reads a model file's tables of regimes, their boundaries, and the axes of their map."""

from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from explorer.models.errors import InputError, unknown
from explorer.models.files.declarations import Declarations
from explorer.models.files.toml_table import Table
from explorer.models.language.algebra import is_small
from explorer.models.language.formula import Scope
from explorer.models.language.functions import Equal
from explorer.models.model import (
    Boundary,
    Combination,
    Regime,
    RegimeMap,
)
from explorer.models.names import canonical, shown
from explorer.models.systems.equations import checked_name

_COLOURS = ("", "blue", "red", "green", "pink", "amber", "sky", "violet", "grey", "none")


def read_regime(declared: Declarations, id: str, table: Table) -> Regime:
    table = table.only("name", "mark", "when", "fate", "snap", "colour")
    condition = table.formula("when", declared.constants)
    snaps = table.get("snap", bool, False)
    words, colour = (table.prose("name", id), table.prose("mark")), table.choice("colour", _COLOURS, "")
    return Regime(id, *words, condition, table.prose("fate"), snaps, colour)


def read_combination(declared: Declarations, typed: str, table: Table) -> Combination:
    table, names = table.only("is", "sets", "label", "mark"), declared.parameter_names
    formula, sets = table.formula("is", declared.constants), canonical(table.get("sets", str))
    with declared.file.at(f"combinations.{typed}"):
        if (name := checked_name(typed)) in (*names, *declared.system.rates):
            raise InputError(f"The name {name} is taken.")
        if sets not in names:
            raise unknown("parameter", sets, names)
        inverse = _solved(formula, Symbol(sets), Symbol(name))
    return Combination(
        name, table.prose("label"), table.prose("mark", shown(name)), formula, names.index(sets), inverse
    )


def _solved(formula: Expr, parameter: Symbol, value: Symbol) -> Expr:
    """Solve `formula = value` for a parameter p, where the formula is a p + b."""
    slope = formula.diff(parameter)
    offset = formula - slope * parameter
    offset = sympy.expand(offset) if is_small(offset) else offset
    if slope == 0 or slope.has(parameter) or offset.has(parameter):
        raise InputError(f"The formula must be linear in {shown(parameter.name)}, which it sets.")
    return (value - offset) / slope


def read_regime_map(declared: Declarations, combinations: Sequence[Combination]) -> RegimeMap:
    table, names = declared.file.table("regime_map"), declared.parameter_names
    known, sets = (
        [*names, *(c.name for c in combinations)],
        [*range(len(names)), *(c.sets for c in combinations)],
    )
    drawn = tuple(known.index(name) for name in map(canonical, table) if name in known)
    axes = tuple(sets[i] for i in drawn)
    if len(list(table)) != 2 or len(set(axes)) != 2:
        raise InputError("regime_map needs the ranges of two parameters, such as a = [0, 1].")
    others = Scope((name for i, name in enumerate(names) if i not in axes), declared.definitions)
    return RegimeMap(axes, drawn, tuple(table.ends(name, others) for name in table))


def read_boundary(declared: Declarations, id: str, table: Table) -> Boundary:
    table = table.only("label", "description", "curve", "when")
    formula = zero_on(table.formula("curve", declared.constants))
    return Boundary(
        id, table.prose("label", id), table.prose("description"), formula, read_when(declared, table)
    )


def read_when(declared: Declarations, table: Table) -> Expr:
    return table.formula("when", declared.constants) if "when" in table else sympy.S.One


def zero_on(curve: Expr) -> Expr:
    """Return an expression that is zero on a curve, given as an equation or as such an expression."""
    return curve.args[0] - curve.args[1] if isinstance(curve, Equal) else curve
