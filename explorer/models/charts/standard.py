"""The charts that every planar model has: polar and logarithmic coordinates, and the Poincaré disc."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from explorer.models.charts.chart import Chart, Variable
from explorer.models.errors import InputError
from explorer.models.language.algebra import is_small, quotient, tidy
from explorer.models.language.functions import FUNCTIONS, Angle, AtMost, Size
from explorer.models.numbers import Array, Point, Window

_DECADES = 4  # shown below the top of a logarithmic axis
_DISC_HALF_WIDTH = sympy.Rational(6, 5)


@dataclass(frozen=True, eq=False)
class Polar(Chart):
    """Polar coordinates: the radius, and the angle from −π to π."""

    def index(self, name: str) -> int:
        """Return a variable's index. r and θ are accepted even if the model uses those names itself."""
        usual = {"r": 0, "theta": 1, "θ": 1}
        return usual[name] if name in usual else super().index(name)

    def home(self, values: Point) -> Window:  # type: ignore[override]
        """Return a window of exactly one turn, since a wider one would show some points twice."""
        return super().home(values)[0], (-math.pi, math.pi)

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        if self.kind == "map" or self.base is None:
            return super().rates
        r, c, s = sympy.Dummy(positive=True), sympy.Dummy(), sympy.Dummy()

        def reduced(part: Expr) -> Expr:
            """Use cos² + sin² = 1, whichever way gives the shorter result."""
            if not (part.has(c) and part.has(s) and part.is_polynomial(c, s) and is_small(part)):
                return part
            forms = (sympy.expand(sympy.rem(part, c**2 + s**2 - 1, one)) for one in (c, s))
            return min((part, *forms), key=sympy.count_ops)

        x, y = self.base.symbols
        f, g = (
            rate.xreplace({x: r * c, y: r * s}).replace(lambda e: e.is_Add, reduced)
            for rate in self.base_field
        )
        radius, angle = self.symbols
        rates = (tidy(reduced(rate), (r, c, s)) for rate in (c * f + s * g, quotient(c * g - s * f, r)))
        return tuple(rate.xreplace({r: radius, c: sympy.cos(angle), s: sympy.sin(angle)}) for rate in rates)


@dataclass(frozen=True, eq=False)
class Logarithmic(Chart):
    """The natural logarithm of each variable."""

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        if self.kind == "map" or self.base is None:
            return super().rates
        own = self.base.symbols
        back = dict(zip(own, self.inverse, strict=True))
        return tuple(quotient(rate, x).xreplace(back) for rate, x in zip(self.base_field, own, strict=True))


@dataclass(frozen=True, eq=False)
class Disc(Chart):
    """A hemisphere of the Poincaré sphere, seen in stereographic projection.

    Unlike the view from above, this keeps a polynomial field polynomial, so that it is smooth across the
    rim and the equilibria there have a Jacobian. `degree` is the field's, or None for any other model.
    The point at distance `unit` from the origin is halfway from the pole to the equator.
    """

    degree: int | None = None
    unit: Expr = sympy.S.One

    def _homogeneous(self, x: Expr, y: Expr, w: Expr) -> list[Expr]:
        """Return the field in units of `unit` at (x/w, y/w), times w to the power of its degree."""
        own, d, unit = (self.base or self).symbols, self.degree or 0, self.unit
        terms = (sympy.Poly(rate, *own).terms() for rate in self.base_field)
        return [
            sympy.Add(*(k * unit ** (i + j - 1) * x**i * y**j * w ** (d - i - j) for (i, j), k in some))
            for some in terms
        ]

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        if self.kind == "map" or self.base is None:
            return super().rates
        (u, v), back = self.symbols, dict(zip(self.base.symbols, self.inverse, strict=True))
        pace = (1 - u**2 - v**2) / (1 + u**2 + v**2) / self.unit
        return tuple(pace * rate for rate in self._projected(*(f.xreplace(back) for f in self.base_field)))

    def _projected(self, f: Expr, g: Expr) -> tuple[Expr, ...]:
        u, v = self.symbols
        return (1 - u**2 + v**2) * f / 2 - u * v * g, (1 + u**2 - v**2) * g / 2 - u * v * f

    @cached_property
    def field(self) -> tuple[Expr, ...]:
        if self.degree is None:
            return self.rates
        u, v = self.symbols
        return self._projected(*self._homogeneous(2 * u, 2 * v, 1 - u**2 - v**2))

    @cached_property
    def _tangential_component(self) -> Expr:
        """The field along the rim: a homogeneous polynomial that is zero at the equilibria at infinity."""
        u, v = self.symbols
        f, g = self._homogeneous(u, v, sympy.S.Zero)
        return u * g - v * f

    def at_infinity(self, values: Point) -> Array | None:
        """Return the equilibria on the rim, one to a row, or None if they fill it."""
        u, v = self.symbols
        polynomial = sympy.Poly(self._tangential_component.xreplace({u: sympy.S.One}), v)
        exact = self.exact(values)
        numbers = (coefficient.xreplace(exact) for coefficient in polynomial.all_coeffs())
        slopes = sympy.Poly([k if k.is_Rational else _fraction(k) for k in numbers], v)
        if slopes.is_zero:
            return None
        # Without its repeated factors the polynomial has simple roots, which are found to full accuracy.
        roots = np.roots([float(k) for k in slopes.sqf_part().monic().all_coeffs()])
        directions = [(1.0, root.real) for root in roots if root.imag == 0]
        directions += [(0.0, 1.0)] * (slopes.degree() <= (self.degree or 0))
        points = np.array(directions).reshape(-1, 2)
        points /= np.hypot(*points.T)[:, None]
        return np.vstack([points, -points]) + 0.0


