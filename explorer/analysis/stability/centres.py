"""Evidence that the orbits close around a planar equilibrium that they circle.

Imaginary eigenvalues are not enough. A first integral is, and so is a reflection that reverses the flow.
Each is an identity, which must hold to within rounding at points of very different distances: a term that
is lost in rounding near the equilibrium shows further out.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from sympy import Expr

from explorer.analysis.stability.eigenvalues import linearisation, resolution
from explorer.analysis.stability.one_sided import gaps_at, seams, seams_through
from explorer.engine.compiler.codegen import compiled
from explorer.engine.roots import NOISE, with_rounding
from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import quotient
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

# A law holds if it fails by less than this share of its terms. Parameters typed as decimals need the room.
_LAW = 1e-12
# A symmetry holds if it fails by less than this many rounding errors. The mirror has an error of its own.
_SYMMETRY = 16
_NONLINEAR = 0.03  # the share by which the field differs from its linear part where the mirror is sought
_HARMONICS = 64
_DEGREE = 4  # of an inverse integrating factor
_MIN_POINTS = 24  # at which an identity must be defined


def _spiral(nearest: float, farthest: float, count: int) -> Array:
    """Return points in all directions, whose distances grow geometrically."""
    angles = 1 + np.pi * (3 - 5**0.5) * np.arange(count)
    return np.geomspace(nearest, farthest, count)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


_NEAR, _MIDDLE, _WIDE = _spiral(1e-6, 1, 48), _spiral(0.03, 100, 96), _spiral(1e-9, 1e15, 192)


@dataclass(frozen=True, eq=False)
class _Surroundings:
    """The field around an equilibrium, as far as the formula that holds there does."""

    chart: Chart
    values: Point
    state: Array
    scale: Array

    def same_piece(self, offsets: Array) -> Array:
        """Say which offsets cross no switch, other than those through the equilibrium itself."""
        switches = tuple(seam for seam in seams(self.chart) if seam.kind == "switch")
        if not switches:
            return np.ones(len(offsets), bool)
        met = seams_through(self.chart, self.values, self.state, self.scale, poles=False)
        others = tuple(seam for seam in switches if seam not in met)
        signs = np.sign(gaps_at(self.chart, self.values, others, self.state + np.vstack([[0, 0], offsets])))
        return np.asarray((signs[:, 1:] == signs[:, :1]).all(axis=0))

    def at(self, offsets: Array) -> tuple[Array, Array, Array]:
        """Return the field, its rounding error and its Jacobian. The error is NaN beyond a switch."""
        field, noise, jacobian = linearisation(self.chart, self.values, self.state + offsets)
        return field, np.where(self.same_piece(offsets)[:, None], noise, np.nan), jacobian


def _holds(miss: Array, allowed: Array) -> bool:
    """Say whether an identity holds at all the points where it is defined, and these are enough."""
    defined = np.isfinite(miss + allowed).reshape(len(miss), -1).all(axis=1)
    return bool(defined.sum() >= _MIN_POINTS and (np.abs(miss[defined]) <= allowed[defined]).all())


def is_centre(model: Model, chart: Chart, values: Point, state: Array, scale: Array, linear: Array) -> bool:
    """Say whether the orbits are proved to close. `linear` is the Jacobian, or a corner's mean one."""
    places = [_Surroundings(chart, values, state, scale)]
    if chart.base:
        named = chart.named(values) | dict(zip(chart.names, state, strict=True))
        there = np.array([evaluate(formula, named) for formula in chart.inverse])
        if np.isfinite(there).all():
            places.insert(0, _Surroundings(chart.base, values, there, chart.base.widths(values)))
    if any(_obeys_a_law(model, place) for place in places):
        return True
    for place in places:
        if place.chart is not chart:
            linear_there = linearisation(place.chart, values, place.state[None])[2][0]
        frame = _circular_frame(place, linear if place.chart is chart else linear_there)
        if frame is not None and (
            _is_reversible(place, frame)
            or _is_separable(place, frame)
            or _has_integrating_factor(place, frame)
        ):
            return True
    return False


