"""Zero curves, level curves and positive regions of a function on a planar window."""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import contourpy
import numpy as np
from sympy import Expr

from explorer.engine.compiler.codegen import Compiled, compiled
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.language.algebra import factors
from explorer.models.numbers import Array, Point, Window

# A function that touches zero is differenced over this share of a cell, in a direction that is no axis.
_ACROSS = 1e-3 * np.array([0.83, 0.56])
# It is zero where it is below this share of its size a cell away.
_TOUCHES = 1e-8
# Fewer dips than this are the places where an ordinary curve is tangent to the grid.
_MIN_DIPS = 8
_BISECTIONS = 5  # of a cell's side, which leave a tenth of a pixel


def require_plane(chart: Chart, what: str) -> None:
    if len(chart.names) != 2:
        raise InputError(f"{what} need two variables, and this model has {len(chart.names)}.")


@lru_cache(maxsize=8)
def grid(window: Window, cells: int) -> tuple[Array, Array, Array]:
    """Return the x and y of a grid that overlaps the window, and its points with shape (2, y, x).

    The odd offset keeps the nodes off axes and diagonals, where zeros and poles often lie.
    """
    x, y = (
        low + (high - low) * (np.arange(cells + 2) - offset) / cells
        for (low, high), offset in zip(window, (0.4142, 0.5773), strict=True)
    )
    return x, y, np.array(np.meshgrid(x, y))


@lru_cache(maxsize=8)
def grid_within(window: Window, cells: int) -> tuple[Array, Array, Array]:
    """Return the `grid` with its rim moved onto the window's, beyond which a formula may have no value."""
    x, y = (
        np.clip(axis, low + 1e-9 * (high - low), high)
        for axis, (low, high) in zip(grid(window, cells), window, strict=False)
    )
    return x, y, np.array(np.meshgrid(x, y))


def _generator(x: Array, y: Array, z: Array) -> contourpy.ContourGenerator:
    """Return `contourpy.contour_generator`, without its checks, which take longer than the contouring."""
    across, up = np.empty((2, *z.shape))
    across[:], up[:], is_finite = x, y[:, None], np.isfinite(z)
    return contourpy.SerialContourGenerator(
        *(across, up, z, np.False_ if is_finite.all() else ~is_finite),  # type: ignore[arg-type]
        corner_mask=True,
        line_type=contourpy.LineType.Separate,
        fill_type=contourpy.FillType.OuterOffset,
        quad_as_tri=False,
        z_interp=contourpy.ZInterp.Linear,
    )


def level_lines(x: Array, y: Array, z: Array, levels: list[float]) -> list[Array]:
    generator = _generator(x, y, z)
    return [np.asarray(line) for level in levels for line in generator.lines(level)]


def positive_part(x: Array, y: Array, z: Array) -> list[Array]:
    """Return the rings around where z is positive, to be filled by the even-odd rule."""
    outlines, offsets = _generator(x, y, z).filled(0, np.inf)[:2]
    return [o[i:j] for o, at in zip(outlines, offsets, strict=True) for i, j in pairwise(at)]  # type: ignore[arg-type,index]


def region_rings(f: Callable[[Array], Array], x: Array, y: Array, z: Array) -> list[Array]:
    """Return the `positive_part` of a function whose values on the grid are z, with each vertex on its edge.

    Interpolation alone leaves the edge ragged where the function is far from linear across a cell.
    """
    if not (rings := positive_part(x, y, z)):
        return rings
    points, axes = np.vstack(rings), (x, y)
    ends = [np.clip(axis.searchsorted(p), 1, len(axis) - 1) for axis, p in zip(axes, points.T, strict=True)]
    a, b = (np.column_stack([axis[i - back] for axis, i in zip(axes, ends, strict=True)]) for back in (1, 0))
    along = np.minimum(points - a, b - points) > 1e-9 * (b - a)  # the one coordinate that is on no grid line
    a, b = np.where(along, a, points), np.where(along, b, points)
    is_inside = f(a.T) > 0
    crossed = is_inside != (f(b.T) > 0)
    for _ in range(_BISECTIONS):
        middle = (a + b) / 2
        same = ((f(middle.T) > 0) == is_inside)[:, None]
        a, b = np.where(same, middle, a), np.where(same, b, middle)
    points = np.where(crossed[:, None], (a + b) / 2, points)
    return np.split(points, np.cumsum([len(ring) for ring in rings])[:-1])


@lru_cache(maxsize=128)
def _factor_functions(expression: Expr, chart: Chart) -> list[tuple[Compiled, list[int]]]:
    """Return each factor as a function of the parameters that it has, with their indices."""
    found = []
    for factor in factors(expression):
        if factor.has(*chart.symbols):
            used = [i for i, parameter in enumerate(chart.parameters) if factor.has(parameter)]
            found.append((compiled((factor,), chart.symbols, tuple(chart.parameters[i] for i in used)), used))
    return found


def zero_curves(expression: Expr, chart: Chart, values: Point, window: Window, cells: int) -> list[Array]:
    """Return the curves in a window on which an expression is zero.

    Each factor of its numerator is traced alone. So branches cross cleanly, and a denominator draws nothing.
    """
    return [
        curve.copy()
        for function, used in _factor_functions(expression, chart)
        for curve in _zeros(function, chart, tuple(values[i] for i in used), window, cells)
    ]


