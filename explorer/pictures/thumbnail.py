"""A scene's chief picture, without its axes, for a thumbnail."""

import time
from collections.abc import Sequence

from explorer.models.numbers import Window
from explorer.pictures.analyses import TOOLS
from explorer.pictures.analyses.picture import Answer, Subject, layered
from explorer.pictures.marks import Mark
from explorer.pictures.plane.plane import view_of
from explorer.pictures.portrait import portrait_of
from explorer.scene.scene import Scene, padded

# The analyses go from coarse to fine, so a short time gives a small picture.
_SECONDS = 0.5


def sketch_of(scene: Scene) -> tuple[Sequence[Mark], Window, tuple[int, ...]]:
    """Return the marks, the window and the axes of whichever view the scene gives the most room."""
    answers = {study.tool: _early_answer(scene, study.tool) for study in scene.studies}
    if scene.split < 0.5 and scene.tab and (panels := answers[scene.tab].panels):
        return panels[0].graph.marks, panels[0].graph.window, (0, 1)
    portrait, chart = portrait_of(scene), scene.shown[0]
    if scene.split < 0.5:
        graph = portrait.series[0].graph
        return graph.marks, graph.window, (0, 1)
    in_plane = [answer for answer in answers.values() if answer.chart is chart]
    window, axes, _ = view_of(scene, chart)
    return layered(portrait.planes[chart].marks, in_plane), padded(window), axes


def _early_answer(scene: Scene, tool: str) -> Answer:
    answers = TOOLS[tool].question(scene, Subject(scene.seeds[-1] if scene.seeds else None))()
    answer = next(answers)  # which may have waited for the compiler
    deadline = time.monotonic() + _SECONDS
    while time.monotonic() < deadline + 4 * _SECONDS * (answer.progress < 0.15) and answer.progress < 1:
        answer = next(answers)
    return answer
