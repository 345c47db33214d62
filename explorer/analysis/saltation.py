"""What a jump in a flow's field does to a small disturbance of an orbit.

A neighbouring orbit meets the jump a little earlier or later, and meanwhile moves with the other side's
field. The saltation matrix says how far. Where the orbit slides, its neighbours land on the same surface.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy
from sympy import Expr

from explorer.engine.compiler.codegen import Compiled, compiled
from explorer.engine.discontinuities.sliding import jumps
from explorer.engine.flows.dense_output import START
from explorer.engine.solution import Solution
from explorer.models.charts.chart import Chart
from explorer.models.language.formula import TIME
from explorer.models.language.functions import Floor, Less
from explorer.models.numbers import Array

# An orbit this near a surface that attracts from both sides slides on it, as a share of the scales.
_SLIDING = 1e-7
_SECANT_STEPS = 4
# The commutator-free Magnus method of order 4: two exponentials of the Jacobians at the Gauss points.
_GAUSS = 0.5 + np.array([-1, 1]) * 3**0.5 / 6
_MAGNUS = 0.25 + np.array([[1, -1], [-1, 1]]) * 3**0.5 / 6
_TAYLOR_TERMS = 9  # for a matrix of norm 1/4, the next is 3e-13


def saltation(before: Array, after: Array, normal: Array, drift: Array | float = 0.0) -> Array:
    """Return the matrix that carries a disturbance across a surface g = 0, given the field on each side.

    `normal` is the gradient of g and `drift` its derivative by the time. Leading axes count crossings.
    """
    speed = (normal * before).sum(axis=-1) + drift
    change = (after - before)[..., :, None] * normal[..., None, :] / np.asarray(speed)[..., None, None]
    return np.asarray(np.eye(before.shape[-1]) + change)


@dataclass(frozen=True, eq=False)
class _Surface:
    """Where `gap` is zero, the field jumps from `below` to `above`, and the whole number `side` rises."""

    chart: Chart
    gap: Expr
    side: Expr
    below: tuple[Expr, ...]
    above: tuple[Expr, ...]

    @cached_property
    def _normal(self) -> list[Expr]:
        return [self.gap.diff(symbol) for symbol in self.chart.symbols]

    @cached_property
    def _function(self) -> Compiled:
        parts = self.gap, self.side, self.gap.diff(TIME), *self._normal, *self.below, *self.above
        return compiled(parts, self.chart.symbols, self.chart.parameters)

    def at(self, points: Array, values: Array, t: Array) -> tuple[Array, ...]:
        """Return the gap, the side, the drift, the normal and the two fields at points, one to a row."""
        out = self._function(points.T, values, t)
        return *out[:3], *(part.T for part in np.split(out[3:], 3))

    def holds(self, points: Array, values: Array, t: Array, scale: Array) -> tuple[Array, Array]:
        """Return the side that each point is on, and whether it slides."""
        gap, side, drift, normal, below, above = self.at(points, values, t)
        rising, falling = ((normal * field).sum(axis=1) + drift for field in (below, above))
        return side, (np.abs(gap) <= _SLIDING * np.abs(normal) @ scale) & (rising > 0) & (falling < 0)

    @cached_property
    def sliding_jacobian(self) -> Compiled:
        """The Jacobian of Filippov's field."""
        rising, falling = (
            sympy.Add(self.gap.diff(TIME), *(n * rate for n, rate in zip(self._normal, side, strict=True)))
            for side in (self.below, self.above)
        )
        share = rising / (rising - falling)
        field = (b + share * (a - b) for b, a in zip(self.below, self.above, strict=True))
        entries = tuple(rate.diff(symbol) for rate in field for symbol in self.chart.symbols)
        return compiled(entries, self.chart.symbols, self.chart.parameters)


@lru_cache(maxsize=32)
def _surfaces(chart: Chart) -> list[_Surface]:
    # For each gap and side, the values below and above of the comparisons and floors that change there.
    found: dict[tuple[Expr, Expr], dict[Expr, tuple[Expr, Expr]]] = {}
    for jump in jumps(chart.field, chart.symbols) if chart.kind == "flow" else ():
        if isinstance(jump, Floor):
            nearest = Floor(jump.args[0] + sympy.S.Half)
            found[jump.args[0] - nearest, jump] = {jump: (nearest - 1, nearest)}
        else:
            gap = (jump.args[1] - jump.args[0]).as_content_primitive()[1]
            turned = gap.could_extract_minus_sign()
            gap = -gap if turned else gap
            sides = sympy.Integer(int(turned)), sympy.Integer(int(not turned))
            found.setdefault((gap, Less(0, gap)), {})[jump] = sides
    surfaces = []
    for (gap, side), changes in found.items():
        below, above = (
            tuple(rate.xreplace({jump: sides[i] for jump, sides in changes.items()}) for rate in chart.field)
            for i in (0, 1)
        )
        if below != above:
            surfaces.append(_Surface(chart, gap, side, below, above))
    return surfaces


def has_jumps(chart: Chart) -> bool:
    """Say whether a flow's field jumps with the state, so that its Jacobian misses part of the growth."""
    return bool(_surfaces(chart))


@dataclass(frozen=True, eq=False)
class Transitions:
    """From `times[i]` to the next, a disturbance is multiplied by `exp(logs[i]) * matrices[i]`.

    `expansion` is the logarithm of the determinant of the whole product: −∞ if the orbit slides. `doubtful`
    says that the orbit met two surfaces at once, for which there is no rule.
    """

    times: Array
    matrices: Array
    logs: Array
    expansion: float
    doubtful: bool


