import numpy as np
import pytest
from pytest import approx

from explorer import load_model, parse_model
from explorer.analysis.framing.first_view import with_first_view
from explorer.formats.exports.scene_tables import table_of
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.marks import Arrows, Curves, Dots, Label
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene


def scene_of(text):
    return Scene.of(with_first_view(parse_model(text)))


def picture_of(id, scene, **settings):
    scene = ANALYSES[id].restored(scene_of(scene) if isinstance(scene, str) else scene, settings)
    with np.errstate(all="ignore"):
        return list(call_for(id, scene, scene.selection)())[-1]


def marks_of(picture, kind):
    return [mark for mark in picture.panels[0].graph.marks if isinstance(mark, kind)]


def labels(picture):
    return sorted(mark.text for mark in marks_of(picture, Label))


@pytest.mark.parametrize("id", ["bifurcation", "sweep"])
@pytest.mark.parametrize(
    ("text", "name"),
    [("x' = r x - x^3\nr = 1", "supercritical pitchfork"), ("x' = r + x^2\nr = 1", "saddle-node")],
)
def test_a_diagram_is_framed_on_every_branch(id, text, name):
    picture = picture_of(id, text, range=[-4, 4], **{"count": 8} if id == "sweep" else {})
    low, high = picture.panels[0].graph.window[1]
    name = name.split()[-1] if id == "sweep" else name
    assert -3 < low < -2 and 2 < high < 3 and labels(picture) == [f"{name}, r = 0"]


def test_a_branch_is_solid_where_it_attracts_and_the_arrows_lead_to_it():
    picture = picture_of("bifurcation", "x' = r + x^2\nr = -1", range=[-1, 1])
    heights = {curves.dash: np.vstack(curves.lines)[:, 1] for curves in marks_of(picture, Curves)}
    assert heights["solid"].max() < 1e-6 and heights["dashed"].min() > -1e-6
    (arrows,) = marks_of(picture, Arrows)
    r, x = arrows.points.T
    assert set(arrows.directions[:, 1]) == {-1, 1} and (arrows.directions[:, 1] == np.sign(r + x**2)).all()


@pytest.mark.parametrize(("centre", "size"), [(500, 1), (-1e6, 1), (0, 1e-6), (3, 1e6)])
def test_a_fold_is_found_far_from_the_window_of_a_value_with_no_equilibrium(centre, size):
    picture = picture_of("bifurcation", f"x' = r - ((x - ({centre}))/{size})^2\nr = -1", range=[-1, 1])
    assert labels(picture) == ["saddle-node, r = 0"] and not picture.words
    assert (np.array(picture.panels[0].graph.window[1]) - centre) / size == approx([-1.3, 1.3], abs=0.1)


@pytest.mark.parametrize(("text", "most"), [("x[n+1] = r x (1 - x)", 3), ("x' = (r - 1) x", 10)])
def test_a_branch_that_runs_off_does_not_crush_the_rest(text, most):
    picture = picture_of("bifurcation", f"{text}\nr = 2", range=[0, 4])
    assert np.abs(picture.panels[0].graph.window[1]).max() < most


def test_a_branch_with_endless_folds_is_followed_around_the_view_and_both_ways():
    picture = picture_of("bifurcation", "x' = r x - sin(x)\nr = 0.5", range=[-0.5, 1.5])
    low, high = picture.panels[0].graph.window[1]
    assert low == approx(-high, rel=0.05) and "winds on" in picture.words and "limit" not in picture.words
    assert {"subcritical pitchfork, r = 1", "saddle-node, r = −0.217234"} <= set(labels(picture))


def test_a_periodic_field_is_shown_over_a_whole_period():
    picture = picture_of("bifurcation", "x' = r - sin(x)\nr = 2", range=[-2, 2])
    assert np.ptp(np.vstack([branch.points for branch in picture.result.branches])) > 6.28


