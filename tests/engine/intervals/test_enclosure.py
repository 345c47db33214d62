"""An enclosure holds the true values and slopes, which mpmath gives to 40 digits."""

import numpy as np
import pytest
import sympy

from explorer.engine.intervals.arithmetic import Interval
from explorer.engine.intervals.enclosure import Enclosure
from explorer.models.language.formula import Scope
from explorer.models.limits.removable import with_limits

X, Y = sympy.symbols("x y")


@pytest.mark.parametrize(
    "text",
    [
        "x y - x^3/3 + 0.1", "(x - y)^2/(1 + x^2)", "1/(x + y)", "sin(3x) cos(y)", "tan(x y)",
        "log(x) y", "sqrt(x^2 + y^2)", "x^1.5 - y", "tanh(5x) + atan(y)", "1/(1 + exp(-20 x))",
        "erf(x) - sinh(y)", "2^x y", "exp(-x^2) - y", "asin(x/3) + cosh(y)",
    ],
)  # fmt: skip
def test_the_values_and_the_slopes_in_a_box_are_enclosed(text):
    formula, random = Scope(["x", "y"]).read(text), np.random.default_rng(0)
    middles, radii = random.uniform(-3, 3, (20, 2)), 10 ** random.uniform(-17, 0.5, (20, 2))
    with np.errstate(all="ignore"):
        over = Enclosure((X, Y), {}, Interval(middles - radii, middles + radii), gradients=True)
        values, slopes, rough = over.values([formula]), over.gradients([formula]), over.rough([formula])
    tried = 0
    for box, (low, high) in enumerate(zip(middles - radii, middles + radii, strict=True)):
        for point in (low, high, np.clip(random.uniform(low, high), low, high)):
            at = dict(zip((X, Y), map(sympy.Rational, point.tolist()), strict=True))
            if (value := formula.evalf(40, subs=at)).is_real:
                tried += 1
                assert float(values.low[box, 0]) <= value <= float(values.high[box, 0])
                for i, symbol in enumerate(() if rough[box] else (X, Y)):
                    slope = formula.diff(symbol).evalf(40, subs=at)
                    assert float(slopes.low[box, 0, i]) <= slope <= float(slopes.high[box, 0, i])
    assert tried > 15


@pytest.mark.parametrize("text", ["x/(1 - exp(-x))", "sin(x)/x", "(1 - cos(x))/x^2", "log(1 + x/4)/x"])
def test_a_quotient_is_enclosed_through_its_removable_singularity(text):
    typed, random = Scope(["x"]).read(text), np.random.default_rng(1)
    formula = with_limits(typed, (X,))
    middles, radii = random.uniform(-1, 1, (30, 1)) ** 3, 10 ** random.uniform(-12, -0.3, (30, 1))
    with np.errstate(all="ignore"):
        over = Enclosure((X,), {}, Interval(middles - radii, middles + radii), gradients=True)
        values, slopes = over.values([formula]), over.gradients([formula])
    assert np.median(values.radius) < 1e-3
    for box, (x,) in enumerate((middles + random.uniform(-0.9, 0.9, (30, 1)) * radii).tolist()):
        value, slope = (f.evalf(40, subs={X: sympy.Rational(x)}) for f in (typed, typed.diff(X)))
        assert float(values.low[box, 0]) <= value <= float(values.high[box, 0])
        assert float(slopes.low[box, 0, 0]) <= slope <= float(slopes.high[box, 0, 0])
