"""A seeded run of random actions, most of them made while the last one is still being computed.

ROUNDS=50 in the environment makes it 100,000 actions in one window, and SEED chooses other ones. A new model
or an analysis takes as long as a hundred other actions, so a long run asks for them more seldom.
"""

import gc
import os
import random
import shutil
from dataclasses import replace

import numpy as np
from contents import contents
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLineEdit

from explorer.formats.scenes.files import built_in_lessons, open_work, text_of, work_of
from explorer.formats.scenes.gallery import figure_titles
from explorer.gui.drawing.plot import Plot
from explorer.models.catalogue import model_ids
from explorer.scene.analyses.catalogue import ANALYSES

ACTIONS = 2000  # in a round
ROUNDS = int(os.environ.get("ROUNDS", 1))
SELDOM = 1 if ROUNDS == 1 else 0.1
COSTLY = {
    "new",
    "polar",
    "log",
    "disc",
    "picture",
    "fill",
    *ANALYSES,
    *(path.stem for path in built_in_lessons()),
}
# These leave the window, or write files other than through `RandomUser.save`.
SPARED = {"quit", "present", "manual", "gallery", "save", "save-as", "open", "open-data", "animation", "keep"}
# Only these edits may leave unsaved work behind, and each says so in its name.
DISCARDING = ("Add Step", "Update Step", "Remove Step", "Cancel", "Close Lesson", "Discard")
TEXTS = ["0", "-1", "1e308", "1e-9", "abc", "", "0.5", "3", "1/3", "2,5", "100"]
WORDS = ["", "One line", "Two\nlines", "  spaced  out ", "a \"quote\" \\ ''' [x]\n\n\tη <b>", "[\n 1,\n]"]
EQUATIONS = [
    "x' = y\ny' = -x - k y",
    "x' = x^2 - a",
    "x[n+1] = r x (1 - x)",
    "dy/dx = x - a y\ny(1) = 2\ny > x",
    "r' = r (a - r^2)\ntheta' = 1\nr < 2",
    "x'' + c x' + x = 0\nE = x^2 + x'^2\nE' < 0",
    "S' = -b S I\nI' = b S I - I\nR' = I\nS + I = 1",
    "x' = (",
    "x' = 1/y\ny' = t",
    "",
]
TABLES = [
    "t,x\n0,1\n1,2\n2,2.5",
    "Year,P,sd\n1500,4000,300\n1600,7000,500",
    "date;x\n1.3.2024;0,5\n3.3.2024;1",
]


