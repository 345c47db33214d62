"""Paints figures on an image, in an SVG or a PDF file, or on a printer."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING
from xml.sax.saxutils import quoteattr

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFontInfo, QImage, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from explorer.gui.figures.figure import Figure
from explorer.gui.figures.page import RESOLUTION
from explorer.gui.figures.typography import FAMILIES, font, usual_dpi
from explorer.models.errors import InputError

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

MIN_PIXELS, MAX_PIXELS = 50, 12_000  # across, and along either side
_CM_PER_INCH = 2.54
_PRINTED_MARGIN = 15  # millimetres
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def pixels_across(figure: Figure, resolution: float = RESOLUTION) -> float:
    return figure.centimetres.width() / _CM_PER_INCH * resolution


def pixel_size(figure: Figure, width: float) -> QSize:
    """Return the size of a figure's image of some width, or refuse that."""
    height = width * figure.size.height() / figure.size.width()
    if not (width >= MIN_PIXELS and max(width, height) <= MAX_PIXELS):
        raise InputError(
            f"A picture must be at least {MIN_PIXELS} pixels wide, and at most {MAX_PIXELS} on each side."
        )
    return QSize(round(width), max(round(height), 1))


def image_of(figure: Figure, width: float) -> QImage:
    """Return a figure as an image, some pixels wide, that knows its size in centimetres."""
    size = pixel_size(figure, width)
    # Qt draws thin lines too dark with less than a pixel to the unit, so a small image is scaled down.
    ratio = size.width() / figure.size.width()
    image = QImage(size if ratio >= 1 else (figure.size * 2).toSize(), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(image.width() / figure.size.width())
    image.fill(Qt.GlobalColor.black if figure.dark else Qt.GlobalColor.white)
    with QPainter(image) as painter:
        figure.paint(painter)
    image.setDevicePixelRatio(1)
    image = image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation)
    per_metre = round(100 * size.width() / figure.centimetres.width())
    image.setDotsPerMeterX(per_metre)
    image.setDotsPerMeterY(per_metre)
    return image


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def png_of(figure: Figure, width: float) -> bytes:
    image_of(figure, width).save(buffer := _buffer(), "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def svg_of(figure: Figure) -> bytes:
    """Return a figure as SVG, in which text stays text. Only images and clouds of points are rasterised."""
    device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # which can clip
    device.setOutputDevice(buffer := _buffer())
    device.setSize(figure.size.toSize())
    device.setViewBox(QRectF(0, 0, figure.size.width(), figure.size.height()))
    device.setTitle(figure.title)
    device.setResolution(usual_dpi())
    with QPainter(device) as painter:
        figure.paint(painter)
    text = _NOT_IN_XML.sub("", bytes(buffer.data().data()).decode("utf-8", "replace"))
    # Qt has escaped each < of a user's text, so this finds only tags.
    return re.sub(r"<[^>]*>", lambda tag: _portable(tag[0], figure.centimetres), text).encode()


def _portable(tag: str, size: QSizeF) -> str:
    """Return a tag of Qt's in a form that other programs draw as Qt does."""
    if tag.startswith("<svg"):
        sides = f'width="{size.width():.5g}cm" height="{size.height():.5g}cm"'
        return re.sub(r'width="[^"]*"\s+height="[^"]*"', sides, tag, count=1)
    if tag.startswith("<image"):
        return tag.replace('image-rendering="optimizeSpeed"', 'style="image-rendering: pixelated"')
    tag = re.sub(r'fill-rule="evenodd" d=', r'clip-rule="evenodd" \g<0>', tag)
    # To Qt a width of 0 means the thinnest line that shows, and elsewhere none.
    tag = tag.replace('stroke-width="0"', 'stroke-width="0.5"')
    tag = re.sub(r'stroke-width="0\.0[0-4]\d*"', 'stroke-width="0.05"', tag)
    if "font-family" not in tag:
        return tag
    families = dict.fromkeys([QFontInfo(font()).family(), *FAMILIES])
    names = quoteattr(", ".join([*(f"'{family}'" for family in families), "sans-serif"]))
    return re.sub(r'font-family="[^"]*"', lambda _: f"font-family={names}", tag)


def pdf_of(pages: Iterable[Figure]) -> bytes:
    """Return figures of one size as the pages of a PDF file. Its images are lossless."""
    pages = list(pages)
    device = QPdfWriter(buffer := _buffer())
    exactly = QPageSize.SizeMatchPolicy.ExactMatch
    device.setPageSize(QPageSize(pages[0].centimetres * 10, QPageSize.Unit.Millimeter, "", exactly))
    device.setPageMargins(QMarginsF())
    device.setTitle(pages[0].title)
    device.setCreator("Phase Explorer")
    device.setResolution(usual_dpi())
    _paint_pages(device, pages)
    return bytes(buffer.data().data())


def print_figure(printer: "QPrinter", figure: Figure) -> None:
    """Print a figure, at least a centimetre and a half from the paper's edges."""
    printer.setResolution(usual_dpi())
    margins = printer.pageLayout().margins(QPageLayout.Unit.Millimeter)
    sides = margins.left(), margins.top(), margins.right(), margins.bottom()
    printer.setPageMargins(
        QMarginsF(*(max(side, _PRINTED_MARGIN) for side in sides)), QPageLayout.Unit.Millimeter
    )
    _paint_pages(printer, [figure])


def _paint_pages(device: QPagedPaintDevice, pages: Iterable[Figure]) -> None:
    """Paint each figure at the top of a page: at its own size, or smaller if that does not fit."""
    painter = QPainter()
    if not painter.begin(device):
        raise InputError("The printer or its file cannot be opened.")
    try:
        for i, figure in enumerate(pages):
            if i:
                device.newPage()
            width, height = figure.size.width(), figure.size.height()
            true = device.logicalDpiX() / _CM_PER_INCH / figure.units_per_cm
            scale = min(true, device.width() / width, device.height() / height)
            painter.save()
            painter.translate((device.width() - scale * width) / 2, 0)
            painter.scale(scale, scale)
            figure.paint(painter)
            painter.restore()
    finally:
        painter.end()


def contents_of(figure: Figure, suffix: str, width: float) -> bytes:
    """Return the file with some ending that holds a figure. `width` is that of a PNG, in pixels."""
    if suffix == ".png":
        return png_of(figure, width)
    return svg_of(figure) if suffix == ".svg" else pdf_of([figure])
