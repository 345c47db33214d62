"""Type for figures: the font, a canvas that notes where text goes, and blocks of text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QImage, QPainter, QPen, QTextDocument

from explorer.gui.drawing.subscripts import draw_text, flat, rich
from explorer.gui.drawing.theme import colour
from explorer.gui.figures.page import TYPE_UNITS

# The first three have the same widths. Journals ask for them, and nearly every machine has one.
FAMILIES = ("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans")
LINE = 1.25 * TYPE_UNITS
_BETWEEN_ROWS = 2


def usual_dpi() -> int:
    """Return the resolution at which Qt measures type. Every device is given it, so that text fits alike."""
    return QImage(1, 1, QImage.Format.Format_RGB32).logicalDpiY()


def font(scale: float = 1.0, bold: bool = False) -> QFont:
    chosen = QFont(FAMILIES)
    chosen.setPointSizeF(round(scale * TYPE_UNITS) * 72 / usual_dpi())
    chosen.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    chosen.setBold(bold)
    return chosen


def width_of(text: str, scale: float = 1.0, bold: bool = False) -> float:
    return QFontMetricsF(font(scale, bold)).horizontalAdvance(flat(text))


class Canvas:
    """Paints a figure. `texts` gathers each text with its box, in the figure's units."""

    def __init__(self, painter: QPainter) -> None:
        self.painter = painter
        self.texts: list[tuple[QRectF, str]] = []
        self._to_figure = painter.worldTransform().inverted()[0]
        painter.setFont(font())
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)

    @contextmanager
    def at(self, x: float, y: float) -> Iterator[None]:
        """Move the origin, and put the painter back as it was afterwards."""
        self.painter.save()
        self.painter.translate(x, y)
        try:
            yield
        finally:
            self.painter.restore()

    def note(self, box: QRectF, text: str) -> None:
        self.texts.append(((self.painter.worldTransform() * self._to_figure).mapRect(box), text))

    def write(
        self, x: float, y: float, text: str, anchor: float = 0, scale: float = 1.0, bold: bool = False
    ) -> None:
        """Write a line whose middle is at the height `y`. The share `anchor` of it lies left of `x`."""
        width, height = width_of(text, scale, bold), scale * TYPE_UNITS
        box = QRectF(x - anchor * width, y - height / 2, width, height)
        self.painter.setFont(font(scale, bold))
        self.painter.setPen(colour("text"))
        room = box.adjusted(-height, -height, height, height)
        draw_text(self.painter, room, Qt.AlignmentFlag.AlignCenter, text)
        self.painter.setFont(font())
        self.note(box, text)

    def rule(self, x1: float, y1: float, x2: float, y2: float, ink: str = "text") -> None:
        self.painter.setPen(QPen(colour(ink), 1))
        self.painter.drawLine(QPointF(x1, y1), QPointF(x2, y2))


@dataclass(frozen=True)
class Block:
    """Something that `paint` draws with its top left corner at the origin. In a row, `middle`s line up."""

    width: float
    height: float
    paint: Callable[[Canvas], None]
    middle: float = LINE / 2


NOTHING = Block(0, 0, lambda _: None)


def words(text: str, bold: bool = False) -> Block:
    return Block(width_of(text, bold=bold), LINE, lambda canvas: canvas.write(0, LINE / 2, text, bold=bold))


def html_block(html: str, width: float, scale: float = 1.0) -> Block:
    """Return HTML of the program's own making, wrapped. A user's text must have been escaped."""

    def document() -> QTextDocument:  # which belongs to the thread that makes it
        made = QTextDocument(defaultFont=font(scale), documentMargin=0, useDesignMetrics=True)
        made.setTextWidth(width)
        made.setHtml(f'<body style="color: {colour("text").name()}">{html}</body>')
        return made

    def paint(canvas: Canvas) -> None:
        made = document()
        made.drawContents(canvas.painter)
        canvas.note(QRectF(0, 0, made.idealWidth(), made.size().height()), made.toPlainText())

    measured, middle = document(), QFontMetricsF(font(scale)).height() / 2
    return Block(measured.idealWidth(), measured.size().height(), paint, middle) if html else NOTHING


def paragraph(text: str, width: float, lead: str = "", scale: float = 1.0, italic: bool = False) -> Block:
    """Return plain text, wrapped, after a `lead` in bold."""
    if not (text or lead):
        return NOTHING
    style = "white-space: pre-wrap" + "; font-style: italic" * italic
    start = f"<b>{rich(lead)}</b>{' ' * bool(text)}" if lead else ""
    return html_block(f'<div style="{escape(style)}">{start}{rich(text)}</div>', width, scale)


def placed(blocks: Sequence[tuple[float, float, Block]]) -> Block:
    """Return blocks as one, each with its corner at some x and y."""

    def paint(canvas: Canvas) -> None:
        for x, y, block in blocks:
            with canvas.at(x, y):
                block.paint(canvas)

    width = max((x + block.width for x, _, block in blocks), default=0)
    middle = blocks[0][1] + blocks[0][2].middle if blocks else 0.0
    return Block(width, max((y + block.height for _, y, block in blocks), default=0), paint, middle)


def stacked(blocks: Iterable[Block], gap: float) -> Block:
    places, y = [], 0.0
    for block in (block for block in blocks if block.height):
        places.append((0.0, y, block))
        y += block.height + gap
    return placed(places)


def flowed(blocks: Iterable[Block], width: float, gap: float) -> Block:
    """Put blocks in rows of some width, as words wrap."""
    rows: list[list[tuple[float, Block]]] = []
    x = 0.0
    for block in (block for block in blocks if block.height):
        if not rows or x + block.width > width:
            rows, x = [*rows, []], 0.0
        rows[-1].append((x, block))
        x += block.width + gap
    lines = []
    for row in rows:
        middle = max(block.middle for _, block in row)
        lines.append(placed([(left, middle - block.middle, block) for left, block in row]))
    return stacked(lines, _BETWEEN_ROWS)
