"""Solves a change of coordinates for its inverse, by elimination. The work is bounded, unlike SymPy's."""

from collections.abc import Callable, Sequence
from itertools import product

import sympy
from sympy import Expr, Symbol

from explorer.models.language.algebra import is_small, tidy

_INVERSE_FUNCTIONS: dict[type, Callable[[Expr], Expr]] = {
    sympy.exp: sympy.log,
    sympy.log: sympy.exp,
    sympy.tanh: sympy.atanh,
    sympy.atanh: sympy.tanh,
    sympy.sinh: sympy.asinh,
    sympy.asinh: sympy.sinh,
    sympy.atan: sympy.tan,
}


def inverse_of(forward: Sequence[Expr], old: Sequence[Symbol], new: Sequence[Symbol]) -> list[Expr] | None:
    """Return the old variables in terms of the new, or None. Roots are taken positive: check the result."""
    dummies = [sympy.Dummy() for _ in new]  # a new variable may have the name of an old one
    equations = list(zip(forward, dummies, strict=True))
    solved: dict[Symbol, Expr] = {}
    while equations:
        attempts = ((e, x, _isolated(e[0], e[1], x)) for e, x in product(equations, old) if e[0].has(x))
        step = next((attempt for attempt in attempts if attempt[2] is not None), None)
        if step is None:
            return None
        equation, x, value = step
        equations.remove(equation)
        equations = [(formula.xreplace({x: value}), target) for formula, target in equations]
        solved = {name: formula.xreplace({x: value}) for name, formula in solved.items()} | {x: value}
        if not all(map(is_small, solved.values())):
            return None
    named = dict(zip(dummies, new, strict=True))
    return [tidy(solved[x].xreplace(named), new) for x in old]


def _isolated(formula: Expr, target: Expr, x: Symbol) -> Expr | None:
    """Solve formula = target for x, by undoing the outermost operation or as a linear equation."""
    if formula == x:
        return target
    parts_with_x = [part for part in formula.args if part.has(x)]
    if len(parts_with_x) == 1:
        (inner,) = parts_with_x
        if formula.is_Add:
            return _isolated(inner, target - (formula - inner), x)
        if formula.is_Mul:
            return _isolated(inner, target * (inner / formula), x)
        if formula.is_Pow:
            undone = target ** (1 / formula.exp) if inner == formula.base else sympy.log(target, formula.base)
            return _isolated(inner, undone, x)
        undo = _INVERSE_FUNCTIONS.get(type(formula))
        return _isolated(inner, undo(target), x) if undo else None
    if not (formula.is_rational_function(x) and is_small(formula - target)):
        return None
    polynomial = sympy.Poly(sympy.numer(sympy.cancel(formula - target)), x)
    if polynomial.degree() != 1:
        return None
    slope, rest = polynomial.all_coeffs()
    return -rest / slope
