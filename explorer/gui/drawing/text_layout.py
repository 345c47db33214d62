"""Breaks a label's text into lines of words, subscripts and formulas."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import groupby

from PySide6.QtCore import QByteArray, QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgRenderer

from explorer.gui.drawing.subscripts import DROP, script_pieces, smaller
from explorer.gui.drawing.typesetter import PLACEHOLDER_COLOUR, Formula, formula_of

# As in Pandoc, so that "$5 and $6" are prices: no space just inside the signs, and no digit after the last.
_MATH = re.compile(r"(?<!\\)\$(?!\s)([^$]+?)(?<![\s\\])\$(?!\d)")
_SPACE = re.compile(r"(?<![=<>→≤≥]) +(?![=<>→≤≥ ])|\n")  # a line never breaks beside a relation
_EM = 1.02  # of a formula, in heights of a line of the text around it
_MAX_LINES = 4  # unless the plot is too narrow for so few


@dataclass(frozen=True)
class _Run:
    content: str | Formula
    width: float
    is_subscript: bool = False


_Line = tuple[_Run, ...]


@dataclass(frozen=True, eq=False)
class Text:
    """Centred lines in a font. `ascent` and `descent` are the font's own."""

    lines: tuple[_Line, ...]
    font: QFont
    ascent: float
    descent: float

    @property
    def line_height(self) -> float:
        return self.ascent + self.descent

    def _reach(self, line: _Line) -> tuple[float, float]:
        em, formulas = _EM * self.line_height, [r.content for r in line if isinstance(r.content, Formula)]
        return (
            max([self.ascent, *(em * formula.ascent for formula in formulas)]),
            max([self.descent, *(em * formula.descent for formula in formulas)]),
        )

    @cached_property
    def size(self) -> tuple[float, float]:
        return max(map(_width, self.lines), default=0), sum(sum(self._reach(line)) for line in self.lines)

    def draw(self, painter: QPainter, centre: QPointF, ink: QColor) -> None:
        top, em, usual = centre.y() - self.size[1] / 2, _EM * self.line_height, painter.font()
        painter.setPen(ink)
        for line in self.lines:
            (above, below), x = self._reach(line), centre.x() - _width(line) / 2
            for run in line:
                if isinstance(part := run.content, Formula):
                    box = QRectF(
                        x, top + above - em * part.ascent, run.width, em * (part.ascent + part.descent)
                    )
                    svg = part.svg.replace(PLACEHOLDER_COLOUR, ink.name())
                    QSvgRenderer(QByteArray(svg.encode())).render(painter, box)
                else:
                    painter.setFont(smaller(self.font) if run.is_subscript else self.font)
                    painter.drawText(QPointF(x, top + above + run.is_subscript * DROP * self.ascent), part)
                x += run.width
            top += above + below
        painter.setFont(usual)


def formulas_in(text: str) -> list[str]:
    return _MATH.findall(text)


def _width(line: _Line) -> float:
    return sum(run.width for run in line)


class Typeface:
    """A font on a device. Those that measure alike are equal, and so share their layouts."""

    def __init__(self, font: QFont, device: QPaintDevice, bold: bool) -> None:
        self.font = QFont(font)
        self.font.setBold(bold)
        self.metrics = [QFontMetricsF(one, device) for one in (self.font, smaller(self.font))]
        self._key = self.font.key(), device.logicalDpiY(), self.metrics[0].horizontalAdvance("Phase 1")

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Typeface) and self._key == other._key

    def run(self, text: str, is_subscript: bool = False) -> _Run:
        return _Run(text, self.metrics[is_subscript].horizontalAdvance(text), is_subscript)


@lru_cache(maxsize=512)
def shapes_of(text: str, face: Typeface, has_math: bool, room: int) -> tuple[Text, ...]:
    """Return a text in ever more lines, each shape as narrow as it can be. None is wider than `room`."""
    paragraphs = _paragraphs(text, face, has_math)
    empty, space = Text((), face.font, face.metrics[0].ascent(), face.metrics[0].descent()), face.run(" ")
    shapes, width = dict[int, Text](), float(room)
    while True:
        lines = tuple(line for words in paragraphs for line in _filled(words, space, width))
        shape = replace(empty, lines=tuple(map(_merged, lines)))
        if shapes and (shape.size[0] > width or len(lines) > max(_MAX_LINES, min(shapes))):
            return tuple(shapes.values())
        shapes[len(lines)], width = shape, shape.size[0] - 1


def _paragraphs(text: str, face: Typeface, has_math: bool) -> list[list[_Line]]:
    """Return the words of each line that was typed. A formula that cannot be set stays as it was typed."""
    paragraphs: list[list[_Line]] = [[()]]
    for i, part in enumerate(_MATH.split(text) if has_math else [text]):
        if i % 2 and isinstance(formula := formula_of(part), Formula):
            paragraphs[-1][-1] += (_Run(formula, _EM * face.metrics[0].height() * formula.width),)
            continue
        part = f"${part}$" if i % 2 else part.replace(r"\$", "$") if has_math else part
        for word, gap in zip(_SPACE.split(part), [*_SPACE.findall(part), ""], strict=True):
            pieces = enumerate(script_pieces(word))
            paragraphs[-1][-1] += tuple(face.run(piece, bool(j % 2)) for j, piece in pieces if piece)
            if gap == "\n":
                paragraphs.append([()])
            elif gap:
                paragraphs[-1].append(())
    return paragraphs if text else []


def _filled(words: list[_Line], space: _Run, width: float) -> list[_Line]:
    lines = [words[0]]
    for word in words[1:]:
        if _width(longer := (*lines[-1], space, *word)) <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


def _merged(line: _Line) -> _Line:
    """Join the plain runs that follow each other, so that a file has phrases and not words."""
    runs: list[_Run] = []
    for is_plain, group in groupby(line, lambda run: isinstance(run.content, str) and not run.is_subscript):
        some = tuple(group)
        runs += [_Run("".join(str(run.content) for run in some), _width(some))] if is_plain else some
    return tuple(runs)