class RandomUser:
    def __init__(self, hand, folder, seed):
        self.hand, self.window, self.document = hand, hand.window, hand.document
        self.folder, self.chance, self.saved = folder, random.Random(seed), {}
        pick = self.chance.choice
        self.moves = {
            lambda: hand.click(*self.place()[:2]): 20,
            lambda: hand.point(*self.place()[:2]): 10,
            lambda: hand.wheel(*self.place()[:2], pick([-9, -1, 1, 9])): 8,
            self.drag: 15,
            self.parameter: 15,
            self.command: 20,
            self.toggle: 5,
            lambda: self.window.files.open(pick(self.sources)): 3 * SELDOM**0.5,
            lambda: self.window.model_panel.editor.text.setPlainText(pick(EQUATIONS)): SELDOM,
            lambda: hand.wait(lambda: not self.document.job.busy and not self.document.slow_job.busy): 8
            * SELDOM,
            self.annotate: 3,
            self.write_step: 1.5,
            self.paste: 0.3,
            self.save: 1,
            self.reopen: 0.5 * SELDOM**0.5,
            self.recover: 0.3 * SELDOM**0.5,
        }

    def place(self):
        if not any(plot.isVisible() for plot in self.window.findChildren(Plot)):
            self.window.arrangement.switch(None)  # from an enlarged tab that has no graph
        plot = self.chance.choice([plot for plot in self.window.findChildren(Plot) if plot.isVisible()])
        number = self.chance.randrange
        return plot, *(QPoint(number(plot.width()), number(plot.height())) for _ in range(2))

    def drag(self):
        plot, start, end = self.place()
        keys = Qt.KeyboardModifier
        self.hand.press(plot, start, self.chance.choice([keys.NoModifier] * 5 + [keys.ShiftModifier]))
        handle, position = self.window.windowHandle(), plot.mapTo(self.window, end)
        QTest.mouseMove(handle, position)
        QTest.mouseRelease(handle, Qt.MouseButton.LeftButton, pos=position)

    def annotate(self):
        plot, start, end = self.place()
        if placed := getattr(plot, "placed_notes", list)()[: self.chance.randrange(2)]:
            start = plot.position(plot.frame.point(np.array(placed[0][0].box.center().toTuple())))
        else:
            self.window.menus.actions[self.chance.choice(["note", "label", "arrow"])].trigger()
        if plot.isVisible() and plot.rect().contains(start) and plot.rect().contains(end):
            self.hand.press(plot, start)
            position = plot.mapTo(self.window, self.chance.choice([start, end]))
            QTest.mouseMove(self.window.windowHandle(), position)
            QTest.mouseRelease(self.window.windowHandle(), Qt.MouseButton.LeftButton, pos=position)
        if form := self.front():
            form.entries[0][0].setText(self.chance.choice([*WORDS, r"$\frac{a}{b}$", "$x^$"]))
            form.accept()

    def parameter(self):
        rows, chance = self.window.parameters.rows, self.chance
        for row in chance.sample(rows, min(1, len(rows))):
            if entry := chance.choice([row.entry, *row.ends, None, None, None]):
                entry.setText(chance.choice(TEXTS))
                QTest.keyClick(entry, Qt.Key.Key_Return)
            elif chance.random() > 0.1 * SELDOM:
                QTest.keyClick(
                    row.slider, chance.choice([Qt.Key.Key_PageUp, Qt.Key.Key_Left, Qt.Key.Key_End])
                )
            elif rows.index(row) < len(self.hand.scene.undriven.parameters):
                row.menu.drive(chance.choice(["step", "ramp", "season", "noise", None]))

    def command(self):
        spared = SPARED if self.chance.random() < SELDOM else SPARED | COSTLY
        actions = [action for id, action in self.window.menus.actions.items() if id not in spared]
        self.window.files.set_aside.aboutToShow.emit()
        menus = [*self.window.toggle.menu.actions(), *self.window.files.set_aside.actions()]
        self.chance.choice(actions + menus).trigger()

    def toggle(self):
        area = self.window.plane_area
        self.chance.choice([*area.legend.buttons.values(), area.player.button]).click()

    def front(self):
        return next((d for d in self.window.findChildren(QDialog)[::-1] if d.isVisible()), None)

    def answer(self, text):
        next(b for b in self.front().findChildren(QAbstractButton) if b.text() == text).click()

    def write_step(self):
        self.window.menus.actions[self.chance.choice(["add-step", "update-step"])].trigger()
        if form := self.front():
            for (entry,) in self.chance.sample(form.entries, 3):
                words = self.chance.choice(WORDS)
                entry.setText(words) if isinstance(entry, QLineEdit) else entry.setPlainText(words)
            self.chance.choice([form.accept, form.accept, form.close, form.reject])()

    def paste(self):
        QApplication.clipboard().setText(self.chance.choice(TABLES))
        self.window.menus.actions["paste"].trigger()
        self.hand.wait(lambda: not self.window.data.job.busy)
        if preview := self.front():
            self.hand.wait(lambda: not preview.job.busy)
            preview.accept()

    def save(self):
        workspace = self.window.files.typed_workspace()
        buffer = self.chance.choice(
            [workspace.scene_buffer, workspace.lesson_buffer or workspace.scene_buffer]
        )
        self.window.files.save(buffer, ask=self.chance.random() < 0.3)
        if isinstance(dialog := self.front(), QFileDialog):
            dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
            dialog.findChild(QLineEdit, "fileNameEdit").setText(
                f"{self.folder}/{self.chance.randrange(5)}.toml"
            )
            dialog.accept()
        elif dialog:
            self.answer("Replace")
        assert not buffer.is_unsaved
        self.saved[buffer.origin.path] = contents(buffer.content)
        assert contents(open_work(buffer.origin.path)) == contents(buffer.content)

    def reopen(self):
        for path in self.chance.sample(list(self.saved), min(1, len(self.saved))):
            self.window.files.open(str(path))
            self.hand.wait(lambda: not self.window.files.job.busy)
            opened = self.record[-1]
            buffers = [b for b in (opened.scene_buffer, opened.lesson_buffer) if b and b.origin.path == path]
            assert contents(buffers[0].content) == self.saved[path]

    def recover(self):
        """Copy the safety copies, as if another window had left them, and take them."""
        recovery, folder = self.window.recovery, self.folder / "home" / "recovery"
        unsaved = [(b.origin.path, contents(b.content)) for b in self.document.workspace.unsaved]
        assert recovery.keep()
        for path in list(folder.glob("*.toml")):
            shutil.copy(path, folder / f"dead.{path.name.partition('.')[2]}")
        recovery.offer()
        assert bool(self.front()) == bool(unsaved)
        if unsaved:
            self.answer("Recover")
            self.hand.wait(lambda: not list(folder.glob("dead.*.toml")))
            found = [b for b in self.record[-1].unsaved if b.origin.saved is None]
            assert all(work in [(b.origin.path, contents(b.content)) for b in found] for work in unsaved)

    def watch_edits(self):
        """Check that no edit drops unsaved work, and keep in `record` what the last opening gave."""
        history, self.record = self.document.history, []
        usual = history.record

        def record(name, workspace, gesture=None):
            held = {
                b.origin for b in (*workspace.set_aside, workspace.scene_buffer, workspace.lesson_buffer) if b
            }
            assert name.startswith(DISCARDING) or held >= {b.origin for b in history.present.unsaved}
            if name in ("Open", "Recover"):
                self.record[:] = [workspace]
            usual(name, workspace, gesture)

        history.record = record

    def tidy(self):
        """Stop long work, for which a person would wait now and then, and keep the workspace small."""
        gc.collect(0 if ROUNDS > 1 else 1)
        for page in self.window.tabs.pages.values():
            page.job.cancel()
        self.window.plane_area.player.stop()
        if len(self.hand.scene.seeds) > 10:
            self.window.menus.actions["clear"].trigger()
        if ROUNDS > 1:
            self.document.edit("Rest", lambda scene: replace(scene, blob=None, analyses={}, tab=""))
        if len(self.document.workspace.set_aside) > 4:
            self.document.edit_workspace("Discard", lambda w: replace(w, set_aside=w.set_aside[-2:]))
        if self.chance.random() < SELDOM:
            assert contents(work_of(text_of(self.hand.scene))) == contents(self.hand.scene)

    def act(self, count):
        sources = [*model_ids(), *figure_titles()]
        self.sources = sources if ROUNDS == 1 else self.chance.sample(sources, 3)
        for number, move in enumerate(self.chance.choices(list(self.moves), self.moves.values(), k=count)):
            self.window.setUpdatesEnabled(
                number % round(8 / SELDOM) == 0
            )  # painting would take most of the time
            move()
            QApplication.processEvents()
            for dialog in self.window.findChildren(QDialog):
                dialog.reject()
            if number % 10 == 0:
                self.tidy()


def test_random_actions_raise_nothing_lose_nothing_and_undo_back_to_the_start(hand, tmp_path):
    user, first = RandomUser(hand, tmp_path, int(os.environ.get("SEED", 1))), hand.document.workspace
    user.watch_edits()
    for done in range(ROUNDS):
        hand.settle = QApplication.processEvents
        user.act(ACTIONS)
        del hand.settle
        hand.wait(lambda: not (hand.window.model_panel.editor.is_waiting or hand.window.files.job.busy))
        while hand.document.history.undoable:
            hand.document.history.undo()
        hand.document.undo()
        hand.settle()
        assert hand.document.workspace == first
        gc.collect()
        print(f"{(done + 1) * ACTIONS} actions", flush=True)
