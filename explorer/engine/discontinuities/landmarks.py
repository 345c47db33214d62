"""Finds where a field may hide a narrow feature: a pulse, a barrier, or a region with a rule of its own.

A *landmark* is a function of the time and the state that is zero at the centre or the edge of such a
feature, and varies gently however narrow the feature is. So a long step that shows nothing of the feature
still shows a change in its landmark's sign. `flows.pulses` then looks at the field there.
"""

from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr, Symbol

from explorer.models.language.formula import TIME
from explorer.models.language.functions import AtMost, Floor, Less, Size

# These turn where their argument is between minus and plus this, so a step within that range sees the turn.
_SIGMOIDS, _TURN = (sympy.tanh, sympy.cosh, sympy.erf, sympy.atan), 4.0
# Powers up to this make nothing narrower than their base does.
_LOW_POWER = 4


def landmarks(field: Sequence[Expr], symbols: Sequence[Symbol]) -> dict[Expr, float]:
    """Return the landmarks of a field, each with the size below which it hides nothing."""
    moving, found = {TIME, *symbols}, dict[Expr, float]()
    for node in sympy.Tuple(*field).atoms(sympy.Function, sympy.Pow):
        if not (varying := node.free_symbols & moving):
            continue
        for argument in _turns(node):
            if argument.free_symbols & moving:
                found.setdefault(argument, _TURN)
        for place in _places(node, varying):
            found |= dict.fromkeys(_factors(place, moving), 0.0)
    return {landmark: found[landmark] for landmark in sorted(found, key=sympy.default_sort_key)}


def _is_denominator(node: Expr) -> bool:
    return bool(node.is_Pow and node.base.is_Add and not node.exp.is_positive)


def _is_high_power(node: Expr) -> bool:
    return bool(node.is_Pow and not (node.exp.is_number and abs(node.exp) <= _LOW_POWER))


def _turns(node: Expr) -> list[Expr]:
    """Return the arguments of a sigmoid, which may be written as 1/(1 + exp(u))."""
    if isinstance(node, _SIGMOIDS):
        return [node.args[0]]
    return [power.exp for power in node.base.atoms(sympy.exp)] if _is_denominator(node) else []


def _places(node: Expr, varying: set[Symbol]) -> Iterator[Expr]:
    """Yield what is zero at the edges of a node, or at its peaks. Edges in time alone are switches."""
    if isinstance(node, Less | AtMost | Size | Floor):
        if varying != {TIME}:
            gap = node.args[0] - sympy.Add(*node.args[1:])
            yield sympy.sin(sympy.pi * gap, evaluate=False) if isinstance(node, Floor) else gap
    elif isinstance(node, sympy.exp | sympy.cosh):
        yield from (node.args[0].diff(symbol) for symbol in varying)
    elif _is_denominator(node) or _is_high_power(node):
        yield from (part.diff(symbol) for part in node.args for symbol in varying)
        terms = sympy.Add.make_args(node.base)
        if _is_denominator(node) and len(terms) == 2 and any(map(_is_high_power, node.base.atoms(sympy.Pow))):
            yield terms[0] - terms[1]  # the threshold of a Hill function


def _factors(product: Expr, moving: set[Symbol]) -> Iterator[Expr]:
    """Yield the factors that can make a product zero, without their powers."""
    for factor in sympy.Mul.make_args(product):
        if isinstance(factor, sympy.exp | sympy.cosh) or not factor.free_symbols & moving:
            continue
        if not factor.is_Pow:
            yield -factor if factor.could_extract_minus_sign() else factor
        elif not factor.exp.is_negative:
            yield from _factors(factor.base, moving)
