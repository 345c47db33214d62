import numpy as np
import pytest
from pytest import approx
from systems import setting, system

from explorer.analysis.stability.classification import classify

DISGUISE = "a = 1", "b = 0", "p = 0", "q = 0", "s = 1", "w = 1", "k = 1"


def at_origin(*lines, width=2.0):
    model, chart, values = setting(system(*lines))
    return classify(model, chart, values, np.zeros(len(chart.names)), np.full(len(chart.names), width))


def in_disguises(f, g, count=12):
    """Yield the origin of u' = f, v' = g: plain, then turned, shifted and in other units."""
    u, v = "(a*(x/s - p) + b*(y/w - q))", "(a*(y/w - q) - b*(x/s - p))"
    f, g = (f"({text.replace('U', u).replace('V', v)})" for text in (f, g))
    model = system(f"x' = k*s*(a*{f} - b*{g})", f"y' = k*w*(b*{f} + a*{g})", *DISGUISE)
    random = np.random.default_rng(len(f))
    yield classify(*setting(model), np.zeros(2), np.full(2, 2.0))
    for _ in range(count):
        angle, (p, q) = (
            random.uniform(0, 6) * random.integers(2),
            random.integers(-30, 30, 2) * random.integers(2),
        )
        (s, w), k = 10.0 ** random.integers(-9, 10, 2), 10.0 ** random.integers(-5, 6)
        chosen = setting(model, a=np.cos(angle), b=np.sin(angle), p=p, q=q, s=s, w=w, k=k)
        yield classify(*chosen, np.array([s * p, w * q]), np.array([s, w]) * 10 ** random.uniform(-1, 2))


@pytest.mark.parametrize(
    ("f", "g", "kind"),
    [
        ("V", "-U - 2V", "nodal sink"),  # critical damping
        ("V", "-U - 1.9999V", "spiral sink"),
        ("V", "-U - 1e-9V", "spiral sink"),
        ("V", "U^2", "non-hyperbolic"),
        ("3U - 9V + U^3", "U - 3V", "non-hyperbolic"),
        ("1 - cos(U)", "-V", "non-hyperbolic"),
        ("-V - U^2", "U", "centre"),  # reversible
        ("V + U*V + V^3", "-U + 2U^2 + V^2", "centre"),
        ("V", "-sin(U) + V^2*cos(U)", "centre"),
        ("-V*(1 + U)", "2U*(1 + V)", "centre"),  # Lotka–Volterra
        ("-V - U^3", "U", "non-hyperbolic"),
        ("-V - 1e-6U^9", "U", "non-hyperbolic"),
        ("-V + U^2", "U + U^2", "non-hyperbolic"),  # a weak spiral with no cubic term
        ("-V*(1 + U) + 1e-6U^3", "2U*(1 + V)", "non-hyperbolic"),
        ("V", "-U - V*abs(V)", "non-hyperbolic"),
        ("-V + U*(1 - sqrt(U^2 + V^2))", "U + V*(1 - sqrt(U^2 + V^2))", "spiral source"),
        ("-V - U*sqrt(U^2 + V^2)", "U - V*sqrt(U^2 + V^2)", "non-hyperbolic"),
        ("-U + 1.5max(0, U)", "-V", "undecided"),
        ("-U + 0.5abs(U)", "-2V", "nodal sink"),
        ("-U + 3max(0, min(U - 20V, 21V - U))*50", "-V", "undecided"),  # it repels in a thin wedge
        ("V", "-U - 2V + abs(V)", "sink"),
        ("V", "U + 0.5abs(U)", "saddle"),
        ("V", "-U - 0.5abs(U)", "centre"),
        ("V", "-U - 0.5sign(V)", "undecided"),
        ("abs(U)^0.7 - U", "-V", "undecided"),
    ],
)
def test_a_type_is_the_same_in_any_disguise(f, g, kind):
    found = list(in_disguises(f, g))
    assert [e.type for e in found] == [kind] * len(found)
    assert all(e.reason for e in found) or kind not in ("undecided", "non-hyperbolic")


