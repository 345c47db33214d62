from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from systems import system

from explorer.analysis.orbit import orbit
from explorer.analysis.portrait.equilibria import equilibria
from explorer.models.catalogue import load_model
from explorer.models.edits.drive import (
    FIELDS,
    Drive,
    default_numbers,
    driven,
    driven_values,
    feedback,
    with_drives,
)
from explorer.models.edits.printed import as_printed
from explorer.models.errors import InputError
from explorer.models.language.evaluate import evaluate
from explorer.models.language.printing import mathml, plain

SUM = system("x' = u", "u = 2")
SHAPES = ["step", "ramp", "season", "noise"]


def end(model, values, start, until):
    return orbit(model, model.own, values, start, until).end


def test_a_change_of_policy_agrees_with_scipy_run_in_two_pieces(island):
    state = [50, 70000]
    for h, span in ((0.025, (0, 1200)), (0.0005, (1200, 3000))):

        def field(t, u, h=h):
            return [0.0044 * u[0] * (1 - u[0] / u[1]), 0.001 * u[1] * (1 - u[1] / 70000) - h * u[0]]

        state = solve_ivp(field, span, state, "DOP853", rtol=1e-12).y[:, -1]
    model, values = with_drives(island, island.values(), [Drive("h", "step", (1200, 0.0005))])
    assert end(model, values, (50, 70000), 3000).state == approx(state, rel=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_driven_collapse_is_followed_to_its_end(island, shape):
    numbers = default_numbers(shape, 0.025, 2000)
    model, values = with_drives(island, island.values(), [Drive("h", shape, numbers)])
    ending = end(model, values, (50, 70000), 3000)
    assert len(numbers) == len(FIELDS[shape])
    assert (ending.reason, ending.state.tolist()) == ("extinct", [0, 0])


def test_a_drive_that_changes_nothing_gives_the_same_extinction(island):
    model = driven(island, {"h": "if(t < 1000, h, 0.025)", "K": "K + 0 t"})
    undriven = end(island, island.values(), (50, 70000), 3000)
    assert end(model, model.values(), (50, 70000), 3000).t == approx(undriven.t, rel=1e-9)


def test_a_driven_model_keeps_its_names_and_loses_its_regimes(island):
    model = driven(island, {"h": "h (1 + 0.1 sin(t))"})
    assert tuple(replace(p, alias="") for p in model.parameters) == island.parameters
    assert [chart.names for chart in model.charts] == [chart.names for chart in island.charts]
    assert model.integration_chart is model.chart("blowup")
    assert model.start(model.values()) == island.start(island.values())
    assert not (model.regimes or model.regime_map or model.features or model.boundaries)
    assert not any(chart.is_autonomous for chart in model.charts)
    assert plain(model.statements[-1]).startswith("h(t) = ")
    assert driven(island, {}) is island


def test_a_chart_that_is_written_with_a_driven_parameter_keeps_its_undriven_value():
    extra = 'integrate_in = "share"\n[charts.share]\nvariables.s = { is = "x/u" }\ninverse = { x = "u s" }'
    model = driven(system("x' = u", "u = 2", extra=extra), {"u": "u t"})
    assert end(model, (2,), (0,), 3).state == approx([9])


def test_moving_a_moment_gives_the_same_model(island):
    early, late = (with_drives(island, island.values(), [Drive("h", "step", (t, 0.001))]) for t in (9, 99))
    assert early[0] is late[0]
    assert late[1] == (*island.values(), 99, 0.001)


@pytest.mark.parametrize(
    ("drive", "area"),
    [
        (Drive("u", "step", (4, -1)), 2),
        (Drive("u", "ramp", (2, 4, 6)), 44),
        (Drive("u", "season", (np.pi, 20)), 40),
        (Drive("u", "formula", text="u t"), 100),
    ],
)
def test_each_shape_has_its_area(drive, area):
    assert end(*with_drives(SUM, (2,), [drive]), (0,), 10).state == approx([area])
    times = np.arange(0.0005, 10, 0.001)
    assert driven_values(SUM, (2,), drive, times).mean() * 10 == approx(area)


def test_the_orbit_feels_the_very_noise_that_is_drawn():
    drive = Drive("u", "noise", (1, 0.1, 7))
    drawn = driven_values(SUM, (0,), drive, np.arange(0.05, 100, 0.1))
    assert end(*with_drives(SUM, (0,), [drive]), (0,), 100).state == approx([0.1 * drawn.sum()], abs=1e-8)


def test_noise_is_exact_arithmetic_on_whole_numbers():
    def noise(k, seed, prime=16777213):
        x = 6700417 * k + 2750159 * seed + 1299709
        for constant in (104729 * seed + 611953, 7368787, 4256233):
            x = (x * x + constant) % prime
        return 2 * x / prime - 1

    steps = [*range(-50, 50), 10**8]
    drawn = driven_values(SUM, (0,), Drive("u", "noise", (1, 1, 3)), steps)
    assert drawn == approx([noise(k, 3) for k in steps], abs=1e-12)


def test_noise_is_uniform_and_uncorrelated_in_time_and_between_seeds():
    a, b = (driven_values(SUM, (0,), Drive("u", "noise", (1, 1, seed)), np.arange(20_000)) for seed in (1, 2))
    assert np.histogram(a, 10, (-1, 1))[0] == approx(2000, rel=0.08)
    assert max(abs(np.corrcoef(a, other)[0, 1]) for other in (b, *(np.roll(a, k) for k in (1, 2, 3)))) < 0.025


def test_a_formula_reads_the_models_clock_and_a_moment_counts_from_its_start():
    late = system("x' = u", "u = 1", extra="[time]\nstart = -10")
    assert end(driven(late, {"u": "heav(t + 7)"}), (1,), (0,), 5).state == approx([2])
    assert end(*with_drives(late, (1,), [Drive("u", "step", (3, 0))]), (0,), 5).state == approx([3])


def test_a_maps_time_is_its_step():
    model = driven(system("x[n+1] = x + u", "u = 1"), {"u": "t"})
    assert end(model, (1,), (0,), 5).state == approx([0 + 1 + 2 + 3 + 4])


@pytest.mark.parametrize("name", ["basener-ross", "basener-ross-map"])
@pytest.mark.parametrize("parameter", ["a", "c", "h", "K"])
def test_a_drive_may_leave_the_parameters_sign(name, parameter):
    base = load_model(name)
    model = driven(base, {parameter: f"{parameter} (1 - t/100)"})
    ending = end(model, model.values(), base.start(base.values()), 500)
    assert ending.t >= 99
    assert not np.isnan(ending.state).any()


@pytest.mark.parametrize(
    ("formula", "harvest"),
    [
        ("h R/K", lambda t, P, R: 0.025 * R / 70000),
        ("h tanh(R/K)", lambda t, P, R: 0.025 * np.tanh(R / 70000)),
        ("h min(1, R/(10 P))", lambda t, P, R: 0.025 * min(1, R / (10 * P))),
        ("h R/K (1 + sin(t/50))", lambda t, P, R: 0.025 * R / 70000 * (1 + np.sin(t / 50))),
    ],
)
def test_a_drive_of_the_state_agrees_with_scipy(island, formula, harvest):
    def field(t, u):
        return [0.0044 * u[0] * (1 - u[0] / u[1]), 0.001 * u[1] * (1 - u[1] / 70000) - harvest(t, *u) * u[0]]

    expected = solve_ivp(field, (0, 2500), [50, 70000], "DOP853", rtol=1e-12).y[:, -1]
    model = driven(island, {"h": formula})
    assert end(model, model.values(), (50, 70000), 2500).state == approx(expected, rel=1e-6)


def test_a_drive_of_the_state_alone_keeps_the_equilibria_in_every_chart(island):
    model, values = driven(island, {"h": "h R/K"}), island.values()
    level = 70000 * 0.001 / (0.001 + 0.025)  # where c (1 − R/K) = h R/K
    assert plain(model.statements[-1]).startswith("h(R) = ")
    for chart, points in (
        (model.own, [(0, 70000), (level, level)]),
        (model.chart("blowup"), [(0, 0), (0, 1 - 1 / 4.4), (level, 1)]),
    ):
        found = equilibria(model, chart, values, chart.window({}, values)).equilibria
        assert np.array(sorted(tuple(one.state) for one in found)) == approx(np.array(points), abs=1e-6)


def test_only_a_drive_of_the_state_is_feedback(island):
    output = feedback(island, Drive("h", "formula", text="h R/K"))
    assert evaluate(output.formula, {"h": 3, "R": 4, "K": 2}) == 6
    assert feedback(island, Drive("h", "formula", text="h t")) is None
    assert feedback(island, Drive("h", "step", (1, 2))) is None
    assert plain(driven(island, {"h": "t P"}).statements[-1]).startswith("h(t, P) = ")


def test_feedback_that_is_ordinary_at_the_end_keeps_the_final_state(island):
    model = driven(island, {"h": "h (1 + R/K)"})
    assert end(model, model.values(), (50, 70000), 5000).state.tolist() == [0, 0]
    assert driven(island, {"h": "h K/R"}).extinction.state == ((1, 0),)


def test_feedback_does_not_inherit_a_final_value_that_it_makes_false(island):
    """With a ∝ R the death rate stays bounded, so people are left when the resources end."""
    model = driven(island, {"a": "a R/K"})

    def field(t, u):
        return [0.0044 * u[0] * (u[1] - u[0]) / 70000, 0.001 * u[1] * (1 - u[1] / 70000) - 0.025 * u[0]]

    def bare(t, u):
        return u[1]

    bare.terminal = True
    expected = solve_ivp(field, (0, 5000), [50, 70000], "DOP853", rtol=1e-12, events=bare)
    ending = end(model, model.values(), (50, 70000), 5000)
    assert (ending.reason, ending.t) == ("extinct", approx(expected.t[-1], rel=1e-6))
    assert ending.state == approx([expected.y[0, -1], 0], rel=1e-5) and ending.state[0] > 1000


def test_a_maps_drive_reads_the_present_iterate():
    assert end(driven(system("x[n+1] = x + u", "u = 1"), {"u": "u x"}), (1,), (1,), 5).state == approx([32])


def test_a_drive_may_use_an_angle_only_periodically():
    polar = system("r' = r (u - r)", "theta' = 1", "u = 1")
    with pytest.raises(InputError, match="drive of u: θ is an angle"):
        driven(polar, {"u": "theta"})
    model = driven(polar, {"u": "u + r cos(theta)"})
    rates = [evaluate(rate, {"x": -3, "y": 4, "u": 1}) for rate in model.chart("cartesian").field]
    assert rates == approx([-3 * (1 - 3 - 5) - 4, 4 * (1 - 3 - 5) - 3])


def test_a_drives_numbers_take_names_that_are_free():
    base = system("x' = u + u_at", "u = 1", "u_at = 10")
    assert end(*with_drives(base, base.values(), [Drive("u", "step", (1, 0))]), (0,), 2).state == approx([21])


@pytest.mark.parametrize(
    ("formulas", "message"),
    [
        ({"k": "t"}, "no parameter 'k'"),
        ({"h": "xi"}, "drive of h: There is no name"),
        ({"h": "q t"}, "drive of h: There is no name 'q'"),
        ({"h": ""}, "drive of h"),
        ({"h": "__import__('os')"}, "drive of h"),
        ({"h": "t", " h": "t"}, "driven twice"),
    ],
)
def test_a_bad_formula_is_refused_by_name(island, formulas, message):
    with pytest.raises(InputError, match=message):
        driven(island, formulas)


@pytest.mark.parametrize(
    ("shape", "numbers", "message"),
    [("wave", (), "no shape"), ("step", (1,), "2 numbers"), ("season", (1, 0), "period .* greater than 0")],
)
def test_bad_numbers_are_refused(shape, numbers, message):
    with pytest.raises(InputError, match=message):
        Drive("h", shape, numbers)


def test_a_driven_parameters_slider_is_printed_apart_from_the_parameter():
    model = driven(load_model("basener-ross"), {"h": "h R/K"})
    *_, rate, drive = map(plain, as_printed(model.statements, model))
    assert "h_0" not in rate and drive.replace(" ", "").startswith("h(R)=h_0")
    assert [p.shown for p in model.parameters] == ["a", "c", "h_0", "K"]
    clash = driven(system("x' = h - h0 x", "h = 1", "h0 = 2"), {"h": "h sin(t)"})
    assert [p.shown for p in clash.parameters] == ["h", "h0"]


def test_only_a_whole_right_side_is_printed_as_cases():
    whole, part = map(mathml, system("x' = if(x < 1, 2, 3)", "y' = y if(x < 1, 2, 3)").statements)
    assert whole.count("<mtr>") == 2 and "otherwise" in whole and "<mtable" not in part
