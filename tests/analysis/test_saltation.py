from functools import reduce

import numpy as np
import pytest
from pytest import approx
from systems import setting, system

from explorer.analysis.saltation import has_jumps, transitions
from explorer.engine.integrate import integrate


@pytest.mark.parametrize(
    ("force", "slides"),
    [
        ("-x - 0.5y + sign(y)", False),
        ("-x - 0.1y - 2sign(x + 0.3y^2 - 0.4sin(t))", False),
        ("-floor(2x) - 0.5", False),
        ("-x - sign(y - 0.3)*(1 + 1/(1 + 4(y - 0.3)^2))/3", True),
        ("-x - 2sign(y + 0.2x) + sin(t)", True),
    ],
)
def test_the_transitions_multiply_to_the_derivative_of_the_end_by_the_start(force, slides):
    model, chart, values = setting(system("x' = y", f"y' = {force}"))
    start, step, scale = np.array([1.7, 0.6]), 1e-4, np.array([3.0, 7.0])
    starts = start + step * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
    orbits = integrate(model, chart, values, starts, 12.0)
    ends = np.array([orbit.end_state(chart) for orbit in orbits])
    expected = (ends[1:3] - ends[3:]).T / (2 * step)
    found = transitions(orbits[0], chart, scale)
    product = reduce(np.matmul, found.matrices[::-1]) * np.exp(found.logs.sum())
    assert product * scale[:, None] / scale == approx(expected, abs=2e-4, rel=2e-4)
    assert np.exp(found.expansion) == approx(np.linalg.det(expected), abs=1e-3)
    assert (found.expansion == -np.inf, found.doubtful) == (slides, False)


def test_a_corner_or_a_switch_in_time_is_no_jump():
    assert not has_jumps(system("x' = max(x, 0) - abs(x) + sign(sin(t))").own)
