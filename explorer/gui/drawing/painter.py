"""Paints marks. Views, legends and thumbnails all draw through here, on any device and from any thread."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QImage,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPixmapCache,
    QPolygonF,
    QRegion,
)
from PySide6.QtWidgets import QWidget

from explorer.engine.polylines.lines import Lines
from explorer.gui.drawing.label_placement import Placed, Room
from explorer.gui.drawing.primitives import paths, runs
from explorer.gui.drawing.rulers import RulerLayout, laid_out
from explorer.gui.drawing.subscripts import flat
from explorer.gui.drawing.theme import colour
from explorer.models.numbers import Array, Integers
from explorer.pictures import pixel_geometry
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Area, Arrows, Curves, Dots, Inks, Mark, Raster, Ruler

_DASHES = {
    "dashed": [4.5, 3],
    "short": [1.5, 2.5],
    "short-dot": [2.5, 2, 0.1, 2],
    "dotted": [0.1, 2.4],
    "dash-dot": [7, 2.5, 1, 2.5],
}
_HATCHES = {
    "lines": Qt.BrushStyle.BDiagPattern,
    "crosses": Qt.BrushStyle.DiagCrossPattern,
    "dots": Qt.BrushStyle.Dense7Pattern,
    "bars": Qt.BrushStyle.VerPattern,
}
_HATCH_GAP = 8  # pixels, as in Qt's patterns
_SLANTS = {"lines": [1], "crosses": [1, -1], "bars": [0], "dots": [0]}
_HAIRLINE = 0.7
_THICK = 2.5  # pixels, beyond which the joints of a line show unless it is stroked whole
_MAX_STROKED = 20_000  # points in one path
_BETWEEN_ARROWS, _ARROW_REACH = 24, 5
_PRINT_RATIO = 3  # the pixel ratio of a cloud of points in a vector file
_LEAST_CELLS = 600  # along each side of an image in a vector file
_NARROW_STRIPE = 3  # pixels between columns of specks, up to which a gap would pass for part of the picture
_MANY_DOTS = 10  # from this many, dots on screen are copied from a pixmap, to the nearest half pixel
_IN_A_REGION = Dots(np.empty((0, 2)), "text", "disc", 4)
_shared_colour = lru_cache(maxsize=1024)(colour)


def _by_ink(ink: str | Inks, chosen: Integers) -> tuple[Sequence[str], Integers, list[int]]:
    """Return the names of a mark's inks, some of its lines or points sorted by ink, and their bounds."""
    if isinstance(ink, str):
        return (ink,), chosen, [0, len(chosen)]
    which = ink.which[chosen]
    counts = np.bincount(which, minlength=len(ink.names)).tolist()
    return ink.names, chosen[which.argsort(kind="stable")], [0, *accumulate(counts)]


