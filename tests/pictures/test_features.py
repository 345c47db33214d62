"""Curves, regions and quantities that are typed beside the equations, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import explorer
from explorer.analysis.framing.first_view import with_first_view
from explorer.formats.exports.scene_tables import TABLES
from explorer.models.edits.readings import likeliest_reading
from explorer.models.edits.typed import typed_model
from explorer.pictures.marks import Area, Arrows, Curves, Label
from explorer.pictures.plane.backdrop import marks_of
from explorer.pictures.portrait import portrait_of
from explorer.scene.scene import Scene

CYCLE = "x' = x - y - x(x^2 + y^2); y' = x + y - y(x^2 + y^2)"


def scene_of(text, size=2):
    scene = Scene.of(typed_model(text))
    scene = scene.with_window(scene.model.own, [(-size, size)] * len(scene.model.own.names))
    return replace(scene, layers=frozenset(id for id in scene.layers if id.startswith("feature:")))


def drawn(scene, kind):
    marks = portrait_of(scene).planes[scene.shown[0]].marks if scene.is_slope_field else None
    return [mark for mark in marks or marks_of(scene, scene.shown[0]) if isinstance(mark, kind)]


def points(mark):
    return np.vstack(mark.lines if isinstance(mark, Curves) else mark.rings).T


@pytest.mark.parametrize(
    ("text", "miss"),
    [
        (f"{CYCLE}; y = x^2", lambda x, y: y - x**2),
        (f"x^2 + y^2 = R^2; R = 1.5; {CYCLE}", lambda x, y: np.hypot(x, y) - 1.5),
        ("x' = y; y' = -sin x; E = y^2/2 - cos x; E = 0.5", lambda x, y: y**2 / 2 - np.cos(x) - 0.5),
        ("dy/dx = x - y; y(1) = 2; y = x - 1", lambda x, y: y - x + 1),
        ("x' = -x; y' = z; z' = -y; z = x/2", lambda x, y, z: z - x / 2),
    ],
)
def test_a_typed_curve_is_drawn_where_its_equation_holds(text, miss):
    curve = points(drawn(scene_of(text), Curves)[0])
    assert curve.shape[1] > 20 and miss(*curve) == approx(0, abs=1e-3)


def test_a_curve_of_a_hidden_variable_is_not_drawn_and_the_plane_says_so():
    scene = scene_of("x' = -x; y' = z; z' = -y; y = x/2")
    assert not drawn(scene, Curves) and "y = x/2" in drawn(scene, Label)[0].text


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ("1/4 < x^2 + y^2 < 2", ["flow enters"]),
        ("x^2 + y^2 <= 1/4", ["flow leaves"]),
        ("1.2 < x^2 + y^2 and x^2 + y^2 < 2", ["flow enters", "flow leaves"]),
        ("x^2 + y^2 < 1", []),
    ],
)
def test_a_regions_edge_says_which_way_the_flow_crosses_it(region, words):
    assert [label.text for label in drawn(scene_of(f"{CYCLE}; {region}"), Label)] == words


@pytest.mark.parametrize("lines", ["V = x^2 + y^2; V' > 0", "V(x, y) = x^2 + y^2\ndV/dt > 0"])
def test_a_lyapunov_function_rises_only_inside_the_cycle(lines):
    scene = scene_of(f"{CYCLE}; {lines}")
    assert np.hypot(*points(drawn(scene, Area)[0])) == approx(1, abs=2e-3)
    x, y = drawn(scene, Curves)[-1].lines[3].T
    assert np.ptp(np.hypot(x, y)) < 2e-3


def test_a_first_integral_falls_nowhere():
    scene = scene_of("x' = x(0.7 - y); y' = y(x - 0.3); H = x - 0.3 ln x + y - 0.7 ln y; H' < 0")
    assert not drawn(scene, Area)[0].rings


def test_only_a_definition_that_no_equation_uses_is_an_output():
    model = explorer.parse_model("x' = y\ny' = -F\nF = sin x\nE = y^2/2 - cos x\nk = 2 pi")
    assert [output.name for output in model.outputs] == ["E"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a > 0", "no variable"),
        ("a + 1 = 2", "not an equation"),
        ("x, y > 0", "each condition"),
        ("W' < 0", "W"),
    ],
)
def test_a_line_that_is_no_curve_is_refused_with_the_cause(line, cause):
    with pytest.raises(explorer.InputError, match=cause):
        typed_model(f"x' = a y\ny' = -x\n{line}")


def test_a_variable_set_to_a_number_says_how_to_give_a_start():
    assert "x(0) = 1" in typed_model("x' = y; y' = -x; x = 1").warnings[0]
    assert [offer.text for offer in likeliest_reading("x' = y; y' = -x; x = 1").offers] == [
        "x' = y; y' = -x; x(0) = 1"
    ]


def test_a_solution_is_not_drawn_across_a_pole_of_its_equation():
    scene = Scene.of(with_first_view(typed_model("x dy/dx + y = x^2, y(1) = 2")))
    x, y = np.vstack([line for mark in drawn(scene, Curves) for line in mark.lines]).T
    assert x.min() > 0 and y.min() == approx(2.5 ** (2 / 3), abs=0.01)


def test_two_axes_have_a_field_only_where_no_hidden_variable_enters_it():
    scene = Scene.of(typed_model("S' = -3 S I; I' = 3 S I - I; R' = I"))
    (field,) = drawn(replace(scene, axes=(0, 1)), Arrows)
    s, i, _ = field.points.T
    assert field.directions[:, 1] == approx(3 * s * i - i)
    assert not drawn(replace(scene, axes=(0, 2)), Arrows)
    assert "field" not in Scene.of(explorer.load_model("lorenz")).layers


def test_a_slope_fields_table_has_each_solution_from_left_to_right():
    scene = Scene.of(typed_model("y' = t - y; y(1) = 1")).with_times(-2, 1)
    _, *rows = TABLES["Orbits"][1](scene)
    _, t, y = np.array(rows).T
    assert (np.diff(t) > 0).all() and t[0] < -0.5 and y == approx(t - 1 + np.exp(1 - t), rel=1e-6)


def test_an_isocline_is_labelled_with_the_slope_that_it_has():
    scene = replace(
        scene_of("dy/dx = x^2 + y^2; y(1) = 0").with_times(-4, 2), layers=frozenset(["isoclines"])
    )
    labels = {label.text: label.point @ label.point for label in drawn(scene, Label)}
    assert labels == approx({"slope 1": 1, "slope 2": 2, "slope 4": 4}, abs=1e-3)


def test_a_level_set_is_labelled_with_its_round_value():
    labels = drawn(scene_of("x' = y; y' = -x; E = x^2 + y^2"), Label)
    assert len(labels) > 2 and all(len(label.text) < 5 for label in labels)
    assert [label.point @ label.point for label in labels] == approx(
        [float(x.text) for x in labels], abs=2e-3
    )


@pytest.mark.parametrize("speed", [1, *np.random.default_rng(1).uniform(0.5, 9, 3).round(2).tolist()])
def test_a_steady_rotation_is_drawn_through_every_turn(speed):
    scene = Scene.of(typed_model(f"r' = r(1 - r^2); θ' = {speed}; r(0) = 1; θ(0) = 0"))
    for until in np.linspace(20, 60, 40).tolist():
        line = portrait_of(scene.with_times(0, until)).planes[scene.shown[0]].traces.future[0]
        assert np.diff(line[:, 0]).max() * speed < 0.5


def test_a_spiral_of_a_billion_turns_is_drawn_in_part_and_refused_whole():
    model = with_first_view(typed_model("r' = -1e-9 r; θ' = 1; r(0) = 1; θ(0) = 0"))
    for scene, turns in ((Scene.of(model), 500), (Scene.of(model).with_times(0, 1e10), 10_000)):
        t, x, _ = portrait_of(scene).planes[scene.shown[0]].traces.future[0].T
        assert t[-1] == approx(2 * np.pi * turns) and x == approx(np.cos(t), abs=1e-3)
    with pytest.raises(explorer.InputError, match="10,000 times"):
        explorer.orbit(model, chart="cartesian", start={"x": 1, "y": 0}, until=1e10)
    late = explorer.orbit(model, chart="cartesian", start={"x": 1, "y": 0}, until=1e6, transient=1e6 - 10)
    assert late.points[:, 0] == approx(np.exp(-1e-3) * np.cos(late.t), abs=1e-5)
