"""Errors are measured by the size of the solution, as far as rounding allows."""

import numpy as np
import pytest
from pytest import approx
from systems import setting, system

from explorer.engine.ensembles.flow_ensemble import FlowEnsemble
from explorer.engine.integrate import integrate

SPIRAL = system(
    "x' = w a (-0.1 (x/a - c) - (y/b - c))",
    "y' = w b ((x/a - c) - 0.1 (y/b - c))",
    *("a = 1", "b = 1", "c = 0", "w = 1"),
)


def follow(model, start, until, **options):
    return integrate(*setting(model), [start], until, **options)[0]


@pytest.mark.parametrize("unit", [1e-60, 1e-19, 1, 1e30])
@pytest.mark.parametrize("rate", [1, 1e6])
def test_a_driven_decay_from_zero_keeps_its_digits_in_any_unit(unit, rate):
    model = system("q' = k (a cos(t) - q)", "a = 1", "k = 1")
    (solution,) = integrate(*setting(model, a=unit, k=rate), [(0,)], 10)
    exact = rate * (rate * np.cos(10) + np.sin(10) - rate * np.exp(-10 * rate)) / (1 + rate**2)
    assert solution.end[0] / unit == approx(exact, rel=1e-8)
    assert len(solution.steps) < 2000


@pytest.mark.parametrize("seed", range(10))
def test_a_spiral_keeps_its_digits_whatever_its_units_and_its_centre(seed):
    random = np.random.default_rng(seed)
    units, rate = 10.0 ** random.integers(-9, 10, 2), 10.0 ** random.integers(-5, 6)
    centre = random.choice([0, 30, -1e4])
    values = setting(SPIRAL, a=units[0], b=units[1], c=centre, w=rate)
    (solution,) = integrate(*values, [units * (centre + np.array([1, 0]))], 40 / rate)
    assert (solution.end / units - centre) * np.exp(4) == approx([np.cos(40), np.sin(40)], abs=1e-7)
    assert len(solution.steps) < 400


@pytest.mark.parametrize("tolerance", [1e-11, 1e-8])
def test_a_spiral_returns_from_a_slow_passage_through_a_hopf_point(tolerance):
    model = system("x' = m x - y", "y' = x + m y", "m' = 0.005")
    end = follow(model, (1, 0, -1), 400, tolerance=tolerance).end  # by way of exp(-100)
    assert end == approx([np.cos(400), np.sin(400), 1], abs=1e3 * tolerance)


@pytest.mark.parametrize(
    ("equations", "start"),
    [
        (["x' = y", "y' = 1 - x - 0.3y"], (0, 0)),
        (["x' = y", "y' = 1e9 (1 - x/1e9) - 0.3y", "z' = y - z", "w' = z - w", "s' = w - s"], (0,) * 5),
        (["x' = 1 - exp(x)"], (1,)),
        (["x' = sin(t)^2 + cos(t)^2 - 1", "y' = x - y"], (0, 0)),
        (["x' = cos(t) - x", "y' = cos(t) - y", "z' = x - y - z", "w' = z - w"], (1, 2, 0, 0)),
        (["x' = y", "y' = -sin(x) - 0.3y"], (0, 5)),
    ],
)
def test_a_variable_that_sinks_into_rounding_noise_does_not_shorten_the_steps(equations, start):
    solution = follow(system(*equations), start, 1000)
    assert solution.reason == "time"
    assert len(solution.steps) < 6000


@pytest.mark.parametrize(
    ("rate", "area"), [("t^10", 2**11 / 11), ("sqrt(t)", 2**2.5 / 3), ("max(0, y - 1)^1.5", 0.4)]
)
@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_variable_may_leave_zero_in_any_manner(rate, area, unit):
    solution = follow(system(f"x' = {unit} {rate}", "y' = 1 + (y - t)^2"), (0, 0), 2)
    assert (solution.reason, solution.end[0] / unit) == ("time", approx(area, rel=1e-8))


def test_a_picture_does_not_pay_for_the_digits_of_a_finished_decay():
    model = system("x' = y", "y' = -x - y")
    fine, rough = (follow(model, (1, 0), 1000, tolerance=tolerance) for tolerance in (1e-11, 1e-10))
    phase = np.sqrt(0.75) * 1000
    assert fine.end[0] * np.exp(500) == approx(np.cos(phase) + np.sin(phase) / np.sqrt(3), rel=1e-6)
    assert len(rough.steps) < 500


def test_floors_and_pulses_leave_an_orbit_independent_of_its_neighbours():
    model = system("x' = y", "y' = 1 - x - y + exp(-1000 (x - 3)^2)", "z' = y - z")
    starts = np.random.default_rng(0).uniform(-9, 9, (3, 90))

    def ends(some):
        ensemble = FlowEnsemble(model, model.own, (), some, np.empty((0, some.shape[1])))
        list(ensemble.run(200))
        return ensemble.states()

    together = ends(starts)
    for i in range(0, 90, 8):
        assert np.array_equal(ends(starts[:, i : i + 1])[:, 0], together[:, i])
