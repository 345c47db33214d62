"""Names are shown as mathematics."""

import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel

from explorer import parse_model
from explorer.analysis.framing.first_view import with_first_view
from explorer.gui.drawing.subscripts import flat, rich
from explorer.models.edits.typed import typed_model
from explorer.pictures.marks import Label
from explorer.scene.scene import Scene


@pytest.mark.parametrize(
    ("text", "html", "plain"),
    [
        ("η_P = 1", "η<sub>P</sub> = 1", "ηᴘ = 1"),
        ("x1, R_0, T_a", "x₁, R₀, T<sub>a</sub>", "x₁, R₀, Tₐ"),
        ("dx_1/dt", "dx₁/dt", "dx₁/dt"),
        ("<b>birth_rate 1e9 a_b.png", "&lt;b&gt;birth_rate 1e9 a_b.png", "<b>birth_rate 1e9 a_b.png"),
    ],
)
def test_only_a_name_with_a_stem_of_one_letter_gets_a_subscript(text, html, plain):
    assert (rich(text), flat(text)) == (html, plain)


def test_prose_sets_only_the_names_that_it_is_given():
    assert rich("η_P and a_b in A1", only={"η_P"}) == "η<sub>P</sub> and a_b in A1"


def test_no_underscore_is_left_in_the_window_of_a_driven_equation_of_the_second_order(show):
    model = with_first_view(typed_model("x'' + c_d x' + eta_P sin x = 0; c_d = 0.3; eta_P = 1"))
    hand = show(Scene.of(model))
    assert hand.window.model_panel.equations.toolTip().count("=") == 1
    assert "x″ = 0" in [mark.text for mark in hand.plane.marks if isinstance(mark, Label)]
    hand.window.parameters.rows[0].menu.drive("season")
    hand.settle()
    hand.menu("steps")
    window = hand.window
    texts = [QLabel.text(label) for label in window.findChildren(QLabel) if label.isVisible()]
    texts += [button.text() for button in window.findChildren(QAbstractButton)]
    texts += [box.itemText(i) for box in window.findChildren(QComboBox) for i in range(box.count())]
    texts += [window.details.toPlainText(), window.orbits.item(0).text()]
    texts.append(hand.plane.getAxis("left").labelText)
    assert texts[-1] == "x′" and any("T<sub>cd</sub>" in text for text in texts)
    assert [text for text in texts if "_" in text] == []


def test_a_logarithm_is_named_as_a_book_names_it():
    model = parse_model("N1' = N1 (1 - N2)\nN2' = N2 (N1 - 1)")
    assert [flat(variable.title) for variable in model.chart("log").variables] == ["ln N₁", "ln N₂"]
