"""The orbit diagram, with the branches of equilibria over it and the largest exponent under it."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from explorer.analysis.bifurcations.continuation import branches
from explorer.analysis.bifurcations.polar import rings
from explorer.analysis.long_run.sweep import Sweep, sweep
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Range, Window
from explorer.pictures.analyses import picture
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.branch_marks import Diagram, bifurcation_marks, heights_of, keys_in_view
from explorer.pictures.extent import distinct, span
from explorer.pictures.marks import Area, Curves, Dots, Graph, Mark
from explorer.pictures.orbits.orbit_marks import simplified
from explorer.pictures.regimes import parameter_title
from explorer.pictures.styles import DASHES
from explorer.scene.analyses.analysis import Settings
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in
from explorer.scene.usual_view import first_chart

# The branches lie under the orbits. A stable one is wide and pale, to show around an orbit that rests on it.
_STABLE, _UNSTABLE = Curves((), "field", 6, opacity=0.6), Curves((), "faint", 1.1)
_POINT = Dots(np.empty((0, 2)), "text", "diamond", 8)
_BOTH_WAYS, _UP, _DOWN, _RINGS = "series-0", "series-1", "series-2", "series-4"
_ENDED = {
    "extinct": "dies out",
    "blow-up": "grows without bound",
    "undefined": "leaves the equations' domain",
    "limit": "takes too many steps",
}
_FEW_POINTS = 2000  # are all drawn alike
_SAMPLED = 900_000  # points would fill the whole graph, at two or three to a pixel
_WORTH_SAYING = 0.01  # of the values
_FEW_VALUES = 100  # have larger dots
_LINE_PERIOD, _LINE_WIDTH = 16, 1e-3  # points that repeat this soon, to this share of the height, make lines
# Orbits have detail where those of one value cover this share of the height. The branches may then make the
# view only so many times higher.
_DETAIL, _MOST_WIDENED = 0.05, 1.25
_DEEPEST = 2.5  # The least exponent is in view if it is at most so many times as low as the usual lows.


@dataclass(frozen=True)
class _Diagram:
    model: Model
    values: Point
    seed: Seed | None
    titles: tuple[str, ...]
    parameter: str
    range: Range
    variable: str
    count: int
    until: float | None
    transient: float | None
    branches: bool
    exponent: bool
    follow: bool
    heights: Range | None
    record: str | None = None

    def pictures(self) -> Iterator[Picture]:
        model, own = self.model, self.model.own
        index = model.parameter_index(self.parameter)
        ends = self.range if model.parameters[index].sign == "any" else (max(self.range[0], 0), self.range[1])
        results = sweep(
            *(model, own, self.values, self.parameter, ends, self.count, self.variable),
            "min" if self.record == "min" else "max" if self.record else None,
            start=start_in(model, own, self.values, self.seed),
            until=self.until,
            transient=self.transient,
            exponent=self.exponent,
            ranges=self.record == "range",
            follow=self.follow,
            # A polar system's are measured in its plane, where angles draw together as the radius falls.
            exponent_in=first_chart(model),
            stop_runaways=True,
        )
        # The sweep and the continuation take turns, so that neither waits for the other to finish.
        tracing = self._tracing(ends) if self.branches else iter(())

        def together() -> Iterator[_SweepWithBranches]:
            found = None
            for result in results:
                found = next(tracing, found)
                yield _SweepWithBranches(result, found)
            yield from (_SweepWithBranches(result, later) for later in tracing)

        return picture.throttled(together(), self._draw)

    def _tracing(self, ends: Range) -> Iterator["_Traced"]:
        model, values = self.model, self.values
        for found in branches(model, first_chart(model), values, self.parameter, ends):
            yield _Traced(Diagram.of(model, values, self.variable, found, None), False)
        cycles = None
        for cycles in rings(model, values, self.parameter, ends):
            yield _Traced(Diagram.of(model, values, self.variable, found, cycles), False)
        yield _Traced(Diagram.of(model, values, self.variable, found, cycles), True)

    def _draw(self, both: "_SweepWithBranches") -> Picture:
        model, result = self.model, both.main
        index, which = model.parameter_index(self.parameter), model.own.index(self.variable)
        diagram = both.branches.diagram if both.branches else None
        held = heights_of(diagram.whole, diagram.which) if diagram else np.empty(0)
        ways = [result, *filter(None, [result.down])]
        if result.ranges is not None:
            title = "Least and greatest values"
            window = self.range, self.heights or span(np.append([way.ranges for way in ways], held))
            marks, keys = self._ranges(result, window)
        else:
            title = self.titles[which]
            if result.extrema and any(len(points) > 1 for way in ways for points in way.points):
                title = f"{result.extrema.capitalize()}ima of {model.own.variables[which].shown}"
            heights = self.heights or _heights(result, held, model.own.home(self.values)[which])
            window = self.range, heights
            marks, keys = self._orbits(result, window)
        words = _words(result)
        if diagram:
            curves = diagram.curves(
                _STABLE, "equilibrium" if model.kind == "flow" else "fixed point", _UNSTABLE, _RINGS
            )
            points, unlabelled = bifurcation_marks(
                model, diagram.whole, diagram.which, window, _POINT, short=True
            )
            # A short loop lies beside its bifurcation, whose marker would hide it.
            loops = [m for m in marks if isinstance(m, Dots) and m.ink in (_UP, _DOWN) and not m.spacing]
            marks = [*(mark for mark, _ in curves), *(m for m in marks if m not in loops), *points, *loops]
            keys += keys_in_view(curves, window)
            words += filter(None, [unlabelled, diagram.reason(window)])
        across = parameter_title(model, index)
        graph = Graph(marks, window, (across if result.lyapunov is None else "", title))
        panels = [Panel(graph, ("range", "heights"), (index,), weight=3)]
        if result.lyapunov is not None:
            panels.append(Panel(_exponents(result, self.range, across), ("range", "exponents"), (index,)))
        return Picture(" ".join(words), panels, stacked=True, keys=keys)

    def _orbits(self, result: Sweep, window: Window) -> tuple[list[Mark], list[tuple[Mark, str]]]:
        """Draw the bands, and over them the lines, in which fine dots would be lost."""
        bands: list[Dots] = []
        lines: list[Mark] = []
        keys: list[tuple[Mark, str]] = []
        size = 4 if self.count < _FEW_VALUES else 2 if self.model.kind == "flow" else 1
        names = {_BOTH_WAYS: "Both ways", _UP: "{} rising", _DOWN: "{} falling"}
        for way, cells, ink in (parts := _parts(result)):
            is_line = np.array([_is_line(points, window[1]) for points in way.points])
            lines.append(Dots(distinct(*_scatter(way, cells & is_line), window), ink, "speck", max(size, 2)))
            every = distinct(*_scatter(way, cells & ~is_line), window)
            if size > 1 or len(every) < _FEW_POINTS:
                bands.append(Dots(every, ink, "speck", size, 0.55))
            else:
                # All the points give a band its outline, faintly, and a sample shows where it is dense.
                sample = _sample(way, cells & ~is_line, window[1])
                bands += [Dots(every, ink, "speck", 1, 0.08), Dots(sample, ink, "speck", 1, 0.3)]
            key = names[ink].format(self.model.shown(self.parameter)) if len(parts) > 1 else "Orbit"
            keys += [(Dots(np.empty((0, 2)), ink, "disc", 7), key)] * (len(parts) > 1 or self.branches)
        spacing = (self.range[1] - self.range[0]) / max(self.count - 1, 1)
        return [*(replace(band, spacing=spacing) for band in bands), *lines], keys

    def _ranges(self, result: Sweep, window: Window) -> tuple[list[Mark], list[tuple[Mark, str]]]:
        """Shade each variable's range. The way down, where it differs, has a thin line alone."""
        marks: list[Mark] = []
        keys: list[tuple[Mark, str]] = []
        for way, cells, ink in [(result, result.done, _BOTH_WAYS), *_parts(result)[2:]]:
            assert way.ranges is not None
            for i, title in enumerate(self.titles):
                own = f"series-{i}"
                low, high = (_line(way, ends, cells) for ends in way.ranges[:, i].T)
                lines = [simplified(line, window) for line in (low, high)]
                if ink == _DOWN:
                    marks.append(Curves(lines, own, 1))
                    continue
                marks += [Area(_bands(low, high), own, 0.22), Curves(lines, own, 2, DASHES[i // 2 * 2 % 4])]
                keys.append((marks[-1], title))
            if ink == _DOWN:
                keys.append((Curves((), "text", 1), f"{self.model.shown(self.parameter)} falling"))
        return marks, keys


class _Traced(NamedTuple):
    diagram: Diagram
    is_finished: bool


@dataclass(frozen=True)
class _SweepWithBranches:
    main: Sweep
    branches: _Traced | None

    @property
    def progress(self) -> float:
        return min(self.main.progress, 0.999 if self.branches and not self.branches.is_finished else 1)


def _parts(result: Sweep) -> list[tuple[Sweep, Array, str]]:
    """Return the cells that the two ways share, and any where they differ, each with its way and its ink."""
    if result.down is None or result.hysteresis is None or not result.hysteresis.any():
        return [(result, result.done, _BOTH_WAYS)]
    differ = result.hysteresis
    return [(result, ~differ, _BOTH_WAYS), (result, differ, _UP), (result.down, differ, _DOWN)]


def _is_line(points: Array, heights: Range) -> bool:
    # A slow cycle may dwell on one value at the end, so the whole second half is sampled too.
    half = points[len(points) // 2 :]
    last = [*points[-2 * _LINE_PERIOD :].tolist(), *half[:: 1 + len(half) // (2 * _LINE_PERIOD)].tolist()]
    return len({x // (_LINE_WIDTH * (heights[1] - heights[0])) for x in last}) <= _LINE_PERIOD


def _scatter(way: Sweep, cells: Array) -> tuple[Array, Array]:
    points = [np.empty(0), *itertools.compress(way.points, cells.tolist())]
    return np.repeat(way.values[cells], [len(some) for some in points[1:]]), np.concatenate(points)


def _sample(way: Sweep, cells: Array, heights: Range) -> Array:
    """Return points in proportion to the height of each value's band, lest the band be a solid slab."""
    each = _SAMPLED / len(way.values) / (heights[1] - heights[0])
    last = [
        points[-int(min(each * np.ptp(points), _SAMPLED)) - _LINE_PERIOD :] if is_chosen else points
        for points, is_chosen in zip(way.points, cells.tolist(), strict=True)
    ]
    return np.column_stack(_scatter(replace(way, points=tuple(last)), cells))


def _line(way: Sweep, heights: Array, cells: Array) -> Array:
    return np.asarray(np.column_stack([way.values, np.where(cells, heights, np.nan)])[way.done])


def _bands(low: Array, high: Array) -> list[Array]:
    """Return the outlines of what lies between two lines, which may have gaps."""
    edges = np.flatnonzero(np.diff(np.isfinite(high[:, 1] - low[:, 1]), prepend=False, append=False))
    return [np.vstack([low[first:end], high[first:end][::-1]]) for first, end in edges.reshape(-1, 2)]


def _words(result: Sweep) -> list[str]:
    ended = [_ENDED[reason] for reason in sorted(set(result.reasons.tolist()) - {"time"})]
    orbit = "every orbit tried" if result.down else "the orbit"
    words = [f"Where the diagram is empty, {orbit} {' or '.join(ended)}."] * bool(ended)
    if result.hysteresis is not None and result.hysteresis.any():
        words.append("Where the ways differ, there is hysteresis or a transient longer than the run.")
    if result.restarted is not None and result.restarted.mean() > _WORTH_SAYING:
        words.append("At some values the start itself misses the attractor.")
    return words + ["The work limit stopped the following."] * result.incomplete


def _exponents(result: Sweep, ends: Range, across: str) -> Graph:
    marks, every = [Curves([np.array([[end, 0] for end in ends])], "faint", 1)], []
    for way, cells, ink in _parts(result):
        assert way.lyapunov is not None
        marks.append(Curves([_line(way, way.lyapunov, cells)], ink, 1.3))
        every.append(way.lyapunov[cells & np.isfinite(way.lyapunov)])
    # A superstable orbit has an exponent of −∞, and must not flatten the rest.
    known = np.concatenate(every)
    low, high = (-1, 1)
    if len(known):
        usual = np.quantile(known, 0.05)
        low, high = known.min() if known.min() >= _DEEPEST * usual else usual, known.max()
    return Graph(marks, (ends, span(np.array([low, 0, high]))), (across, "Exponent λ₁"))


def _heights(result: Sweep, branch_heights: Array, usual: Range) -> Range:
    """Frame the orbits and the branches, unless that would crush the orbits' detail."""
    heights = np.concatenate([_scatter(way, cells)[1] for way, cells, _ in _parts(result)])
    alone = span(heights, usual)
    both = span(np.append(heights, branch_heights), usual)
    if np.ptp(both) <= _MOST_WIDENED * np.ptp(alone):
        return both
    spreads = [np.ptp(points) for points in result.points if len(points)]
    return alone if spreads and np.quantile(spreads, 0.9) > _DETAIL * np.ptp(alone) else both


def call_for(scene: Scene, settings: Settings, selection: Selection) -> Call:
    values = picture.with_typical(
        scene.values, {scene.model.parameter_index(settings["parameter"]): settings["range"]}
    )
    used = {name: value for name, value in settings.items() if name != "exponents"}
    return Call(
        _Diagram.pictures, (_Diagram(scene.model, values, selection.seed, picture.titles_of(scene), **used),)
    )
