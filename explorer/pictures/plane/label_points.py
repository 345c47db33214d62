"""Chooses the point of a curve or of a region that its label names. The painter finds room near it."""

from collections.abc import Sequence

import numpy as np

from explorer.models.numbers import Array, Window

_MAX_SAMPLES = 120  # points of a curve that are compared
_LEAST_DEPTH = 0.016  # of a part of a region, as a share of the window: about half a line of text
_HIDDEN = 0.026  # likewise, below which a word is larger than the part
_MAX_PARTS = 4
_SMALL = 100  # nodes of a coarse grid, too few to find the middle of a sliver


def innermost(mask: Array, nodes: Array) -> Array:
    """Return the node deepest inside a region of a grid, found by repeated erosion."""
    stride = 2 if mask[::2, ::2].sum() > _SMALL else 1
    core = np.pad(mask[::stride, ::stride], 1)
    while True:
        inner = np.zeros_like(core)
        rows = core[:-2] & core[1:-1] & core[2:]
        inner[1:-1, 1:-1] = rows[:, :-2] & rows[:, 1:-1] & rows[:, 2:]
        if not inner.any():
            break
        core = inner
    places = np.argwhere(core) - 1
    row, column = stride * places[np.abs(places - places.mean(axis=0)).sum(axis=1).argmin()]
    return np.asarray(nodes[:, row, column])


def middles(mask: Array, nodes: Array) -> list[tuple[Array, bool]]:
    """Return the node deepest inside each of a region's larger parts, and whether a word would hide it."""
    from scipy import ndimage

    depths = ndimage.distance_transform_edt(np.pad(mask, 1))[1:-1, 1:-1]
    parts, _ = ndimage.label(mask)
    roomy = np.unique(parts[depths > _LEAST_DEPTH * max(mask.shape)])
    places = sorted(
        ndimage.maximum_position(depths, parts, roomy) if len(roomy) else [], key=lambda p: -depths[p]
    )
    return [(nodes[:, i, j], depths[i, j] < _HIDDEN * max(mask.shape)) for i, j in places[:_MAX_PARTS]]


def crossed_by(lines: Sequence[Array], nodes: Array) -> Array:
    """Return a mask of the nodes of a grid that lie next to the points of some lines."""
    mask, (x, y) = np.zeros(nodes.shape[1:], bool), np.vstack([np.empty((0, 2)), *lines]).T
    mask[nodes[1, :-1, 0].searchsorted(y), nodes[0, 0, :-1].searchsorted(x)] = True
    mask[:-1] |= mask[1:]
    mask[:, :-1] |= mask[:, 1:]
    return mask


def clearest(lines: Sequence[Array], others: Sequence[Array], window: Window) -> Array:
    """Return the point of some lines that is furthest from the window's edges and from other lines."""
    low, high = np.array(window).T
    points = _sampled(lines)
    own = (points - low) / (high - low)
    room = np.minimum(own, 1 - own).min(axis=1)
    if len(others):
        other = (_sampled(others, 4) - low) / (high - low)
        room = np.minimum(room, np.hypot(*(own[:, None] - other).T).min(axis=0))
    # Along an edge there is no room anywhere, and the middle is best.
    return np.asarray(points[(room - 1e-3 * np.abs(own - 0.5).sum(axis=1)).argmax()])


def _sampled(lines: Sequence[Array], times: int = 1) -> Array:
    points = np.vstack(lines)
    return points[:: len(points) // (times * _MAX_SAMPLES) + 1]
