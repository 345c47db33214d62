"""Lays a scene's views out on a page, with their keys and the model's text under them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from string import ascii_lowercase

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QImage, QPainter

from explorer.gui.drawing.theme import colour, themed
from explorer.gui.figures import contents
from explorer.gui.figures.arrangement import Needs, Place, arranged
from explorer.gui.figures.axes import FOOT, Axes
from explorer.gui.figures.contents import Results, View, views_of
from explorer.gui.figures.keys import key_blocks
from explorer.gui.figures.model_text import caption_blocks, equation_blocks, value_blocks
from explorer.gui.figures.page import Page
from explorer.gui.figures.table import paint_table, table_size
from explorer.gui.figures.typography import LINE, Block, Canvas, flowed, paragraph, placed, stacked, words
from explorer.models.errors import InputError
from explorer.models.numbers import brief
from explorer.pictures.frame import shape_of
from explorer.scene.usual_view import SPLIT

# In units: around the figure, between views, between panels that share an axis, and between texts.
_MARGIN, _GUTTER, _SHARED, _LEADING = 4, 20, 18, 6
_SMALLEST = 36  # units, the least side of a frame
_FITTINGS = 4  # of the margins: a guess, its correction, and one more for each side that must then grow
_LEAST_PLANE = 320  # units of width, in which a portrait is easy to read
_WIDTH, _SINGLE_WIDTH = 17.0, 12.0  # centimetres: of a journal's page, and of a figure with one graph


@dataclass(frozen=True)
class Figure:
    """A picture of some `size` in units, of which a centimetre has `units_per_cm`."""

    size: QSizeF
    units_per_cm: float
    dark: bool
    title: str
    draw: Callable[[Canvas], None]
    axes: Sequence[Axes] = ()

    @property
    def centimetres(self) -> QSizeF:
        return self.size / self.units_per_cm

    def paint(self, painter: QPainter) -> list[tuple[QRectF, str]]:
        """Paint the figure, and return each text with its box."""
        with themed(self.dark):
            painter.fillRect(QRectF(0, 0, self.size.width(), self.size.height()), colour("paper"))
            self.draw(canvas := Canvas(painter))
        return canvas.texts

    def texts(self) -> list[tuple[QRectF, str]]:
        """Return each text with its box. Those among a panel's marks are given by the panel's name."""
        image = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            return self.paint(painter)


def figure_of(results: Results, parts: Collection[str], page: Page, usual: float = 0.6) -> Figure:
    """Lay out the parts of a scene that have some names, which `contents.py` lists.

    On a page of no fixed height, the graphs are about the `usual` share of their width high.
    """
    scene, views = results.scene, views_of(results, parts)
    is_single = len(views) == len(views[0].panels) == 1 and views[0].id in (contents.PLANE, contents.REGIMES)
    width = (page.width or (_SINGLE_WIDTH if is_single else _WIDTH)) * page.units_per_cm - 2 * _MARGIN
    with themed(page.dark):
        # The keys' letters depend on the arrangement, and that on the keys' height, so this is a guess.
        height = None
        foot = _foot(results, parts, views, ["(a–b)"] * len(views), width)
        if page.height:
            height = page.height * page.units_per_cm - 2 * _MARGIN - foot.height
            _require_room((height - FOOT) / _SMALLEST, page)
        places = arranged([_needs(view, scene.split) for view in views], width + _GUTTER, height, usual)
        foot = _foot(results, parts, views, _lettered(views, places)[1], width)
        if page.height and height:
            ratio = (page.height * page.units_per_cm - 2 * _MARGIN - foot.height) / height
            places = [Place(b._replace(y=ratio * b.y, height=ratio * b.height), s) for b, s in places]
        places = [Place(b._replace(x=b.x + _MARGIN, y=b.y + _MARGIN), s) for b, s in places]
        graphs, cells = _graphs(views, places, page)
    whole = placed([(0, 0, graphs), (_MARGIN, graphs.height, foot)])
    size, title = QSizeF(width + 2 * _MARGIN, whole.height + _MARGIN), scene.caption.title or scene.model.name
    return Figure(size, page.units_per_cm, page.dark, title, whole.paint, cells)


def _require_room(share: float, page: Page) -> None:
    if share < 1:
        raise InputError(
            f"The figure is too small for its panels and text, in type of {brief(page.type_size)} points. "
            "Make it larger, or leave something out."
        )


def _shares_axis(view: View) -> bool:
    ranges, titles = zip(
        *((panel.graph.window[0], panel.graph.titles[0]) for panel in view.panels), strict=True
    )
    return view.id != contents.PLANE and len(set(ranges)) == 1 and set(titles) <= {"", titles[-1]}


def _needs(view: View, split: float) -> Needs:
    """The series grow with their share of the window."""
    if view.table:
        width, height = table_size(view.table)
        return Needs(
            (0.6,), max(width / height, 1.2), 0.3, least_width=width - 60, least_height=min(height, 8 * LINE)
        )
    count, first = len(view.panels), view.panels[0]
    if view.id == contents.PLANE:
        if first.equal_scales:
            return Needs(
                (1.0,) * count, shape_of(first.graph.window, first.axes), 40, least_width=_LEAST_PLANE
            )
        return Needs((1.0,) * count, 1.3, 3, least_width=_LEAST_PLANE)
    if view.id == contents.REGIMES:
        return Needs((0.45,), 1.2, 1.5)
    if view.id in (contents.SERIES, contents.PHASE_LINE):
        weight = (0.2 + 0.35 / count) * min(max(SPLIT / split, 1), 2.5)
        return Needs((weight,) * count, 2.5 if count > 1 else 1.9, 1.2, _shares_axis(view))
    shape = 3.0 if view.stacked and count > 1 else 1.7
    return Needs((0.3 + 1.1 / count,) * count, shape, 1.5, _shares_axis(view), view.stacked)


def _lettered(views: Sequence[View], places: Sequence[Place]) -> tuple[list[list[str]], list[str]]:
    """Return the letters over each view's panels, and those by which its keys name it.

    A stack of panels on one axis has one letter, and a figure that would have only one has none.
    """
    counts = [
        1 if view.table or (place.stacked and _shares_axis(view)) else len(view.panels)
        for view, place in zip(views, places, strict=True)
    ]
    if not 1 < sum(counts) <= len(ascii_lowercase):
        return [[] for _ in views], [""] * len(views)
    letters = iter(ascii_lowercase)
    own = [[next(letters) for _ in range(count)] for count in counts]
    planes = own[0] if views[0].id == contents.PLANE else []
    named = [planes * view.is_in_plane + each for view, each in zip(views, own, strict=True)]
    names = [f"({', '.join(each)})" for each in named]
    return [[f"({letter})" for letter in each] for each in own], names


def _cells(view: View, place: Place, letters: Sequence[str]) -> Iterator[Axes]:
    """Yield a view's panels, each with its frame's top and bottom, and with all of its cell's width."""
    (x, y, width, height), count = place.box, len(view.panels)
    head, total = LINE + 8 if letters else LINE / 2, sum(panel.weight for panel in view.panels)
    is_shared = place.stacked and _shares_axis(view)
    foot = FOOT if len(view.panels[0].axes) == 2 else 0
    between = _SHARED if is_shared else head + foot
    for i, panel in enumerate(view.panels):
        share, letter = panel.weight / total, letters[i] if i < len(letters) else ""
        if place.stacked:
            tall = share * (height - head - foot - (count - 1) * between)
            inner = QRectF(x, y + head, width - _GUTTER, tall)
            y += tall + between
        else:
            inner = QRectF(x, y + head, share * width - _GUTTER, height - head - foot)
            x += share * width
        yield Axes(panel, inner, not is_shared or i == count - 1, letter)


