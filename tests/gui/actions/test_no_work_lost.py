"""Whatever is typed or chosen is asked about at quit, recovered after a kill, saved, and undone."""

import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pytest import approx

from explorer import parse_model
from explorer.formats.scenes.files import open_work, save
from explorer.formats.scenes.gallery import load_figure
from explorer.scene.parts import Caption
from explorer.scene.scene import Scene

ONLY_H = {"fit-a": False, "fit-c": False, "fit-K": False}
BROKEN = "P' = a P (1 - P/\nR' = c R"


@pytest.fixture
def after_a_kill(show, island, tmp_path):
    """Opens a second window, which recovers what a first would leave if it were killed now."""

    def recovered(hand):
        folder = tmp_path / "home" / "recovery"
        assert hand.window.recovery.keep()
        for path in list(folder.glob("*.toml")):
            shutil.copy(path, folder / f"killed.{path.name.partition('.')[2]}")
        hand.window.leave()
        again = show(Scene.of(island))
        again.window.recovery.offer()
        again.answer("Recover")
        return again

    return recovered


@pytest.fixture
def reopened(show, island):
    def opened(path):
        hand = show(Scene.of(island))
        hand.window.files.open(str(path))
        hand.settle()
        return hand

    return opened


def edit_and_leave(hand, tmp_path):
    hand.keys("Ctrl+S")
    hand.name_file(tmp_path / "mine")
    hand.click(hand.plane, (9000, 60000))
    hand.choose(hand.window.model_panel.selector, "Van der Pol oscillator")
    assert hand.scene.model.id == "van-der-pol"


def add_step(hand, title, words=""):
    hand.keys("Ctrl+Shift+A")
    hand.write(hand.dialog.entries[2][0], words)
    hand.type(hand.dialog.entries[1][0], title)


def test_a_scene_that_was_left_for_another_model_is_asked_about_at_quit(hand, tmp_path):
    edit_and_leave(hand, tmp_path)
    hand.keys("Ctrl+Q")
    assert "'mine.toml' has changes" in hand.dialog.text() and hand.scene.model.id == "basener-ross"
    hand.answer("Save")
    assert not hand.window.isVisible() and len(open_work(tmp_path / "mine.toml").seeds) == 2


def test_several_unsaved_scenes_are_named_together_and_reviewed_in_turn(hand, tmp_path):
    edit_and_leave(hand, tmp_path)
    hand.click(hand.plane, (1, 1))
    hand.keys("Ctrl+Q")
    assert "mine.toml" in hand.dialog.text() and "der Pol" in hand.dialog.text()
    hand.answer("Review Each…")
    hand.answer("Don't Save")
    assert hand.window.isVisible()
    hand.answer("Save")
    assert not hand.window.isVisible() and len(open_work(tmp_path / "mine.toml").seeds) == 2


def test_undo_and_the_file_menu_bring_a_scene_back_with_its_files_name(hand, tmp_path):
    edit_and_leave(hand, tmp_path)
    hand.keys("Ctrl+Z")
    assert hand.window.windowTitle().startswith("mine.toml (not saved)")
    hand.keys("Ctrl+Shift+Z")
    hand.window.files.set_aside.aboutToShow.emit()
    hand.window.files.set_aside.actions()[0].trigger()
    hand.keys("Ctrl+S")
    assert len(open_work(tmp_path / "mine.toml").seeds) == 2 and not hand.document.workspace.unsaved


def test_every_unsaved_scene_is_recovered_with_its_files_name(hand, tmp_path, after_a_kill):
    edit_and_leave(hand, tmp_path)
    hand.click(hand.plane, (1, 1))
    again = after_a_kill(hand)
    (left,) = again.document.workspace.set_aside
    assert (again.scene.model.id, len(again.scene.seeds)) == ("van-der-pol", 2)
    assert (left.origin.path, len(left.content.seeds)) == (tmp_path / "mine.toml", 2)


def test_a_damaged_safety_copy_does_not_block_the_others(hand, tmp_path):
    (folder := tmp_path / "home" / "recovery").mkdir(parents=True)
    save(folder / "killed.scene.toml", load_figure("basener-ross-fig-3"))
    (folder / "killed.lesson.toml").write_text("format = ")
    hand.window.recovery.offer()
    hand.answer("Recover")
    assert hand.scene == load_figure("basener-ross-fig-3") and "could not be recovered" in hand.message
    assert (folder / "killed.lesson.toml").exists()


