"""What goes into a figure: the panels of a scene's views, with their marks, keys and results."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from explorer.gui.figures.keys import Keys, data_keys, ghost_keys, plane_keys
from explorer.models.charts.chart import Chart
from explorer.models.charts.standard import Disc
from explorer.models.errors import InputError, unknown
from explorer.models.numbers import Window
from explorer.models.parameter_axes import parameter_set_by, position
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.analyses.picture import Picture, Table, layered
from explorer.pictures.marks import Dots, Graph, Label, Mark, Raster
from explorer.pictures.notes import note_marks
from explorer.pictures.one_graph import on_one_graph
from explorer.pictures.orbits.colouring import BY_FATE
from explorer.pictures.orbits.crowd import SeededOrbit
from explorer.pictures.orbits.fate_keys import fate_keys
from explorer.pictures.plane.plane import view_of
from explorer.pictures.portrait import Portrait, checked, portrait_of
from explorer.pictures.regimes import regime_graph, regime_keys
from explorer.pictures.series import MAX_SERIES, Series, has_series
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.notes import analysis_view, chart_view, series_view
from explorer.scene.scene import Scene
from explorer.scene.usual_view import has_phase_line
from explorer.scene.windows import map_window, padded

PLANE, PHASE_LINE, SERIES, REGIMES = "plane", "phase-line", "series", "regimes"
KEYS, RESULTS, EQUATIONS, VALUES, CAPTION = TEXTS = "keys", "results", "equations", "values", "caption"
_PLANE_ALONE, _PLANE_ASIDE = 0.8, 0.3  # the plane's shares of the window that say what a scene is about
_MAX_FINDS = 5  # of a search, that a figure lists


@dataclass(frozen=True, eq=False)
class Panel:
    """A graph. With three `axes` it is seen from a `turn`, and with `equal_scales` it has its window's shape.

    `name` is that of its view in the scene's notes. `box` is the window without its margin.
    `readings` label the current orbit of a series, and may be shortened to fit.
    """

    name: str
    graph: Graph
    weight: float = 1.0
    axes: tuple[int, ...] = (0, 1)
    turn: tuple[float, float] = (0.0, 0.0)
    equal_scales: bool = False
    box: Window = ()
    readings: Sequence[Label] = ()


@dataclass(frozen=True, eq=False)
class View:
    """Panels that stay together, or a table, with their keys and the `words` of their results."""

    id: str
    panels: Sequence[Panel] = ()
    keys: Keys = ()
    words: Sequence[str] = ()
    stacked: bool = False
    table: Table | None = None
    is_in_plane: bool = False  # whether its keys explain marks in the plane too
    varied: Collection[int] = ()  # the indices of the parameters along its axes, or that play no part in it


@dataclass(frozen=True, eq=False)
class Results:
    """All that is computed for a scene's figure. `moving` has more marks for panels, by their names."""

    scene: Scene
    portrait: Portrait
    pictures: Mapping[str, Picture]
    moving: Mapping[str, Sequence[Mark]] = field(default_factory=dict)

    @property
    def orbit(self) -> SeededOrbit | None:
        """The current orbit: the selected one, or else the newest."""
        seed = self.scene.selection.seed
        return self.portrait.orbits.numbered(seed.number) if seed else None

    @property
    def series(self) -> Sequence[Series]:
        return series_on_show(self.scene, self.portrait)


def series_on_show(scene: Scene, portrait: Portrait) -> Sequence[Series]:
    if not scene.one_graph:
        return portrait.series
    seed = scene.selection.seed
    return on_one_graph(scene, portrait.series, seed.number if seed else None, portrait.origin)


def views_in(scene: Scene) -> list[str]:
    """Return the views that a scene has, whether or not they are on show."""
    model = scene.model
    lower = [PHASE_LINE] * has_phase_line(model) + [SERIES] * has_series(scene)
    return [PLANE, *[REGIMES] * (model.regime_map is not None), *lower, *scene.analyses]


