"""A crowd's orbits during a drag: followed only as far as they are on show, and with their fates left open.

Each draft learns from the picture before it how far that is.
"""

from typing import NamedTuple

import numpy as np

from explorer.analysis.portrait.equilibria import inside
from explorer.engine.compiler.codegen import compiled
from explorer.engine.crowds import all_ends
from explorer.engine.polylines.lines import Lines
from explorer.engine.polylines.retracing import retraced
from explorer.engine.polylines.sampling import ABSOLUTE
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array
from explorer.pictures.orbits.crowd import DRAFT, Crowd
from explorer.pictures.orbits.destinations import UNKNOWN, Destination
from explorer.pictures.orbits.fate_display import FLOW_PERIODS, LOOKS_SETTLED, ShownFate, departures
from explorer.pictures.orbits.scene_orbits import fate_span, followed
from explorer.pictures.orbits.traces import drawing_box, traces_of
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

# An orbit is followed for this many times as long as it takes to look settled, which squares its distance.
_MARGIN = 2.0
_STILL_FOR = 0.25  # the share of its time for which an orbit must have looked settled
_FAR = 2  # widths of the home window, beyond which an orbit is shown as one that escapes
_GONE = 20  # widths of the home window, beyond which an orbit is coloured as one that escapes
_LAPS = Destination("closed")
_ENDINGS = {
    "extinct": Destination("extinct"),
    "blow-up": Destination("escapes"),
    "undefined": Destination("leaves"),
}
_MAX_POINTS = 400  # for each orbit, beyond which a draft reaches no farther than the last


class Reach(NamedTuple):
    """How far a draft follows its orbits at least, forward and backward in time."""

    ahead: float = 0.0
    back: float = 0.0


def _box(scene: Scene, chart: Chart) -> Array:
    return drawing_box(scene.window(chart), tolerances=DRAFT)


def _peaks(lines: Lines, ties: Array) -> Array:
    """Read the `Crowd.peaks` off the lines, since to locate them would take longer than the orbits.

    Of maxima that differ by less than `ties`, as on a closed orbit, the first is taken.
    """
    peaks, counts = np.full((len(lines), len(ties), 2), np.nan), lines.counts
    for i, tie in enumerate(ties.tolist() if counts.all() else ()):
        x = np.fmax(lines.rows[:, 1 + i], -np.inf)
        is_top = np.append(x[:-1] >= x[1:], True)
        is_top[lines.bounds[1:] - 1] = True
        (tops,) = (is_top & (x >= np.maximum.reduceat(x, lines.bounds[:-1]).repeat(counts) - tie)).nonzero()
        peaks[:, i] = lines.rows[tops[tops.searchsorted(lines.bounds[:-1])], : 2 + i : 1 + i]
    return peaks


class _Course:
    """What each orbit's line does by its end, one way in time. One that `goes_on` has more to show."""

    def __init__(self, scene: Scene, lines: Lines, reach: float) -> None:
        chart = scene.shown[0]
        sides = np.minimum(chart.widths(scene.values), [high - low for low, high in scene.window(chart)])
        times = np.abs(retraced(lines, LOOKS_SETTLED * sides))
        lasts, (low, high, *_) = lines.lasts(), _box(scene, chart)
        ends, points = np.abs(lasts[:, 0]), lasts[:, 1:]
        in_sight = (ends == reach) & ((low < points) & (points < high)).all(axis=1)
        self.rests = in_sight & (times[0] < (1 - _STILL_FOR) * reach)
        self.lapped_by, self.period = np.where(self.rests, np.nan, times[1:])
        self.goes_on = in_sight & ~self.rests & np.isnan(self.lapped_by)
        needed = np.fmin(np.where(self.rests, times[0], self.lapped_by), ends)
        may_grow = self.goes_on.any() and len(lines.rows) < _MAX_POINTS * len(lines)
        self.next_reach = min(_MARGIN * float(np.fmax.reduce(needed, initial=0)), reach * (1 + may_grow))