@lru_cache(maxsize=32)  # a slider leaves most factors as they are
def _zeros(function: Compiled, chart: Chart, values: Point, window: Window, cells: int) -> list[Array]:
    return zeros_of(lambda points: np.asarray(function(points, values)[0]), chart, window, cells)


def zeros_of(f: Callable[[Array], Array], chart: Chart, window: Window, cells: int) -> list[Array]:
    """Return the curves in a window on which a function of points is zero. A pole or a jump is no zero."""
    x, y, nodes = grid(window, cells)
    heights = f(nodes)
    lines = [_refined(line, f, x, y) for line in level_lines(x, y, heights, [0])]
    if _dips(heights) + _dips(heights.T) >= _MIN_DIPS:
        lines += _touching(f, x, y, nodes)
    runs = (points[run] for points, is_zero in lines for run in runs_of(is_zero & chart.covers(points.T)))
    return [piece for run in runs for piece in clipped(run, window)]


def _dips(heights: Array) -> int:
    """Count the nodes beside which a function may touch zero between two rows, without changing sign."""
    before, here, after = heights[:-2, ::2], heights[1:-1, ::2], heights[2:, ::2]
    with np.errstate(all="ignore"):
        first, second = before / here, after / here
        return int(np.count_nonzero((first >= 1) & (second >= 1) & (first + second >= 3.9)))


@np.errstate(all="ignore")
def _touching(f: Callable[[Array], Array], x: Array, y: Array, nodes: Array) -> list[tuple[Array, Array]]:
    """Return the floors of a function's valleys and its ridges, and say which of their points are zeros."""
    cell = np.array([x[1] - x[0], y[1] - y[0]])

    def slope(points: Array) -> Array:
        step = (_ACROSS * cell).reshape(2, *[1] * (points.ndim - 1))
        return f(points + step) - f(points - step)

    found = []
    for line in level_lines(x, y, slope(nodes), [0]):
        points, _ = _refined(line, slope, x, y, rounds=40)
        beside = np.array([[f((points + sign * step).T) for sign in (1, -1)] for step in np.diag(cell)])
        least = np.sqrt(np.maximum(beside.prod(axis=1), 0).max(axis=0))  # 0 where the sign changes
        keeps_sign = (beside.min(axis=(0, 1)) >= 0) | (beside.max(axis=(0, 1)) <= 0)
        found.append((points, keeps_sign & (np.abs(f(points.T)) < _TOUCHES * least)))
    return found


def _refined(
    line: Array, f: Callable[[Array], Array], x: Array, y: Array, rounds: int = 8
) -> tuple[Array, Array]:
    """Move each vertex along its grid edge onto the zero, and say which are zeros, not poles or jumps."""
    origin, cell = np.array([x[0], y[0]]), np.array([x[1] - x[0], y[1] - y[0]])
    index = (line - origin) / cell
    along = np.abs(index - index.round()).argmax(axis=1)[:, None] == np.arange(2)
    a = origin + cell * np.where(along, np.floor(index), index.round())
    b = a + cell * along
    fa, fb = f(a.T), f(b.T)
    with np.errstate(all="ignore"):
        bracketed, size = (fa < 0) != (fb < 0), np.maximum(np.abs(fa), np.abs(fb))
        for _ in range(rounds):  # the Illinois method
            share = fb / (fb - fa)
            c = b + np.where(np.isfinite(share), share, 0)[:, None] * (a - b)
            fc = f(c.T)
            crossed = (fc < 0) != (fb < 0)
            a, fa = np.where(crossed[:, None], b, a), np.where(crossed, fb, fa / 2)
            b, fb = c, fc
            if not (np.abs(fb) > 1e-13 * size).any():
                break
    points = np.where(bracketed[:, None], b, line)
    points[np.abs(points) < 1e-12 * cell] = 0
    return points, np.abs(f(points.T)) <= 1e-2 * size


def runs_of(flags: Array, least: int = 1) -> list[slice]:
    """Return the stretches of true flags that are at `least` so long."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return [slice(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a >= least]


def clipped(curve: Array, window: Window) -> list[Array]:
    """Return the pieces of a curve that lie in a window, edges included, each cut exactly at the edge."""
    low, high = np.array(window).T
    slack = 1e-10 * (high - low)
    within = ((curve >= low - slack) & (curve <= high + slack)).all(axis=1)

    def exit_point(inner: Array, outer: Array) -> Array:
        with np.errstate(all="ignore"):
            shares = (np.clip(outer, low, high) - inner) / (outer - inner)
        crossing = (outer < low - slack) | (outer > high + slack)
        return inner + shares[crossing].min() * (outer - inner) if crossing.any() else inner

    pieces = []
    for run in runs_of(within):
        before = [exit_point(curve[run.start], curve[run.start - 1])] if run.start else []
        after = [exit_point(curve[run.stop - 1], curve[run.stop])] if run.stop < len(curve) else []
        piece = np.clip(np.vstack([*before, curve[run], *after]), low, high)
        if (np.ptp(piece, axis=0) > slack).any():
            pieces.append(piece)
    return pieces
