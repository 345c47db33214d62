"""The closed orbit nearest a start, with its multipliers."""

from collections.abc import Iterator

import numpy as np

from explorer.analysis.cycles import wording
from explorer.analysis.cycles.cycle import Cycle, cycle
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Point
from explorer.pictures.analyses import picture
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dots, Graph, Mark
from explorer.scene.analyses.analysis import Settings
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in


def _pictures(model: Model, chart: Chart, values: Point, seed: Seed | None, title: str) -> Iterator[Picture]:
    if seed is None:
        raise InputError("Click the plane first. The search begins at the selected orbit's start.")
    own = model.own

    def draw(result: Cycle) -> Picture:
        if result.stability is None:
            return Picture(wording.absence(result) if result.progress == 1 else "Searching…")
        points = transition(own, chart)(result.points.T, values).T
        line = Curves([points], "series-1", 3.0, "solid" if result.stable else "dashed")
        over: Mark = (
            line
            if model.kind == "flow"
            else Dots(points, "series-1", "disc" if result.stable else "ring", 10)
        )
        angles = np.linspace(0, 2 * np.pi, 100)
        finite = result.multipliers[np.isfinite(result.multipliers) & np.isfinite(result.multiplier_errors)]
        marks: list[Mark] = [
            Curves([np.column_stack([np.cos(angles), np.sin(angles)])], "faint", 1),
            Dots(np.column_stack([finite.real, finite.imag]), "series-1", "disc", 10),
        ]
        reach = 1.25 * float(np.clip(np.abs(finite).max(initial=1), 1, 1e6))
        circle = Graph(marks, ((-reach, reach),) * 2, ("Multipliers: real part", "Imaginary"))
        rows = np.column_stack([result.t, result.points[:, 0]])
        lap: Mark = (
            Curves([rows], "series-1", 2) if model.kind == "flow" else Dots(rows, "series-1", "disc", 7)
        )
        series = Graph([lap], (span(rows[:, 0]), span(rows[:, 1])), ("One period", title))
        kind = "Stability undecided" if result.stability == "undecided" else result.stability.capitalize()
        ranges = ", ".join(
            f"{own.shown(name)} {text}" for name, text in wording.range_texts(result, 4).items()
        )
        words = f"Multipliers {wording.multipliers_text(result, 4)}. Range: {ranges}."
        if result.reason:
            words = f"{kind}: {result.reason}. {words}"
        panels = [
            Panel(series, ("times", "heights")),
            Panel(circle, ("real", "imaginary"), equal_scales=True),
        ]
        keys = [(over, f"{kind}, period {wording.period_text(result, 7)}")]
        return Picture(words, panels, keys=keys, chart=chart if len(own.names) > 1 else None, over=[over])

    start = start_in(model, own, values, seed) or model.start(values)
    return picture.throttled(cycle(model, own, values, start), draw)


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    return Call(
        _pictures, (scene.model, scene.shown[0], scene.values, selection.seed, picture.titles_of(scene)[0])
    )
