"""Motion in the plane: points along their orbits, drifting particles, and a blob."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.slider import STEPS, Slider
from explorer.gui.widgets.text import explain, label
from explorer.models.charts.chart import Chart
from explorer.pictures import time_text
from explorer.pictures.marks import Mark
from explorer.pictures.plane.motion import BlobMotion, Particles, blob_motion_of, particles_of

_FRAME = 33  # milliseconds
_SECONDS = 10  # for the whole span of time, at normal speed
_SPEEDS = {"⅛×": 0.125, "¼×": 0.25, "½×": 0.5, "1×": 1, "2×": 2, "4×": 4}
_MOST_STEPS_PER_SECOND = 100


class Player(QWidget):
    """The bar that plays and scrubs the time. It shows while there is a playhead."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.playing = False
        self._frame, self._last_tick = 0, 0.0
        self._particles: dict[Chart, Particles] = {}
        self._blob: BlobMotion | None = None
        self._requested: dict[Job, Any] = {}
        self.button = IconButton("pause", "Play or pause (Space)")
        self.button.clicked.connect(self.play_or_pause)
        self.slider, self.reading, self.speed = Slider(), label(), QComboBox()
        explain(self.slider, "Time")
        self.slider.valueChanged.connect(self._scrub)
        self.reading.setMinimumWidth(90)
        self.reading.setAlignment(Qt.AlignmentFlag.AlignCenter)
        explain(self.speed, "Speed")
        self.speed.addItems(list(_SPEEDS))
        self.speed.setCurrentText("1×")
        dismiss = IconButton("x", "Stop playing")
        dismiss.clicked.connect(self.stop)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 0, 10, 4)
        for widget in list[QWidget]([self.button, self.slider, self.reading, self.speed, dismiss]):
            layout.addWidget(widget, widget is self.slider)
        self.hide()
        self._timer = QTimer(self, interval=_FRAME)
        self._timer.timeout.connect(self._tick)
        self._particle_job, self._blob_job = Job(self), Job(self)
        self._particle_job.result.connect(self._take_particles)
        self._blob_job.result.connect(self._take_blob)
        for job in (self._particle_job, self._blob_job):
            job.failed.connect(document.refused)
        document.drawn.connect(self._refresh)

    @property
    def span(self) -> tuple[float, float]:
        portrait = self._document.portrait
        return (portrait.scene.first_time, portrait.horizon) if portrait else (0.0, 1.0)

    def play_or_pause(self) -> None:
        self.playing, self._last_tick = not self.playing, time.monotonic()
        self.go_to(self.span[0] if self._document.playhead is None else self._document.playhead)

    def stop(self) -> None:
        self.playing = False
        self.go_to(None)

    def go_to(self, t: float | None) -> None:
        document, (first, last) = self._document, self.span
        was_marked = document.playhead is not None or any(document.motion.values())
        document.playhead = t = None if t is None else min(max(t, first), last)
        self.setVisible(t is not None)
        self.button.show_glyph("pause" if self.playing else "play")
        if t is not None:
            self.reading.setText(time_text.reading(document.scene, t))
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(STEPS * (t - first) / max(last - first, 1e-300)))
        if not (self.playing or self._particles):
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        document.motion = {chart: self._marks(chart) for chart in document.scene.shown}
        if was_marked or t is not None or any(document.motion.values()):
            document.cursor_moved.emit()

    def _marks(self, chart: Chart) -> list[Mark]:
        drifting = self._particles[chart].marks(self._frame) if chart in self._particles else []
        return drifting + (self._blob.marks(chart, self._document.playhead or 0) if self._blob else [])

    def _scrub(self, position: int) -> None:
        first, last = self.span
        self.playing = False
        self.go_to(first + (last - first) * position / STEPS)

    def _tick(self) -> None:
        now, t, (first, last) = time.monotonic(), self._document.playhead, self.span
        if self.playing and t is not None:
            rate = (last - first) / _SECONDS
            if self._document.scene.model.kind == "map":
                rate = min(rate, _MOST_STEPS_PER_SECOND)
            t = first if t >= last else t + rate * _SPEEDS[self.speed.currentText()] * (now - self._last_tick)
        self._frame, self._last_tick = self._frame + 1, now
        self.go_to(t)

    def _refresh(self) -> None:
        assert self._document.portrait
        scene = self._document.portrait.scene
        views = [(scene.model, chart, scene.values, scene.window(chart)) for chart in scene.shown]
        if not self._request(self._particle_job, "particles" in scene.layers and (_particles, views)):
            self._particles = {}
        blob_call = _blob_motion, scene.model, scene.shown, scene.values, scene.blob, self.span[1]
        if not self._request(self._blob_job, scene.blob and blob_call):
            self._blob = None
        self.go_to(self._document.playhead)

    def _request(self, job: Job, call: Any) -> bool:
        """Run `call`, a tuple (function, *arguments), if it is new. With no call, cancel and return False."""
        if call != self._requested.get(job):
            self._requested[job] = call
            job.request(partial(*call)) if call else job.cancel()
        return bool(call)

    def _take_particles(self, particles: dict[Chart, Particles] | None) -> None:
        if particles is not None:
            self._particles = particles
            self.go_to(self._document.playhead)

    def _take_blob(self, blob: BlobMotion | None) -> None:
        if blob is not None:
            self._blob = blob
            self.go_to(self._document.playhead or self.span[0])


# These two yield None until their result is ready, which lets a job abandon them.
def _particles(views: list[tuple]) -> Iterator[dict[Chart, Particles] | None]:
    particles = {}
    for view in views:
        particles[view[1]] = yield from particles_of(*view)
    yield particles


def _blob_motion(*arguments: Any) -> Iterator[BlobMotion | None]:
    yield (yield from blob_motion_of(*arguments))
