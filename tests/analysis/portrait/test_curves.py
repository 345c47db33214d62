import numpy as np
import pytest
from pytest import approx
from systems import system, unit

import explorer


def test_the_islands_nullclines_are_two_lines_and_a_parabola_but_not_the_pole():
    window = {"P": (-1, 1), "R": (-1, 2)}
    found = explorer.nullclines("basener-ross", parameters=unit(3, 1.5), window=window).nullclines
    axis, diagonal = sorted(found["P"], key=lambda curve: np.ptp(curve[:, 0]))
    assert not axis[:, 0].any() and np.ptp(axis[:, 1]) == approx(3)
    assert diagonal[:, 0] == approx(diagonal[:, 1]) and np.ptp(diagonal[:, 0]) == approx(2)
    ((P, R),) = (curve.T for curve in found["R"])
    assert approx(2 * R * (1 - R), abs=1e-4) == P


def test_a_nullcline_on_the_edge_of_the_window_is_included():
    found = explorer.nullclines("brander-taylor").nullclines
    assert sorted(curve[:, 0].max() for curve in found["L"]) == approx([6250, 15000])


def test_the_poles_of_a_tangent_are_no_nullclines():
    found = explorer.nullclines(system("x' = tan(x) - y", "y' = 1"), window={"x": (-4.5, 4.5)}).nullclines
    x, y = np.vstack(found["x"]).T
    assert np.sin(x) == approx(y * np.cos(x), abs=2e-3)
    assert (len(found["x"]), found["y"]) == (3, ())


def test_an_expanded_square_is_drawn_though_it_keeps_its_sign():
    model, window = system("x' = x^2 - 4 x y + 4 y^2", "y' = 1"), dict.fromkeys("xy", (-5, 5))
    (curve,) = explorer.nullclines(model, window=window).nullclines["x"]
    assert curve[:, 0] == approx(2 * curve[:, 1]) and np.ptp(curve[:, 0]) == approx(10)


def test_duffings_separatrices_are_the_two_loops_of_zero_energy():
    found = explorer.separatrices(system("x' = y", "y' = x - x^3")).separatrices
    assert sorted(s.kind for s in found) == ["stable", "stable", "unstable", "unstable"]
    for s in found:
        x, y = s.points.T
        assert y**2 / 2 - x**2 / 2 + x**4 / 4 == approx(0, abs=1e-8)
        assert np.abs(x).max() == approx(2**0.5, rel=1e-3)
        assert s.points[-1] == approx([0, 0], abs=1e-3)


@pytest.mark.parametrize("h", [1.2, 1.73, 4, 6])
def test_the_heteroclinic_loop_is_drawn_whole_however_unequal_the_saddles_rates(h):
    found = explorer.separatrices("basener-ross", parameters=unit(2 * h - 1, h), chart="blowup").separatrices
    ((z, xi),) = (s.points.T for s in found if s.kind == "unstable" and not s.saddle.any())
    assert (z[-1], xi[-1]) == (0, approx(2))
    assert z == approx(xi * (2 - xi) / 2, abs=1e-7)


def test_a_separatrix_ends_where_it_leaves_the_window():
    found = explorer.separatrices(
        system("x' = x", "y' = -y"), window={"x": (-1, 2), "y": (0, 3)}
    ).separatrices
    ends = sorted((s.kind, *s.points[-1].round(9)) for s in found)
    assert ends == [("stable", 0, 3), ("unstable", -1, 0), ("unstable", 2, 0)]


@pytest.mark.parametrize(
    ("rate", "distance"),
    [
        ("1 - cos(x - y)", lambda x, y: x - y),
        ("exp(y - x^2) - 1 - y + x^2", lambda x, y: y - x**2),
        ("cosh(x^2 + y^2 - 1) - 1", lambda x, y: x**2 + y**2 - 1),
        ("|x - 0.3|", lambda x, y: x - 0.3),
    ],
)
def test_a_nullcline_on_which_the_rate_keeps_its_sign_is_drawn(rate, distance):
    window = {"x": (-2, 2), "y": (-2, 2)}
    curves = explorer.nullclines(system(f"x' = {rate}", "y' = 1"), window=window).nullclines["x"]
    assert np.abs(distance(*np.vstack(curves).T)).max() < 1e-4
    assert sum(np.hypot(*np.diff(curve, axis=0).T).sum() for curve in curves) > 3.9
    assert not explorer.nullclines(system(f"x' = 1e-6 + {rate}", "y' = 1"), window=window).nullclines["x"]
