"""The equations, typeset."""

from functools import lru_cache, partial
from html import escape
from xml.etree import ElementTree

from PySide6.QtCore import QByteArray, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from explorer.gui.document import Document
from explorer.gui.drawing import theme
from explorer.gui.drawing.primitives import painting
from explorer.gui.drawing.theme import colour
from explorer.gui.drawing.typesetter import PLACEHOLDER_COLOUR, svg_of, work
from explorer.gui.jobs import Job
from explorer.gui.widgets.text import explain
from explorer.models.charts.cartesian import Cartesian
from explorer.models.charts.chart import Chart
from explorer.models.charts.statements import chart_definition, chart_equations
from explorer.models.edits.printed import as_printed
from explorer.models.language.printing import mathml, mathml_terms, plain
from explorer.models.language.syntax import Statement
from explorer.models.model import Model

_SIZE = 17
_MAX_LINES = 60
_MAX_DERIVED = 100  # characters of a derived equation, beyond which it would be too small to read
# A line that would take more than about a second to typeset is shown as it was typed.
_MAX_WORK, _MAX_PLAIN = 1500, 200
_PADDING, _GAP, _INDENT = 9, 5, 20
# A line wider than this many pixels may be broken, once shrinking to this share of its size is not enough.
_LONG, _SMALL = 290, 0.85
# Milliseconds for which typesetting waits for a portrait: the first, and a later one.
_FIRST_PORTRAIT_TIMEOUT, _PORTRAIT_TIMEOUT = 1500, 200
_COMMA = '<mo>,</mo><mspace width="1em"/>'


@lru_cache(maxsize=64)
def _typeset(statements: tuple[Statement, ...]) -> list[str]:
    """Return a line as SVG: whole, and then in pieces if it is long."""
    line = _COMMA.join(map(mathml, statements))
    if work(line) > _MAX_WORK:
        return [_svg(f"<mtext>{escape(', '.join(map(plain, statements))[:_MAX_PLAIN])}</mtext>")]
    whole = _svg(line)
    if float(ElementTree.fromstring(whole).attrib["width"]) < _LONG:
        return [whole]
    *others, last = statements
    return [whole, *map(_svg, [*(mathml(other) + _COMMA for other in others), *mathml_terms(last)])]


def _svg(line: str) -> str:
    return svg_of(line, _SIZE)


def typeset_lines(model: Model, charts: tuple[Chart, ...]) -> list[tuple[str, list[str]]]:
    """Return each line as plain text and as SVG."""
    lines: list[tuple[Statement, ...]] = []
    for chart in charts:
        if chart is model.own:
            lines += [(statement,) for statement in model.statements]
        elif isinstance(chart, Cartesian):  # the typed equations say more than those derived in x and y
            lines += [(statement,) for statement in model.statements if model.own not in charts]
            lines.append(tuple(chart_definition(chart)))
        else:
            rates = [
                (rate,)
                for rate in chart_equations(chart, model.time_name)
                if len(plain(rate)) <= _MAX_DERIVED
            ]
            lines += [tuple(chart_definition(chart)), *rates]
    # A chart's definition stays as it is, since one of its lines may be as plain as x = x.
    lines = [line if len(line) > 1 else tuple(as_printed(line, model)) for line in lines[:_MAX_LINES]]
    return [(", ".join(map(plain, line)), _typeset(line)) for line in lines if line]


def filled_rows(
    pieces: list[QSvgRenderer], scale: float, room: float
) -> list[list[tuple[QSvgRenderer, QRectF]]]:
    """Fill rows with pieces, each in a box that is measured from the start of its row's baseline."""
    rows: list[list[tuple[QSvgRenderer, QRectF]]] = []
    left = 0.0
    for piece in pieces:
        box = piece.viewBoxF()
        if not rows or left + scale * box.width() > room:
            left = _INDENT if rows else 0
            rows.append([])
        factor = min(scale, (room - left) / max(box.width(), 1))
        rows[-1].append(
            (piece, QRectF(left, factor * box.top(), factor * box.width(), factor * box.height()))
        )
        left += factor * box.width()
    return rows


class Equations(QWidget):
    """The equations of the charts on show. A line that is too long for the panel shrinks, and then breaks."""

    clicked = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._requested: tuple[Chart, ...] = ()
        self._svgs: list[list[str]] = []
        self._renderers: dict[str, list[list[QSvgRenderer]]] = {}
        self._job = Job(self)
        self._job.result.connect(self._show)
        self._job.failed.connect(document.refused)
        self.setFixedHeight(100)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        document.changed.connect(self._refresh)
        document.job.busy_changed.connect(self._refresh)
        document.slow_job.busy_changed.connect(self._refresh)
        self._timeout = QTimer(self, singleShot=True)
        self._timeout.timeout.connect(self._request)
        self._timeout.start(_FIRST_PORTRAIT_TIMEOUT)

    def _refresh(self) -> None:
        # The typesetter is slow to load, and would compete with a portrait for the interpreter.
        document = self._document
        if not (document.job.busy or document.slow_job.busy):
            self._request()
        elif document.scene.shown != self._requested and not self._timeout.isActive():
            self._timeout.start(_PORTRAIT_TIMEOUT)

    def _request(self) -> None:
        self._timeout.stop()
        scene = self._document.scene
        if scene.shown != self._requested:
            self._requested = scene.shown
            self._job.request(partial(typeset_lines, scene.model, scene.shown))

    def _show(self, lines: list[tuple[str, list[str]]]) -> None:
        explain(self, "Equations", ";  ".join(text for text, _ in lines))
        self._svgs, self._renderers = [picture for _, picture in lines], {}
        self._fit()

    def placed(self) -> list[tuple[QSvgRenderer, QRectF]]:
        ink = colour("text").name()
        if ink not in self._renderers:
            self._renderers[ink] = [
                [
                    QSvgRenderer(QByteArray(picture.replace(PLACEHOLDER_COLOUR, ink).encode()))
                    for picture in line
                ]
                for line in self._svgs
            ]
        placed, top, room = [], float(_PADDING), max(self.width() - 2 * _PADDING, 2 * _INDENT)
        for whole, *pieces in self._renderers[ink]:
            fits = _SMALL * theme.size() * whole.viewBoxF().width() <= room
            rows = filled_rows(pieces, _SMALL * theme.size(), room) if pieces and not fits else None
            for row in rows or filled_rows([whole], theme.size(), room):
                baseline = top - min(box.top() for _, box in row)
                placed += [(piece, box.translated(_PADDING, baseline)) for piece, box in row]
                top = baseline + max(box.bottom() for _, box in row) + _GAP
        return placed

    def _fit(self) -> None:
        if placed := self.placed():
            self.setFixedHeight(round(max(box.bottom() for _, box in placed)) + _PADDING)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.rect().contains(event.position().toPoint()):
            self.clicked.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colour("rule"))
            painter.setBrush(colour("paper"))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            for renderer, box in self.placed():
                renderer.render(painter, box)
