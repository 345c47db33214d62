"""The directional blow-up of a point of a planar rational field.

One coordinate, z, is the distance from the point along an axis, and the other, ξ, is a slope. The point
becomes the exceptional line z = 0, and the field is divided by the power of z that is common to both rates.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from explorer.models.charts.chart import Chart
from explorer.models.charts.standard import free_name
from explorer.models.errors import InputError
from explorer.models.language.algebra import is_small, tidy
from explorer.models.language.evaluate import evaluate
from explorer.models.language.printing import plain, tree_of
from explorer.models.numbers import Point, round_up

# A multiple root is found only to about this fraction of the window.
_ROOT_TOLERANCE = 1e-4


def fractions_of(own: Chart) -> list[tuple[Expr, Expr]] | None:
    """Return each rate's numerator and denominator, if this is a planar rational flow of modest size."""
    if own.kind != "flow" or len(own.names) != 2 or not own.is_autonomous:
        return None
    if not all(rate.is_rational_function(*own.symbols) and is_small(rate) for rate in own.field):
        return None
    return [sympy.fraction(sympy.cancel(rate)) for rate in own.field]


def blow_up_table(own: Chart, values: Point, point: Point, direction: int, slope: int) -> dict[str, Any]:
    """Return the model file's table for a chart in which a singular point or an equilibrium is blown up.

    `direction` is the index of the variable that z measures, and `slope` that of the variable on top in ξ:
    1 for y/x, 0 for x/y. If the two differ, the exceptional line has every direction of approach but one.
    """
    fractions = fractions_of(own)
    if fractions is None:
        raise InputError(
            "A blow-up needs a planar flow of ratios of polynomials, without t and not too large."
        )
    centre = _centre(own, fractions, values, point)
    z, xi = Symbol(free_name(own, "z", "w")), Symbol(free_name(own, "xi", "eta"))
    offsets = [x - at for x, at in zip(own.symbols, centre, strict=True)]
    ratio = 1 / xi if slope == direction else xi
    shifted = [z, z * ratio] if direction == 0 else [z * ratio, z]
    inverse = {x: at + shift for x, at, shift in zip(own.symbols, centre, shifted, strict=True)}
    along, across = (own.field[i].xreplace(inverse) for i in (direction, 1 - direction))
    rates = [tidy(rate, (z, xi)) for rate in (along, (across - ratio * along) / (z * ratio.diff(xi)))]
    if not all(map(is_small, rates)):
        raise InputError("The blown-up equations would be too large to simplify.")
    series = [[sympy.Poly(part, z) for part in sympy.fraction(sympy.cancel(rate))] for rate in rates]
    power = _common_power(series, own.exact(values))

    # A parameter that does not affect the power may vary freely, so it is left out of `regular_at`.
    fixed = own.exact(values)
    for parameter in own.parameters:
        others = {key: value for key, value in fixed.items() if key != parameter}
        if _common_power(series, others) == power:
            fixed = others

    signed = [variable.sign != "any" and at == 0 for variable, at in zip(own.variables, centre, strict=True)]
    low, high = np.array(own.home(values)[direction]) - point[direction]
    reach = _slope_bound(own, values, series[1], xi, slope)
    entries = [
        (z.name, _entry(own, offsets[direction], signed[direction], min(low, 0), max(high, 0))),
        (xi.name, _entry(own, offsets[slope] / offsets[1 - slope], all(signed), -reach, reach)),
    ]
    table = {
        "description": f"The point {own.describe(point)} is opened out into the line {z} = 0.",
        "variables": dict(entries[:: -1 if direction else 1]),
        "inverse": {x.name: plain(tree_of(formula, (z, xi))) for x, formula in inverse.items()},
    }
    if power:
        table["divisor"] = plain(tree_of(z**power, (z,)))
    if fixed:
        table["regular_at"] = {parameter.name: float(value) for parameter, value in fixed.items()}
    return table


