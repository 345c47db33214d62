"""Motion along a surface on which the field jumps, as when dry friction holds a mass still.

Where the fields on both sides point at the surface, the orbit follows their convex combination that is
tangent to it. This is Filippov's rule. It is applied in a thin layer, which the stepper enters as it crosses
any jump.
"""

from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from explorer.models.language.formula import TIME
from explorer.models.language.functions import AtMost, Both, Floor, IfElse, Less, Size

_LAYER = 1e-9  # its half-width, as a share of the variables' scales
# An orbit that has just been released has the field of the side to which it leaves, until its speed there is
# this share of that on the other. Within the layer it would otherwise chatter between sliding and slipping.
_RELEASE = sympy.Rational(1, 1000)
_MAX_SURFACES = 8


def jumps(field: Sequence[Expr], symbols: Sequence[Symbol]) -> list[Expr]:
    """Return the comparisons and floors that vary with some symbols, except those of `min` and `max`."""
    found, seen, waiting = [], set(), list(field)
    while waiting:
        node = waiting.pop()
        if node in seen:
            continue
        seen.add(node)
        if isinstance(node, Less | AtMost | Floor) and node.has(*symbols):
            found.append(node)
        continuous = isinstance(node, IfElse) and set(node.args[0].args) == set(node.args[1:])
        waiting.extend(node.args[1:] if continuous else node.args)
    return found


def with_sliding(
    field: tuple[Expr, ...], symbols: Sequence[Symbol], scales: Sequence[Expr]
) -> tuple[Expr, ...]:
    """Return a field that slides along the surfaces on which it jumps, if there are some and not too many."""
    # For each surface, as a function that is zero on it: its comparisons' values on the positive side.
    surfaces: dict[Expr, dict[Expr, int]] = {}
    for jump in jumps(field, symbols):
        if not isinstance(jump, Floor):
            gap = jump.args[1] - jump.args[0]
            turned = -gap in surfaces
            surfaces.setdefault(-gap if turned else gap, {})[jump] = int(not turned)
    if not 0 < len(surfaces) <= _MAX_SURFACES:
        return field
    changes = [_changes(field, symbols, scales, gap, sides) for gap, sides in surfaces.items()]
    return tuple(sympy.Add(*terms) for terms in zip(field, *changes, strict=True))


def _changes(
    field: Sequence[Expr],
    symbols: Sequence[Symbol],
    scales: Sequence[Expr],
    gap: Expr,
    sides: dict[Expr, int],
) -> list[Expr]:
    """Return what sliding along one surface adds to each rate."""
    above, below = (
        [
            rate.xreplace({jump: sympy.Integer(value ^ flip) for jump, value in sides.items()})
            for rate in field
        ]
        for flip in (0, 1)
    )
    normal = [gap.diff(symbol) for symbol in symbols]
    from_above, from_below = (
        sympy.Add(gap.diff(TIME), *(n * rate for n, rate in zip(normal, side, strict=True)))
        for side in (above, below)
    )
    if from_above == from_below:
        return [sympy.S.Zero] * len(field)
    width = _LAYER * sympy.Add(*(Size(n * scale) for n, scale in zip(normal, scales, strict=True) if n != 0))
    # Orbits begin at time 0, so at a negative time they run backward, and slide on the repelling surfaces.
    onward = IfElse(Less(TIME, 0), -1, 1)
    up, down = onward * from_below, -onward * from_above  # both are positive while the orbit slides
    held = Both(AtMost(Size(gap), width), Both(Less(-_RELEASE * up, down), Less(-_RELEASE * down, up)))
    up, down = (IfElse(Less(speed, 0), 0, speed) for speed in (up, down))
    return [
        sympy.S.Zero if a == b else IfElse(held, (up * a + down * b) / (up + down) - rate, 0)
        for rate, a, b in zip(field, above, below, strict=True)
    ]
