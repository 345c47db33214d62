"""Establishes that a system has period 2π in a variable, by following a whole turn through its formulas."""

import re
from collections.abc import Collection, Mapping
from functools import cache
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from explorer.models.errors import InputError
from explorer.models.language.functions import AtMost, Equal, Floor, IfElse, Less, Size
from explorer.models.names import shown

_TURN = 2 * sympy.pi
_USUAL_NAME = re.compile(r"(theta|phi)(_?\d+)?")
_EVEN = (sympy.cos, sympy.cosh, Size)
_ODD = (sympy.sin, sympy.tan, sympy.sinh, sympy.tanh, sympy.asin, sympy.atan, sympy.asinh, sympy.erf)


class _Change(NamedTuple):
    """What a whole turn does to an expression u: it becomes `sign` u + `gain`."""

    sign: int
    gain: Expr


_SAME = _Change(1, sympy.S.Zero)
_NEGATED = _Change(-1, sympy.S.Zero)


def usual_angles(rates: Mapping[str, Expr], declared: Collection[str], is_map: bool) -> list[str]:
    """Return the variables called θ or φ, perhaps with a number, in which the system has period 2π.

    A map that stretches one of them, as θ → 2θ does, may as well be meant on the line, so it is left out.
    """
    found = [name for name in rates if _USUAL_NAME.fullmatch(name) and name not in declared]
    if is_map:
        found = [name for name in found if _change(rates[name], Symbol(name)) in (_SAME, (1, _TURN))]
    while wrong := [name for name in found if _aperiodic_rate(name, rates, [*declared, *found] * is_map)]:
        found = [name for name in found if name not in wrong]
    return found


def check_angle(name: str, rates: Mapping[str, Expr], angles: Collection[str], is_map: bool) -> None:
    """Raise `InputError` unless the system has period 2π in a variable, whatever the parameters are."""
    if name not in rates:
        raise InputError(f"{shown(name)} has no equation. Only a variable can be an angle.")
    if other := _aperiodic_rate(name, rates, angles if is_map else ()):
        x = shown(name)
        raise InputError(
            f"{x} cannot be an angle: the equation of {shown(other)} is not seen to have period 2π in {x}. "
            f"Use {x} only in terms such as sin({x}) and cos(2{x}), or remove this line."
        )


def has_period_of_a_turn(expression: Expr, angle: Symbol) -> bool:
    """Say whether a whole turn of an angle is seen to leave an expression unchanged."""
    return _change(expression, angle) == _SAME


def _aperiodic_rate(name: str, rates: Mapping[str, Expr], turning: Collection[str]) -> str | None:
    """Return a variable whose rate a turn of `name` may change. Those in `turning` may gain whole turns."""
    for other, rate in rates.items():
        change = _change(rate, Symbol(name))
        turns = change and change.sign == 1 and other in turning and (change.gain / _TURN).is_Integer
        if change != _SAME and not turns:
            return other
    return None


def _change(expression: Expr, angle: Symbol) -> _Change | None:
    """Return what a whole turn of the angle does to an expression, or None if that is not established."""

    @cache
    def of(part: Expr) -> _Change | None:
        if part.is_Atom:
            return _Change(1, _TURN) if part == angle else _SAME
        changes = [change for change in map(of, part.args) if change]
        if len(changes) < len(part.args):
            return None
        return _SAME if set(changes) == {_SAME} else _combined(part, changes)

    return of(expression)


def _combined(part: Expr, changes: list[_Change]) -> _Change | None:
    """Return the change of an operation, given those of its arguments."""
    first, signs = changes[0], [change.sign for change in changes]
    if part.is_Add:
        return _Change(first.sign, sympy.Add(*(c.gain for c in changes))) if len(set(signs)) == 1 else None
    if part.is_Mul:
        if set(changes) <= {_SAME, _NEGATED}:
            return _NEGATED if signs.count(-1) % 2 else _SAME
        if changes.count(_SAME) != len(changes) - 1 or -1 in signs:
            return None
        factors = (
            u if change == _SAME else change.gain for u, change in zip(part.args, changes, strict=True)
        )
        return _Change(1, sympy.Mul(*factors))
    if part.is_Pow:
        return (_NEGATED if part.exp % 2 else _SAME) if first == _NEGATED and part.exp.is_Integer else None
    if isinstance(part, IfElse):
        return changes[1] if first == _SAME and changes[1] == changes[2] else None
    if isinstance(part, Less | AtMost | Equal):
        return _SAME if first == changes[1] and first.sign == 1 else None
    if first == _NEGATED:
        return _SAME if isinstance(part, _EVEN) else _NEGATED if isinstance(part, _ODD) else None
    if isinstance(part, Floor):
        return first if first.sign == 1 and first.gain.is_Integer else None
    half_turns = first.gain / sympy.pi
    if isinstance(part, sympy.sin | sympy.cos | sympy.tan) and first.sign == 1 and half_turns.is_Integer:
        return _NEGATED if half_turns % 2 and not isinstance(part, sympy.tan) else _SAME
    return None
