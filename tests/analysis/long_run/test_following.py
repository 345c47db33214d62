import numpy as np
import pytest
from pytest import approx
from systems import LOGISTIC, setting, system

from explorer.analysis import progressive
from explorer.analysis.long_run import following
from explorer.analysis.long_run.sweep import sweep
from explorer.analysis.progressive import final

FOLD = "x' = r + x - x^3", "r = 0"
FOLDS_AT = 2 / 27**0.5


def followed(where, *arguments, **options):
    return final(sweep(*where, *arguments, follow=True, **options))


def last(found):
    return np.array([points[-1] if len(points) else np.nan for points in found.points])


def hopf(growth):
    rate = f"({growth})".replace("Q", "(x^2 + y^2)")
    return setting(system(f"x' = {rate} x - y", f"y' = {rate} y + x", "m = 0"))


@pytest.mark.parametrize("start", [-2, 0.1, 2])
def test_two_folds_make_a_loop_from_any_start(start):
    found = followed(setting(system(*FOLD)), "r", (-1, 1), 200, "x", start=(start,), until=300)
    roots = [np.roots([-1, 0, 1, r]) for r in found.values]
    least, greatest = np.array([np.sort(x[np.abs(x.imag) < 1e-9].real)[[0, -1]] for x in roots]).T
    assert np.array_equal(found.hysteresis, np.abs(found.values) < FOLDS_AT) and not found.incomplete
    assert last(found) == approx(least, abs=1e-5) and last(found.down) == approx(greatest, abs=1e-5)
    assert found.lyapunov == approx(1 - 3 * least**2, abs=1e-3)
    assert found.down.lyapunov == approx(1 - 3 * greatest**2, abs=1e-3)


def test_a_loop_does_not_depend_on_the_units():
    model = system(
        "x' = 1e-6 r + x - 1e12 x^3", "r = 0", extra="[variables]\nx = { start = 2e-6, home = [-2e-6, 2e-6] }"
    )
    found = followed(setting(model), "r", (-1, 1), 50, "x", until=300)
    assert np.array_equal(found.hysteresis, np.abs(found.values) < FOLDS_AT)


@pytest.mark.parametrize("start", [(0, 0), (0.05, 0), (2, 0)])
def test_a_subcritical_hopf_has_a_loop_between_the_fold_of_cycles_and_zero(start):
    found = followed(hopf("m + Q - Q^2"), "m", (-0.5, 0.3), 100, "x", start=start, until=1500)
    m, loop = found.values, found.hysteresis
    assert loop[(m > -0.245) & (m < -0.01)].all() and not loop[(m < -0.25) | (m > 0)].any()
    assert last(found.down)[loop] == approx(np.sqrt(0.5 + np.sqrt(0.25 + m[loop])), abs=1e-5)
    assert np.abs(last(found)[loop]).max() < 1e-3


def test_a_steady_turning_does_not_hide_the_loop_of_a_radius():
    model = system("r' = m r + r^3 - r^5", "theta' = 1", "m = 0")
    found = followed(setting(model), "m", (-0.49, 0.31), 41, "r", start=(0.3, 0), until=1500, exponent=False)
    assert (
        found.hysteresis[13:25].all() and not found.hysteresis[:12].any() and not found.hysteresis[25:].any()
    )


def test_whole_turns_of_a_pendulum_are_no_hysteresis():
    where = setting(system("x' = y", "y' = -b y - sin(x)", "b = 1")), "b", (0.2, 2), 40, "x"
    found = followed(*where, start=(0, 8), until=300, exponent=False)
    assert len(set(np.round(last(found) / (2 * np.pi)))) > 3 and not found.hysteresis.any()


def test_a_closed_curve_is_told_from_the_fixed_point_inside_it():
    gain = "(1 + 0.2 (m + Q - Q^2))".replace("Q", "(x^2 + y^2)")
    model = system(f"x[n+1] = {gain} (0.6 x - 0.8 y)", f"y[n+1] = {gain} (0.8 x + 0.6 y)", "m = 0")
    found = followed(setting(model), "m", (-0.5, 0.3), 200, "x", start=(1, 0), until=6000)
    m, loop = found.values, found.hysteresis
    assert loop[(m > -0.245) & (m < -0.02)].all() and not loop[(m < -0.25) | (m > 0)].any()


def test_a_driven_spring_has_its_resonance_loop_where_harmonic_balance_puts_it():
    model = system("x' = y", "y' = -0.1 y - x - 0.04 x^3 + cos(w t)", "w = 1")
    found = followed(setting(model), "w", (0.8, 1.8), 101, "x", start=(0, 0), until=600, exponent=False)
    squares = [
        np.roots([9e-4, 0.06 * (1 - w**2), (1 - w**2) ** 2 + (0.1 * w) ** 2, -1]) for w in found.values
    ]
    three = np.array([np.isreal(roots).all() for roots in squares])
    assert three.sum() > 15 and (found.hysteresis != three).sum() <= 3
    assert (last(found) > 2 * last(found.down))[found.hysteresis].mean() > 0.8


@pytest.mark.parametrize("until", [60, 300, 2000])
@pytest.mark.parametrize("start", [0, -0.01, 0.2, 1])
def test_slow_passage_is_not_taken_for_hysteresis(start, until):
    pitchfork = setting(system("x' = m x - x^3", "m = 0"))
    for where, point in (pitchfork, (start,)), (hopf("m - Q"), (start, 0)):
        found = followed(where, "m", (-0.1, 0.1), 41, "x", start=point, until=until, exponent=False)
        assert not found.hysteresis.any()


