"""The geometry of marks in pixels: pieces of lines, arrows, and the density of a cloud."""

import numpy as np

from explorer.engine.polylines.lines import Lines
from explorer.models.numbers import Array, Integers
from explorer.pictures.frame import MAX_PIXEL, Frame

# A line of more points than this reads better thin, and is much quicker to draw so.
DENSE_LINE_POINTS = 1500
SHADES = 5  # levels of opacity, for a pixel in which several points fall
_ARROW = np.array([-7, 7, np.nan, 3 - 2.6j, 7, 3 + 2.6j, np.nan])
_HEAD = np.array([5, -4.5 - 3.8j, -2.2, -4.5 + 3.8j, 5, np.nan])
# In pixels along a line: the first arrowhead at the latest, and each from there.
_FIRST_HEAD, _HEAD_PLACES = 45, 230 * np.arange(4)
_CHUNK = 50_000  # points of a cloud that are handled at once, so that other threads get their turn


def joined(lines: Lines, chosen: Integers) -> tuple[Array, Integers]:
    """Return some of the lines as one, each followed by a row that is not a number, and where each begins."""
    firsts, starts = lines.bounds[chosen], np.zeros(len(chosen) + 1, np.int64)
    counts = lines.bounds[1:][chosen] - firsts + 1
    np.add.accumulate(counts, out=starts[1:])
    if not len(lines.rows):
        return np.full((starts[-1], lines.rows.shape[1]), np.nan), starts
    places = np.arange(starts[-1]) + (firsts - starts[:-1]).repeat(counts)
    rows = lines.rows.take(places, axis=0, mode="clip")
    rows[starts[1:] - 1] = np.nan
    return rows, starts


def segments(pixels: Array) -> tuple[Array, Integers]:
    """Return the straight pieces of a line with gaps, as rows [x, y, x, y], and where each begins."""
    pieces = np.empty((len(pixels) - 1, 4))
    pieces.T[:2], pieces.T[2:] = pixels[:-1].T, pixels[1:].T
    sums = pixels[:, 0] + pixels[:, 1]
    (rows,) = np.isfinite(sums[1:] + sums[:-1]).nonzero()
    return pieces.take(rows, axis=0), rows


def sublattice(points: Array, spacing: tuple[float, ...], strides: Array) -> Integers:
    """Return the indices of the points in every so many cells of a lattice, along two axes.

    Any other axis is hidden, and has the stride 0.
    """
    cells = np.floor(np.divide(points, spacing, order="F")) - strides // 2
    groups = cells / np.maximum(strides, 1)
    is_kept, (across, up) = groups == np.floor(groups), np.argsort(strides)[-2:]
    return np.asarray((is_kept[:, across] & is_kept[:, up]).nonzero()[0])


def _placed(shape: Array, points: Array, directions: Array) -> Array:
    """Return a copy of a shape, which points along x, at each point and turned to each direction.

    The arguments are complex numbers, and the result has pairs.
    """
    return np.asarray((points[:, None] + directions[:, None] * shape).view(float).reshape(-1, len(shape), 2))


def arrows(points: Array, directions: Array, scale: float) -> Array:
    """Return one line with gaps that draws an arrow at each point."""
    return _placed(_ARROW * scale, points @ (1, 1j), directions @ (1, 1j)).reshape(-1, 2)


def heads(pixels: Array, ends: Array, frame: Frame, size: float, sense: int) -> tuple[Array, Array]:
    """Space arrowheads along the visible part of each line. `ends` are the rows that separate the lines.

    Returns the outline of each head, and the row that it follows.
    """
    points = pixels[:, 0] + 1j * pixels[:, 1]
    steps, seen = points[1:] - points[:-1], frame.sees(pixels)
    lengths = np.sqrt(steps.real**2 + steps.imag**2)
    reached = np.add.accumulate(np.fmax(lengths, 0) * (seen[1:] | seen[:-1]))
    lasts = reached[ends - 1]
    firsts = np.concatenate([[0], lasts[:-1]])
    stops = (firsts + np.minimum(np.maximum((lasts - firsts) / 2, 15), _FIRST_HEAD))[:, None] + _HEAD_PLACES
    stops = stops[stops < lasts[:, None] - 12]
    at = reached.searchsorted(stops)
    along = steps[at] / lengths[at]
    return _placed(_HEAD * (sense * size), points[at + 1] - (reached[at] - stops) * along, along), at


