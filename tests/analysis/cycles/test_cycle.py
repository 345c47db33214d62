import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from systems import system, unit

import explorer
from explorer.analysis.cycles.cycle import cycle

CIRCLE = ("x' = -y + x (1 - x^2 - y^2)", "y' = x + y (1 - x^2 - y^2)")
LOGISTIC = system("x[n+1] = r x (1 - x)", "r = 3")


def nearest(model, start, **parameters):
    names = explorer.describe(model).variables
    return explorer.cycle(model, start=dict(zip(names, start, strict=True)), parameters=parameters)


@pytest.mark.parametrize("start", [(0.124, 0.225, 0.266), (0.01, 0.01, 1)])
def test_sprotts_limit_cycle_from_near_and_far(start):
    found = nearest("invasive-species-scaled", start, eta_P=0.466)
    assert (found.period, found.stable) == (approx(33.035832, rel=2e-8), True)
    assert found.multipliers == approx([1, 0.485875, 0.000448], abs=1e-6)
    assert found.range["P"][0] == approx(0.123900, abs=1e-6)


def test_a_doubled_cycle_is_followed_through_both_its_loops():
    found = nearest("invasive-species-scaled", (0.01, 0.01, 1), eta_P=0.4697)
    P = found.points[:-1, 0]
    assert found.stable and found.range["P"][0] == approx(0.077499, abs=1e-6)
    assert np.sort(P[(np.roll(P, 1) > P) & (np.roll(P, -1) > P)]) == approx([0.077499, 0.108937], abs=1e-4)


