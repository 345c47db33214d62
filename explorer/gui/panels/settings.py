"""The settings of the analysis on show."""

from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.drawing.subscripts import flat
from explorer.gui.widgets.scroll_column import Column
from explorer.gui.widgets.size_slider import SizeSlider
from explorer.gui.widgets.text import Choice, Entry, MathLabel, escape_mnemonics, explain, label
from explorer.models.numbers import exact, read_number
from explorer.scene.analyses.analysis import Analysis, Setting
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene

_SIZE_DIGITS = 6


class SettingsPanel(Column):
    """`controls` holds the widgets of each setting by name: two for a range or a size, and otherwise one.

    For a presentation it has `only_sliders`, and no more height than they need.
    """

    def __init__(self, document: Document, only_sliders: bool = False) -> None:
        super().__init__()
        self._document, self._only_sliders = document, only_sliders
        self._shape: object = None
        self.controls: dict[str, list[Any]] = {}
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        scene = self._document.scene
        analysis, is_on = ANALYSES.get(scene.tab), not (self._only_sliders and self.isHidden())
        settings = [s for s in analysis.settings_in(scene) if s.label] if analysis and is_on else []
        if self._only_sliders:
            settings = [setting for setting in settings if setting.type == "size"]
            self.viewport().setVisible(bool(settings))
            self.setFixedHeight(self.content_height if settings else 0)
        if not analysis or (self._only_sliders and not settings):
            return
        if (shape := (scene.model, analysis.id, [setting.name for setting in settings])) != self._shape:
            self._shape = shape
            self._build(analysis, settings)
            if self._only_sliders:
                self.setFixedHeight(self.content_height)
        chosen = analysis.chosen(scene)
        for setting in settings:
            value, controls = chosen[setting.name], self.controls[setting.name]
            if setting.type == "choice":
                controls[0].setCurrentIndex(controls[0].findData(value))
            elif setting.type == "flag":
                controls[0].setChecked(value)
            elif setting.type == "numbers":
                controls[0].show_value(", ".join(map(exact, value)))
            elif setting.type == "size":
                controls[0].show_size(value, setting.ends)
                controls[1].show_value(exact(value))
            else:
                for entry, number in zip(
                    controls, value if setting.type == "range" else [value], strict=True
                ):
                    entry.show_value("" if number is None else exact(number))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _build(self, analysis: Analysis, settings: list[Setting]) -> None:
        if old := self.takeWidget():
            for entry in old.findChildren(Entry):
                entry.blockSignals(True)
            old.deleteLater()
        page = QWidget()
        column, form = QVBoxLayout(page), QFormLayout()
        column.addLayout(form)
        column.setContentsMargins(0 if self._only_sliders else 10, 6, 0, 6)
        form.setVerticalSpacing(3)
        self.controls = {setting.name: self._controls(analysis, setting) for setting in settings}
        for setting in settings:
            row = QHBoxLayout()
            row.setSpacing(3)
            for control in self.controls[setting.name]:
                explain(control, setting.label, setting.help)
                row.addWidget(control)
            form.addRow(row) if setting.type == "flag" else form.addRow(MathLabel(setting.label), row)
        self.unzoom = QPushButton("Reset Zoom")
        self.unzoom.clicked.connect(partial(self._unzoom, analysis))
        if not self._only_sliders:
            if any(setting.type == "range" for setting in analysis.settings_in(self._document.scene)):
                form.addRow(self.unzoom)
            column.addWidget(label(analysis.help, "faint", wrap=True))
            column.addStretch()
        self.setWidget(page)

    def _controls(self, analysis: Analysis, setting: Setting) -> list[Any]:
        if setting.type == "choice":
            box = Choice()
            for value, words in setting.choices:
                box.addItem(flat(words), value)
            box.activated.connect(lambda index: self._set(analysis, setting, setting.choices[index][0]))
            return [box]
        if setting.type == "flag":
            tick = QCheckBox(escape_mnemonics(flat(setting.label)))
            tick.clicked.connect(partial(self._set, analysis, setting))
            return [tick]
        width = _SIZE_DIGITS * (setting.type == "size")
        entries = [Entry(setting.label, width) for _ in range(1 + (setting.type == "range"))]
        for side, entry in enumerate(entries):
            entry.setPlaceholderText("none" if setting.type == "numbers" else "automatic")
            entry.entered.connect(partial(self._type, analysis, setting, side))
        if setting.type != "size":
            return entries
        slider = SizeSlider()
        slider.chosen.connect(partial(self._slide, analysis, setting))
        slider.sliderReleased.connect(self._document.end_gesture)
        return [slider, *entries]

    def _slide(self, analysis: Analysis, setting: Setting, size: float) -> None:
        name = f"Set {setting.label}"
        self._document.edit(name, lambda scene: analysis.changed(scene, {setting.name: size}), gesture=name)
        if not self.controls[setting.name][0].isSliderDown():
            self._document.end_gesture_soon()

    def _set(self, analysis: Analysis, setting: Setting, value: object = None) -> None:
        if setting.type == "flag":
            value = self.controls[setting.name][0].isChecked()
        self._document.edit(
            f"Set {setting.label}", lambda scene: analysis.changed(scene, {setting.name: value})
        )

    def _type(self, analysis: Analysis, setting: Setting, side: int, text: str) -> None:
        def change(scene: Scene) -> Scene:
            if setting.type == "numbers":
                numbers = [read_number(part, setting.label) for part in text.split(",") if part.strip()]
                return analysis.changed(scene, {setting.name: numbers or None})
            value: Any = read_number(text, setting.label) if text.strip() else None
            if setting.type == "range" and value is not None:
                value = [
                    value if i == side else end for i, end in enumerate(analysis.chosen(scene)[setting.name])
                ]
            return analysis.changed(scene, {setting.name: value})

        self._document.edit(f"Set {setting.label}", change)

    def _unzoom(self, analysis: Analysis, *_: object) -> None:
        ranges = dict.fromkeys(
            s.name for s in analysis.settings_in(self._document.scene) if s.type == "range"
        )
        self._document.edit("Reset Zoom", lambda scene: analysis.changed(scene, ranges))
