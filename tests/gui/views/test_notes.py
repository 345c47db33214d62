"""Notes, arrows, labels and the styles of orbits, made with the mouse."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pytest import approx

from explorer.formats.scenes.gallery import load_figure
from explorer.gui.drawing.typesetter import Formula
from explorer.models.catalogue import load_model
from explorer.models.edits.typed import typed_model
from explorer.scene.parts import Note, OrbitStyle
from explorer.scene.scene import Scene

WINDOW = (-2, 2), (-1.5, 1.5)


@pytest.fixture
def wells(show):
    scene = Scene.of(typed_model("x' = y\ny' = a x - x^3 - y/4\na = 1\nx(0) = 1.5\ny(0) = -0.5"))
    return show(scene.with_window(scene.model.own, WINDOW))


def texts(plot):
    plot.grab()
    return sorted(placed.label.text for placed, _ in plot.placed_notes())


def middle(plot, text):
    plot.grab()
    (box,) = (placed.box for placed, _ in plot.placed_notes() if placed.label.text.startswith(text))
    return plot.frame.point(np.array(box.center().toTuple()))


def write(hand, keys, plot, where, text):
    hand.keys(keys)
    hand.click(plot, where)
    hand.type(hand.dialog.entries[0][0], text)


def test_a_note_is_written_dragged_edited_and_deleted_and_each_is_one_undo(wells):
    plane, seeds = wells.plane, wells.scene.seeds
    write(wells, "Ctrl+J", plane, (-1, 1), r"Energy $\frac{y^2}{2}$")
    assert middle(plane, "Energy") == approx((-1, 1), abs=0.02) and not wells.document.tool
    assert isinstance(plane.placed_notes()[0][0].text.lines[0][-1].content, Formula)
    wells.drag(plane, (-1.05, 1), (0.95, -1))
    assert middle(plane, "Energy") == approx((1, -1), abs=0.02)
    QTest.mouseDClick(
        wells.window.windowHandle(), Qt.LeftButton, pos=plane.mapTo(wells.window, plane.position((1, -1)))
    )
    wells.type(wells.dialog.entries[0][0], "Basin")
    assert texts(plane) == ["Basin"]
    wells.document.select(1)
    wells.click(plane, (1, -1))
    wells.keys("Del")
    assert (texts(plane), wells.scene.seeds, wells.scene.window(plane.chart)) == ([], seeds, WINDOW)
    for _ in range(4):  # the deletion, the selection of the orbit, the text and the drag
        wells.keys("Ctrl+Z")
    assert middle(plane, "Energy") == approx((-1, 1), abs=0.02)


def test_either_end_of_an_arrow_moves_alone_and_its_shaft_moves_both(wells):
    def ends():
        (arrow,) = wells.scene.notes
        wells.plane.grab()
        return approx([*arrow.at, *arrow.point], abs=0.03)

    wells.keys("Ctrl+Shift+R")
    wells.drag(wells.plane, (-1, -1), (0, -1))
    assert ends() == [-1, -1, 0, -1]
    wells.drag(wells.plane, (0, -1), (1, 0))
    assert ends() == [-1, -1, 1, 0]
    wells.drag(wells.plane, (-1, -1), (-1, 0))
    assert ends() == [-1, 0, 1, 0]
    wells.drag(wells.plane, (0.3, 0), (0.3, 1))
    assert ends() == [-1, 1, 1, 1]


def test_escape_puts_a_tool_down_and_a_wrong_formula_keeps_its_form_open(wells):
    wells.keys("Ctrl+J")
    assert "Esc" in wells.window.plane_area.hint.words.text()
    wells.keys("Esc")
    wells.click(wells.plane, (1.7, 1.3))
    assert len(wells.scene.seeds) == 2 and not wells.scene.notes
    write(wells, "Ctrl+Shift+J", wells.plane, (0, 1), r"$\lamda$")
    assert "lamda" in wells.dialog.message.text() and not wells.scene.notes
    wells.type(wells.dialog.entries[0][0], r"$\lambda$")
    assert wells.scene.notes[0].point == approx((0, 1), abs=0.02)


def test_the_labels_of_the_equilibria_stay_true_as_a_parameter_moves(wells):
    wells.keys("Ctrl+Shift+B")
    found = [text.replace("\xa0", " ") for text in texts(wells.plane)]
    assert found == ["Saddle (0, 0)", "Spiral sink (1, 0)", "Spiral sink (−1, 0)"]
    wells.drag(wells.plane, middle(wells.plane, "Spiral sink (1"), (1.2, 1.2))
    wells.document.edit("Set", lambda scene: scene.with_values({0: 1.44}))
    wells.settle()
    assert middle(wells.plane, "Spiral sink (1.2") == approx((1.4, 1.2), abs=0.02)
    wells.document.edit("Set", lambda scene: scene.with_values({0: -1}))
    wells.settle()
    assert texts(wells.plane) == ["Spiral sink (0,\xa00)"]


def test_the_name_of_an_equilibrium_that_has_gone_is_not_given_to_a_far_one(wells):
    named = (Note("own", "E", point=(1.5, 0), follows=True),)
    wells.document.edit("Name", lambda scene: replace(scene, notes=named).with_values({0: 2.25}))
    wells.settle()
    assert texts(wells.plane) == ["E"]
    wells.document.edit("Set", lambda scene: scene.with_values({0: -1}))
    wells.settle()
    assert texts(wells.plane) == []


def test_a_note_belongs_to_its_own_graph_and_has_a_menu(show):
    hand = show(replace(load_figure("basener-brooks-fig-8-c3"), notes=()))
    upper, lower = hand.window.tabs.pages["sweep"].plots[:2]
    values, where = hand.scene.values, np.mean(lower.limits, axis=1)
    write(hand, "Ctrl+J", lower, where, "Chaos")
    assert (texts(upper), texts(lower), texts(hand.plane), hand.scene.values) == ([], ["Chaos"], [], values)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, lower.position(where), QPoint())
    QApplication.sendEvent(lower.viewport(), event)
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_D)
    assert not hand.scene.notes


def test_a_time_series_takes_notes_too(wells):
    first, second = wells.window.series.plots[:2]
    write(wells, "Ctrl+Shift+J", second, np.mean(second.limits, axis=1), "Here")
    assert (wells.scene.notes[0].view, texts(first), texts(second)) == ("series:y", [], ["Here"])


def test_an_orbit_keeps_its_style_when_its_start_moves(wells):
    wells.keys("Ctrl+U")
    (name,), (colour,), (line,) = wells.dialog.entries
    wells.choose(colour, "Violet")
    wells.choose(line, "Dashed")
    wells.type(name, "Mine")
    wells.drag(wells.plane, wells.scene.start_of(wells.scene.seeds[0]), (1.5, 1))
    (seed,) = wells.scene.seeds
    assert seed.style == OrbitStyle("violet", "dashed", "Mine") and seed.point == approx((1.5, 1), abs=0.02)
    assert wells.document.orbit.ink == "series-6"


@pytest.mark.parametrize("text", [r"for \alpha > 1", r"$x$ and $ \alpha $"])
def test_latex_that_would_be_printed_as_it_was_typed_is_refused(wells, text):
    write(wells, "Ctrl+J", wells.plane, (-1, 1), text)
    assert r"Put \alpha between dollar signs" in wells.dialog.message.text() and not wells.scene.notes
    wells.type(wells.dialog.entries[0][0], r"$\alpha$ is in C:\data\runs, for $5")
    assert len(wells.scene.notes) == 1


def test_a_formula_in_an_orbits_name_is_refused(wells):
    wells.keys("Ctrl+U")
    wells.type(wells.dialog.entries[0][0], "$x_0$")
    assert "plain text" in wells.dialog.message.text() and not wells.scene.seeds[0].style.name
    wells.answer("Cancel")


def test_the_equilibria_of_one_variable_are_labelled_in_the_words_of_the_key(show):
    scene = Scene.of(typed_model("x' = x (1 - x)"))
    hand = show(scene.with_window(scene.model.own, [(-1, 2)]))
    hand.keys("Ctrl+Shift+B")
    assert texts(hand.plane) == ["Sink at x = 1", "Source at x = 0"]


def test_labels_are_not_made_of_the_equilibria_of_the_model_before(wells):
    wells.keys("Ctrl+Shift+B")
    wells.document.replace("Open", replace(Scene.of(load_model("lorenz")), labels_equilibria=True))
    wells.settle()
    assert [text.count(",") for text in texts(wells.plane)] == [2, 2, 2]
