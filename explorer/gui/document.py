"""The state that all panels share. Every edit enters here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from explorer.analysis.stability.classification import Equilibrium
from explorer.gui.jobs import Job
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.numbers import Point, tidied
from explorer.pictures.analyses.picture import Picture
from explorer.pictures.marks import Mark
from explorer.pictures.orbits.crowd import SeededOrbit
from explorer.pictures.portrait import (
    Portrait,
    checked,
    draft_portrait,
    portrait_of,
    portrait_without_separatrices,
    progressive_portrait,
)
from explorer.scene.history import History
from explorer.scene.parts import SelectedPoint
from explorer.scene.scene import Scene
from explorer.scene.workspace import Workspace, unchanged

# Turns of the wheel and repeats of a key make one gesture until they pause for this many milliseconds.
_GESTURE_TIMEOUT = 500
# Within a gesture, the full portrait and the check of its claims wait for a pause of this many milliseconds.
_CHECK_DELAY = 200

Tool: TypeAlias = Literal["", "note", "label", "arrow"]


@dataclass(frozen=True)
class SelectedEquilibrium:
    """An equilibrium that the user has selected, with the chart in which it was found."""

    chart: Chart
    equilibrium: Equilibrium


def _as_saved(selected: SelectedEquilibrium) -> SelectedPoint:
    return SelectedPoint(selected.chart, tuple(selected.equilibrium.state.tolist()))


class Document(QObject):
    """The workspace with its history, the scene's latest portrait, and the time under the pointer.

    `selection` is what the scene selects in that portrait. `cursor` is the time under the pointer, and
    `playhead` the time of playback. `motion` has the animated marks of each chart, and `pictures` what each
    analysis draws in the plane. The portrait is computed by `job`, so it may lag behind the scene.
    With a `tool` in hand, the next gesture on any graph makes a note.

    A gesture is a run of edits, such as a drag, that makes one undo step. Any object can identify one.
    """

    changed = Signal()  # the workspace may have changed; the portrait may not be ready yet
    replaced = Signal()  # a different scene is on show, as opposed to an edited one
    drawn = Signal()  # `portrait` is new, though perhaps partial or a draft
    cleared = Signal()  # there is no `portrait`, since the model is another
    selected = Signal()  # another orbit or equilibrium is selected, or none
    cursor_moved = Signal()  # `cursor`, `playhead` or `motion` changed
    pictures_changed = Signal()  # what the analyses draw in the plane changed
    tool_changed = Signal()
    refused = Signal(str)  # an edit or a computation failed, with the message to show
    status_message = Signal(str)  # text for the status bar, such as what is under the pointer

    def __init__(self, scene: Scene, parent: QObject) -> None:
        super().__init__(parent)
        self.history = History(Workspace(unchanged(scene)))
        self.portrait: Portrait | None = None
        self.selection: int | SelectedEquilibrium | None = None
        self.cursor: float | None = None
        self.playhead: float | None = None
        self.motion: dict[Chart, list[Mark]] = {}
        self.pictures: dict[str, Picture] = {}
        self.tool: Tool = ""
        self._announced: Workspace | None = None
        self._gesture_timer = QTimer(self, singleShot=True, interval=_GESTURE_TIMEOUT)
        self._gesture_timer.timeout.connect(self.end_gesture)
        self.job = Job(self)
        self.job.result.connect(self._show)
        self.job.failed.connect(self.refused)
        self.slow_job = Job(self)
        self.slow_job.result.connect(lambda finish: finish())
        self.slow_job.failed.connect(self.refused)
        self._check_job = Job(self)
        self._check_job.result.connect(self._publish)
        self._check_job.failed.connect(self.refused)
        self.check_timer = QTimer(self, singleShot=True)
        self.check_timer.timeout.connect(self._check)
        self._prepared: Portrait | None = None
        self._delivering: object = None
        self._newest_work: object = None  # of `edit_in_background`
        self._drafting = False

    @property
    def workspace(self) -> Workspace:
        return self.history.present

    @property
    def scene(self) -> Scene:
        return self.workspace.scene

    def edit(self, name: str, change: Callable[[Scene], Scene], gesture: object = None) -> bool:
        """Apply a change to the scene and return True, or emit `refused` and return False.

        Edits with the same gesture are one undo step until `end_gesture`.
        """
        return self.edit_workspace(name, lambda w: w.with_scene(self._tracking(change(w.scene))), gesture)

    def edit_workspace(
        self, name: str, change: Callable[[Workspace], Workspace], gesture: object = None
    ) -> bool:
        """Like `edit`, for a change of the lesson or of which scene is on show."""
        self._gesture_timer.stop()
        if done := self.attempt(lambda: self.history.record(name, change(self.workspace), gesture)):
            self.announce()
        return done

    def _tracking(self, scene: Scene) -> Scene:
        """Make the selected point follow its equilibrium as the parameters move it."""
        found, before = self.selection, self.scene
        if scene.values == before.values or scene.selected != before.selected:
            return scene
        return replace(scene, selected=_as_saved(found)) if isinstance(found, SelectedEquilibrium) else scene

    def attempt(self, act: Callable[[], object]) -> bool:
        """Call `act` and return True. If it raises an InputError, emit `refused` and return False."""
        try:
            act()
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def replace(self, name: str, scene: Scene, gesture: object = None) -> None:
        """Show another scene altogether. This too can be undone."""
        self.edit_workspace(name, lambda workspace: workspace.opened(unchanged(scene)), gesture)

    def edit_in_background(
        self,
        name: str,
        change: Callable[[Scene], Scene],
        *,
        gesture: object = None,
        replaces: bool = False,
        done: Callable[[], object] | None = None,
        failed: Callable[[InputError], object] | None = None,
    ) -> None:
        """Make a slow change on a worker thread. The old portrait stays until the new one is ready.

        Within a gesture, such as typing, a quicker portrait without separatrices comes first. A change that
        `replaces` the scene is like `replace`, and any other is like `edit`.
        """
        before, draw = self.scene, portrait_of if gesture is None else portrait_without_separatrices

        def finish(portrait: Portrait) -> None:
            if self.scene.model is not before.model and gesture is None:
                return
            typed = self.scene.unfinished  # typing goes on meanwhile
            if self.scene != replace(before, unfinished=typed) and not replaces:
                if work is self._newest_work:  # an older edit that began again would undo the newest
                    self.edit_in_background(name, change, gesture=gesture, done=done, failed=failed)
                return
            self._prepared, self._delivering = portrait, gesture
            if replaces:
                self.replace(name, portrait.scene, gesture)
            else:
                self.edit(name, lambda _: replace(portrait.scene, unfinished=typed), gesture)
            self._prepared = self._delivering = None
            if done:
                done()

        def work() -> Callable[[], object]:
            try:
                return partial(finish, draw(change(before).with_updated_windows()))
            except InputError as error:
                return partial(failed, error) if failed else partial(self.refused.emit, str(error))

        self._newest_work = work
        self.slow_job.request(work)

    def is_delivering(self, gesture: object) -> bool:
        """Say whether `changed` is being emitted for an `edit_in_background` of this gesture."""
        return self._delivering is gesture

    def nudge(self, name: str, change: Callable[[Scene], Scene]) -> None:
        """Edit as part of a gesture that has no clear end, such as turning the wheel."""
        self.edit(name, change, gesture=name)
        self.end_gesture_soon()

    def end_gesture_soon(self) -> None:
        self._gesture_timer.start()

    def end_gesture(self) -> None:
        self.history.end_gesture()
        self.announce()

    def undo(self) -> None:
        self.slow_job.cancel()
        self.history.undo()
        self.announce()

    def redo(self) -> None:
        self.slow_job.cancel()
        self.history.redo()
        self.announce()

    def announce(self) -> None:
        """Emit `changed`, and request a portrait of the scene if it needs a new one."""
        last, self._announced = self._announced, self.workspace
        before, scene = last.scene if last else None, self.scene
        is_another = last is not None and last.scene_buffer.origin is not self.workspace.scene_buffer.origin
        if is_another:
            self.playhead = None
            if not self._prepared:
                self.slow_job.cancel()
        if before is None or before.model is not scene.model:
            self.portrait = self.cursor = None
            self.motion = {}
        if self._prepared:
            self.job.cancel()
        elif not (before and scene.looks_like(before)) or (self._drafting and not self.history.in_gesture):
            self.check_timer.stop()
            self._check_job.cancel()
            last_drawn = self.portrait if self.portrait and self.portrait.progress == 1 else None
            self._drafting = last_drawn is not None and self.history.in_gesture
            if last_drawn and self._drafting:
                self.job.request(partial(draft_portrait, last_drawn, scene))
            elif last_drawn:
                self.job.request(partial(portrait_of, scene, None if is_another else last_drawn))
            else:
                self.job.request(partial(progressive_portrait, scene))
        if reselected := before is None or scene.selected != before.selected:
            self._find_selection()
        self.changed.emit()
        if self.portrait is None:
            self.cleared.emit()
        if is_another:
            self.replaced.emit()
        if reselected:
            self.selected.emit()
        if self._prepared:
            self._show(self._prepared)

    def _show(self, portrait: Portrait) -> None:
        if portrait.scene.model is not self.scene.model:
            return
        self._check_job.cancel()
        if portrait.progress == 1 and portrait.scene.looks_like(self.scene):
            self.check_timer.start(_CHECK_DELAY if self.history.in_gesture else 0)
        self._publish(portrait)

    def _publish(self, portrait: Portrait) -> None:
        self.portrait = portrait
        self._find_selection()
        self.drawn.emit()

    def _find_selection(self) -> None:
        selected = self.scene.selected
        if not isinstance(selected, SelectedPoint):
            self.selection = selected
            return
        plane = self.portrait.planes.get(selected.chart) if self.portrait else None
        point, scale = np.array(selected.point), np.ptp(self.scene.window(selected.chart), axis=1)
        nearest = min(
            plane.equilibria if plane else (),
            key=lambda found: np.linalg.norm((found.state - point) / scale),
            default=None,
        )
        self.selection = None if nearest is None else SelectedEquilibrium(selected.chart, nearest)

    def _check(self) -> None:
        if self.portrait:
            self._check_job.request(partial(checked, self.portrait, self._check_job.is_wanted))

    def select(self, selection: int | SelectedEquilibrium | None) -> None:
        selected = _as_saved(selection) if isinstance(selection, SelectedEquilibrium) else selection
        self.edit("Select", lambda scene: replace(scene, selected=selected))

    def set_picture(self, id: str, picture: Picture | None) -> None:
        """Keep what an analysis draws in the plane."""
        before = self.pictures.pop(id, None)
        if picture and picture.chart:
            self.pictures[id] = picture
        if (before and (before.under, before.over)) != (picture and (picture.under, picture.over)):
            self.pictures_changed.emit()

    @property
    def moment(self) -> float | None:
        """The time that is marked on every orbit: the playhead's, or else the one under the pointer."""
        return self.cursor if self.playhead is None else self.playhead

    def set_tool(self, tool: Tool) -> None:
        self.tool = tool
        self.tool_changed.emit()
        self.changed.emit()  # for the ticks in the menu

    def set_cursor(self, t: float | None) -> None:
        if t != self.cursor:
            self.cursor = t
            self.cursor_moved.emit()

    @property
    def orbit(self) -> SeededOrbit | None:
        """The current orbit: the selected one, or else the newest."""
        if self.portrait is None or not self.portrait.orbits:
            return None
        return self.portrait.orbits.numbered(self.selection) or self.portrait.orbits[-1]

    def start_in(self, chart: Chart) -> Point:
        """Return the current orbit's start, or the middle of the window if there is none."""
        middle = np.mean(self.scene.window(chart), axis=1)
        start = self.orbit.start(chart) if self.orbit else middle
        return tuple(tidied(x) for x in np.where(np.isfinite(start), start, middle))
