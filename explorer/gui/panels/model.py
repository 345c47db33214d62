"""The choice of model, its equations and what it is about."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.panels.equations import Equations
from explorer.gui.text import explain, label, tip
from explorer.models.catalogue import load_model, model_ids
from explorer.models.model import Model
from explorer.scene.scene import Scene


class ModelPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._models: list[Model] = []
        self.selector = QComboBox()
        explain(self.selector, "Model", "Choose a model.")
        self.selector.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.selector.setMaxVisibleItems(20)
        self.selector.activated.connect(self._choose)
        self.description = label(role="faint", wrap=True)
        self.equations = Equations(document)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.selector, self.description, self.equations):
            layout.addWidget(widget)
        self._job = Job(self)
        self._job.result.connect(self._list)
        self._job.failed.connect(document.refused)
        self._job.request(partial(list, map(load_model, model_ids())))
        document.changed.connect(self._follow)

    def _list(self, models: list[Model]) -> None:
        self._models = models + [model for model in self._models if model not in models]
        self.selector.clear()
        self.selector.addItems([model.name for model in self._models])
        self._follow()

    def _follow(self) -> None:
        model = self._document.scene.model
        if model not in self._models:
            self._models.append(model)
            self.selector.addItem(model.name)
        self.selector.setCurrentIndex(self._models.index(model))
        self.description.setText(model.description)
        self.description.setVisible(bool(model.description) and not self._document.scene.story.caption)
        self.description.setToolTip(tip(model.citation))

    def _choose(self, index: int) -> None:
        if (model := self._models[index]) is not self._document.scene.model:
            self._document.edit("Change Model", lambda _: Scene.of(model))
