"""A least-squares fit to the scene's data."""

from collections.abc import Iterator

import numpy as np

from explorer.analysis.fitting.fit import Fit, fit
from explorer.analysis.fitting.observations import Observations
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import Point, brief
from explorer.pictures.analyses import picture
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dots, Graph, Mark
from explorer.scene.analyses.analysis import Settings
from explorer.scene.scene import Scene, Seed, Selection, start_in


def _pictures(
    model: Model,
    values: Point,
    seed: Seed | None,
    data: Observations | None,
    free: tuple[tuple[str, ...], tuple[str, ...]],
    epoch: float | None,
) -> Iterator[Picture]:
    if data is None:
        raise InputError("There is nothing to fit. Open or paste a table from the Data menu.")
    times = np.array([row.t for row in data.rows]) + (epoch or 0)

    def draw(result: Fit) -> Picture:
        ends = span(times)
        marks: list[Mark] = [Curves([np.array([[t, 0] for t in ends])], "faint", 1)]
        keys = []
        for i, name in enumerate(data.variables):
            own = np.array([row.variable == name for row in data.rows])
            marks.append(Dots(np.column_stack([times, result.residuals])[own], f"series-{i}", "disc", 7))
            keys.append((marks[-1], shown(name)))
        titles = "Time t" if epoch is None else "Year", "Observed − fitted"
        graph = Graph(marks, (ends, span(np.append(result.residuals, 0))), titles)
        estimates = [
            f"{shown(name)} = {brief(value, 5)}"
            + f" ± {brief(result.standard_errors[name], 2)}" * (result.progress == 1)
            for name, value in result.parameters.items()
        ]
        words = " ".join([f"{', '.join(estimates)}. Root mean square {brief(result.rms)}.", *result.warnings])
        best = picture.preset_of("Use these values", model, result.values, result.start)
        presets = [best] * (result.progress == 1)
        return Picture(
            words, [Panel(graph, ("times", "residuals"))], keys=keys * (len(keys) > 1), presets=presets
        )

    start = start_in(model, model.own, values, seed) or (np.nan,) * len(model.own.names)
    return picture.throttled(fit(model, values, start, data, *free), draw)


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    model = scene.model
    free = (
        tuple(p.name for p in model.parameters if settings[f"fit-{p.name}"]),
        tuple(name for name in model.own.names if settings[f"start-{name}"]),
    )
    return Call(_pictures, (model, scene.values, selection.seed, scene.data, free, scene.epoch))
