"""A lesson as pages to hand out: each step's words, task, figure and values, and the answers at the end."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import QSizeF

from explorer.gui.drawing.theme import themed
from explorer.gui.figures.contents import EQUATIONS, results_of, usual_parts
from explorer.gui.figures.figure import Figure, figure_of
from explorer.gui.figures.model_text import prose
from explorer.gui.figures.page import Page
from explorer.gui.figures.typography import LINE, Block, Canvas, placed, stacked
from explorer.models.errors import InputError, located
from explorer.scene.scene import Scene
from explorer.scene.workspace import Lesson

_MARGIN, _SMALLEST = 1.7, 12  # centimetres
_TITLE, _HEADING, _BODY = 2.1, 1.4, 1.2  # sizes of type, as shares of the figures'
_GRAPHS = 0.3  # their usual height as a share of their width, with which two steps fit on a page
_UNITS_PER_CM = Page().units_per_cm


def handout_of(
    lesson: Lesson, answers: bool, paper: tuple[float, float], begun: Callable[[int], object] = lambda _: None
) -> list[Figure]:
    """Return the pages. `begun` is called with the number of each step, and may raise an error to cancel."""
    if min(paper) < _SMALLEST:
        raise InputError(f"A handout's page must be at least {_SMALLEST} cm wide and high.")
    width, height = ((side - 2 * _MARGIN) * _UNITS_PER_CM for side in paper)
    blocks: list[Block] = []
    for number, (before, step) in enumerate(zip((None, *lesson.steps), lesson.steps, strict=False), 1):
        begun(number)
        with located(f"step {number}"), themed(False):
            block = _step(number, step, before, width)
            blocks.append(block if blocks else stacked([prose("", width, lesson.title, _TITLE), block], LINE))
    with themed(False):
        pages = _paginated(blocks, height, 1.5 * LINE)
        if answers and any(step.caption.answer for step in lesson.steps):
            pages += _paginated(list(_answers(lesson, width)), height, LINE / 2)
    size = QSizeF(*paper) * _UNITS_PER_CM
    return [
        Figure(size, _UNITS_PER_CM, False, lesson.title, partial(_paint, page, size, f"{i} / {len(pages)}"))
        for i, page in enumerate(pages, 1)
    ]


def _step(number: int, scene: Scene, before: Scene | None, width: float) -> Block:
    """The equations are given where they change."""
    is_same = before and (before.model.source, before.shown[0].name) == (
        scene.model.source,
        scene.shown[0].name,
    )
    parts = [part for part in usual_parts(scene) if part != EQUATIONS or not is_same]
    figure = figure_of(results_of(scene, parts), parts, Page(width / _UNITS_PER_CM), _GRAPHS)
    caption = scene.caption
    blocks = [
        prose("", width, f"{number}. {caption.title}".strip(), _HEADING),
        prose(caption.text, width, scale=_BODY),
        Block(figure.size.width(), figure.size.height(), figure.draw),
        prose(caption.task, width, caption.task and "Try:", _BODY),
        prose(caption.remark, width, italic=True),
        prose(caption.citation, width),
    ]
    return stacked(blocks, LINE / 3)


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
