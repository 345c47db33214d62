"""`Chart`: a model's own coordinates, or a change of coordinates given by a map and its inverse."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import Literal, TypeAlias

import numpy as np
import sympy
from sympy import Expr, Symbol

from explorer.models.errors import InputError, unknown
from explorer.models.language.algebra import tidy
from explorer.models.language.evaluate import EQUALITY, evaluate, margin
from explorer.models.language.formula import TIME, decimal
from explorer.models.language.functions import Both, Equal, IfElse
from explorer.models.names import among, shown
from explorer.models.numbers import (
    LARGEST,
    Array,
    Point,
    Window,
    brief,
    checked_number,
    checked_range,
    round_up,
)
from explorer.models.systems.equations import Kind

Sign: TypeAlias = Literal["any", "non-negative", "positive"]


def has_sign(value: float | Array, sign: Sign) -> Array:
    return np.asarray(value > 0 if sign == "positive" else (value >= 0) | (sign == "any"))


@dataclass(frozen=True)
class Variable:
    """A coordinate. `home` is its default range on an axis, whose ends are formulas of the parameters."""

    name: str
    label: str
    sign: Sign
    home: tuple[Expr, Expr]
    is_angle: bool = False  # the field has period 2π in it
    alias: str = ""  # what it is called on screen, if not by its name: x′ for x_t, ln x for ln_x

    @property
    def shown(self) -> str:
        return self.alias or shown(self.name)

    @property
    def symbol(self) -> Symbol:
        return Symbol(self.name)

    @property
    def title(self) -> str:
        """The text on its axis, such as "People P"."""
        return f"{self.label} {self.shown}".strip()


@dataclass(frozen=True, eq=False)
class Chart:
    """A system of coordinates, with the equations as they read in them.

    `forward` gives the variables in terms of the model's own, and `inverse` the model's own in terms of
    the variables. The model's own chart has no name and no `base`, and both of its maps are the identity.

    The true rates are `divisor` times the `field`. The field has the same orbits in rescaled time, and runs
    backward along them where the divisor is negative. `domain` is a condition that the chart's points meet.
    `regular_at` holds the values that some parameters must have for the divisor to cancel.
    """

    name: str
    description: str
    variables: tuple[Variable, ...]
    parameters: tuple[Symbol, ...]
    forward: tuple[Expr, ...]
    inverse: tuple[Expr, ...]
    base_field: tuple[Expr, ...]
    base: "Chart | None" = None
    kind: Kind = "flow"
    divisor: Expr = sympy.S.One
    domain: Expr = sympy.S.One
    regular_at: tuple[tuple[Symbol, Expr], ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(variable.symbol for variable in self.variables)

    def shown(self, name: str) -> str:
        """Return what a variable, or any other name, is called on screen."""
        return next((variable.shown for variable in self.variables if variable.name == name), shown(name))

    @cached_property
    def angles(self) -> Array:
        """Which variables are angles, so that states a whole turn apart are the same."""
        return np.array([variable.is_angle for variable in self.variables])

    def wrapped(self, differences: Array) -> Array:
        """Return differences of states, one to a row, less any whole turns of the angles."""
        turns = np.round(differences / math.tau) if self.angles.any() else 0.0
        return np.where(self.angles, differences - math.tau * turns, differences)

    @property
    def title(self) -> str:
        return f"({', '.join(variable.shown for variable in self.variables)})"

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        """The rate of each variable of a flow, or its image under a map, with common factors cancelled."""
        if self.base is None:
            return self.base_field
        derived = self.base.rate_of if self.kind == "flow" else self.base.image_of
        return tuple(self.express(derived(formula), self.base) for formula in self.forward)

    @cached_property
    def field(self) -> tuple[Expr, ...]:
        """The vector field, or the map: `rates` divided by `divisor`."""
        if self.divisor == 1 and not self.regular_at:
            return self.rates
        field = tuple(tidy(rate / self.divisor, self.symbols) for rate in self.rates)
        special = {name: value for name, value in self.regular_at if name in self.parameters}
        if not special:
            return field
        # Evaluated numerically, a term such as a/z would be 0/0 on the line z = 0 when a is 0.
        condition = reduce(Both, (Equal(*pair) for pair in special.items()))
        return tuple(IfElse(condition, tidy(rate.xreplace(special), self.symbols), rate) for rate in field)

    @property
    def is_divided(self) -> bool:
        """Whether the chart rescales time, so that `field` differs from `rates` by a factor."""
        return bool(self.divisor != 1)

    @cached_property
    def change(self) -> tuple[Expr, ...]:
        """What is zero at an equilibrium: a flow's field, or a map's displacement in one step."""
        if self.kind == "flow":
            return self.field
        return tuple(image - symbol for image, symbol in zip(self.field, self.symbols, strict=True))

    @cached_property
    def jacobian(self) -> tuple[Expr, ...]:
        """The derivatives of the field, row by row."""
        return tuple(rate.diff(symbol) for rate in self.field for symbol in self.symbols)

    @cached_property
    def is_autonomous(self) -> bool:
        return not any(rate.has(TIME) for rate in self.base_field)

    def is_closed(self, indices: Sequence[int]) -> bool:
        """Say whether some variables form a system of their own, as S and I do beside R."""
        others = [symbol for i, symbol in enumerate(self.symbols) if i not in indices]
        return not any(self.rates[i].has(*others) for i in indices)

    def image_of(self, quantity: Expr) -> Expr:
        """Return what a function of the variables becomes in one step of a map."""
        return quantity.xreplace({TIME: TIME + 1, **dict(zip(self.symbols, self.field, strict=True))})

    def rate_of(self, quantity: Expr) -> Expr:
        """Return how fast a function of the variables changes along an orbit: for a map, in one step."""
        if self.kind == "map":
            return self.image_of(quantity) - quantity
        terms = (quantity.diff(symbol) * rate for symbol, rate in zip(self.symbols, self.field, strict=True))
        return sympy.Add(quantity.diff(TIME), *terms)

    def express(self, quantity: Expr, source: "Chart") -> Expr:
        """Rewrite a function of another chart's variables in this chart's."""
        if source is self:
            return quantity
        own = (self.base or self).symbols
        quantity = quantity.xreplace(dict(zip(source.symbols, source.forward, strict=True)))
        return tidy(quantity.xreplace(dict(zip(own, self.inverse, strict=True))), self.symbols)

    def named(self, values: Point) -> dict[str, float]:
        """Return the parameters' values by name."""
        return {symbol.name: value for symbol, value in zip(self.parameters, values, strict=True)}

    def exact(self, values: Point) -> dict[Symbol, Expr]:
        """Return the parameters' values as the decimal fractions that they were typed as."""
        return dict(zip(self.parameters, map(decimal, values), strict=True))

    def _at(self, formula: Expr, points: Array) -> Array:
        value = evaluate(formula, dict(zip(self.names, points, strict=True)))
        return np.broadcast_to(value, np.shape(points)[1:])

    def pace(self, points: Array) -> Array:
        """Return the divisor at `points`, of shape (variables, ...). Where negative, time is reversed."""
        return self._at(self.divisor, points)

    def covers(self, points: Array) -> Array:
        """Say which of `points`, of shape (variables, ...), meet the chart's `domain`."""
        return np.ones(np.shape(points)[1:], bool) if self.domain == 1 else self._at(self.domain, points) > 0

    @lru_cache(maxsize=64)  # noqa: B019  (a few charts kept alive cost little)
    def home(self, values: Point) -> Window:
        """Return the home window: the default ranges for these parameters, widened to round numbers."""
        named = self.named(values)
        window = []
        for variable in self.variables:
            low, high = (min(max(float(evaluate(end, named)), -LARGEST), LARGEST) for end in variable.home)
            try:
                low, high = checked_range((low, high), variable.name)
            except InputError:
                low, high = -1.0 if variable.sign == "any" else 0.0, 1.0
            window.append((round_up(low), round_up(high)) if low <= 0 <= high else (low, high))
        return tuple(window)

    def widths(self, values: Point) -> Array:
        """Return the sides of the home window, which are the scale of each variable."""
        return np.array([high - low for low, high in self.home(values)])

    def window(self, ranges: Mapping[str, object], values: Point) -> Window:
        """Return the home window with some of its ranges replaced."""
        window = list(self.home(values))
        for name, ends in ranges.items():
            window[self.index(name)] = checked_range(ends, name)
        return tuple(window)

    def index(self, name: str) -> int:
        if among(str(name), self.names) not in self.names:
            raise unknown("variable", str(name), self.names)
        return self.names.index(among(name, self.names))

    def contains(self, points: Array) -> Array:
        """Say which of `points`, of shape (variables, ...), have the allowed signs and meet `domain`."""
        signs = [has_sign(x, v.sign) for x, v in zip(points, self.variables, strict=True)]
        signed = np.logical_and.reduce(signs)
        return signed if self.domain == 1 else signed & self.covers(points)

    def checked_point(self, point: Iterable[object]) -> Point:
        """Return a point, if an orbit may start there."""
        checked = []
        for variable, given in zip(self.variables, point, strict=True):
            name = shown(variable.name)
            value = checked_number(given, name)
            if not has_sign(value, variable.sign):
                bound = "greater than 0" if variable.sign == "positive" else "0 or more"
                where = "on the edge of" if value == 0 else "outside"
                raise InputError(
                    f"No orbit starts at {name} = {brief(value)}, {where} the model's domain: "
                    f"{name} must be {bound}."
                )
            checked.append(value)
        if (
            self.domain != 1
            and not margin(self.domain, dict(zip(self.names, checked, strict=True))) > EQUALITY
        ):
            raise InputError(
                f"No orbit starts at {self.describe(checked)}: it is not inside the chart's rim."
            )
        if self.is_divided and not 0 < abs(self.pace(np.array(checked))) < np.inf:
            raise InputError(
                f"No orbit of the model starts at {self.describe(checked)}: its whole line is one point. "
                "Start just beside the line."
            )
        return tuple(checked)

    def describe(self, point: Iterable[float], digits: int = 4) -> str:
        """Format a point for display, such as "P = 50, R = 70000"."""
        pairs = zip(self.variables, point, strict=True)
        return ", ".join(f"{variable.shown} = {brief(x, digits)}" for variable, x in pairs)
