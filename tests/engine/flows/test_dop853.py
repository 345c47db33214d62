import numpy as np
import pytest
from pytest import approx
from scipy.integrate import DOP853, solve_ivp
from systems import system, unit

import explorer
from explorer.engine.flows import tableau
from explorer.engine.flows.dense_output import LENGTH, START
from explorer.engine.integrate import integrate

# From (1, 0) this stays on the unit circle, at the angle t.
CIRCLE = system("x' = -y + x (1 - x^2 - y^2)", "y' = x + y (1 - x^2 - y^2)")


def follow(model, start, until, **options):
    return integrate(model, model.own, model.values(), [start], until, **options)[0]


def test_the_tableau_is_dormand_and_princes():
    assert tableau.A.sum(axis=1) == approx(tableau.C, abs=1e-14)
    assert np.array_equal(tableau.A[:12, :12], DOP853.A)
    assert [tableau.A[tableau.END] @ tableau.C**k for k in range(8)] == approx(
        [1 / (k + 1) for k in range(8)]
    )


def test_the_error_of_a_step_has_order_nine_and_of_its_interpolant_eight():
    lengths, at_end, within = [], [], []
    for tolerance in (1e-7, 1e-8, 1e-9, 1e-10):
        solution = follow(CIRCLE, (1, 0), 20, tolerance=tolerance)
        t, h = solution.steps[-4, [START, LENGTH]]
        before, middle, after = solution.at([t, t + 0.3 * h, t + h], CIRCLE.own) @ [1, 1j]

        def exact(s, before=before):
            return (
                before * np.exp(1j * s) / np.sqrt(abs(before) ** 2 + (1 - abs(before) ** 2) * np.exp(-2 * s))
            )

        lengths.append(h)
        at_end.append(abs(after - exact(h)))
        within.append(abs(middle - exact(0.3 * h)))
    assert np.polyfit(np.log(lengths), np.log(at_end), 1)[0] == approx(9, abs=0.6)
    assert np.polyfit(np.log(lengths), np.log(within), 1)[0] == approx(8, abs=0.6)


@pytest.mark.parametrize("until", [7, -1.5])
def test_the_solution_is_right_between_steps_in_both_directions(until):
    t = np.linspace(0, until, 101)
    assert follow(CIRCLE, (1, 0), until).at(t, CIRCLE.own) == approx(np.c_[np.cos(t), np.sin(t)], abs=1e-9)


@pytest.mark.parametrize(("until", "turns"), [(20, [0, 1, 2]), (-20, [-1, -2, -3])])
def test_maxima_are_located_between_steps(until, turns):
    spring = system("x' = -y", "y' = x")
    solution = follow(spring, (1, 0), until, watched=((spring.own.field[1], spring.own),))
    times, states = solution.crossings(0, spring.own)
    assert times == approx(np.pi / 2 + 2 * np.pi * np.array(turns), abs=1e-9)
    assert states[:, 1] == approx(1, abs=1e-9)


def test_an_orbit_does_not_depend_on_the_others_in_its_batch(island):
    random = np.random.default_rng(1)
    values, starts, ends = (
        island.values(unit(3, 1.5)),
        random.uniform(0.01, 2, (150, 2)),
        random.uniform(-9, 30, 150),
    )
    starts[::10, 0] = 0
    batch = integrate(island, island.own, values, starts, ends)
    assert {solution.reason for solution in batch} == {"time", "extinct", "blow-up"}
    for i in range(0, 150, 7):
        (alone,) = integrate(island, island.own, values, starts[i], ends[i])
        assert np.array_equal(alone.steps, batch[i].steps)
        assert (alone.end_time, alone.reason) == (batch[i].end_time, batch[i].reason)


def test_it_takes_no_more_steps_than_scipys_dop853():
    model = system("x' = y", "y' = 2 (1 - x^2) y - x")
    reference = solve_ivp(
        lambda t, u: [u[1], 2 * (1 - u[0] ** 2) * u[1] - u[0]],
        (0, 50),
        [2, 0],
        "DOP853",
        rtol=1e-9,
        atol=1e-14,
    )
    solution = follow(model, (2, 0), 50, tolerance=1e-9)
    assert solution.end == approx(reference.y[:, -1], rel=1e-7)
    assert len(solution.steps) < 1.15 * len(reference.t)


def test_time_may_appear_in_the_equations():
    assert follow(system("x' = cos(t)"), (0,), 10).end == approx([np.sin(10)])


@pytest.mark.parametrize(
    ("equation", "start", "reason", "time"),
    [
        ("x' = x^2", 2, "blow-up", 0.5),
        ("x' = 1 + x^2", 0, "blow-up", np.pi / 2),
        ("x' = exp(x)", 0, "blow-up", 1),
        ("x' = -1/x", 1, "undefined", 0.5),
        ("x' = 1/(2 - x)", 0, "undefined", 2),
        ("x' = log(x)", -1, "undefined", 0),
        ("x' = 0", 3, "time", 5),
    ],
)
def test_each_ending_has_its_reason_and_its_time(equation, start, reason, time):
    solution = follow(system(equation), (start,), 5)
    assert (solution.reason, solution.end_time) == (reason, approx(time, abs=1e-8))


@pytest.mark.parametrize("sign", ["any", "positive"])
def test_a_declared_extinction_is_located(sign):
    extra = f'[variables.x]\nsign = "{sign}"\n[extinction]\nwhen = "x <= 0"\nstate = {{ x = 0 }}'
    end = explorer.orbit(system("x' = -1 - x", extra=extra), start={"x": 1}).end
    assert (end.reason, end.t, end.state[0]) == ("extinct", approx(np.log(2)), 0)


def test_the_logarithms_of_an_extinction_are_infinite(island):
    solution = follow(island, (50, 70000), 2000)
    assert solution.end_state(island.chart("log")).tolist() == [-np.inf, -np.inf]


def test_the_work_limit_is_named():
    solution = follow(CIRCLE, (1, 0), 1e9, max_steps=500)
    assert solution.reason == "limit"
    assert len(solution.steps) <= 500


def test_a_population_comes_back_from_1e_minus_40():
    model = system("x' = x (1 - y)", "y' = y (x - 1)")
    x, y = explorer.orbit(model, start={"x": 1, "y": 100}, until=300).points.T
    assert x.min() < 1e-40
    assert x - np.log(x) + y - np.log(y) == approx(101 - np.log(100), rel=1e-7)
