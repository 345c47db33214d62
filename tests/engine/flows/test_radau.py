import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from systems import setting, system

from explorer.engine.flows import radau
from explorer.engine.flows.dense_output import LENGTH
from explorer.engine.integrate import integrate

ROBERTSON = system("x' = -0.04x + 1e4 y z", "y' = 0.04x - 1e4 y z - 3e7 y^2", "z' = 3e7 y^2")
RELAXATION = system("x' = y", "y' = 1000 (1 - x^2) y - x")


def test_the_method_is_radau_iia():
    weights = np.linalg.inv(radau.SLOPES)[-1]
    assert [weights @ radau.NODES**k for k in range(5)] == approx([1 / (k + 1) for k in range(5)])


def test_robertsons_reaction_agrees_with_scipy_between_steps():
    def rates(t, u):
        slow, fast = 0.04 * u[0] - 1e4 * u[1] * u[2], 3e7 * u[1] ** 2
        return [-slow, slow - fast, fast]

    times = np.geomspace(1e-3, 1e7, 40)
    reference = solve_ivp(rates, (0, 1e7), [1, 0, 0], "Radau", t_eval=times, rtol=1e-9, atol=1e-16)
    (solution,) = integrate(*setting(ROBERTSON), [(1, 0, 0)], 1e7)
    assert solution.at(times, ROBERTSON.own) == approx(reference.y.T, rel=1e-6, abs=0)
    assert len(solution.steps) < 2000


def test_a_relaxation_oscillation_has_its_period_across_changes_of_stepper():
    own = RELAXATION.own
    (solution,) = integrate(*setting(RELAXATION), [(2, 0)], 5000, watched=((own.symbols[0], own),))
    times, states = solution.crossings(0, own)
    # Dorodnitsyn's expansion, whose next term is of order 1/μ.
    period = (3 - 2 * np.log(2)) * 1000 + 7.01432 / 10 - 2 / 3 * np.log(1000) / 1000
    assert np.diff(times) == approx([period] * 2, abs=3e-3)
    assert states[:, 0] == approx(0, abs=1e-8)
    assert len(solution.steps) < 10_000


@pytest.mark.parametrize(("rate", "until"), [(1e6, 10), (1e3, 100), (-1e6, -10)])
def test_a_fast_decay_does_not_set_the_step(rate, until):
    model = system("x' = -k (x - cos(t)) - sin(t)", "k = 1")
    (solution,) = integrate(*setting(model, k=rate), [(1,)], until)
    assert (solution.reason, solution.end[0]) == ("time", approx(np.cos(until), abs=1e-8))
    assert len(solution.steps) < 6000


@pytest.mark.parametrize(
    ("slow", "extra", "reason"),
    [("y' = y^2", "", "blow-up"), ("y' = -1", '[extinction]\nwhen = "y <= 0"', "extinct")],
)
def test_a_stiff_orbit_ends_for_the_same_reasons(slow, extra, reason):
    (solution,) = integrate(*setting(system("x' = -1e7 (x - y)", slow, extra=extra)), [(1, 1)], 3)
    assert (solution.reason, solution.end_time) == (reason, approx(1, abs=1e-8))
    assert solution.steps[:, LENGTH].max() > 1e-3


def test_a_stiff_orbit_does_not_depend_on_the_others_in_its_batch():
    starts, ends = [(2, 0), (0.5, 1), (-1.5, 0), (2, 0)], [900, 2000, 1, 0.01]
    for together, start, end in zip(integrate(*setting(RELAXATION), starts, ends), starts, ends, strict=True):
        assert np.array_equal(together.steps, integrate(*setting(RELAXATION), [start], end)[0].steps)
