"""A slider and an entry for each parameter."""

import math
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from explorer.gui.document import Document
from explorer.gui.panels.parameter_menu import ParameterMenu
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.slider import STEPS, RangeEnd, Slider
from explorer.gui.widgets.text import Entry, MathLabel, explain, label
from explorer.models.numbers import read_number, roundest, typed_form
from explorer.scene.scene import Scene

_ENTRY_LENGTH = 8  # characters that an entry has room for
_HALF_PIXEL = 2.4  # in steps of a slider, and less than half of what an arrow key moves it by


def _legible(number: float) -> str:
    """Return a number in full, unless an entry would cut off the part that gives its size."""
    text = typed_form(number)
    if len(text) <= _ENTRY_LENGTH or "/" in text or (0.01 <= abs(number) < 1e6):
        return text
    forms = (
        f"{float(mantissa):g}e{int(exponent)}"
        for mantissa, exponent in (f"{number:.{digits}e}".split("e") for digits in (3, 2, 1, 0))
    )
    return next(form for form in forms if len(form) <= _ENTRY_LENGTH)


class ParameterRow(QWidget):
    def __init__(self, document: Document, index: int) -> None:
        super().__init__()
        self._document, self._index = document, index
        self._parameter = parameter = document.scene.model.parameters[index]
        self._name = name = parameter.shown
        meaning = label(parameter.label, wrap=True)
        self.unit = unit = label(parameter.unit, "faint", wrap=True)
        meaning.setIndent(3)
        unit.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.entry = Entry(f"The value of {name}", 7)
        self.entry.entered.connect(self._type_value)
        self.ends = [RangeEnd(f"The {end} end of the slider for {name}") for end in ("low", "high")]
        for side, end in enumerate(self.ends):
            end.entered.connect(partial(self._type_end, side))
        small = self.font()
        small.setPointSizeF(0.85 * small.pointSizeF())
        for footnote in list[QWidget]([unit, *self.ends]):
            footnote.setFont(small)
        for end in self.ends:
            end.setFixedHeight(QFontMetrics(small).height() + 3)
        self.reset = IconButton("arrow-counter-clockwise", f"Reset {name} to {typed_form(parameter.value)}")
        self.reset.clicked.connect(lambda: document.edit(f"Reset {name}", lambda s: s.with_reset([index])))
        self.slider = Slider()
        self.menu = ParameterMenu(self, document, index, self.slider)
        self.more = IconButton(
            "dots-three-vertical-bold",
            f"More for {name}",
            "Play it through its range, or make it follow the time or the state.",
        )
        self.more.clicked.connect(
            lambda: self.menu.popup(self.more.mapToGlobal(self.more.rect().bottomLeft()))
        )
        for button in (self.reset, self.more):
            button.setFixedSize(button.fontMetrics().height() + 3, button.fontMetrics().height() + 5)
        policy = self.reset.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # or the slider would shrink under the pointer
        self.reset.setSizePolicy(policy)
        explain(self.slider, f"{parameter.label} {name}".strip())
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(document.end_gesture)

        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.more, 0, 1)
        layout.addWidget(self.reset, 1, 1, 2, 1, Qt.AlignmentFlag.AlignTop)
        lines: list[list[QWidget]] = [
            [MathLabel(name, "heading"), meaning, self.entry],
            [self.slider],
            [self.ends[0], unit, self.ends[1]],
        ]
        for row, widgets in enumerate(lines):
            line = QHBoxLayout()
            line.setSpacing(3)
            for widget in widgets:
                line.addWidget(widget, widget in (meaning, unit))
            layout.addLayout(line, row, 0)

    @property
    def _is_logarithmic(self) -> bool:
        return self._parameter.logarithmic and self._document.scene.ranges[self._index][0] > 0

    def refresh(self) -> None:
        scene = self._document.scene
        value, ends = scene.values[self._index], scene.ranges[self._index]
        for entry, number in zip((self.entry, *self.ends), (value, *ends), strict=True):
            entry.show_value(_legible(number))
        self.unit.setText("" if scene.is_scaled else self._parameter.unit)
        self.reset.setVisible((value, ends) != (self._parameter.value, self._parameter.range))
        if not self.slider.isSliderDown() and self._value_at(self.slider.value()) != value:
            x, low, high = (math.log(n) if self._is_logarithmic else n for n in (value, *ends))
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(STEPS * (x - low) / (high - low)))

    def _value_at(self, position: int) -> float:
        (low, high), share = self._document.scene.ranges[self._index], position / STEPS
        if position in (0, STEPS):
            return high if position else low
        if self._is_logarithmic:
            value = low * (high / low) ** share
            step = value * math.log(high / low) / STEPS
        else:
            value, step = low + share * (high - low), (high - low) / STEPS
        return min(max(roundest(value, _HALF_PIXEL * step), low), high)

    def _slide(self, position: int) -> None:
        name, change = (
            f"Set {self._name}",
            partial(Scene.with_values, changes={self._index: self._value_at(position)}),
        )
        if self.slider.isSliderDown():
            self._document.edit(name, change, gesture=name)
        else:
            self._document.nudge(name, change)

    def _type_value(self, text: str) -> None:
        self._document.edit(
            f"Set {self._name}", lambda scene: scene.with_values({self._index: read_number(text, self._name)})
        )

    def _type_end(self, side: int, text: str) -> None:
        def change(scene: Scene) -> Scene:
            ends = list(scene.ranges[self._index])
            ends[side] = read_number(text, f"The range of {self._name}")
            return scene.with_range(self._index, (ends[0], ends[1]))

        self._document.edit(f"Set Range of {self._name}", change)


class ParameterPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shape: object = None
        self._presenting = False
        self.rows: list[ParameterRow] = []
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(3)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        model, featured = self._document.scene.model, self._document.scene.featured
        if (shape := (model.parameters, self._presenting)) != self._shape:
            self._shape = shape
            for row in self.rows:
                for entry in row.findChildren(Entry):
                    entry.blockSignals(True)  # or half-typed text would be applied to the new model
                row.menu.stop()
                row.hide()
                row.deleteLater()
            self.rows = [ParameterRow(self._document, i) for i in range(len(model.parameters))]
            for row in self.rows:
                self._layout.addWidget(row)
        for row, parameter in zip(self.rows, model.parameters, strict=True):
            row.refresh()
            row.setVisible(not (self._presenting and featured) or parameter.name in featured)

    def show_featured(self, only: bool) -> None:
        self._presenting = only
        self._refresh()