@pytest.mark.parametrize("seed", range(6))
def test_the_logistic_map_has_one_attractor_at_each_value(seed):
    random = np.random.default_rng(seed)
    ends = [(2.5, 4), (2.98, 3.02), (3.82, 3.86), (3.44, 3.6), (3.5, 4), (0, 4)][seed]
    found = followed(
        setting(LOGISTIC), "r", ends, int(random.integers(60, 900)), "x", start=(random.random(),)
    )
    assert not found.hysteresis.any() and not found.incomplete


@pytest.mark.parametrize("start", [0, 0.5])
def test_an_orbit_leaves_a_fixed_point_that_repels(start):
    found = followed(setting(LOGISTIC), "r", (1.5, 4), 6, "x", start=(start,))
    assert last(found)[:3] == approx(1 - 1 / found.values[:3])
    assert found.lyapunov[-1] == approx(np.log(2), abs=0.02)


def test_a_predator_invades_from_a_start_on_the_axis():
    model = system("x' = x (1 - x - y)", "y' = y (k x - 1)", "k = 1")
    found = followed(setting(model), "k", (0.5, 3), 12, "y", start=(0.5, 0), until=600)
    assert last(found) == approx((1 - 1 / found.values).clip(0), abs=1e-5) and not found.hysteresis.any()


@pytest.mark.parametrize("c", [3.2, 3.5])
def test_stable_coexistence_is_shown_where_the_start_dies(c):
    island = setting("basener-ross-map", a=1, c=c, K=1), "h", (0, 1.6), 400, "P"
    plain, found = (
        final(sweep(*island[0], *island[1:], start=(0.3, 0.5))),
        followed(*island, start=(0.3, 0.5)),
    )
    h = found.values
    stable = (h > (c - 2) / 3 + 0.01) & (h < 0.99)
    assert (plain.reasons[stable] == "extinct").mean() > 0.3
    assert last(found)[stable] == approx(1 - h[stable] / c, abs=1e-4)
    assert found.restarted[stable & (plain.reasons == "extinct")].all()


def test_nothing_is_shown_where_nothing_attracts():
    found = followed(hopf("m + Q"), "m", (-0.02, 0.02), 40, "x", start=(3, 0), until=600)
    assert [len(points) > 0 for points in found.points] == (found.values < 0).tolist()


def test_the_result_does_not_depend_on_the_cores(monkeypatch):
    results = []
    for cores in 1, 3:
        monkeypatch.setattr(progressive, "cores", lambda cores=cores: cores)
        found = followed(setting("basener-ross-map", a=1, c=3.5, K=1), "h", (0, 1.6), 1100, "P", until=600)
        results.append(np.concatenate([*found.points, *found.down.points, found.hysteresis]))
    assert np.array_equal(*results) and found.restarted.any()


def test_the_work_limit_is_reported(monkeypatch):
    monkeypatch.setattr(following, "_MOST_ROUNDS", 1)
    assert followed(setting(system(*FOLD)), "r", (-1, 1), 50, "x", start=(2,), until=300).incomplete


def test_a_pendulum_with_negative_damping_is_given_up_and_one_that_only_turns_is_not():
    model = system("x' = y", "y' = -b y - sin(x) + 2 + cos(t)", "b = 1")
    found = final(
        sweep(*setting(model), "b", (-0.9, 0.9), 10, "y", start=(0, 0), until=600, stop_runaways=True)
    )
    assert found.reasons.tolist() == ["limit"] * 5 + ["time"] * 5


@pytest.mark.parametrize("variable", ["x", "y"])
def test_the_mirror_images_of_lorenzs_system_are_no_hysteresis(variable):
    lorenz = system("x' = 10 (y - x)", "y' = x (r - z) - y", "z' = x y - 8/3 z", "r = 28")
    found = followed(setting(lorenz), "r", (0, 30), 121, variable, start=(1, 1, 1), until=200, exponent=False)
    r = found.values
    assert not found.hysteresis[(r < 21) | (r > 24.74)].any() and found.hysteresis.any()
    at_rest = (r > 1.2) & (r < 20)
    assert np.abs(last(found.down)[at_rest]) == approx(np.sqrt(8 / 3 * (r[at_rest] - 1)), rel=1e-3)


@pytest.mark.parametrize(("tilt", "is_loop"), [(0, False), (0.05, True)])
def test_the_wells_of_a_driven_spring_differ_only_if_they_are_tilted(tilt, is_loop):
    # Which well the start reaches changes with the damping, so the two ways begin in different ones.
    model = system("x' = y", f"y' = -b y + x - x^3 + {tilt} + 0.05 cos(2 t)", "b = 1")
    found = followed(setting(model), "b", (0.3, 2), 40, "x", start=(-1, 1.5), until=200, exponent=False)
    assert found.hysteresis.tolist() == [is_loop] * 40


def test_a_symmetric_system_keeps_the_loop_of_its_subcritical_pitchfork():
    where = setting(system("x' = m x + x^3 - x^5", "m = 0"))
    found = followed(where, "m", (-0.49, 0.31), 41, "x", start=(-0.1,), until=1500, exponent=False)
    assert np.array_equal(found.hysteresis, (found.values > -0.251) & (found.values < 0))