def _beside_the_plane(scene: Scene) -> list[str]:
    views = [scene.tab] if scene.tab else [PHASE_LINE, *[SERIES] * bool(scene.seeds or scene.data)]
    return [view for view in views_in(scene) if view in views]


def window_parts(scene: Scene) -> list[str]:
    """Return the parts that the window shows. Beside an analysis the regime map is off the subject."""
    regimes = [REGIMES] * (REGIMES in views_in(scene) and not scene.tab)
    return [PLANE, *regimes, *_beside_the_plane(scene), KEYS, RESULTS, EQUATIONS, VALUES]


def _observed(scene: Scene) -> list[str]:
    """Return the series on show that have data or notes, if there are data."""
    if scene.tab or not scene.data or scene.one_graph or scene.shown != (scene.model.own,):
        return []
    names = scene.model.own.names
    if len(names) > MAX_SERIES:  # and so not all have a series
        return []
    noted = {note.view for note in scene.notes}
    return [series_view(name) for name in names if name in scene.data.variables or series_view(name) in noted]


def usual_parts(scene: Scene) -> list[str]:
    """Return the parts of a figure for which none are chosen: the scene's subject, and what has a note on it.

    The subject is the plane and the views beside it, or whichever of them has most of the window.
    """
    beside, noted = _beside_the_plane(scene), {note.view.partition(":")[0] for note in scene.notes}
    views = [PLANE, *beside]
    if scene.split >= _PLANE_ALONE:
        views = [PLANE, *(view for view in beside if view in noted)]
    elif scene.split <= _PLANE_ASIDE and beside and noted.isdisjoint(map(chart_view, scene.shown)):
        is_in_plane = bool(scene.tab) and ANALYSES[scene.tab].in_plane
        views = views if is_in_plane else _observed(scene) or beside
    regimes = [REGIMES] * (REGIMES in noted and REGIMES in views_in(scene))
    return [*views, *regimes, KEYS, RESULTS, EQUATIONS, VALUES]


def parts_for(scene: Scene, views: Sequence[str]) -> list[str]:
    """Return the parts for some views, which come with their keys and results, or else the usual ones."""
    if set(views) <= set(TEXTS):
        return [*usual_parts(scene), *views]
    return [*views, KEYS, RESULTS]


def with_views(scene: Scene, parts: Collection[str]) -> Scene:
    """Open the analyses that some parts name, and refuse a name that is of no view."""
    for part in parts:
        if (id := part.partition(":")[0]) in ANALYSES:
            scene = scene if id in scene.analyses else ANALYSES[id].opened(scene)
        elif id not in (known := [*views_in(scene), *map(chart_view, scene.shown), *TEXTS]):
            others = [id for id, analysis in ANALYSES.items() if analysis.applies(scene.model)]
            raise unknown("view", part, dict.fromkeys([*known, *others]))
    return scene


def results_of(
    scene: Scene,
    parts: Collection[str],
    known: Mapping[str, Picture] | None = None,
    wanted: Callable[[], bool] = lambda: True,
    before: Portrait | None = None,
) -> Results:
    """Compute what some parts need, beyond the pictures that are `known`, for as long as it is `wanted`.

    The orbits keep the colours that they have in a portrait `before`.
    """
    portrait = portrait_of(scene, before)
    portrait = deque([portrait, *checked(portrait, wanted)], 1)[0]
    pictures, ids = dict(known or {}), {part.partition(":")[0] for part in parts}
    has_plane = not ids.isdisjoint([PLANE, *map(chart_view, scene.shown)])
    for id in scene.analyses:
        if id not in pictures and (id in ids or (has_plane and ANALYSES[id].in_plane)):
            stream = takewhile(lambda _: wanted(), _pictures(scene, id, is_asked_for=id in ids))
            last = deque(stream, 1)
            if not wanted():
                raise InputError("The figure was stopped before it was finished.")
            if last:
                pictures[id] = last[0]
    return Results(scene, portrait, pictures)


