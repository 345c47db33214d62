"""What a call leaves out is framed from the model, whatever its units."""

import numpy as np
import pytest
from pytest import approx

import explorer
from explorer.api.framing import framed


@pytest.mark.parametrize(("r", "K"), [(1, 1000), (1e-3, 3e-5), (40, 7e9)])
def test_a_harvested_population_needs_no_window_start_or_span(r, K):
    model = explorer.parse_model(f"N' = {r} N (1 - N/{K}) - h\nh = {3 * r * K / 16}")
    assert [e.state[0] for e in explorer.equilibria(model).equilibria] == approx([K / 4, 3 * K / 4])
    along = explorer.branches(model, vary={"h": (0, r * K)})
    assert [(b.type, b.value, *b.state) for b in along.bifurcations] == [
        ("fold", approx(r * K / 4), approx(K / 2))
    ]
    assert not along.incomplete
    assert explorer.orbit(model).end.state == approx([3 * K / 4], rel=1e-2)


def test_a_branch_that_runs_off_makes_the_result_incomplete():
    found = explorer.branches(explorer.parse_model("x' = 1 - a x"), vary={"a": (0, 1)})
    assert found.incomplete and "runs off" in found.reason


@pytest.mark.parametrize("gap", [1e-2, 1e-4])
def test_two_hopf_points_within_one_step_are_both_found(gap):
    model = explorer.parse_model(f"x' = g x - y\ny' = g y + x\ng = {gap**2} - (a - 0.37)^2 - x^2 - y^2")
    found = explorer.branches(model, vary={"a": (-5, 5)}).bifurcations
    assert [(b.type, b.value) for b in found] == [("hopf", approx(0.37 - gap)), ("hopf", approx(0.37 + gap))]


def test_a_name_that_a_call_sets_or_varies_is_declared():
    model = explorer.parse_model("N' = rN(1 - N/K)")
    end = explorer.orbit(model, parameters={"r": 2, "K": 5}, start={"N": 1}, until=1).end
    assert end.state == approx([5 / (1 + 4 * np.exp(-2))])
    assert explorer.branches(model, parameters={"K": 5}, vary={"r": (1, 2)}).parameter == "r"
    whole = explorer.orbit(
        explorer.parse_model("x' = xe - x"), parameters={"xe": 2}, start={"x": 0}, until=40
    )
    assert whole.end.state == approx([2])


@pytest.mark.parametrize("name", ["t", "sin", "P", "H", "two words", "", "pi"])
def test_a_name_that_is_no_parameter_is_still_refused_as_such(name):
    for model in ("basener-ross", explorer.parse_model("P' = H - sin(P)\nH = a P\na = 1")):
        with pytest.raises(explorer.InputError, match="no parameter"):
            explorer.describe(model, parameters={name: 1})


@pytest.mark.parametrize(
    ("rate", "fold"), [("r - x - exp(-x)", 1), ("r + x - ln(1 + x)", 0), ("1 - cos(x) + r (1 + cos(x))", 0)]
)
def test_a_fold_at_zero_of_a_rate_that_cancels_there_is_found(rate, fold):
    found = explorer.branches(
        explorer.parse_model(f"x' = {rate}"), vary={"r": (-1, 2)}, window={"x": (-2, 2)}
    )
    assert [(b.type, b.value, *b.state) for b in found.bifurcations] == [("fold", approx(fold), approx(0))]


def test_a_double_multiplier_of_one_is_no_neimark_sacker_point():
    model = explorer.parse_model("H[n+1] = k H exp(-P)\nP[n+1] = H (1 - exp(-P))")
    assert "neimark-sacker" not in [
        b.type for b in explorer.branches(model, vary={"k": (0.5, 3)}).bifurcations
    ]


def test_a_neutral_branch_leaves_nothing_in_doubt():
    assert not explorer.branches(explorer.parse_model("x'' = m x - x^3"), vary={"m": (-1, 1)}).incomplete


@pytest.mark.parametrize(
    ("equations", "least", "most"),
    [
        ("P' = 0.5P (1 - P/1000) - 125", 200, 5000),  # a double root
        ("A' = -A; B' = A - B/10; C' = B/10; A(0) = 1; B(0) = 0; C(0) = 0", 0.8, 4),
        ("x[n+1] = mod(1/x, 1)", 0.3, 4),
    ],
)
def test_the_first_view_is_of_the_size_of_the_motion(equations, least, most):
    model = framed(explorer.parse_model(equations.replace("; ", "\n")))
    assert all(least < width < most for width in model.own.widths(()))


@pytest.mark.parametrize("ends", [(0.3, 2), (0.5, 1.5)])
def test_a_pitchfork_is_one_point_with_no_stable_sliver(ends):
    found = explorer.branches(explorer.parse_model("x' = r x - sin(x)"), vary={"r": ends})
    assert [(b.type, b.value) for b in found.bifurcations] == [("branch-point", approx(1))]
    assert [branch.stable.any() for branch in found.branches if branch.points.any()] == [False]


def test_a_branch_does_not_take_the_stability_of_one_on_the_edge():
    found = explorer.branches(explorer.parse_model("θ' = m sin(θ) - sin(2θ)"), vary={"m": (-3, 3)})
    assert [branch.stable.any() for branch in found.branches if np.ptp(branch.points) > 1] == [False]
