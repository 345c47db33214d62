import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter, QPixmap

from explorer.gui.drawing.painter import Painter
from explorer.gui.drawing.primitives import paths
from explorer.gui.drawing.theme import colour
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Curves, Dots, Inks

INKS = Inks(("series-0", "series-1", "series-2"), np.array([2, 0, 0, 2] * 3))
HEIGHTS = 10.5 + 15 * np.arange(12)


def painted(device, marks):
    device.fill(colour("paper", dark=False))
    with QPainter(device) as painter:
        Painter(painter, Frame.of(((0, 200), (200, 0)), (200, 200)), False).paint(marks)
    return device.toImage() if isinstance(device, QPixmap) else device


@pytest.mark.parametrize("device", [QPixmap, lambda *size: QImage(*size, QImage.Format.Format_RGB32)])
def test_each_line_and_dot_has_its_own_ink_and_no_line_is_joined_to_the_next(qapp, device):
    lines = [np.array([[20, y], [90, y], [160, y]]) for y in HEIGHTS]
    lines[5] = lines[5][:0]
    dots = Dots(np.column_stack([[180] * 12, HEIGHTS]), INKS, "square", 9)
    image, paper = painted(device(200, 200), [Curves(lines, INKS, 2), dots]), colour("paper", dark=False)
    for i, y in enumerate(HEIGHTS.astype(int).tolist()):
        ink = colour(INKS.names[INKS.which[i]], dark=False)
        assert (image.pixelColor(60, y), image.pixelColor(180, y)) == (paper if i == 5 else ink, ink)
        assert all(image.pixelColor(x, y + 7) == paper for x in range(200))


def test_paths_have_the_points_and_the_gaps_of_their_rows(qapp):
    gap = np.nan, np.nan
    found = paths(np.array([(1, 2), (3, 4), gap, (5, 6), (7, 8.5), gap, gap, (9, 1), (2, 3)]), [0, 6, 7, 9])
    assert [[(e.x, e.y, e.isMoveTo()) for e in map(p.elementAt, range(p.elementCount()))] for p in found] == [
        [(1, 2, True), (3, 4, False), (5, 6, True), (7, 8.5, False)],
        [],
        [(9, 1, True), (2, 3, False)],
    ]


@pytest.mark.parametrize("dash", ["solid", "dashed"])
def test_a_line_whose_ends_are_far_out_of_sight_keeps_its_course_and_its_ink(qapp, dash):
    lines = [np.array([[-1e7, y - 1e6], [1e7, y + 1e6]]) for y in (50, 120)] + [
        np.array([[9, 180], [190, 180]])
    ]
    inks = Inks(INKS.names, np.array([0, 1, 2]))
    image = painted(QImage(200, 200, QImage.Format.Format_RGB32), [Curves(lines, inks, 3, dash)])
    for name, y, slope in zip(inks.names, (50, 120, 180), (0.1, 0.1, 0), strict=True):
        along = [image.pixelColor(x, round(y + slope * x)) for x in range(10, 190)]
        assert along.count(colour(name, dark=False)) > 60


@pytest.mark.parametrize(("spacing", "is_striped"), [(1.1, False), (2.5, False), (9, True)])
def test_close_columns_of_specks_leave_no_stripes_and_far_ones_stay_apart(qapp, spacing, is_striped):
    x = np.arange(0, 200, spacing)
    dots = Dots(np.column_stack([x, 0 * x + 100.5]), "text", "speck", 1, spacing=spacing)
    image = painted(QImage(200, 200, QImage.Format.Format_RGB32), [dots])
    assert (colour("paper", dark=False) in [image.pixelColor(x, 100) for x in range(5, 195)]) == is_striped
