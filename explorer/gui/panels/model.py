"""The choice of model, what it is about, and its equations."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QGridLayout, QPushButton, QVBoxLayout, QWidget

from explorer.formats.library import LibraryEntry, keep, library_path, listing
from explorer.gui.document import Document
from explorer.gui.panels.editor import Editor
from explorer.gui.panels.equations import Equations
from explorer.gui.widgets import dialogs
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.text import Choice, MathLabel, explain, label, tip
from explorer.scene.model_edits import with_preset

_NEW = "Type your own…"


class ModelPanel(QWidget):
    """`chosen` carries the id or the path of the model that was picked in the selector."""

    chosen = Signal(str)

    def __init__(self, document: Document, library: Path) -> None:
        super().__init__()
        self._document, self._library = document, library
        self._listed: list[LibraryEntry] = []
        self.selector, self.presets = Choice(), Choice()
        for box, name in ((self.selector, "Model"), (self.presets, "Presets")):
            explain(box, name)
            box.setMaxVisibleItems(32)
        self.selector.activated.connect(self._choose)
        self.presets.setPlaceholderText("Presets")
        self.presets.activated.connect(self._use_preset)
        self.editor = Editor(document)
        self.editor.keep.clicked.connect(self.ask_to_keep)
        self.edit = IconButton(
            "pencil-simple", "Edit a copy", "Change the equations, in a copy of this model.", "Edit"
        )
        self.edit.clicked.connect(self.editor.edit_copy)
        self.description = MathLabel(role="faint", wrap=True)
        self.warnings = label(role="remark", wrap=True)
        self.equations = Equations(document)
        self.equations.clicked.connect(self._edit_unless_presenting)
        self.invitation = QPushButton("Type your own equations…")
        explain(self.invitation, "Type your own equations", "Begin a new system. It is drawn as you type.")
        self.invitation.clicked.connect(self.editor.begin_new)
        self.chooser = QWidget()
        top = self._top = QGridLayout(self.chooser)
        top.setContentsMargins(0, 0, 0, 0)
        top.addWidget(self.selector, 1, 0)
        top.addWidget(self.edit, 1, 1)
        top.addWidget(self.invitation, 0, 0, 1, 2)
        layout = self._layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(5)
        for widget in (
            self.chooser,
            self.description,
            self.editor,
            self.equations,
            self.warnings,
            self.presets,
        ):
            layout.addWidget(widget)
        self._list()
        document.changed.connect(self._refresh)
        self.editor.toggled.connect(self._make_way)

    def take_back_description(self) -> None:
        self._layout.insertWidget(1, self.description)

    def _edit_unless_presenting(self) -> None:
        if self.chooser.isVisible():
            self.editor.edit_copy()

    def _make_way(self) -> None:
        """Hide what the editor stands in for while it is open. A figure or a step needs the room too."""
        caption = self._document.scene.caption
        self.invitation.setVisible(self.editor.isHidden() and not (caption.text or caption.task))
        self._top.activate()  # at once, or the editor's buttons would move a moment after they appear
        self.warnings.setVisible(bool(self.warnings.text()) and self.editor.isHidden())

    def _list(self) -> None:
        self._listed, group = listing(self._library), None
        self.selector.clear()
        self.selector.addItem(_NEW)
        for listed in self._listed:
            if listed.group != group:
                group = listed.group
                self._add_heading(group)
            self.selector.addItem(listed.name, listed.source)

    def _add_heading(self, text: str) -> None:
        self.selector.addItem(text.upper())
        items = self.selector.model()
        assert isinstance(items, QStandardItemModel)
        items.item(self.selector.count() - 1).setEnabled(False)

    def _refresh(self) -> None:
        scene = self._document.scene
        model = scene.undriven
        source = next(
            (x.source for x in self._listed if (Path(x.source).stem, x.name) == (model.id, model.name)), ""
        )
        self.selector.setPlaceholderText(model.name)
        self.selector.setCurrentIndex(self.selector.findData(source) if source else -1)
        self.description.setText(model.description, model.symbols)
        self.description.setVisible(bool(model.description) and not scene.caption.text)
        self.description.setToolTip(tip(model.citation))
        self.warnings.setText("\n".join(model.warnings[:8]))
        self._make_way()
        names = [preset.name for preset in model.presets]
        if names != [self.presets.itemText(i) for i in range(self.presets.count())]:
            self.presets.clear()
            self.presets.addItems(names)
        self.presets.setCurrentIndex(-1)
        self.presets.setVisible(bool(names))

    def _choose(self, index: int) -> None:
        source = self.selector.itemData(index)
        self.chosen.emit(source) if source else self.editor.begin_new()
        self._refresh()

    def _use_preset(self, index: int) -> None:
        self._document.edit("Use Preset", lambda scene: with_preset(scene, scene.model.presets[index]))

    def ask_to_keep(self) -> None:
        scene = self._document.scene
        names = [parameter.name for parameter in scene.model.parameters]
        numbers = scene.model.own.named(scene.values), dict(zip(names, scene.ranges, strict=True))

        def save(name: str) -> None:
            if self._document.attempt(partial(keep, self._library, scene.undriven, name, *numbers)):
                self._list()
                self._refresh()
                self._document.status_message.emit(f"{name} is now in the selector, under My Library.")

        def named(texts: dialogs.Texts) -> None:
            name = texts[0][0]
            if library_path(self._library, name).exists():
                question = f"The library has a model called {name} already."
                dialogs.ask(
                    self, "Save to Library", question, {"Replace": partial(save, name), "Cancel": None}
                )
            else:
                save(name)

        dialogs.Form(self, "Save to Library", [("Name", [scene.model.name])], named)
