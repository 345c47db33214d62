"""The trace–determinant plane, with the equilibria on it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer.analysis.portrait.trace_determinant import trace_determinant
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Point, Window, brief, round_up
from explorer.pictures.analyses.picture import Call, Panel, Picture
from explorer.pictures.marks import Area, Curves, Dots, Graph, Label, Mark
from explorer.pictures.styles import equilibrium_dot
from explorer.scene.analyses.analysis import Settings
from explorer.scene.parts import Selection
from explorer.scene.scene import Scene

# The sides of a map's stability triangle: the bifurcation on each, its ends, and which way is out.
_SIDES = (
    ("Neimark–Sacker", ((-2.0, 1.0), (2.0, 1.0)), (0, 1)),
    ("Flip", ((-2.0, 1.0), (0.0, -1.0)), (-1, -1)),
    ("Fold", ((2.0, 1.0), (0.0, -1.0)), (1, -1)),
)


def chart_of_types(kind: str, reach: float) -> tuple[list[Mark], Window]:
    """Draw where each type of equilibrium lies, for traces up to `reach` in size."""
    traces = np.linspace(-2, 2, 201) * reach
    far = 10 * max(reach, reach**2 if kind == "map" else 0)
    marks: list[Mark] = [Curves([np.column_stack([traces, traces**2 / 4])], "text", 1.5, "dashed")]
    places: list[tuple[str, tuple[float, float]]]
    if kind == "map":
        window = (-reach, reach), (-reach * 2 / 3, reach * 2 / 3)
        edges = [[[-far, -far - 1], [far, far - 1]], [[-far, far - 1], [far, -far - 1]], [[-2, 1], [2, 1]]]
        stable = np.array([[-2, 1], [2, 1], [0, -1], [-2, 1]])
        names = {"spiral sink": (0, 0.6), "nodal sink": (0, -0.4), "spiral source": (0, 1.55)}
        places = [*names.items(), ("saddle", (-2, -0.4)), ("saddle", (2, -0.4)), ("nodal source", (0, -1.65))]
    else:
        top, high = reach**2 / 4, 10 * reach**2
        window = (-reach, reach), (-top / 2, top)
        edges = [[[-far, 0], [far, 0]], [[0, 0], [0, high]]]
        stable = np.array([[-far, 0], [0, 0], [0, high], [-far, high], [-far, 0]])
        shares = {"spiral sink": (-0.4, 0.8), "spiral source": (0.4, 0.8), "saddle": (0, -0.3)}
        shares |= {"nodal sink": (-0.78, 0.18), "nodal source": (0.78, 0.18)}
        places = [(name, (x * reach, y * top)) for name, (x, y) in shares.items()]
    marks += [Area([stable], "series-5", 0.2), Curves([np.array(edge) for edge in edges], "text", 1.5)]
    for name, ends, side in _SIDES if kind == "map" else ():
        marks.append(
            Label(np.mean(ends, axis=0), name, side=side, strong=True, along=[np.array(ends)], optional=True)
        )
    return [*marks, *(Label(np.array(place), name, "faint") for name, place in places)], window


def _pictures(
    model: Model, chart: Chart, values: Point, window: Window, selected: Point | None
) -> Iterator[Picture]:
    found = trace_determinant(model, chart, values, window)
    points = np.column_stack([found.trace, found.determinant])
    usable = [
        i
        for i, e in enumerate(found.equilibria)
        if chart.contains(e.state) and np.abs(points[i]).max() < 1e60
    ]
    # With none selected, the one furthest from the axes is usually the one of interest.
    gaps = [
        np.abs((e.state - selected) / np.ptp(window, axis=1)).max() if selected else -np.abs(e.state).min()
        for e in found.equilibria
    ]
    chosen = min(usable, key=gaps.__getitem__, default=None)
    trace, determinant = (0.0, 0.0) if chosen is None else points[chosen]
    if model.kind == "map":
        reach = max(3.0, round_up(1.1 * max(abs(trace), 1.5 * abs(determinant))))
    else:
        reach = round_up(
            max(1.3 * abs(trace), 3.2 * np.sqrt(abs(determinant)), 1e-40) if trace or determinant else 2
        )
    marks, limits = chart_of_types(model.kind, reach)
    unplaced = [e for e in found.equilibria if e.type == "undecided" and chart.contains(e.state)]
    words = "" if unplaced else "No equilibrium was found in view."
    if chosen is not None:
        marks.append(Dots(points[chosen, None], "accent", "disc", 26, 0.3))
        equilibrium = found.equilibria[chosen]
        words = (
            f"{equilibrium.type.capitalize()} at {chart.describe(equilibrium.state)}: "
            f"trace {brief(trace)}, determinant {brief(determinant)}."
        )
        words += f" {equilibrium.reason}" * bool(equilibrium.reason)
    if unplaced:
        words += f" The equilibrium at {chart.describe(unplaced[0].state)} is not shown. {unplaced[0].reason}"
        words += f" {len(unplaced) - 1} more are undecided." * (len(unplaced) > 2)
        words += " One more is undecided." * (len(unplaced) == 2)
    marks += [replace(equilibrium_dot(found.equilibria[i].type), points=points[i, None]) for i in usable]
    graph = Graph(marks, limits, ("Trace", "Determinant"))
    yield Picture(
        words.strip(),
        [Panel(graph, ("traces", "determinants"))],
        keys=[(marks[1], "Stable"), (marks[0], "Equal eigenvalues")],
        result=found,
    )


def call_for(scene: Scene, chosen: Settings, selection: Selection) -> Call:
    chart = scene.shown[0]
    return Call(_pictures, (scene.model, chart, scene.values, scene.window(chart), selection.equilibrium))
