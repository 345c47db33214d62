"""The page of one analysis: its graphs, its legend, and how far it has come."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QListWidget,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from explorer.gui.document import Document
from explorer.gui.drawing.plot import align
from explorer.gui.jobs import Job
from explorer.gui.panels.legend import Keys
from explorer.gui.views.regimes import ParameterPlot
from explorer.gui.widgets.text import caption, label, set_role, tool_button
from explorer.models.numbers import Array, Window, brief, rounded
from explorer.pictures.analyses.picture import Answer, Panel, Question, Tool
from explorer.pictures.frame import moved, zoomed
from explorer.scene.scene import Scene


class StudyPlot(ParameterPlot):
    """The wheel zooms and a drag pans, unless it takes hold of the mark of the present parameters."""

    def __init__(self, document: Document, tool: Tool) -> None:
        super().__init__(tool.title, document)
        self._tool = tool
        self.panel: Panel | None = None
        self._before_drag = self.limits

    def show_panel(self, panel: Panel | None) -> None:
        self.panel, self.axes = panel, panel.parameters if panel else ()
        self.setVisible(panel is not None)
        if panel:
            chosen = self._tool.chosen(self.document.scene)
            window = tuple(
                chosen.get(name) or ends for name, ends in zip(panel.ranges, panel.graph.window, strict=True)
            )
            self.set_graph(replace(panel.graph, window=window))
            self.draw_dot()

    def _with_window(self, scene: Scene, window: Window) -> Scene:
        tidy = [[rounded(end, (high - low) / 2000) for end in (low, high)] for low, high in window]
        return (
            self._tool.changed(scene, dict(zip(self.panel.ranges, tidy, strict=True)))
            if self.panel
            else scene
        )

    def hovered(self, pixel: Array | None) -> None:
        if pixel is None or len(self.axes) == 2 or not self.panel:
            super().hovered(pixel)
            return
        parts = zip(self.panel.graph.titles, self.frame.point(pixel), self.frame.resolution, strict=True)
        self.document.pointed.emit(
            ", ".join(f"{title} {brief(rounded(x, step), 12)}" for title, x, step in parts)
        )

    def grabbed(self, pixel: Array) -> None:
        self._before_drag = self.limits
        dot = self.frame.pixels(np.array([*(self.document.scene.values[i] for i in self.axes), 0, 0][:2]))
        self.holding = bool(self.axes) and np.abs(dot - pixel)[: len(self.axes)].max() < 10

    def clicked(self, pixel: Array) -> None:
        super().dragged(pixel, pixel)

    def dragged(self, origin: Array, pixel: Array) -> None:
        if self.holding:
            super().dragged(origin, pixel)
        else:
            window = moved(self._before_drag, self.frame, origin - pixel)
            self.document.edit("Pan", lambda scene: self._with_window(scene, window), self)

    def zoomed(self, pixel: Array, factor: float) -> None:
        window = zoomed(self.limits, self.frame, pixel, factor)
        self.document.nudge("Zoom", lambda scene: self._with_window(scene, window))


class StudyPage(QWidget):
    """It computes while it is the tab on show, or has something to draw in the plane."""

    def __init__(self, document: Document, tool: Tool) -> None:
        super().__init__()
        self._document, self.tool = document, tool
        self._asked: Question | None = None
        self.answer = Answer()
        self.plots = [StudyPlot(document, tool) for _ in range(2)]
        self.offers = QListWidget()
        self.offers.setAccessibleName("Finds")
        self.offers.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.offers.currentRowChanged.connect(self._open_offer)
        self.use = QPushButton()
        self.use.clicked.connect(lambda: self._open_offer(0))
        self.keys = Keys()
        self.words = label(role="faint", wrap=True)
        self.words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.status = QWidget()
        self.bar = QProgressBar(textVisible=False, maximum=1000)
        self.bar.setFixedSize(110, 8)
        self.stop = tool_button(
            "Stop", "Stop or run", "Stop computing and keep the picture so far, or begin again."
        )
        self.stop.clicked.connect(self._stop_or_run)
        self._lay_out()
        self.job = Job(self)
        self.job.result.connect(self._show)
        self.job.failed.connect(lambda message: self._show(Answer(message), refused=True))
        self.job.busy_changed.connect(self._follow_work)
        self._stopped = False
        self._show(self.answer)

    def _lay_out(self) -> None:
        self._graphs = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._graphs.setSpacing(0)
        for widget in list[QWidget]([*self.plots, self.offers]):
            self._graphs.addWidget(widget, 1)
        status = QHBoxLayout(self.status)
        status.setContentsMargins(0, 0, 4, 0)
        status.addWidget(self.bar)
        status.addWidget(self.stop)
        footer = QVBoxLayout()
        footer.setContentsMargins(10, 4, 10, 4)
        footer.setSpacing(2)
        footer.addWidget(self.keys)
        footer.addWidget(self.words)
        footer.addWidget(self.use, alignment=Qt.AlignmentFlag.AlignLeft)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self._graphs, 100)
        layout.addLayout(footer)
        layout.addStretch(1)
        self._layout = layout

    def follow(self) -> None:
        scene = self._document.scene
        if scene.tab == self.tool.id or self.tool.in_plane:
            if (question := self.tool.question(scene, self._document.subject)) != self._asked:
                self._run(question)
        elif self.job.busy:
            self.job.cancel()
            self._asked = None
        self._show_panels()

    def _run(self, question: Question) -> None:
        self._asked, self._stopped = question, False
        self.bar.setRange(0, 0)
        self.job.request(question)
        self._follow_work()

    def _stop_or_run(self) -> None:
        if self._stopped and self._asked:
            self._run(self._asked)
        else:
            self._stopped = True
            self.job.cancel()
            self._follow_work()

    def _follow_work(self) -> None:
        self.stop.setText("Stopped. Run Again" if self._stopped else "Stop")
        self.stop.setVisible(self._stopped or self.job.busy)
        self.bar.setVisible(self.job.busy and not self._stopped)

    def _show(self, answer: Answer, refused: bool = False) -> None:
        self.refusal = answer.words if refused else ""
        before, self.answer = self.answer, answer
        self.bar.setRange(0, 1000)
        self.bar.setValue(round(1000 * answer.progress))
        self.words.setText(answer.words)
        self.words.setVisible(bool(answer.words))
        set_role(self.words, "alarm" if refused else "faint")
        self.keys.show_keys(answer.keys)
        self.offers.setVisible(len(answer.offers) > 0 and not answer.panels)
        self.use.setVisible(len(answer.offers) > 0 and bool(answer.panels))
        self.use.setText(caption(answer.offers[0].text) if answer.offers else "")
        if answer.offers != before.offers:
            with QSignalBlocker(self.offers):
                self.offers.clear()
                self.offers.addItems([offer.text for offer in answer.offers])
        self._show_panels()
        self._document.set_answer(self.tool.id, answer)

    def _show_panels(self) -> None:
        panels, direction = self.answer.panels, QBoxLayout.Direction
        self._graphs.setDirection(direction.TopToBottom if self.answer.stacked else direction.LeftToRight)
        for i, plot in enumerate(self.plots):
            plot.show_panel(panels[i] if i < len(panels) else None)
            self._graphs.setStretch(i, panels[i].weight if i < len(panels) else 1)
        self._layout.setStretch(0, 100 * bool(panels or self.answer.offers))
        if self.answer.stacked:
            align(self.plots)

    def _open_offer(self, row: int) -> None:
        if row < 0:
            return
        offer = self.answer.offers[row]

        def change(scene: Scene) -> Scene:
            scene = replace(scene.with_values(dict(enumerate(offer.values))), seeds=())
            return scene.with_seeds(scene.model.own, [offer.start])

        self._document.edit("Use Values", change)

    def release(self) -> None:
        self.job.close()
        self._document.set_answer(self.tool.id, None)
        for plot in self.plots:
            plot.release()
        self.status.deleteLater()
        self.deleteLater()
