"""Encloses every root in a window, by splitting it into boxes until each is decided."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.engine.intervals.arithmetic import EPSILON, TINY, Interval, around, joined
from explorer.engine.intervals.krawczyk import Verdict, krawczyk
from explorer.engine.intervals.system import System
from explorer.models.numbers import Array

# The work of a proof, in enclosures of one subexpression or one of its derivatives over one box.
BUDGET = 20_000_000
# It also ends once so many boxes with a root are found.
_MAX_ROOTS = 4000
# Boxes are tested so many at a time, which bounds the memory and the wait for a proof to be dropped.
_BATCH = 2048
# A batch costs about this many boxes more than it has, so fewer are split further before they are tested.
_OVERHEAD = 256
# A box is tested at this multiple of its size, so that a root on its face is inside.
_INFLATION = 1.25
# No side is split below this share of the window, nor below so many units in the last place.
_FINEST, _FINEST_ULPS = 2.0**-64, 16
# Off the middle, so that faces avoid the axes and round numbers.
_CUT = 0.4921
_MAX_REFINEMENTS = 60


@dataclass(frozen=True, eq=False)
class Subdivision:
    """Every root in the window lies in one of `roots` or of `undecided`. Each has the shape (boxes, n).

    A box of `roots` holds exactly one, which is also the only one in the larger box of `isolating`. It may
    lie just outside the window. `exhausted` says that the work ended before the undecided boxes were small.
    """

    roots: Interval
    isolating: Interval
    undecided: Interval
    exhausted: bool


@np.errstate(all="ignore")
def subdivide(
    system: System, window: Interval, budget: int = BUDGET, wanted: Callable[[], bool] = lambda: True
) -> Subdivision:
    """Work from the largest boxes down, until the budget is spent or the result is no longer wanted."""
    sides, none = window.radius, window[None][:0]
    queue = _split(window[None], np.ones((1, len(sides))), sides, _OVERHEAD)
    isolating, undecided = [none], [none]
    while (
        len(queue.low) and budget > 0 and sum(len(some.low) for some in isolating) < _MAX_ROOTS and wanted()
    ):
        boxes, queue = queue[:_BATCH], queue[_BATCH:]
        plain = system.over(boxes)
        kept = ~plain.excludes(system.equations + system.consequences)
        budget -= plain.work * (len(kept) + _OVERHEAD * (len(sides) + 3))
        if not kept.any():
            continue
        boxes = boxes[kept]
        inflated = around(boxes.middle, _INFLATION * boxes.radius)
        verdict = krawczyk(system, inflated)
        budget -= verdict.work
        isolating.append(inflated[verdict.unique])
        is_open = ~verdict.unique & ~verdict.empty & verdict.image.meets(boxes).all(axis=1)
        merits = _merits(boxes, verdict, sides)
        undecided.append(boxes[is_open & ~merits.any(axis=1)])
        is_open &= merits.any(axis=1)
        queue = joined([queue, _split(boxes[is_open], merits[is_open], sides, _OVERHEAD - len(queue.low))])
    roots, larger, unclear = _distinct(system, joined(isolating))
    return Subdivision(roots, larger, joined([*undecided, unclear, queue]), len(queue.low) > 0)


def _can_split(boxes: Interval, sides: Array) -> Array:
    return boxes.radius > np.maximum(_FINEST * sides, _FINEST_ULPS * EPSILON * boxes.magnitude)


def _merits(boxes: Interval, verdict: Verdict, sides: Array) -> Array:
    """Rate the splitting of each side by its share in the variation of each equation (Csendes and Ratz).

    An equation that varies less than its rounding error has no say.
    An unbounded one asks for the longest side.
    """
    variation = verdict.smear.sum(axis=2, keepdims=True)
    can_split, lengths = _can_split(boxes, sides), boxes.radius / sides
    shares = np.where(
        np.isfinite(variation), verdict.smear / variation, (lengths / lengths.max(axis=1)[:, None])[:, None]
    )
    has_say = ~np.isfinite(variation) | (variation > verdict.noise[:, :, None] + 1e6 * TINY)
    # Nor has an equation a say once its main side is as short as it can be.
    has_say &= (shares * can_split[:, None]).sum(axis=2, keepdims=True) > 0.1
    return np.where(has_say, shares, 0).sum(axis=1) * can_split


def _split(boxes: Interval, merits: Array, sides: Array, at_least: int) -> Interval:
    """Halve each box across its best side, and again while there are few."""
    while len(merits):
        rows, best = np.arange(len(merits)), merits.argmax(axis=1)
        low, high, merits = boxes.low.copy(), boxes.high.copy(), merits.copy()
        cut = low[rows, best] + _CUT * (high[rows, best] - low[rows, best])
        low[rows, best] = high[rows, best] = np.clip(cut, low[rows, best], high[rows, best])
        merits[rows, best] /= 2
        boxes = joined([Interval(boxes.low, high), Interval(low, boxes.high)])
        merits = np.vstack([merits, merits]) * _can_split(boxes, sides)
        if 2 * len(merits) > at_least or not merits.any(axis=1).all():
            break
    return boxes


def _distinct(system: System, isolating: Interval) -> tuple[Interval, Interval, Interval]:
    """Narrow each box onto its root. Return each root once, its box, and roots that may be copies or not."""
    roots = isolating
    for _ in range(_MAX_REFINEMENTS if len(roots.low) else 0):
        before, roots = roots, roots & krawczyk(system, roots).image
        if not (roots.radius < 0.95 * before.radius)[before.radius > EPSILON**2 * isolating.radius].any():
            break
    kept, unclear = np.zeros((2, len(roots.low)), bool)
    for i in range(len(kept)):
        near = np.flatnonzero(kept & roots.meets(roots[i]).all(axis=1))
        same = roots[i].within(isolating[near]).all(axis=1) | roots[near].within(isolating[i]).all(axis=1)
        kept[i], unclear[i] = not len(near), len(near) and not same.any()
    return roots[kept], isolating[kept], roots[unclear]