def _fraction(number: Expr) -> Expr:
    if not (number.is_real and math.isfinite(number)):
        raise InputError("The equations are undefined at these values of the parameters.")
    return sympy.Rational(float(number))


def free_name(own: Chart, *wanted: str) -> str:
    """Return the first of some names that the model does not use, numbered if it uses them all."""
    taken = {*own.names, *(parameter.name for parameter in own.parameters)}
    numbered = (f"{wanted[0]}{number}" for number in range(1, len(taken) + 2))
    return next(name for name in (*wanted, *numbered) if name not in taken)


def inherited_fields(own: Chart) -> dict[str, Any]:
    return {"parameters": own.parameters, "base_field": own.base_field, "base": own, "kind": own.kind}


def largest_magnitude(variable: Variable) -> Expr:
    return FUNCTIONS["max"][2](*map(Size, variable.home))


def _polar(own: Chart, values: Point) -> Chart:
    (x, y), reach = own.symbols, FUNCTIONS["max"][2](*map(largest_magnitude, own.variables))
    radius = Variable(free_name(own, "r", "rho"), "Radius", "non-negative", (sympy.S.Zero, reach))
    angle = Variable(free_name(own, "theta", "phi"), "Angle", "any", (-sympy.pi, sympy.pi))
    r, theta = radius.symbol, angle.symbol
    return Polar(
        "polar",
        "Polar coordinates: the distance from the origin, and the angle from −π to π.",
        (radius, angle),
        forward=(sympy.sqrt(x**2 + y**2), Angle(y, x)),
        inverse=(r * sympy.cos(theta), r * sympy.sin(theta)),
        **inherited_fields(own),
    )


def _log(own: Chart, values: Point) -> Chart:
    variables = []
    for variable in own.variables:
        top = sympy.log(largest_magnitude(variable))
        home = top - _DECADES * sympy.log(10), top
        name = free_name(own, f"ln_{variable.name}")
        variables.append(Variable(name, variable.label, "any", home, alias=f"ln {variable.shown}"))
    return Logarithmic(
        "log",
        "Natural logarithms: steady growth or decay is motion at a steady speed. Only positive values show.",
        tuple(variables),
        forward=tuple(map(sympy.log, own.symbols)),
        inverse=tuple(sympy.exp(variable.symbol) for variable in variables),
        **inherited_fields(own),
    )


def _disc(own: Chart, values: Point) -> Chart:
    (x, y), names = own.symbols, (free_name(own, "u", "p"), free_name(own, "v", "q"))
    u, v = map(Symbol, names)
    reach = float(np.abs(own.home(values)).max())
    unit = sympy.Integer(10) ** (0 if 0.5 <= reach <= 30 else round(math.log10(reach / 3)))
    polynomial = own.kind == "flow" and all(is_small(f) and f.is_polynomial(x, y) for f in own.field)
    degree = max(sympy.Poly(f, x, y).total_degree() for f in own.field) if polynomial else None
    below, inside = unit + sympy.sqrt(unit**2 + x**2 + y**2), 1 - u**2 - v**2
    return Disc(
        "disc",
        "The Poincaré disc: the whole plane, with infinity as the rim."
        + ("" if polynomial else " Only a polynomial flow extends to the rim itself."),
        tuple(Variable(name, "", "any", (-_DISC_HALF_WIDTH, _DISC_HALF_WIDTH)) for name in names),
        forward=(x / below, y / below),
        inverse=(2 * unit * u / inside, 2 * unit * v / inside),
        divisor=sympy.S.One if degree is None else inside ** (1 - degree) / (1 + u**2 + v**2),
        domain=AtMost(u**2 + v**2, 1),
        degree=degree,
        unit=unit,
        **inherited_fields(own),
    )


STANDARD: dict[str, Callable[[Chart, Point], Chart]] = {"polar": _polar, "log": _log, "disc": _disc}


@lru_cache(maxsize=32)
def standard_chart(own: Chart, name: str, values: Point) -> Chart:
    """Return a standard chart over a model's own. The parameters' usual values set the disc's scale."""
    if len(own.names) != 2:
        raise InputError(f"The {name} chart needs two variables, and this model has {len(own.names)}.")
    return STANDARD[name](own, values)
