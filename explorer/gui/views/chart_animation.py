"""The animated transition from one chart to another."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QVariantAnimation, Signal

from explorer.gui.jobs import Job
from explorer.models.charts.chart import Chart
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Mark
from explorer.pictures.plane.chart_morph import morph_of
from explorer.pictures.plane.plane import Plane
from explorer.scene.scene import Scene

_MILLISECONDS = 1400
# The share of the animation in which the marks that do not move fade out, and likewise fade in.
_FADE = 0.12


class ChartAnimation(QObject):
    """While it runs, `source` is the chart that the picture is coming from."""

    advanced = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.source: Chart | None = None
        self._scene: Scene | None = None
        self._leaving: Sequence[Mark] = ()
        self._moving: Sequence[Mark] = ()
        self._clock = QVariantAnimation(self)
        self._clock.setStartValue(0.0)
        self._clock.setEndValue(1.0)
        self._clock.setDuration(_MILLISECONDS)
        self._clock.valueChanged.connect(lambda: self.advanced.emit())
        self._clock.finished.connect(self.stop)
        self._job = Job(self)
        self._job.result.connect(self._begin)
        self._job.failed.connect(self.stop)

    @property
    def share(self) -> float:
        return float(self._clock.currentValue()) if self._moving else 0.0

    def is_of(self, scene: Scene) -> bool:
        """Say whether the orbits that it moves are still those of a scene."""
        return bool(self._scene and (self._scene.values, self._scene.seeds) == (scene.values, scene.seeds))

    def play(self, scene: Scene, leaving: Plane, target: Chart) -> None:
        self.source, self._leaving, self._scene = leaving.chart, leaving.marks, scene
        self._job.request(partial(morph_of, scene, leaving.chart, target, leaving.traces.crowd))

    def _begin(self, moving: Sequence[Mark]) -> None:
        self._moving = moving
        self._clock.start()

    def stop(self) -> None:
        if self.source:
            self._job.cancel()
            self._clock.stop()
            self.source, self._leaving, self._moving = None, (), ()
            self.advanced.emit()

    def layers(
        self, start: Frame, end: Frame, arriving: Sequence[Mark]
    ) -> Iterator[tuple[Sequence[Mark], Frame, float]]:
        """Yield what to paint now, each with its frame and its opacity."""
        progress = float(np.clip((self.share - _FADE) / (1 - 2 * _FADE), 0, 1))
        old, new = 1 - self.share / _FADE, 1 - (1 - self.share) / _FADE
        between = start.towards(end, np.sin(np.pi * progress / 2) ** 2)
        layers = (
            (self._leaving, start, old),
            (self._moving, between, 1 - max(old, new, 0)),
            (arriving, end, new),
        )
        return (layer for layer in layers if layer[2] > 0)
