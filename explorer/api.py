"""The public functions: they check what a program gives them, and hand it to an analysis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from explorer.analysis import equilibria as _equilibria
from explorer.analysis import nullclines as _nullclines
from explorer.analysis import orbit as _orbit
from explorer.analysis import separatrices as _separatrices
from explorer.analysis.equilibria import Equilibria
from explorer.analysis.nullclines import Nullclines
from explorer.analysis.orbit import Orbit
from explorer.analysis.separatrices import Separatrices
from explorer.engine.route import transition
from explorer.models import catalogue
from explorer.models.catalogue import load_model
from explorer.models.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Point, Window, checked_number, exact

Numbers = Mapping[str, float]
Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Description:
    """A model at some parameter values. `regime` is the id of the one that they are in, if any."""

    id: str
    name: str
    kind: str
    variables: tuple[str, ...]
    parameters: dict[str, float]
    start: dict[str, float]
    charts: tuple[str, ...]
    regime: str | None


def list_models() -> list[Description]:
    """Describe each built-in model."""
    return [describe(id) for id in catalogue.model_ids()]


def describe(
    model: Model | str, *, parameters: Numbers | None = None, chart: str | None = None
) -> Description:
    """Describe a model. With a chart, the variables and the start are that chart's."""
    model, where, values = _setting(model, chart, parameters)
    regime = model.regime(values)
    return Description(
        id=model.id,
        name=model.name,
        kind="flow",
        variables=where.names,
        parameters=where.named(values),
        start=dict(zip(where.names, _own_start(model, where, values), strict=True)),
        charts=tuple(other.name for other in model.charts[1:]),
        regime=regime.id if regime else None,
    )


def orbit(
    model: Model | str,
    *,
    parameters: Numbers | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    transient: float = 0,
    chart: str | None = None,
) -> Orbit:
    """Follow a start from time 0, backward if `until` is negative. The result begins at `transient`."""
    model, where, values = _setting(model, chart, parameters)
    end = model.until(values) if until is None else checked_number(until, "The end time")
    if not min(0, end) <= checked_number(transient, "The transient") <= max(0, end):
        raise InputError(
            f"The transient, {exact(transient)}, must lie between 0 and the end time, {exact(end)}."
        )
    return _orbit.orbit(model, where, values, _start(model, where, values, start), end, transient)


def equilibria(
    model: Model | str,
    *,
    parameters: Numbers | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
) -> Equilibria:
    """Find the equilibria in a window, with their types, eigenvalues and eigenvectors."""
    return _equilibria.equilibria(*_region(model, chart, parameters, window))


def nullclines(
    model: Model | str,
    *,
    parameters: Numbers | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
) -> Nullclines:
    """Trace the curves in a window on which each variable of a planar flow stands still."""
    return _nullclines.nullclines(*_region(model, chart, parameters, window)[1:])


def separatrices(
    model: Model | str,
    *,
    parameters: Numbers | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
) -> Separatrices:
    """Trace the stable and unstable manifolds of the saddles in a window of a planar flow."""
    return _separatrices.separatrices(*_region(model, chart, parameters, window))


def _setting(model: Model | str, chart: str | None, parameters: Numbers | None) -> tuple[Model, Chart, Point]:
    loaded = model if isinstance(model, Model) else load_model(model)
    return loaded, loaded.chart(chart), loaded.values(parameters)


def _region(
    model: Model | str, chart: str | None, parameters: Numbers | None, window: Ranges | None
) -> tuple[Model, Chart, Point, Window]:
    model, where, values = _setting(model, chart, parameters)
    return model, where, values, where.window(window or {}, values)


def _own_start(model: Model, chart: Chart, values: Point) -> Point:
    start = model.start(values)
    return start if chart is model.own else tuple(transition(model.own, chart)(start, values).tolist())


def _start(model: Model, chart: Chart, values: Point, given: Numbers | None) -> Point:
    chosen = {chart.index(name): value for name, value in (given or {}).items()}
    if len(chosen) < len(chart.names):
        for index, value in enumerate(_own_start(model, chart, values)):
            if index not in chosen and math.isnan(value):
                raise InputError(f"The model has no start for {chart.names[index]}. Give it one.")
            chosen.setdefault(index, value)
    return chart.checked_point(chosen[index] for index in range(len(chosen)))
