"""Generates a Python script that computes a scene through the public API.

All text from the scene is inserted as string literals, never as code.
"""

from collections.abc import Iterator
from typing import Any

from explorer.analysis.fixed_steps import METHODS
from explorer.models.catalogue import load_model, model_ids
from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import formula_of
from explorer.scene.analyses.analysis import Settings
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.model_edits import drives_of
from explorer.scene.parts import Seed, Selection
from explorer.scene.scene import Scene, start_in
from explorer.scene.usual_view import first_chart

_PLOT = """
for orbit in orbits:
    print(orbit.end.reason, orbit.end.t, *orbit.end.state)

if __name__ == "__main__" and find_spec("matplotlib"):
    import matplotlib.pyplot as plt

    for orbit in orbits:
        plt.plot({points}, {style!r})
    plt.show()
"""


def _call(function: str, **arguments: Any) -> str:
    given = "".join(f", {name}={value!r}" for name, value in arguments.items() if value not in (None, "", {}))
    return f"explorer.{function}(model, **common{given})"


def _start(scene: Scene, seed: Seed | None) -> dict[str, Any]:
    if seed is None or seed.point is None:
        return {}
    return {"start": dict(zip(seed.chart.names, seed.point, strict=True)), "chart": seed.chart.name}


def script_of(scene: Scene, selection: Selection) -> str:
    """Return the script's text. Analyses that need a start take it from the selected orbit."""
    model, chart = scene.undriven, scene.shown[0]
    is_built_in = model.id in model_ids() and load_model(model.id) is model
    text = "(\n" + "".join(f"    {line!r}\n" for line in model.source.splitlines(keepends=True)) + ")"
    common: dict[str, Any] = {"parameters": model.own.named(scene.values[: len(model.parameters)])}
    if scene.drivers:
        common["drive"] = {drive.parameter: formula_of(model, drive) for drive, _, _ in drives_of(scene)}
    times = {
        "until": scene.until and scene.until + model.start_time,
        "transient": scene.since + model.start_time if scene.since else None,
    }
    window = dict(zip(chart.names, scene.window(chart), strict=True))
    lines = [
        "from importlib.util import find_spec\n\nimport explorer\n",
        f"model = explorer.load_model({model.id!r})"
        if is_built_in
        else f"model = explorer.parse_model{text}",
        f"common = {common!r}",
        "orbits = [",
        *(
            f"    {_call('orbit', **_start(scene, seed), **times)},"
            if not seed.time
            else f"    # Orbit {seed.number} begins at another time, which explorer.orbit cannot do."
            for seed in scene.seeds
        ),
        "]",
        *(
            f"{name} = {_call(name, window=window, chart=chart.name)}"
            for name in ("equilibria", "nullclines", "separatrices")
            if name in scene.layers and (name == "equilibria" or len(chart.names) == 2)
        ),
    ]
    for id in scene.analyses:
        lines += _analysis_calls(scene, id, ANALYSES[id].chosen(scene), selection, window)
    across, up = scene.axes[0], scene.axes[-1]
    points = (
        f"orbit.points[:, {across}], orbit.points[:, {up}]" if across != up else "orbit.t, orbit.points[:, 0]"
    )
    return "\n".join(lines) + "\n" + _PLOT.format(points=points, style="-" if model.kind == "flow" else ".")


def _analysis_calls(
    scene: Scene, id: str, chosen: Settings, selection: Selection, window: dict[str, Any]
) -> Iterator[str]:
    def start_of(chart: Chart) -> dict[str, Any]:
        point = start_in(scene.model, chart, scene.values, selection.seed)
        return {"start": point and dict(zip(chart.names, point, strict=True)), "chart": chart.name}

    # A system in a radius and an angle is judged in its plane, where the origin is one point.
    plane = first_chart(scene.model)
    start, in_plane = start_of(scene.model.own), start_of(plane)
    times = {name: chosen.get(name) for name in ("until", "transient")}
    variable, chart = chosen.get("variable"), scene.shown[0].name
    calls: dict[str, dict[str, Any]] = {}
    if id == "sweep":
        record = {"min": ":min", "max": ":max", "range": ":max"}.get(chosen.get("record", ""), "")
        vary = {chosen["parameter"]: (*chosen["range"], chosen["count"])}
        calls["sweep"] = {"vary": vary, "record": f"{variable}{record}", **start, **times}
        if chosen["branches"] and scene.model.own.is_autonomous:
            calls["branches"] = {"vary": {chosen["parameter"]: chosen["range"]}, "chart": plane.name}
    elif id == "bifurcation":
        calls["branches"] = {"vary": {chosen["parameter"]: chosen["range"]}, "chart": plane.name}
    elif id == "steps" and selection.seed and not selection.seed.time:
        run = _start(scene, selection.seed) | {"until": chosen["end"], "step": chosen["step"]}
        yield from (f"{m} = {_call('orbit', **run, method=m)}" for m in METHODS if chosen[m])
    elif id == "section":
        level = f"={chosen['level']!r}" if "level" in chosen else ""
        cut = f"{variable}{level}:{chosen['event']}" if "event" in chosen else None
        calls[id] = {"cut": cut, "copies": chosen["copies"], **start, **times}
    elif id in ("lyapunov", "cycle"):
        calls[id] = (start if id == "cycle" else in_plane) | times
    elif id == "basins":
        names = [list(window)[axis] for axis in scene.axes[:2]]
        calls[id] = {
            "size": chosen["size"],
            "window": {n: window[n] for n in names},
            "chart": chart,
            **times,
        }
    elif id == "parameter-plane":
        vary = {chosen[axis]: (*chosen[f"{axis}-range"], chosen["size"]) for axis in "xy"}
        calls["parameter_plane"] = {"vary": vary, **in_plane, **times}
    elif id == "trace-determinant":
        calls["trace_determinant"] = {"window": window, "chart": chart}
    elif id == "chaos":
        ranges = zip(scene.undriven.parameters, scene.ranges, strict=False)
        vary = {parameter.name: ends for parameter, ends in ranges if chosen[f"vary-{parameter.name}"]}
        calls["find_chaos"] = {"vary": vary, "trials": chosen["trials"], "seed": chosen["seed"], **times}
    else:
        yield f"# The tab {ANALYSES[id].title} is not in this script."
    for function, arguments in calls.items():
        yield f"{function} = {_call(function, **arguments)}"
