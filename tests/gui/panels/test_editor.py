import numpy as np
import pytest
from PySide6.QtTest import QTest
from pytest import approx

from explorer import load_model
from explorer.gui.panels.offers import EXAMPLES
from explorer.pictures.marks import Area, Curves, Inks, Label
from explorer.scene.scene import Scene


@pytest.fixture
def typing(hand):
    hand.keys("Ctrl+Shift+N")
    hand.editor = hand.window.model_panel.editor
    hand.enter = lambda text: hand.write(hand.editor.text, text)
    return hand


def rests(hand, plane=None):
    plane = plane or hand.plane
    seen = [
        e
        for e in plane.plane.equilibria
        if plane.frame.sees(plane.frame.pixels(plane.plane.equilibrium_point(e)))[0]
    ]
    return {tuple(e.state.round(6).tolist()): e.type for e in seen}


def test_the_portrait_follows_the_typing_with_sliders_and_the_equilibria_in_view(typing):
    typing.enter("x' = x (3 - x - 2y)\ny' = y (2 - k x - y)")
    assert rests(typing) == {
        (0, 0): "nodal source",
        (3, 0): "nodal sink",
        (0, 2): "nodal sink",
        (1, 1): "saddle",
    }
    assert [row.entry.text() for row in typing.window.parameters.rows] == ["1"]
    assert any(isinstance(mark, Curves) and mark.dash == "dash-dot" for mark in typing.plane.marks)
    assert "2 - k x - y" in typing.window.model_panel.equations.toolTip()


def test_an_error_is_underlined_with_a_suggestion_and_the_last_portrait_stays(typing):
    portrait = typing.document.portrait
    typing.enter("x' = y\ny' = -x + sin")
    (underline,) = typing.editor.text.extraSelections()
    assert underline.cursor.blockNumber() == 1 and underline.cursor.selectedText() == "sin"
    assert "Line 2" in typing.editor.message.text() and "as in sin(x)" in typing.editor.message.text()
    assert typing.document.portrait is portrait
    typing.enter("x' = y\ny' = -x")
    assert not typing.editor.text.extraSelections() and rests(typing) == {(0, 0): "centre"}


def test_an_edited_copy_keeps_orbits_sliders_and_charts_and_is_undone_in_one_step(hand, island):
    hand.click(hand.plane, (9000, 60000))
    hand.type(hand.window.parameters.rows[2].entry, "0.02")
    before, editor = hand.scene, hand.window.model_panel.editor
    hand.click(hand.window.model_panel.edit)
    hand.write(editor.text, island.equations.strip().replace("h P", "h P R/(R + m)"))
    assert hand.scene.values == (*before.values, 1) and len(hand.scene.seeds) == 2
    assert hand.scene.model.name == "Basener–Ross (copy)" and len(hand.window.toggle.buttons) == 3
    assert not hand.window.fate.isVisible()
    hand.plane.setFocus()
    hand.keys("Ctrl+Z")
    assert hand.scene == before and editor.text.toPlainText() == island.equations.strip()


def test_a_formula_nested_too_deeply_to_typeset_is_shown_as_typed(typing):
    typing.enter("x' = " + "1/(1 + " * 25 + "x" + ")" * 25)
    assert typing.window.model_panel.equations.toolTip().count("1/(1 + ") == 25


def test_the_editor_closes_when_something_else_is_opened(typing):
    assert typing.editor.isVisible()
    typing.choose(typing.window.model_panel.selector, "Lorenz")
    assert not typing.editor.isVisible()


def test_a_model_saved_to_the_library_is_listed_with_its_values_next_time(typing, show, island):
    typing.enter("x'' = -w x")
    typing.type(typing.window.parameters.rows[0].entry, "4")
    typing.click(typing.editor.keep)
    typing.type(typing.dialog.entries[0][0], "Spring <1/2>")
    again = show(Scene.of(island))
    again.choose(again.window.model_panel.selector, "Spring <1/2>")
    assert again.scene.values == (4,) and again.window.ending.text().endswith(
        "a closed orbit of period 3.142"
    )


