import dataclasses
import inspect
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from systems import system

import explorer
from explorer.cli import options

SAMPLES = Path(__file__).parents[1] / "samples"

LOGISTIC = system("x[n+1] = r x (1 - x)", "r = 3.2", "x(0) = 0.2")


def test_each_subcommand_is_a_function_that_returns_a_frozen_public_class():
    for command in options.COMMANDS.keys() - {"list", "render"}:
        name = command.replace("-", "_")
        result = inspect.signature(getattr(explorer, name)).return_annotation
        assert {name, result.__name__} <= set(explorer.__all__)
        assert dataclasses.is_dataclass(result) and result.__dataclass_params__.frozen


def test_a_model_may_be_given_by_its_path():
    assert explorer.describe(SAMPLES / "model-format-1.toml").variables == (
        "N",
        "E",
    )


def test_progress_rises_to_one_and_an_exception_in_it_cancels():
    shares = []
    explorer.branches(LOGISTIC, vary={"r": (0.5, 4)}, progress=shares.append)
    assert shares == sorted(shares) and 0 <= shares[0] < shares[-1] == 1

    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        explorer.lyapunov(LOGISTIC, until=1e14, progress=cancel)


def test_the_default_window_of_branches_follows_the_parameter():
    found = explorer.branches("brander-taylor", vary={"K": (1000, 50_000)})
    assert max(branch.points[:, 0].max() for branch in found.branches) == approx(50_000)


def test_basins_span_the_variables_that_the_window_names_and_hold_the_others():
    model = system("x' = x - x^3", "y' = -y", "z' = z - z^3")
    found = explorer.basins(model, size=4, window={"z": (-1, 3), "y": (0, 1)}, start={"x": -0.5})
    assert found.axes == (1, 2)
    ends = {outcome.fraction: outcome.bounds[:, 0] for outcome in found.outcomes}
    assert ends == {0.25: approx([-1, 0, -1]), 0.75: approx([-1, 0, 1])}


def test_the_fates_of_a_parameter_plane_are_named():
    model = system("x[n+1] = r x (1 - x/K)", "r = 3", "K = 1", "x(0) = 0.2")
    found = explorer.parameter_plane(model, vary={"r": (2.45, 4.45, 4), "K": (1, 2, 1)})
    assert [explorer.FATES[fate] for fate in found.fate[0]] == ["equilibrium", "cycle", "chaotic", "escaped"]


def test_the_search_for_chaos_leaves_set_parameters_alone():
    found = explorer.find_chaos("basener-ross-map", parameters={"K": 1, "a": 0.3}, trials=400)
    assert found.parameters == ("c", "h") and found.finds
    assert {(find.values[0], find.values[3]) for find in found.finds} == {(0.3, 1)}


def test_the_trace_and_the_determinant_are_those_of_the_maps_own_jacobian():
    a, c, h = 0.3, 3, 1.2
    found = explorer.trace_determinant("basener-ross-map", parameters={"a": a, "c": c, "h": h, "K": 1})
    assert found.trace == approx([2 + a - c, 2 - a - c + 2 * h])
    assert found.determinant == approx([(1 + a) * (1 - c), h * (2 - a) + (1 - a) * (1 - c)])
    stable = (np.abs(found.trace) - 1 < found.determinant) & (found.determinant < 1)
    assert stable.tolist() == [e.type.endswith("sink") for e in found.equilibria] == [False, True]


def test_times_are_given_and_returned_on_the_models_own_clock():
    late = '[time]\nstart = 100\n[extinction]\nwhen = "y <= 0"'
    model = system("x' = cos(t)", "y' = -1", "x(0) = 0", "y(0) = 12", extra=late)
    orbit = explorer.orbit(model, transient=101, until=105)
    assert (orbit.t[0], orbit.end.t, orbit.peak["x"].t) == approx((101, 105, 32.5 * np.pi))
    assert orbit.end.state == approx([np.sin(105) - np.sin(100), 7])
    assert explorer.orbit(model, until=99).end.state[1] == approx(13)
    found = explorer.section(model, cut="x:max", transient=103, until=200)
    assert (found.t, found.end_time) == (approx([34.5 * np.pi]), approx(112))
    assert explorer.lyapunov(model, until=200).end_time == approx(112)
    assert explorer.basins(model, size=1, window={"y": (0, 4)}, until=200).lifetime[0] == approx([102])
    with pytest.raises(explorer.InputError, match="later than the start, at t = 100"):
        explorer.lyapunov(model, until=50)


@pytest.mark.parametrize("vary", [("r", 0, 1), {"r": 3}, {"r": (0, 1, 2, 3)}, {"r": (0, 1, "9")}, {}])
def test_a_malformed_range_is_an_input_error(vary):
    with pytest.raises(explorer.InputError):
        explorer.sweep(LOGISTIC, vary=vary)
