"""Home windows for the variables that an .ode file's view leaves out, taken from the file's own run."""

import numpy as np

from explorer.engine.integrate import integrate
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, SMALLEST, Array, Range, rounded

_STEPS = 4000
_SAMPLES = 4000
_PADDING = 0.15


def windows_of_run(model: Model, bound: float) -> list[Range | None]:
    """Return the range that each variable covers from the start, padded, or None if it stays at 0.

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
    return [_padded_range(samples) for samples in seen.T]


def _padded_range(samples: Array) -> Range | None:
    size = float(np.abs(samples).max(initial=0))
    if size < 1e3 * SMALLEST:
        return None
    low, high = float(samples.min()), float(samples.max())
    # A variable that hardly moves still gets a window as wide as its size, for the sliders to move it in.
    padding = max(_PADDING * (high - low), (size - (high - low)) / 2)
    bottom = max(low - padding, 0.0) if low >= 0 else low - padding
    return rounded(bottom, padding / 3), rounded(high + padding, padding / 3)