def _pictures(scene: Scene, id: str, is_asked_for: bool) -> Iterator[Picture]:
    """An analysis that cannot be made leaves the plane as it is, unless it `is_asked_for` itself."""
    try:
        yield from call_for(id, scene, scene.selection)()
    except InputError:
        if is_asked_for:
            raise


def views_of(results: Results, parts: Collection[str]) -> list[View]:
    """Return the views that some parts name, whole or by their panels."""
    scene, parts = results.scene, set(parts)
    # An analysis with no graph of its own, such as the basins, is seen in the plane.
    if any(id in parts and not (p.panels or p.table) for id, p in results.pictures.items()):
        parts.add(PLANE)
    charts = [chart for chart in scene.shown if parts & {PLANE, chart_view(chart)}]
    views = [_planes(results, charts, parts)] if charts else []
    if REGIMES in parts:
        views.append(_regimes(scene))
    if PHASE_LINE in parts and results.portrait.phase_line:
        marks = [*results.moving.get(PHASE_LINE, ()), *note_marks(scene, PHASE_LINE)]
        views.append(View(PHASE_LINE, [Panel(PHASE_LINE, _with_marks(results.portrait.phase_line, marks))]))
    panels = [_series(results, one) for one in results.series if parts & {SERIES, series_view(one.name)}]
    if panels:
        panels[-1] = _with_ending(results, panels)
        fates = [] if scene.one_graph else fate_keys(scene, results.portrait.orbits)
        graphs = [panel.graph for panel in panels]
        views.append(View(SERIES, panels, fates + ghost_keys(scene, graphs) + data_keys(scene, graphs)))
    for id, picture in results.pictures.items():
        views += _analysis(results, id, picture, parts)
    names = {panel.name for view in views for panel in view.panels}
    if missing := sorted(part for part in parts if ":" in part and part.removesuffix(":1") not in names):
        known = [series_view(one.name) for one in results.series]
        known += [analysis_view(id, i) for id, p in results.pictures.items() for i in range(len(p.panels))]
        raise unknown("view", missing[0], known)
    if not views:
        raise InputError("A figure needs at least one graph. Choose a view.")
    return views


def _with_marks(graph: Graph, marks: Sequence[Mark]) -> Graph:
    return replace(graph, marks=[*graph.marks, *marks])


def _within_images(window: Window, marks: Sequence[Mark]) -> Window:
    """Trim a window to any image that fills it, but for the margin that keeps marks on an axis whole."""
    ranges = list(window)
    for image in (mark for mark in marks if isinstance(mark, Raster)):
        for axis, (low, high) in zip(image.axes, image.window, strict=True):
            first, last = ranges[axis]
            if high - low > 0.9 * (last - first):
                ranges[axis] = max(first, low) if low else first, min(last, high)
    return tuple(ranges)


def _planes(results: Results, charts: Sequence[Chart], parts: Collection[str]) -> View:
    scene, panels = results.scene, []
    pictures = {id: p for id, p in results.pictures.items() if id in parts or ANALYSES[id].in_plane}
    for chart in charts:
        plane, name = results.portrait.planes[chart], chart_view(chart)
        marks = layered(plane.marks, [p for p in pictures.values() if p.chart is chart])
        marks += [*results.moving.get(name, ()), *note_marks(scene, name, plane.equilibria)]
        window, axes, titles = view_of(scene, chart)
        shown = _within_images(padded(window), marks)
        is_equal = isinstance(chart, Disc) or scene.has_equal_scales(chart)
        panels.append(Panel(name, Graph(marks, shown, titles), 1, axes, scene.turn, is_equal, window))
    planes = [results.portrait.planes[chart] for chart in charts]
    keys = fate_keys(scene, results.portrait.orbits) + plane_keys(scene, planes, [p.graph for p in panels])
    # An analysis whose own graphs are in the figure has its keys there.
    drawn = [
        picture
        for id, picture in pictures.items()
        if (picture.chart in charts or id in parts)
        and not (id in parts and (picture.panels or picture.table))
    ]
    keys += [key for picture in drawn for key in picture.keys]
    words = [text for p in drawn for text in (p.words, *(find.name for find in p.presets[:_MAX_FINDS]))]
    return View(PLANE, panels, keys, words)


