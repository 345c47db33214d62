import math

import mpmath
import numpy as np
import sympy

from explorer.engine.compiler.codegen import compiled

X = sympy.Symbol("x")


def exp(x):
    return compiled((sympy.exp(X),), (X,), ())([x], ())[0]


def test_the_error_is_under_one_unit_in_the_last_place_down_to_underflow():
    random = np.random.default_rng(0)
    x = np.concatenate([random.uniform(-745, 709.78, 3000), random.normal(size=3000), [-720, -744, 1e-300]])
    with mpmath.workprec(100):
        errors = [
            abs(mpmath.exp(a) - b) / math.ulp(b) for a, b in zip(x.tolist(), exp(x).tolist(), strict=True)
        ]
    assert max(errors) < 1


def test_the_ends_of_the_range_are_those_of_the_c_library():
    x = [0, -746, -1e300, -math.inf, 709.79, 1e300, math.inf, math.nan]
    np.testing.assert_equal(exp(x), [1, 0, 0, 0, math.inf, math.inf, math.inf, math.nan])


def test_a_lane_rounds_alike_alone_and_among_others():
    x = np.random.default_rng(1).normal(size=101) * 30
    assert exp(x).tolist() == [exp(one) for one in x]
