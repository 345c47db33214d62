"""The mapping between data coordinates and pixels, with panning and zooming."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Curves, Mark, Ruler

# Pixel coordinates are clipped to this, since painting a dashed line costs its whole length, seen or not.
MAX_PIXEL = 2e4
# With equal scales the axes take the window's shape, between these widths in heights. Then they show more.
_NARROWEST, _WIDEST = 0.4, 6.0
# Where each axis of a solid view has its ticks, on the screen: two below, and the upright one on the left.
_SIDES = ((1e-9, 1.0), (-1e-9, 1.0), (-1.0, -1e-9))


def _held(numbers: Array, bound: float) -> Array:
    """Clip numbers in place, at a third of the cost of `np.clip` for a few."""
    return np.asarray(np.maximum(np.minimum(numbers, bound, out=numbers), -bound, out=numbers))


@dataclass(frozen=True, eq=False)
class Frame:
    """A linear view: pixels = ((point − low) / width) @ matrix + offset, with y downward."""

    low: Array
    width: Array
    matrix: Array
    offset: Array
    size: tuple[float, float]

    @staticmethod
    @lru_cache(maxsize=32)
    def of(
        window: Window,
        size: tuple[float, float],
        axes: tuple[int, ...] = (0, 1),
        turn: tuple[float, float] = (0, 0),
    ) -> "Frame":
        """Fit two axes of a window to a rectangle, or three, seen from an azimuth and an elevation."""
        low, high = np.array(window).T
        matrix = np.zeros((len(window), 2))
        if len(axes) == 2:
            matrix[list(axes)] = [[size[0], 0], [0, -size[1]]]
        else:
            (cos, level), (sin, tilt) = np.cos(turn), np.sin(turn)
            turned = np.array([[cos, -sin * tilt], [-sin, -cos * tilt], [0, -level]])
            matrix[list(axes)] = turned * [min(size[0], 1.5 * size[1]), size[1]] / 1.65
        return Frame(low, high - low, matrix, np.array(size) / 2 - matrix.sum(axis=0) / 2, size)

    def towards(self, other: "Frame", share: float) -> "Frame":
        """Return a blend of two frames, for points that have the coordinates of both."""
        return Frame(
            np.concatenate([self.low, other.low]),
            np.concatenate([self.width, other.width]),
            np.vstack([(1 - share) * self.matrix, share * other.matrix]),
            (1 - share) * self.offset + share * other.offset,
            other.size,
        )

    @np.errstate(all="ignore")
    def pixels(self, points: ArrayLike, bound: float = MAX_PIXEL) -> Array:
        # Column by column, since NumPy is slow along short rows.
        shares = _held(np.subtract(points, self.low, order="F") / self.width, 1e9)
        return _held((self.matrix.T @ shares.T).T + self.offset, bound)

    def directions(self, vectors: Array) -> Array:
        """Return unit vectors on the screen, or NaN for a vector with no direction."""
        with np.errstate(all="ignore"):
            shares = np.divide(vectors, self.width, order="F").T
            turned = self.matrix.T @ (shares / np.abs(shares).max(axis=0))
            return np.asarray((turned / np.sqrt(turned[0] ** 2 + turned[1] ** 2)).T)

    def point(self, pixel: ArrayLike, near: ArrayLike | None = None) -> Array:
        """Return the point under a pixel. What the view does not show of it comes from `near`."""
        inverse = np.linalg.pinv(self.matrix)
        point = self.low + self.width * ((pixel - self.offset) @ inverse)
        if near is None or len(self.low) == 2:
            return np.asarray(point)
        hidden = np.eye(len(self.low)) - self.matrix @ inverse
        point += self.width * (((near - self.low) / self.width) @ hidden)
        return np.where(self.matrix.any(axis=1), point, near)

    @cached_property
    def resolution(self) -> Array:
        """The change in each coordinate that one pixel makes, or 0 for a coordinate that is not shown."""
        pixels = np.hypot(*self.matrix.T)
        return np.where(pixels > 0, self.width / np.maximum(pixels, 100), 0)

    def sees(self, pixels: Array) -> Array:
        x, y = pixels.T
        return np.asarray((x >= 0) & (y >= 0) & (x <= self.size[0]) & (y <= self.size[1]))


def nearest_on(line: Array, pixel: Array, joined: bool = True) -> tuple[float, float]:
    """Return how far a pixel is from a line of pixels, and the fractional index of the nearest place."""
    if not len(line):
        return np.inf, 0.0
    steps, offsets = np.diff(line, axis=0, append=line[-1:]) if joined else 0 * line, pixel - line
    shares = np.clip((offsets * steps).sum(axis=1) / ((steps**2).sum(axis=1) + 1e-12), 0, 1)
    distances = np.nan_to_num(np.hypot(*(offsets - shares[:, None] * steps).T), nan=np.inf)
    # On a closed orbit every lap is as near as the first, and the first is the one to name.
    best = int(np.argmax(distances <= distances.min() + 0.3))
    return float(distances[best]), best + float(shares[best])


def axes_box(window: Window, axes: Sequence[int], titles: Sequence[str], frame: Frame) -> list[Mark]:
    """Draw the box around a view of three variables. Each has ticks on an outer edge, clear of the orbits."""
    low, high = np.array(window).T

    def corner(shares: Array) -> Array:
        point = low.copy()
        point[list(axes)] += shares * (high - low)[list(axes)]
        return point

    marks: list[Mark] = []
    for k, axis in enumerate(axes):
        edges = np.array(
            [[corner(np.insert(others, k, end)) for end in (0, 1)] for others in product((0, 1), repeat=2)]
        )
        outer, outward = _outer_edge(frame, edges, _SIDES[k])
        marks += [Curves(list(edges), "faint", 1, opacity=0.45), Curves([edges[outer]], "faint", 1.5)]
        marks.append(Ruler(edges[outer], window[axis], titles[axis], outward))
    return marks


def _outer_edge(frame: Frame, edges: Array, side: tuple[float, float]) -> tuple[int, Array]:
    """Return which of four parallel edges is on the outline towards one side, and the way out from it."""
    first, last = frame.pixels(edges[0])
    length = np.hypot(*(last - first))
    outward = (last - first)[::-1] * (1, -1) / length if length > 1e-6 else side / np.hypot(*side)
    outward = outward if outward @ side > 0 else -outward
    # In a level view two edges lie in one line. The first axis takes the right one, and the second the left.
    return int((frame.pixels(edges.mean(axis=1)) @ (outward + 1e-6 * np.sign(side))).argmax()), outward


def shape_of(window: Window, axes: Sequence[int]) -> float:
    """Return the width, in heights, of axes that show a window with equal scales."""
    across, up = (window[i][1] - window[i][0] for i in axes[:2])
    return min(max(across / up, _NARROWEST), _WIDEST)


def squared(window: Window, size: tuple[float, float]) -> Window:
    """Widen a planar window until both axes have the same scale in a rectangle, so that a circle is round."""
    half = np.max(np.ptp(window, axis=1) / size) * np.array(size) / 2
    return tuple(
        (middle - h, middle + h)
        for middle, h in zip(np.mean(window, axis=1).tolist(), half.tolist(), strict=True)
    )


def moved(window: Window, frame: Frame, shift: Array) -> Window:
    """Return a window panned by some pixels."""
    change = frame.point(shift) - frame.point(np.zeros(2))
    return tuple((low + d, high + d) for (low, high), d in zip(window, change.tolist(), strict=True))


def zoomed(window: Window, frame: Frame, pixel: Array, factor: float) -> Window:
    """Return a window scaled about the point under a pixel, along the axes on show."""
    centre = frame.point(pixel, np.mean(window, axis=1))[:, None]
    scaled = np.where(frame.resolution[:, None] > 0, centre + factor * (np.array(window) - centre), window)
    return tuple((low, high) for low, high in scaled.tolist())
