"""The settings of the analysis on show."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QPushButton, QWidget

from explorer.gui.document import Document
from explorer.gui.widgets.scroll_column import Column
from explorer.gui.widgets.text import Choice, Entry, caption, explain, label
from explorer.models.numbers import exact, read_number
from explorer.pictures.analyses import TOOLS
from explorer.pictures.analyses.picture import Setting, Tool
from explorer.scene.scene import Scene


class SettingsPanel(Column):
    """`controls` holds the widgets of each setting by name: two for a range, and otherwise one."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shape: object = None
        self.controls: dict[str, list[Any]] = {}
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        scene = self._document.scene
        if not (tool := TOOLS.get(scene.tab)):
            return
        settings = [setting for setting in tool.settings_in(scene) if setting.label]
        if (shape := (scene.model, tool.id, [setting.name for setting in settings])) != self._shape:
            self._shape = shape
            self._build(tool, settings)
        chosen = tool.chosen(scene)
        for setting in settings:
            value, controls = chosen[setting.name], self.controls[setting.name]
            if setting.type == "choice":
                controls[0].setCurrentIndex(controls[0].findData(value))
            elif setting.type == "flag":
                controls[0].setChecked(value)
            else:
                for entry, number in zip(
                    controls, value if setting.type == "range" else [value], strict=True
                ):
                    entry.show_value("" if number is None else exact(number))

    def _build(self, tool: Tool, settings: list[Setting]) -> None:
        if old := self.takeWidget():
            for entry in old.findChildren(Entry):
                entry.blockSignals(True)
            old.deleteLater()
        page = QWidget()
        form = QFormLayout(page)
        form.setContentsMargins(10, 6, 0, 6)
        form.setVerticalSpacing(3)
        self.controls = {setting.name: self._controls(tool, setting) for setting in settings}
        for setting in settings:
            row = QHBoxLayout()
            row.setSpacing(3)
            for control in self.controls[setting.name]:
                explain(control, setting.label, setting.help)
                row.addWidget(control)
            form.addRow(row) if setting.type == "flag" else form.addRow(label(setting.label), row)
        self.unzoom = QPushButton("Reset Zoom")
        self.unzoom.clicked.connect(partial(self._unzoom, tool))
        if any(setting.type == "range" for setting in tool.settings_in(self._document.scene)):
            form.addRow(self.unzoom)
        form.addRow(label(tool.help, "faint", wrap=True))
        self.setWidget(page)

    def _controls(self, tool: Tool, setting: Setting) -> list[Any]:
        if setting.type == "choice":
            box = Choice()
            for value, words in setting.choices:
                box.addItem(words, value)
            box.activated.connect(lambda index: self._set(tool, setting, setting.choices[index][0]))
            return [box]
        if setting.type == "flag":
            tick = QCheckBox(caption(setting.label))
            tick.clicked.connect(partial(self._set, tool, setting))
            return [tick]
        entries = [Entry(setting.label) for _ in range(1 + (setting.type == "range"))]
        for side, entry in enumerate(entries):
            entry.setPlaceholderText("automatic")
            entry.entered.connect(partial(self._type, tool, setting, side))
        return entries

    def _set(self, tool: Tool, setting: Setting, value: object = None) -> None:
        if setting.type == "flag":
            value = self.controls[setting.name][0].isChecked()
        self._document.edit(f"Set {setting.label}", lambda scene: tool.changed(scene, {setting.name: value}))

    def _type(self, tool: Tool, setting: Setting, side: int, text: str) -> None:
        def change(scene: Scene) -> Scene:
            value: Any = read_number(text, setting.label) if text.strip() else None
            if setting.type == "range" and value is not None:
                value = [
                    value if i == side else end for i, end in enumerate(tool.chosen(scene)[setting.name])
                ]
            return tool.changed(scene, {setting.name: value})

        self._document.edit(f"Set {setting.label}", change)

    def _unzoom(self, tool: Tool, *_: object) -> None:
        ranges = dict.fromkeys(s.name for s in tool.settings_in(self._document.scene) if s.type == "range")
        self._document.edit("Reset Zoom", lambda scene: tool.changed(scene, ranges))
