import numpy as np
import pytest
from PySide6.QtCore import QPoint
from pytest import approx

import explorer
from explorer.gui.drawing.painter import Painter
from explorer.gui.drawing.theme import colour
from explorer.scene.scene import Scene


def has_ink(hand, plot, point, ink):
    image, centre = hand.picture(plot), plot.position(point)
    around = [centre + QPoint(i, j) for i in range(-2, 3) for j in range(-2, 3)]
    return any(image.pixelColor(pixel) == colour(ink) for pixel in around)


def test_it_opens_on_the_settlers_orbit_with_a_hint(hand):
    assert hand.window.ending.text() == "Orbit 1: extinct in 1724 AD"
    assert "9411.9 in 1679 AD" in hand.window.details.toPlainText()
    assert hand.window.plane_area.hint.isVisible()
    assert "collapses in finite time" in hand.window.fate.text()
    assert hand.window.model_panel.equations.toolTip().count("P (1 - P/R)") == 1


def test_a_click_draws_the_orbit_through_that_point(hand):
    hand.click(hand.plane, (9000, 60000))
    start = hand.scene.seeds[1].point
    assert start == approx((9000, 60000), rel=0.005)
    expected = explorer.orbit("basener-ross", start=dict(zip("PR", start, strict=True)))
    assert hand.window.ending.text() == f"Orbit 2: extinct in {400 + expected.end.t:.0f} AD"
    assert has_ink(hand, hand.plane, expected.points[expected.points[:, 0].argmax()], "series-1")
    assert hand.plane.plane.traces.past[1][-1, 0] < 0
    assert not hand.window.plane_area.hint.isVisible()


def test_an_orbit_follows_its_start_during_a_drag_which_is_one_undo_step(hand):
    hand.click(hand.plane, (9000, 60000))
    before = hand.scene
    hand.press(hand.plane, (9000, 60000))
    for point in ((8000, 50000), (6000, 30000)):
        hand.point(hand.plane, point)
        hand.settle()
        assert hand.plane.plane.traces.future[1][0, 1:] == approx(point, rel=0.01)
    hand.release(hand.plane, (6000, 30000))
    after = hand.scene
    assert len(after.seeds) == 2 and after.windows == before.windows
    hand.keys("Ctrl+Z")
    assert hand.scene == before
    hand.keys("Ctrl+Shift+Z")
    assert hand.scene == after


def test_a_typed_start_is_exact(hand):
    hand.keys("Ctrl+N")
    (first,), (second,) = hand.dialog.entries
    hand.type(first, "1234.5", then=None)
    hand.type(second, "0")
    assert "R must be greater than 0" in hand.dialog.message.text() and first.text() == "1234.5"
    hand.type(second, "4e4")
    assert hand.scene.seeds[-1].point == (1234.5, 40000)
    assert hand.document.selection == 2


def test_an_orbit_is_selected_by_its_line_and_deleted_by_the_key(hand):
    hand.click(hand.plane, (12000, 60000))
    hand.click(hand.plane, hand.plane.plane.traces.at(1100)[0])
    assert hand.document.selection == 1 and hand.window.orbits.currentRow() == 0
    hand.keys("Delete")
    assert [seed.number for seed in hand.scene.seeds] == [2]
    assert hand.window.orbits.count() == 1


def test_fill_and_clear(hand):
    hand.keys("Ctrl+F")
    assert hand.window.orbits.count() == len(hand.scene.seeds) > 8
    hand.keys("Ctrl+K")
    assert not hand.plane.plane.traces.crowd and hand.window.ending.text() == ""
    hand.keys("Ctrl+Z")
    hand.keys("Ctrl+Z")
    assert len(hand.scene.seeds) == 1


def test_pan_zoom_limits_and_home(hand, island):
    home = hand.scene.window(island.own)
    hand.drag(hand.plane, (12000, 60000), (9000, 40000))
    assert np.array(hand.scene.window(island.own)) == approx(np.add(home, [[3000], [20000]]), abs=300)
    fixed = hand.plane.position((8000, 50000))
    hand.wheel(hand.plane, fixed, 2)
    assert np.ptp(hand.scene.window(island.own), axis=1) == approx(np.ptp(home, axis=1) / 1.44)
    assert (hand.plane.position((8000, 50000)) - fixed).manhattanLength() <= 4
    hand.keys("Ctrl+L")
    (low, high), _ = hand.dialog.entries
    hand.type(low, "5", then=None)
    hand.type(high, "5")
    assert "range of P is empty" in hand.dialog.message.text()
    hand.type(high, "500")
    assert hand.scene.window(island.own)[0] == (5, 500)
    hand.keys("Ctrl+0")
    assert hand.scene.window(island.own) == home and len(hand.scene.seeds) == 1


