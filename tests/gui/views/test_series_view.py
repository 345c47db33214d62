"""The series and the list of orbits, in the window."""

from PySide6.QtCore import Qt

from explorer import load_model
from explorer.gui.drawing.theme import colour
from explorer.scene.parts import OrbitStyle
from explorer.scene.scene import Scene


def test_a_click_on_all_shows_every_time_and_playing_turns_the_pages(hand):
    window = hand.window
    window.document.replace("Open", Scene.of(load_model("logistic-map")))
    hand.settle()
    view, horizon = window.series, window.document.portrait.horizon
    assert view.plots[0].limits[0][1] < horizon / 2
    window.document.playhead = horizon - 1
    window.document.cursor_moved.emit()
    first, last = view.plots[0].limits[0]
    assert horizon / 2 < first < horizon - 1 < last
    window.document.playhead = None
    hand.click(view.whole)
    hand.settle()
    assert view.plots[0].limits[0][1] >= horizon and view.plots[0].limits[0][0] <= 0
    window.document.undo()
    hand.settle()
    assert view.plots[0].limits[0][1] < horizon / 2 and not view.whole.isChecked()


def test_the_list_and_the_details_have_the_colours_of_the_plane_and_any_name(hand):
    window = hand.window
    model = load_model("competition")
    starts = [(1, 0.1), (0.1, 1), (1.2, 0.2), (0.2, 1.2), (1.4, 0.1)]
    scene = Scene.of(model).without_seed(1).with_seeds(model.own, starts)
    window.document.replace("Open", scene.with_style(5, OrbitStyle("black", name="<b>Mine")))
    hand.settle()
    a, b, c, d, e = (window.orbits.item(row).data(Qt.ItemDataRole.DecorationRole) for row in range(5))
    assert a == c != b == d and e == colour("text")
    assert "<b>Mine" in window.orbits.item(4).text() and "<b>Mine" in window.details.toPlainText()
