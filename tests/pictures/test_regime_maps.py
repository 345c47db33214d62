"""Regime maps and parameter planes: their keys, and formulas of the parameters as their axes."""

import numpy as np
import pytest
from pytest import approx

import explorer
from explorer.analysis.fates.verdict import KINDS
from explorer.analysis.progressive import final
from explorer.formats.scenes.gallery import load_figure
from explorer.models.catalogue import load_model, model_ids
from explorer.models.errors import InputError
from explorer.models.files.model_file import read_model
from explorer.models.parameter_axes import axis_index, position, values_at
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.marks import Curves, Label
from explorer.pictures.regimes import parameter_title, regime_graph, regime_keys
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene
from explorer.scene.windows import map_window

LINEAR = """format = 2
equations = "x[n+1] = (a b + c) x + 1; x[0] = 0"
parameters = { a = { value = 1 }, b = { value = 1, sign = "positive" }, c = { value = 0 } }
"""
GAIN = LINEAR + 'combinations.g = { is = "a b + c", sets = "b" }\n'


@pytest.mark.parametrize("id", [id for id in model_ids() if load_model(id).regime_map])
def test_every_mark_on_a_regime_map_has_a_key_and_no_key_is_of_an_absent_regime(id):
    model = load_model(id)
    where = model, model.values(), model.regime_map.drawn, map_window(model, model.values())
    marks = [mark.text for mark in regime_graph(*where).marks if isinstance(mark, Label) and mark.text]
    keys = [text.lower() for _, text in regime_keys(*where)]
    unmarked = [regime.name.lower() for regime in model.regimes if not regime.mark]
    assert [key.partition(": ")[0] for key in keys if key not in unmarked] == [m.lower() for m in marks]


def test_only_a_small_map_may_leave_out_a_mark_and_only_that_of_a_thin_tinted_band():
    scene = load_figure("matsumoto-fig-6")
    where = scene.model, scene.values, scene.model.regime_map.drawn, map_window(scene.model, scene.values)
    for small, expected in ((True, {"N", "U2"}), (False, set())):
        marks = regime_graph(*where, small=small).marks
        assert {mark.text for mark in marks if isinstance(mark, Label) and mark.optional} == expected


def test_a_comma_parts_a_symbol_from_a_label_that_ends_in_one():
    model = read_model(LINEAR.replace("a = {", 'a = { label = "Effect on x",'), "gain")
    assert [parameter_title(model, i) for i in (0, 1)] == ["Effect on x, a", "b"]


def test_setting_a_combination_changes_one_parameter_and_gives_the_value_asked_for():
    model = read_model(GAIN, "gain")
    for a, c, g in np.random.default_rng(0).uniform(0.1, 3, (20, 3)):
        for axes, point in (((0, 3), (a, g)), ((3, 0), (g, a))):
            values = values_at(model, (9, 9, c), axes, point)
            assert values == approx((a, (g - c) / a, c)) and position(model, values, axes) == approx(point)
    with pytest.raises(InputError, match="independently"):
        values_at(model, model.values(), (1, 3), (1, 1))


def test_a_computed_plane_is_stable_where_the_combination_says_and_blank_where_it_is_forbidden():
    vary = {"a": (0.5, 2, 4), "g": (-0.5, 1.5, 4)}
    found = explorer.parameter_plane(read_model(GAIN, "gain"), vary=vary, until=5000)
    kinds = [{KINDS[fate] if fate >= 0 else None for fate in row} for row in found.fate]
    assert found.parameters == ("a", "g") and kinds == [{None}, {"equilibrium"}, {"equilibrium"}, {"escaped"}]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('g = { is = "a b^2", sets = "b" }', "linear in b"),
        ('g = { is = "a", sets = "b" }', "linear in b"),
        ('g = { is = "a", sets = "z" }', "z"),
        ('c = { is = "a b", sets = "b" }', "taken"),
    ],
)
def test_a_faulty_combination_is_refused_with_its_cause(entry, cause):
    with pytest.raises(InputError, match=cause):
        read_model(f"{LINEAR}combinations.{entry}", "gain")


def panel_of(scene):
    return final(call_for("parameter-plane", scene, scene.selection)()).panels[0]


def line_named(panel, text):
    (label,) = (mark for mark in panel.graph.marks if isinstance(mark, Label) and mark.text == text)
    return np.vstack(label.along).T


def test_on_matsumotos_axis_his_boundaries_are_his_formulas_whatever_the_capacity():
    scene = load_figure("matsumoto-fig-6")
    for capacity in (12000, 5000):
        panel = panel_of(scene.with_values({axis_index(scene.model, "K"): capacity}))
        (n, G), (m, H) = line_named(panel, "Flutter"), line_named(panel, "Divergence")
        assert approx(n + 0.1) == G and approx(m, abs=1e-9) == H and panel.graph.titles[1].endswith("Kαβφ")


def test_a_scene_that_names_no_axes_has_the_parameters_themselves():
    plane = ANALYSES["parameter-plane"]
    chosen = plane.chosen(plane.opened(Scene.of(load_model("brander-taylor-map"))))
    assert chosen["y"] == "phi" and chosen["y-range"] == approx((0, 0.22 / 0.048))


def test_a_parameter_plane_has_an_upright_line_at_each_value_asked_for():
    panel = panel_of(load_figure("basener-brooks-fig-10-plane"))
    lines = [m.lines[0] for m in panel.graph.marks if isinstance(m, Curves) and m.dash == "dashed"]
    assert [line.tolist() for line in lines] == [[[c, 0], [c, 1.6]] for c in (0.5, 1.8, 3, 3.2, 3.5)]
