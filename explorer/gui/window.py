"""The main window, which only wires the panels together."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QIcon
from PySide6.QtWidgets import (
    QFrame,
    QMainWindow,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from explorer.gui.commands import Commands
from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.panels.axes import AxisChooser
from explorer.gui.panels.charts import ChartToggle
from explorer.gui.panels.details import Details
from explorer.gui.panels.model import ModelPanel
from explorer.gui.panels.orbits import OrbitList
from explorer.gui.panels.parameters import ParameterPanel
from explorer.gui.panels.settings import SettingsPanel
from explorer.gui.panels.story import StoryCard
from explorer.gui.plot import Plot
from explorer.gui.stage import Stage
from explorer.gui.tabs import Tabs
from explorer.gui.text import label
from explorer.gui.views.regimes import RegimeView
from explorer.models.catalogue import RESOURCES
from explorer.scene.scene import Scene


def _split(orientation: Qt.Orientation, *parts: tuple[QWidget, int, int]) -> QSplitter:
    """Return widgets, each with its size and its share of any more room, with handles between them."""
    splitter = QSplitter(orientation, handleWidth=1, childrenCollapsible=False)
    for i, (widget, _, stretch) in enumerate(parts):
        splitter.addWidget(widget)
        splitter.setStretchFactor(i, stretch)
    splitter.setSizes([size for _, size, _ in parts])
    return splitter


def _column(*widgets: QWidget, margin: int = 0) -> tuple[QWidget, QVBoxLayout]:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(*[margin] * 4)
    for widget in widgets:
        layout.addWidget(widget)
    return column, layout


class MainWindow(QMainWindow):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.document = document = Document(scene, self)
        self.model_panel = ModelPanel(document)
        self.parameters = ParameterPanel(document)
        self.toggle = ChartToggle(document)
        self.axes = AxisChooser(document)
        self.stage = Stage(document)
        self.tabs = Tabs(document)
        self.series = self.tabs.series
        self.settings = SettingsPanel(document)
        self.story = StoryCard(document)
        self.regimes = RegimeView(document)
        self.fate = label(role="card", wrap=True)
        self.details = Details(document)
        self.orbits = OrbitList(document)
        self.position, self.ending = label(), label()
        self.commands = Commands(self, document, self.stage)
        self._lay_out()
        self._offer_commands()
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "phase-explorer.svg")))
        self.resize(1280, 720)
        document.pointed.connect(self.position.setText)
        for signal in (document.changed, document.drawn, document.selected):
            signal.connect(self._follow)
        document.announce()
        self.stage.planes[0].setFocus()

    def _lay_out(self) -> None:
        controls, layout = _column(self.story, self.model_panel, self.parameters, self.fate, margin=10)
        layout.addStretch()
        left = QScrollArea(widgetResizable=True)
        left.setWidget(controls)
        left.setFrameShape(QFrame.Shape.NoFrame)
        left.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        left.setMinimumWidth(270)
        self.lists = QTabWidget(documentMode=True)
        self.lists.addTab(self.orbits, "Orbits")
        self.lists.addTab(self.settings, "Settings")
        self._tab = ""
        down, across = Qt.Orientation.Vertical, Qt.Orientation.Horizontal
        self._middle = middle = _split(down, (self.stage, 500, 3), (self.tabs, 170, 1))
        middle.splitterMoved.connect(self._move_split)
        right = _split(down, (self.regimes, 230, 2), (self.details, 150, 1), (self.lists, 290, 2))
        self.setCentralWidget(_split(across, (left, 300, 0), (middle, 710, 4), (right, 270, 1)))
        for part in (self.position, self.ending):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            part.setContentsMargins(8, 0, 8, 0)
        self.ending.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.statusBar().addWidget(self.position, 1)
        self.statusBar().addPermanentWidget(self.ending, 1)
        self.statusBar().setSizeGripEnabled(False)

    def _offer_commands(self) -> None:
        actions = self.commands.actions
        self.commands.menus["View"].insertMenu(actions["dark"], self.toggle.menu)
        self.stage.toolbar.insertWidget(0, self.toggle)
        self.stage.toolbar.insertWidget(1, self.axes)
        tools = {"Start at…": "add", "Fill": "fill", "Clear": "clear", "Limits…": "limits", "Home": "home"}
        self.stage.add_tools({text: actions[id] for text, id in tools.items()})
        for widget in list[QWidget]([*self.stage.planes, self.orbits]):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            widget.addActions([actions[id] for id in ("add", "move", "delete", "fill", "clear")])
        self.story.stepped.connect(self.commands.step)
        self.orbits.itemDoubleClicked.connect(lambda: actions["move"].trigger())

    def _follow(self) -> None:
        scene, journey = self.document.scene, self.document.journey
        regime = scene.model.regime(scene.values)
        self.setWindowTitle(f"{scene.model.name} – Phase Explorer")
        self.lists.setTabVisible(1, bool(scene.tab))
        if scene.tab != self._tab:
            self._tab = scene.tab
            self.lists.setCurrentIndex(bool(scene.tab))
        sizes = self._middle.sizes()
        if abs(sizes[0] - scene.split * sum(sizes)) > 4 or not self.isVisible():
            self._middle.setSizes([round(1e4 * scene.split), round(1e4 * (1 - scene.split))])
        self.regimes.setVisible(scene.model.regime_map is not None)
        self.fate.setVisible(regime is not None)
        self.fate.setText(f"{regime.name}. {regime.fate}" if regime else "")
        self.ending.setText(f"Orbit {journey.seed.number}: {journey.fate.sentence}" if journey else "")

    def _move_split(self) -> None:
        sizes = self._middle.sizes()
        self.document.nudge("Resize", lambda scene: replace(scene, split=round(sizes[0] / sum(sizes), 3)))

    @property
    def is_busy(self) -> bool:
        """Whether anything is still being computed."""
        return any(job.busy for job in self.findChildren(Job))

    def closeEvent(self, event: QCloseEvent) -> None:
        for job in self.findChildren(Job):
            job.close()
        self.document.blockSignals(True)
        for plot in self.findChildren(Plot):
            plot.release()
        super().closeEvent(event)
