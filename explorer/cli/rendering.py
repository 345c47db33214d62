"""The `render` command."""

import argparse
import re
from pathlib import Path

from explorer.cli import options
from explorer.cli.opening import open_given
from explorer.formats.scenes.files import built_in_lessons, open_work
from explorer.gui.app.render import render, render_handout
from explorer.gui.figures.page import TYPE_SIZE, Page
from explorer.models.errors import InputError, quote
from explorer.models.numbers import read_number
from explorer.scene.scene import Scene
from explorer.scene.workspace import Lesson


def run(given: argparse.Namespace) -> None:
    path = Path(given.output or "")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("render needs -o with a file that ends in .png, .svg or .pdf.")
    if given.width and given.dpi:
        raise InputError("Give a .png's --width or its --dpi, not both.")
    type_size = read_number(given.type_size, "--type-size") if given.type_size else TYPE_SIZE
    page, work = Page(*_sides(given.size), type_size, given.dark), _work(given)
    if isinstance(work, Lesson) and given.step is None:
        _check_handout(given, work, path)
        render_handout(work, path, not given.no_answers, page)
        return
    scene = _step(work, given.step)
    changes = options.values_set(given.set or ())
    if changes:
        scene = scene.with_values({scene.model.parameter_index(name): x for name, x in changes.items()})
        scene = scene.with_updated_windows()
    views = [view.strip() for text in given.view or () for view in text.split(",") if view.strip()]
    width = read_number(given.width, "--width") if given.width else None
    render(scene, path, views, page, width, read_number(given.dpi, "--dpi") if given.dpi else None)


def _work(given: argparse.Namespace) -> Scene | Lesson:
    lessons = {path.stem: path for path in built_in_lessons()}
    return open_work(lessons[given.model]) if given.model in lessons else open_given(given).work


def _sides(text: str | None) -> tuple[float | None, float | None]:
    if text is None:
        return None, None
    width, *height = re.split("[x×]", text.lower().removesuffix("cm"), maxsplit=1)
    try:
        return read_number(width, ""), read_number(height[0], "") if height else None
    except InputError:
        raise InputError(f"--size takes centimetres, such as 17 or 17x10, not {quote(text)}.") from None


def _step(work: Scene | Lesson, text: str | None) -> Scene:
    if isinstance(work, Scene):
        if text is not None:
            raise InputError("--step chooses a step of a lesson, and this is a single scene.")
        return work
    if (number := read_number(text or "", "--step")) not in range(1, len(work.steps) + 1):
        raise InputError(f"--step must be from 1 to {len(work.steps)} in this lesson, not {quote(text)}.")
    return work.steps[int(number) - 1]


def _check_handout(given: argparse.Namespace, lesson: Lesson, path: Path) -> None:
    advice = f"Choose one of its {len(lesson.steps)} steps with --step"
    if path.suffix.lower() != ".pdf":
        raise InputError(f"This is a lesson. {advice}, or write a .pdf for a handout of them all.")
    for name in ("view", "set", "dark", "type_size"):
        if getattr(given, name):
            raise InputError(f"--{name.replace('_', '-')} is for one scene, and this is a lesson. {advice}.")
