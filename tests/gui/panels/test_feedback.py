"""A parameter that follows the state, chosen in its menu."""

import numpy as np
from pytest import approx

from explorer.formats.scenes.files import text_of, work_of
from explorer.pictures.marks import Curves
from explorer.pictures.portrait import portrait_of


def follow(hand, row, formula):
    menu = hand.window.parameters.rows[row].menu
    menu.popup(hand.window.mapToGlobal(hand.window.rect().center()))
    (action,) = (action for action in menu.actions() if action.text() == "Follow a Formula…")
    hand.click(menu, menu.actionGeometry(action).center())
    hand.type(hand.dialog.entries[0][0], formula)


def test_a_harvest_that_follows_the_forest_keeps_the_portrait_and_is_saved_and_undone(hand):
    follow(hand, 2, "h R/K")
    level = 70000 * 0.001 / (0.001 + 0.025)
    assert {"nullclines", "equilibria"} <= hand.scene.layers
    assert any(found.state == approx([level, level]) for found in hand.plane.plane.equilibria)
    assert f"settles at P = {level:.0f}" in hand.window.ending.text()
    _, resources, harvest = portrait_of(hand.scene).series
    (years, rates), *_ = (m.lines[0].T for m in harvest.graph.marks if isinstance(m, Curves))
    assert rates == approx(0.025 / 70000 * np.interp(years, *resources.lines[0].T), abs=2e-4)
    assert work_of(text_of(hand.scene)).drivers == hand.scene.drivers
    hand.keys("Ctrl+Z")
    assert "extinct in 1724" in hand.window.ending.text()


def test_a_name_that_is_no_variable_is_refused_in_the_form(hand):
    follow(hand, 2, "h Q")
    assert "no name 'Q'" in hand.dialog.message.text() and not hand.scene.drivers
    hand.dialog.close()