def transitions(solution: Solution, chart: Chart, scale: Array, end: float | None = None) -> Transitions:
    """Return the derivative of a forward orbit's flow, step by step and in units of `scale`, with jumps."""
    end = solution.end_time if end is None else end
    values, n, units = solution.values, len(scale), scale / scale[:, None]
    nodes = np.append(solution.steps[:, START][solution.steps[:, START] < end], end)
    with np.errstate(all="ignore"):
        crossings = [_crossings(surface, solution, nodes, scale) for surface in _surfaces(chart)]
        times = np.unique(np.concatenate([nodes, *(when for when, _ in crossings)]))
        h = np.diff(times)
        t = times[:-1, None] + h[:, None] * _GAUSS
        points = solution.at(t.ravel(), chart)
        slopes = compiled(chart.jacobian, chart.symbols, chart.parameters)(points.T, values, t.ravel())
        slopes, points = slopes.T.reshape(-1, 2, n, n), points.reshape(-1, 2, n)
        kicks, kicked = np.tile(np.eye(n), (len(h), 1, 1)), np.zeros(len(h), int)
        expansion = 0.0
        for surface, (when, matrices) in zip(_surfaces(chart), crossings, strict=True):
            held = (
                surface.holds(points.reshape(-1, n), values, t.ravel(), scale)[1].reshape(-1, 2).all(axis=1)
            )
            if held.any():
                there = points[held].reshape(-1, n).T, values, t[held].ravel()
                slopes[held] = surface.sliding_jacobian(*there).T.reshape(-1, 2, n, n)
                kicks[held] = _onto(surface, solution, times[1:][held]) @ kicks[held]
                expansion = -np.inf
            steps = np.maximum(times.searchsorted(when) - 1, 0)
            kicks[steps] = matrices @ kicks[steps]
            kicked[steps] += 1
            kicked += held
            expansion += np.linalg.slogdet(matrices)[1].sum()
        exponents = np.einsum("ij,sjab->isab", _MAGNUS, slopes * units) * h[:, None, None]
        defined = bool(np.isfinite(exponents).all() and np.isfinite(kicks).all())
        exponents, kicks = (np.where(np.isfinite(a), a, 0.0) for a in (exponents, kicks * units))
        (first, second), logs = _exponentials(exponents)
        expansion += np.einsum("isaa->", exponents)
    doubtful = not defined or bool((kicked > 1).any())
    return Transitions(times, kicks @ second @ first, logs.sum(axis=0), float(expansion), doubtful)


def _onto(surface: _Surface, solution: Solution, t: Array) -> Array:
    """Return the saltation matrices into sliding, which project onto the surface along the jump."""
    _, _, _, normal, below, above = surface.at(solution.at(t, surface.chart), solution.values, t)
    return saltation(above - below, np.zeros_like(below), normal)


def _crossings(surface: _Surface, solution: Solution, nodes: Array, scale: Array) -> tuple[Array, Array]:
    """Return the times at which an orbit passes through a surface, and their saltation matrices."""

    def at(t: Array) -> tuple[Array, ...]:
        return surface.at(solution.at(t, surface.chart), solution.values, t)

    side, held = surface.holds(solution.at(nodes, surface.chart), solution.values, nodes, scale)
    steps = np.flatnonzero((np.diff(side) != 0) & ~held[:-1] & ~held[1:])
    low, high, up = nodes[steps], nodes[steps + 1], (side[steps + 1] > side[steps])[:, None]
    ends, gaps = np.array([low, high]), np.array([at(low)[0], at(high)[0]])
    for _ in range(_SECANT_STEPS):
        share = np.nan_to_num(gaps[0] / (gaps[0] - gaps[1])).clip(0, 1)
        t = ends[0] + share * (ends[1] - ends[0])
        gap, _, drift, normal, below, above = at(t)
        replaced = ((gap > 0) == (gaps[1] > 0)).astype(int), np.arange(len(t))
        ends[replaced], gaps[replaced] = t, gap
    # Leaving a slide, the orbit is tangent to the surface, and no neighbour crosses it.
    through = np.prod([(normal * field).sum(axis=1) + drift for field in (below, above)], axis=0) > 0
    through &= ~np.append(False, held)[steps]
    matrices = saltation(np.where(up, below, above), np.where(up, above, below), normal, drift)
    return t[through], matrices[through]


def _exponentials(matrices: Array) -> tuple[Array, Array]:
    """Return the exponentials of matrices as factors and logarithms, so that none overflows."""
    identity, logs = np.eye(matrices.shape[-1]), np.zeros(matrices.shape[:-2])
    halvings = np.ceil(np.log2(np.maximum(4 * np.abs(matrices).sum(axis=-1).max(axis=-1), 1)))
    small, result = matrices / 2 ** halvings[..., None, None], np.broadcast_to(identity, matrices.shape)
    for order in range(_TAYLOR_TERMS, 0, -1):
        result = identity + small @ result / order
    for done in range(int(halvings.max(initial=0))):
        left = halvings > done
        square = result[left] @ result[left]
        sizes = np.abs(square).max(axis=(1, 2))
        result[left], logs[left] = square / sizes[:, None, None], 2 * logs[left] + np.log(sizes)
    return result, logs