def head_at_end(line: Array, size: float) -> Array:
    """Return the outline of an arrowhead whose tip is the last of two pixels."""
    first, last = line @ (1, 1j)
    along = np.array([(last - first) / max(abs(last - first), 1e-9)])
    return _placed((_HEAD - _HEAD[0] + 1) * size, np.array([last]), along)[0]


@np.errstate(all="ignore")
def _crossings(firsts: Array, steps: Array, low: Array | float, high: Array | float) -> tuple[Array, Array]:
    """Return the shares of each step between which it is in a box. If it never is, the first is larger."""
    walls = np.stack([low - firsts, high - firsts]) / np.where(steps == 0, 1e-9, steps)
    return np.maximum(walls.min(axis=0).max(axis=1), 0), np.minimum(walls.max(axis=0).min(axis=1), 1)


def line_pixels(points: Array, starts: Integers, frame: Frame) -> tuple[Array, Integers]:
    """Return the pixels of lines that are `joined`, and where each begins.

    A far pixel is drawn in, which would turn the pieces that end at it. So those get two more pixels, on
    their true course and out of sight.
    """
    pixels = frame.pixels(points)
    if not (is_far := np.abs(pixels) == MAX_PIXEL).any():
        return pixels, starts
    true, is_far = frame.pixels(points, np.inf), is_far.any(axis=1)
    (rows,) = (is_far[:-1] | is_far[1:]).nonzero()
    firsts, steps = true[rows], true[rows + 1] - true[rows]
    shares = np.column_stack(_crossings(firsts, steps, -MAX_PIXEL / 2, MAX_PIXEL / 2))
    shares[shares[:, 0] > shares[:, 1]] = np.nan
    added = (firsts[:, None] + shares[:, :, None] * steps[:, None]).reshape(-1, 2)
    return np.insert(pixels, (rows + 1).repeat(2), added, axis=0), starts + 2 * rows.searchsorted(starts - 1)


def points_along(pixels: Array, size: tuple[float, float], spacing: float, most: int) -> Array:
    """Return pixels within a rectangle along a line with gaps, `spacing` apart unless that is too many."""
    pieces = segments(pixels)[0] if len(pixels) > 1 else np.empty((0, 4))
    firsts, steps = pieces[:, :2], pieces[:, 2:] - pieces[:, :2]
    enters, leaves = _crossings(firsts, steps, np.zeros(2), np.array(size))
    seen = enters <= leaves
    firsts, steps = (
        firsts[seen] + enters[seen, None] * steps[seen],
        (leaves - enters)[seen, None] * steps[seen],
    )
    reached = np.append(0, np.cumsum(lengths := np.hypot(*steps.T) + 1e-9))
    stops = np.arange(0, reached[-1], max(spacing, reached[-1] / most))
    at = reached[:-1].searchsorted(stops, "right") - 1  # the last stop may round up to the end
    return np.asarray(firsts[at] + ((stops - reached[at]) / lengths[at])[:, None] * steps[at])


def density(points: Array, frame: Frame, ratio: float, grain: tuple[int, int]) -> Array:
    """Count the points, up to `SHADES`, in each of `ratio` cells to a pixel. Each covers a `grain`."""
    width, height = (int(side * ratio) + 1 for side in frame.size)
    cells = [np.empty(0, np.intp)]
    for first in range(0, len(points), _CHUNK):
        pixels = frame.pixels(points[first : first + _CHUNK])
        seen = pixels.T.compress(frame.sees(pixels), axis=1)
        columns, rows = np.maximum(seen * ratio - (np.array(grain)[:, None] - 1) / 2, 0).astype(np.intp)
        cells.append(rows * width + columns)
    counts = np.bincount(np.concatenate(cells), minlength=width * height).reshape(height, width)
    counts = np.minimum(counts, SHADES, out=counts).astype(np.uint8)
    for view, cells_covered in zip((counts.T, counts), grain, strict=True):
        for _ in range(cells_covered - 1):
            view[1:] = np.maximum(view[1:], view[:-1])
    return np.asarray(counts)
