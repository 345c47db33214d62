"""Basener and Ross's six propositions and their lemmas, on sampled parameters and for any a."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from systems import unit

import explorer
from explorer.models.language.evaluate import evaluate

SEEDS = range(6)


def sample(number, seed):
    """Return parameters inside a proposition's region, and a start."""
    random = np.random.default_rng([number, seed])
    low, high, share = random.uniform(0.2, 0.8), random.uniform(1.5, 4), random.uniform(0.2, 0.8)
    c, h = {
        1: (low * high, low),
        2: (low * share, low),
        3: (high * share, high),
        4: (high + share * (high - 1), high),
        5: ((2 * high - 1) * (1.2 + share), high),
        6: (2 * high - 1, high),
    }[number]
    a, K = 10 ** random.uniform(-3, 1), 10 ** random.uniform(-1, 5)
    parameters = {"a": a, "c": a * c, "h": a * h, "K": K}
    assert explorer.describe("basener-ross", parameters=parameters).regime == f"proposition-{number}"
    return parameters, K * random.uniform(0.05, 1, 2)


def follow(parameters, start, turns, names=("P", "R"), chart=None):
    start, until = dict(zip(names, start, strict=True)), turns / parameters["a"]
    return explorer.orbit("basener-ross", parameters=parameters, start=start, until=until, chart=chart)


def blown_up(parameters, start, turns):
    return follow(parameters, start, turns, ("z", "xi"), "blowup")


def coexistence(p):
    return p["K"] * (1 - p["h"] / p["c"])


def ratio(p):
    return (p["c"] - p["a"]) / (p["h"] - p["a"])


def feature(model, name, parameters, points):
    (found,) = (f for f in model.features if f.id == name)
    return evaluate(found.formula, parameters | dict(zip(("z", "xi"), np.transpose(points), strict=True)))


def collapse_time(p, start):
    """SciPy on ln z and ln ξ, with a clock that slows as ξ grows."""

    def field(_, u):
        z, xi = np.exp(u[:2])
        rates = [p["a"] * (1 - xi), (p["h"] - p["a"]) * xi + p["a"] - p["c"] + p["c"] * z / (p["K"] * xi), 1]
        return np.array(rates) / (p["a"] * (1 + xi))

    def gone(_, u):
        return u[1] - 40

    gone.terminal = True
    u = [np.log(start[0]), np.log(start[0] / start[1]), 0]
    return solve_ivp(field, (0, 1e5), u, "DOP853", events=gone, rtol=1e-11, atol=1e-12).y[2, -1]


