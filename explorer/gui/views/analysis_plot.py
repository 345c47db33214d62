"""One graph of an analysis, and the gestures in it."""

from dataclasses import replace

import numpy as np

from explorer.gui.document import Document
from explorer.gui.views.regimes import ParameterPlot
from explorer.models.numbers import Array, Window, brief, rounded
from explorer.pictures.analyses.picture import Panel
from explorer.pictures.frame import moved, squared, zoomed
from explorer.scene.analyses.analysis import Analysis
from explorer.scene.notes import analysis_view
from explorer.scene.scene import Scene


class AnalysisPlot(ParameterPlot):
    """The wheel zooms and a drag pans, unless it starts on the marker of the current parameter values.

    In a panel with marks at its cursor, a drag from anywhere sets the parameter, and pans only with Shift.
    """

    panel: Panel | None = None

    def __init__(self, document: Document, analysis: Analysis) -> None:
        super().__init__(analysis.title, document)
        self._analysis = analysis
        self._index = 0
        self._before_drag = self.limits

    def show_panel(self, panel: Panel | None, index: int = 0) -> None:
        """Show the analysis's graph with an index, or hide for None."""
        self.panel, self.axes, self._index = panel, panel.parameters if panel else (), index
        self.show_view(analysis_view(self._analysis.id, index) if panel else "")
        self.setVisible(panel is not None)
        if panel:
            chosen = self._analysis.chosen(self.document.scene)
            window = tuple(
                chosen.get(name) or ends for name, ends in zip(panel.ranges, panel.graph.window, strict=True)
            )
            window = squared(window, self.inner_size) if panel.equal_scales else window
            self.set_graph(replace(panel.graph, window=window))
            self.draw_dot()

    def resized(self) -> None:
        super().resized()
        if self.panel and self.panel.equal_scales:
            self.show_panel(self.panel, self._index)

    def draw_dot(self) -> None:
        super().draw_dot()
        if self.panel and self.panel.at_cursor:
            self.set_overlay([*self.overlay, *self.panel.at_cursor(self.dot[0])])

    def _with_window(self, scene: Scene, window: Window) -> Scene:
        tidy = [[rounded(end, (high - low) / 2000) for end in (low, high)] for low, high in window]
        return (
            self._analysis.changed(scene, dict(zip(self.panel.ranges, tidy, strict=True)))
            if self.panel
            else scene
        )

    def hovered(self, pixel: Array | None) -> None:
        if pixel is None or len(self.axes) == 2 or not self.panel:
            super().hovered(pixel)
            return
        parts = zip(self.panel.graph.titles, self.frame.point(pixel), self.frame.resolution, strict=True)
        self.document.status_message.emit(
            ", ".join(f"{title} {brief(rounded(x, step), 12)}" for title, x, step in parts)
        )

    def grabbed(self, pixel: Array) -> None:
        self._before_drag = self.limits
        dot = self.frame.pixels(np.array([*self.dot, 0, 0][:2]))
        self.dragging_dot = bool(self.axes) and np.abs(dot - pixel)[: len(self.axes)].max() < 10
        if self.panel and self.panel.at_cursor:
            self.dragging_dot = not self.shift_held

    def clicked(self, pixel: Array) -> None:
        super().dragged(pixel, pixel)

    def dragged(self, origin: Array, pixel: Array) -> None:
        if self.dragging_dot:
            super().dragged(origin, pixel)
        else:
            window = moved(self._before_drag, self.frame, origin - pixel)
            self.document.edit("Pan", lambda scene: self._with_window(scene, window), self)

    def zoomed(self, pixel: Array, factor: float) -> None:
        window = zoomed(self.limits, self.frame, pixel, factor)
        self.document.nudge("Zoom", lambda scene: self._with_window(scene, window))
