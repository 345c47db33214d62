"""How far an orbit lies from some observations, as a function of the unknowns of a fit."""

from collections.abc import Sequence

import numpy as np

from explorer.analysis.fitting.observations import Observations
from explorer.analysis.framing.units import natural_values
from explorer.engine.integrate import MAX_STEPS, integrate
from explorer.engine.solution import Solution
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import LARGEST, SMALLEST, Array, Point, brief

# The misfit, in units of the data's spread, of an observation that the orbit does not reach.
_UNREACHED_PENALTY = 1e6
# A trial may take this many steps, or five times as many as the first guess did.
_TRIAL_STEPS = 20_000
# A variable's typical size as a share of its largest, and its time of change as a share of the data's span.
_TYPICAL, _PACE = 0.7, 0.2


class Misfit:
    """The unknowns are the free parameters, then the free starts. `guess` holds their first values."""

    def __init__(
        self,
        model: Model,
        values: Point,
        start: Point,
        observations: Observations,
        free_parameters: Sequence[str],
        free_starts: Sequence[str],
    ) -> None:
        self.model, self._values, self._start = model, values, start
        self._parameters = list(dict.fromkeys(map(model.parameter_index, free_parameters)))
        self._starts = list(dict.fromkeys(map(model.own.index, free_starts)))
        parameters = [model.parameters[i] for i in self._parameters]
        variables = [model.own.variables[i] for i in self._starts]
        self.names = (*(p.name for p in parameters), *(f"{v.name}(0)" for v in variables))
        if not self.names:
            raise InputError("Choose at least one parameter or start to fit.")
        # A start that is to be fitted needs no first guess where the data has one.
        self._start = tuple(
            _earliest(observations, name) if np.isnan(x) and i in self._starts else start[i]
            for i, (name, x) in enumerate(zip(model.own.names, self._first_state(values), strict=True))
        )
        self._observations, first = observations, self._first_state(values)
        for name, x in zip(model.own.names, first, strict=True):
            if np.isnan(x):
                raise InputError(f"{shown(name)} has no start. Give it one, if only as a first guess.")
        model.own.checked_point(first)

        widths = model.own.widths(values)
        self.positive = np.array([p.sign != "any" for p in parameters] + [v.sign != "any" for v in variables])
        self.guess = np.array([values[i] for i in self._parameters] + [first[i] for i in self._starts])
        spans = np.array([np.ptp(p.range) for p in parameters] + [widths[i] for i in self._starts])
        self.sizes = np.where(self.guess == 0, spans / 10, np.abs(self.guess))
        self.guess = np.where(self.positive, self.sizes, self.guess)

        if not observations.rows:
            raise InputError("There are no observations to fit.")
        self._columns = np.array([model.own.index(row.variable) for row in observations.rows])
        self.times, self.observed, low, high = np.array([row[1:] for row in observations.rows]).T
        self._errors = _errors(self._columns, self.observed, high - low, widths)
        self.warnings = [
            f"Some observations of {shown(name)} have no spread, so all of them are given the same weight."
            for i, name in enumerate(model.own.names)
            if (spreads := (high - low)[self._columns == i]).any() and not spreads.all()
        ]
        self._max_steps: int | None = None
        wrong = self.times[(self.times < 0) | (self.times % 1 != 0)]
        if model.kind == "map" and len(wrong):
            raise InputError(
                f"A map's times are its steps 0, 1, 2, …, but the data has {brief(wrong[0], 8)}."
            )

    def guess_from_data(self) -> Array:
        """Return the unknowns at which the equations have the data's sizes and its pace."""
        own, data = self.model.own, self._observations
        measured = np.array([np.abs(data.ranges.get(name, np.nan)).max() for name in own.names])
        time = float(np.abs(self.times).max()) * _PACE if self.model.kind == "flow" else 1.0
        values, sizes = natural_values(own, self._values, self._parameters, _TYPICAL * measured, time)
        starts = np.array([_earliest(data, name) for name in own.names])
        starts = np.where(np.isnan(starts), sizes, np.where(starts == 0, sizes / 100, starts))
        guess = np.append(values[self._parameters], starts[self._starts])
        return np.where(guess == 0, self.sizes, np.where(self.positive, np.abs(guess), guess))

    def _first_state(self, values: Point) -> Point:
        return tuple(np.where(np.isnan(self._start), self.model.start(values), self._start).tolist())

    def setting(self, unknowns: Array) -> tuple[Point, Point]:
        """Return all the parameters' values, and the whole start."""
        values = np.array(self._values, dtype=float)
        values[self._parameters] = unknowns[: len(self._parameters)]
        start = np.array(
            self._first_state(tuple(values)) if np.isnan(self._start).any() else self._start, float
        )
        start[self._starts] = unknowns[len(self._parameters) :]
        return tuple(values.tolist()), tuple(start.tolist())

    def orbits(self, unknowns: Array) -> list[Solution]:
        """Return the orbit up to the last observation, and then the one back to any before time 0."""
        values, start = self.setting(unknowns)
        ends = [max(self.times.max(), 0.0), *([self.times.min()] if self.times.min() < 0 else [])]
        limit = self._max_steps or MAX_STEPS
        orbits = integrate(self.model, self.model.own, values, [start] * len(ends), ends, max_steps=limit)
        if self._max_steps is None:
            self._max_steps = min(MAX_STEPS, max(_TRIAL_STEPS, *(5 * len(orbit.steps) for orbit in orbits)))
        return orbits

    def predicted(self, orbits: list[Solution]) -> Array:
        """Return the model's value for each observation: NaN beyond an ending other than an extinction."""
        chart, predicted = self.model.own, np.empty(len(self.times))
        for orbit, side in zip(orbits, (self.times >= 0, self.times < 0), strict=False):
            states = orbit.at(self.times[side], chart)
            if orbit.reason == "extinct":
                states[np.abs(self.times[side]) >= abs(orbit.end_time)] = orbit.end_state(chart)
            else:
                states[np.abs(self.times[side]) > abs(orbit.end_time)] = np.nan
            predicted[side] = states[np.arange(len(states)), self._columns[side]]
        return predicted

    def __call__(self, unknowns: Array) -> Array:
        """Return weighted residuals. The penalty for an unreached time falls as the orbit nears it."""
        orbits = self.orbits(unknowns)
        with np.errstate(all="ignore"):
            residuals = (self.predicted(orbits) - self.observed) / self._errors
            reached = np.where(self.times >= 0, orbits[0].end_time, orbits[-1].end_time) / self.times
        penalty = _UNREACHED_PENALTY ** (2 - np.nan_to_num(np.clip(reached, 0, 1)))
        return np.where(np.isfinite(residuals), np.clip(residuals, -LARGEST, LARGEST), penalty)


def _earliest(observations: Observations, variable: str) -> float:
    """Return the mean of a variable's observations nearest to the start, or NaN if it has none."""
    rows = observations.series(variable)
    return float(rows[np.abs(rows[:, 0]) == np.abs(rows[:, 0]).min(), 1].mean()) if len(rows) else np.nan


def _errors(columns: Array, observed: Array, ranges: Array, widths: Array) -> Array:
    """Return what each residual is divided by: its variable's spread, weighted by the data's ranges."""
    errors = np.empty(len(columns))
    for column in np.unique(columns):
        own = columns == column
        spread = max(observed[own].std(), 1e-3 * np.abs(observed[own]).max()) or widths[column]
        errors[own] = spread * (ranges[own] / ranges[own].mean() if ranges[own].all() else 1)
    if ranges.all():  # they then weigh the variables against each other too
        errors = ranges * np.mean(errors / ranges)
    return np.maximum(errors, SMALLEST)
