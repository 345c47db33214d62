"""Encloses formulas and their gradients over many boxes, by forward differentiation in intervals."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial, reduce

import numpy as np
import sympy
from sympy import Expr, Symbol

from explorer.engine.intervals import bounds
from explorer.engine.intervals.arithmetic import LIBRARY_ERROR, ONE, WHOLE, Interval, fraction, outward, point
from explorer.engine.intervals.bounds import UNKNOWN, Bounds
from explorer.engine.intervals.elementary import FUNCTIONS, Function
from explorer.engine.intervals.remainders import U, remainder_range
from explorer.models.language.functions import AtMost, IfElse, Less
from explorer.models.language.remainders import Remainder, remainder

# Larger whole exponents are not all doubles.
_MAX_EXPONENT = 2**53


class Enclosure:
    """Bounds of formulas over boxes of shape (boxes, variables), for exact values of the parameters.

    Each distinct subexpression is enclosed once. Of an unknown function nothing is known.
    """

    def __init__(
        self, variables: Sequence[Symbol], exact: Mapping[Symbol, Expr], boxes: Interval, gradients: bool
    ) -> None:
        self._variables, self._exact = frozenset(variables), exact
        self._count, self._size = boxes.low.shape
        units = np.eye(self._size)[:, :, None]
        self._known: dict[Expr, Bounds] = {
            x: Bounds(boxes[:, i], point(units[i]) if gradients else None) for i, x in enumerate(variables)
        }

    @property
    def work(self) -> int:
        """The number of subexpressions that have been enclosed."""
        return len(self._known)

    def __call__(self, node: Expr) -> Bounds:
        if node not in self._known:
            self._known[node] = self._enclose(node)
        return self._known[node]

    def excludes(self, formulas: Sequence[Expr]) -> np.ndarray:
        """Say in which boxes one of the formulas is never zero."""
        return reduce(np.logical_or, (self(f).is_never_zero for f in formulas), np.zeros(self._count, bool))

    def rough(self, formulas: Sequence[Expr]) -> np.ndarray:
        """Say in which boxes one of the formulas may jump, or be undefined or infinite."""
        flags = (self(f).rough | ~np.isfinite(self(f).value.magnitude) for f in formulas)
        return reduce(np.logical_or, flags, np.zeros(self._count, bool))

    def values(self, formulas: Sequence[Expr]) -> Interval:
        """Return an array of shape (boxes, formulas)."""
        ends = np.empty((2, self._count, len(formulas)))
        for i, formula in enumerate(formulas):
            ends[0, :, i], ends[1, :, i] = self(formula).value.low, self(formula).value.high
        return Interval(*ends)

    def gradients(self, formulas: Sequence[Expr]) -> Interval:
        """Return an array of shape (boxes, formulas, variables)."""
        ends = np.zeros((2, self._count, len(formulas), self._size))
        for i, formula in enumerate(formulas):
            if gradient := self(formula).gradient:
                ends[0, :, i], ends[1, :, i] = gradient.low.T, gradient.high.T
        return Interval(*ends)

    def _enclose(self, node: Expr) -> Bounds:
        kind = type(node).__name__
        if node.is_Symbol:
            return self(self._exact[node]) if node in self._exact else UNKNOWN
        if node.is_Atom:
            return _number(node)
        if node.is_Pow:
            return self._power(*node.args)
        if kind in ("tan", "cot"):
            sine, cosine = (bounds.applied(FUNCTIONS[name], self(node.args[0])) for name in ("sin", "cos"))
            above, below = (sine, cosine) if kind == "tan" else (cosine, sine)
            return bounds.product(above, bounds.reciprocal(below))
        parts = [self(argument) for argument in node.args]
        if node.is_Add or node.is_Mul:
            return reduce(bounds.total if node.is_Add else bounds.product, parts)
        if kind in FUNCTIONS:
            return bounds.applied(FUNCTIONS[kind], *parts)
        if isinstance(node, Remainder) and node.function.__name__ in FUNCTIONS:
            return _remainder(type(node), *parts)
        if kind in _OPERATIONS:
            return _OPERATIONS[kind](*parts)
        if kind == "IfElse":
            sides = node.args[0].args
            continuous = ~self.rough(sides) if _is_corner(node) else np.False_
            return bounds.choice(parts[0], parts[1], parts[2], continuous)
        return UNKNOWN

    def _power(self, base: Expr, exponent: Expr) -> Bounds:
        if exponent.is_Rational and exponent.q == 2 and (roots := _roots_of_squares(base)):
            return bounds.integer_power(bounds.norm([self(root) for root in roots]), exponent.p)
        whole = exponent if exponent.is_Atom and exponent.is_number else self._exact_value(exponent)
        if not (whole.is_Integer and abs(whole) < _MAX_EXPONENT):
            return bounds.power(self(base), self(exponent))
        found = bounds.integer_power(self(base), int(whole))
        if whole < 0 and found.gradient and (sigmoid := _sigmoid(base, self._variables)):
            # In c + k exp u the exponential may overflow, while its share of the sum stays near 1.
            constant, u = map(self, sigmoid)
            share = ONE - constant.value * self(base).value.reciprocal()
            slope = point(float(whole)) * found.value * share
            return found._replace(gradient=found.gradient & slope * (u.gradient or WHOLE))
        return found

    def _exact_value(self, exponent: Expr) -> Expr:
        plain = all(power.exp == -1 for power in exponent.atoms(sympy.Pow))
        return exponent.xreplace(self._exact) if plain and not exponent.has(*self._variables) else exponent


@lru_cache(maxsize=1024)
def _number(atom: Expr) -> Bounds:
    if atom.is_Rational:
        return Bounds(fraction(Fraction(atom.p, atom.q)))
    if not atom.is_real:
        return UNKNOWN
    return Bounds(outward(np.float64(atom), np.float64(atom), LIBRARY_ERROR))


@lru_cache(maxsize=256)
def _is_corner(node: IfElse) -> bool:
    """Say whether the two branches agree where the condition changes, as those of min and max do."""
    test, a, b = node.args
    if not isinstance(test, Less | AtMost):
        return False
    gap = test.args[0] - test.args[1]
    return a - b in (gap, -gap)


@lru_cache(maxsize=256)
def _roots_of_squares(base: Expr) -> tuple[Expr, ...]:
    """Return the u for which a sum is that of the u², or nothing."""
    terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(base)]
    if not all(k > 0 and rest.is_Pow and rest.exp == 2 for k, rest in terms):
        return ()
    return tuple(
        rest.base
        if k == 1
        else sympy.Mul(sympy.Pow(k, sympy.S.Half, evaluate=False), rest.base, evaluate=False)
        for k, rest in terms
    )


@lru_cache(maxsize=256)
def _sigmoid(base: Expr, variables: frozenset[Symbol]) -> tuple[Expr, Expr] | None:
    """Return c and u if a formula is c + k exp u, with constant c and k."""
    constant, rest = base.as_independent(*variables, as_Add=True)
    rest = rest.as_independent(*variables, as_Add=False)[1]
    return (constant, rest.args[0]) if isinstance(rest, sympy.exp) else None


def _remainder(kind: type[Remainder], u: Bounds) -> Bounds:
    def enclose(formula: Expr, box: Interval) -> Interval:
        ends = (np.reshape(end, (-1, 1)) for end in (box.low, box.high))
        return Enclosure((U,), {}, Interval(*ends), gradients=False)(formula).value

    slope = remainder(kind.function, kind.order, kind.derivative + 1)
    domain = FUNCTIONS[kind.function.__name__].domain
    value, derivative = (partial(remainder_range, k, enclose=enclose) for k in (kind, slope))
    return bounds.applied(Function(value, derivative, domain), u)


def _less(a: Bounds, b: Bounds) -> Bounds:
    holds = (a.value.high < b.value.low) & ~(a.rough | b.rough)
    return bounds.condition(holds, (a.value.low >= b.value.high) | a.void | b.void)


def _at_most(a: Bounds, b: Bounds) -> Bounds:
    holds = (a.value.high <= b.value.low) & ~(a.rough | b.rough)
    return bounds.condition(holds, (a.value.low > b.value.high) | a.void | b.void)


def _both(a: Bounds, b: Bounds) -> Bounds:
    (a_holds, a_fails), (b_holds, b_fails) = bounds.truth(a), bounds.truth(b)
    return bounds.condition(a_holds & b_holds, a_fails | b_fails)


def _either(a: Bounds, b: Bounds) -> Bounds:
    (a_holds, a_fails), (b_holds, b_fails) = bounds.truth(a), bounds.truth(b)
    return bounds.condition(a_holds | b_holds, a_fails & b_fails)


_OPERATIONS: dict[str, Callable[..., Bounds]] = {
    "Size": bounds.size,
    "Angle": bounds.angle,
    "Floor": bounds.floor,
    "Less": _less,
    "AtMost": _at_most,
    "Equal": lambda a, b: _both(_at_most(a, b), _at_most(b, a)),
    "Both": _both,
    "Either": _either,
}
