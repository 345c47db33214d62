"""The Jacobians of a field where its formula has none: their limits along rays into the point.

One method serves a corner, a jump, a derivative that is 0/0 and one that is infinite.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product
from typing import Literal, NamedTuple

import numpy as np
import sympy
from sympy import Expr

from explorer.analysis.stability.eigenvalues import linearisation, resolution
from explorer.engine.roots import NOISE
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import evaluate
from explorer.models.language.functions import Angle, AtMost, Equal, Floor, IfElse, Less, Size
from explorer.models.numbers import Array, Point

_RAYS = 96
_RADII = 10  # on each ray
_FARTHEST = 1e-3  # as shares of the scale
_NEAREST_TO_ZERO = 1e-60  # its fifth power is still a double
# A limit exists if it is known to this share of the largest value on the way there.
_SETTLED = 1e-2
# Rays are aimed into the wedges between so many surfaces.
_MAX_SURFACES = 10
_PARALLEL = 1e-7  # one less the cosine, for normals that are known to about three digits


class Seam(NamedTuple):
    """The field may fail to be smooth where `gap` is zero.

    A `switch` changes the formula there. A `root` is a fractional power or a logarithm, and a `pole` divides.
    """

    gap: Expr
    kind: Literal["switch", "root", "pole"]


@dataclass(frozen=True, eq=False)
class Limits:
    """The limits of the Jacobian along `rays`, with their `errors`, unless a `fault` leaves none.

    `fields` has the field a little way along each ray.
    """

    rays: Array
    fields: Array
    jacobians: Array
    errors: Array
    fault: Literal["", "jump", "infinite", "no limit"]


@lru_cache(maxsize=64)
def seams(chart: Chart, *, poles: bool = False) -> tuple[Seam, ...]:
    """Return the seams that depend on the state. Poles need no looking for where the Jacobian is finite."""
    found, seen, waiting = [], set(), list(chart.field)
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting.extend(node.args)
            found += _seams_of(node)
    wanted = (seam for seam in found if poles or seam.kind != "pole")
    return tuple(seam for seam in dict.fromkeys(wanted) if seam.gap.has(*chart.symbols))


def _seams_of(node: Expr) -> list[Seam]:
    if isinstance(node, Less | AtMost | Equal):
        return [Seam(gap, "switch") for gap in _branches(node.args[1] - node.args[0])]
    if isinstance(node, Size):
        return [Seam(gap, "switch") for gap in _branches(node.args[0])]
    if isinstance(node, Floor):
        return [Seam(node.args[0] - Floor(node.args[0] + sympy.S.Half), "switch")]
    if isinstance(node, Angle):
        return [Seam(node.args[0] ** 2 + node.args[1] ** 2, "root")]
    if isinstance(node, sympy.log):
        return [Seam(node.args[0], "root")]
    if isinstance(node, sympy.asin | sympy.acos | sympy.acosh):
        return [Seam(1 - node.args[0] ** 2, "root")]
    if node.is_Pow:
        root, pole = not node.exp.is_Integer, bool(node.exp.is_negative)
        return [Seam(node.base, "root")] * root + [Seam(node.base, "pole")] * pole
    return []


def _branches(gap: Expr) -> list[Expr]:
    """Return a gap, and the formulas that it has on each side of its own corners."""
    found = [gap]
    for formula in found:
        inner = next((e for e in sympy.preorder_traversal(formula) if isinstance(e, IfElse | Size)), None)
        if inner is not None and len(found) < _MAX_SURFACES:
            sides = inner.args[1:] if isinstance(inner, IfElse) else (inner.args[0], -inner.args[0])
            found += [formula.xreplace({inner: side}) for side in sides]
    return found


def gaps_at(chart: Chart, values: Point, some: tuple[Seam, ...], points: Array) -> Array:
    """Return the gaps of some seams, one to a row, at points given one to a row."""
    named = chart.named(values) | dict(zip(chart.names, points.T, strict=True))
    return np.array([evaluate(seam.gap, named) for seam in some]).reshape(len(some), len(points))


def seams_through(
    chart: Chart, values: Point, state: Array, scale: Array, *, poles: bool
) -> dict[Seam, Array]:
    """Return the seams that pass through a point, to within rounding, each with the gradient of its gap."""
    if not (candidates := seams(chart, poles=poles)):
        return {}
    steps, n = resolution(state, scale), len(state)
    gaps = gaps_at(chart, values, candidates, state + np.vstack([np.zeros(n), np.eye(n), -np.eye(n)]) * steps)
    through = np.abs(gaps[:, 0]) <= np.fmax.reduce(np.abs(gaps - gaps[:, :1]), axis=1)
    gradients = (gaps[:, 1 : n + 1] - gaps[:, n + 1 :]) / (2 * steps)
    return {candidates[i]: gradients[i] for i in np.flatnonzero(through)}


def limits(chart: Chart, values: Point, state: Array, scale: Array, met: dict[Seam, Array]) -> Limits:
    """Approach a point from all sides, in the variables on which the seams `met` there depend."""
    moved = np.array([not met or any(seam.gap.has(symbol) for seam in met) for symbol in chart.symbols])
    rays = _rays(moved, [normal * scale for seam, normal in met.items() if seam.kind == "switch"]) * scale
    cancels = not met or any(seam.kind == "pole" for seam in met)
    nearest = 100 * (resolution(state, scale) / scale)[moved].max()
    if not (cancels or state[moved].any() or gaps_at(chart, values, tuple(met), state[None]).any()):
        nearest = _NEAREST_TO_ZERO
    radii = np.geomspace(max(_FARTHEST, 100 * nearest), nearest, _RADII)
    points = state + radii[:, None, None] * rays
    fields, noises, jacobians = (
        part.reshape(_RADII, len(rays), *part.shape[1:])
        for part in linearisation(chart, values, points.reshape(-1, len(state)))
    )
    inside = np.isfinite(fields[_RADII // 2 :]).all(axis=2).any(axis=0)
    if (allowed := inside & chart.contains(points[-1].T)).any():
        inside = allowed
    rays, fields, noises, jacobians = rays[inside], fields[:, inside], noises[:, inside], jacobians[:, inside]
    if not len(rays):
        return Limits(rays, rays, jacobians[0], jacobians[0], "no limit")
    if np.isnan(jacobians[-1]).all(axis=0).any():  # overflow, as in the tail of a steep sigmoid
        slopes = _differences(chart, values, points[:, inside], radii[:, None] * scale / 4)
        jacobians, cancels = np.where(np.isnan(jacobians), slopes, jacobians), True
        least = NOISE * (np.abs(fields) + np.abs(jacobians) @ np.abs(state))
        noises = np.where(np.isfinite(noises), noises, least)
    # A quotient's derivative is a difference of terms that are as large as the quotient over the radius.
    blur = noises[..., None] / (radii[:, None, None, None] * scale)
    rounding = NOISE * np.abs(jacobians) + (16 * blur if cancels else blur[0] * radii[0])
    found, errors, settled = _extrapolated(jacobians, rounding)
    sizes, beside = np.abs(fields), fields[-1]
    if ((sizes[-1] > 0.9 * sizes[-2]) & (sizes[-1] > 100 * noises[-1]) & (sizes[-1] > 1e-6 * sizes[0])).any():
        return Limits(rays, beside, found, errors, "jump")
    if settled.all():
        return Limits(rays, beside, np.where(np.abs(found) <= errors, 0.0, found), errors, "")
    grows = (np.diff(np.abs(jacobians[1:7]), axis=0) > 0).all(axis=0)
    return Limits(rays, beside, found, errors, "infinite" if (grows & ~settled).any() else "no limit")


def _rays(moved: Array, normals: list[Array]) -> Array:
    """Return unit vectors in the moved variables: an even spread, and some into each wedge between seams."""
    count = int(moved.sum())
    spread = np.random.default_rng(0).normal(size=(1 if count == 1 else _RAYS // 2, count))
    if count == 2:
        angles = (np.arange(len(spread)) + 0.382) * np.pi / len(spread)
        spread = np.column_stack([np.cos(angles), np.sin(angles)])
    aimed = [spread, -spread]
    units: list[Array] = []
    for normal in normals:
        unit = normal[moved] / np.linalg.norm(normal)
        if np.isfinite(unit).all() and all(abs(unit @ other) < 1 - _PARALLEL for other in units):
            units.append(unit)
    units = units[:_MAX_SURFACES]
    for some in combinations(units, min(count, len(units))) if len(units) > 1 else ():
        sides = np.array(list(product((1, -0.9), repeat=len(some)))) * np.linspace(1, 0.77, len(some))
        aimed.append(sides @ np.linalg.pinv(np.array(some), rcond=_PARALLEL**0.5 / 10).T)
    rays = np.zeros((sum(map(len, aimed)), len(moved)))
    rays[:, moved] = np.vstack(aimed)
    return np.asarray(rays / np.linalg.norm(rays, axis=1, keepdims=True))


def _differences(chart: Chart, values: Point, points: Array, steps: Array) -> Array:
    """Return Jacobians by central differences, at points (radii, rays, n) with steps (radii, n)."""
    n = points.shape[2]
    offsets = steps[:, None, None, :] * np.eye(n)
    ahead, behind = (
        linearisation(chart, values, (points[:, :, None] + offset).reshape(-1, n))[0]
        for offset in (offsets, -offsets)
    )
    return (ahead - behind).reshape(*points.shape, n).swapaxes(2, 3) / (2 * steps[:, None, None, :])


def _extrapolated(terms: Array, rounding: Array) -> tuple[Array, Array, Array]:
    """Return the limits of sequences along the first axis, their errors, and whether they exist.

    The best term is the one that differs least from all later ones, beyond what their rounding explains.
    """
    later = np.triu(np.ones((len(terms), len(terms)), bool), 1)[:-1, :, None, None, None]
    unexplained = np.where(later, np.abs(terms[:-1, None] - terms) - rounding, 0)
    # A slow sequence has several times its last step still to go.
    drift = np.fmax.reduce(unexplained, axis=1) + 4 * np.abs(np.diff(terms, axis=0))
    errors = np.nan_to_num(drift + rounding[:-1], nan=np.inf, posinf=np.inf)
    best = errors.argmin(axis=0)[None]
    limit, error, noise = (np.take_along_axis(a, best, axis=0)[0] for a in (terms[1:], errors, rounding[1:]))
    largest = np.fmax(np.abs(terms[0]), np.abs(limit)).max(axis=0)
    return limit, error, (error < np.inf) & (error <= _SETTLED * largest + 10 * noise)
