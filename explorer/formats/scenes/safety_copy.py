"""A safety copy is a scene's or a lesson's file, whose first line is a comment on where it belongs."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from explorer.formats.scenes.files import MAX_BYTES, save, work_of
from explorer.models.errors import located
from explorer.models.files.text_file import read_text
from explorer.scene.scene import Scene
from explorer.scene.workspace import Buffer, Lesson, Origin, Workspace


@dataclass(frozen=True)
class SafetyCopy:
    """Unsaved work, with the `path` and the `digest` of its own file, and for a lesson its present `step`.

    Copies are reopened in the order of their `rank`: those set aside, the open lesson, the scene on show.
    """

    content: Scene | Lesson
    path: str = ""
    digest: str = ""
    step: int = 0
    rank: int = 0

    @staticmethod
    def of(buffer: Buffer[Any], workspace: Workspace) -> "SafetyCopy":
        is_open = buffer is workspace.lesson_buffer
        rank = 2 if buffer is workspace.scene_buffer else int(is_open)
        path, step = str(buffer.origin.path or ""), workspace.step * is_open
        return SafetyCopy(buffer.content, path, buffer.origin.digest, step, rank)

    def reopened(self, workspace: Workspace) -> Workspace:
        content: Any = self.content
        origin = Origin(None, Path(self.path) if self.path else None, self.digest)
        has_step = isinstance(content, Lesson) and 0 <= self.step < len(content.steps)
        return workspace.opened(Buffer(content, origin), self.step * has_step)

    def write(self, path: Path) -> None:
        save(path, self.content, f"# {json.dumps([self.path, self.digest, self.step, self.rank])}\n")

    @staticmethod
    def read(path: Path) -> "SafetyCopy":
        with located(str(path)):
            text = read_text(path, MAX_BYTES)
            content = work_of(text)
        with suppress(ValueError, RecursionError):
            match json.loads(text.partition("\n")[0].removeprefix("#")):
                case [str(own), str(digest), int(step), int(rank)]:
                    return SafetyCopy(content, own, digest, step, rank)
        return SafetyCopy(content, rank=2 if isinstance(content, Scene) else 1)
