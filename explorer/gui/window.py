"""The main window, which only wires the panels together."""

import time
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QIcon,
    QKeyEvent,
    QKeySequence,
    QShortcut,
    QStatusTipEvent,
)
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QMainWindow,
    QWidget,
)

from explorer.gui.actions.annotations import Annotations
from explorer.gui.actions.charts import ChartActions
from explorer.gui.actions.commands import Targets, declared
from explorer.gui.actions.data import Data
from explorer.gui.actions.export import Export
from explorer.gui.actions.files import Files
from explorer.gui.actions.gallery import Gallery
from explorer.gui.actions.lessons import Lessons
from explorer.gui.actions.menus import Menus
from explorer.gui.actions.presenting import Presenting
from explorer.gui.actions.recovery import Recovery
from explorer.gui.document import Document, SelectedEquilibrium
from explorer.gui.drawing.plot import Plot
from explorer.gui.drawing.subscripts import flat
from explorer.gui.jobs import Job
from explorer.gui.layout.arrangement import Arrangement
from explorer.gui.layout.inspector import Inspector, PresentedSolution
from explorer.gui.layout.sidebar import RegimePanel, Sidebar
from explorer.gui.layout.stage import Stage
from explorer.gui.layout.tools import add_tools
from explorer.gui.panels.axes import AxisChooser
from explorer.gui.panels.caption import CaptionCard
from explorer.gui.panels.charts import ChartToggle
from explorer.gui.panels.details import Details
from explorer.gui.panels.model import ModelPanel
from explorer.gui.panels.orbits import OrbitList
from explorer.gui.panels.parameters import ParameterPanel
from explorer.gui.panels.settings import SettingsPanel
from explorer.gui.preferences import settings_in
from explorer.gui.views.plane_area import PlaneArea
from explorer.gui.views.regimes import RegimeView
from explorer.gui.views.tabs import Tabs
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.status import StatusLine
from explorer.gui.widgets.text import tip
from explorer.gui.widgets.toolbar import Toolbar
from explorer.models.resources import ICON
from explorer.pictures.plane import proof_text
from explorer.scene.scene import Scene


