"""Text in a picture stays clear of other text, and of what it names."""

from itertools import combinations, pairwise, product
from unicodedata import normalize

import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import QApplication
from scipy.spatial import ConvexHull

from explorer.gui.drawing.axis import Axis
from explorer.gui.drawing.painter import Painter
from explorer.gui.drawing.rulers import laid_out
from explorer.pictures.frame import Frame, axes_box
from explorer.pictures.marks import Arrows, Curves, Dots, Label, Raster, Ruler
from explorer.pictures.pixel_geometry import points_along
from explorer.pictures.ticks import tick_texts
from explorer.scene.windows import padded


def number(text):
    return float(normalize("NFKC", text.replace("×10", "e")).replace("−", "-"))


def test_very_large_and_very_small_ticks_share_a_power_of_ten_and_read_true():
    assert tick_texts([0, 5e5, 1e6, 1.5e6], 5e5) == ["0", "0.5×10⁶", "1×10⁶", "1.5×10⁶"]
    assert tick_texts([-2e-5, 0, 2e-5], 2e-5) == ["−2×10⁻⁵", "0", "2×10⁻⁵"]
    random = np.random.default_rng(4)
    for _ in range(500):
        step = random.choice([1, 2, 5]) * 10.0 ** random.integers(-20, 20)
        values = (step * (random.integers(-9, 9) * 10 ** random.integers(0, 5) + np.arange(6))).tolist()
        assert list(map(number, tick_texts(values, step))) == pytest.approx(values, abs=1e-6 * step)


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
    places = frame.pixels([mark.ends.mean(axis=0) for mark in marks if isinstance(mark, Ruler)])
    assert (places @ sides[:, :2].T + sides[:, 2]).max(axis=1) == pytest.approx([0, 0, 0], abs=1e-6)


def test_the_ticks_of_a_solid_view_are_true_and_cover_nothing_at_any_turn(qapp):
    metrics, random, size = QFontMetrics(QApplication.font()), np.random.default_rng(2), (690, 420)
    square_on = [(a * np.pi / 2, b * np.pi / 2) for a in range(4) for b in (-1, 0, 1)]
    for turn in [*square_on, *map(tuple, random.uniform((-4, -1.57), (4, 1.57), (250, 2)))]:
        spans = 10 ** random.uniform(-4, 5, 3)
        window = tuple(
            (low, low + span) for low, span in zip(spans * random.uniform(-1, 1, 3), spans, strict=True)
        )
        frame = Frame.of(padded(window), size, (0, 1, 2), turn)
        rulers = [
            m
            for m in axes_box(window, (0, 1, 2), ("Susceptible S", "y", "Trees T"), frame)
            if isinstance(m, Ruler)
        ]
        layouts = laid_out(rulers, frame, metrics)
        boxes = [box for layout in layouts for box, _ in (*layout.numbers, layout.title)]
        assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
        assert all(QRectF(-1, -1, size[0] + 2, size[1] + 2).contains(box) for box in boxes)
        for ruler, layout in zip(rulers, layouts, strict=True):
            (first, last), (low, high) = frame.pixels(ruler.ends), ruler.range
            assert len(layout.numbers) >= 2 or " to " in layout.title[1]
            assert len(layout.numbers) >= 2 or np.hypot(*(last - first)) < 200
            for box, text in layout.numbers:
                foot = first + (number(text) - low) / (high - low) * (last - first)
                assert min(np.hypot(*(tick[0] - foot)) for tick in layout.ticks) < 0.01
                assert box.adjusted(-9, -9, 9, 9).contains(*foot)


