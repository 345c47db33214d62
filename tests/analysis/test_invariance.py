"""Known answers in disguise, and theorems that rule answers out."""

import numpy as np
import pytest
from disguise import Disguise
from pytest import approx
from scipy.integrate import solve_ivp

import explorer

pytestmark = pytest.mark.parametrize("seed", range(6))


def index(equilibrium):
    return -1 if equilibrium.type == "saddle" else 1


def test_the_equilibria_of_a_double_well_and_their_types(seed):
    disguise = Disguise(seed)
    model = disguise.model("v", "u - u^3 - 0.3v")
    for window in (disguise.window(2), None):
        found = explorer.equilibria(model, window=window)
        types = {tuple(disguise.plain(e.state).round(6) + 0): e.type for e in found.equilibria}
        assert types == {(-1, 0): "spiral sink", (0, 0): "saddle", (1, 0): "spiral sink"}
        assert found.complete


def test_a_reversible_centre_is_one_and_a_weak_focus_is_not(seed):
    disguise = Disguise(seed)
    for du, dv, expected in (("-v - u^2", "u", "centre"), ("-v - u^3", "u", "non-hyperbolic")):
        (found,) = explorer.equilibria(disguise.model(du, dv), window=disguise.window(0.5)).equilibria
        assert found.type == expected


def test_van_der_pols_cycle_is_the_one_that_scipy_finds(seed):
    disguise = Disguise(seed)
    mu = disguise.random.uniform(0.3, 4)
    model, start = disguise.model("v", f"{mu}*(1 - u^2)*v - u"), disguise.state(0.5, 0)

    def rising(t, y):
        return y[0]

    rising.direction = 1
    settings = {"events": rising, "method": "DOP853", "rtol": 1e-10, "atol": 1e-12}
    times = solve_ivp(
        lambda t, y: (y[1], mu * (1 - y[0] ** 2) * y[1] - y[0]), (0, 90), (2, 0), **settings
    ).t_events
    period = approx(np.diff(times[0])[-1] / disguise.rate, rel=1e-6, abs=0)
    found, fate = explorer.cycle(model, start=start), explorer.orbit(model, start=start).fate
    assert (found.period, found.stability, fate.kind, fate.period) == (period, "stable", "cycle", period)


def test_a_gradient_or_a_damped_system_has_no_cycle(seed):
    disguise = Disguise(seed)
    a, b, c = disguise.random.uniform(0.1, 1, 3).round(2)
    gradient = f"{a}*u - u^3 + {c}*v", f"{b}*v - v^3 + {c}*u"
    for rates in (gradient, ("v", f"{a}*u - u^3 - {c}*v/4")):
        model, start = disguise.model(*rates), disguise.state(*disguise.random.uniform(-1.5, 1.5, 2))
        assert explorer.cycle(model, start=start).period is None
        assert explorer.orbit(model, start=start).fate.kind == "equilibrium"


def test_the_indices_inside_a_cycle_sum_to_one(seed):
    disguise = Disguise(seed)
    level = disguise.random.uniform(0.1, 0.5)  # of the energy, which the damping drives towards it
    model = disguise.model("v", f"u - u^3 - v*(v^2/2 - u^2/2 + u^4/4 - {level})")
    loop = disguise.plain(explorer.cycle(model, start=disguise.state(2, 0)).points) @ [1, 1j]
    found = explorer.equilibria(model, window=disguise.window(3))
    turns = [np.ptp(np.unwrap(np.angle(loop - disguise.plain(e.state) @ [1, 1j]))) for e in found.equilibria]
    surrounded = [e for e, turn in zip(found.equilibria, turns, strict=True) if turn > 6]
    assert (len(surrounded), sum(map(index, surrounded))) == (3, 1)


def test_a_hopf_point_keeps_its_place_and_kind_with_no_window(seed):
    disguise, sign = Disguise(seed), (-1) ** (seed // 2)
    at = disguise.random.uniform(-0.8, 0.8)
    growth = f"(k - ({at}) + ({sign})*(u^2 + v^2))"
    found = explorer.branches(disguise.model(f"{growth}*u - 2v", f"{growth}*v + 2u"), vary={"k": (-1, 1)})
    kind = "subcritical" if sign > 0 else "supercritical"
    assert [(b.type, b.value, b.criticality) for b in found.bifurcations] == [("hopf", approx(at), kind)]
