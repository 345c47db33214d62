"""Paints marks. Views, legends and thumbnails all draw through here, on any device and from any thread."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from pyqtgraph.functions import arrayToQPath
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QImage,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
)
from PySide6.QtWidgets import QWidget

from explorer.gui.theme import colour
from explorer.models.numbers import Array
from explorer.scene.frame import Frame
from explorer.scene.marks import Area, Arrows, Curves, Dots, Label, Mark, Raster

_DASHES = {"dashed": [4.5, 3], "dotted": [0.1, 2.4], "dash-dot": [7, 2.5, 1, 2.5]}
# A line of more points than this reads better thin, and is much quicker to draw so.
_TANGLE, _HAIRLINE = 1500, 0.7
_THICK = 2.5  # pixels, beyond which the joints of a line show unless it is stroked whole
_ARROW = np.array([[-7, 0], [7, 0], [np.nan] * 2, [3, -2.6], [7, 0], [3, 2.6], [np.nan] * 2])
_HEAD = np.array([[5, 0], [-4.5, -3.8], [-2.2, 0], [-4.5, 3.8], [5, 0], [np.nan] * 2])
_BETWEEN_ARROWS = 24
_PRINT_RATIO = 3  # the fineness of a cloud of points in a vector file
_SHADES = 5  # of a pixel in which points pile up
_FIRST_HEAD, _BETWEEN_HEADS, _MAX_HEADS = 45, 230, 4


def _joined(lines: Iterable[Array]) -> Array:
    """Return lines as one, each followed by a row that is not a number."""
    parts = [line for line in lines if len(line)]
    gap = np.full((1, parts[0].shape[1] if parts else 2), np.nan)
    return np.concatenate([part for line in parts for part in (line, gap)] or [gap])


def _gathered(marks: Iterable[Mark]) -> list[Mark]:
    """Make one mark of those that look alike, in the place of the first, and put all words last."""
    groups: dict[object, list[Any]] = {}
    for place, mark in enumerate(marks):
        style: object = place
        if isinstance(mark, Curves):
            style = mark.ink, mark.width, mark.dash, mark.opacity, mark.arrows
        elif isinstance(mark, Dots) and mark.shape != "speck":
            style = mark.ink, mark.shape, mark.size, mark.opacity
        groups.setdefault(style, []).append(mark)
    gathered = [
        group[0]
        if len(group) == 1
        else replace(group[0], lines=[line for mark in group for line in mark.lines])
        if isinstance(group[0], Curves)
        else replace(group[0], points=np.concatenate([mark.points for mark in group]))
        for group in groups.values()
    ]
    return sorted(gathered, key=lambda mark: isinstance(mark, Label))


def path_of(lines: Iterable[Array]) -> QPainterPath:
    """Join lines of pixels into one path, with a gap wherever a point is not a number."""
    points = _joined(lines)
    finite = np.asarray(np.isfinite(points).all(axis=1))
    onward = np.append(finite[1:], False)[finite]
    if not len(onward):
        return QPainterPath()
    return arrayToQPath(*points[finite].T, connect=onward.astype(np.int32), finiteCheck=False)


def _placed(shape: Array, points: Array, directions: Array) -> Array:
    """Return a copy of a shape, which points along x, at each point and turned to each direction."""
    across = directions[:, ::-1] * [-1, 1]
    copies = points[:, None] + shape[:, :1] * directions[:, None] + shape[:, 1:] * across[:, None]
    return np.asarray(copies.reshape(-1, 2))


class Painter:
    """Paints in a frame, in the light or the dark theme. `scale` sizes the pens and the markers."""

    def __init__(self, painter: QPainter, frame: Frame, dark: bool, scale: float = 1.0) -> None:
        self._painter, self._frame, self._dark, self._scale = painter, frame, dark, scale
        self._is_raster = painter.paintEngine().type() == QPaintEngine.Type.Raster
        self._is_screen = isinstance(painter.device(), QPixmap | QWidget)
        self._written: list[QRectF] = []
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def paint(self, marks: Iterable[Mark]) -> None:
        for mark in _gathered(marks):
            match mark:
                case Curves():
                    self._curves(mark)
                case Area():
                    self._area(mark)
                case Dots():
                    self._specks(mark) if mark.shape == "speck" else self._dots(mark)
                case Arrows():
                    self._arrows(mark)
                case Label():
                    self._label(mark)
                case Raster():
                    self._raster(mark)

    def _colour(self, ink: str, opacity: float = 1.0) -> QColor:
        return colour(ink, opacity, self._dark)

    def _pen(self, ink: str, width: float, opacity: float = 1.0) -> QPen:
        pen = QPen(self._colour(ink, opacity), width * self._scale)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        return pen

    def _curves(self, mark: Curves) -> None:
        lines = [line for line in mark.lines if len(line) > 1]
        if not lines:
            return
        pixels = self._frame.pixels(_joined(lines))
        tangled = max(map(len, lines)) > _TANGLE and mark.dash == "solid"
        pen = self._pen(mark.ink, _HAIRLINE if tangled else mark.width, mark.opacity)
        if mark.dash != "solid":
            pen.setDashPattern(_DASHES[mark.dash])
        if self._is_screen and mark.dash == "solid" and (1 < pen.widthF() <= _THICK or len(pixels) > _TANGLE):
            self._segments(pixels, pen, thin=pen.widthF() <= 1 or len(pixels) > 4 * _TANGLE)
        else:
            self._painter.strokePath(path_of([pixels]), pen)
        if mark.arrows and self._scale >= 1:
            heads = self._heads(pixels, np.cumsum([len(line) + 1 for line in lines]) - 1, mark)
            self._painter.fillPath(path_of([heads]), self._colour(mark.ink, min(1, 1.3 * mark.opacity)))

    def _segments(self, pixels: Array, pen: QPen, thin: bool) -> None:
        """Draw a line piece by piece, which for a smooth one looks the same and is ten times as fast."""
        ends = np.hstack([pixels[:-1], pixels[1:]])
        low, high = np.minimum(pixels[:-1], pixels[1:]), np.maximum(pixels[:-1], pixels[1:])
        ends = ends[((high > -5) & (low < np.add(self._frame.size, 5))).all(axis=1)]
        segments = PrimitiveArray(QLineF, 4)
        segments.resize(len(ends))
        segments.ndarray()[:] = ends
        # Square ends close the joints, but would show as beads where translucent pieces overlap.
        pen.setCapStyle(Qt.PenCapStyle.SquareCap if pen.color().alpha() == 255 else Qt.PenCapStyle.FlatCap)
        pen.setWidthF(0 if thin else pen.widthF())
        self._painter.setPen(pen)
        if len(ends):
            self._painter.drawLines(*segments.drawargs())

    def _heads(self, pixels: Array, ends: Array, mark: Curves) -> Array:
        """Space arrowheads along the visible part of each line. `ends` are the rows that part the lines."""
        steps, seen = np.diff(pixels, axis=0), self._frame.sees(pixels)
        lengths = np.hypot(*steps.T)
        reached = np.where((seen[1:] | seen[:-1]) & (lengths > 0), lengths, 0).cumsum()
        totals = np.diff(reached[ends - 1], prepend=0)[:, None]
        stops = np.clip(totals / 2, 15, _FIRST_HEAD) + _BETWEEN_HEADS * np.arange(_MAX_HEADS)
        stops = (stops + reached[ends - 1, None] - totals)[stops < totals - 12]
        at = np.searchsorted(reached, stops)
        along = steps[at] / lengths[at, None]
        points = pixels[at + 1] - (reached[at] - stops)[:, None] * along
        return _placed(_HEAD * (0.7 + 0.22 * mark.width) * self._scale, points, mark.arrows * along)

    def _area(self, mark: Area) -> None:
        style = Qt.BrushStyle.BDiagPattern if mark.hatched else Qt.BrushStyle.SolidPattern
        path = path_of(map(self._frame.pixels, mark.rings))
        self._painter.fillPath(path, QBrush(self._colour(mark.ink, mark.opacity), style))

    def _arrows(self, mark: Arrows) -> None:
        strides = np.ceil(_BETWEEN_ARROWS * self._scale * self._frame.resolution / mark.spacing)
        kept = (np.floor(mark.points / mark.spacing) % strides == strides // 2).all(axis=1)
        points, directions = (
            self._frame.pixels(mark.points[kept]),
            self._frame.directions(mark.directions[kept]),
        )
        path = path_of([_placed(_ARROW * self._scale, points, directions)])
        self._painter.strokePath(path, self._pen(mark.ink, 1))

    def _dots(self, mark: Dots) -> None:
        painter, radius = self._painter, mark.size * self._scale / 2
        ink, paper = self._colour(mark.ink, mark.opacity), self._colour("paper", mark.opacity)
        hollow = mark.shape in ("ring", "half", "target", "diamond", "cross")
        painter.setPen(QPen(ink, 1.7 * self._scale) if hollow else QPen(paper, min(1.2, radius / 4)))
        pixels = self._frame.pixels(mark.points)
        for x, y in pixels[(np.abs(pixels) < 1e4).all(axis=1)].tolist():
            box = QRectF(x - radius, y - radius, 2 * radius, 2 * radius)
            painter.setBrush(paper if hollow else ink)
            if mark.shape == "square":
                painter.drawRoundedRect(box, 1.5, 1.5)
            elif mark.shape == "cross":
                painter.drawLine(box.topLeft(), box.bottomRight())
                painter.drawLine(box.topRight(), box.bottomLeft())
            elif mark.shape in ("diamond", "triangle"):
                base = [(1, 0), (0, 1), (-1, 0)] if mark.shape == "diamond" else [(1, 0.6), (-1, 0.6)]
                corners = [QPointF(x + 1.2 * radius * i, y + 1.2 * radius * j) for i, j in [(0, -1), *base]]
                painter.drawPolygon(QPolygonF(corners))
            else:
                painter.drawEllipse(box)
                painter.setBrush(ink)
                if mark.shape == "half":
                    painter.drawChord(box, 90 * 16, 180 * 16)
                elif mark.shape == "target":
                    painter.drawEllipse(box.center(), radius / 5, radius / 5)

    def _specks(self, mark: Dots) -> None:
        """Paint a cloud through an image, since a million separate points would take seconds."""
        ratio = self._painter.device().devicePixelRatioF() if self._is_raster else _PRINT_RATIO
        width, height = (int(side * ratio) + 1 for side in self._frame.size)
        pixels = self._frame.pixels(mark.points)
        pixels = pixels[self._frame.sees(pixels)] * ratio
        grain = max(1, round(mark.size * self._scale * ratio))
        columns, rows = np.maximum(pixels - (grain - 1) / 2, 0).astype(np.intp).T
        counts = np.bincount(rows * width + columns, minlength=width * height).reshape(height, width)
        counts = np.minimum(counts, _SHADES).astype(np.uint8)
        for view in (counts, counts.T):  # each point spreads over a square
            for _ in range(grain - 1):
                view[1:] = np.maximum(view[1:], view[:-1])
        shades = [self._colour(mark.ink, 1 - (1 - mark.opacity) ** count) for count in range(_SHADES + 1)]
        self._image(counts, shades, QRectF(0, 0, width / ratio, height / ratio))

    def _raster(self, mark: Raster) -> None:
        corners = np.tile(self._frame.low, (2, 1))
        corners[:, list(mark.axes)] = np.transpose(mark.window)
        (left, bottom), (right, top) = self._frame.pixels(corners).tolist()
        shades = [self._colour(ink, mark.opacity) for ink in mark.inks]
        self._image(mark.cells[::-1], shades, QRectF(left, top, right - left, bottom - top))

    def _image(self, cells: Array, shades: Iterable[QColor], where: QRectF) -> None:
        table = np.array([shade.rgba() for shade in shades], np.uint32)
        data = np.ascontiguousarray(table[cells])
        image = QImage(data.data, data.shape[1], data.shape[0], QImage.Format.Format_ARGB32)
        self._painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, image.width() > where.width())
        self._painter.drawImage(where, image)

    def _label(self, mark: Label) -> None:
        pixel = self._frame.pixels(mark.point)
        if not mark.text or self._scale < 1 or not self._frame.sees(pixel):
            return
        font = QFont(self._painter.font())
        font.setBold(mark.strong)
        self._painter.save()
        self._painter.setFont(font)
        size = self._painter.fontMetrics().size(0, mark.text)
        half = np.array([size.width() + 6, size.height()]) / 2
        for flip in ((1, -1), (-1, -1), (1, 1), (-1, 1)):  # the side asked for, unless it is taken or cut off
            wanted = pixel + np.multiply(mark.side, flip) * (half + 5)
            centre = np.clip(wanted, half, np.maximum(self._frame.size - half, half))
            box = QRectF(*(centre - half).tolist(), *(2 * half).tolist())
            if (
                not any(box.intersects(other) for other in self._written)
                and (np.abs(centre - wanted)[np.array(mark.side) != 0] < 6).all()
            ):
                break
        self._written.append(box)
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setBrush(self._colour("paper", 0.8))
        self._painter.drawRoundedRect(box, 4, 4)
        self._painter.setPen(self._colour(mark.ink))
        self._painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.text)
        self._painter.restore()