def values_dot(scene: Scene, axes: tuple[int, ...]) -> list[Mark]:
    """Mark the parameters' values in a plane of two of them."""
    point = np.array([position(scene.model, scene.values, axes)])
    return [Dots(point, "paper", "disc", 16, 0.85), Dots(point, "text", "disc", 11)]


def _regimes(scene: Scene) -> View:
    model, values = scene.model, scene.values
    assert model.regime_map
    where = model, values, model.regime_map.drawn, map_window(model, values)
    dot = values_dot(scene, model.regime_map.drawn)
    panel = Panel(REGIMES, _with_marks(regime_graph(*where), [*dot, *note_marks(scene, REGIMES)]))
    return View(REGIMES, [panel], [*regime_keys(*where), (dot[-1], "The values used")])


def _series(results: Results, series: Series) -> Panel:
    scene, name = results.scene, series_view(series.name)
    # In a crowd the selected orbit would be picked out, and a selection is not exported.
    marks = series.selection_marks(scene if len(scene.seeds) < BY_FATE else replace(scene, selected=None))
    graph = _with_marks(series.graph, [*results.moving.get(name, ()), *note_marks(scene, name)])
    return Panel(name, graph, readings=[mark for mark in marks if isinstance(mark, Label)])


def _with_ending(results: Results, panels: Sequence[Panel]) -> Panel:
    """Return the last of some series, which names the orbit's ending if a series that is left out would."""
    last, orbit = panels[-1], results.orbit
    if not orbit:
        return last
    own = {series_view(one.name): one for one in results.series}
    left_out = (_series(results, one) for name, one in own.items() if all(name != p.name for p in panels))
    ending = next((r for p in left_out for r in p.readings if r.text == orbit.fate.sentence), None)
    if not (ending and own[last.name].orbits and len(line := own[last.name].lines[orbit.index])):
        return last
    return replace(last, readings=[*last.readings, replace(ending, point=line[-1])])


def _analysis(results: Results, id: str, picture: Picture, parts: Collection[str]) -> Iterator[View]:
    scene, panels = results.scene, []
    chosen = ANALYSES[id].chosen(scene)
    for i, panel in enumerate(picture.panels):
        if id in parts or f"{id}:{i + 1}" in parts:
            name, graph = analysis_view(id, i), panel.graph
            window = tuple(
                chosen.get(key) or ends for key, ends in zip(panel.ranges, graph.window, strict=True)
            )
            graph = _with_marks(
                replace(graph, window=window), [*results.moving.get(name, ()), *note_marks(scene, name)]
            )
            panels.append(Panel(name, graph, panel.weight, equal_scales=panel.equal_scales))
    if panels:
        varied = [parameter_set_by(scene.model, axis) for axis in picture.panels[0].parameters]
        if chosen.get("colour") == "none":  # and so the boundaries are all that is drawn
            drawn = [b for b in scene.model.boundaries if chosen[f"show-{b.id}"]]
            used = {x.name for b in drawn for x in b.formula.free_symbols | b.condition.free_symbols}
            varied += [i for i, p in enumerate(scene.model.parameters) if p.name not in used]
        yield View(
            id, panels, picture.keys, [picture.words], picture.stacked, None, bool(picture.chart), varied
        )
    if picture.table and id in parts:
        yield View(id, words=[picture.words] * (not panels), table=picture.table)
