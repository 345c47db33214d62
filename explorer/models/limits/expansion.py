"""Writes an expression as (z − z₀)ⁿ times one that is finite and not zero at z₀, by divided differences.

The divided difference of u is u[z] = (u(z) − u(z₀))/(z − z₀). It obeys rules like a derivative's, which give
it as a formula without the subtraction. Each step is an identity, so no accuracy depends on a threshold.
Source: Kahan and Fateman, Symbolic computation of divided differences (1999).
"""

import math
from collections.abc import Callable

import sympy
from sympy import Expr, Symbol

from explorer.models.language.algebra import is_small
from explorer.models.language.evaluate import evaluate
from explorer.models.language.functions import ELEMENTARY
from explorer.models.language.remainders import Remainder, centre_of, remainder

_MAX_ORDER = 6  # of a zero that a sum hides, as 1 − cos x hides one of order 2
_MAX_POWER = 12  # the divided difference of uⁿ has n terms
_MAX_BITS = 4096  # of a constant power, which SymPy works out exactly
_CANCELLED = 1e-9  # a sum larger than this share of its terms, at one point, is not identically zero
_ROTATIONS = {
    **dict.fromkeys((sympy.sin, sympy.cos), (sympy.cos, sympy.sin)),
    **dict.fromkeys((sympy.sinh, sympy.cosh), (sympy.cosh, sympy.sinh)),
}


class NotExpandableError(Exception):
    """An expression is not finite or not smooth at the point, or is beyond the rules."""


class Expansion:
    """Expands expressions in the symbol `z` about `root`. It calls `spend` for each step that it takes."""

    def __init__(self, z: Symbol, root: Expr, spend: Callable[[], None]) -> None:
        self._z, self._spend = z, spend
        self._values: dict[Expr, Expr] = {z: root}
        self._differences: dict[Expr, Expr] = {z: sympy.S.One}
        self.gap = z - root
        self.poles = 0  # how many vanishing divisors `leading` has met

    def leading(self, u: Expr) -> tuple[int, Expr]:
        """Return n and r such that u = `gap`ⁿ r, with r not zero at the root as far as the rules reach."""
        self._spend()
        if not u.has_free(self._z):
            return 0, u
        if u.is_Mul:
            orders, rests = zip(*map(self.leading, u.args), strict=True)
            return sum(orders), sympy.Mul(*rests)
        if u.is_Pow and u.exp.is_Integer:
            order, rest = self.leading(u.base)
            self.poles += order > 0 and u.exp.is_negative
            return order * int(u.exp), rest**u.exp
        order = 0
        try:
            if u.is_Add and not self._is_finite(u):
                terms = [self.leading(term) for term in u.args]
                order = min(n for n, _ in terms)
                u = sympy.Add(*(self.gap ** (n - order) * rest for n, rest in terms))
            for _ in range(_MAX_ORDER):
                if self.value(u) != 0 or (difference := self._difference(u)) == 0:
                    break
                order, u = order + 1, difference
        except NotExpandableError:
            pass
        return order, u

    def vanishes(self, u: Expr) -> bool:
        return self._is_finite(u) and self.value(u) == 0

    def _is_finite(self, u: Expr) -> bool:
        try:
            self.value(u)
        except NotExpandableError:
            return False
        return True

    def value(self, u: Expr) -> Expr:
        """Return an expression's value at the root, which is exactly 0 if it is identically zero."""
        if u not in self._values:
            self._spend()
            self._values[u] = _applied(u, [self.value(part) for part in u.args]) if u.has_free(self._z) else u
        return self._values[u]

    def _difference(self, u: Expr) -> Expr:
        if not u.has_free(self._z):
            return sympy.S.Zero
        if u not in self._differences:
            self._spend()
            self._differences[u] = self._by_rule(u)
        return self._differences[u]

    def _by_rule(self, u: Expr) -> Expr:
        if u.is_Add:
            return sympy.Add(*map(self._difference, u.args))
        if u.is_Mul:
            # With the factors that vanish first, the product rule has a single term.
            parts = sorted(u.args, key=lambda part: self.value(part) != 0)
            values = list(map(self.value, parts))
            return sympy.Add(
                *(
                    sympy.Mul(*values[:i], self._difference(part), *parts[i + 1 :])
                    for i, part in enumerate(parts)
                    if 0 not in values[:i]
                )
            )
        if u.is_Pow and u.exp.is_Rational:
            return _of_power(u.base, self.value(u.base), u.exp) * self._difference(u.base)
        if u.is_Pow and u.base.is_number and u.base.is_positive:
            rate, change = sympy.log(u.base), u.exp - self.value(u.exp)
            return self.value(u) * rate * remainder(sympy.exp, 1)(rate * change) * self._difference(u.exp)
        if len(u.args) != 1:
            raise NotExpandableError
        return _of_function(u, self.value(u.args[0])) * self._difference(u.args[0])


