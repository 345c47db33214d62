"""Why did these orbits of a flow stop?"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from explorer.engine.lanes import Jobs, Stop
from explorer.engine.route import Route
from explorer.models.chart import Chart
from explorer.models.numbers import Array, Point

# At a singularity, a power of the time left changes by several per cent in each step. A quantity that
# changes by less than this share has a finite limit other than zero.
_RUNAWAY = 1e-4
_ENORMOUS = 1e100


@dataclass(frozen=True, eq=False)
class Endings:
    """Finished jobs on one route. The variables take their scales from the parameter values `typical`."""

    route: Route
    jobs: Jobs
    typical: Point
    _diverging: dict[Chart, Array] = field(default_factory=dict)

    def reasons(self) -> Array:
        """Return each job's `Reason`. Nothing is compiled for a kind of stop that did not occur."""
        return self._reasons

    @cached_property
    def _reasons(self) -> Array:
        model, stop = self.route.model, self.jobs.stop
        reasons = np.full(len(stop), "undefined")
        reasons[stop == Stop.TIME] = "time"
        reasons[(stop == Stop.LIMIT) | (stop == Stop.OVERFLOW)] = "limit"
        stalled = stop == Stop.STALLED
        if model.extinction:
            extinct = stop == Stop.WALL
            if stalled.any():
                extinct |= stalled & (self._last_change(model.own)[-1] < -_RUNAWAY)
            reasons[extinct], stalled = "extinct", stalled & ~extinct
        singular = stalled | (stop == Stop.OVERFLOW)
        if singular.any():
            reasons[singular & self.diverging(model.own).any(axis=0)] = "blow-up"
            reasons[stalled & self.diverging(self.route.chart).any(axis=0)] = "blow-up"
        return reasons

    def _last_change(self, chart: Chart) -> Array:
        with np.errstate(all="ignore"):
            return self.route.growth(chart)(self.jobs.u.T, self.jobs.p.T, self.jobs.t) * self.jobs.h

    def diverging(self, chart: Chart) -> Array:
        """Say which of a chart's variables, one to a row, tend to infinity at each job's end."""
        if chart in self._diverging:
            return self._diverging[chart]
        state = np.abs(self.route.view(chart)(self.jobs.u.T, self.jobs.p.T, self.jobs.t))
        found = (state > _ENORMOUS) & (self.jobs.stop == Stop.OVERFLOW)
        stalled = self.jobs.stop == Stop.STALLED
        if stalled.any():
            # A variable that merely passes through zero has a large logarithmic rate too.
            large = state > 1e-6 * chart.widths(self.typical)[:, None]
            found |= stalled & large & (self._last_change(chart)[: len(state)] > _RUNAWAY)
        return self._diverging.setdefault(chart, found)
