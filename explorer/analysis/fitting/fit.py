"""Fits parameters and starts to observations, by least squares from many initial guesses."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from explorer.analysis.fitting.least_squares import Descent, Scales, descend, differences
from explorer.analysis.fitting.misfit import Misfit
from explorer.analysis.fitting.observations import Observations
from explorer.analysis.fitting.standard_errors import abrupt, uncertainty
from explorer.analysis.progressive import pausable
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, Array, Point, brief

_SLICE = 0.02  # seconds
# For each unknown so many other guesses are scored, and the best few are followed.
_GUESSES, _FOLLOWED = 40, 6
# Another minimum must lower the cost by this share to be preferred to the one nearest the first guess.
_BETTER = 0.01
# A mean square residual, in units of the data's spread, that no other minimum could usefully improve on.
_PERFECT = 1e-8
# The data's own guess is searched around too, if it differs from the caller's by this factor in some unknown.
_FAR = 3.0
_ABRUPT = (
    "At {} the fitted orbit changes abruptly with the parameters, as it does in a collapse or in chaos. "
    "The fit may fall short of the best, and its standard errors rest on the other observations."
)
_ENDINGS = {"blow-up": "blows up", "undefined": "becomes undefined", "limit": "reaches the work limit"}


@dataclass(frozen=True, eq=False)
class Fit:
    """The best fit so far. Its standard errors are NaN, and it has no warnings, until `progress` is 1.

    `values` and `start` are complete, in the model's order. `parameters` and `standard_errors` hold what
    was fitted, by name; the start of x is named `x(0)`. An error is infinite where the data leaves an
    unknown free. `residuals` are observed minus fitted, in the order of the observations' rows and in their
    units, and `rms` is their root mean square. They are NaN where the orbit fails before an observation.
    """

    values: Point
    start: Point
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    residuals: Array
    rms: float
    warnings: tuple[str, ...]
    progress: float


def fit(
    model: Model,
    values: Point,
    start: Point,
    observations: Observations,
    free_parameters: Sequence[str],
    free_starts: Sequence[str] = (),
) -> Iterator[Fit]:
    """Fit parameters, and the starts of variables, by least squares. Yield a result every few orbits.

    `values` and `start` are the first guess. The start is at time 0 in the model's own variables. A NaN in
    it stands for the model's own start, which then follows any fitted parameter that it is written with.
    Bad arguments raise `InputError` at once, before any result is asked for.
    """
    return _Search(Misfit(model, values, start, observations, free_parameters, free_starts)).results()


class _Search:
    """A multistart search with a robust (arcsinh) loss, then refinement of the plain sum of squares."""

    def __init__(self, misfit: Misfit) -> None:
        self._misfit = misfit
        self._scales = Scales(misfit.positive, misfit.sizes / 4)
        self._guesses = [(misfit.guess, misfit.sizes)]  # each with the sizes of the unknowns near it
        other = misfit.guess_from_data()
        if (np.abs(np.log(np.abs(other) / misfit.sizes)) > np.log(_FAR)).any():
            self._guesses.append((other, np.abs(other)))
        self._best, self._least, self._progress = misfit.guess, np.inf, 0.0
        self._pause: Callable[[], None] = lambda: None
        self._slice_end = 0.0

    def results(self) -> Iterator[Fit]:
        work, shown = pausable(self._work), self._result(self._best)
        try:
            while True:
                if list(shown.parameters.values()) != self._best.tolist():
                    shown = self._result(self._best)
                yield replace(shown, progress=self._progress)
                self._slice_end = time.perf_counter() + _SLICE
                next(work)
        except StopIteration as stop:
            yield stop.value
        finally:
            work.close()

    def _residuals(self, theta: Array) -> Array:
        unknowns = self._scales.leave(theta)
        residuals = self._misfit(unknowns)
        if (cost := float(residuals @ residuals)) < (1 - _BETTER) * self._least:
            self._best, self._least = unknowns, cost
        if time.perf_counter() >= self._slice_end:
            self._pause()
        return residuals

    def _robust_residuals(self, theta: Array, horizon: float = np.inf) -> Array:
        return np.arcsinh(self._residuals(theta)[np.abs(self._misfit.times) <= horizon])

    def _descend_from(self, theta: Array, horizons: Sequence[float] = ()) -> Descent:
        """Descend from a guess, first on the observations up to each horizon."""
        for horizon in (*horizons, np.inf):
            theta = descend(partial(self._robust_residuals, horizon=horizon), theta, exact=False).theta
        found = descend(self._residuals, theta, exact=False)
        self._progress += 0.85 / (_FOLLOWED + 2) / len(self._guesses)
        return found

    def _explore(self) -> tuple[Array, Array]:
        """Return the best unknowns found, and the sizes that belong to the guess from which they came."""
        best, least = self._guesses[0], np.inf
        for guess, sizes in self._guesses:
            self._scales = Scales(self._misfit.positive, sizes / 4)
            found = self._explore_around(self._scales.enter(guess))
            if found.cost < (1 - _BETTER) * least:
                best, least = (self._scales.leave(found.theta), sizes), found.cost
            if least < _PERFECT * len(self._misfit.times):
                break
        return best

    def _explore_around(self, first: Array) -> Descent:
        times = np.sort(np.abs(self._misfit.times))
        best = self._descend_from(first)
        if best.cost < _PERFECT * len(times):
            return best
        random, count = np.random.default_rng(0), _GUESSES * len(first)
        guesses = first + random.normal(size=(count, len(first))) * np.geomspace(0.3, 3, count)[:, None]
        scores = []
        for guess in guesses:
            scores.append(np.sum(self._robust_residuals(guess) ** 2))
        # An oscillation that is out of phase has many false minima. Its early part has few.
        horizons = [times[len(times) // part] for part in (8, 4, 2) if len(times) // part > len(first)]
        for guess, stages in [(first, horizons), *((guesses[i], []) for i in np.argsort(scores)[:_FOLLOWED])]:
            found = self._descend_from(guess, stages)
            best = found if found.cost < (1 - _BETTER) * best.cost else best
            if best.cost < _PERFECT * len(times):
                break
        return best

    def _work(self, pause: Callable[[], None]) -> Fit:
        self._pause = pause
        misfit, (unknowns, sizes) = self._misfit, self._explore()
        self._scales = Scales(misfit.positive, np.maximum(np.abs(unknowns) / 4, sizes / 100))
        self._progress = 0.9
        found = descend(self._residuals, self._scales.enter(unknowns), exact=True)
        here = self._residuals(found.theta)
        ahead = differences(self._residuals, found.theta, here, 1)
        behind = differences(self._residuals, found.theta, here, -1)
        steep = abrupt(ahead, behind)
        slopes = np.where(steep[:, None], 0, (ahead + behind) / 2)
        unknowns = self._scales.leave(found.theta)
        errors, warnings = uncertainty(misfit.names, slopes, found.cost)
        errors = errors * self._scales.slopes(unknowns)
        if steep.any():
            which = (
                f"observation {np.argmax(steep) + 1}" if steep.sum() == 1 else f"{steep.sum()} observations"
            )
            warnings.insert(0, _ABRUPT.format(which))
        if not found.settled:
            warnings.insert(0, "The fit was still improving slowly when it reached its work limit.")
        for orbit in misfit.orbits(unknowns):
            if orbit.reason in _ENDINGS:
                ending = f"{_ENDINGS[orbit.reason]} at t = {brief(orbit.end_time)}"
                warnings = [f"No orbit was found that reaches every observation: the best {ending}."]
                errors = np.full(len(errors), np.nan)
        named = dict(zip(misfit.names, errors.tolist(), strict=True))
        return replace(
            self._result(unknowns),
            standard_errors=named,
            warnings=(*warnings, *misfit.warnings),
            progress=1.0,
        )

    def _result(self, unknowns: Array) -> Fit:
        misfit = self._misfit
        residuals = misfit.observed - misfit.predicted(misfit.orbits(unknowns))
        rms = float(np.sqrt(np.mean(np.clip(residuals, -LARGEST, LARGEST) ** 2)))
        named = dict(zip(misfit.names, unknowns.tolist(), strict=True))
        return Fit(*misfit.setting(unknowns), named, dict.fromkeys(named, np.nan), residuals, rms, (), 0.0)
