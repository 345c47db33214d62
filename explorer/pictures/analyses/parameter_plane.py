"""A plane of two parameters, coloured by what is computed there, under the model's own boundaries."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.analysis.fates.verdict import KINDS
from explorer.analysis.long_run.parameter_plane import ParameterPlane, parameter_plane
from explorer.models.model import Boundary, Model
from explorer.models.numbers import Array, Point, Window, brief
from explorer.models.parameter_axes import axes_of, axis_index, values_at
from explorer.pictures.analyses import colour_scales, picture
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.marks import Curves, Graph, Label, Mark
from explorer.pictures.regimes import boundary_marks, parameter_title, regime_graph, regime_keys
from explorer.scene.analyses.analysis import Settings
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in
from explorer.scene.usual_view import first_chart

_FATE_INKS = [colour_scales.ENDS.get(kind) or f"series-{(5, 2, 4, 3)[i]}" for i, kind in enumerate(KINDS)]
_PERIODS = 8
_OPACITY = 0.75

Keys = list[tuple[Mark, str]]


def _by_fate(result: ParameterPlane) -> tuple[Array, list[str], list[str]]:
    """Return the cells, an ink for each value in them, and its words."""
    return result.fate, _FATE_INKS, [colour_scales.WORDS.get(kind, kind.capitalize()) for kind in KINDS]


def _by_period(result: ParameterPlane) -> tuple[Array, list[str], list[str]]:
    fates, inks, words = _by_fate(result)
    cells = np.where(
        fates == KINDS.index("cycle"), len(inks) - 1 + np.clip(result.period, 1, _PERIODS + 1), fates
    )
    inks = [
        {"chaotic": "text", "quasiperiodic": "region-0"}.get(k, ink)
        for k, ink in zip(KINDS, inks, strict=True)
    ]
    inks += [f"series-{i}" for i in (0, 2, 1, 6, 3)] + [colour_scales.RAMP[i] for i in (0, 16, 48, 32)]
    return cells, inks, [*words, *(f"Period {n}" for n in range(1, _PERIODS + 1)), "Longer"]


def _by_exponent(result: ParameterPlane) -> tuple[Array, list[str], list[str]]:
    """Colour positive exponents along the ramp. Negative and zero ones get one ink each."""
    exponents, uncertainty = result.exponent, 4 / result.until
    top = max(float(np.max(exponents, where=np.isfinite(exponents), initial=0)), 2 * uncertainty)
    cells = np.select(
        [result.fate < 0, np.isnan(exponents), exponents < -uncertainty, exponents <= uncertainty],
        [-1, 0, 1, 2],
        3 + colour_scales.on_ramp(0.2 + 0.8 * exponents / top),
    )
    words = ["Orbit ends", "Negative", "Zero", *[""] * len(colour_scales.RAMP)]
    for share in (0.25, 0.5, 1):
        words[3 + int(colour_scales.on_ramp(np.array(0.2 + 0.8 * share)))] = brief(share * top, 2)
    return cells, [colour_scales.ENDS["extinct"], "series-5", "series-2", *colour_scales.RAMP], words


@dataclass(frozen=True)
class _Plane:
    model: Model
    values: Point
    seed: Seed | None
    axes: tuple[int, ...]
    window: Window
    colour: str
    boundaries: tuple[Boundary, ...]
    size: int
    until: float | None
    lines: tuple[float, ...]

    def _upright_lines(self) -> Iterator[Mark]:
        name, (low, high) = axes_of(self.model)[self.axes[0]].shown, self.window[1]
        for i, x in enumerate(sorted(self.lines)):
            line = np.column_stack([np.full(2, x), (low, high)])
            yield Curves([line], "text", 1.2, "dashed")
            height = high - (0.06 + 0.07 * (i % 3)) * (high - low)
            yield Label(np.array([x, height]), f"{name} = {brief(x, 6)}", along=[line])

    def pictures(self) -> Iterator[Picture]:
        model, (across, up) = self.model, self.axes
        curves = list(boundary_marks(model, self.boundaries, self.values, self.axes, self.window))
        curves += self._upright_lines()

        def framed(marks: list[Mark], keys: Keys) -> Picture:
            titles = tuple(parameter_title(model, i) for i in self.axes)
            graph = Graph([*marks, *curves], self.window, titles)
            return Picture(panels=[Panel(graph, ("x-range", "y-range"), self.axes)], keys=keys)

        def draw(result: ParameterPlane) -> Picture:
            cells, inks, words = {"fate": _by_fate, "period": _by_period, "exponent": _by_exponent}[
                self.colour
            ](result)
            present = set(np.flatnonzero(np.bincount(cells[cells >= 0])).tolist())
            keys = [
                colour_scales.key(inks[i], text, _OPACITY)
                for i, text in enumerate(words)
                if text and i in present
            ]
            return framed([colour_scales.image(cells, inks, result.window, _OPACITY)], keys)

        if self.colour == "none":
            return iter([framed([], [])])
        if self.colour == "regime":
            marks = list(regime_graph(model, self.values, self.axes, self.window).marks)
            return iter([framed(marks, list(regime_keys(model, self.values, self.axes, self.window)))])
        x, y = (
            (low if i >= len(self.values) or model.parameters[i].sign == "any" else max(low, 0), high)
            for i, (low, high) in zip(self.axes, self.window, strict=True)
        )
        names = axes_of(model)[across].name, axes_of(model)[up].name
        chart = first_chart(model)  # in r and θ, an orbit at the origin would seem to go round
        start = start_in(model, chart, self.values, self.seed)
        results = parameter_plane(
            model, chart, self.values, names, (x, y), self.size, start=start, until=self.until
        )
        return picture.throttled(results, draw)


def call_for(scene: Scene, chosen: Settings, selection: Selection) -> Call:
    axes = tuple(axis_index(scene.model, chosen[key]) for key in "xy")
    window = chosen["x-range"], chosen["y-range"]
    # Each varied parameter has its value at the middle, so that moving the dot recomputes nothing.
    middle = picture.with_typical((0.0, 0.0), dict(enumerate(window)))
    values = tuple(map(float, values_at(scene.model, scene.values, axes, middle)))
    boundaries = tuple(b for b in scene.model.boundaries if chosen[f"show-{b.id}"])
    settings = chosen["colour"], boundaries, chosen["size"], chosen["until"], tuple(chosen.get("lines") or ())
    return Call(_Plane.pictures, (_Plane(scene.model, values, selection.seed, axes, window, *settings),))
