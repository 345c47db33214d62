"""A cloud of orbits, as a density image under the plane."""

from collections.abc import Iterator

import numpy as np

from explorer.analysis.long_run.density import Density, density
from explorer.models.numbers import Window
from explorer.pictures.analyses import colour_scales, picture
from explorer.pictures.analyses.basins import Slice
from explorer.pictures.analyses.picture import Answer, Chosen, Question, Setting, Subject, Tool
from explorer.scene.scene import Scene

_CELLS = (640, 480)


def _answers(
    where: Slice, source: Window, starts: int, until: float | None, transient: float
) -> Iterator[Answer]:
    def draw(result: Density) -> Answer:
        # A fixed point gathers nearly everything in one cell, so the scale ends before the very top.
        visited = result.counts[result.counts > 0]
        top = max(float(np.quantile(visited, 0.998)), 10) if len(visited) else 10
        cells = np.where(
            result.counts > 0, colour_scales.on_ramp(np.log(np.maximum(result.counts, 1)) / np.log(top)), -1
        )
        keys = [
            colour_scales.key(colour_scales.RAMP[0], "1 visit"),
            colour_scales.key(colour_scales.RAMP[-1], f"{top:,.0f} or more"),
        ]
        words = f"{result.survivors:,} of {result.starts:,} random starts survive." * (result.progress == 1)
        return Answer(
            words,
            keys=keys,
            chart=where.chart,
            under=[colour_scales.image(cells, colour_scales.RAMP, result.window, 1, result.axes)],
        )

    options: Chosen = {"starts": starts, "source": source, "until": until, "transient": transient}
    return picture.answers(density(*where.arguments(), _CELLS, **where.options() | options), draw)


def _ask(scene: Scene, chosen: Chosen, subject: Subject) -> Question:
    source = scene.shown[0].home(scene.values)
    arguments = source, chosen["starts"], chosen["until"], chosen["transient"] or 0
    return Question(_answers, (Slice.of(scene, subject), *arguments))


TOOL = Tool(
    "cloud",
    "Cloud",
    "Where thousands of random starts spend their time.",
    lambda scene, _: [Setting("starts", "Starts", "count", 5000), *picture.time_settings(scene.model)],
    _ask,
    lambda model: len(model.own.names) > 1,
    in_plane=True,
    needs_flat_view=True,
    split=0.85,
)
