"""The basins, as a layer under the plane."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.analysis.inputs import centres
from explorer.analysis.long_run.basins import Basins, Outcome, basins
from explorer.models.charts.chart import Chart
from explorer.models.charts.standard import Polar
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Point, Window, brief
from explorer.pictures.analyses import colour_scales, picture
from explorer.pictures.analyses.picture import Call, Picture
from explorer.pictures.marks import Label
from explorer.pictures.plane.label_points import middles
from explorer.scene.analyses.analysis import Settings
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in
from explorer.scene.usual_view import first_chart
from explorer.scene.windows import within_domain

_OPACITY, _LIFETIME_OPACITY = 0.5, 0.9
_NUMBERED = 6  # escape sets, after which they are too thin for a label
_LABEL_CELLS = 300  # a side, at most, in which the labels' places are sought


@dataclass(frozen=True)
class Slice:
    """The part of the plane that is on show. Variables that are not its `axes` come from the seed."""

    model: Model
    chart: Chart
    values: Point
    visible: Window
    axes: tuple[int, ...]
    seed: Seed | None

    @staticmethod
    def of(scene: Scene, selection: Selection) -> "Slice":
        chart = scene.shown[0]
        seed = selection.seed if len(chart.names) > 2 else None
        return Slice(scene.model, chart, scene.values, scene.window(chart), scene.axes, seed)

    def arguments(self) -> tuple[Model, Chart, Point, Window]:
        if len(self.axes) != 2:
            raise InputError("This is a layer of a flat view. Switch 3-D off to see it.")
        if (window := within_domain(self.chart, self.visible)) is None:
            raise InputError("The view lies outside the model's domain.")
        return self.model, self.chart, self.values, window

    def options(self) -> dict:
        return {
            "axes": self.axes,
            "through": start_in(self.model, self.chart, self.values, self.seed),
        }


def _name(outcome: Outcome, chart: Chart, is_basin: bool) -> str:
    name = colour_scales.WORDS.get(outcome.kind, outcome.kind.capitalize())
    if outcome.kind not in colour_scales.ENDS and outcome.bounds is None:
        name = f"Others ({name.lower()})"
    elif outcome.kind == "equilibrium" and outcome.bounds is not None:
        name = "Fixed point" if chart.kind == "map" else name
        name += f" at {chart.describe(outcome.bounds.mean(axis=1), 3)}"
    elif outcome.kind == "cycle" and chart.kind == "map":
        name += f" of {outcome.period}"
    if is_basin and outcome.bounds is not None:
        name = f"Basin of the {name[0].lower()}{name[1:]}"
    return f"{name}: {brief(100 * outcome.fraction, 3)}%{' of this area' * is_basin}"


def _by_attractor(result: Basins, chart: Chart, only_survivors: bool = False) -> Picture:
    # An attractor's ink depends on its kind and position, so that it stays the same as a parameter moves.
    attractors = [o for o in result.outcomes if o.kind not in colour_scales.ENDS]
    attractors.sort(
        key=lambda o: (o.bounds is None, o.kind, [] if o.bounds is None else o.bounds.mean(axis=1).tolist())
    )
    inks = [
        colour_scales.ENDS.get(o.kind) or f"series-{(0, 4, 2, 3, 6, 5, 1)[attractors.index(o) % 7]}"
        for o in result.outcomes
    ]
    if only_survivors:
        inks = [
            "" if o.kind in ("extinct", "escaped") else ink
            for ink, o in zip(inks, result.outcomes, strict=True)
        ]
    named = zip(inks, result.outcomes, strict=True)
    keys = [colour_scales.key(ink, _name(o, chart, only_survivors), _OPACITY) for ink, o in named if ink]
    return Picture(
        keys=keys,
        chart=chart,
        under=[colour_scales.image(result.labels, inks, result.window, _OPACITY, result.axes)],
    )


def _escape_labels(result: Basins, chart: Chart) -> Iterator[Label]:
    """Number the largest parts of the sets that die out at each of the first steps."""
    stride = max(result.lifetime.shape) // _LABEL_CELLS + 1
    x, y = (
        centres(ends, count)[::stride]
        for ends, count in zip(result.window, result.lifetime.shape[::-1], strict=True)
    )
    for step in range(1, _NUMBERED + 1):
        for middle, _ in middles(result.lifetime[::stride, ::stride] == step, np.array(np.meshgrid(x, y))):
            point = np.zeros(len(chart.names))
            point[list(result.axes)] = middle
            yield Label(point, str(step), strong=True, optional=True)


def _by_lifetime(result: Basins, chart: Chart, is_numbered: bool) -> Picture:
    times = result.lifetime[np.isfinite(result.lifetime) & (result.lifetime > 0)]
    first, last = np.quantile(times[:: len(times) // 20_000 + 1], [0.01, 0.99]) if len(times) else (1, 2)
    scale = np.log(max(last / first, 2))
    with np.errstate(all="ignore"):
        cells = colour_scales.on_ramp(0.85 * np.log(result.lifetime / first) / scale)
    inks = [*colour_scales.RAMP, "text", colour_scales.ENDS["escaped"], colour_scales.UNDECIDED]
    keys = []
    for t in np.unique(
        np.geomspace(first, last, 6).round() if chart.kind == "map" else np.geomspace(first, last, 6)
    ):
        ink = colour_scales.RAMP[int(colour_scales.on_ramp(np.array(0.85 * np.log(t / first) / scale)))]
        text = f"{'Step' if chart.kind == 'map' else 't ='} {brief(t, 3)}"
        keys.append(colour_scales.key(ink, text, _LIFETIME_OPACITY))
    for place, (name, kinds) in enumerate(
        (("Survives", ()), ("Escapes", ("escaped",)), ("Undecided", ("undecided",)))
    ):
        chosen = [
            i
            for i, o in enumerate(result.outcomes)
            if o.kind in kinds or not (kinds or o.kind in colour_scales.ENDS)
        ]
        cells[np.isin(result.labels, chosen)] = len(colour_scales.RAMP) + place
        if share := sum(result.outcomes[i].fraction for i in chosen):
            text = f"{name}: {brief(100 * share, 3)}%"
            keys.append(colour_scales.key(inks[len(colour_scales.RAMP) + place], text, _LIFETIME_OPACITY))
    cells[result.labels < 0] = -1
    image = colour_scales.image(cells, inks, result.window, _LIFETIME_OPACITY, result.axes)
    labels = list(_escape_labels(result, chart)) if is_numbered and result.progress == 1 else []
    words = "The keys are samples of one scale of colour." * bool(len(times))
    return Picture(words, keys=keys, chart=chart, under=[image], over=labels)


def _pictures(
    where: Slice, colour: str, is_numbered: bool, size: int, until: float | None
) -> Iterator[Picture]:
    if where.chart.is_divided or isinstance(where.chart, Polar):
        raise InputError("Attractors cannot be told apart in this chart. Show the model's own coordinates.")
    if where.chart is where.model.own and first_chart(where.model) is not where.chart:
        raise InputError("A radius and an angle spread the origin over a line. Show the chart cartesian.")
    results = basins(*where.arguments(), size, until=until, **where.options())
    if colour == "lifetime":
        return picture.throttled(results, lambda result: _by_lifetime(result, where.chart, is_numbered))
    return picture.throttled(results, lambda result: _by_attractor(result, where.chart, colour == "survival"))


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    return Call(
        _pictures,
        (
            Slice.of(scene, selection),
            settings.get("colour"),
            settings.get("labels", False),
            settings["size"],
            settings["until"],
        ),
    )
