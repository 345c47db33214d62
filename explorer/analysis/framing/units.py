"""Rough sizes of the variables and of time: those at which the terms of the equations balance.

This is how equations are made dimensionless by hand. In logarithms a product is linear, so the demands that
the terms of each sum be alike, and that each function's argument be near 1, are a problem of least squares.
A change of units changes its solution by exactly that change.
"""

import math
from collections.abc import Sequence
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
    axes, paces = np.eye(n + 2), balance.paces()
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


def natural_values(
    chart: Chart, values: Point, free: Sequence[int], sizes: Array, time: float
) -> tuple[Array, Array]:
    """Turn the question round: return the parameters that suit some sizes of the variables and a time.

    Only those with the indices `free` change, and they keep their signs. A size that is NaN is found too,
    and all the sizes are returned second.
    """
    exponents = {x for power in sympy.Tuple(*chart.field).atoms(sympy.Pow) for x in power.exp.free_symbols}
    free = [i for i in free if chart.parameters[i] not in exponents]
    balance, found = _Balance(chart, values, [chart.parameters[i] for i in free]), np.array(values, float)
    first = np.array([*sizes, time, *np.abs(found[free]), math.e])
    is_open = np.array([*~(sizes > 0), False, *[True] * len(free), False])
    logs = np.log(np.where(first > 0, first, 1))
    rows = np.array([*balance.paces(), *balance.demands]).reshape(-1, len(logs))
    logs[is_open] += np.linalg.lstsq(rows[:, is_open], -rows @ logs, rcond=_RANK)[0]
    solved = np.exp(np.clip(logs, -math.log(FARTHEST), math.log(FARTHEST)))
    found[free] = np.copysign(solved[len(sizes) + 1 : -1], found[free])
    return found, solved[: len(sizes)]


class _Balance:
    """Collects `demands`: rows of coefficients of (log variables…, log time, 1) that should sum to zero.

    The logarithms of any `free` parameters come after that of the time.
    """

    def __init__(self, chart: Chart, values: Point, free: Sequence[Expr] = ()) -> None:
        self.demands: list[Array] = []
        self._chart, self._named = chart, chart.named(values)
        unknowns = (*chart.symbols, TIME, *free)
        self._axes = np.eye(len(unknowns) + 1)
        self._unknowns = frozenset(unknowns)
        self._known: dict[Expr, Array | None] = dict(zip(unknowns, self._axes, strict=False))

    def paces(self) -> list[Array]:
        """Return the rows which demand that each variable change by its own size in the unit of time."""
        time = self._axes[len(self._chart.names)] * (self._chart.kind == "flow")
        rates = enumerate(map(self.size, self._chart.field))
        return [rate - self._axes[i] + time for i, rate in rates if rate is not None]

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
