"""Generates a Python script that computes a scene through the public API, and draws its figure.

All text from the scene is inserted as string literals, never as code or in a comment.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.formats.exports.script_calls import Call, analysis_calls, start_of, varies_a_drive
from explorer.formats.scenes.files import text_of
from explorer.models.catalogue import load_model, model_ids
from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import formula_of
from explorer.models.model import Model
from explorer.scene.model_edits import drives_of
from explorer.scene.parts import Seed
from explorer.scene.scene import Scene
from explorer.scene.usual_view import first_chart

_RIM = 16  # starts around a blob
_ENDING = """
for orbit in orbits:
    print(orbit.end.reason, orbit.end.t, *orbit.end.state)

if __name__ == "__main__":
    print("Drawn:", explorer.render(SCENE, "figure.pdf"))
    if find_spec("matplotlib"):
        import matplotlib.pyplot as plt

        axes = {axes!r}
        for orbit in orbits:
            plt.figure(", ".join(orbit.variables))
            plt.plot({points}, {style!r})
            plt.gca().set(**axes[orbit.variables])
        plt.show()
"""


def _literal(text: str) -> str:
    """Return lines of text as one string literal, which keeps their breaks."""
    escaped = "".join(c if c == "\n" or (c.isprintable() and c != "\\") else ascii(c)[1:-1] for c in text)
    return "'''\\\n" + re.sub("'(?=''|'?$)", r"\\'", escaped) + "'''"


def _code(call: Call, model: str = "model, **common") -> str:
    function, arguments = call
    given = "".join(f", {name}={x!r}" for name, x in arguments.items() if x not in (None, "", {}))
    return f"explorer.{function}({model}{', data=data' * (function == 'fit')}{given})"


def _listed(name: str, items: list[str]) -> list[str]:
    return [f"{name} = [", *(f"    {item}," for item in items), "]"]


def _model(model: Model) -> str:
    if model.id in model_ids() and load_model(model.id) is model:
        return f"explorer.load_model({model.id!r})"
    return f"explorer.parse_model({_literal(model.source)})"


def _common(scene: Scene) -> dict[str, Any]:
    model = scene.undriven
    common: dict[str, Any] = {"parameters": model.own.named(scene.values[: len(model.parameters)])}
    if scene.drivers:
        common["drive"] = {drive.parameter: formula_of(model, drive) for drive, _, _ in drives_of(scene)}
    return common


def _chart_of(scene: Scene, seed: Seed) -> Chart:
    """The model's own start is followed in the plane of a polar system, as the starts of clicks there are."""
    plane = first_chart(scene.model)
    return plane if seed.point is None and plane in scene.shown else seed.chart


def _orbit_calls(scene: Scene, timed: Scene, backward: bool = False) -> Iterator[Call]:
    """Yield a call for each orbit of a scene, over the times that another one shows."""
    origin, (first, last) = scene.model.start_time, (timed.since, timed.until)
    if timed.is_slope_field:
        first, last = timed.slope_times
    elif backward:
        first = -(last or timed.usual_span)
    for seed in scene.seeds:
        if backward:
            times: dict[str, Any] = {"until": origin + min(first, seed.time)}
        else:
            skipped = origin + first if first > seed.time else None
            times = {"until": None if last is None else origin + max(last, seed.time), "transient": skipped}
        yield "orbit", start_of(scene, seed) | {"chart": _chart_of(scene, seed).name} | times


def _orbits(scene: Scene) -> Iterator[str]:
    yield from _listed("orbits", list(map(_code, _orbit_calls(scene, scene))))
    if "past" in scene.layers and scene.seeds:
        yield from _listed("pasts", list(map(_code, _orbit_calls(scene, scene, backward=True))))
    ghosts = []
    for i, ghost in enumerate(scene.ghosts, 1):
        model = "model" if ghost.undriven is scene.undriven else f"model_{i}"
        yield from [f"{model} = {_model(ghost.undriven)}"] * (model != "model")
        ghosts += [_code(call, f"{model}, **{_common(ghost)!r}") for call in _orbit_calls(ghost, scene)]
    yield from _listed("ghosts", ghosts) if ghosts else ()
    if blob := scene.blob:
        angles = np.linspace(0, 2 * np.pi, _RIM, endpoint=False)
        rim = blob.centre + np.outer(np.cos(angles), blob.across) + np.outer(np.sin(angles), blob.up)
        starts = [
            dict(zip(blob.chart.names, x, strict=True)) for x in rim[blob.chart.contains(rim.T)].tolist()
        ]
        run = {"chart": blob.chart.name, "until": scene.until and scene.until + scene.model.start_time}
        yield "# Orbits from the rim of the blob."
        yield from _listed("blob", [_code(("orbit", {"start": start} | run)) for start in starts])


def _layers(scene: Scene) -> Iterator[str]:
    for i, chart in enumerate(scene.shown):
        where = {"window": dict(zip(chart.names, scene.window(chart), strict=True)), "chart": chart.name}
        for name in ("equilibria", "nullclines", "separatrices"):
            if name in scene.layers and (name == "equilibria" or len(chart.names) == 2):
                yield f"{name}{f'_{i + 1}' * bool(i)} = {_code((name, where))}"


def _analyses(scene: Scene) -> Iterator[str]:
    taken: set[str] = set()
    for id in scene.analyses:
        if not (calls := analysis_calls(scene, id)):
            yield f"# The analysis {id} is in the figure alone."
        for name, call in calls.items():
            name = f"{id}_{name}" if name in taken else name
            taken.add(name)
            if varies_a_drive(scene, call):  # whose numbers are parameters of the scene's own model
                yield f"{name} = {_code(call, 'explorer.parse_model(SCENE)')}"
            else:
                yield f"{name} = {_code(call)}"


def _plot_axes(scene: Scene, chart: Chart) -> dict[str, Any]:
    """Return matplotlib's names and limits for a chart. With no limits, one escape would hide all else."""
    across, up, window = scene.axes[0], scene.axes[-1], scene.window(chart)
    upright = {"ylabel": chart.names[up], "ylim": tuple(map(float, window[up]))}
    if across == up:
        return {"xlabel": scene.model.time_name, **upright}
    return {"xlabel": chart.names[across], "xlim": tuple(map(float, window[across])), **upright}


def script_of(scene: Scene) -> str:
    """Return the script's text. Analyses that need a start take it from the selected orbit."""
    lines = [
        "from importlib.util import find_spec\n\nimport explorer\n",
        f"model = {_model(scene.undriven)}",
        f"common = {_common(scene)!r}",
        *_orbits(scene),
        *_layers(scene),
    ]
    if scene.data:
        lines.append("# Each row is a variable, a time from the start and a value, with any low and high.")
        lines += _listed("data", list(map(repr, scene.data.to_lists())))
    lines += ["\n# The whole scene, as it would be saved.", f"SCENE = {_literal(text_of(scene))}\n"]
    across, up = scene.axes[0], scene.axes[-1]
    points = (
        f"orbit.points[:, {across}], orbit.points[:, {up}]" if across != up else "orbit.t, orbit.points[:, 0]"
    )
    charts = [_chart_of(scene, seed) for seed in scene.seeds]
    axes = {tuple(chart.names): _plot_axes(scene, chart) for chart in charts}
    ending = _ENDING.format(axes=axes, points=points, style="-" if scene.model.kind == "flow" else ".")
    return "\n".join([*lines, *_analyses(scene), ending])
