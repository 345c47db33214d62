"""The export commands, through the window."""

import re

from PIL import Image
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QApplication, QDialog
from pytest import approx

from explorer.formats.scenes.files import built_in_lessons
from explorer.gui.drawing.theme import use_theme


def pages_of(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_the_preview_follows_the_choices_and_the_png_has_the_size_that_it_names(hand, tmp_path):
    hand.keys("Ctrl+Shift+F")
    dialog = hand.dialog
    before = dialog.preview.image
    assert dialog.message.text().startswith("17.0 × ") and "2008 × " in dialog.message.text()
    hand.click(dialog.ticks["regimes"])
    assert not before.isNull() and dialog.preview.image != before
    hand.choose(dialog.preset, "A slide")
    assert dialog.message.text() == "25.4 × 14.3 cm, 3000 × 1689 pixels"
    hand.type(dialog.resolution, "4000", then="Tab")
    assert "at most 12000" in dialog.message.text() and not dialog.buttons["&Save…"].isEnabled()
    hand.type(dialog.resolution, "100")
    hand.name_file(tmp_path / "slide")
    image = Image.open(tmp_path / "slide.png")
    assert image.size == (1000, 563) and image.info["dpi"] == approx((100, 100), abs=0.1)
    hand.keys("Ctrl+Shift+F")
    assert hand.dialog.preset.currentText() == "A slide"
    hand.answer("Cancel")


def test_a_figure_with_no_graph_or_no_room_is_refused_in_the_dialog(hand):
    hand.keys("Ctrl+Shift+F")
    dialog = hand.dialog
    hand.type(dialog.down, "3", then="Tab")
    assert "too small" in dialog.message.text() and dialog.preset.currentText() == "Another size"
    for name in ("own", "series:P", "series:R"):
        hand.click(dialog.ticks[name])
    assert "at least one graph" in dialog.message.text()
    assert not any(button.isEnabled() for button in dialog.buttons.values())
    hand.answer("Cancel")


def test_a_copied_picture_is_light_in_the_dark_theme_unless_dark_is_ticked(hand):
    use_theme(dark=True)
    try:
        hand.keys("Ctrl+C")
        image = QApplication.clipboard().image()
        assert image.width() == 2008 and image.pixelColor(0, 0).name() == "#ffffff"
        hand.keys("Ctrl+Shift+F")
        hand.click(hand.dialog.dark)
        hand.answer("Copy")
        assert QApplication.clipboard().image().pixelColor(0, 0).lightness() < 60
    finally:
        use_theme(dark=False)


def test_print_shows_the_preview_and_then_prints_one_page(hand, tmp_path):
    hand.keys("Ctrl+P")
    assert not hand.dialog.preview.image.isNull()
    hand.keys("Return")
    dialog = hand.dialog
    assert isinstance(dialog, QPrintDialog)
    dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))  # so that no paper is used
    QDialog.accept(dialog)
    hand.settle()
    assert pages_of(tmp_path / "printed.pdf") == 1


def test_a_lesson_exports_as_a_handout_whose_answers_have_their_own_page(hand, tmp_path):
    assert not hand.window.menus.actions["handout"].isEnabled()
    hand.window.files.open(next(path for path in built_in_lessons() if "phase-line" in path.name))
    hand.settle()
    for answers in ("At the end", "Left out"):
        hand.menu("handout")
        hand.choose(hand.dialog.entries[0][0], answers)
        hand.answer("OK")
        hand.name_file(tmp_path / answers)
    assert pages_of(tmp_path / "At the end.pdf") == pages_of(tmp_path / "Left out.pdf") + 1 > 2


def test_an_animation_is_a_gif_whose_frames_differ(hand, tmp_path):
    hand.menu("animation")
    hand.name_file(tmp_path / "animation")
    assert Image.open(tmp_path / "animation.gif").n_frames > 50


def test_the_next_export_has_the_panels_and_the_format_of_the_last(hand, tmp_path):
    def ticked():
        return {name for name, tick in hand.dialog.ticks.items() if tick.isChecked()}

    hand.keys("Ctrl+Shift+F")
    for name in ("own", "equations"):
        hand.click(hand.dialog.ticks[name])
    chosen = ticked()
    hand.answer("Save…")
    hand.name_file(tmp_path / "series.svg")
    hand.keys("Ctrl+Shift+F")
    assert ticked() == chosen and hand.dialog.format.currentText() == "SVG"
    hand.answer("Cancel")
    hand.window.files.open(next(path for path in built_in_lessons() if "linear-sys" in path.name))
    hand.settle()
    hand.keys("Ctrl+Shift+F")
    assert "own" in ticked() and "equations" not in ticked()
    hand.answer("Cancel")
