"""Converts times. The analyses count from 0; the API's arguments and results begin at `Model.start_time`."""

from dataclasses import replace
from typing import Any, TypeVar

from explorer.models.errors import InputError
from explorer.models.language.formula import TIME
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import checked_number, exact

R = TypeVar("R")


def run_times(
    model: Model, until: float | None, transient: float | None = None
) -> tuple[float | None, float | None]:
    """Return the end time and the transient of a forward run, counted from its start. None stays None."""
    end = None if until is None else checked_number(until, "The end time") - model.start_time
    skipped = None if transient is None else checked_number(transient, "The transient") - model.start_time
    start = f"{shown(model.time_name)} = {exact(model.start_time)}"
    if end is not None and end <= 0:
        raise InputError(f"The end time must be later than the start, at {start}.")
    if skipped is not None and (skipped < 0 or (end is not None and skipped >= end)):
        raise InputError(f"The transient must end between the start, at {start}, and the end time.")
    return end, skipped


def started_at(model: Model, time: float) -> Model:
    """Return a flow whose orbits begin at another time."""
    if model.kind != "flow":
        raise InputError("Only the orbit of a flow can be given a start time.")
    time = checked_number(time, "The start time")
    later = {TIME: TIME + (time - model.start_time)}
    field, ending = tuple(rate.xreplace(later) for rate in model.own.base_field), model.extinction
    own = replace(model.own, base_field=field)
    charts = {c: own if c is model.own else replace(c, base_field=field, base=own) for c in model.charts}
    return replace(
        model,
        start_time=time,
        charts=tuple(charts.values()),
        integration_chart=charts[model.integration_chart],
        extinction=ending and replace(ending, gap=ending.gap.xreplace(later)),
        outputs=tuple(replace(output, formula=output.formula.xreplace(later)) for output in model.outputs),
    )


def with_start_time(model: Model, result: R, *fields: str) -> R:
    """Return a copy of a dataclass with the model's start time added to the given fields."""
    if not model.start_time:
        return result
    found: Any = result
    return replace(found, **{name: getattr(found, name) + model.start_time for name in fields})
