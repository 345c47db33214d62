"""The public functions that vary parameters. `vary` maps each to (low, high), or to (low, high, count)."""

from dataclasses import replace
from math import inf
from typing import Any

from explorer.analysis.bifurcations import continuation
from explorer.analysis.bifurcations.continuation import Branches
from explorer.analysis.long_run import chaos_search as _chaos_search
from explorer.analysis.long_run import parameter_plane as _parameter_plane
from explorer.analysis.long_run import sweep as _sweep
from explorer.analysis.long_run.chaos_search import ChaosSearch
from explorer.analysis.long_run.parameter_plane import ParameterPlane
from explorer.analysis.long_run.sweep import Sweep
from explorer.analysis.progressive import final
from explorer.api.arguments import (
    Formulas,
    Numbers,
    Progress,
    Ranges,
    Source,
    Spans,
    fixed_start,
    loaded,
    origin_left_out,
    require_no_angle,
    setting,
    spans,
    true_time_setting,
)
from explorer.api.framing import framed
from explorer.api.start_time import run_times, with_start_time
from explorer.models.errors import InputError
from explorer.models.names import canonical

_DEFAULT_SWEEP_VALUES = 200
_DEFAULT_PLANE_SIZE = 100


def branches(
    model: Source,
    *,
    vary: Spans,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    window: Ranges | None = None,
    chart: str | None = None,
    progress: Progress | None = None,
) -> Branches:
    """Follow the equilibria along one parameter, and locate their bifurcations.

    In a variable that `window` does not name, they are followed wherever they go.
    """
    ((name, ends, _),) = spans(vary, 1)
    model = framed(model, chart, parameters, drive, window=window, vary=vary, orbits=False)
    model, coordinates, values = setting(model, chart, parameters, drive, [name])
    chosen = set(map(coordinates.index, window or {}))
    box = [side if i in chosen else None for i, side in enumerate(coordinates.window(window or {}, values))]
    found = final(continuation.branches(model, coordinates, values, name, ends, box), progress)
    if warning := origin_left_out(model, coordinates, [side or (-inf, inf) for side in box]):
        return replace(found, incomplete=True, reason=f"{warning} {found.reason}".strip())
    return found


def sweep(
    model: Source,
    *,
    vary: Spans,
    record: str | None = None,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    transient: float | None = None,
    chart: str | None = None,
    follow: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Compute an orbit diagram along one parameter, with the largest Lyapunov exponent at each value.

    `record` is a variable: "x" for a map's iterates, and "x:min" or "x:max" for a flow's extrema.
    With `follow`, the attractor is followed up the range, and the result's `down` is the way back.
    """
    (span,) = spans(vary, 1, _DEFAULT_SWEEP_VALUES)
    model = framed(model, chart, parameters, drive, start=start, until=until, vary=vary)
    model, coordinates, values = true_time_setting(model, chart, parameters, drive, span[:1])
    variable, _, kind = str(record or coordinates.names[0]).partition(":")
    extrema: Any = kind.strip() or None
    point = fixed_start(model, coordinates, values, start)
    until, transient = run_times(model, until, transient)
    results = _sweep.sweep(
        *(model, coordinates, values, *span, variable, extrema),
        start=point,
        until=until,
        transient=transient,
        follow=follow,
    )
    return final(results, progress)


def parameter_plane(
    model: Source,
    *,
    vary: Spans,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    chart: str | None = None,
    progress: Progress | None = None,
) -> ParameterPlane:
    """Find the fate, the period and the largest exponent of one start over a plane of two parameters."""
    names, ranges, size = zip(*spans(vary, 2, _DEFAULT_PLANE_SIZE), strict=True)
    combined = {combination.name for combination in loaded(model).combinations}
    plain = {name: ends for name, ends in vary.items() if canonical(str(name)) not in combined}
    model = framed(model, chart, parameters, drive, start=start, until=until, vary=plain)
    model, coordinates, values = true_time_setting(model, chart, parameters, drive, plain)
    require_no_angle(coordinates)
    point = fixed_start(model, coordinates, values, start)
    until, _ = run_times(model, until)
    results = _parameter_plane.parameter_plane(
        model, coordinates, values, names, ranges, size, start=point, until=until
    )
    return with_start_time(model, final(results, progress), "until")


def find_chaos(
    model: Source,
    *,
    vary: Spans | None = None,
    trials: int = 2000,
    seed: int = 0,
    parameters: Numbers | None = None,
    drive: Formulas | None = None,
    start: Numbers | None = None,
    until: float | None = None,
    chart: str | None = None,
    progress: Progress | None = None,
) -> ChaosSearch:
    """Try random values of some parameters, and return the most chaotic.

    Without `vary`, each parameter that is not in `parameters` varies over its slider's range.
    """
    model = loaded(model, parameters, vary)
    held = set(map(model.parameter_index, parameters or {}))
    free = {p.name: p.range for index, p in enumerate(model.parameters) if index not in held}
    ranges = {name: ends for name, ends, _ in spans(vary or free, None)}
    if held and not ranges:
        raise InputError("Every parameter has been set, so none is left to vary.")
    model = framed(model, chart, parameters, drive, start=start, until=until, vary=ranges)
    model, coordinates, values = true_time_setting(model, chart, parameters, drive, ranges)
    point = fixed_start(model, coordinates, values, start)
    until, _ = run_times(model, until)
    results = _chaos_search.chaos_search(
        model, coordinates, values, ranges, trials, start=point, until=until, seed=seed
    )
    return with_start_time(model, final(results, progress), "until")