def test_bifurcations_with_no_room_for_a_label_are_named_under_the_graph():
    rate = " ".join(f"(r - {1 + i / 100})" for i in range(6))
    picture = picture_of("bifurcation", f"x' = 1e9 {rate} x - y - x^3\ny' = x\nr = 1", range=[0.9, 3])
    assert len(picture.result.bifurcations) == 6 and 0 < len(labels(picture)) < 6
    assert all(
        f"r = {1 + i / 100:g};" in ";".join([*labels(picture), picture.words[:-1], ""]) for i in range(6)
    )


def test_steps_begin_at_the_time_of_their_start_and_are_exported_with_their_errors():
    scene = scene_of("y' = y - t\ny(0) = 0")
    scene = scene.with_selected_seed(scene.model.own, [3], time=1)
    picture = picture_of("steps", scene, step=0.5, end=2)
    true = [t + 1 + np.exp(t - 1) for t in (1, 1.5, 2)]
    expected = np.column_stack([[0, 1, 2], [1, 1.5, 2], [3, 4, 5.25], true, np.subtract(true, [3, 4, 5.25])])
    assert picture.table.head == ("n", "t", "Euler y", "True y", "Error")
    assert picture.table.rows == approx(expected) and picture.over[1].lines[0] == approx(expected[:, 1:3])
    head, *rows = table_of(picture.result, scene)
    assert head == ("n", "t", "Euler y", "true y", "Euler error in y") and np.array(rows) == approx(expected)


def test_the_error_against_the_step_shows_each_order():
    picture = picture_of("steps", "x' = -y\ny' = x\nx(0) = 1\ny(0) = 0", heun=True, rk4=True, against="step")
    assert [round(float(text.split()[-1])) for _, text in picture.keys[1:]] == [1, 2, 4]


@pytest.mark.parametrize("id", ["lorenz", "van-der-pol", "sir"])
def test_the_first_steps_that_are_shown_follow_the_orbit(id):
    found = picture_of("steps", Scene.of(load_model(id))).result
    assert (found.errors("euler").max(axis=0) < 2 * np.ptp(found.true, axis=0)).all()


def test_steps_past_a_blow_up_say_what_has_become_of_both():
    words = picture_of("steps", "y' = y^2\ny(0) = 1", step=0.25, end=10).words
    assert "passes the largest number" in words and "From t = 1, the true solution has ended" in words


@pytest.mark.parametrize("against", ["time", "step"])
def test_with_no_method_ticked_the_true_solution_is_shown_alone(against):
    assert "Tick a method" in picture_of("steps", "y' = y\ny(0) = 1", euler=False, against=against).words


def test_the_budworms_folds_are_not_crushed_and_nothing_is_said_of_what_is_out_of_view():
    text = "x' = r x (1 - x/k) - x^2/(1 + x^2)\nr = 0.5\nk = 10"
    picture = picture_of("bifurcation", text, parameter="r", range=[-1, 1])
    low, high = picture.panels[0].graph.window[1]
    assert -5 < low < -1 and 11 < high < 15 and len(labels(picture)) == 4 and not picture.words
    assert "runs off, and was not followed beyond r = 0," in picture.result.reason
    assert "runs off" in picture_of("bifurcation", text, range=[-1, 1], heights=[-1e20, 1e20]).words


def test_a_hopf_point_comes_with_a_word_about_its_cycles():
    text = "x' = r x - y - x^3\ny' = x + r y\nr = 0.5"
    assert "Hopf point, are not drawn" in picture_of("bifurcation", text, range=[-0.5, 0.5]).words
    assert "Hopf" not in picture_of("bifurcation", text, range=[-0.5, -0.1]).words


def test_no_step_is_drawn_over_the_start():
    picture = picture_of("steps", "y' = y\ny(0) = 1", end=1, step=0.5)
    assert picture.over[-1].points.tolist() == [[0.5, 1.5], [1, 2.25]]


