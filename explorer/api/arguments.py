"""Turns the arguments that the public functions share into what the analyses take."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias, TypeVar

from explorer.engine.route import transition
from explorer.models.catalogue import load_model
from explorer.models.chart import Chart
from explorer.models.errors import InputError, quote
from explorer.models.model import Model
from explorer.models.numbers import Point, Range, Window

Source: TypeAlias = Model | str | os.PathLike[str]
Numbers: TypeAlias = Mapping[str, float]
Ranges: TypeAlias = Mapping[str, Range]
Spans: TypeAlias = Mapping[str, Range | tuple[float, float, int]]
Progress: TypeAlias = Callable[[float], object]


class _Partial(Protocol):
    @property
    def progress(self) -> float: ...


R = TypeVar("R", bound=_Partial)


def setting(model: Source, chart: str | None, parameters: Numbers | None) -> tuple[Model, Chart, Point]:
    loaded = model if isinstance(model, Model) else load_model(model)
    return loaded, loaded.chart(chart), loaded.values(parameters)


def region(
    model: Source, chart: str | None, parameters: Numbers | None, window: Ranges | None
) -> tuple[Model, Chart, Point, Window]:
    model, where, values = setting(model, chart, parameters)
    return model, where, values, where.window(window or {}, values)


def own_start(model: Model, chart: Chart, values: Point) -> Point:
    start = model.start(values)
    return start if chart is model.own else tuple(transition(model.own, chart)(start, values).tolist())


def whole_start(model: Model, chart: Chart, values: Point, given: Numbers | None) -> Point:
    """Return the model's start with some of its coordinates replaced."""
    chosen = {chart.index(name): value for name, value in (given or {}).items()}
    if len(chosen) < len(chart.names):
        for index, value in enumerate(own_start(model, chart, values)):
            if index not in chosen and math.isnan(value):
                raise InputError(f"The model has no start for {chart.names[index]}. Give it one.")
            chosen.setdefault(index, value)
    return chart.checked_point(chosen[index] for index in range(len(chosen)))


def fixed_start(model: Model, chart: Chart, values: Point, given: Numbers | None) -> Point | None:
    """Return None if no start is given, so that the model's own can follow a varying parameter."""
    return whole_start(model, chart, values, given) if given else None


def spans(vary: Spans, wanted: int | None, count: Any = None) -> list[tuple[str, Any, Any]]:
    """Return each varied parameter with its ends and its number of values, which the analysis checks."""
    if not isinstance(vary, Mapping):
        raise InputError(
            f"vary must map a parameter to its range, as {{'a': (0, 1)}} does, unlike {quote(vary)}."
        )
    if wanted is not None and len(vary) != wanted:
        number = "one parameter" if wanted == 1 else "two parameters"
        raise InputError(f"This analysis varies {number}, not {len(vary)}.")
    return [
        (name, span[:2], span[2])
        if isinstance(span, tuple | list) and len(span) == 3
        else (name, span, count)
        for name, span in vary.items()
    ]


def finished(results: Iterable[R], progress: Progress | None) -> R:
    """Run an analysis to its end, and tell how far it is on the way."""
    for result in results:
        if progress:
            progress(result.progress)
    return result
