"""No step leaps over a narrow feature of the field, in time or in the state."""

import math

import numpy as np
import pytest
from pytest import approx
from systems import setting, system

from explorer.engine.discontinuities.landmarks import landmarks
from explorer.engine.ensembles.flow_ensemble import FlowEnsemble
from explorer.engine.integrate import integrate

# Pulses of u with their areas. Each is negligible, or has a known tail, beyond |u| = 1000.
PULSES = {
    "exp(-u^2)": math.sqrt(math.pi),
    "u^2 exp(-u^2)": math.sqrt(math.pi) / 2,
    "exp(-abs(u))": 2,
    "1/(1 + u^2)^2": math.pi / 2,
    "1/(1 + u^6)": 2 * math.pi / 3,
    "sech(u)": math.pi,
    "1 - tanh(u)^2": 2,
    "1/(1 + exp(-u)) - 1/(1 + exp(1 - u))": 1,
    "max(0, 1 - u^2)": 4 / 3,
    "heav(u) - heav(u - 1)": 1,
    "if(abs(u) < 1, 1, 0)": 2,
}


@pytest.mark.parametrize("pulse", PULSES)
@pytest.mark.parametrize("place", ["t", "s"])
def test_a_pulse_has_its_area_wherever_it_is_and_however_narrow(pulse, place):
    model = system(f"x' = ({pulse})/w", "s' = v", "v' = 0", f"u = ({place} - c)/w", "c = 1", "w = 1")
    random = np.random.default_rng(len(pulse))
    for _ in range(6):
        centre = random.choice([-1, 1]) * 10 ** random.uniform(-5, 5)
        width = abs(centre) * 10 ** random.uniform(-6, -3)
        (solution,) = integrate(*setting(model, c=centre, w=width), [(1, 0, 1)], 7 * centre)
        area = (solution.end[0] - 1) * np.sign(centre)
        assert (solution.reason, area) == ("time", approx(PULSES[pulse], rel=1e-5))


@pytest.mark.parametrize("power", [20, 200, 20_000])
def test_every_pulse_of_a_train_counts(power):
    mean = math.comb(power, power // 2) / 2**power
    (solution,) = integrate(*setting(system("x' = sin(t)^n", f"n = {power}")), [(0,)], 40 * math.pi)
    assert solution.end[0] == approx(40 * math.pi * mean, rel=1e-8)


def test_every_stripe_of_the_state_counts():
    model = system("x' = if(mod(s, 10) < 0.01, 1, 0)", "s' = v", "v' = 0")
    assert integrate(*setting(model), [(0, 5, 2)], 500)[0].end[0] == approx(0.5, rel=1e-6)


def test_particles_bounce_off_a_barrier_unless_they_have_the_energy_to_pass():
    model, speeds = system("x' = v", "v' = 2x exp(-x^2)"), np.linspace(0.3, 2.5, 70)
    ensemble = FlowEnsemble(model, model.own, (), np.array([-1000 * speeds**2, speeds]), np.empty((0, 70)))
    list(ensemble.run(10_000))
    assert ensemble.states()[1] == approx(np.where(speeds**2 < 2, -speeds, speeds), rel=1e-6)


def test_a_hill_in_the_plane_turns_back_a_particle_that_aims_at_it():
    model = system("x' = u", "y' = v", "u' = 2x exp(-x^2 - y^2)", "v' = 2y exp(-x^2 - y^2)")
    hits, misses = integrate(*setting(model), [(-600, -800, 0.6, 0.8), (-600, -700, 0.6, 0.8)], 3000)
    assert hits.end_state(model.own)[2:] == approx([-0.6, -0.8], rel=1e-5)
    assert misses.end_state(model.own)[2:] == approx([0.6, 0.8])


def test_the_stiff_solver_leaps_over_no_pulse():
    model = system("x' = 1e6 (1 + 1/(1 + (t - 50)^2/1e-6)^2 - x)", "y' = x - 1")
    (solution,) = integrate(*setting(model), [(1, 1)], 1000)
    assert solution.end[1] - 1 == approx(1e-3 * math.pi / 2, rel=1e-5)


def test_a_field_without_narrow_features_has_no_landmarks():
    chart = system("x' = y^3 - x/(1 + x) + exp(2y)", "y' = sin(x) + cos(t)").own
    assert not landmarks(chart.field, chart.symbols)
