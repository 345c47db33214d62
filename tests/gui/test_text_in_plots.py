"""In every scene and step, on screen and on paper, the text of the plots is whole and covers nothing."""

from itertools import combinations

import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from explorer.formats.scenes.files import built_in_lessons, open_work
from explorer.formats.scenes.gallery import figure_titles, load_figure
from explorer.gui.drawing.label_placement import Room
from explorer.gui.drawing.plot import Plot
from explorer.gui.figures.contents import usual_parts
from explorer.gui.figures.page import Page
from explorer.pictures.marks import Curves, Label

LAPTOP, SMALLEST = (1366, 768), (800, 560)
STEPS = {
    f"{path.stem}-{number}": step
    for path in built_in_lessons()
    for number, step in enumerate(open_work(path).steps, 1)
}


def clashes(texts, whole):
    """Yield what is wrong with some boxes, each with its text, that should lie apart within a rectangle."""
    yield from (f"{text!r} is clipped" for box, text in texts if not whole.contains(box))
    for (box, text), (other, other_text) in combinations(texts, 2):
        if box.intersects(other):
            yield f"{text!r} overlaps {other_text!r}"


def axis_texts(plot):
    for axis in filter(lambda axis: axis.isVisible(), map(plot.getAxis, ("bottom", "left"))):
        image = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            _, _, numbers = axis.generateDrawSpecs(painter)
        yield from ((axis.mapRectToScene(box), text) for box, _, text in numbers if text)
        if axis.lines:
            margin = axis.label.document().documentMargin()
            box = axis.label.boundingRect().adjusted(margin, margin + 1, -margin, -margin - 1)
            yield axis.label.mapRectToScene(box), " ".join(axis.lines)


def faults_of(plot):
    plot.grab()
    named = {
        id(placed.box): placed.label.text for room in (plot.room, plot.overlay_room) for placed in room.placed
    }
    labels = [(box, named.get(id(box), "a ruler")) for box in plot.overlay_room.boxes]
    yield from clashes(labels, QRectF(0, 0, *plot.inner_size).adjusted(-0.5, -0.5, 0.5, 0.5))
    yield from clashes(texts := list(axis_texts(plot)), QRectF(plot.rect()))
    yield from (f"{text!r} is cut short" for _, text in texts if text.endswith("…"))


@pytest.fixture
def covering(monkeypatch):
    """Gathers the labels that are left out, or put on a curve or a dot."""
    found, place = [], Room.place

    def watched(room, marks, *rest):
        placed = place(room, marks, *rest)
        shown, frame = {one.label for one in placed}, room._frame
        labels = (mark for mark in marks if isinstance(mark, Label) and mark.text and not mark.optional)
        found.extend(
            f"{m.text!r} is left out" for m in labels if m not in shown and frame.sees(frame.pixels(m.point))
        )
        found.extend(f"{one.label.text!r} covers ink" for one in placed if one.ink and one.label.text)
        return placed

    monkeypatch.setattr(Room, "place", watched)
    return found


def test_each_kind_of_fault_is_found(hand, covering):
    plot = hand.plane
    middle = plot.frame.point([side / 2 for side in plot.inner_size])
    line = Curves([plot.frame.point([(0, plot.inner_size[1] / 2), (999, plot.inner_size[1] / 2)])], "text")
    plot.set_marks([line, Label(middle, "W" * 200, offset=(0, 0)), Label(middle, "M" * 200, side=(1, 1))])
    plot.set_axes(plot.limits, ("word " * 99, "y"))
    found = " ".join([*faults_of(plot), *covering])
    assert all(
        words in found for words in ("W' is clipped", "W' covers ink", "M' is left out", "is cut short")
    )
    assert list(clashes([(QRectF(1, 1, 4, 4), "a"), (QRectF(4, 4, 4, 4), "b")], QRectF(0, 0, 9, 9)))


@pytest.mark.parametrize("id", [*figure_titles(), *STEPS])
def test_text_is_whole_and_covers_nothing(id, show, covering):
    """In the smallest window a label may have to lie on a curve, with a backing."""
    hand, found = show(STEPS.get(id) or load_figure(id)), []
    for size in (SMALLEST, LAPTOP):
        hand.window.resize(*size)
        hand.settle()
        plots = [plot for plot in hand.window.findChildren(Plot) if plot.isVisible()]
        covering.clear()
        for plot in plots:
            plot.repaint_marks()
        found += [f"{p.accessibleName()} at {size}: {fault}" for p in plots for fault in faults_of(p)]
    found += [f"on screen: {fault}" for fault in covering]
    figure = hand.window.export.source().figure(usual_parts(hand.scene), Page())
    covering.clear()
    found += [f"on paper: {fault}" for fault in clashes(figure.texts(), QRectF(0, 0, *figure.size.toTuple()))]
    found += [f"on paper: {fault}" for fault in covering]
    assert not found, "\n".join(found)
