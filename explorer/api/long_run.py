"""The public functions for long-run behaviour: Lyapunov exponents, sections and basins of attraction."""

import math

from explorer.analysis.long_run import basins as _basins
from explorer.analysis.long_run import lyapunov as _lyapunov
from explorer.analysis.long_run import section as _section
from explorer.analysis.long_run.basins import Basins
from explorer.analysis.long_run.lyapunov import Lyapunov
from explorer.analysis.long_run.section import Cut, Section
from explorer.analysis.progressive import final
from explorer.api.arguments import (
    Formulas,
    Numbers,
    Progress,
    Ranges,
    Source,
    completed_start,
    default_start,
    fixed_start,
    require_no_angle,
    true_time_setting,
)
from explorer.api.framing import framed
from explorer.api.start_time import run_times, with_start_time
from explorer.models.errors import InputError, quote
from explorer.models.numbers import read_number


def lyapunov(
    model: Source,
    *,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    transient: float | None = None,
    chart: str | None = None,
    progress: Progress | None = None,
) -> Lyapunov:
    """Estimate an orbit's Lyapunov exponents and the Kaplan–Yorke dimension of its attractor."""
    model = framed(model, chart, parameters, drive, start=start, until=until)
    model, coordinates, values = true_time_setting(model, chart, parameters, drive)
    point = completed_start(model, coordinates, values, start)
    results = _lyapunov.lyapunov(model, coordinates, values, point, *run_times(model, until, transient))
    return with_start_time(model, final(results, progress), "t", "end_time")


def section(
    model: Source,
    *,
    cut: str | None = None,
    copies: int = 1,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    transient: float | None = None,
    chart: str | None = None,
    progress: Progress | None = None,
) -> Section:
    """Collect the points at which an orbit meets a cut, each with the next: a section and its return map.

    A flow's cut is written "x:min", "x:max", "x=0.5:up" or "x=0.5:down". A map takes none.
    """
    model = framed(model, chart, parameters, drive, start=start, until=until)
    model, coordinates, values = true_time_setting(model, chart, parameters, drive)
    surface, point = (
        None if cut is None else _read_cut(str(cut)),
        fixed_start(model, coordinates, values, start),
    )
    until, transient = run_times(model, until, transient)
    results = _section.section(
        model, coordinates, values, surface, start=point, until=until, transient=transient, copies=copies
    )
    return with_start_time(model, final(results, progress), "t", "end_time")


def _read_cut(text: str) -> Cut:
    place, _, event = (piece.strip() for piece in text.partition(":"))
    name, equals, level = place.partition("=")
    if equals and event in ("", "up", "down"):
        return Cut(name, "down" if event == "down" else "up", read_number(level, "The cut's level"))
    if not equals and event in ("min", "max"):
        return Cut(name, "min" if event == "min" else "max")
    raise InputError(f"A cut is written x:min, x:max, x=0.5:up or x=0.5:down, unlike {quote(text)}.")


def basins(
    model: Source,
    *,
    size: int | tuple[int, int] = 200,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    window: Ranges | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    chart: str | None = None,
    progress: Progress | None = None,
) -> Basins:
    """Find what becomes of the centres of `size` cells that cover a window: N, or (columns, rows).

    With more than two variables, the cells span the first two that the window names, and the others are
    held at the start.
    """
    model = framed(model, chart, parameters, drive, start=start, window=window, until=until)
    model, coordinates, values = true_time_setting(model, chart, parameters, drive)
    require_no_angle(coordinates)
    box = coordinates.window(window or {}, values)
    preferred = dict.fromkeys([*sorted(map(coordinates.index, window or {})), *range(max(len(box), 2))])
    across, up = sorted(list(preferred)[:2])
    usual = zip(coordinates.names, default_start(model, coordinates, values), box, strict=True)
    held = {name: (low + high) / 2 if math.isnan(x) else x for name, x, (low, high) in usual}
    point = completed_start(model, coordinates, values, held | dict(start)) if start else None
    until, _ = run_times(model, until)
    results = _basins.basins(
        model, coordinates, values, box, size, until=until, axes=(across, up), through=point
    )
    return with_start_time(model, final(results, progress), "until", "lifetime")
