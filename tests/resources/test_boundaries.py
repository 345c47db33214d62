"""The analytic regions and curves of the model files, against what is computed from the equations."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from systems import setting

from explorer.analysis.portrait.equilibria import equilibria
from explorer.analysis.stability.classification import spectrum
from explorer.analysis.stability.eigenvalues import growth_rates, kind_of
from explorer.engine.compiler.codegen import compiled
from explorer.models.catalogue import load_model, model_ids
from explorer.models.language.evaluate import evaluate
from explorer.scene.windows import map_window

K, EFFORT, DT = 12000, 4e-6, 10  # Matsumoto's capacity, αβ and step


def matsumoto(count, seed):
    """Yield settings with his n, G and r, over all that his theorems cover."""
    for n, G, r in np.random.default_rng(seed).uniform(0.002, [0.1, 0.3, 0.3], (count, 3)):
        yield setting("brander-taylor-map", n=n, r=r, phi=G / (K * EFFORT)), n, G, r


def image(chart, values, points):
    return compiled(chart.field, chart.symbols, chart.parameters)(points, values)


def feature(model, id, values, points):
    (formula,) = (f.formula for f in model.drawn_features if f.id == id)
    return evaluate(formula, model.own.named(values) | dict(zip(model.own.names, points, strict=True)))


def in_triangle(r, count):
    """Return points spread over the feasible triangle, its long side included."""
    s, share = np.random.default_rng(0).uniform(0, [1, 1.1], (count, 2)).T
    return np.array(
        [s * K * (1 + r * DT) / (r * DT), (1 - s) * share.clip(0, 1) * (1 + r * DT) / (EFFORT * DT)]
    )


def test_theorem_2_the_feasible_triangle_maps_into_itself_below_the_feasibility_boundary():
    outcomes = set()
    for (model, chart, values), n, G, r in matsumoto(200, 1):
        S, L = image(chart, values, in_triangle(r, 4000))
        stays = bool((1 + r * DT * (1 - S / K) + 1e-9 >= EFFORT * DT * L).all())
        ceiling = r * (1 + np.sqrt(n * DT)) ** 2 / (1 + r * DT)
        assert stays or ceiling < G
        if model.regime(values).id in ("node", "focus", "flutter"):
            assert stays
        outcomes.add(stays)
    assert outcomes == {True, False}


def test_theorems_3_to_9_give_the_types_of_the_three_fixed_points():
    seen = set()
    for (model, chart, values), n, G, r in matsumoto(250, 2):
        found = equilibria(model, chart, values, ((0, K), (0, r / EFFORT))).equilibria
        types = [e.type for e in found]
        assert (found[0].state.tolist(), types[0]) == ([0, 0], "saddle")
        assert found[-1].state == approx([K, 0])
        assert types[-1] == ["nodal sink", "saddle", "nodal source"][int(n < G) + int(r * DT > 2)]
        regime = model.regime(values).id
        seen.add(regime)
        assert (len(found) == 2) == (n >= G) == (regime == "no-people")
        if n < G:
            assert found[1].state == approx([K * n / G, r / EFFORT * (1 - n / G)])
            flip = n * r * DT * (2 + n * DT) / (4 + n * r * DT**2)
            stable = flip < G < n + 1 / DT
            assert types[1].endswith("sink") == stable == (regime in ("node", "focus", "infeasible-stable"))
            assert types[1].startswith("spiral") == ((n + np.sqrt(n * (n + r))) / 2 < G)
            expected = {"node": "nodal sink", "focus": "spiral sink", "flip": "saddle"}
            assert types[1] == expected.get(regime, types[1])
    assert seen == {regime.id for regime in model.regimes}


def test_basener_and_brooks_stability_region_is_where_coexistence_attracts():
    seen = set()
    for a, c, h in np.random.default_rng(3).uniform(0.01, [1.5, 4, 2.5], (200, 3)):
        model, chart, values = setting("basener-ross-map", a=a, c=c, h=h, K=1)
        sinks = [e for e in equilibria(model, chart, values, ((0, 2), (0, 2))).equilibria if "sink" in e.type]
        stable = (a - 2) * (c - 2) / (a - 4) < h < min(c, (a + c - a * c) / (2 - a))
        assert [e.state for e in sinks] == [approx([1 - h / c] * 2)] * int(stable)
        assert (model.regime(values).id == "stable") == stable
        seen.add(model.regime(values).id)
    assert seen == {regime.id for regime in model.regimes}


def classic_equilibrium(id, p):
    if id == "brusselator":
        return [p["a"], p["b"] / p["a"]]
    if id == "fitzhugh-nagumo":
        v = brentq(lambda v: v - v**3 / 3 - (v + p["a"]) / p["b"] + p["I"], -9, 9, xtol=1e-15)
        return [v, (v + p["a"]) / p["b"]]
    if id == "henon":
        x = np.roots([p["a"], 1 - p["b"], -1]).max()
        return [x, p["b"] * x]
    if id == "lorenz":
        return [np.sqrt(p["beta"] * (p["rho"] - 1))] * 2 + [p["rho"] - 1]
    prey = p["m"] / (1 - p["m"])
    return [prey, p["r"] * (1 - prey / p["K"]) * (1 + prey)]


def coexistence(id, p):
    if load_model(id).group == "Classics":
        return classic_equilibrium(id, p)
    if id.startswith("basener-ross"):
        share = 1 - p.get("eta", p.get("h", 0) / p.get("c", 1))
        return [p["eta"] * share, share] if "eta" in p else [p["K"] * share] * 2
    if id == "brander-taylor-scaled":
        return [1 - p["gamma"] / p["eta"], p["gamma"] / p["eta"]]
    if id.startswith("brander-taylor"):
        S = p["n"] / (p["alpha"] * p["beta"] * p["phi"])
        return [S, p["r"] * (1 - S / p["K"]) / (p["alpha"] * p["beta"])]
    if id == "invasive-species":
        return [(p["b"] - p["h"]) / (p["b"] / p["M"] + p["h"] * p["f"])] * 3
    trees = (1 - p["eta_P"]) / (1 + p["eta_P"] * p["eta_R"])
    return [p["eta_P"] * trees, trees, trees]


def points_on(model, boundary, values):
    """Yield parameter values on a boundary, from lines across the model's regime map."""
    across, up = model.regime_map.axes
    (_, right), (_, top) = map_window(model, values, (across, up))
    for y in np.linspace(0.07, 0.93, 9) * top:

        def at(x, y=y):
            return tuple({across: x, up: y}.get(i, value) for i, value in enumerate(values))

        def formula(x, at=at):
            return evaluate(boundary.formula, model.own.named(at(x)))

        xs = np.linspace(0.003, 1, 60) * right
        for i in np.flatnonzero(np.diff(formula(xs) > 0)):
            found = at(brentq(formula, xs[i], xs[i + 1], xtol=1e-15))
            if model.holds(boundary.condition, found):
                yield found


