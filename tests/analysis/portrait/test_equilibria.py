import numpy as np
import pytest
from pytest import approx
from systems import system, unit

import explorer


def types(model, **options):
    return {tuple(e.state.round(7)): e.type for e in explorer.equilibria(model, **options).equilibria}


@pytest.mark.parametrize("seed", range(12))
def test_the_blown_up_equilibria_and_eigenvalues_are_the_papers(seed):
    random = np.random.default_rng(seed)
    a, K, (c, h) = 10 ** random.uniform(-4, 1), 10 ** random.uniform(-2, 6), random.uniform(0.1, 5, 2)
    root = np.emath.sqrt((2 * h - c - 1) ** 2 - 4 * (c - h))
    expected = {
        (0, 0): [1, 1 - c],
        (0, (c - 1) / (h - 1)): [(h - c) / (h - 1), c - 1],
        (K * (1 - h / c), 1): [(2 * h - c - 1 + sign * root) / 2 for sign in (1, -1)],
    }
    parameters, window = {"a": a, "c": a * c, "h": a * h, "K": K}, {"z": (-60 * K, K), "xi": (-200, 200)}
    found = explorer.equilibria(
        "basener-ross", parameters=parameters, window=window, chart="blowup"
    ).equilibria
    assert len(found) == 3
    for state, eigenvalues in expected.items():
        (e,) = (e for e in found if e.state == approx(state))
        assert np.sort_complex(e.eigenvalues / a) == approx(np.sort_complex(eigenvalues))
        assert e.jacobian @ e.eigenvectors == approx(e.eigenvectors * e.eigenvalues)


def test_an_equilibrium_that_merges_with_the_singular_origin_is_gone():
    assert types("basener-ross", parameters=unit(2, 2)) == {(0, 1): "saddle"}
    assert types("basener-ross", parameters=unit(2, 2), chart="blowup") == {
        (0, 0): "saddle",
        (0, 1): "non-hyperbolic",
    }


def test_an_equilibrium_very_near_the_singular_origin_is_kept():
    found = explorer.equilibria("basener-ross", parameters=unit(2, 2 - 2e-7)).equilibria
    assert found[-1].state == approx([1e-7, 1e-7], rel=1e-6, abs=0)


def test_a_window_a_million_times_too_large_loses_nothing():
    window = dict.fromkeys("PR", (-1e6, 1e6))
    assert types("basener-ross", parameters=unit(3, 1.5), window=window) == {
        (0, 1): "saddle",
        (0.5, 0.5): "spiral sink",
    }


def test_a_singular_point_away_from_the_origin_is_no_equilibrium():
    assert types(system("x' = (x - 1)^2/(y - 0.3)", "y' = y - 0.3")) == {}


@pytest.mark.parametrize(
    ("x", "y", "kind"),
    [
        ("-x", "-2y", "nodal sink"), ("x + y", "y", "nodal source"), ("x - y", "x + y", "spiral source"),
        ("y", "x", "saddle"), ("y", "-x - x^3", "centre"), ("y - x^3", "-x", "non-hyperbolic"),
        ("x^3", "-y", "non-hyperbolic"), ("-1e-9 x", "-y", "nodal sink"),
    ],
)  # fmt: skip
def test_the_origin_has_its_textbook_type(x, y, kind):
    assert types(system(f"x' = {x}", f"y' = {y}")) == {(0, 0): kind}


def test_a_double_root_is_found_once():
    (found,) = explorer.equilibria(system("x' = x^2 - 0.6x + 0.09", "y' = -y")).equilibria
    assert (found.state, found.type) == (approx([0.3, 0], abs=1e-6), "non-hyperbolic")


def test_all_the_pendulums_equilibria_are_found():
    found = types(system("x' = y", "y' = -sin(x)"), window={"x": (-20, 20)})
    assert found == {(round(k * np.pi, 7), 0): "saddle" if k % 2 else "centre" for k in range(-6, 7)}


def test_a_line_of_equilibria_is_not_listed_point_by_point():
    found = explorer.equilibria("basener-ross", parameters=unit(1, 1), chart="blowup")
    assert (found.equilibria, found.non_isolated) == ((), True)
    assert not explorer.equilibria("basener-ross", parameters=unit(1, 2), chart="blowup").non_isolated


def test_the_lorenz_system_has_a_saddle_and_two_saddle_foci():
    lorenz = system("x' = 10 (y - x)", "y' = x (28 - z) - y", "z' = x y - 8z/3")
    side = round(72**0.5, 7)
    assert types(lorenz, window=dict.fromkeys("xyz", (-30, 30))) == {
        (-side, -side, 27): "saddle focus",
        (0, 0, 0): "saddle",
        (side, side, 27): "saddle focus",
    }
