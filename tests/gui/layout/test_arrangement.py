import sys
from dataclasses import replace

import pytest
from legibility import seen
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from explorer.gui.drawing.theme import colour
from explorer.gui.panels.offers import EXAMPLES
from explorer.gui.views.analysis_page import AnalysisPage
from explorer.gui.widgets.icons import IconButton
from explorer.models.catalogue import load_model, model_ids
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.parts import Caption
from explorer.scene.scene import Scene

WIDTH, HEIGHT = 1366, 768


@pytest.fixture
def laptop(hand):
    hand.window.resize(WIDTH, HEIGHT)
    hand.settle()
    return hand


@pytest.fixture
def idle(laptop, monkeypatch):
    """A window that computes no orbits and no analyses."""
    monkeypatch.setattr(AnalysisPage, "_run", lambda *_: None)
    monkeypatch.setattr(laptop.document.job, "request", lambda _: None)
    return laptop


def share(plot):
    width, height = plot.inner_size
    return width * height / (WIDTH * HEIGHT)


def put(hand, scene):
    hand.document.replace("Open", scene)
    hand.settle()


def is_in_sight(widget):
    return widget.isVisible() and seen(widget).size() == widget.size()


def test_the_plane_of_every_model_has_two_fifths_of_the_window(idle):
    shares = {}
    for id in model_ids():
        put(idle, Scene.of(load_model(id)))
        shares[id] = share(idle.plane)
    assert {id: part for id, part in shares.items() if part < 0.4} == {}


def test_so_has_the_plane_of_a_typed_system(laptop):
    laptop.keys("Ctrl+Shift+N")
    for name in EXAMPLES:
        laptop.click(laptop.window.model_panel.editor.examples.buttons[name])
        assert share(laptop.plane) >= 0.4, name


@pytest.mark.parametrize("size", [(WIDTH, HEIGHT), (1280, 720)])
def test_the_first_screen_needs_no_scrolling(laptop, size):
    window = laptop.window
    window.resize(*size)
    laptop.settle()
    assert all(map(is_in_sight, [*window.parameters.rows, window.regimes, window.fate, window.details]))
    assert window.details.verticalScrollBar().maximum() == 0 and min(window.regimes.inner_size) > 100
    assert window.sidebar.column.verticalScrollBar().maximum() == 0


def test_the_description_follows_the_sliders_where_there_is_no_room_for_both(idle):
    window = idle.window
    put(idle, Scene.of(load_model("brander-taylor")))
    assert all(map(is_in_sight, [*window.parameters.rows, window.regimes]))
    assert is_in_sight(idle.reach(window.model_panel.description))
    window.resize(WIDTH, 1100)
    idle.settle()
    assert seen(window.model_panel.description).bottom() < seen(window.model_panel.equations).top()


@pytest.mark.parametrize("equal_scales", [False, True])
def test_no_analysis_leaves_the_plane_or_itself_a_strip(idle, linear_scene, equal_scales):
    for analysis in ANALYSES.values():
        if analysis.applies(linear_scene.model):
            put(idle, analysis.opened(linear_scene.with_equal_scales(equal_scales)))
            assert min(idle.plane.inner_size) > 240, analysis.id
            page = idle.window.tabs.currentWidget()
            if analysis.split > 0.8:
                assert share(idle.plane) >= 0.4
            else:
                assert min(page.width(), page.height()) > 350, analysis.id


@pytest.fixture
def linear_scene():
    return Scene.of(load_model("linear-matrix"))


def test_the_split_is_the_planes_share_and_a_drag_of_the_handle_sets_it(laptop):
    window = laptop.window
    put(laptop, replace(laptop.scene, split=0.55))
    assert window.plane_area.width() == pytest.approx(0.55 * window.stage.width(), abs=2)
    handle, before = window.stage.handle(1), window.plane_area.width()
    start = handle.mapTo(window.stage, handle.rect().center())
    laptop.drag(window.stage, start, start + QPoint(100, 0))
    assert window.plane_area.width() == pytest.approx(before + 100, abs=3)
    assert laptop.scene.split == pytest.approx(0.55 + 100 / window.stage.width(), abs=0.004)
    window.resize(800, 800)
    laptop.settle()
    assert window.plane_area.height() == pytest.approx(laptop.scene.split * window.stage.height(), abs=2)


