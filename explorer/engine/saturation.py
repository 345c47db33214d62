"""Keeps saturating functions short of their limits, to tell a zero from a value that rounds to zero.

Far out, 1 − tanh x, exp(−x²) and 1 − xⁿ/(1 + xⁿ) all compute to 0. Their desaturated forms do not, and
differ from them by 1e-10 of their terms at most.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from explorer.models.language.evaluate import evaluate
from explorer.models.language.functions import IfElse, Less, Size

# Up to these sizes of argument, tanh and erf stay 1e-10 from ±1, and three exponentials can be multiplied.
_REACH = {sympy.tanh: 12, sympy.erf: sympy.Rational(23, 5), sympy.exp: 200, sympy.cosh: 200, sympy.sinh: 200}
# In a sum that is a denominator or under a root, no term but 0 is a smaller share than this.
_LEAST_SHARE = sympy.Rational(1, 10**10)


def desaturated(formulas: tuple[Expr, ...], variables: tuple[Symbol, ...]) -> tuple[Expr, ...]:
    return _desaturated(formulas, variables)[0]


def is_saturated(formulas: tuple[Expr, ...], variables: tuple[Symbol, ...], named: Mapping[str, Any]) -> Any:
    """Say at which points the desaturated formulas differ from the given ones."""
    return np.asarray(evaluate(_desaturated(formulas, variables)[1], named) > 0)


@lru_cache(maxsize=64)
def _desaturated(formulas: tuple[Expr, ...], variables: tuple[Symbol, ...]) -> tuple[tuple[Expr, ...], Expr]:
    """Return the new formulas, and the number of places at which they depart from the old."""
    departures: list[Expr] = []
    known: dict[Expr, Expr] = {}

    def held(beyond: Expr, u: Expr, limit: Expr) -> Expr:
        departures.append(beyond)
        return IfElse(beyond, limit * (Less(0, u) - Less(u, 0)), u)

    def rewritten(node: Expr) -> Expr:
        if node.is_Atom or not node.has(*variables):
            return node
        if node not in known:
            parts = [rewritten(argument) for argument in node.args]
            if reach := _REACH.get(type(node)):
                parts = [held(Less(reach, Size(parts[0])), parts[0], reach)]
            elif node.is_Pow and parts[0].is_Add and not (node.exp.is_Integer and node.exp > 0):
                terms = parts[0].args
                least = _LEAST_SHARE * sympy.Add(*map(Size, terms))
                parts[0] = sympy.Add(*(held(Less(Size(u), least), u, least) for u in terms))
            known[node] = node if tuple(parts) == node.args else node.func(*parts)
        return known[node]

    return tuple(map(rewritten, formulas)), sympy.Add(*departures)
