"""Every command, declared once with its menu, its shortcut and its help."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMenu, QMessageBox

from explorer.gui import dialogs
from explorer.gui.document import Document
from explorer.gui.gallery import Gallery
from explorer.gui.jobs import Job
from explorer.gui.stage import Stage
from explorer.gui.text import caption, tip
from explorer.gui.theme import is_dark, use_theme
from explorer.models.catalogue import load_model
from explorer.scene.layers import layers_of
from explorer.scene.scene import Ghost, Scene
from explorer.scene.studies import TOOLS

_GESTURES = """\
Click the plane to start an orbit, and drag its square to move it.
Click an orbit or an equilibrium to select it.
Drag the background to pan, and turn the wheel to zoom.
Click an entry of the legend to show or hide its layer.
Point at a time series to see where each orbit is at that time.
Turn the wheel over a time series to change the end time.
Drag the dot in the regime map to set two parameters at once.
Click a number at the end of a slider to change its range."""


@dataclass(frozen=True)
class Command:
    """`keys` are shortcuts, parted by spaces."""

    id: str
    text: str
    keys: str
    help: str
    run: Callable[[], object]


class Commands(QObject):
    """Builds a window's menus. `actions` and `menus` hold them by id."""

    def __init__(self, window: QMainWindow, document: Document, stage: Stage) -> None:
        super().__init__(window)
        self._window, self._document, self._stage = window, document, stage
        self._opening = Job(self)
        self._opening.result.connect(lambda scene: document.edit("Open", lambda _: scene))
        self._opening.failed.connect(document.refused)
        self.gallery = Gallery(window, document)
        self.actions: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        for title, commands in self._declared().items():
            menu = self.menus[title.replace("&", "")] = window.menuBar().addMenu(title)
            for command in commands:
                menu.addAction(self._action(command)) if command else menu.addSeparator()
        self.actions["dark"].setCheckable(True)
        self.actions["dark"].setChecked(is_dark())
        self._layers = QMenu("&Layers", window)
        self._layers.aboutToShow.connect(self._list_layers)
        self.menus["View"].insertMenu(self.actions["dark"], self._layers)
        document.changed.connect(self._follow)
        document.selected.connect(self._follow)

    def _declared(self) -> dict[str, list[Command | None]]:
        window, document, stage, edit = self._window, self._document, self._stage, self._document.edit
        # fmt: off
        return {
            "&File": [
                Command("open", "&Open Model…", "Ctrl+O", "Open a model file.", self._ask_file),
                Command("restart", "Start &Over", "Ctrl+Shift+N", "Return to the model as its file has it.",
                        partial(edit, "Start Over", lambda scene: Scene.of(scene.model))),
                None,
                Command("quit", "&Quit", "Ctrl+Q", "Close the window.", window.close),
            ],
            "&Edit": [
                Command("undo", "&Undo", "Ctrl+Z", "Take back the last edit.", document.undo),
                Command("redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y", "Make that edit again.", document.redo),
                None,
                Command("add", "&Add Orbit…", "Ctrl+N", "Type the exact start of a new orbit.",
                        lambda: dialogs.ask_start(window, document, stage.chart)),
                Command("move", "&Move Start…", "Ctrl+E", "Type the exact start of the selected orbit.",
                        lambda: dialogs.ask_start(window, document, stage.chart, self._number)),
                Command("fill", "&Fill with Orbits", "Ctrl+F", "Fill the view with evenly spaced orbits.",
                        stage.fill),
                Command("delete", "&Delete Orbit", "Del Backspace", "Delete the selected orbit.",
                        partial(edit, "Delete Orbit", lambda scene: scene.without_seed(self._number))),
                Command("clear", "&Clear Orbits", "Ctrl+K", "Delete every orbit.",
                        partial(edit, "Clear Orbits", lambda scene: replace(scene, seeds=()))),
                None,
                Command("pin", "P&in as Ghosts", "Ctrl+P", "Keep these orbits, to compare with what follows.",
                        partial(edit, "Pin Orbits", lambda s: s.with_ghost(Ghost(s.values, s.seeds)))),
                Command("unpin", "Clear &Ghosts", "Ctrl+Shift+P", "Remove the pinned orbits.",
                        partial(edit, "Clear Ghosts", lambda scene: replace(scene, ghosts=()))),
                None,
                Command("reset", "Reset &Parameters", "Ctrl+R", "Return to the model's values.",
                        partial(edit, "Reset Parameters", lambda s: s.with_reset(range(len(s.values))))),
            ],
            "&View": [
                Command("in", "Zoom &In", "Ctrl++ Ctrl+=", "Show less.", partial(stage.zoom, 1 / 1.5)),
                Command("out", "Zoom &Out", "Ctrl+-", "Show more.", partial(stage.zoom, 1.5)),
                Command("limits", "Set Li&mits…", "Ctrl+L", "Type the limits of the axes.",
                        partial(dialogs.ask_limits, window, document)),
                Command("times", "Set &Times…", "Ctrl+T", "Type how long the orbits are followed.",
                        partial(dialogs.ask_times, window, document)),
                Command("home", "&Home", "Ctrl+0 Home", "Return to the view that suits the parameters.",
                        partial(edit, "Go Home", Scene.at_home)),
                None,
                Command("dark", "&Dark", "Ctrl+D", "Switch between light and dark.",
                        lambda: use_theme(not is_dark())),
            ],
            "&Analyse": [
                Command(tool.id, tool.title, f"Alt+{n}", tool.help, partial(edit, tool.title, tool.opened))
                for n, tool in enumerate(TOOLS.values(), 1)
            ],
            "&Gallery": [
                Command("gallery", "&Browse the Figures…", "Ctrl+G", "Every figure of the four papers, live.",
                        self.gallery.browse),
                Command("next", "&Next", "PgDown", "The next figure.", partial(self.step, 1)),
                Command("previous", "&Previous", "PgUp", "The figure before.", partial(self.step, -1)),
            ],
            "&Help": [
                Command("gestures", "&Mouse Guide", "F1", "What the mouse can do.",
                        partial(self._tell, "Mouse Guide", _GESTURES)),
                Command("source", "This Model's &Source", "", "The paper that the model comes from.",
                        lambda: self._tell("Source", document.scene.model.citation or "None is named.")),
                Command("about", "&About", "", "The version and the licence.", self._about),
            ],
        }
        # fmt: on

    def _action(self, command: Command) -> QAction:
        action = self.actions[command.id] = QAction(command.text, self._window)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split()])
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tip(f"{command.help} ({keys})" if keys else command.help))
        action.setStatusTip(command.help)
        action.triggered.connect(lambda: command.run())
        return action

    @property
    def _number(self) -> int | None:
        return self._document.selection if isinstance(self._document.selection, int) else None

    def _follow(self) -> None:
        history, actions = self._document.history, self.actions
        for id, verb, name in (("undo", "&Undo", history.undoable), ("redo", "&Redo", history.redoable)):
            actions[id].setText(f"{verb} {caption(name)}".strip())
            actions[id].setEnabled(bool(name))
        for id in ("move", "delete"):
            actions[id].setEnabled(self._number is not None)
        for id in ("next", "previous"):
            actions[id].setEnabled(bool(history.scene.story.title) and self.gallery.neighbour(0) is not None)
        actions["unpin"].setEnabled(bool(history.scene.ghosts))
        for tool in TOOLS.values():
            actions[tool.id].setEnabled(tool.applies(history.scene.model))
        actions["clear"].setEnabled(bool(history.scene.seeds))

    def step(self, step: int) -> None:
        if id := self.gallery.neighbour(step):
            self.gallery.open(id)

    def _list_layers(self) -> None:
        scene = self._document.scene
        self._layers.clear()
        for layer in layers_of(scene.model):
            action = self._layers.addAction(caption(layer.label), partial(self._document.switch_layer, layer))
            action.setCheckable(True)
            action.setChecked(layer.id in scene.layers)
            action.setEnabled(scene.model.holds(layer.condition, scene.values))

    def _ask_file(self) -> None:
        dialog = QFileDialog(self._window, "Open Model", filter="Model files (*.toml *.TOML)")
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(self.open_file)
        dialog.open()

    def open_file(self, path: str) -> None:
        self._opening.request(lambda: Scene.of(load_model(Path(path))))

    def _about(self) -> None:
        try:
            release = version("phase-explorer")
        except PackageNotFoundError:
            release = ""
        self._tell("About", f"Phase Explorer {release}\n\nClick a point, see its orbit.\nMIT licence.")

    def _tell(self, title: str, text: str) -> None:
        box = QMessageBox(self._window)
        box.setWindowTitle(title)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        box.setText(text)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
