"""A lesson as pages to hand out: each step's words, task, figure and values, and the answers at the end."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSizeF

from explorer.gui.drawing.theme import themed
from explorer.gui.figures.contents import EQUATIONS, Results, results_of, values_dot, window_parts
from explorer.gui.figures.figure import Figure, figure_of
from explorer.gui.figures.model_text import prose, solved_system
from explorer.gui.figures.motion import Motion
from explorer.gui.figures.page import Page
from explorer.gui.figures.typography import LINE, Block, Canvas, placed, stacked
from explorer.models.errors import InputError, located
from explorer.scene.notes import analysis_view
from explorer.scene.scene import Scene
from explorer.scene.workspace import Lesson

_MARGIN, _SMALLEST = 1.7, 12  # centimetres
_TITLE, _HEADING, _BODY = 2.1, 1.4, 1.2  # sizes of type, as shares of the figures'
# The graphs' usual height as a share of their width. The first with which two steps fit on a page is taken.
_SHAPES = (0.5, 0.35, 0.2)
_LEAST_FILLED = 7  # centimetres of height, from which a figure is made to fill its half of a page
_LEAST_SCALE = 0.78  # of a figure, whose type is then about 6 points
_GAP = 1.5 * LINE  # between steps
_UNITS_PER_CM = Page().units_per_cm


def handout_of(
    lesson: Lesson, answers: bool, paper: tuple[float, float], begun: Callable[[int], object] = lambda _: None
) -> list[Figure]:
    """Return the pages. `begun` is called with the number of each step, and may raise an error to cancel."""
    if min(paper) < _SMALLEST:
        raise InputError(f"A handout's page must be at least {_SMALLEST} cm wide and high.")
    width, height = ((side - 2 * _MARGIN) * _UNITS_PER_CM for side in paper)
    with themed(False):
        title, blocks = prose("", width, lesson.title, _TITLE), list[Block]()
        for number, (before, step) in enumerate(zip((None, *lesson.steps), lesson.steps, strict=False), 1):
            begun(number)
            room = (height - _GAP - (title.height + LINE) * (number <= 2)) / 2
            with located(f"step {number}"):
                block = _step(number, step, before, width, room)
            blocks.append(block if blocks else stacked([title, block], LINE))
        pages = _paginated(blocks, height, _GAP)
        if answers and any(step.caption.answer for step in lesson.steps):
            pages += _paginated(list(_answers(lesson, width)), height, LINE / 2)
    size = QSizeF(*paper) * _UNITS_PER_CM
    return [
        Figure(size, _UNITS_PER_CM, False, lesson.title, partial(_paint, page, size, f"{i} / {len(pages)}"))
        for i, page in enumerate(pages, 1)
    ]


def _step(number: int, scene: Scene, before: Scene | None, width: float, room: float) -> Block:
    """Return a step, no higher than some `room` if that can be. Its equations are given if they are new."""
    is_same = before is not None and _equations(before) == _equations(scene)
    parts = [part for part in window_parts(scene) if part != EQUATIONS or not is_same]
    results, caption = _as_on_screen(results_of(scene, parts)), scene.caption
    above = [
        prose("", width, f"{number}. {caption.title}".strip(), _HEADING),
        prose(caption.text, width, scale=_BODY),
    ]
    below = [
        prose(caption.task, width, caption.task and "Try:", _BODY),
        prose(caption.remark, width, italic=True),
        prose(caption.citation, width),
    ]
    spare = (room - stacked([*above, *below], LINE / 3).height - LINE) / _UNITS_PER_CM
    if spare >= _LEAST_FILLED and not scene.equal_scales:  # whose shape would leave the room empty
        with suppress(InputError):
            figure = figure_of(results, parts, Page(width / _UNITS_PER_CM, spare))
            if all(axes.inner.height() > 4 * LINE for axes in figure.axes):
                return stacked([*above, _block(figure), *below], LINE / 3)
    for shape in _SHAPES:
        picture = _block(figure_of(results, parts, Page(width / _UNITS_PER_CM), shape))
        if (block := stacked([*above, picture, *below], LINE / 3)).height <= room:
            return block
    # A small excess costs less as smaller type than as half an empty page.
    if (scale := (room - 1 - block.height + picture.height) / picture.height) >= _LEAST_SCALE:
        return stacked([*above, _shrunk(picture, scale), *below], LINE / 3)
    return block


def _as_on_screen(results: Results) -> Results:
    """Add what a step's words may point at: the blob, and the dot in a plane of parameters."""
    marks = Motion(results).at(None)
    for id, picture in results.pictures.items():
        for i, panel in enumerate(picture.panels):
            if len(panel.parameters) == 2:
                marks[analysis_view(id, i)] = values_dot(results.scene, panel.parameters)
    return replace(results, moving=marks)


def _block(figure: Figure) -> Block:
    return Block(figure.size.width(), figure.size.height(), figure.draw)


def _equations(scene: Scene) -> object:
    """Return all that the equations' text depends on. A general solution depends on the values."""
    values = scene.values if solved_system(scene) else ()
    return scene.model.statements, [chart.forward for chart in scene.shown], values


def _answers(lesson: Lesson, width: float) -> Iterator[Block]:
    yield prose("", width, "Answers", _HEADING)
    for number, step in enumerate(lesson.steps, 1):
        if step.caption.answer:
            yield prose(step.caption.answer, width, f"{number}.", _BODY)


def _paginated(blocks: Sequence[Block], height: float, gap: float) -> list[Block]:
    """Fill pages with blocks, none of which is split. One that is higher than a page shrinks."""
    pages: list[list[Block]] = []
    for block in blocks:
        if not pages or stacked([*pages[-1], block], gap).height > height:
            pages.append([])
        pages[-1].append(_shrunk(block, height / block.height) if block.height > height else block)
    return [stacked(page, gap) for page in pages]


def _shrunk(block: Block, scale: float) -> Block:
    def paint(canvas: Canvas) -> None:
        canvas.painter.scale(scale, scale)
        block.paint(canvas)

    return Block(scale * block.width, scale * block.height, paint)


def _paint(page: Block, size: QSizeF, number: str, canvas: Canvas) -> None:
    margin = _MARGIN * _UNITS_PER_CM
    placed([(margin, margin, page)]).paint(canvas)
    canvas.write(size.width() / 2, size.height() - 0.65 * margin, number, 0.5)