def _fit_sides(cells: Sequence[Axes], page: Page) -> None:
    """Make room for the numbers and the titles. Panels whose cells line up have frames that do."""
    boxes = [QRectF(axes.inner) for axes in cells]
    lefts = rights = [0.0] * len(cells)
    for turn in range(_FITTINGS):  # the numbers depend on the frame's size, and so on their own widths
        _require_room(min(min(a.inner.width(), a.inner.height()) for a in cells) / _SMALLEST, page)
        # After the first guess a margin only grows, or two sets of numbers could take turns for ever.
        lefts = [max(axes.left_margin(), old * (turn > 1)) for axes, old in zip(cells, lefts, strict=True)]
        rights = [max(axes.right_margin(), old * (turn > 1)) for axes, old in zip(cells, rights, strict=True)]
        for axes, box in zip(cells, boxes, strict=True):
            left = max(m for m, other in zip(lefts, boxes, strict=True) if abs(other.left() - box.left()) < 1)
            right = max(m for m, b in zip(rights, boxes, strict=True) if abs(b.right() - box.right()) < 1)
            axes.inner, axes.title_offset = box.adjusted(left * axes.is_flat, 0, -right, 0), left
    _require_room(min(axes.inner.width() for axes in cells) / _SMALLEST, page)
    for axes in cells:
        axes.keep_shape()


def _graphs(views: Sequence[View], places: Sequence[Place], page: Page) -> tuple[Block, list[Axes]]:
    cells: list[Axes] = []
    painters: list[Callable[[Canvas], None]] = []
    for view, place, letters in zip(views, places, _lettered(views, places)[0], strict=True):
        if view.table:
            painters.append(partial(_paint_table, view, place, "".join(letters)))
        else:
            cells += _cells(view, place, letters)
    if cells:
        _fit_sides(cells, page)

    def paint(canvas: Canvas) -> None:
        for one in (*painters, *(axes.paint for axes in cells)):
            one(canvas)

    return Block(0, max(box.y + box.height for box, _ in places), paint), cells


def _paint_table(view: View, place: Place, letter: str, canvas: Canvas) -> None:
    assert view.table
    x, y, width, height = place.box
    head = LINE + 8 if letter else 1
    if letter:
        canvas.write(x, y + head - LINE / 2 - 2, letter, bold=True)
    paint_table(canvas, view.table, QRectF(x, y + head, width - _GUTTER, height - head))


def _foot(
    results: Results, parts: Collection[str], views: Sequence[View], names: Sequence[str], width: float
) -> Block:
    """Return all that stands under the graphs."""
    rows, seen = [], set()
    for view, name in zip(views, names, strict=True):
        lead = words(name, bold=True)
        room = width - lead.width - _LEADING
        keys = [key for key in view.keys if not key[1] or key[1] not in seen]
        seen |= {text for _, text in keys}
        row = key_blocks(keys, room) if contents.KEYS in parts else []
        row += [paragraph(text, room) for text in view.words if text and contents.RESULTS in parts]
        if row and name:
            row[0] = flowed([lead, row[0]], inf, _LEADING)
        rows.append(flowed(row, width, LINE))
    blocks = [flowed(rows, width, 1.5 * LINE)]
    model = equation_blocks(results, width) if contents.EQUATIONS in parts else []
    model += value_blocks(results, views, width) if contents.VALUES in parts else []
    blocks.append(flowed(model, width, 1.8 * LINE))
    if contents.CAPTION in parts:
        blocks += caption_blocks(results.scene.caption, width)
    text = stacked(blocks, _LEADING)
    return placed([(0, 2 * _LEADING, text)]) if text.height else text
