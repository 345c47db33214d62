"""The autonomous system that is left when the time only switches terms, as in a step, a ramp or a pulse."""

from dataclasses import replace
from functools import lru_cache
from math import floor, isfinite

import sympy
from sympy import Expr

from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import TIME
from explorer.models.language.functions import AtMost, IfElse, Less
from explorer.models.model import Model
from explorer.models.numbers import Point


def after_last_switch(model: Model, values: Point) -> tuple[Model, float] | None:
    """Return an autonomous model and a time from which it holds, or None if the time may never drop out."""
    own, switches = model.own, [0.0]

    def late(formula: Expr) -> Expr:
        """Return what a formula becomes when the time has passed all its switches."""
        if formula == TIME or not formula.has(TIME):
            return formula
        parts = [late(part) for part in formula.args]
        if isinstance(formula, IfElse) and parts[0].is_Number:
            return parts[1] if parts[0] else parts[2]
        if isinstance(formula, Less | AtMost):
            gap = parts[1] - parts[0]
            if gap.is_Number:
                return sympy.Integer(bool(gap > 0 if isinstance(formula, Less) else gap >= 0))
            if not gap.has(*own.symbols) and _is_linear(gap):
                line = gap.diff(TIME), gap.subs(TIME, 0)
                slope, offset = (float(evaluate(c, own.named(values))) for c in line)
                if slope and isfinite(offset / slope):
                    switches.append(-offset / slope)
                    return sympy.Integer(slope > 0)
        return formula.func(*parts)

    field = tuple(map(late, own.base_field))
    is_timed = model.extinction is not None and model.extinction.gap.has(TIME)
    if own.is_autonomous or is_timed or any(rate.has(TIME) for rate in field):
        return None
    return _with_field(model, field), floor(max(switches)) + 1 if model.kind == "map" else max(switches)


def _is_linear(formula: Expr) -> bool:
    return not any(part.has(TIME) for part in (formula.diff(TIME), *formula.atoms(sympy.Function)))


@lru_cache(maxsize=16)
def _with_field(model: Model, field: tuple[Expr, ...]) -> Model:
    own = replace(model.own, base_field=field)
    return replace(model, charts=(own,), integration_chart=own, features=())
