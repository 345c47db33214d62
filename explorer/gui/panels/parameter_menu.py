"""A parameter's menu: play it through its range, drive it, or feature it in a presentation."""

import time
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMenu, QWidget

from explorer.gui.document import Document
from explorer.gui.widgets import dialogs
from explorer.gui.widgets.slider import STEPS, Slider
from explorer.models.edits.drive import Shape
from explorer.models.names import shown
from explorer.scene.model_edits import with_driver
from explorer.scene.parts import Driver
from explorer.scene.scene import Scene

_SECONDS = 12  # from one end of the range to the other
_SHAPES: dict[Shape, str] = {
    "step": "Change at a Moment",
    "ramp": "Change Gradually",
    "season": "Vary with the Seasons",
    "noise": "Vary at Random",
    "formula": "Follow a Formula…",
}


class ParameterMenu(QMenu):
    def __init__(self, parent: QWidget, document: Document, index: int, slider: Slider) -> None:
        super().__init__(parent)
        self._document, self._index, self._slider = document, index, slider
        self._name = document.scene.model.parameters[index].name
        self._began = 0.0
        self._position = 0
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self._advance)
        slider.sliderPressed.connect(self.stop)
        self.aboutToShow.connect(self._list)

    def _list(self) -> None:
        scene, playing = self._document.scene, self._timer.isActive()
        self.clear()
        self.addAction(
            "Stop Playing" if playing else "Play Through Its Range", self.stop if playing else self.play
        )
        if self._index < len(scene.undriven.parameters):
            self.addSeparator()
            present = next((d.shape for d in scene.drivers if d.parameter == self._name), None)
            choices: dict[Shape | None, str] = {None: "Hold Constant", **_SHAPES}  # type: ignore[dict-item]
            for shape, words in choices.items():
                action = self.addAction(words, partial(self.drive, shape))
                action.setCheckable(True)
                action.setChecked(shape == present)
        self.addSeparator()
        action = self.addAction("Feature When Presenting", self._feature)
        action.setCheckable(True)
        action.setChecked(self._name in scene.featured)

    def play(self) -> None:
        self._position = self._slider.value()
        self._began = time.monotonic() - _SECONDS * self._position / STEPS
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()

    def _advance(self) -> None:
        """Go to and fro, until anything else moves the slider."""
        if self._slider.value() != self._position:
            self.stop()
            return
        share = (time.monotonic() - self._began) / _SECONDS % 2
        self._slider.setValue(round(STEPS * min(share, 2 - share)))
        self._position = self._slider.value()

    def drive(self, shape: Shape | None) -> None:
        document, name = self._document, self._name
        symbol = document.scene.undriven.parameters[document.scene.undriven.parameter_index(name)].shown

        def change(text: str, scene: Scene) -> Scene:
            span = scene.until or scene.usual_span
            return with_driver(scene, name, shape and Driver(name, shape, text), span)

        if shape != "formula":
            document.edit_in_background(f"Drive {symbol}", partial(change, ""))
            return

        def apply(texts: dialogs.Texts) -> None:
            document.edit_in_background(
                f"Drive {symbol}", partial(change, texts[0][0]), done=form.close, failed=form.refuse
            )

        text = (
            next((d.text for d in document.scene.drivers if d.parameter == name), "")
            or f"{name} (1 + 0.2 sin({document.scene.model.time_name}))"
        )
        model = document.scene.model
        note = (
            f"A formula of {model.time_name}, the variables and the parameters, such as "
            f"{name}/(1 + {model.own.names[0]}). In it, {shown(name)} is the slider's value."
        )
        form = dialogs.Form(
            self.parentWidget() or self,
            "Follow a Formula",
            [(f"{symbol} =", [text])],
            apply,
            note,
            keep=True,
        )

    def _feature(self) -> None:
        def change(scene: Scene) -> Scene:
            chosen = set(scene.featured) ^ {self._name}
            return replace(scene, featured=tuple(p.name for p in scene.model.parameters if p.name in chosen))

        self._document.edit("Feature a Slider", change)
