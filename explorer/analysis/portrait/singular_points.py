"""The singular and degenerate points of a planar rational field: the candidates for a blow-up."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import sympy

from explorer.analysis.portrait.equilibria import inside, search
from explorer.analysis.portrait.root_search import find_roots
from explorer.models.charts.blow_up import fractions_of
from explorer.models.charts.chart import Chart
from explorer.models.language.algebra import is_small
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window

_SAME = 1e-4  # points closer than this share of the window are one


@dataclass(frozen=True, eq=False)
class SingularPoint:
    """`singular`: a rate is 0/0, or a pole meets a nullcline. `degenerate`: an eigenvalue is zero."""

    state: Array
    kind: Literal["singular", "degenerate"]


def singular_points(model: Model, values: Point, window: Window) -> list[SingularPoint]:
    """Return the isolated points in a window of the model's own chart, or none if it allows no blow-up."""
    pairs = _common_zero_fields(model.own)
    if pairs is None:
        return []
    found = [
        SingularPoint(state, "singular") for pair in pairs for state in find_roots(pair, values, window)[0]
    ]
    for equilibrium in search(model, model.own, values, window)[0]:
        if (equilibrium.eigenvalues == 0).any():
            found.append(SingularPoint(equilibrium.state, "degenerate"))
    distinct: list[SingularPoint] = []
    near = _SAME * np.ptp(window, axis=1)
    for point in found:
        if inside(point.state, window) and not any(
            (abs(point.state - p.state) <= near).all() for p in distinct
        ):
            distinct.append(point)
    return distinct


@lru_cache(maxsize=16)
def _common_zero_fields(own: Chart) -> list[Chart] | None:
    """Return fields whose equilibria are where a numerator and a denominator vanish together."""
    fractions = fractions_of(own)
    if fractions is None:
        return None
    pairs = []
    for above, _ in fractions:
        for _, below in fractions:
            if above.has(*own.symbols) and below.has(*own.symbols) and is_small(above) and is_small(below):
                # A factor that the two share is a whole curve, and no point of it stands out.
                apart = sympy.fraction(sympy.cancel(above / below))
                pairs.append((apart[0], sympy.sqf_part(below, *own.symbols)))
    return [replace(own, base_field=pair) for pair in dict.fromkeys(pairs)]