@pytest.mark.parametrize(
    ("point", "words"), [((5000, 0), "R = 0, on the edge of"), ((-350, 40000), "P must be 0 or more")]
)
def test_a_click_outside_the_domain_says_why_and_changes_nothing(hand, point, words):
    hand.keys("Ctrl+K")
    hand.click(hand.window.plane_area.legend.buttons["separatrices"])
    before, portrait = hand.scene, hand.document.portrait
    hand.click(hand.plane, point)
    assert words in hand.message
    assert hand.scene is before and hand.document.portrait is portrait


def test_a_click_on_an_equilibrium_shows_its_linearisation_which_follows_the_sliders(hand):
    hand.keys("Ctrl+K")
    hand.click(hand.plane, (0, 70000))
    words = hand.window.details.toPlainText().split()
    assert words[0] == "Saddle" and words[-4:] == ["0.0044", "0", "−0.025", "−0.001"]
    hand.type(hand.window.parameters.rows[2].entry, "0.03")
    assert "−0.03" in hand.window.details.toPlainText()


def test_the_legend_switches_layers(hand):
    on_nullcline = [(P, P) for P in range(12000, 12600, 100)]
    assert any(has_ink(hand, hand.plane, point, "nullcline-0") for point in on_nullcline)
    hand.click(hand.window.plane_area.legend.buttons["nullclines"])
    assert not any(has_ink(hand, hand.plane, point, "nullcline-0") for point in on_nullcline)


def test_the_toggle_morphs_the_origin_into_the_xi_axis(show, island):
    hand = show(Scene.of(island).with_values({1: 0.02, 2: 0.01}).with_updated_windows())
    blowup = island.chart("blowup")
    hand.click(hand.window.toggle.buttons[(blowup,)])
    assert hand.plane.animation.source is island.own
    hand.wait(lambda: hand.plane.animation.source is None)
    on_axis = sorted(found.state[1] for found in hand.plane.plane.equilibria if found.state[0] == 0)
    assert on_axis == approx([0, (0.02 - 0.0044) / (0.01 - 0.0044)])
    assert "xi" in hand.window.model_panel.equations.toolTip()


def test_a_click_in_either_of_two_charts_shows_in_both(hand, island):
    hand.keys("Ctrl+3")
    own, blown_up = hand.window.plane_area.planes
    hand.click(blown_up, (12000, 0.5))
    z, xi = hand.scene.seeds[1].point
    assert (z, xi) == approx((12000, 0.5), rel=0.02)
    assert own.plane.traces.future[1][0, 1:] == approx((z, z / xi))
    assert has_ink(hand, own, (z, z / xi), "series-1")
    assert len([plot for plot in hand.window.series.plots if plot.isVisible()]) == 3


def test_the_cursor_links_the_series_and_the_plane_both_ways(hand):
    people = hand.window.series.plots[0]
    hand.point(people, (1500, 5000))
    assert hand.document.cursor == approx(1100, abs=8)
    (dot,) = hand.plane.overlay
    assert dot.points[0] == approx(
        explorer.orbit("basener-ross", until=hand.document.cursor).end.state, rel=2e-3
    )
    hand.point(hand.plane, explorer.orbit("basener-ross", until=1200).end.state)
    assert people.overlay[-1].points[0, 0] == approx(1600, abs=3)
    assert "Orbit 1" in hand.window.position.text()


def test_the_wheel_over_a_series_sets_the_end_time(hand):
    hand.wheel(hand.window.series.plots[0], (1000, 5000), 2)
    assert hand.scene.until == approx(1500 / 1.44, rel=0.03)
    assert "still moving" in hand.window.ending.text()


def test_a_fault_in_painting_is_reported_and_the_window_goes_on(hand, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(Painter, "paint", lambda *_: 1 / 0)
        hand.plane.repaint_marks()
        hand.window.repaint()
        hand.settle()
    assert {record.exc_info[0] for record in caplog.records} == {ZeroDivisionError}
    caplog.clear()
    hand.click(hand.plane, (8000, 20000))
    assert len(hand.scene.seeds) == 2


def test_the_first_hint_does_not_cover_a_figure(hand):
    assert hand.window.plane_area.hint.isVisible()
    hand.window.files.open("basener-ross-fig-1")
    hand.settle()
    assert not hand.window.plane_area.hint.isVisible()
