"""Finds each label a place inside the plot, clear of the curves, the data and the other labels.

Places are tried all round its point, nearer and further, for each shape of its text. The cheapest wins.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QPaintDevice

from explorer.gui.drawing.ink_map import InkMap, curve_pixels
from explorer.gui.drawing.text_layout import Text, Typeface, shapes_of
from explorer.models.numbers import Array
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Label, Mark

# In pixels: the padding of a text, and the gaps to its point. From `_TIED` on a line joins the two.
_PADDING = np.array([2.0, 0.0])
_GAPS, _TIED = np.array([3, 7, 11, 18, 28, 42, 60, 85, 120, 170]), 12
_DOT = 6  # pixels that a line stops short of its point
# The directions from a point, as points on a square.
_WAYS = np.array(
    [(x, y) for x in np.linspace(-1, 1, 5) for y in np.linspace(-1, 1, 5) if max(x * x, y * y) == 1]
)
_SLIDE, _MAX_ANCHORS = 10, 120  # the pixels between the places along a curve, and how many there may be
_ON_A_LINE = np.linspace(0, 1, 9)[:, None, None]
# What counts against a place, in pixels of distance from its point.
_COVERS, _COVERED_PIXEL = 220, 3  # covering any ink, and each pixel of it
_APART = np.array([18, 2])  # pixels within which two texts would read as one, which is as bad as a line
_HIDDEN_EDGE = 2  # each pixel of an edge in an image
_CROWDED, _ELBOW = 0.12, 7  # each pixel of ink within so many
_LINED, _WRAPPED, _TURNED, _SLID = 18, 14, 4, 0.06  # a line; a line of text; the other side; a pixel along
_MISLEADS, _CLEAR = 60, 8  # another label's point, unless it is so many pixels further than its own
_CROSSES = 150  # a line that passes through text, or text that lies on a line
_LONGEST = 26  # a line of text, in its own heights
_NUMBERS = re.compile(r"[−\d.]+")


@dataclass(frozen=True, eq=False)
class Placed:
    """A label in its box. `line` has the two ends of its leader or its arrow. It covers `ink` pixels."""

    label: Label
    text: Text
    box: QRectF
    line: Array | None
    ink: float
    has_backing: bool


class _Places(NamedTuple):
    """Candidates, one to a row: the pixel that is named, and the direction and the gap from it."""

    anchors: Array
    ways: Array
    gaps: Array

    def centres(self, half: Array) -> Array:
        lengths = np.maximum(np.hypot(*self.ways.T), 1)
        return np.asarray(self.anchors + self.ways * (half + (self.gaps / lengths)[:, None]))


class _Choice(NamedTuple):
    anchor: Array
    way: Array
    gap: float
    shape: int
    ink: float


def _combined(anchors: Array, ways: Array, gaps: Array) -> _Places:
    a, w, g = (index.ravel() for index in np.indices((len(anchors), len(ways), len(gaps))))
    return _Places(anchors[a], ways[w], gaps[g])


def _half(text: Text) -> Array:
    return np.array(text.size) / 2 + _PADDING


class Room:
    """The room in a plot. `boxes` has all its text, and `places` says how each label's place was chosen.

    A label keeps a place that is `remembered` from an earlier picture, unless other text is there.
    """

    def __init__(self, frame: Frame, scale: float = 1.0) -> None:
        self._frame, self._scale, self._size = frame, scale, np.array(frame.size)
        self._ink: InkMap | None = None
        self._taken = np.empty((0, 4))  # the centre and the half size of each box
        self._lines = np.empty((0, 2))  # pixels on the leaders and the arrows
        self.boxes: list[QRectF] = []
        self.placed: list[Placed] = []
        self.places: dict[tuple[str, str, int], _Choice] = {}
        self.remembered: dict[tuple[str, str, int], _Choice] = {}

    def for_overlay(self) -> "Room":
        """Return the room that is left for marks on top of these. Their own ink does not count."""
        room = Room(self._frame, self._scale)
        room._ink, room._taken, room._lines, room.boxes = self._ink, self._taken, self._lines, [*self.boxes]
        return room

    def keep_clear(self, boxes: Sequence[QRectF]) -> None:
        for box in boxes:
            self.boxes.append(box)
            row = box.center().x(), box.center().y(), box.width() / 2, box.height() / 2
            self._taken = np.vstack([self._taken, row])

    def is_near_text(self, pixels: Array, half: Array | float) -> Array:
        """Say for each pixel whether a rectangle around it meets any text."""
        across, up = (self._taken[:, 2:] + half).T
        x, y = (np.abs(pixels[:, i, None] - self._taken[:, i]) for i in (0, 1))
        return np.asarray(((x < across) & (y < up)).any(axis=1))

    def place(self, marks: Sequence[Mark], font: QFont, device: QPaintDevice) -> list[Placed]:
        """Place the labels among some marks: first those that are pinned, and last those that can slide."""
        self._ink = ink = self._ink or InkMap(marks, self._frame, self._scale)
        if not (labels := [mark for mark in marks if isinstance(mark, Label)]):
            return []
        faces = {bold: Typeface(font, device, bold) for bold in {label.strong for label in labels}}
        pixels = [self._frame.pixels(label.point) for label in labels]
        named = np.array([x for x, m in zip(pixels, labels, strict=True) if any(m.side) and not len(m.along)])
        order = sorted(
            zip(labels, pixels, strict=True),
            key=lambda pair: (pair[0].offset is None, pair[0].optional, len(pair[0].along) > 0),
        )
        first = len(self.placed)
        for label, pixel in order:
            if label.tip is None and not (label.text and (len(label.along) or self._frame.sees(pixel))):
                continue
            face = faces[label.strong]
            room = min(self._size[0] - 8, _LONGEST * face.metrics[0].height())
            shapes = shapes_of(label.text, face, label.has_math, int(room))
            if label.offset is not None:
                self._pin(label, pixel, shapes[0], ink)
            else:
                self._settle(label, pixel, shapes, named.reshape(-1, 2), ink)
        return self.placed[first:]

    def _fits(self, centres: Array, half: Array) -> Array:
        is_inside = ((centres >= half) & (centres <= self._size - half)).all(axis=1)
        return np.asarray(is_inside & ~self.is_near_text(centres, half + _PADDING))

    def _pin(self, label: Label, pixel: Array, text: Text, ink: InkMap) -> None:
        """Keep a label where it was put, or as near as the edges and the other pinned text allow."""
        half, centre = _half(text), pixel + np.multiply(label.offset or 0, (1, -1)) * text.line_height
        if label.text and self._frame.sees(pixel):
            centre = np.clip(centre, half, np.maximum(self._size - half, half))
            shifts = np.vstack([np.zeros(2), (_GAPS[:, None, None] * _WAYS).reshape(-1, 2)])
            centre = centre + shifts[self._fits(centre + shifts, half).argmax()]
        line: Array | None
        if label.tip is not None:
            line = _arrow(centre, half + 2, self._frame.pixels(label.tip))
        else:
            is_far = (
                any(label.offset or ()) and np.hypot(*np.maximum(np.abs(centre - pixel) - half, 0)) > _TIED
            )
            line = _leader(centre, half, pixel, _DOT) if is_far else None
        self._add(label, text, centre, line, float(ink.within(centre[None], half)[0]), ink)

    def _settle(self, label: Label, pixel: Array, shapes: Sequence[Text], named: Array, ink: InkMap) -> None:
        words = _NUMBERS.sub("", label.text)  # which stay while a drag changes the numbers
        key = words, label.ink, sum(other[:2] == (words, label.ink) for other in self.places)
        anchors = curve_pixels(label.along, self._frame, _SLIDE, _MAX_ANCHORS)
        if label.within is not None:
            anchors = self._frame.pixels(label.within)
        if not len(anchors := np.vstack([pixel[None][: int(self._frame.sees(pixel))], anchors])):
            return
        choice = self._recalled(self.remembered.get(key), anchors, shapes)
        if not (choice := choice or self._best(label, anchors, shapes, named, ink)):
            return
        self.places[key], half = choice, _half(shapes[choice.shape])
        (centre,) = _Places(choice.anchor[None], choice.way[None], np.array([choice.gap])).centres(half)
        has_line = choice.gap >= _TIED * self._scale and not label.remark
        line = _leader(centre, half, choice.anchor, _DOT if any(label.side) and not len(label.along) else 0)
        self._add(label, shapes[choice.shape], centre, line if has_line else None, choice.ink, ink)

    def _recalled(self, old: _Choice | None, anchors: Array, shapes: Sequence[Text]) -> _Choice | None:
        if not old or old.shape >= len(shapes):
            return None
        anchor, half = anchors[np.hypot(*(anchors - old.anchor).T).argmin()], _half(shapes[old.shape])
        centres = _Places(anchor[None], old.way[None], np.array([old.gap])).centres(half)
        return old._replace(anchor=anchor) if self._fits(centres, half)[0] else None

    def _candidates(self, label: Label, anchors: Array) -> _Places:
        gaps = self._scale * _GAPS[_GAPS.searchsorted(_TIED) * label.tied :]
        on_point, near = not any(label.side), gaps[gaps < _TIED * self._scale]
        parts = []
        if on_point and not label.tied:  # a text that still holds its point needs no line
            shifts = np.vstack(
                [np.zeros(2), *(share * _WAYS for share in (0.3, 0.6, 0.95) * (len(anchors) == 1))]
            )
            parts.append(_combined(anchors, shifts, np.zeros(1)))
        elif len(near):
            parts.append(_combined(anchors, _WAYS, near[:2] if len(anchors) > 1 else near))
        if label.tied or not label.optional:
            parts.append(_combined(anchors[:: 1 + len(anchors) // 8], _WAYS, gaps[len(near) :]))
        return _Places(*map(np.concatenate, zip(*parts, strict=True)))

    def _best(
        self, label: Label, anchors: Array, shapes: Sequence[Text], named: Array, ink: InkMap
    ) -> _Choice | None:
        places, best, least = self._candidates(label, anchors), None, np.inf
        has_line = (places.gaps >= _TIED * self._scale) & (not label.remark)
        wanted = np.multiply(label.side, (1, -1))
        usual = places.gaps / self._scale * (0.2 if label.remark else 1) + _LINED * has_line
        usual += _TURNED * np.abs(places.ways - wanted).sum(axis=1) / 2
        usual += _SLID * np.hypot(*(places.anchors - anchors[0]).T)
        others = named[(named != anchors[0]).any(axis=1)]
        for shape, text in enumerate(shapes):
            half = _half(text)
            if _WRAPPED * shape + usual.min() >= least:
                break
            if not (fits := self._fits(centres := places.centres(half), half)).any():
                continue
            (rows,) = fits.nonzero()
            centres, starts, gaps = centres[rows], places.anchors[rows], places.gaps[rows]
            covered = ink.within(centres, half + 0.5)
            if len(label.along) and not any(label.side):  # in its own line, as a contour's value is
                covered = np.maximum(covered - ink.of_own_line(label, centres, half + 0.5) * (gaps == 0), 0)
            cost = (
                usual[rows] + _WRAPPED * shape + _COVERS * np.minimum(covered, 1) + _COVERED_PIXEL * covered
            )
            cost += np.minimum(_CROWDED * ink.within(centres, half + _ELBOW * self._scale), _LINED)
            cost += np.minimum(_HIDDEN_EDGE * ink.detail_within(centres, half), _COVERS - 1)
            cost += _LINED * self.is_near_text(centres, half + _APART)
            cost += _MISLEADS * ~has_line[rows] * _is_near(centres, half + gaps[:, None] + _CLEAR, others)
            cost += _CROSSES * _is_near(
                centres, half[None] + _ELBOW * (1 + 2 * bool(len(label.along))), self._lines
            )
            passed = starts + _ON_A_LINE * (np.clip(starts, centres - half, centres + half) - starts)
            crosses = self.is_near_text(passed.reshape(-1, 2), 1).reshape(len(passed), -1).any(axis=0)
            cost += _CROSSES * (crosses & has_line[rows])
            if cost[i := int(cost.argmin())] < least and not (label.optional and covered[i]):
                least, best = cost[i], _Choice(starts[i], places.ways[rows[i]], gaps[i], shape, covered[i])
        return best

    def _add(
        self, label: Label, text: Text, centre: Array, line: Array | None, covered: float, ink: InkMap
    ) -> None:
        box = QRectF(*(centre - _half(text)).tolist(), *(2 * _half(text)).tolist())
        is_in_line = len(label.along) > 0 and not any(label.side)
        self.placed.append(
            Placed(label, text, box, line, covered, bool(covered) or is_in_line or ink.is_textured)
        )
        self.keep_clear([box] * bool(label.text))
        if line is not None:
            self._lines = np.vstack([self._lines, np.linspace(line[0], line[1], 16)])


def _is_near(centres: Array, halves: Array, pixels: Array) -> Array:
    """Say for each rectangle whether it holds any of some pixels."""
    across, up = (np.abs(centres[:, i, None] - pixels[:, i]) < halves[:, i, None] for i in (0, 1))
    return np.asarray((across & up).any(axis=1))


def _leader(centre: Array, half: Array, pixel: Array, short: float) -> Array:
    """Return the ends of a line from the nearest point of a box towards a pixel, stopping `short` of it."""
    first = np.clip(pixel, centre - half, centre + half)
    return np.array([first, pixel - (pixel - first) * short / max(np.hypot(*(pixel - first)), short, 1e-9)])


def _arrow(centre: Array, half: Array, tip: Array) -> Array:
    """Return the ends of a line from the middle of a box to a pixel, less what lies inside the box."""
    step = tip - centre
    return np.array([centre + step * min(np.min(half / np.maximum(np.abs(step), 1e-9)), 0.9), tip])
