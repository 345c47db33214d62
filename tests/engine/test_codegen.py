import subprocess
import sys

CYCLES = """
import gc, sympy
from explorer.engine.codegen import assembled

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
