"""Rough sizes of the variables and of time: those at which the terms of the equations balance.

This is how equations are made dimensionless by hand. In logarithms a product is linear, so the demands that
the terms of each sum be alike, and that each function's argument be near 1, are a problem of least squares.
A change of units changes its solution by exactly that change.
"""

import math
from dataclasses import dataclass

import numpy as np
import sympy
from sympy import Expr

from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import TIME
from explorer.models.language.functions import Angle, AtMost, Both, Either, Equal, IfElse, Less, Size
from explorer.models.numbers import Array, Point

FARTHEST = 1e30
# Weights. Equal paces decide only what the terms leave open, and the caller's sizes only what is open then.
_PACE, _HINT = 1e-2, 1e-5
_RANK = 1e-9


@dataclass(frozen=True, eq=False)
class Units:
    """A size for each variable, and a time. Terms of one sum still differ by up to the factor `spread`."""

    sizes: Array
    time: float
    spread: float


def natural_units(chart: Chart, values: Point, sizes: Array, time: float = math.nan) -> Units:
    """Return the units. What the equations leave open comes from `sizes` and `time`, or else is near 1."""
    n, balance = len(chart.names), _Balance(chart, values)
    axes = np.eye(n + 2)
    paces = [
        rate - axes[i] + axes[n] * (chart.kind == "flow")
        for i, rate in enumerate(map(balance.size, chart.field))
        if rate is not None
    ]
    hints = [
        axes[i] - math.log(hint) * axes[-1]
        for i, hint in enumerate([*sizes, time if chart.kind == "flow" else 1.0])
        if 0 < hint < math.inf
    ]
    terms = np.array(balance.demands).reshape(-1, n + 2)
    rows = np.vstack([terms, *(_PACE * row for row in paces), *(_HINT * row for row in hints), 0 * axes[0]])
    logs = np.linalg.lstsq(rows[:, :-1], -rows[:, -1], rcond=_RANK)[0]
    misfit = np.abs(terms @ np.append(logs, 1)).max(initial=0)
    limit = math.log(FARTHEST)
    found = np.array([float(f"{size:.3g}") for size in np.exp(np.clip(logs, -limit, limit))])
    return Units(found[:n], float(found[n]), math.exp(min(2 * misfit, limit)))


class _Balance:
    """Collects `demands`: rows of coefficients of (log variables…, log time, 1) that should sum to zero."""

    def __init__(self, chart: Chart, values: Point) -> None:
        self.demands: list[Array] = []
        self._named = chart.named(values)
        self._axes = np.eye(len(chart.names) + 2)
        self._unknowns = frozenset((*chart.symbols, TIME))
        self._known: dict[Expr, Array | None] = dict(zip((*chart.symbols, TIME), self._axes, strict=False))

    def size(self, node: Expr) -> Array | None:
        """Return the logarithm of an expression's size as such a row, or None if it is zero."""
        if node not in self._known:
            self._known[node] = self._constant(node) if self._is_constant(node) else self._varying(node)
        return self._known[node]

    def _is_constant(self, node: Expr) -> bool:
        return self._unknowns.isdisjoint(node.free_symbols)

    def _constant(self, node: Expr) -> Array | None:
        size = abs(float(evaluate(node, self._named)))
        return math.log(size) * self._axes[-1] if 0 < size < math.inf else None

    def _varying(self, node: Expr) -> Array | None:
        parts, one = node.args, 0 * self._axes[0]
        if node.is_Add:
            constant, rest = node.as_independent(*self._unknowns, as_Add=True)
            return self._alike([constant, *sympy.Add.make_args(rest)])
        if node.is_Mul:
            factors = [size for size in map(self.size, parts) if size is not None]
            return sum(factors, one) if len(factors) == len(parts) else None
        if node.is_Pow and self._is_constant(node.exp):
            base, power = self.size(node.base), float(evaluate(node.exp, self._named))
            return None if base is None or not math.isfinite(power) else base * power
        if isinstance(node, Size):
            return self.size(parts[0])
        if isinstance(node, IfElse):
            self.size(parts[0])
            return self._alike(list(parts[1:]))
        if isinstance(node, Less | AtMost | Equal | Angle | Both | Either):
            self._alike(list(parts))
        else:
            self.demands += [size for size in map(self.size, parts) if size is not None]
        return one

    def _alike(self, terms: list[Expr]) -> Array | None:
        sizes = [size for size in map(self.size, terms) if size is not None]
        if len(sizes) < 2:
            return sizes[0] if sizes else None
        mean = np.mean(sizes, axis=0)
        self.demands += [size - mean for size in sizes]
        return np.asarray(mean)
