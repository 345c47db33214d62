"""The public functions that analyse a model at one set of parameter values."""

from dataclasses import dataclass, replace

from explorer.analysis import orbit as _orbit
from explorer.analysis.cycles import cycle as _cycle
from explorer.analysis.cycles.cycle import Cycle
from explorer.analysis.orbit import Orbit
from explorer.analysis.portrait import equilibria as _equilibria
from explorer.analysis.portrait import nullclines as _nullclines
from explorer.analysis.portrait import separatrices as _separatrices
from explorer.analysis.portrait import trace_determinant as _trace_determinant
from explorer.analysis.portrait.equilibria import Equilibria
from explorer.analysis.portrait.nullclines import Nullclines
from explorer.analysis.portrait.separatrices import Separatrices
from explorer.analysis.portrait.trace_determinant import TraceDeterminant
from explorer.analysis.progressive import final
from explorer.api.arguments import (
    Formulas,
    Numbers,
    Progress,
    Ranges,
    Source,
    completed_start,
    default_start,
    origin_left_out,
    setting,
    true_time_setting,
)
from explorer.api.framing import framed, region
from explorer.api.start_time import started_at, with_start_time
from explorer.models import catalogue
from explorer.models.errors import InputError
from explorer.models.numbers import checked_number, exact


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


def describe(model: Source, *, parameters: Numbers | None = None, chart: str | None = None) -> Description:
    """Describe a model. With a chart, the variables and the start are that chart's."""
    model, coordinates, values = setting(model, chart, parameters)
    regime = model.regime(values)
    return Description(
        id=model.id,
        name=model.name,
        kind=model.kind,
        variables=coordinates.names,
        parameters=coordinates.named(values),
        start=dict(zip(coordinates.names, default_start(model, coordinates, values), strict=True)),
        charts=tuple(other.name for other in model.charts[1:]),
        regime=regime.id if regime else None,
    )


def orbit(
    model: Source,
    *,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    transient: float | None = None,
    chart: str | None = None,
    method: str | None = None,
    step: float | None = None,
    start_time: float | None = None,
) -> Orbit:
    """Compute the orbit of a start. A flow runs backward if `until` is before the start time.

    The result begins at `transient`. With a `method`, which is "euler", "heun" or "rk4", and the size of its
    `step`, the points are that method's steps. A flow may have a `start_time` other than the model's.
    """
    if method is None and step is not None:
        raise InputError("A step needs a method to take it: euler, heun or rk4.")
    if method is not None and step is None:
        raise InputError("A method needs the size of its step too, such as 0.1.")
    model = framed(model, chart, parameters, drive, start=start, until=until)
    model, coordinates, values = setting(model, chart, parameters, drive)
    if start_time is not None:
        model = started_at(model, start_time)
        coordinates = model.chart(chart)
    first = model.start_time
    span = model.until(values) if until is None else checked_number(until, "The end time") - first
    skipped = 0 if transient is None else checked_number(transient, "The transient") - first
    if not min(0, span) <= skipped <= max(0, span):
        raise InputError(
            f"The transient, {exact(first + skipped)}, must lie between {exact(first)} and the end time, "
            f"{exact(first + span)}."
        )
    run = model, coordinates, values, completed_start(model, coordinates, values, start), span, skipped
    found = _orbit.orbit(*run) if method is None or step is None else _orbit.stepped_orbit(*run, method, step)
    peaks = {name: with_start_time(model, peak, "t") for name, peak in found.peak.items()}
    return replace(with_start_time(model, found, "t"), end=with_start_time(model, found.end, "t"), peak=peaks)


def equilibria(
    model: Source,
    *,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
) -> Equilibria:
    """Find the equilibria, or a map's fixed points, in a window, with their types and linearisations."""
    model, coordinates, values, box = region(model, chart, parameters, window, drive)
    found = _equilibria.equilibria(model, coordinates, values, box)
    if warning := origin_left_out(model, coordinates, box):
        return replace(found, complete=False, reason=f"{warning} {found.reason}".strip())
    return found


def nullclines(
    model: Source,
    *,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
) -> Nullclines:
    """Trace the nullclines of a planar system in a window: the curves on which a variable does not change."""
    return _nullclines.nullclines(*region(model, chart, parameters, window, drive)[1:])


def separatrices(
    model: Source,
    *,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
) -> Separatrices:
    """Trace the stable and unstable manifolds of the saddles in a window of a planar flow."""
    return _separatrices.separatrices(*region(model, chart, parameters, window, drive))


def trace_determinant(
    model: Source,
    *,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
) -> TraceDeterminant:
    """Place the equilibria in a window of a planar system by their Jacobians' traces and determinants."""
    return _trace_determinant.trace_determinant(*region(model, chart, parameters, window, drive))


def cycle(
    model: Source,
    *,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    chart: str | None = None,
    progress: Progress | None = None,
) -> Cycle:
    """Find the closed orbit nearest a start, stable or not, with its period and multipliers."""
    model = framed(model, chart, parameters, drive, start=start)
    model, coordinates, values = true_time_setting(model, chart, parameters, drive)
    return final(
        _cycle.cycle(model, coordinates, values, completed_start(model, coordinates, values, start)), progress
    )