@lru_cache(maxsize=64)
def _conservation_laws(model: Model, chart: Chart) -> list[tuple[Expr, Expr | None]]:
    """Return quantities whose vanishing gives a first integral, each with that integral if it is named."""
    divergence = sum(rate.diff(symbol) for rate, symbol in zip(chart.field, chart.symbols, strict=True))
    named = [chart.express(f.formula, f.chart) for f in model.features if f.kind == "levels"]
    return [(divergence, None), *((chart.rate_of(integral), integral) for integral in named)]


@lru_cache(maxsize=64)
def _logarithmic_divergence(chart: Chart) -> Expr:
    """Return the divergence in logarithmic coordinates, which is zero for Lotka–Volterra predation."""
    return sum(x * quotient(rate, x).diff(x) for rate, x in zip(chart.field, chart.symbols, strict=True))


def _obeys_a_law(model: Model, place: _Surroundings) -> bool:
    """Say whether the flow keeps areas, in its own or in logarithmic coordinates, or a named function."""
    chart, state = place.chart, place.state
    offsets = _NEAR * np.maximum(np.maximum(place.scale, chart.widths(place.values)), np.abs(state))
    around = (state + offsets[place.same_piece(offsets)]).T
    laws, off_the_axes = (
        _conservation_laws(model, chart),
        (np.abs(state) > resolution(state, place.scale)).all(),
    )
    for law, integral in [*laws, (_logarithmic_divergence(chart), None)] if off_the_axes else laws:
        rate, noise = with_rounding(law, chart.symbols, chart.parameters)(around, place.values)
        if len(rate) and _holds(rate, _LAW * noise):
            if integral is None:
                return True
            levels = compiled((integral,), chart.symbols, chart.parameters)(around, place.values)[0]
            if np.fmax.reduce(levels) > np.fmin.reduce(levels):
                return True
    return False


def _circular_frame(place: _Surroundings, linear: Array) -> Array | None:
    """Return axes, as columns, in which linear orbits are circles, of radius 1 where the true ones bend."""
    (a, b), (c, d) = linear
    half = (a - d) / 2
    if not (frequency := np.sqrt(-b * c - half**2)) > 0:
        return None
    frame = np.array([[1, half / frequency], [0, c / frequency]])
    frame /= np.abs(frame / place.scale[:, None]).max()
    offsets = _WIDE @ frame.T
    field, noise, _ = place.at(offsets)
    inverse, radii = np.linalg.inv(frame), np.hypot(*_WIDE.T)
    bend = np.abs((field - offsets @ linear.T) @ inverse.T) - _SYMMETRY * noise @ np.abs(inverse.T)
    bent = ~(bend.max(axis=1) <= _NONLINEAR * frequency * radii)
    # The field is linear everywhere, or nowhere as at a corner. Then any radius serves.
    return np.asarray(frame * (radii[bent.argmax() - 1] if bent.any() and not bent[:16].any() else 0.1))


