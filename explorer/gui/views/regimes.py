"""A plane of two parameters, with a dot to drag."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal

from explorer.gui.document import Document
from explorer.gui.drawing.plot import Gestures
from explorer.gui.jobs import Job
from explorer.gui.views.annotated import AnnotatedPlot
from explorer.gui.widgets.text import tip
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window, brief, rounded
from explorer.models.parameter_axes import axes_of, parameter_set_by, position, values_at
from explorer.pictures.marks import Curves, Dots, Graph
from explorer.pictures.regimes import Keys, regime_graph, regime_keys, snapped
from explorer.scene.windows import map_window

_SNAP_PIXELS, _DOT_PIXELS = 5, 10
_DIGITS = 5  # of a parameter that a combination sets, which is finer than a pixel


class ParameterPlot(AnnotatedPlot):
    """Pressing or dragging sets the values on some `parameter_axes`: one across, and perhaps one up."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.axes: tuple[int, ...] = ()
        self.dragging_dot = False
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)

    @property
    def dot(self) -> Point:
        """Where the present values lie on the axes."""
        scene = self.document.scene
        is_stale = any(i >= len(axes_of(scene.model)) for i in self.axes)  # until a new model is drawn
        return (np.nan,) * len(self.axes) if is_stale else position(scene.model, scene.values, self.axes)

    def draw_dot(self) -> None:
        dot = np.array([self.dot])
        if len(self.axes) == 1:
            self.set_overlay(
                [Curves([np.array([[dot[0, 0], y] for y in self.limits[1]])], "cursor", 2, opacity=0.8)]
            )
            return
        halo = Dots(dot if self.axes else np.empty((0, 2)), "paper", "disc", 20, 0.85)
        self.set_overlay([halo, Dots(dot, "text", "disc", 14)] if self.axes else [])
        self.keep_labels_off(halo)

    def gestures_at(self, pixel: Array) -> Gestures:
        """Give the dot its drag even where a note lies under it."""
        is_on_dot = (
            len(self.axes) == 2 and np.abs(self.frame.pixels(np.array(self.dot)) - pixel).max() < _DOT_PIXELS
        )
        return self if is_on_dot and not self.document.tool else super().gestures_at(pixel)

    def _values(self, pixel: Array) -> Point:
        """Return all the parameters, with some read off a pixel. The very edge may be a forbidden 0."""
        scene, frame = self.document.scene, self.frame
        point = frame.point(np.clip(pixel, 1, np.array(frame.size) - 1))
        read = [rounded(x, step / 2) for x, step in zip(point, frame.resolution, strict=True)]
        values = tuple(
            x if x in (old, *read) else float(f"{x:.{_DIGITS}g}")
            for x, old in zip(
                values_at(scene.model, scene.values, self.axes, read[: len(self.axes)]),
                scene.values,
                strict=True,
            )
        )
        if len(self.axes) == 1:
            return values
        return snapped(scene.model, values, self.axes, _SNAP_PIXELS * float(frame.resolution[1]))

    def hovered(self, pixel: Array | None) -> None:
        text = ""
        if pixel is not None and self.axes:
            model, values = self.document.scene.model, self._values(pixel)
            text = ", ".join(
                f"{axes_of(model)[i].shown} = {brief(x)}"
                for i, x in zip(self.axes, position(model, values, self.axes), strict=True)
            )
            if regime := model.regime(values):
                text += f"   {regime.name}"
        self.document.status_message.emit(text)

    def grabbed(self, pixel: Array) -> None:
        self.dragging_dot = True
        self.dragged(pixel, pixel)

    def dragged(self, origin: Array, pixel: Array) -> None:
        if self.axes:
            values = self._values(pixel)
            varied = [parameter_set_by(self.document.scene.model, axis) for axis in self.axes]
            changes = {i: values[i] for i in varied}
            self.document.edit("Set Parameters", lambda scene: scene.with_values(changes), self)
            self.hovered(pixel)

    def dropped(self) -> None:
        self.dragging_dot = False
        self.document.end_gesture()


class RegimeView(ParameterPlot):
    """The model's regime map, with a dot at the current parameter values. `keys` explain its marks."""

    keys_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__("Regime map", document)
        self.setToolTip(tip("Drag the dot to set both parameters. Each region has its own fate."))
        self._requested: tuple[Model, Point, Window] | None = None
        self.keys: Keys = ()
        self._job = Job(self)
        self._job.result.connect(self._show)
        self._job.failed.connect(document.refused)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        model, values = self.document.scene.model, self.document.scene.values
        if self._requested and self._requested[0] is not model:
            self._job.cancel()
            self.set_marks(())
            self._set_keys(())
        self.axes = model.regime_map.drawn if model.regime_map else ()
        self.draw_dot()
        if not model.regime_map:
            self._requested = None
            return
        others = tuple(value for i, value in enumerate(values) if i not in model.regime_map.axes)
        request = model, others, self.limits if self.dragging_dot else map_window(model, values)
        if request != self._requested:
            self._requested = request
            self._job.request(partial(_graph_and_keys, model, values, self.axes, request[2]))

    def _show(self, drawn: tuple[Graph, Keys]) -> None:
        graph, keys = drawn
        self._set_keys(keys)
        self.set_graph(replace(graph, window=self.limits) if self.dragging_dot else graph)

    def _set_keys(self, keys: Keys) -> None:
        before, self.keys = self.keys, keys
        if [text for _, text in keys] != [text for _, text in before]:
            self.keys_changed.emit()


def _graph_and_keys(model: Model, values: Point, axes: tuple[int, ...], window: Window) -> tuple[Graph, Keys]:
    return regime_graph(model, values, axes, window, small=True), regime_keys(model, values, axes, window)
