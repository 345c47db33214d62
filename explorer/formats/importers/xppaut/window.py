"""Home windows for the variables that an .ode file's view leaves out, taken from the file's own run."""

import numpy as np

from explorer.engine.integrate import integrate
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, SMALLEST, Array, Range, rounded

_STEPS = 4000
_SAMPLES = 4000
_ROOM = 0.15


def windows_of_run(model: Model, bound: float) -> list[Range | None]:
    """Return a window around each variable's course from the start, or None for one that stays at 0.

    As in XPPAUT, the run ends where a variable passes `bound` in size.
    """
    values = model.values()
    start = np.array(model.start(values))
    with np.errstate(all="ignore"):
        (run,) = integrate(
            model, model.own, values, start, model.until(values), tolerance=1e-6, max_steps=_STEPS
        )
        states = np.vstack([start, run.at(np.linspace(0, run.end_time, _SAMPLES), model.own)])
    inside = np.abs(states) <= min(max(bound, 10 * np.abs(start).max()), LARGEST / 10)
    seen = states[np.logical_and.accumulate(inside.all(axis=1))]
    return [_around(course) for course in seen.T]


def _around(course: Array) -> Range | None:
    size = float(np.abs(course).max(initial=0))
    if size < 1e3 * SMALLEST:
        return None
    low, high = float(course.min()), float(course.max())
    # A variable that hardly moves still gets a window as wide as its size, for the sliders to move it in.
    room = max(_ROOM * (high - low), (size - (high - low)) / 2)
    bottom = max(low - room, 0.0) if low >= 0 else low - room
    return rounded(bottom, room / 3), rounded(high + room, room / 3)
