"""Windows: the ranges of the axes that a view shows."""

from collections.abc import Sequence

import numpy as np

from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, SMALLEST, Point, Range, Window, checked_range, round_up
from explorer.models.parameter_axes import position, values_at

# A view shows this share of its window beyond each side, so that what lies on an axis is whole.
MARGIN = 0.03
# Data is crushed in a range that is more than this many times as wide.
CRUSHED = 4.0
_ROOM = 0.08  # the share of a range that is left free beyond what it is made to hold
LANDSCAPE = 1.12  # the plane's usual width, in heights


def padded(window: Window, share: float = MARGIN) -> Window:
    return tuple((low - share * (high - low), high + share * (high - low)) for low, high in window)


def taking_in(usual: Range, numbers: Sequence[float]) -> Range:
    """Return the usual range if it shows some numbers well, and otherwise one that does."""
    if not numbers:
        return usual
    low, high = min(numbers), max(numbers)
    if min(abs(low), abs(high)) <= high - low or low == high:  # zero is near enough to be shown too
        low, high = min(low, 0.0), max(high, 0.0)
    if high - low <= 1e-9 * max(abs(low), abs(high), SMALLEST):
        return min(usual[0], low), max(usual[1], high)
    room = _ROOM * (high - low)
    wanted = max(low - room * bool(low), -LARGEST), min(high + room * bool(high), LARGEST)
    joint = usual[0] if usual[0] <= low else wanted[0], usual[1] if usual[1] >= high else wanted[1]
    return joint if joint[1] - joint[0] <= CRUSHED * (high - low) else wanted


def holding(ends: Range, x: float) -> Range:
    """Return a range as it is if it holds a number, and otherwise stretched to a little beyond it."""
    low, high = ends
    room = _ROOM * (max(high, x) - min(low, x))
    return low if x >= low else max(x - room, -LARGEST), high if x <= high else min(x + room, LARGEST)


def in_landscape(window: Window, axes: Sequence[int]) -> Window:
    """Widen one of two axes until, with equal scales, the window has the usual shape of the plane.

    A range that begins at zero grows upward, and any other both ways.
    """
    sides = [window[i][1] - window[i][0] for i in axes]
    height, ranges = max(sides[0] / LANDSCAPE, sides[1]), list(window)
    for i, side, wanted in zip(axes, sides, (LANDSCAPE * height, height), strict=True):
        low, high = window[i]
        below = (wanted - side) / 2 if low else 0.0
        ranges[i] = max(low - below, -LARGEST), min(high + (wanted - side - below), LARGEST)
    return tuple(ranges)


def within_domain(chart: Chart, window: Window) -> Window | None:
    """Return the part of a window in which the variables have the signs that they must."""
    pairs = zip(chart.variables, window, strict=True)
    part = tuple((low if v.sign == "any" else max(low, 0.0), high) for v, (low, high) in pairs)
    return part if all(low < high for low, high in part) else None


def map_window(model: Model, values: Point, axes: Sequence[int] | None = None) -> Window:
    """Return the window that the model suggests for its regime map, widened to hold the present values.

    It is on the axes that the map is drawn on, or else on the `axes` of the parameters that those set.
    """
    assert model.regime_map
    named, drawn, window = model.own.named(values), model.regime_map.drawn, []
    axes = axes or drawn
    corners = np.array([[evaluate(end, named) for end in ends] for ends in model.regime_map.home]).T
    if axes != drawn:
        corners = np.sort(
            [position(model, values_at(model, values, drawn, c), axes) for c in corners], axis=0
        )
    sides = np.clip(corners.T, -LARGEST, LARGEST).tolist()
    for index, (low, high), value in zip(
        model.regime_map.axes, sides, position(model, values, axes), strict=True
    ):
        beyond = min(max(round_up(1.1 * value), -LARGEST), LARGEST)
        try:
            window.append(
                checked_range((low if value >= low else beyond, high if value <= high else beyond), "")
            )
        except InputError:
            window.append(model.parameters[index].range)
    return tuple(window)