class MainWindow(QMainWindow):
    """`home` is the folder for a person's library, settings and safety copies."""

    def __init__(self, scene: Scene, home: Path) -> None:
        super().__init__()
        self.document = document = Document(scene, self)
        self.caption = CaptionCard(document)
        self.model_panel = ModelPanel(document, home / "library")
        self.parameters = ParameterPanel(document)
        self.toggle, self.axes = ChartToggle(document), AxisChooser(document)
        self.plane_area, self.tabs = PlaneArea(document), Tabs(document)
        self.series = self.tabs.series
        self.regimes, self.details = RegimeView(document), Details(document)
        self.orbits, self.settings = OrbitList(document), SettingsPanel(document)
        self.presented_settings = SettingsPanel(document, only_sliders=True)
        self.presented_settings.hide()
        self._status = status = StatusLine()
        self.position, self.proof, self.ending = status.left, status.middle, status.right
        self._lay_out()

        self.gallery, self.lessons = Gallery(self, document), Lessons(self, document)
        self.data, self.charts = Data(self, document), ChartActions(self, document)
        self.annotations = Annotations(self, document)
        self.files = Files(self, document, settings_in(home))
        self.recovery = Recovery(self, document, home / "recovery")
        self.export = Export(self, document, self.tabs)
        self.presenting = Presenting(self)
        self.menus = Menus(self, declared(self._command_targets()), document.history)
        self._escape = QShortcut(QKeySequence("Esc"), self, self._go_back)
        self._leaving = False
        self._connect()
        self.setWindowIcon(QIcon(str(ICON)))
        self.setAcceptDrops(True)
        self.resize(1280, 720)
        document.announce()
        self.plane_area.planes[0].setFocus()

    def _command_targets(self) -> Targets:
        return Targets(
            window=self,
            document=self.document,
            arrangement=self.arrangement,
            plane_area=self.plane_area,
            toggle=self.toggle,
            caption=self.caption,
            model_panel=self.model_panel,
            files=self.files,
            export=self.export,
            annotations=self.annotations,
            charts=self.charts,
            data=self.data,
            gallery=self.gallery,
            lessons=self.lessons,
            presenting=self.presenting,
            step=self.step,
        )

    def _lay_out(self) -> None:
        document = self.document
        self.toolbar = Toolbar(self.toggle, self.axes)
        self.inspector = Inspector(document, self.details, self.orbits, self.settings)
        self.regime_panel = RegimePanel(document, self.regimes)
        self.fate = self.regime_panel.fate
        self.solution = PresentedSolution(document, self.details)
        controls = [self.parameters, self.presented_settings, self.solution]
        self.sidebar = Sidebar(self.model_panel, controls, self.regime_panel)
        self.stage = Stage(document, self.plane_area, self.tabs, self.inspector, self.sidebar.spare)
        self.arrangement = Arrangement(document, self.sidebar, self.caption, self.toolbar, self.stage)
        self.setCentralWidget(self.arrangement)
        self.statusBar().addPermanentWidget(self._status, 1)
        self.statusBar().setSizeGripEnabled(False)

    def _connect(self) -> None:
        actions, document = self.menus.actions, self.document
        self.tools = add_tools(self.toolbar, actions)
        self.enlargers: dict[str, IconButton] = {}
        for view, part in (("plane", self.plane_area), ("tabs", self.tabs), ("regimes", self.regime_panel)):
            button = self.enlargers[view] = IconButton.of(
                actions[f"enlarge-{view}"], "arrows-out-simple", "Back (Esc)"
            )
            button.checked_glyph = "arrows-in-simple"
            button.show_words(False)
            button.toggled.connect(button.show_words)
            part.header.addWidget(button)
        self.series.add_switch(actions["one-graph"])
        for widget in list[QWidget]([*self.plane_area.planes, self.orbits]):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            widget.addActions(
                [actions[id] for id in ("add", "move", "style", "delete", "fill", "clear", "pin")]
            )
        for plane in self.plane_area.planes:
            plane.addAction(actions["note"])
        self.plane_area.planes[0].addAction(actions["blow-up"])
        self.orbits.itemDoubleClicked.connect(lambda: actions["move"].trigger())
        self.model_panel.chosen.connect(self.files.open)
        self.gallery.chosen.connect(self.files.open)
        self.caption.stepped.connect(self.step)
        self.presenting.stepped.connect(self.step)
        self.presenting.switched.connect(self._present)
        self.model_panel.editor.toggled.connect(self._reveal_editor)
        document.refused.connect(self._say_if_hidden)
        self.annotations.hint.connect(self.plane_area.show_hint)
        self.annotations.hint.connect(self._say_if_hidden)
        document.status_message.connect(self.position.setText)
        self.files.saved.connect(self.recovery.keep_soon)
        for signal in (document.changed, self.files.saved, self.arrangement.switched, document.tool_changed):
            signal.connect(self._refresh)
        document.drawn.connect(self._refresh_status)

    def _refresh(self) -> None:
        buffer = self.document.workspace.scene_buffer
        scene, path = buffer.content, buffer.origin.path
        unsaved = " (not saved)" if path and buffer.is_unsaved else ""
        self.setWindowTitle(f"{path.name if path else scene.model.name}{unsaved} – Phase Explorer")
        self.menus.refresh()
        self.caption.show_place(self.lessons.place, bool(self.lessons.lesson or self.gallery.neighbour(0)))
        self._escape.setEnabled(bool(self.arrangement.enlarged or self.presenting.is_on))
        self._refresh_status()

    def _refresh_status(self) -> None:
        orbit, selected = self.document.orbit, self.document.selection
        words = f"Orbit {orbit.seed.number}: {orbit.fate.sentence}" if orbit else ""
        if isinstance(selected, SelectedEquilibrium):
            found = selected.equilibrium
            words = f"{proof_text.type_text(found)} at {selected.chart.describe(found.state)}"
        self.ending.setText(words)
        portrait = self.document.portrait
        proof, is_map = portrait and portrait.proof, self.document.scene.model.kind == "map"
        self.proof.setText(proof_text.headline(proof, is_map) if proof else "")
        reason = proof_text.explanation(proof, self.document.scene.shown[0]) if proof else ""
        self.proof.setToolTip(tip(flat(reason)))

    def _go_back(self) -> None:
        self.arrangement.switch(None) if self.arrangement.enlarged else self.presenting.switch()

    def _reveal_editor(self) -> None:
        if not self.model_panel.editor.isHidden() and self.arrangement.enlarged:
            self.arrangement.switch(None)

    def _say_if_hidden(self, message: str) -> None:
        """Put in the status bar a message that floats over the plane, if the plane cannot be seen."""
        if not self.plane_area.isVisible():
            self.position.setText(message)

    def _present(self) -> None:
        on = self.presenting.is_on
        self.arrangement.present(on)
        self.model_panel.chooser.setVisible(not on)
        self.solution.switch(on)
        self.parameters.show_featured(on)
        self.presented_settings.setVisible(on)
        self.plane_area.legend.show_only_checked(on)
        self._refresh()
        self.plane_area.planes[0].setFocus()

    def step(self, step: int) -> None:
        """Go on or back in the gallery if the scene is one of its figures, and otherwise in the lesson."""
        lesson = self.lessons.lesson
        in_lesson = lesson and lesson.steps[self.lessons.index].caption == self.document.scene.caption
        if not in_lesson and (id := self.gallery.neighbour(step)):
            self.files.open(id)
        else:
            self.lessons.step(step)

    @property
    def is_busy(self) -> bool:
        """Whether anything is still being computed."""
        waiting = self.model_panel.editor.is_waiting or self.document.check_timer.isActive()
        return waiting or any(job.busy for job in self.findChildren(Job))

    def wait_until_drawn(self) -> None:
        """Process events until all work is done. This is for scripts, which run no event loop."""
        quiet = 0
        while quiet < 3:  # a result may ask for more work, or for another layout
            QApplication.processEvents()
            quiet = 0 if self.is_busy else quiet + 1
            time.sleep(0.005)

    def event(self, event: QEvent) -> bool:
        """Space plays, unless the keyboard is on something that Space presses."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            presses = isinstance(self.focusWidget(), QAbstractButton | QComboBox)
            event.setAccepted(presses and event.key() == Qt.Key.Key_Space)
            return True
        if isinstance(event, QStatusTipEvent):  # a menu item's help
            self.position.setText(event.tip())
            return True
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()))
        self.data.open(path) if path.suffix.lower() in self.data.suffixes else self.files.open_guarded(path)

    def leave(self) -> None:
        """Close without asking about unsaved work."""
        self._leaving = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._leaving and self.files.typed_workspace().unsaved:
            event.ignore()
            self.files.guard_all(self.leave)
            return
        if self.presenting.is_on:
            self.presenting.switch()
        self.recovery.release()
        for job in self.findChildren(Job):
            job.close()
        for timer in self.findChildren(QTimer):
            timer.stop()
        self.document.blockSignals(True)
        for plot in self.findChildren(Plot):
            plot.release()
        super().closeEvent(event)
