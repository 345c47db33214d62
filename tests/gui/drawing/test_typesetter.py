import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from explorer.gui.drawing.text_layout import Typeface, formulas_in, shapes_of
from explorer.gui.drawing.typesetter import Formula, formula_of
from explorer.models.errors import InputError


def runs(text, has_math=True):
    face = Typeface(QApplication.font(), QImage(1, 1, QImage.Format.Format_RGB32), False)
    return [run.content for line in shapes_of(text, face, has_math, 2000)[0].lines for run in line]


def test_dollar_signs_enclose_mathematics_unless_they_are_prices():
    assert formulas_in(r"$x^2$ and $\frac{a}{b}$.") == ["x^2", r"\frac{a}{b}"]
    assert formulas_in(r"from $5 to $6, or \$x\$, or $ 7 $") == []


def test_a_fraction_is_taller_than_a_letter_and_a_subscript_hangs_lower():
    letter, fraction, subscript = map(formula_of, ("a", r"\frac{a}{b}", "a_1"))
    assert fraction.ascent > letter.ascent and min(fraction.descent, subscript.descent) > letter.descent + 0.1
    assert formula_of("ξ² − 1") == formula_of("ξ^2 - 1")


@pytest.mark.parametrize(
    ("latex", "words"),
    [
        (r"\lamda", "lamda"),
        (r"\frac{1", "braces"),
        ("x^", "missing"),
        (r"\newcommand{\a}{\a\a}\a", "define"),
        (r"\sqrt{" * 30 + "x" + "}" * 30, "nested"),
        (r"\hspace{99999em}x", "too large"),
    ],
)
def test_a_formula_that_cannot_be_set_says_why_and_is_shown_as_typed(qapp, latex, words):
    assert isinstance(error := formula_of(latex), InputError) and words in str(error)
    assert runs(f"${latex}$") == [f"${latex}$"]


def test_markup_stays_text(qapp):
    assert runs("<b>bold</b> $x$", has_math=False) == ["<b>bold</b> $x$"]
    assert formula_of(r"\text{<mi>x</mi>}").width > 5 * formula_of(r"\text{x}").width


def test_any_string_of_commands_is_set_or_refused():
    commands = "frac", "sqrt", "dot", "left(", "right)", "alpha", "text", "begin{matrix}", "\\"
    parts = [*"x1{}^_&<' ", *(f"\\{command}" for command in commands)]
    random = np.random.default_rng(0)
    results = [formula_of(" ".join(random.choice(parts, random.integers(1, 7)))) for _ in range(300)]
    assert {type(result) for result in results} == {Formula, InputError}
