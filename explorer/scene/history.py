"""Undo and redo."""

from explorer.scene.workspace import Workspace

MAX_STEPS = 5000


class History:
    """A list of workspaces. Edits that follow each other in one gesture, such as a drag, make one step."""

    def __init__(self, workspace: Workspace) -> None:
        self._steps = [("", workspace)]
        self._index = 0
        self._gesture: object = None

    @property
    def present(self) -> Workspace:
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

    def continues(self, gesture: object) -> bool:
        """Say whether an edit with this gesture would join the last step."""
        return gesture is not None and gesture == self._gesture

    def record(self, name: str, workspace: Workspace, gesture: object = None) -> None:
        if self.continues(gesture):
            self._steps[self._index] = name, workspace
            return
        self.end_gesture()
        step = workspace if gesture is not None else workspace.with_updated_windows()
        if self.present not in (workspace, step):
            kept = self._steps[max(0, self._index + 1 - MAX_STEPS) : self._index + 1]
            self._steps = [*kept, (name, step)]
            self._index, self._gesture = len(kept), gesture

    def end_gesture(self) -> None:
        if self._gesture is None:
            return
        self._gesture = None
        name, workspace = self._steps.pop()
        if workspace.with_updated_windows() == self._steps[-1][1]:
            self._index -= 1
        else:
            self._steps.append((name, workspace.with_updated_windows()))

    def undo(self) -> None:
        self.end_gesture()
        self._index -= bool(self.undoable)

    def redo(self) -> None:
        self.end_gesture()
        self._index += bool(self.redoable)