def test_the_two_ways_of_a_loop_have_their_own_inks_and_keys():
    picture = picture_of("sweep", "x' = r + x - x^3\nr = 0", range=[-1, 1], count=41, follow=True)
    inks = {key: mark.ink for mark, key in picture.keys if isinstance(mark, Dots)}
    assert list(inks) == ["Both ways", "r rising", "r falling"] and len(set(inks.values())) == 3
    both, up, down = (
        np.vstack([dots.points for dots in marks_of(picture, Dots) if dots.ink == ink])
        for ink in inks.values()
    )
    assert np.abs(up[:, 0]).max() < 2 / 27**0.5 < np.abs(both[:, 0]).min()
    assert up[:, 1].max() < 0 < down[:, 1].min()


def test_a_diagram_with_no_loop_has_one_ink_and_names_what_it_records():
    picture = picture_of(
        "sweep", "x' = y\ny' = r (1 - x^2) y - x\nr = 1", range=[0.5, 2], count=8, record="min", follow=True
    )
    assert [key for mark, key in picture.keys if isinstance(mark, Dots)] == ["Orbit"]
    assert picture.panels[0].graph.titles[1] == "Minima of x"


@pytest.mark.parametrize(
    ("settings", "titles"),
    [
        ({"event": "min"}, ("Minimum of x", "Next minimum")),
        ({"event": "up", "level": 0.5}, ("y as x rises through 0.5", "Next y")),
    ],
)
def test_a_return_map_says_where_the_orbit_is_cut(settings, titles):
    picture = picture_of("section", "x' = y\ny' = (1 - x^2) y - x", until=60, **settings)
    assert picture.panels[-1].graph.titles == titles


def test_unstable_branches_that_coincide_in_the_picture_are_dashed_once():
    text = "x' = x\ny' = y (y - 1) (y - 2 - r)\nr = 1"
    picture = picture_of("bifurcation", text, range=[0.5, 1.5], variable="x")
    (dashed,) = [mark for mark, key in picture.keys if key == "Unstable"]
    assert sum(np.ptp(line[:, 0]) for line in dashed.lines) == approx(1, abs=0.1)
    picture = picture_of("bifurcation", text, range=[0.5, 1.5], variable="y")
    (dashed,) = [mark for mark, key in picture.keys if key == "Unstable"]
    assert sum(np.ptp(line[:, 0]) for line in dashed.lines) == approx(3, abs=0.1)


def test_an_orbit_diagram_says_that_a_jump_is_subcritical_and_that_a_loop_may_be_a_transient():
    settings = {"range": [-0.5, 0.3], "count": 41, "follow": True}
    picture = picture_of("sweep", "x' = r x + x^3 - x^5\nr = 0", **settings)
    assert "subcritical pitchfork, r = 0" in labels(picture) and "transient" in picture.words
    picture = picture_of("sweep", "x' = r x - x^3\nr = 0", **settings)
    assert labels(picture) == ["pitchfork, r = 0"] and "transient" not in picture.words


def test_the_key_of_a_maps_basin_has_its_shade_and_names_a_fixed_point():
    picture = picture_of("basins", "x[n+1] = 0.5 x\ny[n+1] = 0.5 y", size=20)
    ((mark, text),), (image,) = picture.keys, picture.under
    assert text.startswith("Fixed point at") and type(mark) is type(image)
    assert (mark.inks[0], mark.opacity) == (image.inks[image.cells[0, 0]], image.opacity)


@pytest.mark.parametrize("rate", ["r x - x^3", "r - x^2", "r x - x^2", "r - x^3", "r^3 x - x^5"])
def test_a_diagram_keys_only_the_branches_that_it_shows(rate):
    picture = picture_of("bifurcation", f"x' = {rate}\nr = 0.5", range=[-1, 1])
    keys = [key for mark, key in picture.keys if isinstance(mark, Curves)]
    assert keys == ["Stable equilibrium", "Unstable"][: 1 if rate == "r - x^3" else 2]


def test_a_branch_of_centres_keeps_its_key():
    picture = picture_of("bifurcation", "x' = y\ny' = r - x\nr = 0.5", range=[-1, 1])
    assert [key for _, key in picture.keys] == ["Neutral or undecided"]
