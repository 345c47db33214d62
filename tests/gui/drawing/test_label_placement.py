"""Text in a picture stays clear of other text, and of what it names."""

from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtGui import QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import QApplication
from scipy.spatial import ConvexHull

from explorer.gui.drawing.axis import Axis
from explorer.gui.drawing.painter import Painter
from explorer.pictures.frame import Frame, axes_box
from explorer.pictures.marks import Curves, Label


def test_ticks_leave_a_gap_between_their_labels(qapp):
    axis, metrics, random = Axis("bottom"), QFontMetrics(QApplication.font()), np.random.default_rng(1)
    for _ in range(300):
        span, size = 10 ** random.uniform(-6, 6), random.uniform(500, 1500)
        low = span * random.uniform(-3, 3)
        ((step, ticks),) = axis.tickValues(low, low + span, size)
        widths = map(metrics.horizontalAdvance, axis.tickStrings(ticks, 1, step))
        assert len(ticks) >= 2
        assert all(step / span * size - (a + b) / 2 >= metrics.height() for a, b in pairwise(widths))


def test_labels_of_one_point_do_not_cover_each_other(qapp):
    def ink(*texts):
        image = QImage(200, 200, QImage.Format.Format_ARGB32)
        image.fill(0)
        with QPainter(image) as onto:
            frame = Frame.of(((-1, 1), (-1, 1)), (200, 200))
            Painter(onto, frame, dark=False).paint([Label(np.zeros(2), text) for text in texts])
        return np.count_nonzero(np.frombuffer(image.constBits(), np.uint32))

    assert ink("Flip", "Flip", "Flip") > 2.7 * ink("Flip")


@pytest.mark.parametrize("azimuth", np.arange(0.2, 6.3, 0.5))
@pytest.mark.parametrize("elevation", [-0.4, 0.35, 1.0])
def test_a_solid_view_names_its_axes_on_its_outline(azimuth, elevation):
    window = (0, 1), (-5, 5), (2, 30)
    frame = Frame.of(window, (800, 500), (0, 1, 2), (azimuth, elevation))
    marks = axes_box(window, (0, 1, 2), "xyz", frame)
    corners = np.concatenate([line for mark in marks if isinstance(mark, Curves) for line in mark.lines])
    sides = ConvexHull(frame.pixels(corners)).equations
    places = frame.pixels([mark.point for mark in marks if isinstance(mark, Label)])
    assert (places @ sides[:, :2].T + sides[:, 2]).max(axis=1) == pytest.approx([0, 0, 0], abs=1e-6)
