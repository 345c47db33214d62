"""The bifurcation diagram: the equilibria, or a map's fixed points, against a parameter."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from explorer.analysis.bifurcations.continuation import Branches, EquilibriumBranch, branches
from explorer.analysis.bifurcations.polar import Rings, rings
from explorer.analysis.bifurcations.wording import name_of
from explorer.engine.compiler.codegen import compiled
from explorer.models.model import Model
from explorer.models.numbers import LARGEST, Array, Point, Range, Window, brief, rounded
from explorer.pictures.analyses import picture
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.branch_marks import Diagram, bifurcation_marks, heights_of, keys_in_view, lines_of
from explorer.pictures.extent import span
from explorer.pictures.marks import Curves, Dots, Graph, Mark, Shape
from explorer.pictures.regimes import parameter_title
from explorer.pictures.styles import FIELD
from explorer.scene.analyses.analysis import Settings
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.parts import Selection
from explorer.scene.scene import Scene
from explorer.scene.usual_view import first_chart
from explorer.scene.windows import padded

_NOWHERE = np.empty((0, 2))
_STABLE, _POINT = Curves((), "text", 2.4), Dots(_NOWHERE, "series-1", "disc", 11)
_SHAPES: dict[str, Shape] = {"stable": "disc", "unstable": "ring"}
# The first so many partial results are not drawn, so that a usual diagram appears whole and never flickers.
_UNDRAWN = 200
_ARROWS = 18, 7  # across and up
_MOST_TURNS = 6
_STILL = 1e-9  # a parameter that moves by less than this share of its size may only be rounding
_WIDER = 2  # a range with no bifurcation is searched for this many of its widths to each side
_WINDS = "A branch winds on beyond the picture. Zoom out to follow it further."
_NOT_DRAWN = {
    "hopf": "Cycles, such as those born at a Hopf point, are not drawn.",
    "flip": "Cycles, such as those born at a period doubling, are not drawn.",
    "neimark-sacker": "Closed curves, such as those born at a Neimark–Sacker point, are not drawn.",
}


@dataclass(frozen=True)
class _Found:
    """The equilibria in the model's first chart, whether a branch `winds` on, and a polar system's rings."""

    main: Branches
    progress: float
    winds: bool = False
    rings: Rings | None = None


@dataclass(frozen=True)
class _Diagram:
    model: Model
    values: Point
    titles: tuple[str, ...]
    parameter: str
    range: Range
    variable: str
    labels: bool
    heights: Range | None
    arrows: bool = False

    @property
    def _index(self) -> int:
        return self.model.parameter_index(self.parameter)

    def _search(self, ends: Range) -> Iterator[_Found]:
        least = -LARGEST if self.model.parameters[self._index].sign == "any" else 0
        allowed = max(ends[0], least), min(ends[1], LARGEST)
        for found, winds in self._equilibria(allowed):
            if found.progress < 1:
                yield _Found(found, found.progress, winds)
        cycles = None
        for cycles in rings(self.model, self.values, self.parameter, allowed):
            yield _Found(found, min(cycles.progress, 0.999), winds, cycles)
        yield _Found(found, 1, winds, cycles)

    def _equilibria(self, ends: Range) -> Iterator[tuple[Branches, bool]]:
        """Follow the branches wherever they go, or if one winds on and on, only around the usual view."""
        chart = first_chart(self.model)
        search = partial(branches, self.model, chart, self.values, self.parameter, ends)
        for found in search():
            near = list(padded(found.window, 1))
            if self.heights and chart is self.model.own:
                near[chart.index(self.variable)] = self.heights
            if any(_winds_away(branch, near) for branch in found.branches):
                break
            yield found, False
        else:
            return
        yield from ((found, True) for found in search(near))

    def _diagram(self, found: _Found) -> Diagram:
        return Diagram.of(self.model, self.values, self.variable, found.main, found.rings)

    def pictures(self) -> Iterator[Picture]:
        results = (r for n, r in enumerate(self._search(self.range)) if n >= _UNDRAWN or r.progress == 1)
        for latest in picture.throttled(results, self._draw):
            yield latest
        is_marked = any(mark is _POINT for mark, _ in latest.keys)
        if isinstance(latest.result, Branches) and not (is_marked or latest.result.bifurcations):
            for wider in islice(self._search(padded((self.range,), _WIDER)[0]), _UNDRAWN):
                offer = self._offer(self._diagram(wider).whole) if wider.progress == 1 else None
                yield replace(latest, button=offer)

    def _offer(self, wider: Branches) -> picture.Button | None:
        """Offer a range that takes in the nearest bifurcation outside this one."""
        if not (named := [b for b in wider.bifurcations if b.form or b.type != "branch-point"]):
            return None
        low, high = self.range
        nearest = min(named, key=lambda found: abs(found.value - (low + high) / 2))
        room = (high - low) / 2
        ends = [
            rounded(x, room / 5) for x in (min(low, nearest.value - room), max(high, nearest.value + room))
        ]
        if self.model.parameters[self._index].sign != "any":
            ends[0] = max(ends[0], 0)
        return picture.Button(
            f"Show the {name_of(nearest)} at {self.model.shown(self.parameter)} = {brief(nearest.value)}",
            lambda scene: ANALYSES["bifurcation"].changed(scene, {"range": ends, "heights": None}),
            "Set Range",
        )

    def _draw(self, result: _Found) -> Picture:
        own, diagram = self.model.own, self._diagram(result)
        found, which, noun = (
            diagram.whole,
            diagram.which,
            "equilibrium" if own.kind == "flow" else "fixed point",
        )
        window = self.range, self.heights or self._heights(found, which)
        lines = lines_of(found, which)
        curves = diagram.curves(_STABLE, noun)
        points, unlabelled = bifurcation_marks(self.model, found, which, window, _POINT)
        arrows = [self._flow(window)] if self.arrows else []
        marks = [*arrows, *(mark for mark, _ in curves), *(points if self.labels else points[:1])]
        keys: list[tuple[Mark, str]] = [
            *keys_in_view(curves, window),
            *[(_POINT, "Bifurcation")] * bool(found.bifurcations),
        ]
        words = [_WINDS * result.winds, diagram.reason(window)]
        if not (diagram.cycles and diagram.cycles.branches):
            words += dict.fromkeys(_NOT_DRAWN.get(point.type, "") for point in result.main.bifurcations)
        plane = self.model.cartesian
        if plane and own.index(self.variable) != plane.radius:
            words.append("The origin has no angle, so it is not drawn.")
        words.append(unlabelled * self.labels)
        is_any = bool(result.main.branches or found.branches)
        is_quiet = not (found.bifurcations or result.main.bifurcations)
        if result.progress == 1 and is_quiet and (is_any or not found.incomplete):
            covered = (
                f"{self.model.shown(self.parameter)} from {brief(self.range[0])} to {brief(self.range[1])}"
            )
            words.insert(0, f"No {'bifurcation' if is_any else noun} was found for {covered}.")
        titles = parameter_title(self.model, self._index), self.titles[own.index(self.variable)]
        graph = Graph(marks, window, titles)
        panel = Panel(graph, ("range", "heights"), (self._index,), at_cursor=partial(_crossings, lines))
        return Picture(" ".join(filter(None, words)), [panel], keys=keys)

    def _heights(self, found: Branches, which: int) -> Range:
        """Frame the branches, with room for a label beside one that runs along the edge."""
        held = heights_of(found, which)
        low, high = span(held, self.model.own.home(self.values)[self.model.own.index(self.variable)])
        room = 0.08 * (high - low) * bool(found.bifurcations)
        return low - room, high + room

    def _flow(self, window: Window) -> Mark:
        """Return upright arrows that show which way one variable moves, clear of where it turns."""
        own, spacing = self.model.own, np.ptp(window, axis=1) / _ARROWS
        first, last = np.transpose(window) / spacing
        across, up = (np.arange(np.ceil(a - 0.2), b - 0.8) + 0.5 for a, b in zip(first, last, strict=True))
        points = np.reshape(np.meshgrid(across, up), (2, -1)).T * spacing
        around = points[:, None] + spacing * [(0, 0), (0, 0.4), (0, -0.4), (0.2, 0), (-0.2, 0)]
        values = np.full((*around.shape[:2], len(self.values)), self.values)
        values[..., self._index] = around[..., 0]
        states = around[..., 1].T[None]
        senses = np.sign(compiled(own.field, own.symbols, own.parameters)(states, values.T)[0])
        is_clear = (np.abs(senses.sum(axis=0)) == len(senses)) & own.contains(states[:, 0])
        if self.model.parameters[self._index].sign != "any":
            is_clear &= points[:, 0] > 0
        directions = senses[0, is_clear, None] * (0, 1)
        return replace(FIELD, points=points[is_clear], directions=directions, spacing=tuple(spacing))


def _winds_away(branch: EquilibriumBranch, window: list[Range]) -> bool:
    """Say whether a branch turns back again and again outside a window, as that of r x − sin x does."""
    low, high = np.array(window).T
    is_outside = ((branch.points < low) | (branch.points > high)).any(axis=1)
    moves = np.diff(branch.values)
    senses = np.sign(moves[is_outside[1:] & (np.abs(moves) > _STILL * np.abs(branch.values).max())])
    return bool(np.count_nonzero(np.diff(senses)) > _MOST_TURNS)


def _crossings(lines: dict[str, list[Array]], value: float) -> list[Mark]:
    """Return the equilibria at a value of the parameter: filled if stable, and hollow if not."""
    marks: list[Mark] = []
    for kind, some in lines.items():
        points = [_NOWHERE]
        for line in some:
            is_cut = (line[:-1, 0] < value) != (line[1:, 0] < value)
            a, b = line[:-1][is_cut], line[1:][is_cut]
            points.append(a + (b - a) * (value - a[:, :1]) / (b - a)[:, :1])
        marks.append(Dots(np.vstack(points), "cursor", _SHAPES.get(kind, "diamond"), 10))
    return marks


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    varied = {scene.model.parameter_index(settings["parameter"]): settings["range"]}
    values = picture.with_typical(scene.values, varied)
    return Call(_Diagram.pictures, (_Diagram(scene.model, values, picture.titles_of(scene), **settings),))
