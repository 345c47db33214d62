"""`System`: n equations in n unknowns, in the forms that enclose them best."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice

import sympy
from sympy import Expr, Symbol

from explorer.engine.intervals.arithmetic import Interval
from explorer.engine.intervals.enclosure import Enclosure
from explorer.models.language.algebra import denominators

# Each consequence costs about as much to enclose as an equation.
_MAX_CONSEQUENCES = 8


@dataclass(frozen=True, eq=False)
class System:
    """The equations are `coefficients` (n × terms, row by row, constant) times `terms`.

    Intervals cannot see that a term which two equations share cancels when they are combined. With the terms
    set apart, it does. `consequences` are such combinations: they are zero wherever all the equations are.
    """

    equations: tuple[Expr, ...]
    variables: tuple[Symbol, ...]
    exact: Mapping[Symbol, Expr]
    terms: tuple[Expr, ...]
    coefficients: tuple[Expr, ...]
    consequences: tuple[Expr, ...]

    @staticmethod
    def of(
        equations: tuple[Expr, ...], variables: tuple[Symbol, ...], exact: Mapping[Symbol, Expr]
    ) -> "System":
        """`exact` has the values of the parameters, as fractions."""
        return System(equations, variables, exact, *_forms(equations, variables))

    def over(self, boxes: Interval, gradients: bool = False) -> Enclosure:
        return Enclosure(self.variables, self.exact, boxes, gradients)


@lru_cache(maxsize=64)
def _forms(
    equations: tuple[Expr, ...], variables: tuple[Symbol, ...]
) -> tuple[tuple[Expr, ...], tuple[Expr, ...], tuple[Expr, ...]]:
    rows: list[dict[Expr, Expr]] = [defaultdict(lambda: sympy.S.Zero) for _ in equations]
    for row, equation in zip(rows, equations, strict=True):
        for coefficient, term in _summands(equation, variables):
            row[term] += coefficient
    terms = tuple(dict.fromkeys(term for row in rows for term in row))
    eliminated = (
        sympy.Add(*((b[shared] * a[t] - a[shared] * b[t]) * t for t in terms if t != shared))
        for shared in sorted(terms, key=lambda term: term.is_Atom)
        for a, b in combinations(rows, 2)
        if shared != 1 and a[shared] != 0 and b[shared] != 0
    )
    consequences = tuple(dict.fromkeys(islice(eliminated, _MAX_CONSEQUENCES)))
    return terms, tuple(row[term] for row in rows for term in terms), consequences


def _summands(formula: Expr, variables: tuple[Symbol, ...]) -> Iterator[tuple[Expr, Expr]]:
    """Yield constants and terms whose products add up to a formula. A sum with a pole is multiplied out."""
    for summand in sympy.Add.make_args(formula):
        factors = sympy.Mul.make_args(summand)
        varying = [factor for factor in factors if factor.has(*variables)]
        constant = sympy.Mul(*(factor for factor in factors if factor not in varying))
        sums = [
            factor
            for factor in varying
            if factor.is_Add and (len(varying) == 1 or any(d.has(*variables) for d in denominators([factor])))
        ]
        if len(sums) == 1:
            rest = sympy.Mul(*(factor for factor in varying if factor != sums[0]))
            yield from ((constant * k, rest * term) for k, term in _summands(sums[0], variables))
        else:
            yield constant, sympy.Mul(*varying)
