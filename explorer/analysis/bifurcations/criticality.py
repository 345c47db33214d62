"""Tells supercritical from subcritical Hopf, flip and Neimark–Sacker bifurcations.

Source: Kuznetsov, Elements of Applied Bifurcation Theory, chapter 5, on the projection method.
"""

from functools import lru_cache
from itertools import product
from typing import Literal, TypeAlias

import numpy as np
import sympy

from explorer.analysis.portrait.stability import Complex, linearisation
from explorer.engine.compiler.codegen import Compiled, compiled
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Point

Criticality: TypeAlias = Literal["supercritical", "subcritical", "degenerate"]

# The coefficient counts as zero below this share of the terms that it is the sum of.
_CANCELLED = 1e-7
# It also does if, at the size of the window, it changes the amplitude by less than this in a turn.
_NEGLIGIBLE = 1e-12


@lru_cache(maxsize=32)
def _derivative(chart: Chart, order: int) -> Compiled:
    """Compile the field's derivative along `order` directions, which follow the variables as arguments."""
    field, arguments = chart.field, chart.symbols
    for _ in range(order):
        along = tuple(sympy.Dummy() for _ in chart.symbols)
        pairs = list(zip(chart.symbols, along, strict=True))
        field = tuple(sympy.Add(*(f.diff(x) * v for x, v in pairs)) for f in field)
        arguments += along
    return compiled(field, arguments, chart.parameters)


def _form(chart: Chart, values: Point, state: Array, *vectors: Complex) -> Complex:
    """Apply the second or the third derivative to complex vectors, one real or imaginary part at a time."""
    parts = list(product(*(((v.real, 1), (v.imag, 1j)) for v in vectors)))
    points = np.array([np.concatenate([state, *(vector for vector, _ in part)]) for part in parts])
    units = np.array([np.prod([unit for _, unit in part]) for part in parts])
    return _derivative(chart, len(vectors))(points.T, values) @ units


def criticality(chart: Chart, values: Point, state: Array, eigenvalue: complex, scale: Array) -> Criticality:
    """Judge a Hopf, flip or Neimark–Sacker point by the sign of its first Lyapunov coefficient.

    `eigenvalue` is the critical one of the chart's `change`: iω for a flow, and μ − 1 for a map.
    """
    (a,) = linearisation(chart, values, state[None])[2] * scale / scale[:, None]
    identity, mu = np.eye(len(state)), 1 + eigenvalue
    twice, turn = (mu**2 - 1, 1 / mu) if chart.kind == "map" else (2 * eigenvalue, 1)
    if chart.kind == "map" and min(abs(mu**2 + mu + 1), abs(mu**2 + 1)) < 1e-6:
        return "degenerate"  # a strong resonance, 1:3 or 1:4
    left, _, right = np.linalg.svd(a - eigenvalue * identity)
    q, p = right[-1].conj(), left[:, -1].conj()

    def form(*vectors: Array) -> Complex:
        return _form(chart, values, state, *(vector * scale for vector in vectors)) / scale

    try:
        mean = np.linalg.solve(-a, form(q, q.conj()))
        harmonic = np.linalg.solve(twice * identity - a, form(q, q))
    except np.linalg.LinAlgError:
        return "degenerate"
    terms = np.array([form(q, q, q.conj()), 2 * form(q, mean), form(q.conj(), harmonic)]) * p * turn / (p @ q)
    coefficient = terms.sum().real
    if not abs(coefficient) > _CANCELLED * np.abs(terms).sum() + _NEGLIGIBLE * abs(eigenvalue):
        return "degenerate"
    return "supercritical" if coefficient < 0 else "subcritical"
