"""A random search for parameter values that give chaos.

Source: Sprott (2011), Chaos in Easter Island ecology, Nonlinear Dynamics, Psychology, and Life Sciences 15,
445–454, who scored random parameters by their largest exponent.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.fates.many_orbits import Fates, block_size, fates
from explorer.analysis.fates.verdict import Fate
from explorer.analysis.progressive import Task, run_in_slices, snapshots
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Range

MAX_TRIALS = 10_000_000
MAX_FINDS = 100


@dataclass(frozen=True)
class Find:
    """The values of all the parameters, a start that is chaotic with them, and its largest exponent."""

    values: Point
    start: Point
    exponent: float


@dataclass(frozen=True, eq=False)
class ChaosSearch:
    """The best `MAX_FINDS` finds, by falling exponent, among the `chaotic` of the `tried` sets of values.

    Chaos that lasts until the time `until` counts, though it may prove transient later.
    """

    parameters: tuple[str, ...]
    finds: tuple[Find, ...]
    chaotic: int
    tried: int
    until: float
    progress: float


def chaos_search(
    model: Model,
    chart: Chart,
    values: Point,
    ranges: Mapping[str, Range] | None = None,
    trials: int = 2000,
    *,
    start: Point | None = None,
    until: float | None = None,
    seed: int = 0,
) -> Iterator[ChaosSearch]:
    """Yield the growing results of trying random values of the parameters that have `ranges`.

    With no ranges, every parameter varies over its slider's. One whose slider is logarithmic is drawn evenly
    in its logarithm. Every orbit begins at `start`, or else at the model's start for its own values.
    """
    ranges = ranges or {parameter.name: parameter.range for parameter in model.parameters}
    spans = dict(sorted(inputs.checked_span(model, name, ends) for name, ends in ranges.items()))
    if not spans:
        raise InputError("The model has no parameters to search.")
    if model.kind == "flow" and len(chart.names) + (not chart.is_autonomous) < 3:
        raise InputError(
            "There is no chaos to find: a flow needs three variables for it, or two and the time."
        )
    trials = inputs.checked_count(trials, "trials", MAX_TRIALS)
    until, _ = inputs.checked_times(model, values, until)
    inputs.require_start(model, start)
    random = np.random.default_rng(inputs.checked_seed(seed))
    finds: list[Find] = []
    chaotic = tried = 0

    def task(p: Array) -> Task[tuple[Array, Array, Fates]]:
        starts = inputs.starts_at(model, chart, p, start)
        return p, starts, (yield from fates(inputs.ensemble(model, chart, values, starts, p), until))

    def tasks() -> Iterator[tuple[int, Task[tuple[Array, Array, Fates]]]]:
        block = block_size(chart) // 4
        for first in range(0, trials, block):
            p = inputs.columns(values, min(block, trials - first))
            shares = random.random((p.shape[1], len(spans))).T
            for (index, (low, high)), share in zip(spans.items(), shares, strict=True):
                by_ratio = model.parameters[index].logarithmic and low > 0
                p[index] = low * (high / low) ** share if by_ratio else low + (high - low) * share
            yield p.shape[1], task(p)

    def take(result: tuple[Array, Array, Fates]) -> None:
        nonlocal chaotic, tried
        p, starts, found = result
        hits = np.flatnonzero(found.fate == Fate.CHAOTIC)
        chaotic, tried = chaotic + len(hits), tried + p.shape[1]
        for j in hits[np.argsort(-found.exponent[hits], kind="stable")[:MAX_FINDS]]:
            finds.append(
                Find(tuple(p[:, j].tolist()), tuple(starts[:, j].tolist()), float(found.exponent[j]))
            )
        finds[:] = sorted(finds, key=lambda find: -find.exponent)[:MAX_FINDS]

    def snapshot(progress: float) -> ChaosSearch:
        names = tuple(model.parameters[index].name for index in spans)
        return ChaosSearch(names, tuple(finds), chaotic, tried, until, progress)

    return snapshots(run_in_slices(tasks(), take, trials, until), snapshot)
