import importlib
import pkgutil

from numba.core.dispatcher import Dispatcher
from systems import HENON, LORENZ, setting

from explorer import engine
from explorer.analysis.long_run.lyapunov import lyapunov
from explorer.analysis.orbit import orbit
from explorer.analysis.portrait.equilibria import equilibria
from explorer.analysis.progressive import final
from explorer.engine.warm_up import warm_up


def kernels():
    modules = [
        importlib.import_module(m.name) for m in pkgutil.walk_packages(engine.__path__, "explorer.engine.")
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