def test_one_variable_gives_a_slope_field_whose_solutions_pass_through_the_click(typing):
    typing.enter("x' = x (1 - x)")
    assert rests(typing) == {(0,): "nodal source", (1,): "nodal sink"}
    senses = {
        m.lines[0][0, 1]: m.arrows for m in typing.plane.marks if isinstance(m, Curves) and m.ink == "text"
    }
    assert (senses[0], senses[1]) == (1, -1)
    typing.keys("Ctrl+K")
    typing.click(typing.plane, (3, 0.5))
    seed, traces = typing.scene.seeds[0], typing.plane.plane.traces
    assert (seed.time, *seed.point) == approx((3, 0.5), abs=0.05)
    for t in (1, 5):
        assert traces.at(t)[0] == approx(1 / (1 + (1 / seed.point[0] - 1) * np.exp(seed.time - t)), abs=1e-3)


def test_a_map_of_one_variable_gives_a_cobweb(typing):
    typing.enter("x[n+1] = 3.2 x (1 - x)\nx(0) = 0.1")
    (web,) = next(m.lines for m in typing.plane.marks if isinstance(m, Curves) and isinstance(m.ink, Inks))
    assert web[:3] == approx(np.array([[0.1, 0.1], [0.1, 0.288], [0.288, 0.288]]))
    assert "cycle of 2 steps" in typing.window.ending.text()


def test_blowing_up_the_origin_of_a_typed_basener_ross_finds_the_papers_system(typing):
    typing.enter("P' = P (1 - P/R)\nR' = 3 R (1 - R) - 1.5 P")
    typing.keys("Ctrl+B")
    assert typing.dialog.entries[0][0].currentText().startswith("P = 0, R = 0")
    typing.choose(typing.dialog.entries[2][0], "P/R")
    typing.answer("OK")
    found = rests(typing, typing.window.plane_area.planes[1])
    assert found == {(0, 0): "saddle", (0, 4): "saddle", (0.5, 1): "spiral sink"}


def test_a_blow_up_that_reverses_time_says_so(typing):
    typing.enter("x' = x^2 - 2 x y\ny' = y^2 - 2 x y")
    typing.keys("Ctrl+B")
    typing.answer("OK")
    marks = typing.window.plane_area.planes[1].marks
    assert any(isinstance(mark, Area) and mark.hatched for mark in marks)
    assert any(isinstance(mark, Label) and "time runs against" in mark.text for mark in marks)


def test_the_disc_shows_the_equilibria_at_infinity(typing):
    typing.enter("x' = x\ny' = -y")
    typing.menu("disc")
    found = rests(typing, typing.window.plane_area.planes[1])
    assert (found[1, 0], found[0, 1], len(found)) == ("nodal sink", "nodal source", 5)
    across, up = typing.window.plane_area.planes[1].frame.resolution
    assert across == approx(up)


def test_an_orbit_in_polar_coordinates_is_not_drawn_across_the_jump_of_its_angle(show):
    hand = show(Scene.of(load_model("van-der-pol")))
    hand.menu("polar")
    (line,) = hand.window.plane_area.planes[1].plane.curves.lines
    steps = np.abs(np.diff(line[:, 1]))
    assert np.isnan(steps).any() and np.nanmax(steps) < 2


def test_a_typed_chart_with_a_wrong_inverse_is_refused_in_its_form(typing):
    typing.menu("chart")
    typing.write(typing.dialog.entries[1][0], "x = u + v\ny = u - v")
    typing.answer("OK")
    assert "does not undo" in typing.dialog.message.text() and len(typing.scene.shown) == 1
    typing.write(typing.dialog.entries[1][0], "x = (u + v)/2\ny = (u - v)/2")
    typing.answer("OK")
    assert typing.scene.shown[1].names == ("u", "v")


