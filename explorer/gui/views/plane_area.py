"""The planes, with their legend and their messages."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QVBoxLayout, QWidget

from explorer.engine.warm_up import is_first_start
from explorer.gui.document import Document
from explorer.gui.panels.legend import Legend
from explorer.gui.panels.player import Player
from explorer.gui.views.plane import PlaneView
from explorer.gui.widgets.banner import Banner
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Point
from explorer.pictures.plane.fill import filled

HINT = "Click anywhere to start an orbit"
_COMPILING = "Preparing the solver. It is compiled at the very first start, which takes some seconds."
# Work that ends within this many milliseconds shows no progress banner.
_PROGRESS_DELAY = 600


class PlaneArea(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setMinimumSize(240, 150)
        self.setProperty("role", "paper")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.planes = [PlaneView(document, place) for place in range(2)]
        self.legend = Legend(document)
        self.player = Player(document)

        container = QWidget()
        self._both = QBoxLayout(QBoxLayout.Direction.LeftToRight, container)
        self._both.setContentsMargins(0, 0, 0, 0)
        self._both.setSpacing(0)
        for plane in self.planes:
            self._both.addWidget(plane, 1)
        self.header = QHBoxLayout()
        self.header.setContentsMargins(8, 0, 4, 0)
        self.header.setSpacing(0)
        self.header.addWidget(self.legend, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self.header)
        layout.addWidget(container, 1)
        layout.addWidget(self.player)

        self.hint = Banner(container, "accent", 0.12)
        self.progress = Banner(container, "faint", 0.45)
        self.message = Banner(container, "alarm", 0.03)
        self._is_new = True  # until an orbit is added or moved, or a caption says what to do
        self._compiled = not is_first_start()
        self._progress_timer = QTimer(self, singleShot=True, interval=_PROGRESS_DELAY)
        self._progress_timer.timeout.connect(self._show_progress)
        self._scene = document.scene
        document.refused.connect(partial(self.message.say, seconds=10))
        document.changed.connect(self._refresh)
        document.drawn.connect(self._on_portrait_drawn)
        for job in (document.job, document.slow_job):
            job.busy_changed.connect(self._refresh_progress)

    def resizeEvent(self, event: QResizeEvent) -> None:
        direction = QBoxLayout.Direction
        self._both.setDirection(
            direction.TopToBottom if self.height() > self.width() else direction.LeftToRight
        )

    @property
    def chart(self) -> Chart:
        """The chart that commands apply to: the one last clicked in."""
        return self.planes[self.planes[1].hasFocus()].chart

    def zoom(self, factor: float) -> None:
        plane = self.planes[self.planes[1].hasFocus()]
        plane.zoomed(np.array(plane.inner_size) / 2, factor)

    @property
    def pointed_at(self) -> Point | None:
        """Where the pointer last was in the model's own chart, if that is on show."""
        plane = self.planes[0]
        return plane.start_at(plane.last_pixel)[0] if plane.chart is self._document.scene.model.own else None

    def fill(self) -> None:
        chart, others = self.chart, self._document.start_in(self.chart)
        self._document.edit_in_background("Fill", lambda scene: filled(scene, chart, others))

    def show_hint(self, text: str) -> None:
        """Show a hint over the plane, or with no text take it away."""
        self._is_new = False
        self.hint.say(text) if text else self.hint.hide()

    def _refresh(self) -> None:
        scene = self._document.scene
        if replace(scene, windows=()) != replace(self._scene, windows=()):
            self.message.hide()
        if scene.seeds != self._scene.seeds or (self._is_new and scene.caption.text):
            self._is_new = False
            self.hint.hide()
        self._scene = scene

    def _on_portrait_drawn(self) -> None:
        portrait = self._document.portrait
        if portrait and portrait.progress == 1:
            self._compiled = True
            self._refresh_progress()
            if self._is_new and self.hint.isHidden():
                self.hint.say(HINT)

    def _refresh_progress(self) -> None:
        busy = self._document.job.busy or self._document.slow_job.busy
        self.progress.hide()
        self._progress_timer.start() if busy else self._progress_timer.stop()

    def _show_progress(self) -> None:
        self.progress.say("Computing…" if self._compiled else _COMPILING, working=True)
