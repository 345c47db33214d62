"""A list of equilibria is called complete only if it is, and is so called for ordinary systems."""

import numpy as np
import pytest
from pytest import approx
from systems import LORENZ, setting, system

import explorer
from explorer.analysis.portrait import completeness
from explorer.analysis.portrait.equilibria import equilibria


def listed(equations, *window):
    return equilibria(*setting(system(*equations.split("; "))), window)


@pytest.mark.parametrize(
    ("equations", "window", "count"),
    [
        ("x' = sin(y); y' = sin(x)", [(-10, 10)] * 2, 49),
        ("x' = sin(40 x)", [(0.01, 10)], 127),
        ("x' = 1/(1 + exp(-1000 (x - 0.3))) - x", [(-1, 2)], 3),
        ("x' = 1e-12 + x^2", [(-1, 1)], 0),
        ("x' = 1e-12 - x^2", [(-1, 1)], 2),
        ("x' = x^2; y' = -y", [(-1, 1)] * 2, 1),
        ("x' = 1 - tanh(x); y' = -y", [(-30, 30), (-1, 1)], 0),
        ("x' = tan(x) - x", [(1, 11)], 3),
        ("x' = sin(x)/x - 0.1", [(-20, 20)], 6),
        ("x' = x/(1 - exp(-x)) - 1", [(-5, 5)], 1),
        ("x' = sqrt(x) - x", [(-1, 2)], 2),
        ("x' = 1 - |x|; y' = -y", [(-2, 2)] * 2, 2),
        ("x' = x (3 - x - 2y); y' = y (2 - x - y)", [(0, 3), (0, 2)], 4),
        ("x' = 4/(1 + y^3) - x; y' = 4/(1 + x^3) - y", [(0, 5)] * 2, 3),
        ("x[n+1] = 1 - 1.4 x^2 + y; y[n+1] = 0.3 x", [(-2, 2)] * 2, 2),
        ("x' = sin(y) - 0.9x; y' = sin(z) - 0.9y; z' = sin(x) - 0.9z", [(-5, 5)] * 3, 3),
    ],
)
def test_an_ordinary_system_is_proved_to_have_its_equilibria(equations, window, count):
    found = listed(equations, *window)
    assert (len(found.equilibria), found.complete, found.reason) == (count, True, "")


def test_lorenzs_three_are_proved_with_no_window():
    found = explorer.equilibria(LORENZ)
    assert found.complete and [e.state[0] for e in found.equilibria] == approx([-(72**0.5), 0, 72**0.5])


@pytest.mark.parametrize(
    ("equations", "window", "cause"),
    [
        ("S' = -S I; I' = S I - I", [(0, 2)] * 2, "not isolated"),
        ("x' = sin(1/x)", [(-1, 1)], ""),
        ("x' = sin(300 y); y' = sin(300 x)", [(-10, 10)] * 2, "limit of work"),
    ],
)
def test_what_cannot_be_listed_is_not_called_complete(equations, window, cause):
    found = listed(equations, *window)
    assert not found.complete and found.reason and cause in found.reason


@pytest.mark.parametrize("seed", range(8))
def test_the_proof_alone_finds_the_real_roots_of_a_polynomial(seed):
    coefficients = np.random.default_rng(seed).normal(size=8).round(3)
    model = system("x' = " + " + ".join(f"({c}) x^{7 - i}" for i, c in enumerate(coefficients)))
    states, _, reason = completeness.complete_roots(
        model.own, (), ((-3, 3),), [], np.empty((0, 1)), lambda: True
    )
    roots = np.roots(coefficients)
    assert not reason
    assert [x for (x,) in states] == approx(sorted(roots[(roots.imag == 0) & (np.abs(roots) < 3)].real))


def test_a_point_that_a_jump_only_just_fails_to_fix_is_not_listed():
    assert [e.state.tolist() for e in listed("x[n+1] = mod(2x, 1)", (-1, 2)).equilibria] == [[0]]


@pytest.mark.parametrize(
    ("rate", "words"), [("x^2", "one side"), ("-x^3", "it approach"), ("x - sin(x)", "leave")]
)
def test_a_degenerate_point_of_one_variable_says_which_way_orbits_go(rate, words):
    (found,) = listed(f"x' = {rate}", (-1, 1)).equilibria
    assert found.type == "non-hyperbolic" and words in found.reason


def test_a_proof_that_is_stopped_claims_nothing():
    found = equilibria(*setting(LORENZ), ((-30, 30),) * 3, wanted=lambda: False)
    assert not found.complete and "stopped" in found.reason


def test_the_triple_root_of_a_switch_at_its_pitchfork_is_listed_once():
    (found,) = listed("u' = 2/(1 + v^2) - u; v' = 2/(1 + u^2) - v", (0, 3), (0, 3)).equilibria
    assert found.state == approx([1, 1], abs=1e-4) and found.type == "non-hyperbolic"
