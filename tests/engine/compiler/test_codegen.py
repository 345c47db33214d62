import subprocess
import sys

import numpy as np
import sympy

from explorer.engine.compiler.codegen import assembled

CYCLES = """
import gc, sympy
from explorer.engine.compiler.codegen import assembled

x = sympy.Symbol("x")
for k in range(10):
    cycle = [assembled((x,), (), lambda emitter: [emitter.value(k * x + x**2)])]
    assert cycle[0]([2.0], ()) == 2 * k + 4
    cycle.append(cycle)
    del cycle
    gc.collect()
"""


def test_code_that_the_garbage_collector_frees_does_not_crash_the_process():
    assert subprocess.run([sys.executable, "-c", CYCLES]).returncode == 0


def test_plain_and_tuned_code_agree_to_the_last_bit():
    x, y, a = sympy.symbols("x y a")
    formulas = (
        a * sympy.exp(x - y) + x * y / (1 + x**2),
        2**x + 10**y + sympy.exp(x) ** y + (x**2 + 1) ** sympy.Rational(-3, 2),
        sympy.sin(-x) * sympy.cos(x) + sympy.log(y**2) + sympy.sqrt(x) + sympy.tanh(x) + x / 3,
    )
    function = assembled((x, y), (a,), lambda emitter: [emitter.value(f) for f in formulas])
    points = np.random.default_rng(0).normal(0, 5, (2, 1001))
    plain, before = function(points, [0.3]), function.address_for(0)
    assert function.address != before
    np.testing.assert_array_equal(function(points, [0.3]), plain)