def _is_reversible(place: _Surroundings, frame: Array) -> bool:
    """Say whether some reflection R in a line through the equilibrium has f(R p) = −R f(p).

    In the frame, with z = x + iy, the Fourier coefficients of f(z) / iz on a circle are real when the angle
    is counted from the mirror. So the phase of the largest leaves only a few mirrors to try.
    """
    inverse, z = np.linalg.inv(frame), np.exp(2j * np.pi * np.arange(_HARMONICS) / _HARMONICS)
    field = linearisation(place.chart, place.values, place.state + np.c_[z.real, z.imag] @ frame.T)[0]
    harmonics = np.fft.fft(field @ inverse.T @ [1, 1j] / (1j * z))
    orders = np.fft.fftfreq(_HARMONICS, 1 / _HARMONICS)
    k = 1 + np.abs(harmonics[1:]).argmax()
    doubled = 2 * (np.pi * np.arange(abs(orders[k])) - np.angle(harmonics[k])) / orders[k]
    turned = [frame @ [[np.cos(a), np.sin(a)], [np.sin(a), -np.cos(a)]] @ inverse for a in doubled]
    offsets = np.vstack([_WIDE, _MIDDLE]) @ frame.T
    field, noise, _ = place.at(offsets)
    # The error of a computed mirror, entry by entry: that of the field, relative to its bend.
    blur = np.nanmax(place.at(frame.T)[1] @ np.abs(inverse.T), initial=0) * _HARMONICS / np.abs(harmonics[k])
    blur = np.fmin(blur, _LAW) * np.abs(frame) @ np.ones((2, 2)) @ np.abs(inverse)
    exact = [(np.diag(signs), 0 * blur) for signs in ([1, -1], [-1, 1])]
    for mirror, error in [*exact, *((mirror, blur) for mirror in turned)]:
        image, image_noise, slopes = place.at(offsets @ mirror.T)
        misplaced = np.abs(offsets) @ (error + NOISE * np.abs(mirror)).T
        allowed = image_noise + noise @ np.abs(mirror.T) + np.abs(field) @ error.T
        allowed += np.einsum("pij,pj->pi", np.abs(slopes), misplaced)
        if _holds(image + field @ mirror.T, _SYMMETRY * allowed):
            return True
    return False


def _is_separable(place: _Surroundings, frame: Array) -> bool:
    """Say whether f / g is a function of x times a function of y, so that dy/dx separates."""
    first = np.vstack([_WIDE, _MIDDLE]) @ frame.T
    second = first * [-0.61, 0.37]
    corners = first, second, np.c_[first[:, 0], second[:, 1]], np.c_[second[:, 0], first[:, 1]]
    fields, noises = np.array([place.at(offsets)[:2] for offsets in corners]).swapaxes(0, 1)
    slopes, share = fields[..., 0] / fields[..., 1], (noises / np.abs(fields)).sum(axis=(0, 2))
    miss = slopes[0] / slopes[2] * slopes[1] / slopes[3] - 1
    return _holds(miss, np.where(share < 1e-3, _SYMMETRY * share, np.nan))


def _has_integrating_factor(place: _Surroundings, frame: Array) -> bool:
    """Say whether f / V keeps areas, for a polynomial V that is 1 at the equilibrium.

    That is f · ∇V = V div f, which is linear in the coefficients. Lotka–Volterra systems have such a V.
    """
    inverse = np.linalg.inv(frame)
    field, noise, jacobians = place.at(_MIDDLE @ frame.T)
    kept = np.isfinite(field + noise).all(axis=1) & np.isfinite(jacobians).all(axis=(1, 2))
    if kept.sum() < 2 * _MIN_POINTS:
        return False
    points, field, noise = _MIDDLE[kept], field[kept] @ inverse.T, noise[kept] @ np.abs(inverse.T)
    divergence = np.trace(jacobians[kept], axis1=1, axis2=2)
    for degree in range(1, _DEGREE + 1):
        powers = np.array([(i, total - i) for total in range(degree + 1) for i in range(total + 1)])
        monomials = (points[:, None] ** powers).prod(axis=2)
        terms = monomials * ((field / points) @ powers.T - divergence[:, None])
        errors = np.abs(monomials) * ((noise / np.abs(points)) @ (powers.T + 1))
        coefficients = np.ones(len(powers))
        for _ in range(2):  # the weights depend on the answer
            weighted = terms / (errors @ np.abs(coefficients))[:, None]
            if not np.isfinite(weighted).all():
                return False
            units = np.linalg.norm(weighted[:, 1:], axis=0) + 1e-300
            coefficients[1:] = (
                np.linalg.lstsq(weighted[:, 1:] / units, -weighted[:, 0], rcond=None)[0] / units
            )
        if _holds(terms @ coefficients, _SYMMETRY * errors @ np.abs(coefficients)):
            return True
    return False