def test_looking_about_is_not_asked_about(hand):
    orbits = hand.reach(hand.window.orbits)
    hand.click(orbits.viewport(), orbits.visualItemRect(orbits.item(0)).center())
    assert hand.scene.selected == 1
    hand.choose(hand.window.model_panel.selector, "Van der Pol oscillator")
    hand.keys("Ctrl+Q")
    assert not hand.window.isVisible()


def test_a_value_that_is_typed_but_not_entered_is_saved(hand, tmp_path):
    hand.type(hand.window.parameters.rows[2].entry, "0.0123", then="Ctrl+S")
    hand.name_file(tmp_path / "mine")
    assert open_work(tmp_path / "mine.toml").values[2] == 0.0123


@pytest.mark.parametrize("command", ["copy", "new"])
def test_equations_with_an_error_are_guarded_and_recovered(hand, after_a_kill, command):
    hand.window.menus.actions[command].trigger()
    hand.window.model_panel.editor.text.setPlainText(BROKEN)  # before the example has been read
    hand.settle()
    hand.keys("Ctrl+Q")
    hand.answer("Cancel")
    editor = after_a_kill(hand).window.model_panel.editor
    assert editor.isVisible() and editor.text.toPlainText() == BROKEN and "Line 1" in editor.message.text()


def test_equations_with_an_error_are_saved_reverted_and_undone(hand, tmp_path, reopened):
    hand.keys("Ctrl+Shift+E")
    hand.write(hand.window.model_panel.editor.text, BROKEN)
    hand.keys("Ctrl+S")
    hand.name_file(tmp_path / "mine")
    again = reopened(tmp_path / "mine.toml")
    editor = again.window.model_panel.editor
    assert editor.text.toPlainText() == BROKEN and not editor.done.isEnabled()
    again.click(editor.revert)
    assert editor.text.toPlainText() == again.scene.model.equations.strip() and editor.done.isEnabled()
    again.plane.setFocus()
    again.keys("Ctrl+Z")
    assert editor.text.toPlainText() == BROKEN and editor.text.extraSelections()


def test_typing_keeps_the_caption_the_selection_and_the_blob(show):
    hand = show(replace(load_figure("basener-ross-fig-3"), selected=1))
    hand.drag(hand.plane, QPoint(300, 200), QPoint(330, 200), Qt.KeyboardModifier.ShiftModifier)
    before, text = hand.scene, hand.window.model_panel.editor.text
    hand.keys("Ctrl+Shift+E")
    text.moveCursor(QTextCursor.MoveOperation.EndOfLine)
    QTest.keyClicks(text, " ")
    hand.settle()
    assert hand.scene.model is not before.model and hand.scene.blob.centre == before.blob.centre
    assert (hand.scene.caption, hand.scene.selected) == (before.caption, 1)


def test_a_passing_state_of_the_text_costs_no_orbit(hand, island):
    hand.click(hand.plane, (9000, 60000))
    hand.keys("Ctrl+Shift+E")
    hand.write(hand.window.model_panel.editor.text, "P' = a P")
    assert hand.scene.model.own.names == ("P",)
    QTest.keyClick(hand.window.model_panel.editor.text, Qt.Key.Key_Return)
    QTest.keyClicks(hand.window.model_panel.editor.text, "R' = -h P")
    hand.settle()
    assert hand.scene.seeds[1].point == approx((9000, 60000), rel=0.01)


def test_the_words_in_an_open_form_are_guarded_and_recovered(hand, after_a_kill):
    add_step(hand, "First")
    hand.keys("Ctrl+Shift+A")
    hand.write(hand.dialog.entries[2][0], "Half a\nthought")
    hand.dialog.close()  # as the system does before it closes the window
    hand.window.close()
    assert "'My lesson' has changes" in hand.dialog.text()
    hand.answer("Cancel")
    hand.menu("update-step")
    QTest.keyClicks(hand.dialog.entries[3][0], "Try")
    again = after_a_kill(hand)
    assert again.scene.caption == Caption("First", "Half a\nthought", "Try")
    assert again.window.lessons.place == "2 of 2: My lesson"


