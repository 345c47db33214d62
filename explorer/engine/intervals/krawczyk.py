"""Krawczyk's test of boxes: each holds no root, or exactly one, or is undecided.

With c the middle of a box X, and Y any matrix, every root in X lies in
K = c − Y f(c) + (I − Y J(X)) (X − c). If K lies inside X, then X holds exactly one.
Source: Neumaier, Interval Methods for Systems of Equations (1990), chapter 5.
"""

from typing import NamedTuple

import numpy as np

from explorer.engine.intervals.arithmetic import WHOLE, Interval, matrix_product, point, where
from explorer.engine.intervals.system import System
from explorer.models.numbers import Array

# Added to the diagonal of an equilibrated matrix, so that a singular one too has an inverse.
_RIDGE = 1e-15


class Verdict(NamedTuple):
    """For each box: whether it is `empty` of roots, whether it has a `unique` one, and its K, the `image`.

    `contraction` (boxes, n, n) bounds |I − Y J|. `smear` (boxes, equations, variables) is how much each side
    of the box lets each equation vary, and `noise` (boxes, equations) is the rounding error at its middle.
    """

    empty: Array
    unique: Array
    image: Interval
    contraction: Array
    smear: Array
    noise: Array
    work: int


def krawczyk(system: System, boxes: Interval) -> Verdict:
    """Test boxes of shape (boxes, n)."""
    count, n = boxes.low.shape
    middle = point(boxes.middle)
    over, at = system.over(boxes, gradients=True), system.over(middle)
    smooth = ~over.rough(system.equations) & ~over.rough(system.terms)
    offsets = (boxes - middle)[:, :, None]
    jacobian, residual = over.gradients(system.equations), at.values(system.equations)

    flat = at.values(system.coefficients)[0]
    coefficients = Interval(flat.low.reshape(n, -1), flat.high.reshape(n, -1))
    weights = matrix_product(point(_inverse(jacobian.middle, boxes.radius)), coefficients)
    slopes = matrix_product(weights, over.gradients(system.terms))
    step = matrix_product(weights, at.values(system.terms)[:, :, None])
    defect = where(smooth[:, None, None], point(np.eye(n)) - slopes, WHOLE)
    image = where(smooth[:, None], middle + (matrix_product(defect, offsets) - step)[:, :, 0], WHOLE)

    mean_values = (
        residual[:, :, None] + matrix_product(jacobian, offsets),
        step + matrix_product(slopes, offsets),
    )
    empty = smooth & ~(mean_values[0].holds(0) & mean_values[1].holds(0)).all(axis=(1, 2))
    unique = ((boxes.low < image.low) & (image.high < boxes.high)).all(axis=1)
    smear = jacobian.magnitude * boxes.radius[:, None, :]
    for i, equation in enumerate(system.equations):
        smear[over.rough([equation]), i] = np.inf
    return Verdict(
        empty, unique, image, defect.magnitude, smear, residual.radius, over.work * (n + 2) * count
    )


def _inverse(matrices: Array, sides: Array) -> Array:
    """Invert approximately, whatever the units. The proof does not depend on how well this succeeds."""
    scaled = np.nan_to_num(matrices * sides[:, None, :], posinf=0, neginf=0)
    rows = np.abs(scaled).max(axis=2, keepdims=True)
    rows[rows == 0] = 1
    scaled /= rows
    columns = np.abs(scaled).max(axis=1, keepdims=True)
    columns[columns == 0] = 1
    scaled = scaled / columns + _RIDGE * np.eye(sides.shape[1])
    scaled[~(np.abs(np.linalg.det(scaled)) > 0)] = np.eye(sides.shape[1])
    return np.linalg.inv(scaled) * (sides[:, :, None] / columns.swapaxes(1, 2)) / rows.swapaxes(1, 2)
