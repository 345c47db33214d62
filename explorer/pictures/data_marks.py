"""Observations against time, drawn as a paper draws its data: open markers, and capped bars for ranges."""

from dataclasses import replace

import numpy as np

from explorer.analysis.fitting.observations import Observations
from explorer.pictures.marks import Curves, Mark
from explorer.pictures.styles import DATA

_CAP = 0.007  # half the width of a bar's cap, as a share of the time that the data cover
_MANY = 60  # observations, from which the markers are smaller


def data_marks(data: Observations, variable: str, origin: float, ink: str = "text") -> list[Mark]:
    """Return a variable's error bars and then its points, on a time axis that reads `origin` at time 0."""
    rows = data.series(variable) + np.array([origin, 0, 0, 0])
    t, _, low, high = rows[rows[:, 2] < rows[:, 3]].T
    cap, gap = _CAP * np.ptp(rows[:, 0]) * (len(rows) < _MANY) if len(t) else 0.0, np.nan * t
    strokes = [t, low, t, high, gap, gap]
    for end in (low, high):
        strokes += [t - cap, end, t + cap, end, gap, gap]
    points = replace(DATA, points=rows[:, :2], ink=ink, size=DATA.size if len(rows) < _MANY else 4)
    return [Curves([np.column_stack(strokes).reshape(-1, 2)], ink, 1.4), points]


def data_keys(data: Observations | None) -> list[tuple[Mark, str]]:
    return [(DATA, "Data")] if data else []
