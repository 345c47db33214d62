"""Chooses the stretch of time that is shown of a series with too many swings to read."""

import math
from typing import NamedTuple

import numpy as np

from explorer.engine.polylines.lines import Lines
from explorer.models.numbers import Array, Range, round_up
from explorer.pictures.orbits.colouring import BY_FATE
from explorer.pictures.orbits.crowd import Crowd
from explorer.scene.scene import Scene

# A graph a few hundred pixels wide is a slab with more swings than the first, and reads well with the second.
_TOO_MANY, _READABLE = 36, 18
BUSY = 12  # swings, among which no single peak is worth a note
_VISIBLE = 0.04  # the least swing that counts, as a share of the graph's height
# Swings last if they fill this much of the same range in two stretches of time.
_ALIKE = 0.7
_PARTED = 0.2  # the share of the height by which two orbits differ once they have parted
_SAMPLES = 2000


class Swings(NamedTuple):
    """The line that has the most swings, and the times of their `peaks`."""

    busiest: int
    peaks: Array

    @property
    def are_too_many(self) -> bool:
        return len(self.peaks) > _TOO_MANY


def _peak_rows(lines: Lines, heights: Array) -> Array:
    """Return the rows [t, variables…] that top a visible swing, of whichever variable has most of them."""
    found = np.empty(0, np.int64)
    if len(lines.rows) <= 2 * BUSY:
        return found
    for x, height in zip(lines.rows.T[1:], heights.tolist(), strict=True):
        rises = x[1:] > x[:-1]
        turns = (rises[1:] != rises[:-1]).nonzero()[0] + 1
        peaks = turns[1:][np.diff(x[turns]) > _VISIBLE * height]
        found = peaks if len(peaks) > len(found) else found
    return found


@np.errstate(all="ignore")
def swings_of(lines: Lines, heights: Array, last: float) -> Swings:
    """Count the swings up to a time in lines of rows [t, variables…], on graphs of some `heights`."""
    rows = _peak_rows(lines, heights)
    rows = rows[lines.rows[rows, 0] <= last]
    if not len(rows):
        return Swings(0, np.empty(0))
    bounds = rows.searchsorted(lines.bounds)
    busiest = int(np.diff(bounds).argmax())
    times = lines.rows[rows[bounds[busiest] : bounds[busiest + 1]], 0]
    return Swings(busiest, times)


@np.errstate(all="ignore")
def excerpt_of(
    scene: Scene, crowd: Crowd, lines: Lines, swings: Swings, heights: Array, times: Range
) -> Range | None:
    """Return the part of some `times` to show of lines that have too many `swings`, or None for the whole.

    That is the end of an orbit that dies, the first swings if they tell most, or else the last.
    Swings that grow or fade are shown whole, since their outline is what matters, unless `scene.excerpt`.
    """
    busiest, peaks = swings
    (first, last), line = times, lines[busiest]
    length = round_up(_READABLE * float(peaks[-1] - peaks[0]) / (len(peaks) - 1))
    endings = crowd.end_times[crowd.has_ended & (first < crowd.end_times) & (crowd.end_times <= last)]
    if crowd.has_ended[busiest] and crowd.end_times[busiest] <= last:
        if endings.min() < endings.max() - 0.8 * length and not scene.excerpt:
            return None  # no stretch would hold all the endings
        step = round_up(length / 10)
        end = min(step * math.ceil(crowd.end_times[busiest] / step + 0.5), last)
        return max(first, end - length), end
    quarter = (last - first) / 4
    late = _extent(line, last - quarter, last)
    is_lasting = _are_alike(_extent(line, first + quarter, first + 2 * quarter), late, heights)
    if not (is_lasting or scene.excerpt):
        return None
    needed = max(_parting_time(lines, heights, times), float(endings.max(initial=first))) - first
    length = max(length, round_up(1.3 * needed))
    if length > (last - first) / 1.5:
        return None
    # A flow often lingers at first, and a choice that went by its course would jump about in a drag.
    is_typical = scene.model.kind == "map" and _covers(
        _extent(line, first + 2, first + length), late, heights
    )
    if needed or not is_lasting or scene.since or is_typical:
        return first, first + length
    return last - length, last


def page_at(excerpt: Range, first: float, t: float) -> Range:
    """Return an excerpt if it holds a time, or else the stretch as long, counted from `first`, that does."""
    if excerpt[0] <= t <= excerpt[1]:
        return excerpt
    length = excerpt[1] - excerpt[0]
    start = first + length * math.floor((t - first) / length)
    return start, start + length


def _extent(line: Array, first: float, last: float) -> Array:
    """Return the least and the greatest value of each variable between two times, as two rows."""
    some = line[(first <= line[:, 0]) & (line[:, 0] <= last), 1:]
    return np.array([np.fmin.reduce(some, initial=np.inf), np.fmax.reduce(some, initial=-np.inf)])


def _covers(one: Array, other: Array, heights: Array) -> bool:
    shared = np.minimum(one[1], other[1]) - np.maximum(one[0], other[0])
    return bool((shared + _VISIBLE * heights >= _ALIKE * (other[1] - other[0])).all())


def _are_alike(one: Array, other: Array, heights: Array) -> bool:
    is_visible = (other[1] - other[0] > _VISIBLE * heights).any()
    return bool(is_visible) and _covers(one, other, heights) and _covers(other, one, heights)


def _parting_time(lines: Lines, heights: Array, times: Range) -> float:
    """Return when the last two of a few orbits that begin together have parted, or else the first time."""
    if not 1 < len(lines) < BY_FATE or not lines.counts.all():
        return times[0]
    t = np.linspace(*times, _SAMPLES)
    states = (
        np.array([[np.interp(t, line[:, 0], x) for x in line.T[1:]] for line in lines]) / heights[:, None]
    )
    apart = np.abs(states[:, None] - states).max(axis=2) > _PARTED
    return float(t[apart.argmax(axis=2).max()])
