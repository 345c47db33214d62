"""The state that all panels share. Every edit enters here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from explorer.analysis.equilibria import Equilibrium
from explorer.gui.jobs import Job
from explorer.models.chart import Chart
from explorer.models.errors import InputError
from explorer.models.numbers import Point
from explorer.scene.history import History
from explorer.scene.journey import Journey
from explorer.scene.layers import Layer
from explorer.scene.portrait import Portrait, growing_portrait, portrait_of
from explorer.scene.scene import Scene
from explorer.scene.studies.tool import Answer, Subject

# Turns of the wheel and repeats of a key make one gesture until they pause for this many milliseconds.
_PAUSE = 500


@dataclass(frozen=True)
class Rest:
    """A selected equilibrium."""

    chart: Chart
    equilibrium: Equilibrium


class Document(QObject):
    """The scene with its history, its latest portrait, the selection, and the time under the pointer.

    `selection` is an orbit's number, an equilibrium, or nothing.
    """

    changed = Signal()
    drawn = Signal()
    selected = Signal()
    cursor_moved = Signal()
    answered = Signal()
    refused = Signal(str)
    pointed = Signal(str)

    def __init__(self, scene: Scene, parent: QObject) -> None:
        super().__init__(parent)
        self.history = History(scene)
        self.portrait: Portrait | None = None
        self.selection: int | Rest | None = None
        self.cursor: float | None = None
        self.answers: dict[str, Answer] = {}
        self._announced: Scene | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self.end_gesture)
        self.job = Job(self)
        self.job.result.connect(self._show)
        self.job.failed.connect(self.refused)

    @property
    def scene(self) -> Scene:
        return self.history.scene

    def edit(self, name: str, change: Callable[[Scene], Scene], gesture: object = None) -> bool:
        """Apply a change, or say why not. Edits with the same gesture are one step until `end_gesture`."""
        self._pause.stop()
        try:
            self.history.record(name, change(self.scene), gesture)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self.announce()
        return True

    def nudge(self, name: str, change: Callable[[Scene], Scene]) -> None:
        """Edit as part of a gesture that has no clear end, such as turning the wheel."""
        self.edit(name, change, gesture=name)
        self._pause.start()

    def end_gesture(self) -> None:
        self.history.end_gesture()
        self.announce()

    def undo(self) -> None:
        self.history.undo()
        self.announce()

    def redo(self) -> None:
        self.history.redo()
        self.announce()

    def announce(self) -> None:
        """Tell the panels of the present scene, and have it drawn."""
        before, scene = self._announced, self.scene
        self._announced = scene
        if before is None or before.model is not scene.model:
            self.portrait = self.selection = self.cursor = None
        elif isinstance(self.selection, int) and not scene.seed(self.selection):
            self.selection = None
        if scene != before:
            ready = self.portrait is not None and self.portrait.progress == 1
            self.job.request(partial(portrait_of if ready else growing_portrait, scene))
        self.changed.emit()

    def _show(self, portrait: Portrait) -> None:
        if portrait.scene.model is not self.scene.model:
            return
        self.portrait = portrait
        if isinstance(rest := self.selection, Rest):
            plane, scale = portrait.planes.get(rest.chart), np.ptp(self.scene.window(rest.chart), axis=1)
            nearest = min(
                plane.equilibria if plane else (),
                key=lambda found: np.linalg.norm((found.state - rest.equilibrium.state) / scale),
                default=None,
            )
            self.selection = None if nearest is None else Rest(rest.chart, nearest)
        self.drawn.emit()

    def select(self, selection: int | Rest | None) -> None:
        self.selection = selection
        self.selected.emit()

    @property
    def subject(self) -> Subject:
        scene, rest = self.scene, self.selection
        seed = scene.seed(self.selection) or (scene.seeds[-1] if scene.seeds else None)
        if isinstance(rest, Rest) and rest.chart is scene.shown[0]:
            return Subject(seed, tuple(rest.equilibrium.state.tolist()))
        return Subject(seed)

    def set_answer(self, tool: str, answer: Answer | None) -> None:
        """Keep what an analysis draws in the plane."""
        before = self.answers.pop(tool, None)
        if answer and answer.chart:
            self.answers[tool] = answer
        if (before and (before.under, before.over)) != (answer and (answer.under, answer.over)):
            self.answered.emit()

    def set_cursor(self, t: float | None) -> None:
        if t != self.cursor:
            self.cursor = t
            self.cursor_moved.emit()

    @property
    def journey(self) -> Journey | None:
        """The orbit that is spoken of: the selected one, or else the newest."""
        if self.portrait is None or not self.portrait.journeys:
            return None
        return self.portrait.journey(self.selection) or self.portrait.journeys[-1]

    def start_in(self, chart: Chart) -> Point:
        """Return that orbit's start, or the middle of the window for want of one."""
        middle = np.mean(self.scene.window(chart), axis=1)
        start = self.journey.starts[chart] if self.journey else middle
        return tuple(float(f"{x:.12g}") for x in np.where(np.isfinite(start), start, middle))

    def switch_layer(self, layer: Layer) -> None:
        on = layer.id not in self.scene.layers
        self.edit(f"{'Show' if on else 'Hide'} {layer.label}", lambda scene: scene.with_layer(layer.id, on))

    def add_orbit(self, chart: Chart, point: Point) -> None:
        if self.edit("Add Orbit", lambda scene: scene.with_seeds(chart, [point])):
            self.select(self.scene.seeds[-1].number)
