"""A least-squares fit to the scene's data: the fitted curves through the points, and the residuals."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from explorer.analysis.fitting.fit import Fit, fit
from explorer.analysis.fitting.observations import Observations
from explorer.engine.integrate import integrate
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, Array, Point, brief
from explorer.pictures.analyses import picture
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.data_marks import data_marks
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dots, Graph, Mark
from explorer.pictures.orbits.orbit_marks import simplified
from explorer.scene.analyses.analysis import Settings
from explorer.scene.model_edits import with_fit
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in
from explorer.scene.windows import CRUSHED

_SAMPLES, _MAX_STEPS = 1500, 100_000
_MAX_GRAPHS = 3  # of fitted curves, side by side


def _curve(model: Model, result: Fit, times: Array) -> Array:
    """Return rows [t, variables…] of the fitted orbit over the data's times, as far as it goes."""
    ends = [end for end in (min(times.min(), 0), max(times.max(), 0)) if end] or [0.0]
    orbits = integrate(
        model, model.own, result.values, [result.start] * len(ends), ends, max_steps=_MAX_STEPS
    )
    parts = []
    for orbit in orbits:
        t = np.sort(np.linspace(0, orbit.end_time, _SAMPLES))
        t = np.unique(t.round()) if model.kind == "map" else t
        parts.append(np.column_stack([t, orbit.at(t, model.own)]))
    return np.vstack(parts)


def _graphed_together(data: Observations) -> list[tuple[str, ...]]:
    """Give each variable a graph of its own, unless one graph shows them all well."""
    widths = [high - low for low, high in data.ranges.values()]
    is_alike = np.ptp(list(data.ranges.values())) <= 2 * CRUSHED * min(widths)
    return [data.variables] if is_alike or len(widths) > _MAX_GRAPHS else [(name,) for name in data.variables]


def _picture(
    model: Model, data: Observations, epoch: float | None, titles: tuple[str, ...], result: Fit
) -> Picture:
    times, origin = np.array([row.t for row in data.rows]), model.start_time + (epoch or 0)
    curve, inks = _curve(model, result, times), {name: f"series-{i}" for i, name in enumerate(data.variables)}
    across, title = span(np.append(times, 0) + origin), "Time t" if epoch is None else "Year"
    panels = []
    for names in _graphed_together(data):
        marks: list[Mark] = []
        heights = np.ravel([data.ranges[name] for name in names])
        for name in names:
            line = curve[:, [0, 1 + model.own.index(name)]] + [origin, 0]
            thinned = simplified(line, (across, span(np.array(data.ranges[name]))))
            marks += [Curves([thinned], inks[name], 2), *data_marks(data, name, origin, inks[name])]
            # A curve that misses by far must not crush the data.
            near = np.abs(line[:, 1] - np.mean(data.ranges[name])) <= np.ptp(data.ranges[name])
            heights = np.append(heights, line[near, 1])
        up = ", ".join(titles[model.own.index(name)] for name in names)
        graph = Graph(marks, (across, span(heights)), (title, up))
        panels.append(Panel(graph, ("times", f"heights-{names[0]}"), weight=3))
    points, variables = (
        np.column_stack([times + origin, result.residuals]),
        [row.variable for row in data.rows],
    )
    dots = {name: Dots(points[np.equal(variables, name)], inks[name], "disc", 7) for name in inks}
    marks = [Curves([np.array([[t, 0] for t in across])], "faint", 1), *dots.values()]
    residuals = Graph(marks, (across, span(np.append(result.residuals, 0))), (title, "Observed − fitted"))
    panels.append(Panel(residuals, ("times", "residuals"), weight=2))
    keys = [(mark, model.shown(name)) for name, mark in dots.items()] * (len(dots) > 1)
    shown_so_far = Picture(_words(model, result), panels, keys=keys)
    if result.progress < 1:
        return shown_so_far
    states = np.clip(np.nan_to_num(curve[:, 1:]), -LARGEST, LARGEST)
    box = tuple((float(column.min()), float(column.max())) for column in states.T)
    use = partial(with_fit, values=result.values, start=result.start, box=box)
    return replace(shown_so_far, button=picture.Button("Use these values", use))


def _words(model: Model, result: Fit) -> str:
    estimates = [
        f"{model.shown(name)} = {brief(value, 5)}"
        + f" ± {brief(result.standard_errors[name], 2)}" * (result.progress == 1)
        for name, value in result.parameters.items()
    ]
    return " ".join([f"{', '.join(estimates)}. Root mean square {brief(result.rms)}.", *result.warnings])


def _pictures(
    model: Model,
    values: Point,
    seed: Seed | None,
    data: Observations | None,
    free: tuple[tuple[str, ...], tuple[str, ...]],
    epoch: float | None,
    titles: tuple[str, ...],
) -> Iterator[Picture]:
    if data is None:
        raise InputError("There is nothing to fit. Open or paste a table from the Data menu.")
    start = start_in(model, model.own, values, seed) or (np.nan,) * len(model.own.names)
    return picture.throttled(
        fit(model, values, start, data, *free), partial(_picture, model, data, epoch, titles)
    )


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    model = scene.model
    free = (
        tuple(p.name for p in model.parameters if settings[f"fit-{p.name}"]),
        tuple(name for name in model.own.names if settings[f"start-{name}"]),
    )
    return Call(
        _pictures,
        (model, scene.values, selection.seed, scene.data, free, scene.epoch, picture.titles_of(scene)),
    )
