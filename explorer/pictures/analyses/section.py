"""The Poincaré section and the return map."""

from collections.abc import Iterator

import numpy as np

from explorer.analysis.long_run.section import Cut, Section, section
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window, brief
from explorer.pictures.analyses import picture
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.extent import rectangle, span
from explorer.pictures.marks import Curves, Dots, Graph, Mark
from explorer.pictures.orbits.fate_display import ENDINGS
from explorer.scene.analyses.analysis import Settings
from explorer.scene.analyses.catalogue import SECTION_ZOOMS
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in

_MAX_IN_PLANE = 5000


def _cloud(points: Array, ink: str = "series-0") -> Dots:
    return Dots(points, ink, "disc", 6) if len(points) < 200 else Dots(points, ink, "speck", 2, 0.7)


def _graph(points: Array, titles: tuple[str, str], diagonal: bool = False) -> Graph:
    window = span(points[:, 0]), span(points[:, 0 if diagonal else 1])
    marks: list[Mark] = [Curves([np.transpose([window[0]] * 2)], "faint", 1, "dashed")] * diagonal
    few = (
        len(np.unique(((points[-200:] - np.min(window, axis=1)) / np.ptp(window, axis=1)).round(3), axis=0))
        < 30
    )
    return Graph([*marks, _cloud(points), *[_cloud(points[-199:])] * few], window, titles)


def _detail(pairs: Array, whole: Graph, factor: float) -> Window:
    """Return a small window around the place where the most points meet the diagonal."""
    nearest = pairs[np.argsort(np.abs(pairs[:, 1] - pairs[:, 0]))[:25], 0]
    centre, half = float(np.median(nearest)), float(np.ptp(whole.window[0])) / min(factor, 1e7) / 2
    return ((centre - half, centre + half),) * 2


def _pictures(model: Model, values: Point, seed: Seed | None, settings: tuple) -> Iterator[Picture]:
    chosen, own = dict(settings), model.own
    cut = Cut(chosen["variable"], chosen["event"], chosen.get("level", 0)) if model.kind == "flow" else None
    first, *others = sorted(range(len(own.names)), key=lambda i: i != own.index(chosen["variable"]))
    # On a level the variable itself is constant, so the next one takes its place.
    free = others if cut and cut.event in ("up", "down") and others else [first, *others]

    extremum = f"{cut.event}imum" if cut and cut.event in ("min", "max") else ""

    def title(i: int) -> str:
        """Say which of a variable's values an axis has, such as "Minimum of x" or "y at a minimum of x"."""
        name, cut_name = own.variables[i].shown, own.variables[first].shown
        if not cut:
            return name
        if extremum:
            return (
                f"{extremum.capitalize()} of {name}"
                if i == first
                else f"{name} at a {extremum} of {cut_name}"
            )
        return f"{name} as {cut_name} {'rises' if cut.event == 'up' else 'falls'} through {brief(cut.level)}"

    def draw(result: Section) -> Picture:
        name = own.variables[free[0]].shown
        pairs = np.column_stack([result.points[:, free[0]], result.following[:, free[0]]])
        pairs = pairs[np.isfinite(pairs).all(axis=1)]
        returns = _graph(pairs, (title(free[0]), f"Next {extremum or name}"), diagonal=True)
        panels = [Panel(returns, ("return-x", "return-y"))]
        keys: list[tuple[Mark, str]] = []
        if chosen["magnify"] > 1 and len(pairs):
            window = _detail(pairs, returns, chosen["magnify"])
            titles = f"{returns.titles[0]}, magnified {brief(chosen['magnify'])}×", returns.titles[1]
            inside = pairs[((pairs > window[0][0]) & (pairs < window[0][1])).all(axis=1)]
            larger = [Dots(inside, "series-0", "disc", 3)] * (len(inside) < _MAX_IN_PLANE)
            place = Dots(rectangle(window)[:1], "series-1", "ring", 12)
            keys.append((place, "The part that is magnified"))
            panels = [
                Panel(
                    Graph([*returns.marks, place], returns.window, returns.titles), ("return-x", "return-y")
                ),
                Panel(Graph([*returns.marks, *larger], window, titles), ("detail-x", "detail-y")),
            ]
        elif len(free) > 1:
            graph = _graph(result.points[:, [free[0], free[-1]]], (title(free[0]), title(free[-1])))
            panels.insert(0, Panel(graph, ("section-x", "section-y")))
        words = f"There are {len(result.points):,} points."
        if cut and cut.event in ("up", "down") and own.angles[first]:
            words += (
                f" {own.variables[first].shown} counts its whole turns, so a later turn does not cut again."
            )
        if result.reason != "time":
            words += (
                f" The orbit's fate: {ENDINGS[result.reason].format(f'at t = {brief(result.end_time)}')}."
            )
        over = [Dots(result.points[-_MAX_IN_PLANE:], "series-1", "speck", 3)] if cut else []
        return Picture(words, panels, keys=keys, chart=own if others else None, over=over)

    start = start_in(model, own, values, seed)
    times = {name: chosen[name] for name in ("until", "transient", "copies")}
    return picture.throttled(section(model, own, values, cut, start=start, **times), draw)


def call_for(scene: Scene, chosen: Settings, selection: Selection) -> Call:
    settings = tuple((name, value) for name, value in chosen.items() if name not in SECTION_ZOOMS)
    return Call(_pictures, (scene.model, scene.values, selection.seed, settings))