SIGNATURES = {
    "hopf": lambda z, kind: np.abs(z.real[z.imag > 0]).min(),
    "neimark-sacker": lambda z, kind: abs(abs(z[z.imag > 0][0]) - 1),
    "flutter": lambda z, kind: abs(abs(z[z.imag > 0][0]) - 1),
    "flip": lambda z, kind: np.abs(z + 1).min(),
    "divergence": lambda z, kind: np.abs(z - (kind == "map")).min(),
    "node-focus": lambda z, kind: abs(z[0] - z[1]) ** 2,
}
BOUNDARIES = [
    (id, boundary)
    for id in model_ids()
    for boundary in load_model(id).boundaries
    # The cap puts a corner exactly where the divergence boundary has coexistence.
    if boundary.id in SIGNATURES and (id, boundary.id) != ("brander-taylor-map-capped", "divergence")
]


@pytest.mark.parametrize(("id", "boundary"), BOUNDARIES, ids=[f"{id}-{b.id}" for id, b in BOUNDARIES])
def test_on_each_boundary_the_eigenvalues_are_what_it_is_named_for(id, boundary):
    changes = {"basener-ross-map": {"a": 0.7}, "brander-taylor-map": {"r": 0.28}}
    changes["basener-ross-scaled"] = {"gamma": 0.6, "eta": 0.8}  # its own values stretch the map far beyond
    model, chart, values = setting(id, **changes.get(id.removesuffix("-capped"), {}))
    points = list(points_on(model, boundary, values))
    assert points
    for point in points:
        eigenvalues = spectrum(chart, point, np.array(coexistence(id, chart.named(point))))[1]
        assert SIGNATURES[boundary.id](eigenvalues, model.kind) < 1e-9


