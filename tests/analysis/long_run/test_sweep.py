import numpy as np
import pytest
from pytest import approx
from systems import LOGISTIC, setting, system

from explorer.analysis.long_run.sweep import MAX_EXTREMA, sweep
from explorer.analysis.progressive import final

RATS = "invasive-species-scaled"


def test_the_logistic_maps_cycle_of_two_has_its_closed_form():
    found = final(
        sweep(*setting(LOGISTIC), "r", (3.05, 3.4), 701, "x", until=3000, transient=2001, ranges=True)
    )
    r = found.values
    cycle = (r + 1 + np.array([[-1], [1]]) * np.sqrt((r - 3) * (r + 1))) / (2 * r)
    assert np.array([[p.min(), p.max()] for p in found.points]) == approx(cycle.T)
    assert found.ranges[:, 0] == approx(cycle.T)
    assert found.lyapunov[::7] == approx(np.log(np.abs(4 + 2 * r - r**2))[::7] / 2, abs=5e-3)
    assert [len(column) for column in found.scatter()] == [701 * 1000] * 2


@pytest.mark.parametrize("transient", [0, 1, 7])
def test_a_maps_points_are_its_iterates_from_the_transient_on(transient):
    model = system("x[n+1] = x + k", "k = 1", "x(0) = 100 k")
    found = final(sweep(*setting(model), "k", (1, 2), 2, "x", until=60, transient=transient))
    steps = np.arange(transient, 61)
    assert [p.tolist() for p in found.points] == [(100 + steps).tolist(), (200 + 2 * steps).tolist()]


def test_dead_orbits_leave_a_gap_beside_the_stable_fixed_point():
    island = setting("basener-ross-map", a=1, c=3, K=1)
    found = final(sweep(*island, "h", (0.4, 2.4), 21, "P", start=(0.6, 0.7), until=10000, transient=9000))
    assert [p.mean() for p in found.points[:6]] == approx(1 - found.values[:6] / 3)
    dead = found.reasons == "extinct"
    assert dead[-1] and np.array_equal(np.isnan(found.lyapunov), dead)
    assert [len(p) for p in found.points] == np.where(dead, 0, 1001).tolist()
    assert 0 < found.scatter()[1].min() < found.scatter()[1].max() < 1.4


@pytest.mark.parametrize(
    ("harvest", "least", "greatest", "error"),
    [(0.466, 0.123900, 0.123900, 1e-6), (0.4697, 0.077499, 0.108937, 1e-6), (0.47, 0.0389, 0.1265, 5e-4)],
)
def test_the_minima_of_sprotts_route_to_chaos(harvest, least, greatest, error):
    run = {"until": 40000, "transient": 10000, "exponent": False}
    found = final(sweep(*setting(RATS), "eta_P", (harvest, 0.48), 2, "P", "min", **run))
    assert [found.points[0].min(), found.points[0].max()] == approx([least, greatest], abs=error)
    assert (len(found.points[1]), found.reasons[1], found.lyapunov) == (0, "extinct", None)


def test_a_hopf_bifurcation_opens_from_a_point_as_a_square_root():
    model = system("x' = m x - y - x (x^2 + y^2)", "y' = x + m y - y (x^2 + y^2)", "m = 0")
    found = final(sweep(*setting(model), "m", (-1, 1), 4, "x", start=(0.5, 0), until=400, ranges=True))
    radius = np.sqrt(found.values.clip(0))
    assert [p[-1] for p in found.points] == approx(radius, abs=1e-7)
    assert found.ranges[:, 1] == approx(np.c_[-radius, radius], abs=1e-7)
    assert found.lyapunov == approx(found.values.clip(max=0), abs=1e-5)


def test_a_flow_at_rest_gives_its_value_and_one_that_drifts_gives_none():
    model = system("x' = 1 - k x", "k = 1", "x(0) = 0")
    drifting, converged = final(sweep(*setting(model), "k", (0, 0.1), 2, "x", until=200)).points
    assert (len(drifting), converged) == (0, approx([10]))


def test_a_flow_keeps_its_last_extrema_in_order():
    model = system("x' = k + cos(t)", "k = 0", "x(0) = 0")
    found = final(sweep(*setting(model), "k", (0.1, 0.2), 2, "x", until=9000, transient=0, exponent=False))
    assert np.diff(found.points[0]) == approx([0.2 * np.pi] * (MAX_EXTREMA - 1), abs=1e-4)
    assert found.points[0][-1] == approx(900, abs=1.5)


@pytest.mark.parametrize("more", [(), ("z' = -z", "z(0) = 1")])
@pytest.mark.parametrize("until", [20, 300, 3000])
def test_a_frictionless_pendulum_has_no_positive_exponent(until, more):
    model = system("x' = y", "y' = -sin(x)", "a = 1", "x(0) = a", "y(0) = 0", *more)
    found = final(sweep(*setting(model), "a", (0.1, 3.1), 32, "x", until=until))
    assert found.lyapunov.max() == 0 and found.errors.max() < 100 / until


def test_the_logistic_map_is_chaotic_only_beyond_feigenbaums_point():
    found = final(sweep(*setting(LOGISTIC), "r", (3.4, 4), 601, "x"))
    assert (found.lyapunov[found.values < 3.5699] <= 0).all()
    assert (found.lyapunov[found.values > 3.58] > 0).mean() > 0.8


def test_a_relays_cycle_has_a_zero_exponent():
    model = system("x' = y", "y' = -sign(x) - b y (x^2 + y^2 - 1)", "b = 1")
    found = final(sweep(*setting(model), "b", (0.3, 1), 3, "x", start=(1, 0), until=300))
    assert (found.lyapunov == 0).all() and found.errors.max() < 0.05


@pytest.mark.parametrize("rates", [("x' = r x (1 - x/3)", "y' = x - y"), ("x' = y", "y' = r (3 - x) - 5y")])
def test_a_monotone_approach_gives_its_end_alone(rates):
    found = final(sweep(*setting(system(*rates, "r = 1")), "r", (1, 4), 8, "x", start=(0.1, 0), until=1000))
    assert [p.tolist() for p in found.points] == [[approx(3)]] * 8


def test_an_escaping_orbit_is_marked_and_keeps_its_rate():
    found = final(sweep(*setting(system("x' = r x", "r = 1")), "r", (-1, 1), 2, "x", start=(1,), until=100))
    assert (found.escaping.tolist(), found.lyapunov) == ([False, True], approx([-1, 1]))
