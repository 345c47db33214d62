"""A seeded run of random actions, most of them made while the last one is still being computed."""

import gc
import random

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from explorer.formats.scenes.files import text_of, work_of
from explorer.formats.scenes.gallery import figure_titles
from explorer.gui.drawing.plot import Plot
from explorer.models.catalogue import model_ids

ACTIONS = 2000
# These leave the window, write files, or replace the history's meaning of "the start".
SPARED = {"quit", "present", "manual", "gallery", "save", "save-as", "open", "open-data", "animation", "keep"}
TEXTS = ["0", "-1", "1e308", "1e-9", "abc", "", "0.5", "3", "1/3", "2,5", "100"]
EQUATIONS = [
    "x' = y\ny' = -x - k y",
    "x' = x^2 - a",
    "x[n+1] = r x (1 - x)",
    "x' = (",
    "x' = 1/y\ny' = t",
    "",
]


def test_two_thousand_random_actions_raise_nothing_and_undo_back_to_the_start(hand):
    window, chance, first = hand.window, random.Random(1), hand.scene
    hand.settle = QApplication.processEvents

    def place():
        plot = chance.choice([plot for plot in window.findChildren(Plot) if plot.isVisible()])
        return plot, *(
            QPoint(chance.randrange(plot.width()), chance.randrange(plot.height())) for _ in range(2)
        )

    def drag():
        plot, start, end = place()
        hand.press(
            plot,
            start,
            chance.choice([Qt.KeyboardModifier.NoModifier] * 5 + [Qt.KeyboardModifier.ShiftModifier]),
        )
        for event in (
            QTest.mouseMove,
            lambda *a: QTest.mouseRelease(a[0], Qt.MouseButton.LeftButton, pos=a[1]),
        ):
            event(window.windowHandle(), plot.mapTo(window, end))

    def parameter():
        for row in chance.sample(window.parameters.rows, min(1, len(window.parameters.rows))):
            entry = chance.choice([row.entry, *row.ends, None, None, None])
            if entry:
                entry.setText(chance.choice(TEXTS))
                QTest.keyClick(entry, Qt.Key.Key_Return)
            elif chance.random() < 0.9:
                QTest.keyClick(
                    row.slider, chance.choice([Qt.Key.Key_PageUp, Qt.Key.Key_Left, Qt.Key.Key_End])
                )
            elif window.parameters.rows.index(row) < len(hand.scene.undriven.parameters):
                row.menu.drive(chance.choice(["step", "ramp", "season", "noise", None]))

    def command():
        actions = [action for id, action in window.menus.actions.items() if id not in SPARED]
        chance.choice([*actions, *window.toggle.menu.actions()]).trigger()

    moves = {
        lambda: hand.click(*place()[:2]): 20,
        lambda: hand.point(*place()[:2]): 10,
        lambda: hand.wheel(*place()[:2], chance.choice([-9, -1, 1, 9])): 8,
        drag: 15,
        parameter: 15,
        command: 20,
        lambda: chance.choice(
            [*window.plane_area.legend.buttons.values(), window.plane_area.player.button]
        ).click(): 5,
        lambda: window.files.open(chance.choice([*model_ids(), *figure_titles()])): 3,
        lambda: window.model_panel.editor.text.setPlainText(chance.choice(EQUATIONS)): 1,
        lambda: hand.wait(lambda: not hand.document.job.busy and not hand.document.slow_job.busy): 8,
    }
    for number, move in enumerate(chance.choices(list(moves), list(moves.values()), k=ACTIONS)):
        window.setUpdatesEnabled(number % 8 == 0)  # painting would take most of the time
        move()
        QApplication.processEvents()
        for dialog in window.findChildren(QDialog):
            dialog.reject()
        if number % 10 == 0:
            gc.collect(1)
            # A person would wait for long work now and then. Here it is stopped, to keep the run short.
            for page in window.tabs.pages.values():
                page.job.cancel()
            window.plane_area.player.stop()
            if len(hand.scene.seeds) > 10:
                window.menus.actions["clear"].trigger()
            text = text_of(hand.scene)
            assert text_of(work_of(text)) == text
    del hand.settle
    hand.wait(lambda: not window.model_panel.editor.is_waiting)
    while hand.document.history.undoable:
        hand.document.history.undo()
    hand.document.announce()
    hand.settle()
    assert hand.scene == first