@pytest.mark.parametrize("seed", SEEDS)
def test_proposition_1_every_orbit_reaches_coexistence(seed):
    p, start = sample(1, seed)
    assert follow(p, start, 2000).end.state == approx([coexistence(p)] * 2, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_proposition_2_the_decline_keeps_its_ratio_even_past_underflow(seed):
    p, (P, R) = sample(2, seed)
    end = blown_up(p, (P, P / R), 50_000).end
    assert (end.reason, end.state[0], end.state[1]) == ("time", 0, approx(ratio(p), rel=1e-7))


@pytest.mark.parametrize("number", [3, 4])
@pytest.mark.parametrize("seed", SEEDS)
def test_propositions_3_and_4_the_collapse_ends_at_the_origin_on_time(number, seed):
    p, start = sample(number, seed)
    orbit = follow(p, start, 2000)
    assert (orbit.end.reason, orbit.end.t) == ("extinct", approx(collapse_time(p, start), rel=1e-7))
    assert orbit.end.state.tolist() == orbit.points[-1].tolist() == [0, 0]
    assert orbit.points.min() == 0 and (np.diff(orbit.t) > 0).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_proposition_4_coexistence_repels(seed):
    p, _ = sample(4, seed)
    found = explorer.equilibria("basener-ross", parameters=p, window={"P": (0, p["K"])}).equilibria
    assert found[-1].state == approx([coexistence(p)] * 2)
    assert found[-1].type.endswith("source")


@pytest.mark.parametrize("seed", SEEDS)
def test_proposition_5_the_separatrix_parts_survival_from_collapse(island, seed):
    p, _ = sample(5, seed)
    window = {"z": (0, 50 * p["K"]), "xi": (0, 2 * ratio(p))}
    found = explorer.separatrices(island, parameters=p, chart="blowup", window=window).separatrices
    (stable,) = (s for s in found if s.kind == "stable" and s.saddle[1] == approx(ratio(p)))
    on_it = stable.points[np.argmin(np.abs(stable.points[:, 1] - 1.3))]
    assert blown_up(p, on_it * [0.999, 1], 3000).end.state == approx([coexistence(p), 1], rel=1e-6)
    assert blown_up(p, on_it * [1.001, 1], 3000).end.reason == "extinct"
    assert not feature(island, "region-a", p, stable.points[stable.points[:, 0] > 1e-3 * p["K"]]).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_proposition_6_orbits_close_inside_the_loop_and_collapse_outside(island, seed):
    p, _ = sample(6, seed)
    inner = blown_up(p, (0.9 * coexistence(p), 1), 100)
    level = feature(island, "lambda", p, inner.points)
    assert inner.end.reason == "time" and level == approx(level[0], rel=1e-7, abs=0)
    assert blown_up(p, (0.501 * p["K"], 1), 100).end.reason == "extinct"
    assert explorer.equilibria(island, parameters=p).equilibria[-1].type == "centre"
    found = explorer.separatrices(island, parameters=p, chart="blowup").separatrices
    (loop,) = (s.points for s in found if s.kind == "unstable" and not s.saddle.any())
    assert loop[-1] == approx([0, 2])
    assert np.abs(feature(island, "loop", p, loop[1:]) * loop[1:, 1]).max() < 1e-7 * p["K"]
    assert feature(island, "loop", p, [(2e-9 * p["K"], 1e-9)]) == approx([p["K"]])  # R = 2K is not on it


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("seed", SEEDS)
def test_lambda_changes_with_the_sign_of_2h_minus_c_minus_a(island, number, seed):
    p, (P, R) = sample(number, seed)
    points = blown_up(p, (P, P / R), 0.2).points[::4]
    points = points[(points[:, 0] > 0) & (points[:, 1] < 1e3)]
    changes = np.diff(feature(island, "lambda", p, points))
    assert len(changes) and (np.sign(changes) == np.sign(2 * p["h"] - p["c"] - p["a"])).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_lemma_5_bounds_the_time_left_and_is_exact_on_the_axis(seed):
    p, (z, _) = sample(4, seed)
    xi, gap = 2 * ratio(p), p["a"] - p["c"]
    bound = np.log(1 + gap / ((p["h"] - p["a"]) * xi)) / gap
    assert blown_up(p, (z, xi), 100).end.t < bound
    assert blown_up(p, (0, xi), 100).end.t == approx(bound, rel=1e-8)


@pytest.mark.parametrize("number", [3, 4, 5, 6])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_lines_of_the_time_left_bound_scipys_collapse_and_are_sharp(island, number, seed):
    p, (z, share) = sample(number, seed)
    xi = max(0, ratio(p)) + share / p["K"]  # which is below 1 in some samples, where the lemma is silent
    (bound,) = feature(island, "time-left", p, [(z, xi)])
    assert collapse_time(p, (z, z / xi)) < bound
    assert collapse_time(p, (1e-12 * z, 1e-12 * z / xi)) == approx(bound, rel=1e-6)


def test_no_time_is_given_where_an_orbit_may_survive_and_c_may_equal_a(island):
    assert np.isnan(feature(island, "time-left", unit(3, 1.5), [(1, 3.9), (1, 0.5)])).all()
    assert feature(island, "time-left", unit(1, 3), [(1, 4)]) == approx([1 / 8])


@pytest.mark.parametrize("seed", SEEDS)
def test_in_proposition_2_l_falls_to_zero(island, seed):
    p, (P, R) = sample(2, seed)
    levels = feature(island, "lyapunov-l", p, blown_up(p, (P, P / R), 2000).points)
    assert (np.diff(levels[levels > 1e-8]) < 0).all() and levels[0] > 1e-3 and levels[-1] < 1e-8


@pytest.mark.parametrize("number", range(1, 7))
def test_the_scaled_model_has_the_same_regimes_and_features(island, number):
    p, _ = sample(number, 0)
    scaled, q = explorer.load_model("basener-ross-scaled"), {"gamma": p["a"] / p["c"], "eta": p["h"] / p["c"]}
    assert explorer.describe(scaled, parameters=q).regime == f"proposition-{number}"
    points = np.random.default_rng(0).uniform(0.05, 2, (40, 2)) * [p["K"], 1]
    moved = points * [q["eta"] / p["K"], q["eta"]]
    factors = {"lambda": 1, "region-a": 1, "loop": 1 / p["K"], "lyapunov-l": 1, "time-left": p["c"]}
    for name, factor in factors.items():
        expected = factor * feature(island, name, p, points)
        assert feature(scaled, name, q, moved) == approx(expected, nan_ok=True)


@pytest.mark.parametrize(("c", "h"), [(2, 2), (0.5, 0.5), (3, 1), (0.5, 1), (1, 1)])
def test_the_lines_between_regimes_are_not_covered(c, h):
    assert explorer.describe("basener-ross", parameters=unit(c, h)).regime == "boundary"


def test_at_h_equal_to_a_the_ratio_explodes_but_nobody_dies_in_finite_time():
    assert follow(unit(0.5, 1), (0.1, 1), 300).end.reason == "time"


def test_without_people_the_resources_grow_logistically():
    assert follow(unit(2, 3), (0, 0.1), 1).end.state == approx([0, 1 / (1 + 9 * np.exp(-2))])


def test_easter_island_is_the_default():
    orbit = explorer.orbit("basener-ross")
    assert (orbit.peak["P"].t, orbit.peak["P"].value, orbit.end.t) == approx((1278.712, 9411.857, 1323.55998))
