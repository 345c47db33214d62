"""Evaluates expressions with NumPy, without compiling: for ranges, regimes and other parameter formulas."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from sympy import Expr

from explorer.models.language.functions import ELEMENTARY, AtMost, Both, Either, Less
from explorer.models.language.remainders import REACH, Remainder, with_vanishing_logs

# The relative tolerance within which two sides are equal, so that 2h = c + a can hold for decimals.
EQUALITY = 1e-12


def _equal(a: Any, b: Any) -> Any:
    return np.abs(a - b) <= EQUALITY * np.minimum(np.abs(a), np.abs(b))


def _erf(u: Any) -> Any:
    from scipy.special import erf

    return erf(u)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ELEMENTARY if name != "erf"},
    "erf": _erf,
    "cot": lambda u: 1 / np.tan(u),
    "Add": lambda *terms: reduce(np.add, terms),
    "Mul": lambda *factors: reduce(np.multiply, factors),
    "Pow": np.power,
    "Less": lambda a, b: (a < b) & ~_equal(a, b),
    "AtMost": lambda a, b: (a < b) | _equal(a, b),
    "Equal": _equal,
    "Both": np.logical_and,
    "Either": np.logical_or,
    "IfElse": np.where,
    "Floor": np.floor,
    "Size": np.abs,
    "Angle": np.arctan2,
}


def evaluate(expression: Expr, values: Mapping[str, Any]) -> Any:
    """Return an expression's value, or NaN where it has none. The values of its names may be arrays."""
    known: dict[Expr, Any] = {}

    def value(node: Expr) -> Any:
        if node not in known:
            if node.is_Symbol:
                result = values[node.name]
            elif node.is_Atom:
                result = float(node) if node.is_real else math.nan
            elif node.is_Mul and (guarded := with_vanishing_logs(node)) != node:
                result = value(guarded)
            elif isinstance(node, Remainder):
                offset = value(node.offset)
                series = np.polyval(node.coefficients[::-1], offset)
                result = np.where(np.abs(offset) <= REACH, series, value(node.closed_form))
            elif operation := _OPERATIONS.get(type(node).__name__):
                result = operation(*map(value, node.args))
            else:
                result = math.nan
            known[node] = np.asarray(result, dtype=float)
        return known[node]

    with np.errstate(all="ignore"):
        return value(expression)[()]


def clauses(condition: Expr) -> list[Expr]:
    """Return the parts of a condition that are joined by `and`."""
    if isinstance(condition, Both):
        return [clause for side in condition.args for clause in clauses(side)]
    return [condition]


def margin(condition: Expr, values: Mapping[str, Any]) -> Any:
    """Return a continuous measure of a condition that is positive where it holds strictly."""
    if isinstance(condition, Both | Either):
        combine = np.minimum if isinstance(condition, Both) else np.maximum
        return combine(*(margin(side, values) for side in condition.args))
    if len(condition.args) != 2:
        return evaluate(condition, values) - 0.5
    left, right = (evaluate(side, values) for side in condition.args)
    with np.errstate(all="ignore"):
        return right - left if isinstance(condition, Less | AtMost) else -np.abs(right - left)
