"""The equations, typeset."""

from functools import lru_cache, partial
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from explorer.gui import theme
from explorer.gui.document import Document
from explorer.gui.jobs import Job
from explorer.gui.text import explain
from explorer.gui.theme import colour
from explorer.models.chart import Chart
from explorer.models.equations import Statement
from explorer.models.model import Model
from explorer.models.writing import chart_definition, chart_equations, mathml, plain

_SIZE = 17
_MAX_LINES = 60
_MAX_DERIVED = 100  # characters of a derived equation, beyond which it would be too small to read
# A line that would take more than about a second to typeset is shown as it was typed.
_MAX_WORK, _MAX_PLAIN = 1500, 200
_PADDING, _GAP = 9, 5
# Typesetting is done once, in this colour, which each theme then replaces.
_STAND_IN = "#010203"


@lru_cache(maxsize=64)
def _typeset(statements: tuple[Statement, ...]) -> str:
    import ziamath  # here, since reading its font takes a third of a second

    ziamath.config.svg2 = False  # Qt reads only SVG Tiny
    line = '<mo>,</mo><mspace width="1em"/>'.join(map(mathml, statements))
    if _work(ElementTree.fromstring(f"<mrow>{line}</mrow>")) > _MAX_WORK:
        line = f"<mtext>{escape(', '.join(map(plain, statements))[:_MAX_PLAIN])}</mtext>"
    picture = ziamath.Math(f'<math display="block" mathcolor="{_STAND_IN}">{line}</math>', size=_SIZE).svg()
    # Qt's PDF writer outlines shapes that have no stroke, which makes them look bold.
    return str(picture).replace("<svg ", '<svg stroke-width="0.001" ', 1)


def _work(element: ElementTree.Element) -> int:
    """Count the layouts that typesetting takes: a row lays its elements out twice."""
    return 1 + (2 if element.tag in ("mrow", "msqrt") else 1) * sum(map(_work, element))


def _lines(model: Model, charts: tuple[Chart, ...]) -> list[tuple[str, str]]:
    """Return each line as plain text and as SVG."""
    lines: list[tuple[Statement, ...]] = []
    for chart in charts:
        if chart is model.own:
            lines += [(statement,) for statement in model.statements]
        else:
            rates = [(rate,) for rate in chart_equations(chart) if len(plain(rate)) <= _MAX_DERIVED]
            lines += [tuple(chart_definition(chart)), *rates]
    return [(", ".join(map(plain, line)), _typeset(line)) for line in lines[:_MAX_LINES]]


class Equations(QWidget):
    """The equations of the charts on show. A line that is too long for the panel shrinks."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._asked: tuple[Chart, ...] = ()
        self._pictures: list[str] = []
        self._renderers: dict[str, list[QSvgRenderer]] = {}
        self._job = Job(self)
        self._job.result.connect(self._show)
        self._job.failed.connect(document.refused)
        self.setFixedHeight(100)
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        scene = self._document.scene
        if scene.shown != self._asked:
            self._asked = scene.shown
            self._job.request(partial(_lines, scene.model, scene.shown))

    def _show(self, lines: list[tuple[str, str]]) -> None:
        explain(self, "Equations", ";  ".join(text for text, _ in lines))
        self._pictures, self._renderers = [picture for _, picture in lines], {}
        self._fit()

    def _placed(self) -> list[tuple[QSvgRenderer, QRectF]]:
        ink = colour("text").name()
        if ink not in self._renderers:
            pictures = (QByteArray(picture.replace(_STAND_IN, ink).encode()) for picture in self._pictures)
            self._renderers[ink] = [QSvgRenderer(picture) for picture in pictures]
        placed, top = [], float(_PADDING)
        for renderer in self._renderers[ink]:
            size = renderer.viewBoxF().size() * theme.size()
            size *= min(1.0, (self.width() - 2 * _PADDING) / max(size.width(), 1))
            placed.append((renderer, QRectF(_PADDING, top, size.width(), size.height())))
            top += size.height() + _GAP
        return placed

    def _fit(self) -> None:
        if placed := self._placed():
            self.setFixedHeight(round(placed[-1][1].bottom()) + _PADDING)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colour("rule"))
            painter.setBrush(colour("paper"))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            self.paint_lines(painter)

    def paint_lines(self, painter: QPainter) -> None:
        for renderer, box in self._placed():
            renderer.render(painter, box)