@pytest.mark.parametrize("n", [3, 4, 5])
def test_a_jordan_block_is_a_node_or_non_hyperbolic_in_any_basis(n):
    names = [f"m{i}{j}" for i in range(n) for j in range(n)]
    rates = [f"x{i}' = " + " + ".join(f"m{i}{j}*x{j}" for j in range(n)) for i in range(n)]
    model, random = system(*rates, *(f"{name} = 0" for name in names)), np.random.default_rng(n)
    for rate, kind in [(-1, "nodal sink"), (0, "non-hyperbolic"), (2, "nodal source")] * 20:
        basis, units = np.linalg.qr(random.normal(size=(n, n)))[0], 10.0 ** random.integers(-9, 10, n)
        matrix = basis @ (rate * np.eye(n) + np.eye(n, k=1)) @ basis.T * units[:, None] / units
        found = classify(
            *setting(model, **dict(zip(names, matrix.flat, strict=True))), np.zeros(n), np.ones(n)
        )
        assert (found.type, found.eigenvalues) == (kind, approx([rate] * n))


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        (["x' = -1e-18x", "y' = 1e-18x - 1000y"], "nodal sink"),
        (["x' = x*(0.3/(3 + x) - 0.1)"], "non-hyperbolic"),
        (["x' = (a*b - c)*x - x^3", "a = 0.1", "b = 3", "c = 0.3"], "non-hyperbolic"),
        (["x' = 3x^n/(1 + x^n) - x", "n = 1.2"], "nodal sink"),
        (["x' = 3x^n/(1 + x^n) - x", "n = 1"], "nodal source"),
        (["x' = 3x^n/(1 + x^n) - x", "n = 0.9"], "undecided"),
        (["x' = -x^1.5"], "non-hyperbolic"),
        (["x' = -x + 1/(1 + exp(-5000(x - 0.37)))"], "nodal sink"),
        (["x' = (exp(y) - 1)*(2 + sin(x))", "y' = (1 - exp(2x))*(1 + y + y^4)"], "centre"),
        (["x' = y", "y' = -x + abs(y)"], "centre"),
        (["x' = y", "y' = -x - y*max(0, abs(x) - 0.01)"], "centre"),
        (["x' = y", "y' = -x - y*x^2*max(0, 0.01 - abs(x))"], "non-hyperbolic"),
        (["x' = -x + 0.2abs(y)", "y' = -y + 0.2abs(z)", "z' = -z"], "nodal sink"),
        (["x[n+1] = 3x - 4y + x^2", "y[n+1] = x - y"], "non-hyperbolic"),
        (["x[n+1] = y", "y[n+1] = z", "z[n+1] = 0.125x - 0.75y + 1.5z"], "nodal sink"),
        (["x[n+1] = 0.6x + 0.5abs(x)"], "undecided"),
        (["x[n+1] = 0.5abs(x)"], "nodal sink"),
        (["x[n+1] = 0.3abs(x) + 0.2y", "y[n+1] = 0.4x"], "nodal sink"),
        (["x[n+1] = mod(2x, 1)"], "undecided"),
    ],
)
def test_the_origin_has_the_type_that_is_established(lines, kind):
    assert at_origin(*lines).type == kind


def test_a_weak_spiral_is_no_centre_however_small_the_view():
    found = at_origin("x' = -y - x^7", "y' = x", width=1e-6)
    assert found.type == "non-hyperbolic" and "nonlinear terms decide" in found.reason


def test_a_derivative_is_its_limit():
    found = at_origin("x' = 3x^n/(1 + x^n) - x", "y' = x - 2y", "n = 2")
    assert found.jacobian == approx(np.array([[-1, 0], [1, -2]]), abs=1e-14)


def test_an_infinite_derivative_leaves_only_the_direction():
    found = at_origin("k' = 0.5k^0.7 - 0.1k")
    assert found.type == "undecided" and "infinite" in found.reason and "leave" in found.reason


def test_two_stable_sides_that_make_an_unstable_whole_are_no_sink():
    sides = np.array(
        [[[-1, -1, 0], [1.28, 0, -1], [-0.624, 0, 0]], [[-3.2, -1, 0], [25.61, 0, -1], [-75.03, 0, 0]]]
    )
    assert np.linalg.eigvals(sides).real.max() < 0
    rates = ["-y + if(x < 0, -1, -3.2)*x", "-z + if(x < 0, 1.28, 25.61)*x", "if(x < 0, -0.624, -75.03)*x"]
    point = np.array([0, 1.0, 0])
    for _ in range(40_000):
        point = point + 0.002 * sides[int(point[0] >= 0)] @ point
    assert np.abs(point).max() > 2
    assert (
        at_origin(*(f"{name}' = {rate}" for name, rate in zip("xyz", rates, strict=True))).type == "undecided"
    )
