"""The graph of x′ against x over the phase line, and the gestures in it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt

from explorer.analysis.stability.classification import Equilibrium
from explorer.gui.document import Document, SelectedEquilibrium
from explorer.gui.views.annotated import AnnotatedPlot
from explorer.models.numbers import Array, Window, brief
from explorer.pictures.frame import moved, zoomed
from explorer.pictures.marks import Dots, Graph, Mark
from explorer.pictures.plane.phase_line import on_the_line, rate_title, rates_at
from explorer.pictures.plane.picking import NEAR_A_MARKER, rounded_point
from explorer.pictures.plane.plane import Plane
from explorer.scene.notes import series_view


class PhaseLineView(AnnotatedPlot):
    """A click starts an orbit or selects an equilibrium. A drag or the wheel changes the variable's range."""

    def __init__(self, document: Document) -> None:
        super().__init__("Phase line", document)
        self._graph: Graph | None = None
        self._before_drag = document.scene
        self.hide()
        for signal in (document.drawn, document.cleared):
            signal.connect(self._refresh)
        for signal in (document.selected, document.cursor_moved):
            signal.connect(self._draw_overlay)

    @property
    def _plane(self) -> Plane | None:
        portrait = self.document.portrait
        return portrait.planes[portrait.scene.shown[0]] if portrait and portrait.phase_line else None

    def _refresh(self) -> None:
        portrait, before = self.document.portrait, self._graph
        self._graph = graph = portrait.phase_line if portrait else None
        self.setVisible(graph is not None)
        if graph:
            # The axis keeps still while a slider moves, or the graph would not be seen to rise and fall.
            is_held = before and self.document.history.in_gesture and graph.window[0] == self.limits[0]
            self.set_graph(replace(graph, window=self.limits) if is_held else graph)
        self.show_view(series_view("rate") if graph else "")
        self._draw_overlay()

    def _draw_overlay(self) -> None:
        plane, document, marks = self._plane, self.document, list[Mark]()
        if plane and isinstance(selected := document.selection, SelectedEquilibrium):
            marks.append(Dots(np.array([[selected.equilibrium.state[0], 0]]), "accent", "disc", 28, 0.25))
        if plane and document.moment is not None:
            marks.append(on_the_line(plane, plane.traces.at(document.moment)[:, 0], "disc", 12))
        self.set_overlay(marks)

    def _equilibrium_at(self, plane: Plane, pixel: Array) -> Equilibrium | None:
        gaps = {e: np.hypot(*(self.frame.pixels([e.state[0], 0]) - pixel)) for e in plane.equilibria}
        return min((e for e in gaps if gaps[e] < NEAR_A_MARKER), key=gaps.__getitem__, default=None)

    def hovered(self, pixel: Array | None) -> None:
        if pixel is None or not (plane := self._plane):
            self.document.status_message.emit("")
            return
        x, shape = rounded_point(self.frame, pixel, (0, 0))[:1], Qt.CursorShape
        is_marker = self._equilibrium_at(plane, pixel)
        self.viewport().setCursor(shape.PointingHandCursor if is_marker else shape.CrossCursor)
        rate = brief(rates_at(plane, np.array(x))[0])
        self.document.status_message.emit(f"{plane.chart.describe(x, 6)}, {rate_title(plane)} = {rate}")

    def clicked(self, pixel: Array) -> None:
        if not (plane := self._plane):
            return
        if found := self._equilibrium_at(plane, pixel):
            self.document.select(SelectedEquilibrium(plane.chart, found))
        else:
            x, time = rounded_point(self.frame, pixel, (0, 0))[:1], plane.scene.time_on_show
            self.document.edit("Add Orbit", lambda scene: scene.with_selected_seed(plane.chart, x, time))

    def grabbed(self, pixel: Array) -> None:
        self._before_drag = self.document.scene

    def dragged(self, origin: Array, pixel: Array) -> None:
        if (plane := self._plane) and self._before_drag.model is plane.scene.model:
            window = moved(
                self._with_heights(self._before_drag.window(plane.chart)), self.frame, origin - pixel
            )
            self.document.edit("Pan", lambda scene: scene.with_window(plane.chart, window[:1]), self)

    def dropped(self) -> None:
        self.document.end_gesture()

    def zoomed(self, pixel: Array, factor: float) -> None:
        if plane := self._plane:
            before = self._with_heights(self.document.scene.window(plane.chart))
            window = zoomed(before, self.frame, pixel, factor)
            self.document.nudge("Zoom", lambda scene: scene.with_window(plane.chart, window[:1]))

    def _with_heights(self, window: Window) -> Window:
        return *window, self.limits[1]