def _entry(own: Chart, formula: Expr, signed: bool, low: float, high: float) -> dict[str, Any]:
    entry = {
        "is": plain(tree_of(formula, own.symbols)),
        "home": [0 if signed else round_up(low), round_up(high)],
    }
    return entry | ({"sign": "non-negative"} if signed else {})


def _centre(own: Chart, fractions: list[tuple[Expr, Expr]], values: Point, point: Point) -> tuple[Expr, ...]:
    """Return exact coordinates for a point, if possible ones that stay right as the parameters change."""
    exact, best = own.exact(values), None
    choices = (
        list(_exact_forms(x, _ROOT_TOLERANCE * w, exact))
        for x, w in zip(point, own.widths(values), strict=True)
    )
    for centre in product(*choices):
        at = dict(zip(own.symbols, centre, strict=True))
        (f, f_denominator), (g, g_denominator) = (
            [sympy.expand(part.xreplace(at)) for part in pair] for pair in fractions
        )
        for known in ({}, exact):
            zero = [sympy.expand(part.xreplace(known)) == 0 for part in (f, f_denominator, g, g_denominator)]
            if (zero[0] and (zero[1] or zero[2] or zero[3])) or (zero[2] and (zero[1] or zero[3])):
                if not known:
                    return centre
                best = best or centre
    if best is None:
        raise InputError(
            f"No singular point or equilibrium has exact coordinates near {own.describe(point)}. "
            "Write the equations with that point as the origin."
        )
    return best


def _exact_forms(x: float, tolerance: float, exact: Mapping[Symbol, Expr]) -> Iterator[Expr]:
    """Yield the simple fraction, the few forms in the parameters, and the square root that are near x."""

    def simplest(number: float, within: float) -> Expr:
        fractions = (Fraction(number).limit_denominator(10**digits) for digits in range(16))
        return sympy.Rational(next((f for f in fractions if abs(f - number) <= within), Fraction(number)))

    yield simplest(x, tolerance)
    yield simplest(x, 1e-12 * abs(x))
    named = [*exact, *(a / b for a, b in product(exact, exact) if a != b and exact[b])][:150]
    near = [f for form in named for f in (form, -form) if abs(f.xreplace(exact) - x) <= tolerance]
    yield from near[:6] if abs(x) > tolerance else [form for form in near if form.is_Symbol][:2]
    yield sympy.sqrt(sympy.Rational(Fraction(x * x).limit_denominator(100))) * int(np.sign(x))


def _lowest(polynomial: sympy.Poly, known: Mapping[Symbol, Expr]) -> tuple[int, Expr] | None:
    """Return the lowest power that is present once some parameters are known, and its coefficient."""
    terms = ((power, sympy.expand(k.xreplace(known))) for (power,), k in reversed(polynomial.terms()))
    return next((term for term in terms if term[1] != 0), None)


def _common_power(series: list[list[sympy.Poly]], known: Mapping[Symbol, Expr]) -> int:
    pairs = ([_lowest(part, known) for part in pair] for pair in series)
    return min(
        (numerator[0] - denominator[0] for numerator, denominator in pairs if numerator and denominator),
        default=0,
    )


def _slope_bound(own: Chart, values: Point, rate: list[sympy.Poly], xi: Symbol, slope: int) -> float:
    """Return a bound for ξ beyond the slopes of the window's diagonal and of the equilibria on z = 0."""
    widths = own.widths(values)
    diagonal = widths[slope] / widths[1 - slope]
    leading = _lowest(rate[0], own.exact(values))
    coefficients = (
        [float(evaluate(k, {})) for k in sympy.Poly(leading[1], xi).all_coeffs()] if leading else []
    )
    roots = np.roots(np.nan_to_num(coefficients))
    return float(max([3 * (1 if 0.1 < diagonal < 10 else diagonal), *(1.5 * np.abs(roots[roots.imag == 0]))]))
