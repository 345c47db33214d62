"""The toggle between a model's own coordinates and its other charts."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from explorer.gui.document import Document
from explorer.gui.drawing.subscripts import flat
from explorer.gui.widgets.text import escape_mnemonics, tip
from explorer.models.charts.chart import Chart
from explorer.models.model import Model


class ChartToggle(QWidget):
    """A button for each choice, with the same choices in `menu`."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._model: Model | None = None
        self._other: Chart | None = None  # which "Both" shows beside the model's own
        self.menu = QMenu("&Coordinates", self)
        self.buttons: dict[tuple[Chart, ...], QToolButton] = {}
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        scene = self._document.scene
        model = scene.model
        if (other := next((chart for chart in scene.shown if chart is not model.own), None)) is None:
            other = self._other if self._other in model.charts else model.charts[-1]
        if (model, other) != (self._model, self._other):
            self._model, self._other = model, other
            self._rebuild(model, other)
        for charts, button in self.buttons.items():
            button.defaultAction().setChecked(charts == scene.shown)

    def _rebuild(self, model: Model, other: Chart) -> None:
        self.menu.clear()
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {}
        self.menu.setEnabled(len(model.charts) > 1)
        if len(model.charts) == 1:
            return
        choices: dict[tuple[Chart, ...], tuple[str, str]] = {
            (chart,): (flat(chart.title[1:-1]), chart.description or "The model's own coordinates.")
            for chart in model.charts
        }
        choices[model.own, other] = "Both", "The same orbits in both coordinates, side by side."
        for number, (charts, (text, description)) in enumerate(choices.items(), 1):
            button = self.buttons[charts] = QToolButton()
            action = QAction(escape_mnemonics(text), button, checkable=True)
            action.setShortcut(QKeySequence(f"Ctrl+{number}" if number < 10 else ""))
            action.setToolTip(tip(description))
            action.triggered.connect(partial(self._choose, charts))
            button.setProperty("role", "segment")
            button.setAccessibleName(text)
            button.setDefaultAction(action)
            self.menu.addAction(action)
            self._layout.addWidget(button)
            self.window().addAction(action)  # so that its keys work while the button is hidden
            button.setVisible(len(model.charts) < 4 or charts[-1] in (model.own, other))

    def _choose(self, charts: tuple[Chart, ...], *_: object) -> None:
        self._document.edit("Change Coordinates", lambda scene: replace(scene, shown=charts))
