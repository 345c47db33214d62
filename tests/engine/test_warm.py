import importlib
import pkgutil

from numba.core.dispatcher import Dispatcher
from systems import HENON, LORENZ, setting

from explorer import engine
from explorer.analysis.equilibria import equilibria
from explorer.analysis.gradual import final
from explorer.analysis.lyapunov import lyapunov
from explorer.analysis.orbit import orbit
from explorer.engine.warm import warm_up


def kernels():
    modules = [
        importlib.import_module(f"explorer.engine.{m.name}") for m in pkgutil.iter_modules(engine.__path__)
    ]
    functions = {f for module in modules for f in vars(module).values() if isinstance(f, Dispatcher)}
    return [f for f in functions if f.targetoptions.get("nogil")]


def test_warming_up_leaves_no_kernel_to_compile():
    shares = list(warm_up())
    assert shares == sorted(shares)
    assert shares[-1] == 1
    compiled = {f: list(f.signatures) for f in kernels()}
    assert compiled
    assert all(compiled.values())
    for model, chart, values in (setting(HENON), setting(LORENZ)):
        orbit(model, chart, values, model.start(values), 5)
        final(lyapunov(model, chart, values, model.start(values), 20, 5))
        equilibria(model, chart, values, chart.home(values))
    assert {f: f.signatures for f in compiled} == compiled
