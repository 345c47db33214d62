import itertools
import threading

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares
from systems import LOGISTIC, system

from explorer.analysis.fitting.fit import fit
from explorer.analysis.fitting.observations import Observations
from explorer.analysis.progressive import final
from explorer.engine.integrate import integrate
from explorer.models.edits.drive import Drive, with_drives
from explorer.models.errors import InputError

GROWTH = system("N' = r N (1 - N/K)", "r = 1", "K = 1")
DRIFT = system("x' = a", "a = 1")
T = np.arange(19.0)


def logistic(r, capacity, first):
    return capacity / (1 + (capacity / first - 1) * np.exp(-r * T))


def seen(times, **series):
    rows = [[name, t, x] for name, xs in series.items() for t, x in zip(times, xs, strict=True)]
    return Observations.from_lists([row for row in rows if not np.isnan(row[2])])


def simulated(model, values, start, times):
    (solution,) = integrate(model, model.own, values, [start], max(times))
    return solution.at(times, model.own).T


def test_values_and_errors_agree_with_scipys_least_squares():
    counts = logistic(0.54, 665, 10) + np.random.default_rng(0).normal(0, 8, len(T))
    reference = least_squares(
        lambda x: logistic(*x) - counts, [0.5, 600, 9], "3-point", xtol=1e-14, ftol=1e-14
    )
    covariance = np.linalg.inv(reference.jac.T @ reference.jac) * 2 * reference.cost / (len(T) - 3)
    found = final(
        fit(GROWTH, GROWTH.values({"r": 0.2, "K": 300}), (5,), seen(T, N=counts), ["r", "K"], ["N"])
    )
    assert list(found.parameters) == ["r", "K", "N(0)"]
    assert list(found.parameters.values()) == approx(reference.x, rel=1e-6)
    assert list(found.standard_errors.values()) == approx(np.sqrt(np.diag(covariance)), rel=1e-4)
    assert found.residuals == approx(-reference.fun, abs=1e-3)
    assert found.rms == approx(np.sqrt(np.mean(reference.fun**2)))
    assert (found.start, found.warnings) == ((found.parameters["N(0)"],), ())


def test_ranges_weigh_as_in_a_weighted_straight_line_on_both_sides_of_time_zero():
    random = np.random.default_rng(1)
    t, half = T - 5, random.uniform(0.1, 3, len(T))
    x = 2 - 0.7 * t + random.normal(0, half)
    data = Observations.from_lists([["x", *row] for row in zip(t, x, x - half, x + half, strict=True)])
    line, covariance = np.polyfit(t, x, 1, w=1 / half, cov=True)
    found = final(fit(DRIFT, (1,), (0,), data, ["a"], ["x"]))
    assert list(found.parameters.values()) == approx(line, rel=1e-6)
    assert list(found.standard_errors.values()) == approx(np.sqrt(np.diag(covariance)), rel=1e-5)


@pytest.mark.parametrize(("r", "capacity"), [(50, 3), (0.001, 1e6), (-1, 5), (20, -100)])
def test_a_poor_first_guess_still_finds_the_answer(r, capacity):
    data = seen(T, N=logistic(0.54, 665, 10))
    found = final(fit(GROWTH, GROWTH.values({"r": r, "K": capacity}), (10,), data, ["r", "K"]))
    assert found.parameters == approx({"r": 0.54, "K": 665}, rel=1e-6)


def test_an_oscillation_is_fitted_from_the_wrong_frequency():
    spring, t = system("x' = y", "y' = -k x", "k = 1"), np.linspace(0, 30, 120)
    found = final(fit(spring, (1,), (1, 0), seen(t, x=np.cos(2.3 * t)), ["k"]))
    assert found.parameters["k"] == approx(2.3**2)


def test_a_small_variable_counts_as_much_as_a_large_one_and_cells_may_be_missing():
    model, random = system("x' = a", "y' = a/1000000", "a = 1"), np.random.default_rng(2)
    x, y = 2 * T, 3e-6 * T
    x[random.choice(19, 4)] = np.nan
    data = seen(T, x=x, y=y)
    assert 2.2 < final(fit(model, (1,), (0, 0), data, ["a"])).parameters["a"] < 2.8


def test_a_map_is_fitted():
    (x,) = simulated(LOGISTIC, (3.9,), (0.3,), T)
    assert final(fit(LOGISTIC, (3.2,), (0.3,), seen(T, x=x), ["r"])).parameters["r"] == approx(3.9)


def test_a_fit_survives_a_first_guess_that_dies_early(island):
    t = np.linspace(0, 1300, 14)
    people, resources = simulated(island, island.values(), (50, 70000), t)
    guess = island.values({"a": 0.03, "h": 0.09, "K": 30000})
    found = final(fit(island, guess, (50, np.nan), seen(t, P=people, R=resources), ["a", "h", "K"]))
    assert found.values == approx(island.values(), rel=1e-6)
    assert found.start == approx((50, 70000))


