"""The basins name no attractor that is not there."""

import pytest
from pytest import approx
from systems import setting, system

from explorer.analysis.long_run.basins import basins
from explorer.analysis.progressive import final


def outcomes(*equations, window, until, through=None):
    return final(basins(*setting(system(*equations)), window, 6, until=until, through=through)).outcomes


@pytest.mark.parametrize("strong", [1.3, 1.21])
def test_a_loop_of_saddles_is_no_attractor_that_has_a_name(strong):
    rates = (f"{a}' = {a} (1 - {a} - 0.8 {b} - {strong} {c})" for a, b, c in ("xyz", "yzx", "zxy"))
    found = outcomes(*rates, window=((0, 1),) * 3, until=20_000, through=(0, 0, 0.13))
    assert [outcome.kind for outcome in found] == ["undecided"]


def test_a_homoclinic_loop_that_attracts_is_no_cycle():
    lines = "x' = y", "y' = x - x^3 - y (y^2/2 - x^2/2 + x^4/4)"
    assert "cycle" not in [outcome.kind for outcome in outcomes(*lines, window=((-2, 2),) * 2, until=600)]


def test_a_slow_spiral_is_a_cycle_only_once_it_has_arrived():
    lines, window = ("x' = y", "y' = 0.002 (1 - x^2) y - x"), ((-2, 2),) * 2
    assert {outcome.kind for outcome in outcomes(*lines, window=window, until=300)} == {"undecided"}
    (cycle,) = outcomes(*lines, window=window, until=10_000)
    assert cycle.kind == "cycle" and cycle.bounds[0] == approx([-2, 2], abs=0.01)


def test_a_crawl_past_the_ghost_of_two_equilibria_is_no_rest():
    found = outcomes("x' = 1e-9 + x^2", "y' = -y", window=((-2, -1), (0, 1)), until=5000)
    assert [outcome.kind for outcome in found] == ["undecided"]


def test_an_orbit_that_rounding_puts_on_an_unstable_point_is_not_at_rest():
    found = outcomes("x[n+1] = 2 min(x, 1 - x)", "y[n+1] = y/2", window=((0, 0.9), (0, 1)), until=2000)
    assert "equilibrium" not in [outcome.kind for outcome in found]


def test_whole_turns_do_not_tell_attractors_apart():
    found = outcomes("φ' = w", "w' = 0.5 - 0.2w - sin(φ)", window=((-9, 9), (-3, 3)), until=600)
    assert sorted(outcome.kind for outcome in found) == ["cycle", "equilibrium"]


def test_dry_friction_brings_every_start_to_rest_where_it_can_hold():
    found = outcomes("x' = y", "y' = -x - 0.1sign(y)", window=((-2, 2),) * 2, until=150)
    assert {outcome.kind for outcome in found} == {"equilibrium"}
    assert all(abs(outcome.bounds[0, 0]) <= 0.1 for outcome in found if outcome.bounds is not None)


@pytest.mark.parametrize(("switch", "kind"), [(1, "equilibrium"), (500, "undecided")])
def test_a_rest_counts_only_once_the_equations_have_stopped_changing(switch, kind):
    (found,) = outcomes("x' = y - x", f"y' = heav(t - {switch}) - y", window=((-1, 1),) * 2, until=100)
    assert found.kind == kind
