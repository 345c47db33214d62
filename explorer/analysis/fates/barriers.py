"""Notices that error has carried an orbit across an invariant line, such as x = 1 in x' = x (1 − x) g.

An orbit that is drawn into a loop of saddles comes nearer to their lines than any tolerance.
"""

from functools import lru_cache

import numpy as np
import sympy
from sympy import Expr

from explorer.engine.discontinuities.sliding import jumps
from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import factors
from explorer.models.language.evaluate import evaluate
from explorer.models.numbers import Array

_CLEAR = 1e-5  # the distance beyond a line, as a share of the scale, that is more than settling onto it
_FAR = 1e6  # in units of the scale; it stands for infinity


@lru_cache(maxsize=64)
def _barriers(chart: Chart) -> list[tuple[int, Expr]]:
    """Return the factors of each rate of a smooth flow that depend on its own variable alone."""
    if chart.kind == "map" or len(chart.names) < 2 or jumps(chart.field, chart.symbols):
        return []
    return [
        (i, factor)
        for i, (rate, x) in enumerate(zip(chart.field, chart.symbols, strict=True))
        if rate.is_Mul
        for part in rate.args
        if part.free_symbols - set(chart.parameters) == {x} and part != x
        for factor in factors(part)
        if factor != x and not factor.has(sympy.tan, sympy.cot)
    ]


def has_barriers(chart: Chart) -> bool:
    return bool(_barriers(chart))


def have_crossed(chart: Chart, values: Array, starts: Array, ends: Array, scale: Array) -> Array:
    """Say which orbits end clearly on the other side of a line from their starts, given as columns."""
    crossed = np.zeros(starts.shape[1], bool)
    named = {parameter.name: row for parameter, row in zip(chart.parameters, values, strict=True)}
    for i, factor in _barriers(chart):
        margins = np.array([[0], [-_CLEAR], [_CLEAR]]) * scale[i]
        places = np.vstack([starts[i], np.clip(ends[i], -_FAR * scale[i], _FAR * scale[i]) + margins])
        signs = np.sign(evaluate(factor, named | {chart.names[i]: places}))
        crossed |= (signs[0] * signs[1:] < 0).all(axis=0)
    return crossed
