"""Critical curves, preimages and named points of planar maps, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from explorer.analysis.progressive import final
from explorer.formats.scenes.gallery import load_figure
from explorer.models.edits.typed import typed_model
from explorer.models.errors import InputError
from explorer.models.files.entries import entries_of, revised
from explorer.models.files.model_file import read_model
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.marks import Area, Curves, Dots, Label
from explorer.pictures.plane.backdrop import marks_of
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.layers import layers_of
from explorer.scene.scene import Scene

SQUARE = (-2, 2), (-2, 2)
STRETCH = 'format = 2\nequations = "x[n+1] = 2x; y[n+1] = y/2 + b; b = 0.25"\n'


def drawn(model, layer, window=SQUARE, **parameters):
    scene = Scene.of(model).with_window(model.own, window)
    scene = replace(scene, layers=frozenset([f"feature:{layer}"]), values=model.values(parameters))
    return marks_of(scene, model.own)


def of_kind(marks, kind):
    return [mark for mark in marks if isinstance(mark, kind)]


def points(lines):
    return np.vstack([np.empty((0, 2)), *lines]).T


def critical(text, window=SQUARE, **parameters):
    curve, image = of_kind(drawn(typed_model(text), "critical", window, **parameters), Curves)
    return curve.lines, image.lines


def test_a_fold_has_a_line_as_its_critical_curve_and_both_are_labelled_on_their_curves():
    marks = drawn(typed_model("x[n+1] = y + x; y[n+1] = x^2 - 1"), "critical")
    (x, y), (u, v) = (points(mark.lines) for mark in of_kind(marks, Curves))
    assert x == approx(0, abs=1e-9) and v == approx(-1) and min(np.ptp(y), np.ptp(u)) > 4
    labels = {label.text: label.point for label in of_kind(marks, Label)}
    assert (labels["det J = 0"][0], labels["F(det J = 0)"][1]) == approx((0, -1), abs=1e-9)


@pytest.mark.parametrize(("unit", "zoom"), [(1, 1), (1e-7, 1), (1e6, 1), (1, 1e-3)])
def test_whitneys_cusp_has_a_semicubical_parabola_as_its_image_in_any_units_and_at_any_zoom(unit, zoom):
    side = 2 * unit * zoom
    _, image = critical(f"x[n+1] = x; y[n+1] = y^3/{unit}^2 - x y/{unit}", [(-side, side)] * 2)
    u, v = points(image) / unit
    assert 27 * v**2 == approx(4 * u**3, rel=1e-3, abs=1e-9 * zoom**3)
    assert u.max() > 1.9 * zoom and v.min() < 0 < v.max()
    assert max(np.abs(np.diff(line, axis=0)).max() for line in image) < side / 50


def test_the_image_is_drawn_where_the_curve_itself_is_out_of_view():
    curve, image = critical("x[n+1] = y + x; y[n+1] = x^2 + 40", [(20, 21), (39, 41)])
    u, v = points(image)
    assert not curve and v == approx(40) and np.ptp(u) > 1


def test_the_critical_curves_of_random_quadratic_maps_are_where_the_determinant_vanishes():
    text = "x[n+1] = a x + y + b y^2; y[n+1] = x^2 + c y; a = 1; b = 1; c = 1"
    for a, b, c in np.random.default_rng(0).uniform(0.3, 1.5, (8, 3)):
        x, y = points(line[1:-1] for line in critical(text, a=a, b=b, c=c)[0])  # the ends are cut on a chord
        assert len(x) > 100 and a * c == approx(2 * x * (1 + 2 * b * y))


@pytest.mark.parametrize(
    "text",
    [
        "x[n+1] = 1 - a x^2 + y; y[n+1] = b x; a = 1.4; b = 0.3",
        "x[n+1] = x + y + k sin(x); y[n+1] = y + k sin(x); k = 0.9",
        "x[n+1] = 1 - 1.7 abs(x) + y; y[n+1] = 0.5 x",
    ],
    ids=["Henon", "standard", "Lozi"],
)
def test_a_map_with_a_constant_determinant_has_no_such_layer(text):
    assert "feature:critical" not in [layer.id for layer in layers_of(typed_model(text))]


@pytest.mark.parametrize(
    "text",
    [
        "x[n+1] = y; y[n+1] = (1 + y)/x",
        "x[n+1] = y; y[n+1] = x/(y - 0.3)",
        "x[n+1] = y; y[n+1] = x/cos(y)",
        "x[n+1] = 1 + 0.9 (x cos(q) - y sin(q)); y[n+1] = 0.9 (x sin(q) + y cos(q)); q = 6/(1 + x^2 + y^2)",
    ],
    ids=["Lyness", "pole", "secant", "Ikeda"],
)
def test_no_curve_is_drawn_at_a_pole_or_from_rounding(text):
    assert not critical(text, [(-2, 2), (-0.5, 2)])[0]


@pytest.mark.parametrize(
    ("text", "is_empty"),
    [
        ("x[n+1] = x^2 - y^2; y[n+1] = 2 x y", True),
        ("x[n+1] = 1 - 1.5 abs(x) + 0.2 y; y[n+1] = x - 0.5 y", True),
        ("x[n+1] = y + x; y[n+1] = x^2 - 1", False),
        ("x[n+1] = min(1, x + y); y[n+1] = y/2", False),
    ],
    ids=["isolated zero", "jump", "fold", "cap"],
)
def test_the_plane_says_when_it_has_no_critical_curve_to_draw(text, is_empty):
    labels = of_kind(drawn(typed_model(text), "critical"), Label)
    assert any(label.text.startswith("No curve det J = 0") for label in labels) == is_empty


def test_an_image_is_not_joined_across_a_pole():
    _, image = critical("x[n+1] = 1/(x - 0.3); y[n+1] = y^2 + x", [(-30, 30), (-2, 2)])
    u, v = points([(line[1:] + line[:-1]) / 2 for line in image])
    assert u.min() < -25 and u.max() > 25 and u * (v - 0.3) == approx(1, abs=0.2)


def test_where_a_cap_makes_the_determinant_vanish_throughout_there_is_a_region_and_no_curve():
    marks = drawn(typed_model("x[n+1] = min(1, x + y); y[n+1] = y/2"), "critical")
    (area,) = of_kind(marks, Area)
    assert points(area.rings).sum(axis=0).min() == approx(1, abs=0.01)
    assert not any(len(mark.lines) for mark in of_kind(marks, Curves))


def test_the_preimages_of_a_curve_and_of_a_region_follow_the_parameters():
    features = (
        '[features.c]\ncurve = "y = 1"\npreimages = 2\n[features.r]\nregion = "x^2 + y^2 < 1"\nafter = 1'
    )
    model = read_model(STRETCH + features, "stretch")
    for b in (0.25, 0.4):
        marks = drawn(model, "c", [(-4, 4)] * 2, b=b)
        for curve, height in zip(of_kind(marks, Curves), (1, 2 - 2 * b, 4 - 6 * b), strict=True):
            assert len(curve.lines) == 1 and points(curve.lines)[1] == approx(height)
        assert [label.text for label in of_kind(marks, Label)] == ["c", "F⁻¹(c)", "F⁻²(c)"]
        x, y = points(of_kind(drawn(model, "r", [(-4, 4)] * 2, b=b), Area)[0].rings)
        assert np.hypot(2 * x, y / 2 + b) == approx(1, abs=2e-3)


def test_an_orbit_that_has_died_out_is_in_no_preimage():
    text = STRETCH + 'extinction.when = "y < 0"\n[features.r]\nregion = "x^2 + y^2 < 1"\nafter = 1'
    _, y = points(of_kind(drawn(read_model(text, "stretch"), "r"), Area)[0].rings)
    assert (y.min(), y.max()) == approx((0, 1.5), abs=2e-3)


def test_points_and_their_images_are_named_while_they_are_in_view():
    model = read_model(STRETCH + '[features.p]\npoints = { A = ["b", 1], B = [1.5, 0] }\nimage = true', "m")
    marks = drawn(model, "p", b=0.5)
    labels = {label.text: label.point.tolist() for label in of_kind(marks, Label)}
    assert labels == {"A": [0.5, 1], "B": [1.5, 0], "A′": [1, 1]}
    assert [len(dots.points) for dots in of_kind(marks, Dots)] == [2, 1]


def test_of_two_regions_that_overlap_only_the_later_is_tinted_and_each_label_is_in_its_own_tint():
    model = read_model(
        STRETCH + '[features.a]\nregion = "x^2 + y^2 < 3"\n[features.b]\nregion = "x > -1"', "m"
    )
    scene = replace(
        Scene.of(model).with_window(model.own, SQUARE), layers=frozenset(["feature:a", "feature:b"])
    )
    marks = marks_of(scene, model.own)
    assert points(of_kind(marks, Area)[0].rings)[0].max() == approx(-1, abs=0.01)
    assert points(of_kind(marks, Curves)[0].lines)[0].max() == approx(3**0.5, abs=0.01)
    a, b = (label.point for label in of_kind(marks, Label))
    assert a[0] < -1 < b[0] and a @ a < 3


def test_named_levels_are_drawn_and_no_others():
    model = read_model(STRETCH + '[features.l]\nlevels = "x^2 + y^2"\nvalues = [1, "b"]', "m")
    marks = drawn(model, "l")
    assert set((points(of_kind(marks, Curves)[0].lines) ** 2).sum(axis=0).round(2)) == {0.25, 1}
    assert [label.text for label in of_kind(marks, Label)] == ["1", "0.25"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('region = "x > 0"\nimage = true', "curve or the points"),
        ('curve = "x"\npreimages = 1.5', "whole number"),
        ('curve = "x"\nafter = 99', "from 0 to 6"),
        ("points = { A = [1] }", "two coordinates"),
        ('points = { A = ["x", 1] }', "x"),
        ('curve = "x"\nvalues = [1]', "with levels"),
    ],
)
def test_a_faulty_feature_is_refused_with_its_cause(keys, cause):
    with pytest.raises(InputError, match=cause):
        read_model(f"{STRETCH}[features.f]\n{keys}", "m")


def test_a_flow_has_no_preimages():
    with pytest.raises(InputError, match="a map of two variables"):
        read_model('format = 2\nequations = "x\' = y; y\' = x"\n[features.f]\ncurve = "x"\nafter = 1', "m")


def test_an_edited_model_says_format_2_only_if_it_needs_it():
    model = typed_model("x[n+1] = y; y[n+1] = x^2")
    marked = revised(model, entries_of(model) | {"features": {"f": {"curve": "x", "image": True}}})
    assert (entries_of(model)["format"], entries_of(marked)["format"]) == (1, 2)


def steps_survived(P, R, a=1, c=3.2, h=0.9):
    for step in range(1, 50):
        P, R = P + a * P * (1 - P / R), R + c * R * (1 - R) - h * P
        if P < 0 or R <= 0:
            return step, "X" if P > 0 else "Y"
    return None


def test_each_escape_set_of_figure_17_dies_out_when_and_how_its_label_says():
    scene = load_figure("basener-brooks-fig-17")
    labels = of_kind(marks_of(scene, scene.model.own), Label)
    assert {"X", "Y", "F⁻¹(X)", "F⁻¹(Y)"} <= {label.text for label in labels}
    for label in labels:
        back = "⁰¹²³".index(label.text[2]) if len(label.text) > 1 else 0
        assert steps_survived(*label.point) == (2 + back, label.text.rstrip(")")[-1])


def test_the_basins_number_each_escape_set_with_its_step():
    scene = ANALYSES["basins"].changed(load_figure("basener-brooks-escape-times"), {"size": 200, "until": 30})
    labels = final(call_for("basins", scene, scene.selection)()).over
    assert {"1", "2", "3", "4"} <= {label.text for label in labels}
    assert all(steps_survived(*label.point)[0] == int(label.text) for label in labels)
    scene = ANALYSES["basins"].changed(scene, {"labels": False})
    assert not final(call_for("basins", scene, scene.selection)()).over
