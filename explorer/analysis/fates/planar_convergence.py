"""The test of `convergence` for two variables, in closed form and compiled, for an image's million orbits."""

import sys
from functools import cache, reduce

import numpy as np
import sympy
from sympy import Expr

from explorer.analysis.fates.convergence import VANISHING, Converged, is_singular
from explorer.analysis.fates.rest import FLAT
from explorer.engine.compiler.codegen import Compiled, compiled
from explorer.engine.ensembles.ensemble import Ensemble
from explorer.models.language.functions import AtMost, Both, IfElse, Less, Size


def converged_in_plane(ensemble: Ensemble, nearness: float) -> Converged:
    """Find the orbits that Newton's method moves by less than a share of the scale, to a stable point."""
    chart, (across, up) = ensemble.chart, ensemble.scale
    orbits = np.flatnonzero(ensemble.running) if chart.is_autonomous else np.empty(0, np.int64)
    found = ensemble.evaluate((*chart.symbols, *chart.change, *chart.jacobian), orbits)
    verdicts = _test(chart.kind == "map")(found, (across, up, nearness))
    passed = np.flatnonzero(verdicts[0] != 0)
    orbits, verdicts = orbits.take(passed), verdicts[1:].take(passed, axis=1)
    with np.errstate(divide="ignore"):
        rates = np.log(verdicts[0]) if chart.kind == "map" else verdicts[0]
    return Converged(orbits, verdicts[1:], rates, is_singular(ensemble, orbits, verdicts[1:]))


@cache
def _test(of_map: bool) -> Compiled:
    """Compile whether a state passes, the leading eigenvalue's modulus or real part, and Newton's point."""
    variables = x, y, f, g, a, b, c, d = sympy.symbols("x y f g a b c d")
    parameters = across, up, nearness = sympy.symbols("across up nearness")
    slope_x, slope_y = a - int(of_map), d - int(of_map)
    sums = Size(slope_x) + Size(b * up / across), Size(c * across / up) + Size(slope_y)
    size = IfElse(Less(*sums), *sums[::-1])
    flat = FLAT * size + 1e-100
    slope_x, slope_y = slope_x - flat, slope_y - flat
    determinant = slope_x * slope_y - b * c
    steps = (slope_y * f - b * g) / determinant, (slope_x * g - c * f) / determinant
    leading = _leading(a, b, c, d, of_map)
    conditions = [AtMost(leading, sympy.exp(flat) if of_map else flat)]
    for total, change, step, scale in zip(sums, (f, g), steps, (across, up), strict=True):
        conditions += [
            AtMost(total, sympy.Float(sys.float_info.max)),
            AtMost(Size(change), nearness * scale * size),
            AtMost(Size(step), nearness * scale),
        ]
    point = (
        IfElse(AtMost(Size(old - step), VANISHING * Size(old)), 0, old - step)
        for old, step in zip((x, y), steps, strict=True)
    )
    return compiled((reduce(Both, conditions), leading, *point), variables, parameters)


def _leading(a: Expr, b: Expr, c: Expr, d: Expr, of_map: bool) -> Expr:
    """Return the greatest modulus, or else real part, of the eigenvalues of a matrix given row by row."""
    mean, square = (a + d) / 2, (a - d) ** 2 / 4 + b * c
    is_complex = Less(square, 0)
    if not of_map:
        return mean + sympy.sqrt(IfElse(is_complex, 0, square))
    return IfElse(is_complex, 0, Size(mean)) + sympy.sqrt(IfElse(is_complex, mean**2 - square, square))
