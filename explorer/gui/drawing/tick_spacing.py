"""How far apart the ticks of a level or an upright axis lie, on the screen and in a figure."""

import math

from PySide6.QtGui import QFontMetrics

from explorer.pictures.ticks import tick_texts

_MOST_STEPS = 11  # along an axis, beyond which its numbers are clutter


def tick_step(low: float, high: float, length: float, metrics: QFontMetrics, upright: bool) -> float:
    """Return the finest round step that leaves a gap between its labels, but gives two ticks at least."""
    line, span = metrics.height(), high - low

    def fits(step: float) -> bool:
        room = 2 * line if upright else 2 * line + widest_tick(low, high, step, metrics)
        return step / span * length >= max(room, length / _MOST_STEPS)

    decade = 10.0 ** math.floor(math.log10(span * min(2 * line / max(length, 1), 0.45)))
    steps = [step * decade for step in (1, 2, 5, 10, 20, 50) if step * decade <= span / 2]
    return next(filter(fits, steps), steps[-1])


def widest_tick(low: float, high: float, step: float, metrics: QFontMetrics) -> int:
    ends = [round(end / step) * step for end in (low, low + step, high - step, high)]
    return max(metrics.horizontalAdvance(text) for text in tick_texts(ends, step))
