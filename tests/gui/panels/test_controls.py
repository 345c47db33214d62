from dataclasses import replace
from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea
from pytest import approx
from systems import system

from explorer.formats.scenes.gallery import load_figure
from explorer.gui.drawing.theme import colour
from explorer.models.catalogue import load_model, model_ids
from explorer.pictures.frame import nearest_on
from explorer.pictures.orbits.crowd import DRAFT, FULL
from explorer.scene.scene import Scene


def test_everything_follows_a_slider_while_it_is_held(hand, island):
    before, row = hand.scene, hand.window.parameters.rows[2]
    slider, middle = row.slider, row.slider.height() // 2
    hand.press(slider, QPoint(round(slider.width() * slider.value() / slider.maximum()), middle))
    for x in (0.5, 0.2):
        hand.point(slider, QPoint(round(slider.width() * x), middle))
        hand.settle()
    assert hand.scene.values[2] < 0.001 and float(row.entry.text()) == hand.scene.values[2]
    assert "settles" in hand.window.ending.text() and "Proposition 1" in hand.window.fate.text()
    assert hand.scene.windows == before.windows
    hand.release(slider, QPoint(round(slider.width() * 0.2), middle))
    assert hand.scene.window(island.own) == island.own.home(hand.scene.values) != before.window(island.own)
    hand.keys("Ctrl+Z")
    assert hand.scene == before and not hand.document.history.undoable


def test_a_logarithmic_slider_has_the_geometric_mean_in_its_middle(hand):
    hand.click(hand.window.parameters.rows[1].slider)
    assert hand.scene.values[1] == approx((0.0001 * 0.1) ** 0.5, rel=0.05)


def test_a_value_beyond_the_slider_widens_it_and_reset_restores_both(hand):
    before, row = hand.scene, hand.window.parameters.rows[3]
    hand.type(row.entry, "2e5")
    assert hand.scene.values[3] == 200000 and row.ends[1].text() == "200000"
    hand.type(row.ends[1], "50000")
    assert hand.scene.values[3] == 50000
    hand.click(row.reset)
    assert hand.scene == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0", "greater than 0"),
        ("1e308", "too large"),
        ("<b>abc", "must be a number"),
        ("", "must be a number"),
    ],
)
def test_a_bad_value_is_named_and_the_picture_stays(hand, text, words):
    before, picture = hand.scene, hand.picture(hand.plane)
    entry = hand.window.parameters.rows[0].entry
    hand.type(entry, text)
    assert words in hand.message and entry.text() == "0.0044"
    assert hand.scene is before and hand.picture(hand.plane) == picture


def test_an_empty_slider_range_is_refused(hand):
    hand.type(hand.window.parameters.rows[0].ends[0], "0.05")
    assert "range of a is empty" in hand.message and hand.scene.ranges[0] == (0.0005, 0.05)


@pytest.mark.parametrize("text", ["1e100", "1e-100"])
@pytest.mark.parametrize("index", range(4))
def test_the_extremes_of_each_parameter_still_draw(hand, index, text):
    hand.keys("Ctrl+3")
    hand.type(hand.window.parameters.rows[index].entry, text)
    hand.picture(hand.window)
    assert hand.document.portrait.scene.values[index] == float(text) and not hand.message


def test_the_regime_dot_sets_two_parameters_and_snaps_to_proposition_6(hand):
    before, regimes = hand.scene, hand.window.regimes
    hand.drag(regimes, (0.001, 0.025), (0.03, 0.01))
    assert hand.scene.values[1:3] == approx((0.03, 0.01), rel=0.03)
    assert "Proposition 5" in hand.window.fate.text()
    hand.drag(regimes, (0.03, 0.01), regimes.position((0.02, 0.0122)) + QPoint(0, 3))
    a, c, h, _ = hand.scene.values
    assert 2 * h == approx(c + a, rel=1e-13) and "Proposition 6" in hand.window.fate.text()
    assert hand.window.plane_area.legend.buttons["feature:loop"].isVisible()
    hand.click(hand.plane, (25000, 35000))
    assert "closed orbit" in hand.window.ending.text()
    for _ in range(3):
        hand.keys("Ctrl+Z")
    assert hand.scene == before


def test_changing_the_model_is_an_edit_like_any_other(hand):
    hand.click(hand.plane, (9000, 60000))
    before = hand.scene
    hand.choose(hand.window.model_panel.selector, "Brander–Taylor")
    assert hand.window.ending.text() == "Orbit 1: settles at S = 6250, L = 4792"
    assert len(hand.window.parameters.rows) == 6 and not hand.window.toggle.buttons
    hand.keys("Ctrl+Z")
    assert hand.scene == before and hand.window.orbits.count() == 2


@pytest.mark.parametrize("id", model_ids())
def test_each_model_draws_with_all_its_layers(show, id):
    hand = show(Scene.of(load_model(id)))
    for button in hand.window.plane_area.legend.buttons.values():
        if button.isVisible() and not button.isChecked():
            hand.click(button)
    hand.picture(hand.window)
    assert len(hand.plane.plane.traces.future[0]) > 10 and not hand.message


