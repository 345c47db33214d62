import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from systems import system

import explorer
from explorer.analysis.long_run import section as module
from explorer.analysis.long_run.section import Cut, section

CIRCLE = system("x' = -y", "y' = x", "x(0) = 1", "y(0) = 0")
LOGISTIC = system("x[n+1] = r x (1 - x)", "r = 3.9", "x(0) = 0.2")


@pytest.mark.parametrize(
    ("cut", "phase"),
    [("y:max", 1 / 2), ("x:min", 1), ("y=0.5:up", 1 / 6), ("y=1/2:down", 5 / 6), ("x=0", 3 / 2)],
)
def test_each_kind_of_cut_meets_a_circle_once_a_turn(cut, phase):
    found = explorer.section(CIRCLE, cut=cut, transient=2 * np.pi, until=10 * np.pi)
    assert found.t == approx(np.pi * (phase + np.array([2, 4, 6, 8])), rel=1e-8)
    assert found.points == approx(np.column_stack([np.cos(found.t), np.sin(found.t)]), abs=1e-8)
    assert (found.following[:-1] == found.points[1:]).all() and np.isnan(found.following[-1]).all()


def test_the_section_of_a_forced_flow_agrees_with_scipy():
    def rising(_, u):
        return u[0] - 0.3

    rising.direction = 1
    exact = solve_ivp(
        lambda t, u: (u[1], np.cos(t) - u[0] ** 3 - 0.2 * u[1]),
        (0, 60),
        (1, 0),
        "DOP853",
        events=rising,
        rtol=1e-12,
        atol=1e-12,
    )
    model = system("x' = y", "y' = cos(t) - x^3 - 0.2 y")
    found = explorer.section(model, cut="x=0.3:up", start={"x": 1, "y": 0}, transient=0, until=60)
    assert found.t == approx(exact.t_events[0]) and found.points == approx(exact.y_events[0])


def test_sprotts_return_map_is_a_double_line_at_a_thousandfold():
    # Which points fall in the inset depends on every rounding, so there must be hundreds.
    found = explorer.section("invasive-species-scaled", cut="P:min", copies=32, transient=2000, until=200_000)
    x, y = found.points[:, 0], found.following[:, 0]
    assert (x.min(), x.max()) == approx((0.0389, 0.1265), abs=1e-4)
    side = np.ptp(x) / 1000
    inset = (np.abs(x - 0.090767) < side / 2) & np.isfinite(y)
    heights = np.sort(y[inset] + 1.483 * (x[inset] - 0.090767)) / side
    lower, upper = np.split(heights, [np.diff(heights).argmax() + 1])
    assert min(len(lower), len(upper)) >= 3
    assert upper.mean() - lower.mean() == approx(0.04, rel=0.1)
    assert max(np.ptp(lower), np.ptp(upper)) < 0.005


def test_copies_of_a_map_each_follow_their_own_orbit():
    found = explorer.section(LOGISTIC, copies=3, transient=100, until=30_000)
    x, y = found.points[:, 0], found.following[:, 0]
    assert len(np.unique(x)) == 3 * 29_901 and found.t[np.isnan(y)].tolist() == [30_000] * 3
    assert np.nanmax(np.abs(y - 3.9 * x * (1 - x))) < 1e-15


def test_an_orbit_that_dies_keeps_its_points_and_says_when():
    flow = explorer.section("basener-ross", transient=0)
    assert (flow.reason, flow.end_time) == ("extinct", approx(1323.55998))
    assert (flow.t, flow.points[:, 0]) == (approx([1278.712]), approx([9411.857]))
    steps = explorer.section("basener-ross-map", transient=0)
    assert (steps.reason, steps.end_time, len(steps.t)) == ("extinct", 1422, 1422)


def test_a_flows_section_stops_when_its_memory_is_full(monkeypatch):
    monkeypatch.setattr(module, "MAX_NUMBERS", 5 * 700)
    found = explorer.section(CIRCLE, cut="x:min", transient=0, until=1e12)
    assert (found.reason, len(found.t), found.progress) == ("limit", 700, 1)


def test_a_partial_result_never_changes_and_begins_the_final_one():
    results = section(CIRCLE, CIRCLE.own, (), Cut("x", "min"), transient=0, until=1e5)
    *partial, (last, _) = ((found, found.following.copy()) for found in results)
    assert len(last.t) == 15_915 and not last.points.flags.writeable
    for found, then in partial:
        np.testing.assert_array_equal(found.following, then)
        np.testing.assert_array_equal(then, last.following[: len(then)])


@pytest.mark.parametrize(
    ("model", "arguments", "cause"),
    [
        (LOGISTIC, {"until": 1e9}, "limit is 5,333,333"),
        (CIRCLE, {"copies": 10_000}, "limit is 256"),
        (CIRCLE, {"cut": Cut("z", "min")}, "no variable 'z'"),
        (CIRCLE, {"cut": Cut("x", "across")}, "across"),
        (CIRCLE, {"cut": Cut("x", "up", np.nan)}, "nan"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(model, arguments, cause):
    with pytest.raises(explorer.InputError, match=cause):
        section(model, model.own, model.values(), **arguments)
