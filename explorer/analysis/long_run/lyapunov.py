"""The Lyapunov spectrum of an orbit, and its Kaplan–Yorke dimension."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.progressive import Task, run_in_slices, snapshots
from explorer.engine.ensembles.ensemble import Ensemble
from explorer.engine.stop_reasons import Reason
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

# A flow's whole spectrum takes equations whose size grows as the cube of this.
MAX_SPECTRUM = 12
_CHECKPOINTS = 200
_MAX_PIECES = 100_000


@dataclass(frozen=True, eq=False)
class Lyapunov:
    """The exponents, largest first, in natural logarithms per unit of time or per step.

    `history[i]` is their estimate at the time `t[i]`. An orbit that ends early has no exponents: `reason`
    is then not "time", `exponents` and `kaplan_yorke` are NaN, and the history stops before `end_time`.
    A direction that a map collapses altogether has the exponent −∞, or one of about −36 from rounding.
    """

    exponents: Array
    kaplan_yorke: float
    t: Array
    history: Array
    reason: Reason
    end_time: float
    progress: float


def kaplan_yorke(exponents: Array) -> float:
    """Return the dimension of a volume that neither grows nor shrinks, given exponents largest first."""
    if np.isnan(exponents).any():
        return np.nan
    sums = np.cumsum(exponents)
    whole = int((sums >= 0).sum())
    return float(whole + sums[whole - 1] / -exponents[whole]) if 0 < whole < len(sums) else float(whole)


def lyapunov(
    model: Model,
    chart: Chart,
    values: Point,
    start: Point | None = None,
    until: float | None = None,
    transient: float | None = None,
) -> Iterator[Lyapunov]:
    """Yield ever better estimates of an orbit's Lyapunov spectrum, in constant memory.

    The start is the model's unless given, and the transient a tenth of the run. A flow of more than
    `MAX_SPECTRUM` variables gives its largest exponent alone, and no dimension.
    """
    until, transient = inputs.checked_times(model, values, until, transient, share=0.1)
    inputs.require_start(model, start)
    n = len(chart.names)
    count = n if model.kind == "map" or n <= MAX_SPECTRUM else 1
    p = inputs.columns(values, 1)
    ensemble = inputs.ensemble(model, chart, values, inputs.starts_at(model, chart, p, start), p)
    times: list[float] = []
    history: list[Array] = []

    def task() -> Task[None]:
        integrator = _TangentIntegrator(ensemble, count, until)
        yield from integrator.log_growth_until(transient)  # this aligns the tangent vectors
        total = np.zeros(count)
        for time in _checkpoints(transient, until, whole=model.kind == "map"):
            total += yield from integrator.log_growth_until(time)
            if not ensemble.running[0]:
                return
            times.append(time)
            history.append(np.sort(total)[::-1] / (time - transient))

    def snapshot(progress: float) -> Lyapunov:
        known = bool(history and ensemble.running[0])
        exponents = history[-1] if known else np.full(count, np.nan)
        dimension = (
            kaplan_yorke(_zeroed_within_error(exponents, times[-1] - transient))
            if known and count == n
            else np.nan
        )
        past = np.array(times), np.array(history).reshape(-1, count)
        return Lyapunov(
            exponents, dimension, *past, ensemble.reasons[0].item(), float(ensemble.t[0]), progress
        )

    return snapshots(run_in_slices([(1, task())], lambda _: None, 1, until), snapshot)


class _TangentIntegrator:
    """Runs an orbit in pieces of a few thousand steps. Between them, it reorthonormalises the tangents.

    A flow's vectors stay orthogonal only to within the stepper's error, which would otherwise add up.
    """

    def __init__(self, ensemble: Ensemble, count: int, until: float) -> None:
        ensemble.add_tangents(count)
        self._ensemble = ensemble
        self._count = count
        self._time = 0.0
        self._piece = self._shortest = until / _MAX_PIECES

    def log_growth_until(self, end: float) -> Task[Array]:
        """Return the logarithm of each vector's growth from now until a time."""
        total = np.zeros(self._count)
        while self._time < end and self._ensemble.running[0]:
            whole = self._time + self._piece < end
            self._time, pauses = min(self._time + self._piece, end), 0
            for reached in self._ensemble.run(self._time):
                pauses += 1
                yield reached
            total += self._ensemble.take_log_growth()[:, 0]
            if pauses > 4:
                self._piece = max(self._piece / 2, self._shortest)
            elif pauses < 3 and whole:
                self._piece *= 2
        return total


def _checkpoints(transient: float, until: float, *, whole: bool) -> list[float]:
    """Return times that are dense enough to draw on a linear or a logarithmic axis."""
    early = np.geomspace(1e-4, 0.05, _CHECKPOINTS // 4, endpoint=False)
    shares = np.append(early, np.linspace(0.05, 1, _CHECKPOINTS, endpoint=False))
    times = transient + shares * (until - transient)
    times = np.unique(np.ceil(times) if whole else times)
    return [*times[(times > transient) & (times < until)].tolist(), until]


def _zeroed_within_error(exponents: Array, span: float) -> Array:
    """Set to zero the exponents within their error of it: the dimension jumps where the largest passes 0."""
    finite = np.abs(exponents[np.isfinite(exponents)])
    error = min(3 / span, 0.05 * finite.max(initial=0))
    return np.where(np.abs(exponents) <= error, 0.0, exponents)