def test_a_cancelled_step_is_not_added_but_undo_has_its_words(hand):
    hand.keys("Ctrl+Shift+A")
    hand.write(hand.dialog.entries[2][0], "A long speech")
    hand.keys("Esc")
    assert not hand.window.lessons.lesson and not hand.document.workspace.unsaved
    hand.keys("Ctrl+Z")
    assert hand.window.lessons.lesson.steps[0].caption.text == "A long speech"


def test_every_edit_of_a_lesson_is_undone_and_redone(hand):
    def state():
        return hand.window.lessons.lesson, hand.window.lessons.index, hand.scene

    def update():
        hand.menu("update-step")
        hand.type(hand.dialog.entries[1][0], "Better")

    def close():
        hand.menu("close-lesson")
        hand.answer("Don't Save")

    states = [state()]
    adding = [lambda title=title: add_step(hand, title) for title in "ABC"]
    for edit in (*adding, lambda: hand.keys("PgUp"), update, lambda: hand.menu("remove-step"), close):
        edit()
        states.append(state())
    assert [step.caption.title for step in states[-2][0].steps] == ["A", "C"] and states[-1][0] is None
    for keys, expected in (("Ctrl+Z", states[-2::-1]), ("Ctrl+Shift+Z", states[1:])):
        for wanted in expected:
            hand.keys(keys)
            assert state() == wanted


def test_an_unsaved_lesson_outlasts_the_opening_of_another(hand):
    add_step(hand, "Mine")
    hand.menu(next(id for id in hand.window.menus.actions if id[0].isdigit()))
    assert [buffer.name for buffer in hand.document.workspace.unsaved] == ["My lesson"]


def test_line_breaks_in_a_steps_words_are_shown_and_saved(hand, tmp_path):
    add_step(hand, "Steps", "1. Click.\n2. Drag.")
    hand.menu("save-lesson")
    hand.name_file(tmp_path / "mine")
    saved = open_work(tmp_path / "mine.toml").steps[0].caption.text
    assert hand.window.caption.caption.text() == saved == "1. Click.\n2. Drag."


def test_a_saved_analysis_reopens_on_the_same_orbit(hand, tmp_path, reopened):
    hand.menu("estimates")
    hand.click(hand.plane, (9000, 60000))
    hand.click(hand.plane, hand.plane.plane.traces.at(1200)[0])
    hand.document.edit("Fit", lambda scene: replace(scene, analyses={"fit": ONLY_H}, tab="fit"))
    hand.keys("Ctrl+S")
    hand.name_file(tmp_path / "mine")
    again = reopened(tmp_path / "mine.toml")
    assert again.document.selection == hand.document.selection == 1
    assert again.window.tabs.pages["fit"].words.text() == hand.window.tabs.pages["fit"].words.text()
    again.document.select(2)
    again.settle()
    assert again.window.tabs.pages["fit"].words.text() != hand.window.tabs.pages["fit"].words.text()
    assert again.document.workspace.unsaved


def test_a_selected_equilibrium_follows_its_slider_and_is_saved(show, tmp_path, reopened):
    text = """format = 1\nequations = "x' = (x - a)(x - a - 1)\\ny' = -y\\na = 0"
    variables = { x.home = [-1, 3], y.home = [-1, 1] }"""
    hand = show(Scene.of(parse_model(text)))
    hand.click(hand.plane, (1, 0))
    for value in ("0.4", "0.8", "1.2"):
        hand.type(hand.window.parameters.rows[0].entry, value)
    hand.keys("Ctrl+S")
    hand.name_file(tmp_path / "mine")
    for window in (hand, reopened(tmp_path / "mine.toml")):
        assert window.document.selection.equilibrium.state == approx((2.2, 0))


def test_two_windows_do_not_overwrite_each_other_unasked(hand, tmp_path, reopened):
    hand.keys("Ctrl+S")
    hand.name_file(path := tmp_path / "shared.toml")
    other = reopened(path)
    other.type(other.window.parameters.rows[2].entry, "0.011")
    other.keys("Ctrl+S")
    hand.document.edit("Set", lambda scene: scene.with_values({2: 0.022}))
    hand.keys("Ctrl+S")
    assert "shared.toml has been changed" in hand.dialog.text() and open_work(path).values[2] == 0.011
    hand.answer("Replace")
    assert open_work(path).values[2] == 0.022
    hand.document.edit("Set", lambda scene: scene.with_values({2: 0.033}))
    hand.keys("Ctrl+S")
    assert open_work(path).values[2] == 0.033 and not QApplication.activeModalWidget()