@pytest.mark.parametrize("id", ["invasive-species", "invasive-species-scaled", "brander-taylor"])
def test_the_regimes_of_a_flow_are_the_types_of_its_coexistence(id):
    model = load_model(id)
    low, high = np.array([parameter.range for parameter in model.parameters]).T
    seen = set()
    for values in map(tuple, np.random.default_rng(4).uniform(low, high, (150, len(low)))):
        state, regime = np.array(coexistence(id, model.own.named(values))), model.regime(values).id
        seen.add(regime)
        assert (state.min() < 0) == regime.startswith("no-")
        if state.min() > 0:
            eigenvalues = spectrum(model.own, values, state)[1]
            assert (growth_rates(eigenvalues, "flow").max() > 0) == (regime == "unstable")
            assert (kind_of(eigenvalues) == "nodal sink") == (regime == "node") or len(state) == 3
    assert len(seen) >= 2


def test_sprotts_hopf_point_is_on_the_analytic_boundary():
    model = load_model("invasive-species-scaled")
    (hopf,) = (b.formula for b in model.boundaries if b.id == "hopf")
    root = brentq(lambda x: evaluate(hopf, model.own.named(model.values({"eta_P": x}))), 0.4, 0.5)
    assert root == approx(0.46110965, abs=1e-8)


def test_regions_a_to_d_map_into_the_four_quadrants_and_the_curves_part_them():
    model, chart, values = setting("basener-ross-map", a=1, c=3.2, h=1, K=2)
    points = np.random.default_rng(5).uniform(0, 3, (2, 2000))
    P, R = image(chart, values, points)
    quadrants = (P > 0) & (R > 0), (P < 0) & (R > 0), (P < 0) & (R < 0), (P > 0) & (R < 0)
    for letter, quadrant in zip("abcd", quadrants, strict=True):
        assert quadrant.any()
        assert np.array_equal(feature(model, f"region-{letter}", values, points) > 0, quadrant)
    for id, quantity in {"z-p": P, "z-r": R, "e-p": P - points[0], "e-r": R - points[1]}.items():
        assert np.array_equal(feature(model, id, values, points) < 0, quantity > 0)


@pytest.mark.parametrize("r", [0.04, 0.25])
def test_the_image_of_the_feasible_triangle_is_where_its_points_go(r):
    model, chart, values = setting("brander-taylor-map", r=r, n=0.05)
    points = in_triangle(r, 400_000)
    images = image(chart, values, points)
    off_the_edge = (images[0] > 1e-6) & (np.abs(feature(model, "critical", values, points)) > 1e-4)
    assert feature(model, "image", values, images[:, off_the_edge]).all()
    visits, x, y = np.histogram2d(*images, 40)
    centres = np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2, indexing="ij")
    assert visits[feature(model, "image", values, centres) > 0].all()
    inside = (
        feature(model, "triangle", values, points * 0.999),
        feature(model, "triangle", values, points * 1.001),
    )
    assert inside[0].all() and not inside[1].all()


def named_points(model, id, values):
    (found,) = (f for f in model.features if f.id == id)
    return np.array([evaluate(x, model.own.named(values)) for x in found.formula]).reshape(-1, 2).T


def test_the_points_a_b_and_c_are_where_the_determinant_vanishes_on_the_sides_of_the_triangle():
    for (model, chart, values), n, G, r in matsumoto(20, 6):
        S, L = points = named_points(model, "corners", values)
        assert (1 + r * DT * (1 - 2 * S / K)) * (1 - n * DT + G * DT * S / K) == approx(
            (1 - n * DT) * EFFORT * DT * L, abs=1e-9
        )
        assert (L[0], S[1]) == (0, 0) and EFFORT * DT * L[1:] == approx(1 + r * DT * (1 - S[1:] / K))
        assert (S[2] > 0) == (r * (1 - n * DT) / (1 + r * DT) < G)
        if S[2] > 0:  # the appendix's test of feasibility
            is_feasible = r * (1 + np.sqrt(n * DT)) ** 2 / (1 + r * DT) >= G
            assert (image(chart, values, points.copy())[1, 2] <= L[1]) == is_feasible


def test_o_2_and_o_3_map_to_the_origin():
    for a, c, h, capacity in np.random.default_rng(7).uniform([0.5, 3, 0.1, 1], [2, 4, 1, 9], (20, 4)):
        model, chart, values = setting("basener-ross-map", a=a, c=c, h=h, K=capacity)
        points = named_points(model, "origin", values)[:, 1:].copy()
        assert (points[1] > 0).all() and image(chart, values, points) == approx(np.zeros((2, 2)), abs=1e-12)
