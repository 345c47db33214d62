"""A closed orbit is claimed where theory has one, with its stability, and nowhere else."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk

import explorer


def nearest(equations, *start):
    model = explorer.parse_model(equations.replace("; ", "\n"))
    return explorer.cycle(model, start=dict(zip(model.own.names, start, strict=True)))


def radial(growth):
    return f"x' = g x - y; y' = g y + x; g = {growth}; s = x^2 + y^2"


@pytest.mark.parametrize(
    ("equations", "start"),
    [
        ("x'' + 0.1x' + sin(x) = 0.3", (0, 0)),
        ("x'' + 0.3x' + x + x^3 = 0", (0.3, 0.7)),  # backward, it grows until the damping is lost in rounding
        ("x'' + 0.02x' + x^5 = 0", (1, 0)),
        (radial("-s^2"), (0.1, 0)),
        (radial("-1e-7"), (1, 0)),
        ("x' = y; y' = x - x^3 - y (y^2/2 - x^2/2 + x^4/4)", (0.5, 0)),  # it tends to a loop through a saddle
        ("x[n+1] = -x + x^3", (0.3,)),
    ],
)
def test_a_spiral_is_no_closed_orbit(equations, start):
    found = nearest(equations, *start)
    assert found.period is None or (len(start) == 1 and found.range["x"] == approx((-(2**0.5), 2**0.5)))


@pytest.mark.parametrize(
    ("growth", "stability", "multiplier"),
    [
        ("0.1(1 - s)", "stable", np.exp(-0.4 * np.pi)),
        ("0.1(s - 1)", "unstable", np.exp(0.4 * np.pi)),
        ("(1 - s)^2", "semi-stable", 1),
        ("(1 - s)^3", "stable", 1),
    ],
)
def test_the_unit_circle_has_the_stability_of_its_radial_equation(growth, stability, multiplier):
    found = nearest(radial(growth), 0.6, 0)
    assert (found.period, found.stability) == (approx(2 * np.pi), stability)
    assert np.prod(found.multipliers) == approx(multiplier, rel=1e-3)


@pytest.mark.parametrize("amplitude", [0.01, 2, 3.14])
def test_a_pendulums_own_swing_is_found_however_long(amplitude):
    found = nearest("x'' = -sin(x)", amplitude, 0)
    assert (found.period, found.stability) == (
        approx(4 * ellipk(np.sin(amplitude / 2) ** 2), rel=1e-5),
        "neutral",
    )


def test_a_whole_turn_closes_the_orbit_of_an_angle_alone():
    junction = "x' = y; y' = 2 - y - sin(x)"
    assert nearest(junction, 0, 0).period is None
    found = nearest(f"{junction}; angle x", 0, 0)
    assert found.stable and np.prod(found.multipliers) == approx(np.exp(-found.period))  # by Liouville


def test_a_relay_has_its_one_cycle_and_none_along_its_jump():
    found = nearest("x' = y; y' = 0.5sign(y) - x - 0.2y", 1, 0)
    assert (found.period, found.stable) == (approx(2 * np.pi / 0.99**0.5), True)