def test_dark_recolours_the_plots(hand):
    hand.keys("Ctrl+D")
    for plot in (hand.plane, hand.window.regimes, *hand.window.series.plots):
        assert hand.picture(plot).pixelColor(2, 2) == colour("paper", dark=True)
    assert hand.picture(hand.window.details).pixelColor(2, 2) == colour("paper", dark=True)


def test_a_models_words_are_never_markup(show):
    model = system("x' = y", "y' = -x")
    hand = show(Scene.of(replace(model, name="<b>bold", description="<img src='x'> & more")))
    labels = [label for label in hand.window.findChildren(QLabel) if "<img" in label.text()]
    assert [label.textFormat().name for label in labels] == ["PlainText"]


def test_a_bad_model_file_is_named_and_a_good_one_opens(hand, tmp_path):
    before, path = hand.scene, tmp_path / "mine.toml"
    path.write_text('format = 1\nequations = "x\' = (1"')
    hand.window.files.open(str(path))
    hand.settle()
    assert "mine.toml" in hand.message and hand.scene is before
    path.write_text("format = 1\nequations = \"x' = y\\ny' = -x\"")
    hand.window.files.open(str(path))
    hand.settle()
    assert hand.window.model_panel.selector.placeholderText() == hand.scene.model.name == "mine"


def test_no_two_commands_share_a_shortcut(hand):
    actions = [*hand.window.menus.actions.values(), *hand.window.toggle.menu.actions()]
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 15


def test_the_side_column_settles_at_every_height_of_the_window(show):
    """A bar that narrowed the equations until they needed no bar would come and go for ever."""
    hand = show(load_figure("matsumoto-fig-3"))
    area = next(a for a in hand.window.findChildren(QScrollArea) if a.isAncestorOf(hand.window.parameters))
    hand.window.setUpdatesEnabled(False)
    fit = hand.window.height() - area.height() + area.widget().heightForWidth(area.width())
    widths, scrolls = set(), set()
    for height in range(fit - 20, fit + 40):
        for jump in (-100, 0):
            hand.window.resize(1280, height + jump)
            QApplication.processEvents()
        widths.add(area.widget().width())
        scrolls.add(area.verticalScrollBar().maximum() > 0)
    assert len(widths) == 1 and scrolls == {True, False}


def test_a_long_equation_breaks_between_its_terms_and_stays_legible(show):
    hand = show(Scene.of(system("x' = -x + " + " + ".join(f"x^{n}/{n}" for n in range(2, 22)))))
    equations = hand.window.model_panel.equations
    boxes = [box for _, box in equations.placed()]
    assert len(boxes) == 21 and min(box.height() for box in boxes[1:]) > 25
    assert all(equations.rect().contains(box.toRect()) for box in boxes)
    assert not any(a.adjusted(0, 0, -0.01, 0).intersects(b) for a, b in combinations(boxes, 2))


def test_the_wheel_over_the_selector_keeps_the_model(hand, island):
    hand.wheel(hand.window.model_panel.selector, None, -1)
    assert hand.scene.model is island


def test_many_orbits_are_drafted_while_a_slider_moves_and_redrawn_close_by_when_it_pauses(show, island):
    starts = [(P, R) for P in (4000, 20000, 60000) for R in (20000, 50000, 70000)]
    hand = show(Scene.of(island).with_seeds(island.own, starts).with_window(island.own, [(0, 8e4)] * 2))
    window, slider, seen = hand.window, hand.window.parameters.rows[2].slider, []
    hand.document.drawn.connect(
        lambda: seen.append((hand.document.portrait, window.ending.text(), window.orbits.item(0).text()))
    )
    hand.press(slider)
    hand.point(slider, slider.rect().center() + QPoint(20, 0))
    hand.settle()
    (draft, *open_words), (full, *words) = [one for one in seen if one[0].reach][-1], seen[-1]
    assert slider.isSliderDown() and draft.scene.values == full.scene.values != island.values()
    assert (draft.orbits.tolerances, full.orbits.tolerances) == (DRAFT, FULL)
    assert open_words == ["Orbit 10: …", "1  …"]
    assert words == [f"Orbit 10: {full.orbits[9].fate.sentence}", f"1  {full.orbits[0].fate.sentence}"]
    assert all(fate.is_final for fate in full.orbits.fates)
    pixels = hand.plane.frame.pixels
    for rough, fine in zip(*(p.planes[island.own].curves.lines for p in (draft, full)), strict=True):
        assert max(nearest_on(pixels(rough), pixel)[0] for pixel in pixels(fine)) < 1.5
    hand.release(slider, slider.rect().center() + QPoint(20, 0))
    assert hand.document.portrait.orbits is full.orbits


def test_an_end_of_a_slider_is_typed_over_after_a_click_or_a_tab(hand):
    low, high = hand.window.parameters.rows[0].ends
    hand.click(low)
    QTest.keyClicks(low, "0.001")
    QTest.keyClick(low, Qt.Key.Key_Tab)
    assert high.hasFocus()
    QTest.keyClicks(high, "0.2")
    QTest.keyClick(high, Qt.Key.Key_Return)
    assert hand.scene.ranges[0] == (0.001, 0.2)
