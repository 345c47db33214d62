"""Times as people read them: calendar years where a model has an epoch."""

import math

from explorer.models.model import Model
from explorer.models.numbers import brief

_LAST_YEAR = 1e7


def reading(model: Model, t: float) -> str:
    """Return a time such as "1724 AD" or "t = 80.32 decades"."""
    if model.epoch is not None and abs(model.epoch + t) < _LAST_YEAR:
        year = math.floor(model.epoch + t + 0.5)
        return f"{year} AD" if year > 0 else f"{1 - year} BC"
    if model.kind == "map":
        return f"step {math.floor(t + 0.5)}"
    return f"t = {brief(t)} {model.time_unit}".strip()


def when(model: Model, t: float) -> str:
    """Return a time with its preposition, such as "in 1724 AD"."""
    text = reading(model, t)
    return f"{'in' if text.endswith((' AD', ' BC')) else 'at'} {text}"


def duration(model: Model, span: float) -> str:
    return f"{brief(span)} {model.time_unit}".strip()


def axis_title(model: Model, calendar: bool) -> str:
    if calendar:
        return "Year"
    if model.kind == "map":
        return "Step"
    return f"Time t ({model.time_unit})" if model.time_unit else "Time t"
