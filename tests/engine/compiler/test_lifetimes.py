"""Machine code must outlive the kernel that calls it, even if no cache has kept it."""

import gc

import pytest
from systems import system

from explorer.engine import solver_coordinates
from explorer.engine.compiler import codegen
from explorer.engine.compiler.machine_code import MachineCode
from explorer.engine.flows import dop853
from explorer.engine.integrate import integrate
from explorer.engine.maps import iteration


@pytest.fixture
def forgetful(monkeypatch):
    """Every cache behaves as it does for the slower of two threads."""
    for module in (iteration, solver_coordinates):
        monkeypatch.setattr(module, "compiled", codegen.compiled.__wrapped__)
    for name in ("stops", "_step"):
        monkeypatch.setattr(iteration, name, getattr(iteration, name).__wrapped__)
    for name in ("field", "switches"):
        monkeypatch.setattr(
            solver_coordinates.SolverCoordinates,
            name,
            property(getattr(solver_coordinates.SolverCoordinates, name).func),
        )


def guard(monkeypatch, module, name, addresses):
    kernel, checked = getattr(module, name), []

    def guarded(*arguments):
        living = {code.address for code in gc.get_objects() if type(code) is MachineCode}
        assert set(addresses(*arguments)) <= living
        checked.append(name)
        return kernel(*arguments)

    monkeypatch.setattr(module, name, guarded)
    return checked


def test_the_code_of_a_map_lives_while_it_runs(forgetful, monkeypatch):
    checked = guard(monkeypatch, iteration, "_iterate", lambda step, ending, *_: (step, ending))
    model = system("x[n+1] = x/2")
    assert integrate(model, model.own, (), [8], 3)[0].end == [1] and checked


def test_the_code_of_a_flow_lives_while_it_runs(forgetful, monkeypatch):
    checked = guard(monkeypatch, dop853, "advance", lambda p, *_: (p.field, p.watch, p.switches))
    model = system("x' = if(t < 1, 2, 0)")
    assert integrate(model, model.own, (), [0], 3)[0].end == pytest.approx([2]) and checked
