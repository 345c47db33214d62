import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractButton, QWidget
from pytest import approx

import explorer
from explorer.formats.scenes.files import built_in_lessons, open_work
from explorer.gui.actions.mnemonics import with_mnemonics
from explorer.gui.drawing.theme import size
from explorer.scene.scene import Scene


@pytest.mark.parametrize("path", built_in_lessons(), ids=lambda path: path.stem)
def test_a_clickers_keys_step_through_a_lesson_in_presentation(hand, path):
    hand.menu(path.stem)
    steps = hand.window.lessons.lesson.steps
    hand.keys("F5")
    assert hand.window.isFullScreen() and size() > 1
    for number, step in enumerate(steps):
        assert hand.scene == step and not hand.message
        assert not any(page.refusal for page in hand.window.tabs.pages.values())
        shown = sum(row.isVisible() for row in hand.window.parameters.rows)
        assert shown == len(step.featured or step.values)
        hand.keys("PgDown" if number % 2 else "Right")
    hand.keys("PgUp")
    assert hand.scene == steps[-2]
    hand.keys("Esc")
    assert not hand.window.isFullScreen() and size() == 1


def test_the_teach_menu_lists_two_groups_and_gives_each_item_its_own_key(hand):
    (menu,) = (item.menu() for item in hand.window.menuBar().actions() if item.text() == "&Teach")
    texts = [action.text() for action in menu.actions() if not action.isSeparator()]
    course, island = texts.index("A FIRST COURSE"), texts.index("EASTER ISLAND")
    assert [text[:2] for text in texts[course + 1 : island]] == [f"&{n}" for n in range(1, 9)]
    assert texts[island + 1] == "Why &Easter Island collapsed"
    keys = [text.partition("&")[2][0].lower() for text in texts if not text.isupper()]
    assert len(set(keys)) == len(keys) == len(texts) - 2


def test_a_title_is_marked_at_a_free_letter_or_not_at_all():
    titles = ["Rats & trees", "Rats", "At", "Star"]
    assert with_mnemonics(titles, ["&Run", "Q && A"]) == ["Rats && &trees", "R&ats", "At", "&Star"]


def test_an_answer_shows_when_asked_for_and_hides_again_at_the_next_step(hand):
    hand.menu("course-2-phase-line")
    card = hand.window.caption
    assert not card.answer.isVisible()
    hand.click(card.reveal)
    assert card.answer.isVisible() and "x\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}1" in card.answer.text()
    assert card.answer.text().split() == hand.scene.caption.answer.split()
    hand.click(card.next)
    assert not card.answer.isVisible()


def test_a_teacher_builds_a_lesson_from_scenes_and_saves_it(hand, tmp_path):
    for title, harvest in (("Too much", "0.03"), ("Just enough", "0.0005")):
        hand.type(hand.window.parameters.rows[2].entry, harvest)
        hand.keys("Ctrl+Shift+A")
        hand.type(hand.dialog.entries[1][0], title)
    hand.menu("save-lesson")
    hand.name_file(tmp_path / "mine")
    steps = open_work(tmp_path / "mine.toml").steps
    assert [(step.caption.title, step.values[2]) for step in steps] == [
        ("Too much", 0.03),
        ("Just enough", 0.0005),
    ]


def test_playing_and_scrubbing_move_a_point_along_the_orbit_in_every_view(hand):
    player = hand.window.plane_area.player
    hand.keys("Space")
    hand.wait(lambda: hand.document.playhead > 0)
    hand.click(player.slider)
    t = hand.document.playhead
    assert not player.playing and t == approx(750, rel=0.02)
    state = explorer.orbit("basener-ross", until=t).end.state
    assert hand.plane.overlay[-1].points[0] == approx(state, rel=3e-3)
    assert hand.window.series.plots[1].overlay[-1].points[0] == approx((400 + t, state[1]), rel=3e-3)


