"""Frames what a call leaves out. Every public function that runs or searches a model begins here."""

from collections.abc import Mapping

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.framing.first_view import Given, with_first_view
from explorer.api.arguments import Formulas, Numbers, Ranges, Source, Spans, loaded, setting, spans
from explorer.models.charts.chart import Chart, has_sign
from explorer.models.charts.standard import Disc
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.numbers import Point, Window, checked_number, checked_range


def framed(
    model: Source,
    chart: str | None = None,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    *,
    start: Numbers | None = None,
    window: Ranges | None = None,
    until: float | None = None,
    vary: Spans | None = None,
    orbits: bool = True,
) -> Model:
    """Return the model with a window, a start and a span that fit it and the arguments of a call.

    Without `orbits`, the call needs only a window.
    """
    varied = spans(vary or {}, None)
    model = loaded(model, parameters, vary, drive if isinstance(drive, Mapping) else None)
    _, coordinates, values = setting(model, chart, parameters, drive, [name for name, _, _ in varied])
    ranges = {} if coordinates.base else window or {}
    given = Given(
        start=_own_start(coordinates, values, start or {}),
        window=tuple((coordinates.index(name), checked_range(ends, name)) for name, ends in ranges.items()),
        until=None if until is None else checked_number(until, "The end time") - model.start_time,
        varied=tuple(inputs.checked_span(model, name, ends) for name, ends, _ in varied),
        drive=tuple((drive or {}).items()),
        orbits=orbits,
    )
    # The disc's coordinates depend on the home window, and must mean the same in every call.
    viewed = with_first_view(model, values, Given() if isinstance(coordinates, Disc) else given)
    # A view is written into the model's text, which lacks the drives of a model that comes from a scene.
    return viewed if viewed.own.base_field == model.own.base_field else model


def region(
    model: Source,
    chart: str | None,
    parameters: Numbers | None,
    window: Ranges | None,
    drive: Formulas | None = None,
) -> tuple[Model, Chart, Point, Window]:
    """Return the model, chart, parameter values and window for an analysis that searches a window."""
    model = framed(model, chart, parameters, drive, window=window, orbits=False)
    model, coordinates, values = setting(model, chart, parameters, drive)
    return model, coordinates, values, coordinates.window(window or {}, values)


def _own_start(chart: Chart, values: Point, start: Mapping[str, float]) -> tuple[tuple[int, float], ...]:
    """Return the model's own coordinates that a start in a chart determines, and that are allowed."""
    given = {chart.names[chart.index(name)]: checked_number(x, name) for name, x in start.items()}
    named = chart.named(values) | dict.fromkeys(chart.names, np.nan) | given
    own = zip(
        (chart.base or chart).variables, (float(evaluate(f, named)) for f in chart.inverse), strict=True
    )
    return tuple(
        (i, x) for i, (variable, x) in enumerate(own) if np.isfinite(x) and has_sign(x, variable.sign)
    )