def test_an_imported_file_brings_its_warnings_presets_and_outputs(hand, tmp_path):
    path = tmp_path / "mine.ode"
    path.write_text("x'=y\ny'=-a*x\npar a=1/4\ninit x=1\naux energy=y^2+a*x^2\nset fast {a=9,x=2}\ndone\n")
    hand.window.files.open(str(path))
    hand.settle()
    assert "line 3" in hand.window.model_panel.warnings.text()
    hand.choose(hand.window.model_panel.presets, "fast")
    assert hand.document.portrait.series[2].lines[0][:, 1] == approx(36)


def parameter_names(hand):
    return [parameter.name for parameter in hand.scene.model.parameters]


def test_a_product_is_drawn_at_once_but_written_out_only_when_the_typing_is_done(typing):
    typing.enter("x' = rx - x^3")
    assert parameter_names(typing) == ["r"] and typing.scene.model.equations == "x' = r x - x^3"
    assert typing.editor.text.toPlainText() == "x' = rx - x^3" and typing.scene.unfinished is None
    typing.click(typing.editor.done)
    assert typing.editor.isHidden() and typing.editor.text.toPlainText() == "x' = r x - x^3"


def test_a_name_may_pass_through_a_product_while_it_is_typed(typing):
    typing.enter("x' = rx")
    QTest.keyClicks(typing.editor.text, "0 - x")
    typing.settle()
    assert parameter_names(typing) == ["rx0"] and not typing.editor.offers.isVisible()


def test_one_click_takes_the_other_reading_and_undo_brings_back_the_first(typing):
    typing.enter("x' = rx - x^3")
    typing.click(typing.editor.offers.buttons[0])
    assert parameter_names(typing) == ["rx"] and not typing.editor.offers.isVisible()
    typing.plane.setFocus()
    typing.keys("Ctrl+Z")
    assert parameter_names(typing) == ["r"] and typing.editor.text.toPlainText() == "x' = rx - x^3"
    assert typing.editor.offers.buttons[0].isVisible()


def test_a_loose_x_is_the_independent_variable_until_one_click_makes_it_a_parameter(typing):
    typing.enter("y' = x - y")
    assert (typing.scene.model.time_name, parameter_names(typing)) == ("x", [])
    assert typing.window.model_panel.equations.toolTip().count("dy/dx = x - y") == 1
    typing.click(typing.editor.offers.buttons[0])
    assert (typing.scene.model.time_name, parameter_names(typing)) == ("t", ["x"])


def test_a_loose_x_becomes_a_variable_when_its_equation_is_added(typing):
    typing.enter("y' = x")
    QTest.keyClicks(typing.editor.text, "; x' = -y")
    typing.settle()
    assert rests(typing) == {(0, 0): "centre"} and not typing.editor.offers.isVisible()


def test_the_first_screen_invites_typing_and_each_example_is_drawn(hand):
    panel = hand.window.model_panel
    hand.click(panel.invitation)
    assert panel.editor.text.hasFocus() and not panel.invitation.isVisible()
    for name, button in panel.editor.examples.buttons.items():
        hand.click(button)
        assert hand.scene.model.equations == EXAMPLES[name] and not hand.scene.model.warnings
    hand.click(panel.editor.done)
    assert panel.invitation.isVisible()


def test_a_click_on_the_equations_opens_them_in_the_editor(hand, island):
    panel = hand.window.model_panel
    hand.click(panel.equations)
    assert panel.editor.isVisible() and panel.editor.text.toPlainText() == island.equations.strip()


def test_the_editor_grows_for_a_line_that_wraps(hand):
    hand.keys("Ctrl+Shift+N")
    text = hand.window.model_panel.editor.text
    hand.write(text, "x' = " + " + ".join(f"{k} sin({k} x)" for k in range(1, 14)))
    assert text.blockCount() == 1 and text.document().size().height() > 4
    assert text.verticalScrollBar().maximum() == 0