def test_a_brushed_blob_stretches_as_the_linear_flow_does(show):
    model = explorer.parse_model("format = 1\ntime.until = 2\nequations = \"x' = x\\ny' = -y\"")
    hand = show(Scene.of(model))
    hand.drag(hand.plane, (0, 3), (0.5, 3), Qt.KeyboardModifier.ShiftModifier)
    before = np.ptp(hand.document.motion[model.own][0].points, axis=0)
    hand.window.plane_area.player.go_to(1)
    assert np.ptp(hand.document.motion[model.own][0].points, axis=0) / before == approx(
        np.exp([1, -1]), rel=1e-3
    )


def test_particles_drift_with_the_flow(show):
    model = explorer.parse_model("x' = -y\ny' = x")
    hand = show(Scene.of(model))
    hand.click(hand.window.plane_area.legend.buttons["particles"])
    (tails,) = hand.document.motion[model.own][0].lines
    heads, before = tails[::8], tails[1::8]
    turns = before[:, 0] * heads[:, 1] - before[:, 1] * heads[:, 0]
    assert np.isfinite(turns).sum() > 400 and np.nanmin(turns) > 0


def test_a_parameter_plays_until_its_slider_is_touched(hand):
    row = hand.window.parameters.rows[0]
    row.menu.play()
    hand.wait(lambda: hand.scene.values[0] > 0.005)
    hand.click(row.slider, QPoint(10, 5))
    assert hand.scene.values[0] < 0.001 and "Stop Playing" not in [
        action.text() for action in row.menu.actions()
    ]


def test_dragging_the_moment_of_a_policy_finds_when_it_is_too_late(hand):
    hand.keys("Ctrl+I")
    hand.window.parameters.rows[2].menu.drive("step")
    hand.settle()
    hand.type(hand.window.parameters.rows[5].entry, "0.0005")
    people = hand.window.series.plots[0]
    assert "extinct" not in hand.window.ending.text()
    hand.drag(people, (400 + hand.scene.values[4], 5000), (1800, 5000))
    assert hand.scene.values[4] == approx(1400, abs=20) and "extinct in 1724 AD" in hand.window.ending.text()
    hand.drag(people, (1800, 5000), (1500, 5000))
    assert "extinct" not in hand.window.ending.text()
    assert hand.plane.plane.ghosts[0].crowd[0].forward.end_time == approx(1323.55998)


def test_the_estimates_show_with_their_ranges_and_source(hand):
    hand.menu("estimates")
    bars, crosses = hand.window.series.plots[0].marks[-2:]
    assert crosses.points[:, 0].tolist() == [400, 1600, 1680, 1786, 1877]
    assert bars.lines[0][bars.lines[0][:, 0] == 1600].tolist() == [[1600, 6000], [1600, 8000]]
    assert "Cohen (1995)" in hand.window.series.source.text()


def test_the_keyboard_alone_seeds_an_orbit_and_moves_it(hand):
    for keys in ("Right", "Right", "Up", "Return"):
        hand.keys(keys)
    first = hand.scene.seeds[1].point
    hand.keys("Shift+Right")
    second = hand.scene.seeds[1].point
    assert first[0] > 7500 and first[1] > 40000 and second[0] > first[0] and second[1] == first[1]


def test_space_presses_the_control_that_has_the_keyboard(hand):
    hand.window.plane_area.legend.buttons["nullclines"].setFocus()
    hand.keys("Space")
    assert "nullclines" not in hand.scene.layers and not hand.window.plane_area.player.playing


def test_every_control_that_takes_the_focus_has_a_name(hand):
    hand.keys("Alt+7")
    hand.keys("Space")
    hand.keys("Ctrl+Shift+E")
    controls = [
        widget
        for widget in hand.window.findChildren(QWidget)
        if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
    ]
    nameless = [
        w for w in controls if not w.accessibleName() and not (isinstance(w, QAbstractButton) and w.text())
    ]
    assert len(controls) > 40 and not nameless
