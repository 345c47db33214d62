"""Turns an orbit's steps into just enough points to draw it."""

import math

import numpy as np

from explorer.engine.compiler.kernel import call, inlined, kernel, subroutine
from explorer.engine.flows.dense_output import LENGTH, REACH, START, interpolate
from explorer.models.numbers import Array, Integers

MAX_DEPTH = 30
# Curves are thinned in chunks of this many points, which bounds the work on a spiral.
_CHUNK = 256
# Rows of the `box` that `trace` takes.
LOW, HIGH, ABSOLUTE, RELATIVE = range(4)


@subroutine
def _sample(view: int, p: Array, row: Array, theta: float, box: Array, u: Array, out: Array) -> None:
    """Write [t, outputs…] at a fraction of a step, with the outputs held inside the box."""
    interpolate(row, theta, u)
    out[0] = row[START] + theta * row[LENGTH]
    call(view, 1, 1, out, u, p, out[1:])
    for i in range(box.shape[1]):
        if out[1 + i] < box[LOW, i]:
            out[1 + i] = box[LOW, i]
        elif out[1 + i] > box[HIGH, i]:
            out[1 + i] = box[HIGH, i]


@kernel
def trace(view: int, p: Array, steps: Array, box: Array, u: Array, stack: Array, out: Array) -> int:
    """Sample steps until linear interpolation in time is good to the box's tolerance in all k outputs.

    `box` is (4, k). `u` (n,) and `stack` (MAX_DEPTH + 1, 2 + k) are scratch: the stack holds the right-hand
    ends of the pieces still to do, as [θ, t, outputs…]. Rows [t, outputs…] go to `out`.
    Returns their number, or −1 if they do not fit.
    """
    k = box.shape[1]
    _sample(view, p, steps[0], 0.0, box, u, out[0])
    count = 1
    for step in range(len(steps)):
        row, left, top = steps[step], 0.0, 0
        stack[0, 0] = row[REACH]
        _sample(view, p, row, row[REACH], box, u, stack[0, 1:])
        while top >= 0:
            middle, right = stack[top + 1], stack[top]
            middle[0] = (left + right[0]) / 2
            _sample(view, p, row, middle[0], box, u, middle[1:])
            straight = True
            for i in range(k):
                bend = abs(middle[2 + i] - (out[count - 1, 1 + i] + right[2 + i]) / 2)
                straight &= not bend > box[ABSOLUTE, i] + box[RELATIVE, i] * abs(middle[2 + i])
            # At a jump, such as an angle's, no piece is ever straight.
            if not straight and top + 1 < MAX_DEPTH and right[0] - left > 0.5**MAX_DEPTH:
                top += 1
                continue
            if count + 2 > len(out):
                return -1
            for i in range(1 + k):
                out[count, i], out[count + 1, i] = middle[1 + i], right[1 + i]
            count += 2
            left = right[0]
            top -= 1
    return count


@kernel
def at_times(steps: Array, rows: Integers, times: Array, out: Array) -> None:
    """Write the state at each time into a row of `out`, from the dense output of the step that holds it.

    `steps` has dense-output rows. `rows` (T,) indexes them for `times` (T,), and `out` is (T, n).
    """
    for i in range(len(times)):
        row = steps[rows[i]]
        theta = (times[i] - row[START]) / row[LENGTH]
        interpolate(row, min(max(theta, 0.0), row[REACH]), out[i])


@inlined
def _farthest(points: Array, n: int, a: int, b: int) -> int:
    """Return the point between a and b that is farthest from their segment, or a if all are within 1."""
    length = 0.0
    for i in range(n):
        length += (points[b, i] - points[a, i]) ** 2
    worst, farthest, inverse = 1.0, a, 1 / length
    for c in range(a + 1, b):
        along = distance = 0.0
        for i in range(n):
            along += (points[b, i] - points[a, i]) * (points[c, i] - points[a, i])
        share = min(max(along * inverse, 0.0), 1.0) if length > 0 else 0.0
        for i in range(n):
            distance += (points[a, i] + share * (points[b, i] - points[a, i]) - points[c, i]) ** 2
        if distance > worst or math.isnan(distance):
            worst, farthest = distance, c
    return farthest


@subroutine
def _mark(points: Array, keep: Integers) -> None:
    """Douglas and Peucker's simplification to within a distance of 1, between the points already kept."""
    a, n = 0, points.shape[1]
    while a < len(points) - 1:
        b = a + 1
        while not keep[b]:
            b += 1
        # Nearly all curves are planar, and a constant lets the compiler unroll the loops.
        farthest = _farthest(points, 2, a, b) if n == 2 else _farthest(points, n, a, b)
        if farthest == a:
            a = b
        else:
            keep[farthest] = 1


@kernel
def _thin(points: Array, tolerance: Array, scaled: Array, keep: Integers) -> int:
    """Simplify a curve by Douglas–Peucker. Move the points kept to the front, and return their number.

    `points` is (N, k) and `tolerance` (k,). `scaled` (N, k) and `keep` (N,) are scratch.
    """
    for row in range(len(points)):
        keep[row] = row % _CHUNK == 0 or row == len(points) - 1
        for i in range(len(tolerance)):
            scaled[row, i] = points[row, i] / tolerance[i]
    _mark(scaled, keep)
    count = 0
    for row in range(len(points)):
        for i in range(len(tolerance)):
            points[count, i] = points[row, i]
        count += keep[row]
    return count


def thin(points: Array, tolerance: Array) -> Array:
    """Drop the points, one to a row, that change a curve by less than a tolerance for each column."""
    rows = np.array(points, dtype=float, order="C")
    return rows[: _thin(rows, tolerance, np.empty(rows.shape), np.empty(len(rows), np.int64))].copy()


@kernel
def occupy(x: Array, y: Array, low: Array, cell: Array, seen: Array) -> None:
    """Mark the cells `seen[column, row]` of a lattice in which the points `x`, `y` (N,) lie.

    `low` (2,) is the lattice's lower corner, and `cell` (2,) the size of a cell.
    """
    across, up = 1 / cell[0], 1 / cell[1]
    for i in range(len(x)):
        column, row = (x[i] - low[0]) * across, (y[i] - low[1]) * up
        if 0 <= column < seen.shape[0] and 0 <= row < seen.shape[1]:
            seen[int(column), int(row)] = True