def test_a_long_caption_moves_no_slider_and_its_end_can_be_reached(laptop):
    window = laptop.window
    put(laptop, replace(laptop.scene, caption=Caption("Title", "Many words. " * 300, remark="The end.")))
    assert all(map(is_in_sight, window.parameters.rows)) and share(laptop.plane) > 0.28
    assert not is_in_sight(window.caption.remark) and is_in_sight(laptop.reach(window.caption.remark))


def test_the_regime_map_stays_still_under_its_dot_and_gives_way_only_to_itself(laptop):
    window, places = laptop.window, set()
    for point in [(0.02, 0.002), (0.02, 0.008), (0.025, 0.0165), (0.002, 0.003)]:
        laptop.click(window.regimes, point)
        places.add((window.regimes.mapTo(window, QPoint()).toTuple(), window.regimes.inner_size))
    assert len(places) == 1
    analysis = ANALYSES["parameter-plane"]
    put(laptop, analysis.changed(analysis.opened(laptop.scene), {"colour": "none"}))
    assert not window.regimes.isVisible() and window.fate.isVisible()
    put(laptop, analysis.changed(laptop.scene, {"x": "a"}))
    assert window.regimes.isVisible()


def test_the_regime_maps_key_is_under_it_or_behind_a_button(laptop):
    panel = laptop.window.regime_panel
    laptop.click(panel.explain)
    assert panel.popup.isVisible() and len(panel.popup_keys.keys) >= 6 and not panel.keys.isVisible()
    panel.popup.hide()
    laptop.window.resize(WIDTH, 1000)
    laptop.settle()
    assert is_in_sight(panel.keys) and len(panel.keys.keys) >= 6 and not panel.explain.isVisible()


@pytest.mark.parametrize(("view", "key"), [("plane", "F6"), ("tabs", "F7"), ("regimes", "F8")])
def test_a_view_fills_the_window_by_its_button_or_its_key_and_escape_returns(laptop, view, key):
    window, scene = laptop.window, laptop.scene
    parts = {"plane": window.plane_area, "tabs": window.tabs, "regimes": window.regime_panel}
    before = [part.size() for part in parts.values()]
    for enlarge, back in (
        (lambda: laptop.click(window.enlargers[view]), lambda: laptop.keys("Esc")),
        (lambda: laptop.keys(key), lambda: laptop.click(window.enlargers[view])),
    ):
        enlarge()
        assert [name for name, part in parts.items() if part.isVisible()] == [view]
        assert parts[view].width() == WIDTH and parts[view].height() > 0.88 * HEIGHT
        back()
        assert [part.size() for part in parts.values()] == before and laptop.scene == scene
        assert all(part.isVisible() for part in parts.values())


def test_an_enlarged_view_hides_neither_the_editor_nor_a_new_analysis_nor_outlasts_itself(idle):
    window = idle.window
    idle.keys("F6")
    idle.menu("lyapunov")
    assert window.tabs.isVisible()
    idle.keys("F7")
    idle.keys("Ctrl+Shift+E")
    assert window.model_panel.editor.isVisible()
    idle.keys("F8")
    put(idle, Scene.of(load_model("linear-matrix")))
    assert window.plane_area.isVisible() and not window.menus.actions["enlarge-regimes"].isEnabled()


def test_a_presentation_shows_the_general_solution_and_escape_goes_back_one_thing(show, linear_scene):
    hand = show(linear_scene)
    window = hand.window
    assert not window.solution.isVisible()
    hand.keys("F5")
    assert window.solution.isVisible() and "General solution" in window.solution.text()
    hand.keys("F6")
    hand.keys("Esc")
    assert window.presenting.is_on and window.tabs.isVisible()
    hand.keys("Esc")
    assert not window.presenting.is_on and not window.solution.isVisible() and window.details.isVisible()


def test_series_give_way_only_where_they_are_empty_and_the_plane_is_the_subject(idle):
    for seeds, split, is_shown in [((), 0.85, False), ((), 0.73, True), (idle.scene.seeds, 0.85, True)]:
        put(idle, replace(idle.scene, seeds=seeds, split=split))
        assert (idle.window.tabs.isVisible(), idle.window.details.isVisible()) == (is_shown, is_shown)


def test_tabs_that_do_not_fit_are_in_a_list(idle):
    tabs = idle.window.tabs
    for id in ("lyapunov", "section", "basins"):
        idle.menu(id)
    assert tabs.others.isVisible()
    tabs.others.menu().aboutToShow.emit()
    tabs.others.menu().actions()[1].trigger()
    idle.settle()
    assert idle.scene.tab == "lyapunov" and tabs.pages["lyapunov"].isVisible()


