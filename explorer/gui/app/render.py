"""Draws a scene or a lesson to a file, with no display."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from explorer.formats.atomic import replacing
from explorer.gui.app.display import require_libraries
from explorer.gui.figures.page import PAPERS, RESOLUTION, Page
from explorer.scene.scene import Scene
from explorer.scene.workspace import Lesson


def _start_qt() -> None:
    require_libraries(uses_x=False)
    from PySide6.QtWidgets import QApplication

    if QApplication.instance() is None:
        # Elsewhere the offscreen platform has no fonts, and the native one needs no display.
        offscreen = ["-platform", "offscreen"] if sys.platform.startswith("linux") else []
        os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")
        QApplication(["phase-explorer", *offscreen])


@np.errstate(all="ignore")  # an orbit that overflows is a valid result
def render(
    scene: Scene, path: Path, views: Sequence[str], page: Page, width: float | None, resolution: float | None
) -> None:
    """Draw some views, or else those on show. A PNG has a `width` in pixels or a `resolution`."""
    _start_qt()
    from explorer.gui.figures import contents, devices
    from explorer.gui.figures.source import Source

    scene, parts = contents.with_views(scene, views), contents.parts_for(scene, views)
    figure = Source(scene).figure(parts, page)
    if width is None:
        width = devices.pixels_across(figure, RESOLUTION if resolution is None else resolution)
    data = devices.contents_of(figure, path.suffix.lower(), width)
    with replacing(path) as file:
        file.write(data)


@np.errstate(all="ignore")
def render_handout(lesson: Lesson, path: Path, answers: bool, page: Page) -> None:
    _start_qt()
    from explorer.gui.figures.devices import pdf_of
    from explorer.gui.figures.handout import handout_of

    width, height = PAPERS["A4"]
    pages = handout_of(lesson, answers, (page.width or width, page.height or height))
    with replacing(path) as file:
        file.write(pdf_of(pages))
