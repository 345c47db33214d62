"""Crossings are found wherever they are in a step, and only where they stand clear of the error."""

import numpy as np
import pytest
import sympy
from pytest import approx
from systems import setting, system

from explorer.analysis.long_run.section import Cut, section
from explorer.analysis.portrait.peaks import maxima
from explorer.analysis.progressive import final
from explorer.engine.ensembles.ensemble import Record
from explorer.engine.ensembles.flow_ensemble import FlowEnsemble
from explorer.engine.integrate import integrate

SPRING = system("x' = w y", "y' = w (c - x)", "w = 1", "c = 0")
QUINTIC = system("x' = (t - a)(t - b)(t - c)(t - d)(t - f)", *(f"{name} = 0" for name in "abcdf"))


def times_of_maxima(model, start, until, **values):
    (solution,) = integrate(*setting(model, **values), [start], until, watched=maxima(model.own))
    return solution.crossings(0, model.own)[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_cut_just_below_the_top_is_met_on_every_turn_and_one_just_above_never(seed):
    random = np.random.default_rng(seed)
    size, rate = 10.0 ** random.integers(-9, 10), 10.0 ** random.integers(-5, 6)
    centre, gap = size * random.choice([0, -30, 1000]), 10 ** random.uniform(-6, -4)
    run = {"start": (centre, size), "until": 24 * np.pi / rate, "transient": 0}
    below, above = (
        final(section(*setting(SPRING, w=rate, c=centre), Cut("x", "up", centre + size * height), **run))
        for height in (1 - gap, 1 + gap)
    )
    assert below.t * rate == approx(np.arcsin(1 - gap) + 2 * np.pi * np.arange(12), abs=1e-4)
    assert not len(above.t)


@pytest.mark.parametrize("direction", [1, -1])
def test_every_peak_of_a_polynomial_is_found_in_order(direction):
    random = np.random.default_rng(1)
    for _ in range(100):
        roots = np.sort(direction * (random.uniform(1, 100) + np.cumsum(10 ** random.uniform(-2, 1.5, 5))))
        found = times_of_maxima(QUINTIC, (0,), direction * 1000, **dict(zip("abcdf", roots, strict=True)))
        assert found == approx(roots[1::2][::direction], rel=1e-9)


def test_an_ending_that_is_undone_within_a_step_ends_the_orbit():
    model = system("x' = 2 (t - 50)", extra='[extinction]\nwhen = "x <= 0"')
    dips, misses = integrate(*setting(model), [(2499.99,), (2500.01,)], 1000)
    assert (dips.reason, dips.end_time, misses.reason) == ("extinct", approx(49.9), "time")


def test_no_crossing_follows_an_ending_in_the_same_step():
    model = system("x' = -(t - 40)(t - 41)(t - 42)", "y' = -1", extra='[extinction]\nwhen = "y <= 0"')
    assert times_of_maxima(model, (0, 41.9), 1000) == approx([40])


@pytest.mark.parametrize(
    ("equations", "start"),
    [
        (["x' = x (1 - x)"], (0.1,)),
        (["x' = 1e-9 - x"], (0,)),
        (["x' = 1 - exp(x)"], (-1,)),
        (["x' = y", "y' = 1e9 - x - 3y"], (0, 0)),
        (["x' = 1e6 (y - x)", "y' = 1 - y"], (0, 0)),
        (["x' = sin(t)^2 + cos(t)^2 - 1"], (0,)),
    ],
)
def test_a_monotone_orbit_has_no_maxima(equations, start):
    assert not len(times_of_maxima(system(*equations), start, 500))


def test_the_maxima_of_a_damped_spring_end_where_it_sinks_into_the_error():
    found = times_of_maxima(system("x' = y", "y' = 1 - x - 0.4y"), (0, 0), 1000)
    assert 12 < len(found) < 30
    assert found == approx(np.pi / np.sqrt(0.96) * (1 + 2 * np.arange(len(found))), abs=0.02)


@pytest.mark.parametrize("rate", [1e4, 1e6, 1e9])
def test_a_stiff_variable_is_right_between_steps_and_peaks_once_a_turn(rate):
    model = system("x' = -k (x - cos(t)) - sin(t)", "k = 1")
    (solution,) = integrate(*setting(model, k=rate), [(1,)], 20, watched=maxima(model.own))
    t = np.linspace(0, 20, 1000)
    assert solution.at(t, model.own)[:, 0] == approx(np.cos(t), abs=1e-7)
    assert solution.crossings(0, model.own)[0] == approx(2 * np.pi * np.arange(1, 4), abs=1e-5)


def test_the_stiff_solver_meets_a_cut_just_below_the_top():
    model = system("x' = -1e6 (x - sin(t)) + cos(t)")
    watched = ((model.own.symbols[0] - sympy.Rational(999_999, 10**6), model.own),)
    assert len(integrate(*setting(model), [(0,)], 20 * np.pi, watched=watched)[0].events) == 10


def test_an_ensemble_records_the_times_of_maxima_within_long_steps():
    model, peaks = system("x' = (t - a)(t - a + 0.01)(t - 90)", "a = 1"), np.linspace(5, 80, 70)
    ensemble = FlowEnsemble(model, model.own, (1.0,), np.zeros((1, 70)), peaks[None])
    record = Record(70, 100, 2, range(1), 0)
    list(ensemble.run(100, record))
    assert np.isnan(record.sample_times()[0]).all()
    assert record.sample_times()[1] == approx(peaks)