def painted(marks, size=(400, 300), room=None):
    """Return the pixels that marks ink, in a plot whose data are its pixels, and the painter's room."""
    image = QImage(*size, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as onto:
        painter = Painter(onto, Frame.of(((0, size[0]), (size[1], 0)), size), dark=False)
        painter.room.remembered = room.places if room else {}
        painter.paint(marks)
    return np.frombuffer(image.constBits(), np.uint32).reshape(size[::-1]) > 0, painter.room


def under(inked, box):
    return inked[round(box.top()) : round(box.bottom()), round(box.left()) : round(box.right())].sum()


@pytest.mark.parametrize("seed", range(20))
def test_labels_cover_no_curve_no_dot_and_no_other_label_where_there_is_room(qapp, seed):
    random, x = np.random.default_rng(seed), np.linspace(-50, 450, 80)
    lines = [np.column_stack([x, y + 30 * np.sin(x / 70 + y)]) for y in random.uniform(0, 300, 3)]
    points = random.uniform((0, 0), (400, 300), (5, 2))
    drawn = [
        Curves(lines, "text"),
        Dots(points, "text"),
        Dots(random.normal(200, 9, (999, 2)), "text", "speck", 1),
    ]
    labels = [Label(point, f"Point {i}", side=(i % 2, i % 2)) for i, point in enumerate(points)]
    labels += [Label(line[40], "x′ = 0", side=(0, 1), along=[line]) for line in lines]
    inked, boxes = painted(drawn)[0], painted(drawn + labels)[1].boxes
    assert len(boxes) == 8 and not any(under(inked, box) for box in boxes)
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    assert all(QRectF(0, 0, 400, 300).contains(box) for box in boxes)


def test_a_label_has_a_line_just_when_it_stands_off_from_its_point(qapp):
    ring = 200 + np.outer(np.arange(2, 50, 4), [1, 0])[:, None] + np.array([[0, -150], [0, 50]])
    walls = Curves([*ring, *(ring - (50, 0))], "text")
    point = np.array([200.0, 150.0])
    for side in (0, 0), (1, 1):
        (alone,), (walled,) = (painted([*m, Label(point, "A", side=side)])[1].placed for m in ([], [walls]))
        assert alone.line is None and alone.box.adjusted(-8, -8, 8, 8).contains(*point)
        assert np.hypot(*(walled.line[1] - point)) < 7 and not walled.ink


def test_an_optional_label_is_left_out_of_a_full_plot_and_any_other_gets_a_backing(qapp):
    full = Curves([np.array([[0, y], [400, y]]) for y in range(0, 300, 5)], "text")
    labels = [Label(np.array([200, 150]), "1.5", optional=optional) for optional in (True, False)]
    (placed,) = painted([full, *labels])[1].placed
    assert placed.label is labels[1] and placed.has_backing


def test_a_long_text_is_broken_to_fit_but_not_beside_an_equals_sign(qapp):
    label = Label(np.array([70, 150]), "period doubling at h = 0.4 and beyond", side=(1, 1))
    (placed,) = painted([label], (140, 300))[1].placed
    lines = ["".join(run.content for run in line) for line in placed.text.lines]
    assert " ".join(lines) == label.text and len(lines) > 1 and any("h = 0.4" in line for line in lines)
    assert QRectF(0, 0, 140, 300).contains(placed.box)


def test_in_a_drag_a_label_keeps_its_side_though_its_number_changes(qapp):
    roof = Curves([np.array([[0, 140], [400, 140]])], "text")
    before = painted([roof, Label(np.array([200, 150]), "peak 1.5", side=(1, 1))])[1]
    later = [Label(np.array([210, 150]), "peak 1.75", side=(1, 1))]
    assert painted(later)[1].boxes[0].bottom() < 150
    assert painted(later, room=before)[1].boxes[0].bottom() > 150


def test_the_arrows_of_a_field_give_way_to_a_label(qapp):
    points = np.array(np.meshgrid(*[np.arange(15, 400, 30.0)] * 2)).reshape(2, -1).T
    field, label = Arrows(points, np.ones_like(points), "field", (30, 30)), Label(points[70], "        ")
    inked, room = painted([field, label])
    assert under(painted([field])[0], room.boxes[0]) and not under(inked, room.boxes[0])
    assert room.boxes[0].contains(*points[70])


def test_the_points_along_any_line_lie_on_it_and_in_the_plot():
    random = np.random.default_rng(3)
    for _ in range(2000):
        ends = random.uniform(-200, 600, (2, 2))
        points = points_along(ends, (400, 300), 0.01, random.integers(1, 130))
        offsets, (x, y) = points - ends[0], ends[1] - ends[0]
        assert offsets @ (y, -x) == pytest.approx(0, abs=1e-4)
        assert (np.abs(points - (200, 150)) <= (200.001, 150.001)).all()


def test_any_mixture_of_a_labels_options_can_be_painted(qapp):
    line = [np.array([[0, 0], [400, 300.0]])]
    for side, tied, along, remark, optional in product(((0, 0), (1, 1)), (0, 1), ((), line), (0, 1), (0, 1)):
        label = Label(np.array([200, 150]), "A", "text", side, False, tied, along, remark, optional)
        assert len(painted([label])[1].placed) == 1


def test_a_regions_name_moves_within_it_rather_than_take_a_line(qapp):
    lines = Curves([np.array([[150, y], [250, y]]) for y in range(100, 200, 4)], "text")
    within = np.array([[200.0, 120], [200, 60], [330, 150]])
    (placed,) = painted([lines, Label(np.array([200.0, 150]), "A", within=within)])[1].placed
    assert placed.line is None and placed.box.center().toTuple() == pytest.approx((200, 60))


def test_a_label_keeps_off_the_detail_of_an_image_but_may_lie_on_a_plain_part(qapp):
    cells = np.zeros((300, 400), int)
    label = Label(np.array([200.0, 150]), "A name")
    (plain,) = painted([Raster(cells, ["series-0", ""], ((0, 400), (0, 300))), label])[1].placed
    cells[120:180, 150:250] = np.random.default_rng(0).integers(0, 2, (60, 100))
    (moved,) = painted([Raster(cells, ["series-0", ""], ((0, 400), (0, 300))), label])[1].placed
    assert plain.box.contains(200, 150) and not moved.box.intersects(QRectF(152, 122, 96, 56))