def test_after_an_extinction_the_state_is_the_final_one(island):
    (people, _) = simulated(island, island.values(), (50, 70000), [500, 1000])
    data = seen([500, 1000, 2000], P=[*people, 7])
    assert final(fit(island, island.values(), (50, 70000), data, ["a"])).residuals[-1] == 7


def test_an_observation_in_mid_collapse_is_left_out_of_the_standard_errors(island):
    t = [600, 1200, 1280, 1323.55]
    people = simulated(island, island.values(), (50, 70000), t)[0]
    found = final(fit(island, island.values(), (50, 70000), seen(t, P=people), ["h"]))
    assert found.parameters["h"] == approx(0.025)
    assert "At observation 4 the fitted orbit changes abruptly" in found.warnings[0]


def test_the_moment_of_a_step_can_be_fitted():
    model, values = with_drives(DRIFT, (1,), [Drive("a", "step", (3, 0))])
    found = final(fit(model, values, (0,), seen(T, x=np.minimum(T, 11.4)), ["a_at"]))
    assert found.parameters["a_at"] == approx(11.4)


def test_a_positive_parameter_stays_positive():
    model = system("x' = a", extra='[parameters]\na = { value = 1, sign = "positive" }')
    found = final(fit(model, (1,), (0,), seen(T, x=-T), ["a"]))
    assert 0 < found.parameters["a"] < 1e-4
    assert "does not determine a" in found.warnings[0]


def test_parameters_that_the_data_cannot_separate_are_named():
    model = system("x' = -a b x + c", "y' = d", "a = 1", "b = 1", "c = 1", "d = 1")
    data = seen(T, x=2 + 3 * np.exp(-0.3 * T) + np.random.default_rng(3).normal(0, 0.01, len(T)))
    found = final(fit(model, model.values(), (5, 0), data, ["a", "b", "c", "d"]))
    assert found.parameters["a"] * found.parameters["b"] == approx(0.3, rel=0.02)
    assert [np.isinf(error) for error in found.standard_errors.values()] == [True, True, False, True]
    assert len(found.warnings) == 2
    assert "cannot tell a and b apart" in found.warnings[0]
    assert "does not determine d" in found.warnings[1]


def test_too_few_observations_give_no_standard_errors():
    found = final(fit(DRIFT, (1,), (0,), seen([1, 2], x=[3, 5]), ["a"], ["x"]))
    assert found.parameters == approx({"a": 2, "x(0)": 1})
    assert np.isnan(list(found.standard_errors.values())).all()
    assert "too few observations" in found.warnings[0]


def test_a_fit_says_so_when_no_orbit_reaches_the_data():
    model = system("x' = x^2", "y' = a", "a = 1")
    found = final(fit(model, (1,), (1, 0), seen(T, y=T), ["a"]))
    assert "blows up at t = 1" in found.warnings[0]
    assert np.isnan(found.rms)


def test_progress_rises_and_only_the_last_result_is_complete():
    shares = [result.progress for result in fit(DRIFT, (1,), (0,), seen(T, x=np.sin(T)), ["a"])]
    assert shares == sorted(shares)
    assert shares[0] == 0
    assert shares[-2] < shares[-1] == 1


@pytest.mark.parametrize(
    ("model", "start", "data", "free", "message"),
    [
        (DRIFT, 0, seen([1], x=[1]), [], "at least one"),
        (DRIFT, 0, seen([1], x=[1]), ["b"], "no parameter 'b'"),
        (DRIFT, 0, seen([1], y=[1]), ["a"], "no variable 'y'"),
        (DRIFT, 0, seen([]), ["a"], "no observations"),
        (LOGISTIC, 0.3, seen([1.5], x=[1]), ["r"], "steps .* 1.5"),
    ],
)
def test_bad_arguments_are_refused_at_once(model, start, data, free, message):
    with pytest.raises(InputError, match=message):
        fit(model, model.values(), (start,), data, free)


def test_observations_survive_plain_lists():
    rows = [["P", 0.0, 100.0, 50.0, 150.0], ["R", 3.0, 7.0]]
    data = Observations.from_lists(rows, "Census")
    assert data.to_lists() == rows
    assert len({data, Observations.from_lists(rows, "Census")}) == 1
    assert data.series("R").tolist() == [[3, 7, 7, 7]]


@pytest.mark.parametrize("rows", [3, [3], [["P", 1]], [[1, 2, 3]], [["P", 1, "2"]], [["P", 1, 9, 2, 3]]])
def test_damaged_lists_are_refused(rows):
    with pytest.raises(InputError, match="bservation"):
        Observations.from_lists(rows)


def test_a_fit_that_is_dropped_stops_and_leaves_no_thread(monkeypatch):
    monkeypatch.setattr("explorer.analysis.fitting.fit._SLICE", 0)
    before = threading.active_count()
    results = fit(GROWTH, GROWTH.values(), (10,), seen(T, N=logistic(0.54, 665, 10)), ["r", "K"])
    assert all(result.progress < 1 for result in itertools.islice(results, 5))
    assert threading.active_count() == before + 1
    results.close()
    assert threading.active_count() == before