class Painter:
    """Paints in a frame, in the light or the dark theme. `scale` sizes the pens and the markers.

    Its `room` places the labels. Straight lines pass behind the boxes in `kept_clear`.
    """

    def __init__(self, painter: QPainter, frame: Frame, dark: bool, scale: float = 1.0) -> None:
        self._painter, self._frame, self._dark, self._scale = painter, frame, dark, scale
        self._is_raster = painter.paintEngine().type() == QPaintEngine.Type.Raster
        self._is_screen = isinstance(painter.device(), QPixmap | QWidget)
        self.room = Room(frame, scale)
        self.kept_clear: Sequence[QRectF] = ()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    @property
    def label_boxes(self) -> list[QRectF]:
        """Where text has been painted."""
        return self.room.boxes

    @np.errstate(all="ignore")
    def paint(self, marks: Iterable[Mark]) -> None:
        """Paint marks in their order, but the rulers and then the labels last."""
        marks, painter = list(marks), self._painter
        rulers = laid_out([m for m in marks if isinstance(m, Ruler)], self._frame, painter.fontMetrics())
        self.room.keep_clear([box for ruler in rulers for box, _ in (*ruler.numbers, ruler.title)])
        labels = self.room.place(marks, painter.font(), painter.device()) if self._scale >= 1 else []
        for mark in marks:
            match mark:
                case Curves() if self.kept_clear and all(len(line) == 2 for line in mark.lines):
                    self._curves_behind(mark)
                case Curves():
                    self._curves(mark)
                case Area():
                    self._area(mark)
                case Dots():
                    self._specks(mark) if mark.shape == "speck" else self._dots(mark)
                case Arrows():
                    self._arrows(mark)
                case Raster():
                    self._raster(mark)
        for layout in rulers:
            self._ruler(layout)
        for label in labels:
            self._label(label)

    def _colour(self, ink: str, opacity: float = 1.0) -> QColor:
        return _shared_colour(ink, opacity, self._dark)

    def _pen(self, width: float) -> QPen:
        pen = QPen()
        pen.setWidthF(width * self._scale)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        return pen

    def _curves_behind(self, mark: Curves) -> None:
        region = QRegion(QRectF(0, 0, *self._frame.size).toAlignedRect())
        for box in self.kept_clear:
            region = region.subtracted(QRegion(box.toAlignedRect()))
        self._painter.save()
        self._painter.setClipRegion(region, Qt.ClipOperation.IntersectClip)
        self._curves(mark)
        self._painter.restore()

    def _curves(self, mark: Curves) -> None:
        if not len(mark.lines):
            return
        lines = Lines.of(mark.lines)
        counts, most = lines.counts, pixel_geometry.DENSE_LINE_POINTS
        if mark.dash == "solid" and len(lines.rows) > most:
            self._lines(mark, lines, (counts > most).nonzero()[0], _HAIRLINE)
            counts[counts > most] = 0
        self._lines(mark, lines, (counts > 1).nonzero()[0], mark.width)

    def _lines(self, mark: Curves, lines: Lines, chosen: Integers, width: float) -> None:
        if not len(chosen):
            return
        inks, chosen, firsts = _by_ink(mark.ink, chosen)
        pixels, starts = pixel_geometry.line_pixels(*pixel_geometry.joined(lines, chosen), self._frame)
        bounds, pen = starts[firsts].tolist(), self._pen(width)
        if mark.dash != "solid":
            pen.setDashPattern(_DASHES[mark.dash])
        self._stroke(pixels, bounds, pen, [self._colour(ink, mark.opacity) for ink in inks])
        if mark.arrows and self._scale >= 1:
            size = (0.7 + 0.22 * mark.width) * self._scale
            heads, rows = pixel_geometry.heads(pixels, starts[1:] - 1, self._frame, size, mark.arrows)
            outlines = paths(heads.reshape(-1, 2), heads.shape[1] * rows.searchsorted(bounds))
            for ink, path in zip(inks, outlines, strict=True):
                self._fill(path, QBrush(self._colour(ink, min(1, 1.3 * mark.opacity))))

    def _stroke(self, pixels: Array, bounds: list[int], pen: QPen, inks: Sequence[QColor]) -> None:
        """Draw the rows between each two bounds in an ink of their own.

        On screen a solid line is drawn as separate segments, which looks the same ten times as fast. So is a
        crowd in an image, since the time to stroke it whole grows with the square of its size.
        """
        width, counts = pen.widthF(), [last - first for first, last in pairwise(bounds)]
        piecewise = width <= _THICK or max(counts) > pixel_geometry.DENSE_LINE_POINTS
        is_hurried = self._is_screen or (self._is_raster and max(counts) > _MAX_STROKED)
        if not (is_hurried and piecewise and pen.style() == Qt.PenStyle.SolidLine):
            for ink, path in zip(inks, paths(pixels, bounds), strict=True):
                pen.setColor(ink)
                self._painter.strokePath(path, pen)
            return
        # Square ends close the joints, but would show as beads where translucent pieces overlap.
        pen.setCapStyle(Qt.PenCapStyle.SquareCap if inks[0].alpha() == 255 else Qt.PenCapStyle.FlatCap)
        segments, rows = pixel_geometry.segments(pixels)
        most = pixel_geometry.DENSE_LINE_POINTS * (1 if width <= 1 else 4)
        parts = runs(segments, QLineF, rows.searchsorted(bounds).tolist())
        for ink, count, (first, length) in zip(inks, counts, parts, strict=True):
            if length:
                pen.setColor(ink)
                pen.setWidthF(0 if count > most else width)
                self._painter.setPen(pen)
                self._painter.drawLines(first, length)

    def _area(self, mark: Area) -> None:
        style = _HATCHES[mark.hatch] if mark.hatched else Qt.BrushStyle.SolidPattern
        if mark.rings:
            points, _ = pixel_geometry.joined(Lines.of(mark.rings), np.arange(len(mark.rings)))
            (path,) = paths(self._frame.pixels(points), [0, len(points)])
            if mark.hatched and not self._is_screen:
                self._hatch(path, mark)
            else:
                self._fill(path, QBrush(self._colour(mark.ink, mark.opacity), style))

    def _fill(self, path: QPainterPath, brush: QBrush) -> None:
        if not path.isEmpty():  # for which Qt writes invalid PDF
            self._painter.fillPath(path, brush)

    def _hatch(self, outline: QPainterPath, mark: Area) -> None:
        """Hatch with lines. Qt's patterns are bitmaps, which each printer and viewer scales its own way."""
        (width, height), pen, lines, gap = self._frame.size, self._pen(1), QPainterPath(), _HATCH_GAP
        pen.setColor(self._colour(mark.ink, mark.opacity))
        if mark.hatch == "dots":
            pen.setDashPattern([0.1, gap := gap // 2])
        for slant in _SLANTS[mark.hatch]:
            for x in np.arange(-height * abs(slant), width + height * abs(slant), gap).tolist():
                lines.moveTo(x, height)
                lines.lineTo(x + slant * height, 0)
        self._painter.save()
        self._painter.setClipPath(outline, Qt.ClipOperation.IntersectClip)
        self._painter.strokePath(lines, pen)
        self._painter.restore()
        if self._painter.hasClipping():  # which Qt's SVG writer does not restore
            self._painter.setClipPath(self._painter.clipPath())

    def _arrows(self, mark: Arrows) -> None:
        frame = self._frame
        strides = np.ceil(_BETWEEN_ARROWS * self._scale * frame.resolution / mark.spacing)
        kept = pixel_geometry.sublattice(mark.points, mark.spacing, strides)
        points, directions = (rows.take(kept, axis=0) for rows in (mark.points, mark.directions))
        pixels, directions = frame.pixels(points), frame.directions(directions)
        directions[self.room.is_near_text(pixels, _ARROW_REACH * self._scale)] = np.nan
        if len(line := pixel_geometry.arrows(pixels, directions, self._scale)):
            self._stroke(line, [0, len(line)], self._pen(1), [self._colour(mark.ink)])

    def _dots(self, mark: Dots) -> None:
        if not len(mark.points):
            return
        pixels = self._frame.pixels(mark.points)
        inks, rows, bounds = _by_ink(mark.ink, (np.hypot(pixels[:, 0], pixels[:, 1]) < 1e4).nonzero()[0])
        if self._is_screen and len(rows) >= _MANY_DOTS:
            self._stamp(mark, inks, pixels.take(rows, axis=0), bounds)
            return
        points = pixels.take(rows, axis=0).tolist()
        for ink, (first, last) in zip(inks, pairwise(bounds), strict=True):
            if first < last:
                self._markers(mark, ink, points[first:last])

    def _stamp(self, style: Dots, inks: Sequence[str], pixels: Array, bounds: list[int]) -> None:
        """Copy dots from a cached atlas, which has four of each ink, offset by half a pixel."""
        ratio = self._painter.device().devicePixelRatioF()
        reach = math.ceil((0.6 * style.size + 2) * self._scale * ratio)
        key = repr((inks, style.shape, style.size, style.opacity, self._dark, self._scale, ratio))
        if not QPixmapCache.find(key, atlas := QPixmap()):
            atlas = QPixmap(4 * reach * len(inks), 4 * reach)
            atlas.fill(Qt.GlobalColor.transparent)
            with QPainter(atlas) as onto:
                onto.scale(ratio, ratio)
                places = reach + (2 * reach + 0.5) * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
                painter = Painter(onto, self._frame, self._dark, self._scale)
                for i, ink in enumerate(inks):
                    painter._markers(style, ink, ((places + np.array([4 * reach * i, 0])) / ratio).tolist())
            QPixmapCache.insert(key, atlas)
        fields, (whole, half) = np.empty((len(pixels), 10)), np.divmod(np.rint(2 * ratio * pixels), 2)
        fields[:, :2], fields[:, 2:4] = whole / ratio, 2 * reach * half
        fields[:, 4:] = 2 * reach, 2 * reach, 1 / ratio, 1 / ratio, 0, 1
        if len(inks) > 1:
            fields[:, 2] += np.arange(0, 4 * reach * len(inks), 4 * reach).repeat(np.diff(bounds))
        (copies,) = runs(fields, QPainter.PixmapFragment, [0, len(fields)])
        self._painter.drawPixmapFragments(*copies, atlas)

    def _markers(self, mark: Dots, name: str, pixels: list[list[float]]) -> None:
        painter, radius = self._painter, mark.size * self._scale / 2
        ink, paper = self._colour(name, mark.opacity), self._colour("paper", mark.opacity)
        hollow = mark.shape in ("ring", "half", "target", "diamond", "cross")
        painter.setPen(QPen(ink, 1.7 * self._scale) if hollow else QPen(paper, min(1.2, radius / 4)))
        for x, y in pixels:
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
        side, apart = max(1, round(mark.size * self._scale * ratio)), mark.spacing / self._frame.width[0]
        apart *= self._frame.size[0]
        grain = max(side, math.ceil(apart * ratio) * (apart <= _NARROW_STRIPE)), side
        inks, rows, bounds = _by_ink(mark.ink, np.arange(len(mark.points)))
        for ink, (first, last) in zip(inks, pairwise(bounds), strict=True):
            if len(part := rows[first:last]):
                points = mark.points if len(part) == len(rows) else mark.points.take(part, axis=0)
                counts = pixel_geometry.density(points, self._frame, ratio, grain)
                shades = [
                    self._colour(ink, 1 - (1 - mark.opacity) ** n) for n in range(pixel_geometry.SHADES + 1)
                ]
                self._image(counts, shades, QRectF(0, 0, counts.shape[1] / ratio, len(counts) / ratio))

    def _raster(self, mark: Raster) -> None:
        corners = np.tile(self._frame.low, (2, 1))
        corners[:, list(mark.axes)] = np.transpose(mark.window)
        (left, bottom), (right, top) = self._frame.pixels(corners).tolist()
        shades = [self._colour(ink, mark.opacity) for ink in mark.inks]
        self._image(mark.cells[::-1], shades, QRectF(left, top, right - left, bottom - top))

    def _image(self, cells: Array, shades: Iterable[QColor], where: QRectF) -> None:
        if not self._is_raster:  # many viewers blur an image that they enlarge
            for axis in (0, 1):
                cells = cells.repeat(math.ceil(_LEAST_CELLS / cells.shape[axis]), axis)
        table = np.array([shade.rgba() for shade in shades], np.uint32)
        data = np.ascontiguousarray(table.take(cells))
        image = QImage(data.data, data.shape[1], data.shape[0], QImage.Format.Format_ARGB32)
        self._painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, image.width() > where.width())
        self._painter.drawImage(where, image)

    def _ruler(self, layout: RulerLayout) -> None:
        painter, pen = self._painter, self._pen(1.2)
        pen.setColor(self._colour("faint"))
        painter.setPen(pen)
        for tick in layout.ticks:
            painter.drawLine(QLineF(*tick.ravel().tolist()))
        for box, text in (*layout.numbers, layout.title):
            painter.setPen(self._colour("text" if box is layout.title[0] else "faint"))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, flat(text))

    def _label(self, placed: Placed) -> None:
        painter, ink = self._painter, placed.label.ink
        if placed.has_backing and placed.label.text:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self._colour("paper", 0.85))
            painter.drawRoundedRect(placed.box, 3, 3)
        if (line := placed.line) is not None:
            is_arrow = placed.label.tip is not None
            pen = self._pen(1.5 if is_arrow else 0.8)
            pen.setColor(self._colour(ink))
            painter.setPen(pen)
            painter.drawLine(QLineF(*line.ravel().tolist()))
            if not (is_arrow or any(placed.label.side) or len(placed.label.along)):  # it names a region
                self._markers(_IN_A_REGION, ink, [line[1].tolist()])
            if is_arrow:
                (head,) = paths(outline := pixel_geometry.head_at_end(line, self._scale), [0, len(outline)])
                painter.fillPath(head, pen.color())
        placed.text.draw(painter, placed.box.center(), self._colour(ink))
