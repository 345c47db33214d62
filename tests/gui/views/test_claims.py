"""What the window states of equilibria and fates, once it is at rest."""

import threading

import numpy as np
import pytest

from explorer.pictures.marks import Curves
from explorer.pictures.orbits import equilibrium_cache


@pytest.fixture
def enter(hand):
    hand.keys("Ctrl+Shift+N")
    return lambda text: hand.write(hand.window.model_panel.editor.text, text)


@pytest.mark.parametrize(
    ("equations", "words"),
    [
        ("x' = x (3 - x - 2y)\ny' = y (2 - x - y)", "All 4 equilibria in view"),
        ("x' = 1 + x^2", "No equilibrium in view"),
        ("x[n+1] = x/2 + 1", "Exactly 1 fixed point in view"),
        ("S' = -S I\nI' = S I - I", "A continuum of equilibria in view"),
        ("x' = 10 (y - x)\ny' = x (28 - z) - y\nz' = x y - 8z/3", "All 3 equilibria within the limits"),
        ("x' = y\ny' = cos(t) - x", ""),
    ],
)
def test_the_status_bar_says_what_is_proved(hand, enter, equations, words):
    enter(equations)
    assert hand.window.proof.text() == words


def test_the_count_follows_the_view(hand, enter):
    enter("x' = x (3 - x - 2y)\ny' = y (2 - x - y)")
    hand.wheel(hand.plane, (1, 1), 9)
    assert hand.window.proof.text() == "Exactly 1 equilibrium in view"
    assert "Interval arithmetic" in hand.window.proof.toolTip()


def test_the_proof_adds_what_the_search_lacks(hand, enter):
    enter("x' = sin(y)\ny' = sin(x)")
    hand.document.edit("Limits", lambda scene: scene.with_window(scene.model.own, ((-30, 30), (-30, 30))))
    hand.settle()
    assert hand.window.proof.text() == "All 441 equilibria in view"
    assert sum(abs(e.state).max() < 31.8 for e in hand.plane.plane.equilibria) == 441


def test_a_proof_in_progress_neither_holds_up_an_edit_nor_speaks_for_it(hand, enter, monkeypatch):
    enter("x' = a - x^2\ny' = -y")
    prove, begun, go_on = equilibrium_cache.equilibria, threading.Event(), threading.Event()

    def held(*arguments):
        begun.set()
        go_on.wait()
        return prove(*arguments)

    monkeypatch.setattr(equilibrium_cache, "equilibria", held)
    entry = hand.window.parameters.rows[0].entry
    try:
        hand.settle = lambda: hand.wait(lambda: not hand.document.job.busy)
        hand.type(entry, "0.5")
        hand.wait(begun.is_set)
        hand.type(entry, "-1")
        assert hand.document.portrait.scene.values == (-1,) and hand.window.proof.text() == ""
    finally:
        go_on.set()
        del hand.settle
    hand.settle()
    assert hand.window.proof.text() == "No equilibrium in view"


@pytest.mark.parametrize(
    ("equations", "point", "words"),
    [
        ("x' = y\ny' = (1 - x^2) y - x", (0.5, 0.5), "tends to a cycle of period 6.663"),
        ("x' = x\ny' = -y", (0.5, 0.5), "escapes to infinity"),
        ("x' = -y - x^3\ny' = x - y^3", (0.3, 0.3), "tends slowly to x = 0, y = 0"),
    ],
)
def test_a_click_ends_in_an_established_fate(hand, enter, equations, point, words):
    enter(equations)
    hand.click(hand.plane, point)
    assert words in hand.window.ending.text() and words in hand.window.details.toPlainText()


def test_an_undecided_equilibrium_shows_its_reason_and_no_eigenvalues(hand, enter):
    enter("x' = 2max(0, x) - x\ny' = -y")
    hand.click(hand.plane, (0, 0))
    text = hand.window.details.toPlainText()
    assert "undecided" in text and "corner" in text and "Eigenvalues" not in text


def test_an_entry_too_short_for_a_number_keeps_its_exponent(hand, enter):
    enter("x' = -m x\nm = 1/25550")
    assert hand.window.parameters.rows[0].entry.text() == "3.914e-5" and hand.scene.values == (1 / 25550,)


@pytest.mark.parametrize(
    ("rate", "sense"),
    [("-1/x", lambda x: -np.sign(x)), ("2heav(x - 1) - x", lambda x: np.sign(2 * (x > 1) - x))],
)
def test_the_phase_line_turns_at_a_pole_and_at_a_jump(hand, enter, rate, sense):
    enter(f"x' = {rate}")
    pieces = [m for m in hand.plane.marks if isinstance(m, Curves) and m.ink == "text" and m.arrows]
    assert len(pieces) > 1
    for piece in pieces:
        assert (sense(np.linspace(*piece.lines[0][:, 1], 12)[1:-1]) == piece.arrows).all()