def test_a_multiplier_is_minus_one_at_the_first_period_doubling():
    near = nearest("invasive-species-scaled", (0.01, 0.01, 1), eta_P=0.4694).points[0]
    assert nearest("invasive-species-scaled", near, eta_P=0.4694803).multipliers.real.min() == approx(
        -1, abs=2e-3
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_van_der_pols_cycle_in_either_direction_of_time_agrees_with_scipy(sign):
    found = nearest(system(f"x' = {sign} y", f"y' = {sign} ((1 - x^2) y - x)"), (0.5, 0))
    assert (found.period, found.stable) == (approx(6.66328685932, rel=1e-10), sign == 1)
    assert found.range["x"] == approx((-2.00861986, 2.00861986), rel=1e-8)

    def field(_, u):
        x, y, _ = u
        return sign * y, sign * ((1 - x**2) * y - x), sign * (1 - x**2)

    exact = solve_ivp(field, (0, 7), [*found.points[0], 0], "DOP853", found.t, rtol=1e-13, atol=1e-13).y
    assert (found.t[0], found.t[-1]) == (0, found.period) and found.points == approx(exact[:2].T, abs=1e-6)
    assert found.multipliers.prod() == approx(np.exp(exact[2, -1]), rel=1e-5)


def test_a_relaxation_oscillation_is_found_though_it_repels_beyond_all_rounding():
    found = nearest(system("x' = -y", "y' = x - 10 (1 - x^2) y"), (1, 0))
    assert (found.period, found.stable) == (approx(19.0783696), False)
    assert abs(found.multipliers[0]) > 1e100


@pytest.mark.parametrize(
    ("x", "radius", "rate"), [(0.2, 1, -0.6), (1.4, 1, -0.6), (1.6, 2, 2.4), (3, 2, 2.4)]
)
def test_of_two_nested_cycles_the_nearer_is_chosen(x, radius, rate):
    model = system("x' = -y + g x", "y' = x + g y", "g = 0.1 (1 - x^2 - y^2)(4 - x^2 - y^2)")
    found = nearest(model, (x, 0))
    assert np.hypot(*found.points.T) == approx(radius)
    assert found.multipliers.prod() == approx(np.exp(2 * np.pi * rate), rel=1e-5)


def test_the_shortest_saddle_cycle_in_lorenzs_attractor():
    found = nearest(
        system("x' = 10 (y - x)", "y' = x (28 - z) - y", "z' = x y - 8/3 z"), (-13.76, -19.58, 27)
    )
    assert (found.period, found.stable) == (approx(1.5586522107, rel=1e-9), False)
    assert found.multipliers[0] == approx(4.712947)
    assert found.multipliers.prod() == approx(np.exp(-41 / 3 * found.period), rel=1e-6, abs=0)


@pytest.mark.parametrize(("rate", "z"), [(-1, 1), (-1, 0), (0.3, 0.05)])
def test_a_cycle_in_an_invariant_plane_has_its_multiplier_across_it(rate, z):
    found = nearest(system(*CIRCLE, f"z' = {rate} z"), (1.1, 0, z))
    assert (found.period, found.stable, found.range["z"]) == (approx(2 * np.pi), rate < 0, approx((0, 0)))
    assert np.sort(found.multipliers) == approx(
        np.sort(np.exp(2 * np.pi * np.array([-2, 0, rate]))), rel=1e-5
    )


def test_variables_ten_orders_apart_make_no_difference():
    found = nearest(system("x' = 1e10 y", "y' = (1 - (1e-5 x)^2) y - 1e-10 x"), (1e5, 0))
    assert (found.period, found.range["x"][1]) == approx((6.66328686, 2.00861986e5))


def test_a_cycle_that_grazes_the_axes_has_scipys_period():
    def field(_, u):
        N, P = np.exp(u)
        return 0.8 * (1 - N / 15) - 2.5 * P / (N + 1), 1.25 * N / (N + 1) - 0.4

    times = solve_ivp(
        field, (0, 500), (1, 0), "DOP853", events=lambda _, u: u[1], rtol=1e-12, atol=1e-12
    ).t_events[0]
    model = system("N' = 0.8 N (1 - N/15) - 2.5 N P/(N + 1)", "P' = 1.25 N P/(N + 1) - 0.4 P")
    found = nearest(model, (5, 1))
    assert found.period == approx(times[-1] - times[-3], rel=1e-8) and 0 < found.range["N"][0] < 1e-10


def test_in_a_family_of_closed_orbits_the_starts_own_is_returned_and_does_not_attract():
    found = nearest("basener-ross", (0.4, 0.5), **unit(6, 3.5))
    assert (found.period, found.stable, found.multipliers) == (
        approx(4.0785825, rel=2e-8),
        False,
        approx([1, 1]),
    )


@pytest.mark.parametrize(
    "equations",
    [
        ("x' = -y - 0.001 x", "y' = x"),
        ("x' = -y - x (x^2 + y^2)", "y' = x - y (x^2 + y^2)"),
        ("x' = x^2", "y' = 1"),
        ("x' = sqrt(x - 1)", "y' = x"),
        ("x' = 0", "y' = 0"),
        ("x[n+1] = x/2", "y[n+1] = -0.9 y"),
        ("x[n+1] = x + 1", "y[n+1] = log(y)"),
    ],
)
def test_a_spiral_a_blow_up_or_a_point_of_rest_is_no_cycle(equations):
    found = nearest(system(*equations), (0.1, 0))
    assert (found.period, found.stable, found.points.shape, found.progress) == (None, False, (0, 2), 1)


@pytest.mark.parametrize(("r", "x"), [(3.2, 0.2), (3.2, 0.68), (4, 0.345)])
def test_the_logistic_maps_two_cycle_stable_or_not(r, x):
    found = nearest(LOGISTIC, (x,), r=r)
    assert (found.period, found.stable, found.multipliers) == (2, r < 3.44, approx([4 + 2 * r - r**2]))
    root = np.sqrt((r - 3) * (r + 1))
    assert found.range["x"] == approx(((r + 1 - root) / (2 * r), (r + 1 + root) / (2 * r)))


@pytest.mark.parametrize(("r", "period"), [(3.5, 4), (3.566, 16), (3.83, 3)])
def test_a_maps_stable_orbit_has_its_least_period(r, period):
    x = 0.5
    for _ in range(200):
        x = r * x * (1 - x)
    found = nearest(LOGISTIC, (x,), r=r)
    orbit = found.points[:, 0]
    assert (found.period, found.stable, found.t.tolist()) == (period, True, list(range(period + 1)))
    assert orbit[1:] == approx(r * orbit[:-1] * (1 - orbit[:-1]), abs=1e-12)


def test_an_unstable_two_cycle_is_found_from_beside_the_fixed_point_that_it_surrounds():
    found = nearest(system("x[n+1] = -0.99 x - x^3"), (0.01,))
    assert (found.period, found.stable, found.range["x"]) == (2, False, approx((-0.1, 0.1)))


def test_a_periodic_orbit_that_leaves_the_model_does_not_count():
    ending = '[extinction]\nwhen = "x <= 0"'
    assert nearest(system("x[n+1] = x^2 - 1"), (0.1,)).period == 2
    assert nearest(system("x[n+1] = x^2 - 1", extra=ending), (0.1,)).period is None


def test_the_search_reports_rising_progress_and_refuses_a_forced_system_at_once():
    model = system(*CIRCLE)
    shares = [found.progress for found in cycle(model, model.own, (), (0.3, 0))]
    assert shares == sorted(shares) and shares[-2] < shares[-1] == 1
    forced = system("x' = sin(t) - x")
    with pytest.raises(explorer.InputError, match="time"):
        cycle(forced, forced.own, (), (0,))
