"""Times as people read them: calendar years where a scene has an epoch."""

import math

from explorer.models.names import shown
from explorer.models.numbers import brief
from explorer.scene.scene import Scene

_LAST_YEAR = 1e7


def reading(scene: Scene, t: float) -> str:
    """Return a time such as "1724 AD" or "t = 80.32 decades"."""
    t += scene.model.start_time
    if scene.epoch is not None and abs(scene.epoch + t) < _LAST_YEAR:
        year = math.floor(scene.epoch + t + 0.5)
        return f"{year} AD" if year > 0 else f"{1 - year} BC"
    if scene.model.kind == "map":
        return f"step {math.floor(t + 0.5)}"
    return f"{shown(scene.model.time_name)} = {brief(t)} {scene.time_unit}".strip()


def when(scene: Scene, t: float) -> str:
    """Return a time with its preposition, such as "in 1724 AD"."""
    text = reading(scene, t)
    return f"{'in' if text.endswith((' AD', ' BC')) else 'at'} {text}"


def duration(scene: Scene, span: float) -> str:
    return f"{brief(span)} {scene.time_unit}".strip()


def axis_title(scene: Scene, calendar: bool) -> str:
    if calendar:
        return "Year"
    if scene.model.kind == "map":
        return "Step"
    name = "Time t" if scene.model.time_name == "t" else shown(scene.model.time_name)
    return f"{name} ({scene.time_unit})" if scene.time_unit else name
