"""Two axes of a larger system as a plane of their own, in which planar marks can be made and lifted back."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from sympy import Expr, Symbol

from explorer.models.charts.chart import Chart, Variable
from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Area, Arrows, Curves, Label, Mark


def plane_with(chart: Chart, variables: tuple[Variable, ...], field: tuple[Expr, ...]) -> Chart:
    symbols = tuple(Symbol(variable.name) for variable in variables)
    return Chart("", "", variables, chart.parameters, symbols, symbols, field, kind=chart.kind)


@lru_cache(maxsize=32)
def closed_plane(chart: Chart, axes: tuple[int, ...]) -> Chart | None:
    """Return the system of the variables on two axes, if no other variable enters their equations."""
    if len(axes) != 2 or not chart.is_closed(axes):
        return None
    return plane_with(chart, tuple(chart.variables[i] for i in axes), tuple(chart.rates[i] for i in axes))


def lifted(mark: Mark, window: Window, axes: tuple[int, ...]) -> Mark:
    """Return a mark of the plane of two axes in all the coordinates, the others at the window's middle."""
    middle = np.mean(window, axis=1)

    def whole(planar: Array, others: Array = middle) -> Array:
        points = np.tile(others, (*planar.shape[:-1], 1))
        points[..., list(axes[:2])] = planar
        return points

    match mark:
        case Label():
            within = None if mark.within is None else whole(mark.within)
            return replace(mark, point=whole(mark.point), along=list(map(whole, mark.along)), within=within)
        case Area():
            return replace(mark, rings=list(map(whole, mark.rings)))
        case Curves():
            return replace(mark, lines=list(map(whole, mark.lines)))
        case Arrows():
            spacing = tuple(whole(np.array(mark.spacing), np.ptp(window, axis=1)).tolist())
            directions = whole(mark.directions, 0 * middle)
            return replace(mark, points=whole(mark.points), directions=directions, spacing=spacing)
    raise TypeError(f"{type(mark).__name__} cannot be lifted.")
