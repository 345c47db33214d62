"""Linear stability: the eigenvalues at an equilibrium, and its type."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from sympy import Expr, Symbol

from explorer.engine.compiler.codegen import Compiled, compiled
from explorer.engine.roots import NOISE, linearised
from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import quotient, rounding
from explorer.models.language.equations import Kind
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

Complex = NDArray[np.complex128]

# A real part below this share of the fastest rate counts as zero.
_ZERO_RATE = 1e-12
# Rounding splits a repeated eigenvalue by the square root of the machine epsilon.
_REPEATED_SPLIT = 1e-7
# A map's eigenvalue that moves further than this within rounding has met a corner, as of min or abs.
_CORNER = 1e-4


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """An equilibrium, or a map's fixed point. `eigenvectors[:, i]` belongs to `eigenvalues[i]`.

    `reason` says why the type is undecided, or what the eigenvalues do not show. It is otherwise empty.
    """

    state: Array
    type: str
    jacobian: Array
    eigenvalues: Complex
    eigenvectors: Complex
    reason: str = ""


def classify(model: Model, chart: Chart, values: Point, state: Array, scale: Array) -> Equilibrium:
    """Decide the type of the equilibrium at a state. `scale` has the size of the view in each variable."""
    jacobian, eigenvalues, vectors = spectrum(chart, values, state)
    closed = is_centre(model, chart, values, state, eigenvalues, scale)
    kind = "centre" if closed else kind_of(eigenvalues, chart.kind)
    return Equilibrium(state, kind, jacobian, eigenvalues, vectors)


def linearisation(chart: Chart, values: Point, points: Array) -> tuple[Array, Array, Array]:
    """Return the chart's `change`, its rounding error and its Jacobian at points given one to a row."""
    n = len(chart.names)
    out = linearised(chart.change, chart.symbols, chart.parameters)(points.T, values).T
    return out[:, :n], NOISE * out[:, n : 2 * n], out[:, 2 * n :].reshape(-1, n, n)


def spectrum(chart: Chart, values: Point, state: Array) -> tuple[Array, Complex, Complex]:
    """Return the Jacobian, its eigenvalues by falling real part, and its eigenvectors as columns.

    A real part that cannot be told from zero is returned as exactly zero. For a map, the modulus takes
    the place of the real part, and 1 that of zero.
    """
    _, (noise,), (jacobian,) = linearisation(chart, values, state[None])
    n = len(state)
    of_field = jacobian + np.eye(n) if chart.kind == "map" else jacobian
    if not np.isfinite(jacobian).all():
        return of_field, np.full(n, complex(np.nan)), np.full((n, n), complex(np.nan))
    found, vectors = (part.astype(complex) for part in np.linalg.eig(jacobian))
    found.imag[np.abs(found.imag) < _REPEATED_SPLIT * np.abs(found)] = 0
    uncertainty = _ZERO_RATE * np.abs(found).max() + 4 * _eigenvalue_error(
        chart, values, state, noise, jacobian, found
    )
    if chart.kind == "map":
        found += 1
        neutral = np.abs(np.abs(found) - 1) <= np.minimum(uncertainty, _CORNER)
        found[neutral] /= np.abs(found[neutral])
    else:
        found.real[np.abs(found.real) <= uncertainty] = 0
    order = np.lexsort((-found.imag, -growth_rates(found, chart.kind)))
    return of_field, found[order], vectors[:, order]


def _eigenvalue_error(
    chart: Chart, values: Point, state: Array, noise: Array, jacobian: Array, found: Complex
) -> Array:
    """Return how far each eigenvalue moves within the region where the field cannot be told from zero.

    A multiple root is found only to a few digits, and its zero eigenvalue no better.
    """
    with np.errstate(all="ignore"):
        try:
            shifts = (np.linalg.inv(jacobian) * np.nan_to_num(noise)).T
            nearby = np.linalg.eigvals(linearisation(chart, values, state + shifts)[2])
        except np.linalg.LinAlgError:
            return np.zeros(len(found))
        return np.abs(nearby[:, None, :] - found[None, :, None]).min(axis=2).max(axis=0)


def growth_rates(eigenvalues: Complex, kind: Kind) -> Array:
    """Return the exponential rate that each eigenvalue stands for. It is negative in a stable direction."""
    with np.errstate(divide="ignore"):
        return np.log(np.abs(eigenvalues)) if kind == "map" else eigenvalues.real


def kind_of(eigenvalues: Complex, kind: Kind = "flow") -> str:
    """Name an equilibrium from its eigenvalues alone: by their real parts, or for a map their moduli."""
    real, oscillates = growth_rates(eigenvalues, kind), bool(eigenvalues.imag.any())
    if not (np.abs(real) > (NOISE if kind == "map" else 0)).all():
        return "non-hyperbolic"
    if (real < 0).all() or (real > 0).all():
        return f"{'spiral' if oscillates else 'nodal'} {'sink' if real[0] < 0 else 'source'}"
    return "saddle focus" if oscillates else "saddle"


@lru_cache(maxsize=64)
def _with_noise(quantity: Expr, variables: tuple[Symbol, ...], parameters: tuple[Symbol, ...]) -> Compiled:
    return compiled((quantity, rounding(quantity)), variables, parameters)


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


def is_centre(
    model: Model, chart: Chart, values: Point, state: Array, eigenvalues: Complex, scale: Array
) -> bool:
    """Say whether a first integral proves that the orbits around a planar equilibrium close.

    Imaginary eigenvalues alone do not. The flow must preserve area, in its own or in logarithmic coordinates,
    or conserve one of the model's named functions.
    """
    if chart.kind == "map" or len(state) != 2 or eigenvalues.real.any() or not eigenvalues.imag.all():
        return False
    if chart.base:
        named = chart.named(values) | dict(zip(chart.names, state, strict=True))
        there = np.array([evaluate(formula, named) for formula in chart.inverse])
        if _has_integral(model, chart.base, values, there, chart.base.widths(values)):
            return True
    return _has_integral(model, chart, values, state, scale)


def _has_integral(model: Model, chart: Chart, values: Point, state: Array, scale: Array) -> bool:
    if not np.isfinite(state).all():
        return False
    reach = 0.2 * np.where(state == 0, scale, np.abs(state))
    around = (state + reach * np.random.default_rng(0).uniform(-1, 1, (16, 2))).T
    laws = _conservation_laws(model, chart)
    for law, integral in [*laws, (_logarithmic_divergence(chart), None)] if state.all() else laws:
        rate, noise = _with_noise(law, chart.symbols, chart.parameters)(around, values)
        if np.isfinite(noise).all() and (np.abs(rate) <= _ZERO_RATE * noise).all():
            if integral is None:
                return True
            if np.ptp(compiled((integral,), chart.symbols, chart.parameters)(around, values)) > 0:
                return True
    return False
