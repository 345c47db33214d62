"""The functions of the equation language.

Those with corners or jumps are our own SymPy classes. SymPy's `Piecewise`, `Min` and `Abs` try to
simplify as they are built, without a bound on the work, and differentiate to delta functions.
A condition is an expression too, equal to 1 where it holds and 0 elsewhere.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy
from sympy import Expr


class _PiecewiseConstant(sympy.Function):
    """A piecewise constant function, whose derivative is taken as zero."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.S.Zero


class Less(_PiecewiseConstant):
    pass


class AtMost(_PiecewiseConstant):
    pass


class Equal(_PiecewiseConstant):
    pass


class Both(_PiecewiseConstant):
    pass


class Either(_PiecewiseConstant):
    pass


class Floor(_PiecewiseConstant):
    pass


class IfElse(sympy.Function):
    """`IfElse(condition, a, b)` is a where the condition is not zero, and b elsewhere."""

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        condition, a, b = self.args
        da, db = a.diff(symbol), b.diff(symbol)
        return da if da == db else IfElse(condition, da, db)


class Size(sympy.Function):
    """The absolute value."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return _sign(self.args[0])


class Angle(sympy.Function):
    """`Angle(y, x)` is the polar angle of the point (x, y)."""

    def fdiff(self, argindex: int = 1) -> Expr:
        y, x = self.args
        return (x if argindex == 1 else -y) / (x**2 + y**2)


def _sign(u: Expr) -> Expr:
    return Less(0, u) - Less(u, 0)


def _least(*terms: Expr) -> Expr:
    return reduce(lambda a, b: IfElse(Less(b, a), b, a), terms)


def _greatest(*terms: Expr) -> Expr:
    return reduce(lambda a, b: IfElse(Less(a, b), b, a), terms)


# The functions that SymPy, NumPy and the C library all know, under the names that SymPy and C give them.
ELEMENTARY = (
    *("exp", "log", "erf", "sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)

# For each name: the fewest and the most arguments that it takes, and what builds its expression.
FUNCTIONS: dict[str, tuple[int, int, Callable[..., Any]]] = {
    **{name: (1, 1, getattr(sympy, name)) for name in ELEMENTARY},
    **{f"arc{name}": (1, 1, getattr(sympy, f"a{name}")) for name in ("sin", "cos", "tan")},
    "cot": (1, 1, lambda u: 1 / sympy.tan(u)),
    "sec": (1, 1, lambda u: 1 / sympy.cos(u)),
    "csc": (1, 1, lambda u: 1 / sympy.sin(u)),
    "sech": (1, 1, lambda u: 1 / sympy.cosh(u)),
    "ln": (1, 1, sympy.log),
    "log10": (1, 1, lambda u: sympy.log(u) / sympy.log(10)),
    "sqrt": (1, 1, sympy.sqrt),
    "abs": (1, 1, Size),
    "sign": (1, 1, _sign),
    "floor": (1, 1, Floor),
    "heav": (1, 1, lambda u: AtMost(0, u)),
    "mod": (2, 2, lambda a, b: a - b * Floor(a / b)),
    "atan2": (2, 2, Angle),
    "min": (2, 8, _least),
    "max": (2, 8, _greatest),
    "if": (3, 3, IfElse),
}

RELATIONS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "<": Less,
    "<=": AtMost,
    "=": Equal,
    ">": lambda a, b: Less(b, a),
    ">=": lambda a, b: AtMost(b, a),
    "!=": lambda a, b: Either(Less(a, b), Less(b, a)),
}
