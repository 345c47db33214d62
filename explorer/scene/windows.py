"""Windows: the ranges of the axes that a view shows."""

import numpy as np

from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, Point, Window, checked_range, round_up

# A view shows this share of its window beyond each side, so that what lies on an axis is whole.
MARGIN = 0.03


def padded(window: Window, share: float = MARGIN) -> Window:
    return tuple((low - share * (high - low), high + share * (high - low)) for low, high in window)


def within_domain(chart: Chart, window: Window) -> Window | None:
    """Return the part of a window in which the variables have the signs that they must."""
    pairs = zip(chart.variables, window, strict=True)
    part = tuple((low if v.sign == "any" else max(low, 0.0), high) for v, (low, high) in pairs)
    return part if all(low < high for low, high in part) else None


def map_window(model: Model, values: Point) -> Window:
    """Return the window that the model suggests for its regime map, widened to hold the present values."""
    assert model.regime_map
    named, window = model.own.named(values), []
    for axis, ends in zip(model.regime_map.axes, model.regime_map.home, strict=True):
        low, high = (float(np.clip(evaluate(end, named), -LARGEST, LARGEST)) for end in ends)
        value = values[axis]
        beyond = float(np.clip(round_up(1.1 * value), -LARGEST, LARGEST))
        try:
            window.append(
                checked_range((low if value >= low else beyond, high if value <= high else beyond), "")
            )
        except InputError:
            window.append(model.parameters[axis].range)
    return tuple(window)