def draft_of(scene: Scene, before: Crowd, horizon: float, reach: Reach) -> tuple[Crowd, Reach]:
    """Return the orbits of a flow that has the seeds of an earlier picture, and the next draft's reach."""
    span, chart = fate_span(scene), scene.shown[0]
    ahead, back = (min(max(time, _MARGIN * horizon), span) for time in reach)
    if scene.is_slope_field:
        ahead, back = horizon if horizon > 0 else span, -scene.first_time if scene.first_time < 0 else back
    crowd = followed(scene, scene.seeds, DRAFT, (-back, ahead))
    for view in scene.shown:
        lines, box = traces_of(crowd, view, scene.window(view), np.inf).future, _box(scene, view)
        crowd.ends[view], crowd.peaks[view] = all_ends(crowd.futures, view), _peaks(lines, box[ABSOLUTE] / 4)
    settled_at, repeats_after = before.settled_at, crowd.end_times
    rests = laps = np.zeros(len(crowd), bool)
    if chart.is_autonomous and len(chart.names) > 1:
        traces = traces_of(crowd, chart, scene.window(chart), np.inf)
        future, past = _Course(scene, traces.future, ahead), _Course(scene, traces.past, back)
        rests, laps = future.rests, ~np.isnan(future.lapped_by)
        # Where a lap begins varies from draft to draft, and must not shake the time axis.
        laps_shown = future.lapped_by + (FLOW_PERIODS - 1) * future.period
        settled_at = np.where(np.abs(laps_shown - settled_at) > future.period, laps_shown, settled_at)
        has_left = ~inside(crowd.ends[chart], padded(chart.home(scene.values), _FAR))
        if has_left.any():
            gone = np.fmin(scene.usual_span, departures(scene, chart, traces.future))
            settled_at = np.where(has_left, gone, settled_at)
        # As at rest, the time axis goes by the home window, however far the view is zoomed in.
        still_from = retraced(traces.future, LOOKS_SETTLED * chart.widths(scene.values))[0]
        settled_at = np.where(future.rests, still_from, settled_at)
        repeats_after, crowd.past_until = (
            np.fmin(future.lapped_by, repeats_after),
            np.fmin(past.lapped_by, back),
        )
        if len(chart.names) == 2:
            reach = Reach(future.next_reach, past.next_reach)
        elif not scene.until:  # as at rest, an orbit that may be chaotic is drawn for the usual span
            repeats_after = np.where(
                future.goes_on, min(max(scene.usual_span, horizon), ahead), repeats_after
            )
    settled_at = np.where(crowd.has_ended, crowd.end_times, np.minimum(settled_at, crowd.end_times))
    guesses = zip(
        settled_at.tolist(), repeats_after.tolist(), _guesses(scene, crowd, rests, laps), strict=True
    )
    crowd.fates = [ShownFate(None, "…", settled, repeats, False, to) for settled, repeats, to in guesses]
    return crowd, reach


def _guesses(scene: Scene, crowd: Crowd, rests: Array, laps: Array) -> list[Destination]:
    """Return where each orbit seems to go, given which have come to rest and which have made a lap."""
    own = scene.model.own
    ends = crowd.ends[own] if own in crowd.ends else all_ends(crowd.futures, own)
    is_far = ~(inside(ends, padded(own.home(scene.values), _GONE)) | own.angles.any())
    if scene.is_slope_field and own.is_autonomous:
        rates = compiled(own.field, own.symbols, own.parameters)(ends.T.copy(), scene.values)[0]
        rests = np.abs(rates) * crowd.end_times < LOOKS_SETTLED * own.widths(scene.values)
    guesses, no_spread = [], np.zeros(len(own.names))
    for i, (future, still, lapped, far) in enumerate(
        zip(crowd.futures, rests.tolist(), laps.tolist(), is_far.tolist(), strict=True)
    ):
        if ending := _ENDINGS.get(future.reason):
            guesses.append(ending)
        elif still and not scene.model.cartesian:
            guesses.append(Destination("equilibrium", ends[i], no_spread))
        else:
            guesses.append(_LAPS if lapped else _ENDINGS["blow-up"] if far else UNKNOWN)
    return guesses
