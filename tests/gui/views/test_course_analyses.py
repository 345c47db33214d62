import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication
from pytest import approx

from explorer import parse_model
from explorer.analysis.framing.first_view import with_first_view
from explorer.pictures.marks import Curves, Dots, Label
from explorer.scene.scene import Scene


def opened(show, text, id):
    hand = show(Scene.of(with_first_view(parse_model(text))))
    hand.keys(hand.window.menus.actions[id].shortcut().toString())
    return hand, hand.window.tabs.pages[id], hand.window.settings.controls


def test_a_drag_in_the_bifurcation_diagram_sets_the_parameter_and_with_shift_pans(show):
    hand, page, controls = opened(show, "x' = r x - x^3\nr = 0.5", "bifurcation")
    hand.type(controls["range"][0], "-1")
    hand.type(controls["range"][1], "1")
    plot, picture = page.plots[0], page.picture
    hand.drag(plot, (-0.5, 0.5), (0.81, 0.5))
    assert hand.scene.values[0] == approx(0.81, abs=0.01) and page.picture is picture
    dots = {m.shape: np.sort(m.points[:, 1]) for m in plot.overlay if isinstance(m, Dots)}
    assert dots["disc"] == approx([-0.9, 0.9], abs=0.01) and dots["ring"] == approx([0])
    hand.drag(plot, (0.5, 0.5), (0, 0.5), Qt.KeyboardModifier.ShiftModifier)
    assert plot.limits[0] == approx((-0.5, 1.5), abs=0.02) and hand.scene.values[0] == approx(0.81, abs=0.01)


def test_a_range_that_misses_the_bifurcation_offers_to_show_it(show):
    hand, page, controls = opened(show, "x' = r + x^2\nr = 2", "bifurcation")
    hand.type(controls["range"][1], "4")
    hand.type(controls["range"][0], "1")
    assert page.words.text() == "No equilibrium was found for r from 1 to 4."
    hand.click(page.use)
    assert [m.text for m in page.plots[0].marks if isinstance(m, Label)] == ["saddle-node, r = 0"]
    assert not page.use.isVisible()


def test_the_step_is_slid_or_typed_and_its_table_is_copied(show):
    hand, page, controls = opened(show, "y' = y\ny(0) = 1", "steps")
    slider, entry = controls["step"]
    hand.type(controls["end"][0], "1")
    hand.type(entry, "1/2")
    assert page.table.model().index(2, 2).data() == "2.25" and page.picture.over[-1] in hand.plane.marks
    hand.click(page.copy)
    head, *rows = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    assert head[2:4] == ["Euler y", "True y"]
    assert np.array(rows[2], float) == approx([2, 1, 2.25, np.e, np.e - 2.25])
    hand.click(page.table.viewport(), page.table.visualRect(page.table.model().index(1, 1)).center())
    hand.keys("Ctrl+C")
    assert [line[:9] for line in QApplication.clipboard().text().splitlines()[1:]] == ["1\t0.5\t1.5"]
    hand.drag(slider, slider.rect().center(), QPoint(1, slider.height() // 2))
    assert entry.text() == "0.001" and page.table.model().rowCount() == 1001
    hand.keys("Ctrl+Z")
    assert entry.text() == "0.5"
    slider.setFocus()
    hand.keys("Left")
    assert entry.text() == "0.4" and "the last only 0.2" in page.words.text()
    hand.type(entry, "0")
    assert hand.message == "Step h must be greater than 0." and entry.text() == "0.4"
    hand.type(entry, "1e-9")
    assert "10,000 steps" in page.words.text() and not page.table.isVisible()


def test_labels_hide_no_branch_and_the_upright_line_passes_behind_them(show):
    hand, page, _ = opened(show, "x' = r x (1 - x/10) - x^2/(1 + x^2)\nr = 0.5", "bifurcation")
    plot = page.plots[0]
    plot.grab()
    boxes = plot.room.boxes
    lines = [line for mark in plot.marks if isinstance(mark, Curves) for line in mark.lines]
    pixels = plot.frame.pixels(np.vstack(lines)).tolist()
    assert len(boxes) == 4 and not any(box.contains(*pixel) for box in boxes for pixel in pixels)

    def inside_of_first_label():
        corner = plot.position([plot.limits[0][0], plot.limits[1][1]])
        return plot.grab(boxes[0].toRect().adjusted(2, 2, -2, -2).translated(corner)).toImage()

    hand.drag(plot, (0.5, 5), (-0.95, 5))
    before, middle = inside_of_first_label(), plot.frame.point(np.array(boxes[0].center().toTuple()))
    hand.drag(plot, (-0.95, 5), tuple(middle))
    assert hand.scene.values[0] == approx(middle[0], abs=0.02) and inside_of_first_label() == before


def test_the_table_of_three_methods_is_all_in_sight(show):
    hand, page, controls = opened(show, "y' = t - y\ny(0) = 1", "steps")
    hand.window.resize(1280, 720)
    hand.window.document.edit(
        "Tick", lambda s: page.analysis.changed(s, {"heun": True, "rk4": True, "end": 4})
    )
    hand.type(controls["step"][1], "0.1")
    assert page.table.model().columnCount() == 9 and page.table.horizontalScrollBar().maximum() == 0
