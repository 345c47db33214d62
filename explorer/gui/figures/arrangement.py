"""Shares a rectangle among a figure's views, so that each has about the shape and the size that suit it.

The rectangle is cut in two, across or down, and each part likewise. Of all such cuts the cheapest is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import inf, log
from typing import NamedTuple

import numpy as np

# What ticks and titles take of a panel's width and height, roughly, and what a shared axis takes, in units.
_SIDE, _FOOT, _SHARED = 85, 68, 12
_LEAST_WIDTH, _LEAST_HEIGHT = 190, 105  # of a graph that is easy to read
_TALL = 4  # the cost of an unusual height, against 1 to 3 for an unusual shape of one view
_WIDE = 900  # units. A narrower figure is as high as one of this width, since its views must be stacked.
_MAX_SEARCHED = 4  # views. With more the search would take long, and each cut is by their weights alone.


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Needs:
    """What a view asks for. Its panels have `weights`, and are best `shape` times as wide as high.

    `firmness` is the cost of another shape. Panels that `share_axis` need it only once when they are stacked.
    """

    weights: tuple[float, ...]
    shape: float
    firmness: float = 1.0
    share_axis: bool = False
    must_stack: bool = False
    least_width: float = _LEAST_WIDTH
    least_height: float = _LEAST_HEIGHT


class Place(NamedTuple):
    box: Box
    stacked: bool


def _placed(needs: Needs, box: Box, area: float) -> tuple[float, list[Place]]:
    """Return the cost of a view in a box, where it is due some area, and its better direction."""
    count, options = len(needs.weights), []
    for stacked in (True,) if needs.must_stack or count == 1 else (True, False):
        feet = _FOOT + (count - 1) * (_SHARED if needs.share_axis else _FOOT)
        width = box.width - _SIDE if stacked else box.width / count - _SIDE
        height = (box.height - feet) / count if stacked else box.height - _FOOT
        width, height = max(width, 1), max(height, 1)
        cost = needs.firmness * log(width / height / needs.shape) ** 2
        cost += 12 * (
            max(log(needs.least_width / width), 0) ** 2 + max(log(needs.least_height / height), 0) ** 2
        )
        options.append((cost + 1.5 * log(box.width * box.height / area) ** 2, [Place(box, stacked)]))
    return min(options, key=lambda option: option[0])


def _cut(views: Sequence[Needs], box: Box, area: float, biases: Sequence[float]) -> tuple[float, list[Place]]:
    """`area` is what a unit of weight is due. `biases` are the factors by which a cut may favour one side."""
    weights = [sum(needs.weights) for needs in views]
    if len(views) == 1:
        return _placed(views[0], box, area * weights[0])
    best, (x, y, width, height) = (inf, list[Place]()), box
    indices = range(1, len(views)) if len(views) <= _MAX_SEARCHED else [len(views) // 2]
    for i, across, bias in product(indices, (True, False), biases):
        share = bias * sum(weights[:i]) / (bias * sum(weights[:i]) + sum(weights[i:]))
        w, h = (share * width, 0.0) if across else (0.0, share * height)
        cost, places = _cut(views[:i], Box(x, y, w or width, h or height), area, biases)
        if cost < best[0]:
            more, others = _cut(views[i:], Box(x + w, y + h, width - w, height - h), area, biases)
            best = min(best, (cost + more, places + others), key=lambda option: option[0])
    return best


def arranged(views: Sequence[Needs], width: float, height: float | None, usual: float) -> list[Place]:
    """Return a place for each view. With no height, one is chosen near the `usual` share of the width."""
    count, total = len(views), sum(sum(needs.weights) for needs in views)
    steps = 1 if count > _MAX_SEARCHED else {2: 25, 3: 7}.get(count, 3)
    usual *= max(_WIDE / width, 1)
    biases = (2 ** np.linspace(-0.8, 0.8, steps + 2)[1:-1]).tolist()

    def tried(height: float) -> tuple[float, float, list[Place]]:
        cost, places = _cut(views, Box(0, 0, width, height), width * height / total, biases)
        return cost + _TALL * log(height / width / usual) ** 2, height, places

    if height is None:
        _, rough, _ = min(map(tried, (width * np.geomspace(0.3, 3, 12)).tolist()))
        return min(map(tried, (rough * np.geomspace(0.88, 1.14, 9)).tolist()))[2]
    return tried(height)[2]