def test_the_legend_is_one_row_at_every_width_and_keys_first_what_is_drawn(laptop):
    laptop.keys("Ctrl+F")
    legend = laptop.window.plane_area.legend
    assert legend.plain_keys
    for width in (800, 960, 1100, WIDTH, 2400):
        laptop.window.resize(width, HEIGHT)
        laptop.settle()
        entries = [*legend.plain_keys, *(button for button in legend.buttons.values() if button.isEnabled())]
        shown = [entry for entry in entries if entry.isVisible()]
        assert len({entry.y() for entry in shown}) == 1 and all(map(is_in_sight, shown))
        assert legend.plain_keys[0] in shown and legend.more.isVisible() == (shown != entries)
        layers = [button for button in legend.buttons.values() if button.isEnabled()]
        if any(button.isVisible() and not button.isChecked() for button in layers):
            assert all(button.isVisible() for button in layers if button.isChecked())
    assert shown == entries


def test_a_layer_that_is_switched_on_in_the_overflow_joins_the_row(laptop):
    button = laptop.window.plane_area.legend.buttons["eigenvectors"]
    assert not button.isVisible()
    laptop.click(button)
    assert "eigenvectors" in laptop.scene.layers and button.isVisible()


def test_a_layer_that_draws_nothing_yields_its_room(show):
    hand = show(Scene.of(load_model("van-der-pol")))  # which has no saddle
    hand.window.resize(800, 560)
    hand.settle()
    buttons = hand.window.plane_area.legend.buttons
    assert buttons["separatrices"].isChecked() and not buttons["separatrices"].is_drawn
    assert all(buttons[id].is_drawn and buttons[id].isVisible() for id in ("nullclines", "equilibria"))


def test_tools_keep_their_words_while_there_is_room_and_their_icons_follow_the_theme(laptop):
    window, fill = laptop.window, laptop.window.tools["fill"]

    def has_ink():
        image, ink = laptop.picture(fill), colour("text").lightness()
        pixels = (image.pixel(x, y) for x in range(image.width()) for y in range(image.height()))
        return any(abs(QColor(pixel).lightness() - ink) < 60 for pixel in pixels)

    assert all(button.has_words for button in window.tools.values())
    assert all(button.toolTip() and button.accessibleName() for button in window.findChildren(IconButton))
    window.resize(800, 560)
    laptop.settle()
    assert all(map(is_in_sight, window.tools.values())) and not fill.has_words and has_ink()
    laptop.keys("Ctrl+D")
    assert has_ink()
    height = fill.height()
    laptop.keys("F5")
    assert fill.height() > height and "qtawesome" not in sys.modules


def test_tab_goes_through_the_parts_in_the_order_of_reading(idle):
    window, met = idle.window, []
    window.model_panel.invitation.setFocus()
    while len(met) < 70:
        idle.keys("Tab")
        met.append(window.focusWidget())
    row = window.parameters.rows[0]
    wanted = [window.model_panel.selector, row.entry, row.slider, window.enlargers["regimes"]]
    wanted += [window.tools["play"], window.enlargers["plane"], idle.plane, window.details]
    assert sorted(wanted, key=met.index) == wanted


def test_sliders_of_a_scaled_scene_have_no_units(idle):
    row = idle.window.parameters.rows[0]
    assert row.unit.text() == "per year"
    put(idle, replace(idle.scene, is_scaled=True))
    assert row.unit.text() == ""


def test_the_regime_map_has_the_same_size_whatever_was_open_before(laptop):
    heights = []
    for id in ("matsumoto-fig-1-a", "matsumoto-fig-2", "matsumoto-fig-1-a"):
        laptop.window.files.open(id)
        laptop.settle()
        heights.append(laptop.window.regimes.height())
    assert heights[0] == heights[2]


def test_a_tab_that_holds_only_a_key_is_a_strip_until_there_is_an_orbit(laptop):
    laptop.window.files.open("basener-brooks-fig-16")
    laptop.settle()
    tabs = laptop.window.tabs
    assert tabs.height() < 110 and tabs.width() == laptop.window.plane_area.width()
    laptop.click(laptop.plane, (0.5, 0.6))
    assert tabs.height() > tabs.width()


def test_empty_details_give_way_beside_a_plane_that_stands_alone(laptop):
    laptop.window.files.open("basener-brooks-fig-13")
    laptop.settle()
    assert not laptop.window.inspector.isVisible()
    laptop.click(laptop.plane, (0, 1))
    assert laptop.window.inspector.isVisible() and "ource" in laptop.window.details.toPlainText()
