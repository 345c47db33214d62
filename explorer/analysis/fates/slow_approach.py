"""Decides whether an orbit tends to something that attracts too weakly for its linearisation to show it.

The approach to a degenerate equilibrium or to a semi-stable cycle goes as a power of the time.
"""

import numpy as np

from explorer.analysis.cycles.loop import Loop
from explorer.analysis.fates.rest import ARRIVED, Rest, rests
from explorer.analysis.portrait.peaks import maxima
from explorer.analysis.stability.classification import classify
from explorer.analysis.stability.eigenvalues import growth_rates
from explorer.engine.flows.dense_output import START
from explorer.engine.integrate import integrate
from explorer.engine.solution import Solution
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

# Each doubling of the time must cut the distance to this share or less.
_POWER_DECAY = 0.95
# In logarithms, the last doubling does between these shares of the one before. An exponential does 2.
_STEADY_DECAY = 0.85, 1.5
# As shares of the scale: how near the orbit must have come, and how near if the work limit has stopped it.
_NEAR, _WITHIN_REACH = 1e-3, 0.1
# Newton's method must lead to the same point all along, to this share of the distance. On a line it does not.
_SAME_ROOT = 0.05
# Other orbits begin at these shares of the distance, if that is clear of rounding as a share of the scale.
_PROBES, _CLEAR, _PROBE_STEPS = (0.25, 0.05, 0.01), 1e-5, 4000
_SAMPLES = 4000  # of a lap, so that its chords are within a millionth of it


def nears_an_equilibrium(model: Model, values: Point, solution: Solution, rest: Rest) -> bool:
    """Say whether an orbit tends to the equilibrium of its `rest`, which is no sink."""
    own, scale = model.own, model.own.widths(values)
    found = classify(model, own, values, rest.root, scale)
    is_degenerate = found.type == "non-hyperbolic" or (
        found.type == "undecided" and not solution.coordinates.discontinuous
    )
    marks = solution.start_time + (solution.end_time - solution.start_time) / np.array([8, 4, 2])
    marks = marks.round() if own.kind == "map" else marks
    if not is_degenerate or (growth_rates(found.eigenvalues, own.kind) > 0).any() or not np.diff(marks).all():
        return False
    times = np.union1d(marks, solution.steps[:, START])
    nodes, firsts = solution.at(times, own), times.searchsorted(marks)
    distances = np.maximum.reduceat(np.abs((nodes - rest.root) / scale).max(axis=1), firsts)
    if not distances[-1] <= (_WITHIN_REACH if solution.reason == "limit" else _NEAR):
        return False
    sooner = rests(model, own, values, nodes[firsts])
    drifts = [np.abs((other.root - rest.root) / scale).max() if other else np.inf for other in sooner]
    if not (_decays_as_a_power(distances) and max(drifts) <= _SAME_ROOT * distances[0]):
        return False
    return not _repels_nearer(model, values, solution, rest.root)


def _repels_nearer(model: Model, values: Point, solution: Solution, root: Array) -> bool:
    """Say whether orbits that begin nearer to a root move away, as they do inside a small cycle."""
    own, scale = model.own, model.own.widths(values)
    offsets = np.outer(_PROBES, solution.end_state(own) - root)
    offsets = offsets[np.abs(offsets / scale).max(axis=1) > _CLEAR]
    span = solution.end_time - solution.start_time
    for probe in integrate(
        model, own, values, root + offsets, span, watched=maxima(own), max_steps=_PROBE_STEPS
    ):
        ends = probe.at([probe.end_time / 2, probe.end_time], own)
        i = int(np.abs((ends[1] - root) / scale).argmax())
        times, peaks = probe.crossings(i, own)
        peaks = peaks[times >= probe.end_time / 2, i]
        before, after = np.abs((peaks[[0, -1]] if len(peaks) > 1 else ends[:, i]) - root[i])
        if after > before + ARRIVED * before + 1e-12 * abs(root[i]):
            return True
    return False


def nears_a_cycle(model: Model, values: Point, solution: Solution, loop: Loop) -> bool:
    """Say whether an orbit is on the side of a semi-stable cycle that attracts."""
    own, span = model.own, solution.end_time - solution.start_time
    extent = np.ptp(loop.points, axis=0) + ARRIVED * own.widths(values)
    distances = []
    for end in solution.start_time + span * np.array([0.25, 0.5, 1]):
        times = np.linspace(end - 1.01 * loop.period, end, _SAMPLES)
        points = solution.at(np.unique(times.round()) if own.kind == "map" else times, own)
        offsets = own.wrapped(points - loop.point) / extent
        if own.kind == "flow":
            chords = np.diff(points, axis=0) / extent
            shares = np.nan_to_num(-(offsets[:-1] * chords).sum(axis=1) / (chords**2).sum(axis=1))
            offsets = offsets[:-1] + np.clip(shares, 0, 1)[:, None] * chords
        distances.append(np.linalg.norm(offsets, axis=1).min())
    return _decays_as_a_power(np.array(distances))


def _decays_as_a_power(distances: Array) -> bool:
    """Judge three distances, each at twice the time of the one before."""
    earlier, later = np.diff(np.log(distances))
    least, most = _STEADY_DECAY
    return bool(later <= np.log(_POWER_DECAY) and most * earlier <= later <= least * earlier)
