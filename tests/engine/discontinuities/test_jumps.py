"""Fields that switch in time, or jump in the state."""

import math

import numpy as np
import pytest
from pytest import approx
from systems import system

from explorer.analysis.orbit import orbit
from explorer.engine.ensembles.flow_ensemble import FlowEnsemble
from explorer.engine.integrate import integrate


def follow(model, start, until):
    return integrate(model, model.own, model.values(), [start], until)[0]


@pytest.mark.parametrize(
    ("rate", "until", "area"),
    [
        ("if(500 < t < 500.5, 2, 0)", 1000, 1),
        ("heav(t - 500) - heav(t - 500.0001)", 1e6, 1e-4),
        ("if(-500.5 < t < -500, 2, 0)", -1000, -1),
        ("heav(sin(t))", 200 * math.pi, 100 * math.pi),
        ("sign(cos(t))", -100 * math.pi - 1, -1),
        ("if(mod(t, 10) < 0.01, 1, 0)", 1000, 1),
        ("if(mod(t, 10) < 0.01, 1, 0)", -1000, -1),
        ("heav(sin(t) - 0.999999)", 20 * math.pi, 20 * math.acos(0.999999)),
        ("if((t - 70)^2 < 0.0001, 1, 0)", 1000, 0.02),
        ("if(t^2 - 140 t + 4900 < 0.01, 1, 0)", 1000, 0.2),
        ("if(tan(t) > 1000, 1, 0)", 10 * math.pi, 10 * math.atan(0.001)),
        ("if(1/(t - 7) > 100, 1, 0)", 1000, 0.01),
        ("max(0, 1 - 100 abs(t - 300))", 1000, 0.01),
        ("min(1, floor(t/100))", 1000, 900),
        ("floor(t)", 100, 4950),
        ("if(t > 0, 1, 0)", 3, 3),
        ("heav(t)", -3, 0),
        ("heav(t - 3)", 3, 0),
        ("if(sin(t)^2 + cos(t)^2 < 1.0000000001, 1, 0)", 50, 50),
        ("exp(-100 (t - 500)^2)", 1000, math.sqrt(math.pi) / 10),
        ("tanh(50 (t - 500)) - tanh(50 (t - 501))", 1000, 2),
    ],
)
def test_no_pulse_is_stepped_over(rate, until, area):
    solution = follow(system(f"x' = {rate}"), (0,), until)
    assert (solution.reason, solution.end_time) == ("time", until)
    assert solution.end[0] == approx(area, rel=1e-7, abs=1e-12)


@pytest.mark.parametrize("sign", ["any", "positive"])
def test_a_variable_with_a_constant_rate_counts_as_the_time(sign):
    model = system("s' = 2", "x' = if(mod(s, 100) < 0.1, 1, 0)", extra=f'[variables.s]\nsign = "{sign}"')
    solution = follow(model, (50, 0), 500)
    assert (solution.reason, solution.end[1]) == ("time", approx(0.5, rel=1e-6))


def test_a_switch_costs_a_few_steps():
    assert len(follow(system("x' = heav(sin(t))"), (0,), 100 * math.pi).steps) < 400


def test_a_peak_at_a_switch_is_found():
    model = system("x' = if(t < 3, 1, -2)")
    peak = orbit(model, model.own, (), (0,), 10).peak["x"]
    assert (peak.t, peak.value) == approx((3, 3), abs=1e-9)


def test_the_stiff_solver_stops_at_switches_too():
    model = system("x' = 1000000 (if(mod(t, 10) < 0.01, 2, 1) - x)", "y' = x - 1")
    solution = follow(model, (1, 0), 95)
    assert (solution.reason, solution.end[1]) == ("time", approx(0.1, rel=1e-6))
    assert len(solution.steps) < 20_000


def test_each_orbit_of_an_ensemble_has_its_own_switches():
    model = system("x' = if(a < t < a + 0.001, 1000, 0)", "a = 1")
    moments = np.linspace(1, 99, 70)[None]
    ensemble = FlowEnsemble(model, model.own, (1.0,), np.zeros((1, 70)), moments)
    for until in (50.5, 200):
        list(ensemble.run(until))
        assert ensemble.states()[0] == approx((moments[0] < until) * 1.0, abs=1e-7)


@pytest.mark.parametrize(("rate", "until"), [("-sign(x)", 1000), ("sign(x)", -1000), ("0.3 - heav(x)", 9)])
def test_an_orbit_rests_on_a_jump_that_holds_it(rate, until):
    solution = follow(system(f"x' = {rate}"), (1,), until)
    assert (solution.reason, solution.end[0]) == ("time", approx(0, abs=1e-7))
    assert len(solution.steps) < 500


def test_dry_friction_takes_twice_its_force_from_each_swing_and_then_sticks():
    model = system("x' = v", "v' = -x - 0.1 sign(v)")
    solution = follow(model, (1.05, 0), 100)
    turns = solution.at(np.pi * np.arange(1, 8), model.own)[:, 0]
    assert solution.reason == "time"
    assert turns == approx([-0.85, 0.65, -0.45, 0.25, -0.05, -0.05, -0.05], abs=1e-6)


def test_a_stuck_mass_breaks_free_when_the_pull_exceeds_the_friction():
    assert follow(system("v' = t - 2 sign(v)"), (0,), 5).end == approx([4.5], abs=1e-6)


def test_a_threshold_harvest_holds_a_population_at_the_threshold():
    model = system("N' = N (1 - N) - if(N > 0.3, N, 0)", "C' = if(N > 0.3, N, 0)")
    solution = follow(model, (0.3, 0), 100)
    assert solution.end_state(model.own) == approx([0.3, 21], rel=1e-6)


def test_two_jumps_hold_at_once():
    assert follow(system("x' = -sign(x)", "y' = -sign(y - 1)"), (1, 3), 50).end == approx([0, 1], abs=1e-7)


def test_an_ensemble_sticks():
    model = system("x' = v", "v' = -x - 0.1 sign(v)")
    starts = np.array([0.2 * np.arange(1, 41) + 0.05, np.zeros(40)])
    ensemble = FlowEnsemble(model, model.own, (), starts, np.empty((0, 40)))
    list(ensemble.run(150))
    assert ensemble.running.all()
    assert np.abs(ensemble.states()[0]) == approx(0.05, abs=1e-4)


def test_chatter_that_no_rule_resolves_soon_ends_at_the_work_limit():
    solution = follow(system("x' = -0.5 - floor(x)"), (0.7,), 10)
    assert (solution.reason, solution.end_time) == ("limit", approx(1.4, abs=1e-4))
    assert len(solution.steps) < 5000


@pytest.mark.parametrize(
    ("rate", "reason", "time"), [("x^2 heav(t - 1)", "blow-up", 2), ("-sign(x)/x", "undefined", 0.5)]
)
def test_a_singularity_is_not_taken_for_a_jump(rate, reason, time):
    solution = follow(system(f"x' = {rate}"), (1,), 5)
    assert (solution.reason, solution.end_time) == (reason, approx(time, abs=1e-8))


@pytest.mark.parametrize("since", [3.3, 1e-9, -2.5])
def test_a_switch_at_time_zero_is_crossed_from_either_side(since):
    model = system("x' = 3 + 2 floor(t/15)")
    (orbit,) = integrate(model, model.own, (), [(0.0,)], -np.sign(since), since=np.array([since]))
    exact = -3 * since - 1 if since > 0 else 3 - since
    assert orbit.reason == "time" and orbit.end_state(model.own) == approx([exact], rel=1e-12)
