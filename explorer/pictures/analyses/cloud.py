"""A cloud of orbits, as a density image under the plane."""

from collections.abc import Iterator

import numpy as np

from explorer.analysis.long_run.density import Density, density
from explorer.models.numbers import Window
from explorer.pictures.analyses import colour_scales, picture
from explorer.pictures.analyses.basins import Slice
from explorer.pictures.analyses.picture import Call, Picture
from explorer.scene.analyses.analysis import Settings
from explorer.scene.parts import Selection
from explorer.scene.scene import Scene

_CELLS = (640, 480)
_LAST_KEY = 0.9  # of the scale, beyond which a power of ten would look like the top


def _pictures(
    where: Slice, source: Window, starts: int, until: float | None, transient: float
) -> Iterator[Picture]:
    def draw(result: Density) -> Picture:
        # A fixed point gathers nearly everything in one cell, so the scale ends before the very top.
        visited = result.counts[result.counts > 0]
        top = max(float(np.quantile(visited, 0.998)), 10) if len(visited) else 10
        cells = np.where(
            result.counts > 0, colour_scales.on_ramp(np.log(np.maximum(result.counts, 1)) / np.log(top)), -1
        )
        keys = [
            colour_scales.key(colour_scales.RAMP[0], "1 visit"),
            *(
                colour_scales.key(colour_scales.RAMP[int(colour_scales.on_ramp(share))], f"{10**power:,}")
                for power in range(1, 9)
                if (share := np.array(np.log(10**power) / np.log(top))) < _LAST_KEY
            ),
            colour_scales.key(colour_scales.RAMP[-1], f"{top:,.0f} or more"),
        ]
        words = f"{result.survivors:,} of {result.starts:,} random starts survive." * (result.progress == 1)
        return Picture(
            words,
            keys=keys,
            chart=where.chart,
            under=[colour_scales.image(cells, colour_scales.RAMP, result.window, 1, result.axes)],
        )

    options: Settings = {"starts": starts, "source": source, "until": until, "transient": transient}
    return picture.throttled(density(*where.arguments(), _CELLS, **where.options() | options), draw)


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    source = scene.shown[0].home(scene.values)
    arguments = source, settings["starts"], settings["until"], settings["transient"] or 0
    return Call(_pictures, (Slice.of(scene, selection), *arguments))