def _of_power(a: Expr, a0: Expr, exponent: Expr) -> Expr:
    """Return the divided difference of a rational power of a, with respect to a."""
    p, q = abs(exponent.p), exponent.q
    if max(p, q) > _MAX_POWER or (a0 == 0 and q > 1):
        raise NotExpandableError
    b, b0 = a ** sympy.Rational(1, q), a0 ** sympy.Rational(1, q)
    above, below = (sympy.Add(*(b**i * b0 ** (n - 1 - i) for i in range(n))) for n in (p, q))
    return above / below if exponent > 0 else -above / (below * b**p * b0**p)


def _of_function(call: Expr, a0: Expr) -> Expr:
    """Return the divided difference of a function, with respect to its argument."""
    f, a = call.func, call.args[0]
    if isinstance(call, Remainder) and not call.derivative and a0 == centre_of(call.function):
        return remainder(call.function, call.order + 1)(a)
    if f is sympy.log:
        return remainder(f, 1)(a / a0) / a0
    if f is sympy.exp:
        return f(a0) * remainder(f, 1)(a - a0)
    if f in _ROTATIONS:
        even, odd = (remainder(g, 1)(a - a0) for g in _ROTATIONS[f])
        return f(a0) * even + call.fdiff().xreplace({a: a0}) * odd
    if a0 == 0 and f.__name__ in ELEMENTARY and f is not sympy.acosh:
        return -remainder(sympy.asin, 1)(a) if f is sympy.acos else remainder(f, 1)(a)
    if f is sympy.tanh:
        return remainder(f, 1)(a - a0) * (1 - call * f(a0))
    raise NotExpandableError


def _applied(u: Expr, arguments: list[Expr]) -> Expr:
    """Return an operation of other arguments, if that is finite and of a modest size."""
    if u.is_Pow:
        base, exponent = arguments[0].as_coeff_Mul()[0], arguments[1].as_coeff_Add()[0]
        if base.is_Rational and abs(exponent) * max(abs(base.p), base.q).bit_length() > _MAX_BITS:
            raise NotExpandableError
    is_power = isinstance(u, sympy.exp) and arguments[0].has(sympy.log)
    if is_power and any(abs(number) > _MAX_BITS for number in arguments[0].atoms(sympy.Rational)):
        raise NotExpandableError
    value = u.func(*arguments)
    if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I):
        raise NotExpandableError
    return sympy.S.Zero if value.is_Add and _is_zero(value) else value


def _is_zero(total: Expr) -> bool:
    """Say whether a sum is identically zero. A trial at one point spares most sums the algebra."""
    names = sorted(symbol.name for symbol in total.free_symbols)
    point = {name: 1 / math.sqrt(i + 2) for i, name in enumerate(names)}
    terms = [float(evaluate(term, point)) for term in total.args]
    return (
        not abs(sum(terms)) > _CANCELLED * sum(map(abs, terms))
        and is_small(total)
        and sympy.cancel(total) == 0
    )
