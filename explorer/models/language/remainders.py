"""What is left when a 0/0 is divided out, such as (eᵘ − 1)/u and sin(u)/u, and the limit of u log u."""

import math
from functools import cache, lru_cache
from typing import Any, ClassVar

import sympy
from sympy import Expr

from explorer.models.language.functions import Both, Equal, IfElse, Size

# Within this distance of its centre a remainder is summed as a series, which converges at least as 4⁻ⁿ.
# Beyond it, cancellation costs the closed form about a digit for each order and each derivative.
REACH = 0.25
_TERMS = 48
_NEGLIGIBLE = 1e-17
_U = sympy.Dummy("u")


class Remainder(sympy.Function):
    """The `derivative`-th derivative of (f(u) − p(u))/(u − c)ᵏ, continued through its centre c.

    f is `function`, k is `order`, and p is the sum of the terms below degree k in f's Taylor series at c.
    The centre is 1 for the logarithm, and otherwise 0. `remainder` makes the subclasses.
    """

    function: ClassVar[Any]
    order: ClassVar[int]
    derivative: ClassVar[int]

    @classmethod
    def eval(cls, u: Expr) -> Expr | None:
        if u == centre_of(cls.function):
            return _coefficient(cls.function, cls.order, cls.derivative, 0)
        has_parity = cls.function not in (sympy.exp, sympy.log)
        if has_parity and u.could_extract_minus_sign():
            is_odd = (cls.order + cls.derivative + (cls.function not in (sympy.cos, sympy.cosh))) % 2
            return -cls(-u) if is_odd else cls(-u)
        return None

    def fdiff(self, argindex: int = 1) -> Expr:
        return remainder(self.function, self.order, self.derivative + 1)(self.args[0])

    def _eval_evalf(self, precision: int) -> Expr | None:
        u = self.args[0]._eval_evalf(precision)
        if u is None or not u.is_Number:
            return None
        return self.func(sympy.Rational(u)).replace(_is_remainder, _closed)._eval_evalf(precision)

    @property
    def offset(self) -> Expr:
        """The argument less the centre."""
        return self.args[0] - centre_of(self.function)

    @property
    def closed_form(self) -> Expr:
        """The same function in elementary terms, which is 0/0 at the centre and inaccurate near it."""
        return _closed_form(self.function, self.order, self.derivative).xreplace({_U: self.args[0]})

    @property
    def coefficients(self) -> tuple[float, ...]:
        """The coefficients of the powers of `offset` that matter within `REACH`, from the constant up."""
        return _coefficients(self.function, self.order, self.derivative)

    @property
    def polynomial(self) -> Expr:
        """The sum of those powers."""
        return sympy.Add(*(sympy.Rational(c) * self.offset**n for n, c in enumerate(self.coefficients)))


_CLASSES: dict[str, type[Remainder]] = {}


def remainder(function: type[sympy.Function], order: int, derivative: int = 0) -> type[Remainder]:
    """Return the class of a `Remainder`: the same one for the same arguments, in any thread."""
    name = f"{function.__name__}_remainder_{order}_{derivative}"
    if name not in _CLASSES:
        attributes = {"function": function, "order": order, "derivative": derivative}
        _CLASSES.setdefault(name, type(name, (Remainder,), attributes))
    return _CLASSES[name]


def centre_of(function: type[sympy.Function]) -> int:
    return int(function is sympy.log)


@lru_cache(maxsize=256)
def written_out(expression: Expr) -> Expr:
    """Return an expression with each remainder in its closed form."""
    return expression.replace(_is_remainder, _closed) if expression.has(Remainder) else expression


def _is_remainder(node: Expr) -> bool:
    return isinstance(node, Remainder)


def _closed(node: Remainder) -> Expr:
    return node.closed_form


@cache
def _taylor(function: Any, n: int) -> Expr:
    if function is sympy.log:
        return sympy.Rational((-1) ** (n + 1), n) if n else sympy.S.Zero
    return function.taylor_term(n, sympy.S.One)


def _coefficient(function: Any, order: int, derivative: int, n: int) -> Expr:
    return math.perm(n + derivative, derivative) * _taylor(function, n + order + derivative)


@cache
def _coefficients(function: Any, order: int, derivative: int) -> tuple[float, ...]:
    coefficients, largest = [], 0.0
    for n in range(_TERMS):
        coefficient = float(_coefficient(function, order, derivative, n))
        size = abs(coefficient) * REACH**n
        if 0 < size < _NEGLIGIBLE * largest:
            break
        coefficients.append(coefficient)
        largest = max(largest, size)
    return tuple(coefficients)


@cache
def _closed_form(function: Any, order: int, derivative: int) -> Expr:
    offset = _U - centre_of(function)
    head = sympy.Add(*(_taylor(function, n) * offset**n for n in range(order)))
    return ((function(_U) - head) / offset**order).diff(_U, derivative)


@lru_cache(maxsize=4096)
def with_vanishing_logs(product: Expr) -> Expr:
    """Return a product that evaluates to its limit, 0, where a factor vanishes and its logarithm is infinite.

    x log x is one. This is applied as a product is evaluated, so it holds for the derivatives too.
    """
    guarded: dict[Expr, Expr] = {}
    for log in (log for factor in product.args for log in _logs_in(factor)):
        inside = {_core(factor) for factor in sympy.Mul.make_args(_core(log.args[0]))}
        for factor in product.args:
            if _core(factor) in inside and not factor.is_number and not factor.as_base_exp()[1].is_negative:
                guarded[log] = IfElse(
                    Both(Equal(factor, 0), Equal(1 / Size(log), 0)), 1, guarded.get(log, log)
                )
    return sympy.Mul(*(_guarded(factor, guarded) for factor in product.args)) if guarded else product


def _is_polynomial_step(u: Expr) -> bool:
    return bool(u.is_Add or u.is_Mul or (u.is_Pow and u.exp.is_Integer and u.exp > 0))


def _logs_in(u: Expr) -> list[Expr]:
    """Return the logarithms in which an expression is a polynomial."""
    if isinstance(u, sympy.log):
        return [u]
    return [log for part in u.args for log in _logs_in(part)] if _is_polynomial_step(u) else []


def _guarded(u: Expr, guarded: dict[Expr, Expr]) -> Expr:
    return (
        u.func(*(_guarded(part, guarded) for part in u.args)) if _is_polynomial_step(u) else guarded.get(u, u)
    )


def _core(u: Expr) -> Expr:
    """Return an expression without its powers and bars, and a sum without its constant factor."""
    while u.is_Pow or isinstance(u, Size):
        u = u.args[0]
    if u.is_Add:
        u = u.primitive()[1]
        return -u if u.could_extract_minus_sign() else u
    return u
