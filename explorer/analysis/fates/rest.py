"""Decides whether an orbit comes to rest. Being slow is no evidence: an orbit may linger by a saddle.

Newton's method must confirm an equilibrium, wherever that lies, and the orbit must be where that equilibrium
is sure to attract it: in a region where a quadratic Lyapunov function of the linearisation decreases.
Source: Khalil, Nonlinear Systems, on estimating a region of attraction.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from explorer.analysis.stability.classification import classify
from explorer.analysis.stability.eigenvalues import growth_rates, linearisation
from explorer.engine.roots import linearised, newton
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

# A rate below this share of the fastest counts as zero, as it is along a line of equilibria.
FLAT = 1e-9
# As a share of the scale: an orbit this near an equilibrium has arrived, and two roots this near are one.
ARRIVED = 1e-7
# So many scales away, rounding may swallow an inflow, and make a line of equilibria of a steady drift.
FAR = 1e6
# Rounding leaves a multiple root uncertain by up to this share of the scale.
_BLURRED = 1e-4
# The Lyapunov function is tried on this many nested ellipsoids, each smaller than the last by this ratio.
_SHELLS, _SHELL_RATIO = 40, 1.5
# The nonlinear terms may take at most this share off the decrease that the linearisation promises.
_NONLINEAR_SHARE = 0.5
# From beside a simple root, so many steps end in one that is below this share of the scale.
_NEWTON_STEPS, _LAST_STEP = 5, 1e-13


class Rest(NamedTuple):
    """The equilibrium that Newton's method reaches from an orbit's end, and how it holds the orbit.

    A `sink` attracts everything nearby, a `continuum` attracts onto a curve or a surface of equilibria, and
    a `face` attracts only within the invariant axes that the orbit lies on. None means that it is not known
    to attract the orbit. `distance` is as a share of the scale.
    """

    root: Array
    distance: float
    hold: Literal["sink", "continuum", "face"] | None


def rests(
    model: Model,
    chart: Chart,
    values: Point,
    states: Array,
    on_axes: Array | None = None,
    scale: Array | None = None,
) -> list[Rest | None]:
    """Return a `Rest` for each state of an autonomous system, given one to a row, or None if no root is near.

    `on_axes` says, for each state and variable, whether the orbit stays on that variable's invariant axis.
    The `scale` is the home window's unless given.
    """
    scale = chart.widths(values) if scale is None else scale
    on_axes = np.zeros(states.shape, bool) if on_axes is None else on_axes
    with np.errstate(all="ignore"):
        roots = newton(linearised(chart.change, chart.symbols, chart.parameters), values, states, scale)
        roots = _with_exact_zeros(chart, values, roots, scale)
        distances = np.abs((states - roots) / scale).max(axis=1)
        left = np.flatnonzero(np.isfinite(distances))
        found: list[Rest | None] = [None] * len(states)
        while len(left):
            root, free = roots[left[0]], ~on_axes[left[0]]
            same = (np.abs(roots[left] - root) <= ARRIVED * scale).all(axis=1)
            same &= (on_axes[left] != free).all(axis=1)
            same[0] = True
            group, left = left[same], left[~same]
            hold, held = _hold(model, chart, values, root, states[group], free, scale)
            for i, is_held in zip(group.tolist(), held.tolist(), strict=True):
                found[i] = Rest(root, float(distances[i]), hold if is_held else None)
    return found


@np.errstate(all="ignore")
def plain_sinks(chart: Chart, values: Array, states: Array, scale: Array) -> tuple[Array, Array]:
    """Say which states, each with its own parameters, are beside a clear sink, and return the sinks.

    All are given one to a row. This is far quicker than `rests`, and leaves any doubtful case to it.
    """
    n, system = len(scale), linearised(chart.change, chart.symbols, chart.parameters)
    roots, tried = states.copy(), []
    for _ in range(_NEWTON_STEPS):
        out = np.nan_to_num(system(roots.T, values.T).T, posinf=0, neginf=0)
        jacobians = out[:, 2 * n :].reshape(-1, n, n) * scale / scale[:, None]
        tried.append(jacobians)
        regular = np.linalg.slogdet(jacobians)[0] != 0
        jacobians[~regular] = np.eye(n)
        steps = np.linalg.solve(jacobians, (out[:, :n] / scale)[:, :, None])[:, :, 0]
        roots -= steps * scale
    before, after = (
        growth_rates(np.linalg.eigvals(matrices).astype(complex) + (chart.kind == "map"), chart.kind).max(
            axis=1
        )
        for matrices in (tried[0], tried[-1])
    )
    has_converged = regular & (np.abs(steps).max(axis=1) < _LAST_STEP)
    return has_converged & (after < 0) & (before < _NONLINEAR_SHARE * after), roots


def _with_exact_zeros(chart: Chart, values: Point, roots: Array, scale: Array) -> Array:
    """Set a small coordinate to 0, wherever the field is zero all the way there, as by a multiple root."""
    for reach in (FLAT, _BLURRED):
        snapped = np.where(np.abs(roots) < reach * scale, 0.0, roots)
        if (snapped != roots).any():
            change, noise, _ = linearisation(chart, values, np.vstack([snapped, (snapped + roots) / 2]))
            there, between = np.split(((change == 0) | (np.abs(change) <= noise)).all(axis=1), 2)
            roots = np.where((there & (between | (reach == FLAT)))[:, None], snapped, roots)
    return roots


def _hold(
    model: Model, chart: Chart, values: Point, root: Array, states: Array, free: Array, scale: Array
) -> tuple[Literal["sink", "continuum", "face"], Array]:
    """Return how a root may attract, and which of the states it does. Only the `free` variables can move."""
    is_map = chart.kind == "map"
    offsets, none = ((states - root) / scale)[:, free], np.zeros(len(states), bool)
    arrived = np.abs(offsets).max(axis=1, initial=0) <= ARRIVED
    jacobian = (linearisation(chart, values, root[None])[2][0] * scale / scale[:, None])[np.ix_(free, free)]
    if not free.any() or (root[~free] != 0).any() or not np.isfinite(jacobian).all():
        return "sink", arrived & free.all() & ("sink" in classify(model, chart, values, root, scale).type)
    eigenvalues = np.linalg.eigvals(jacobian).astype(complex)
    rates, flat = growth_rates(eigenvalues + is_map, chart.kind), FLAT * np.abs(eigenvalues).max()
    if rates.max() > flat:
        return "sink", none
    if rates.max() >= -flat and (np.abs(eigenvalues[rates >= -flat]) <= flat).all():
        stable = int(np.count_nonzero(rates < -flat))
        is_semisimple = np.linalg.matrix_rank(jacobian, tol=FLAT * np.abs(jacobian).max()) == stable
        is_semisimple &= (np.abs(root) < FAR * scale).all()
        if (held := arrived & is_semisimple & _moves_straight_in(chart, values, root, states)).any():
            return "continuum", held
    is_sink = "sink" in classify(model, chart, values, root, scale).type
    if not is_sink and (free.all() or rates.max() >= -flat):
        return "sink", none
    if not arrived.all():
        arrived |= _inside_the_basin(chart, values, root, jacobian, offsets, free, scale[free])
    return "sink" if is_sink else "face", arrived


def _moves_straight_in(chart: Chart, values: Point, root: Array, states: Array) -> Array:
    """Say where the linearisation explains the whole field, so that nothing drifts in a neutral direction."""
    change, noise, _ = linearisation(chart, values, states)
    (jacobian,), offsets = linearisation(chart, values, root[None])[2], states - root
    allowed = 0.1 * np.abs(offsets) @ np.abs(jacobian).T + 4 * noise
    return np.asarray((np.abs(change - offsets @ jacobian.T) <= allowed).all(axis=1))


@lru_cache(maxsize=8)
def _directions(n: int) -> Array:
    vectors = np.random.default_rng(0).normal(size=(16 * n, n))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.vstack([vectors, -vectors])


def _inside_the_basin(
    chart: Chart, values: Point, root: Array, jacobian: Array, offsets: Array, free: Array, scale: Array
) -> Array:
    """Say which offsets from a sink are inside an ellipsoid within which the Lyapunov function V decreases.

    V = xᵀ P x is made so that the linearisation lowers it by |x|² in a unit of time, or in a step.
    """
    n, is_map = len(jacobian), chart.kind == "map"
    identity = np.eye(n)
    operator = np.kron(jacobian.T, identity) + np.kron(identity, jacobian.T)
    operator += is_map * np.kron(jacobian.T, jacobian.T)
    try:
        p = np.linalg.solve(operator, -identity.ravel()).reshape(n, n)
        factor = np.linalg.cholesky((p + p.T) / 2)
    except np.linalg.LinAlgError:
        return np.zeros(len(offsets), bool)
    radii = np.linalg.norm(offsets @ factor, axis=1)
    unit_shell = _directions(n) @ np.linalg.inv(factor)
    shells = radii.max() / _SHELL_RATIO ** np.arange(_SHELLS)
    shells = shells[shells * np.abs(unit_shell).max() >= ARRIVED / _SHELL_RATIO]
    x = (shells[:, None, None] * unit_shell).reshape(-1, n)
    points = np.tile(root, (len(x), 1))
    points[:, free] += x * scale
    change = linearisation(chart, values, points)[0][:, free] / scale
    decrease = -(((2 * x + is_map * change) @ p) * change).sum(axis=1)
    fails = (decrease < (1 - _NONLINEAR_SHARE) * (x**2).sum(axis=1)) & chart.contains(points.T)
    failing = shells[fails.reshape(len(shells), len(unit_shell)).any(axis=1)]
    return np.asarray(radii <= failing.min(initial=np.inf) / _SHELL_RATIO)
