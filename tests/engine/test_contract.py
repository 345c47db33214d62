"""What flows and maps must both do. Each system here halves x and doubles y in a unit of time."""

import numpy as np
import pytest
from pytest import approx
from systems import setting, system

from explorer.analysis import inputs
from explorer.analysis.long_run.lyapunov import lyapunov
from explorer.analysis.orbit import orbit
from explorer.analysis.portrait.equilibria import equilibria
from explorer.analysis.portrait.nullclines import nullclines
from explorer.analysis.progressive import final
from explorer.engine.ensembles.ensemble import Record
from explorer.engine.integrate import integrate
from explorer.models.errors import InputError

EXTRA = """
[extinction]
when = "y > 1000"
[charts.sheared]
variables.u = { is = "x + y" }
variables.v = { is = "y" }
inverse = { x = "u - v", y = "v" }
"""
FLOW = system("x' = -ln(k) x", "y' = ln(k) y", "k = 2", extra=EXTRA)
MAP = system("x[n+1] = x/k", "y[n+1] = k y", "k = 2", extra=EXTRA)
BOX = np.array([[-1e9] * 2, [1e9] * 2, [1e-3] * 2, [0] * 2])


@pytest.fixture(params=[FLOW, MAP], ids=["flow", "map"])
def model(request):
    return request.param


def exact(t):
    return np.c_[8 * 0.5 ** np.asarray(t), 2.0 ** np.asarray(t)]


def test_an_orbit_can_be_read_at_any_time_and_in_any_chart(model):
    (solution,) = integrate(*setting(model), [(8, 1)], 5)
    sheared = model.chart("sheared")
    assert (solution.reason, solution.end_time) == ("time", 5)
    assert solution.at([0, 2, 5, 9], model.own) == approx(exact([0, 2, 5, 5]))
    assert (solution.start_state(sheared), solution.end_state(sheared)) == (
        approx([9, 1]),
        approx([32.25, 32]),
    )
    rows = solution.trace((model.own,), BOX)
    assert (rows[0, 0], rows[-1, 0], rows[:, 1:]) == (0, 5, approx(exact(rows[:, 0])))
    part = solution.trace((model.own,), BOX, between=(2.5, 3.5))
    assert part[0, 0] <= 2.5 < 3.5 <= part[-1, 0]


def test_each_orbit_of_a_batch_has_its_own_end(model):
    solutions = integrate(*setting(model), [(8, 1), (8, 1), (8, 2000), (8, 1)], [3, 50, 50, 0])
    assert [s.reason for s in solutions] == ["time", "extinct", "extinct", "time"]
    crossing = 10 if model.kind == "map" else np.log2(1000)
    assert [s.end_time for s in solutions] == approx([3, crossing, 0, 0])


def test_an_orbit_has_its_peaks_and_leaves_out_its_transient(model):
    found = orbit(*setting(model), (8, 1), 5, transient=2)
    assert (found.t[0], found.points[0]) == (2, approx([2, 4]))
    assert [(peak.t, peak.value) for peak in found.peak.values()] == [approx((2, 2)), approx((5, 32))]


def test_the_origin_is_a_saddle_where_the_nullclines_cross(model):
    window = ((-1, 1), (-1, 1))
    (origin,) = equilibria(*setting(model), window).equilibria
    assert (origin.type, origin.state.tolist()) == ("saddle", [0, 0])
    assert origin.eigenvalues == approx([2, 0.5] if model.kind == "map" else np.log([2, 0.5]))
    curves = nullclines(model.own, (2,), window).nullclines
    assert np.abs(curves["x"][0][:, 0]).max() == np.abs(curves["y"][0][:, 1]).max() == 0


def test_the_exponents_are_the_rates_in_any_chart(model):
    for chart in model.charts:
        found = final(lyapunov(model, chart, (2,), (8, 0), 200, 50))
        assert found.exponents == approx(np.log([2, 0.5]), abs=1e-6)


def test_an_ensemble_gives_each_orbit_its_own_parameters(model):
    ensemble = inputs.ensemble(*setting(model), inputs.columns((8, 1), 3), np.array([[2.0, 3, 10]]))
    record = Record(3, 4, 2, range(2), 0)
    record.bound_from(ensemble.states())
    list(ensemble.run(4, record))
    assert ensemble.reasons.tolist() == ["time", "time", "extinct"]
    assert ensemble.states()[:, :2] == approx(np.array([[8 / 16, 8 / 81], [16, 81]]))
    assert record.bounds[:, :, 0] == approx(np.array([[0.5, 1], [8, 16]]))


def test_a_map_cannot_run_backward():
    with pytest.raises(InputError, match="backward"):
        integrate(*setting(MAP), [(8, 1)], -1)


@pytest.mark.parametrize(
    ("equation", "start", "reason", "time"),
    [
        ("x[n+1] = x^2", 10, "blow-up", 7),
        ("x[n+1] = sqrt(x) - 2", 9, "undefined", 2),
        ("x[n+1] = x + t", 0, "limit", 3000),
    ],
)
def test_each_ending_of_a_map_has_its_reason_and_its_step(equation, start, reason, time):
    (solution,) = integrate(*setting(system(equation)), [(start,)], 1e9, max_steps=3000)
    assert (solution.reason, solution.end_time) == (reason, time)
    assert np.isfinite(solution.steps).all()
    assert reason != "limit" or solution.end[0] == sum(range(3000))
