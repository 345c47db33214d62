"""Undo and redo."""

from explorer.scene.scene import Scene

MAX_STEPS = 5000


class History:
    """A list of scenes. Edits that follow each other in one gesture, such as a drag, make one step."""

    def __init__(self, scene: Scene) -> None:
        self._steps = [("", scene)]
        self._index = 0
        self._gesture: object = None

    @property
    def scene(self) -> Scene:
        return self._steps[self._index][1]

    @property
    def undoable(self) -> str:
        """The name of the edit that `undo` takes back, if there is one."""
        return self._steps[self._index][0] if self._index else ""

    @property
    def redoable(self) -> str:
        return self._steps[self._index + 1][0] if self._index + 1 < len(self._steps) else ""

    @property
    def in_gesture(self) -> bool:
        return self._gesture is not None

    def record(self, name: str, scene: Scene, gesture: object = None) -> None:
        if gesture is not None and gesture == self._gesture:
            self._steps[self._index] = name, scene
            return
        self.end_gesture()
        if scene != self.scene:
            kept = self._steps[max(0, self._index + 1 - MAX_STEPS) : self._index + 1]
            self._steps = [*kept, (name, scene if gesture is not None else scene.with_updated_windows())]
            self._index, self._gesture = len(kept), gesture

    def end_gesture(self) -> None:
        if self._gesture is None:
            return
        self._gesture = None
        name, scene = self._steps.pop()
        if scene.with_updated_windows() == self._steps[-1][1]:
            self._index -= 1
        else:
            self._steps.append((name, scene.with_updated_windows()))

    def undo(self) -> None:
        self.end_gesture()
        self._index -= bool(self.undoable)

    def redo(self) -> None:
        self.end_gesture()
        self._index += bool(self.redoable)
