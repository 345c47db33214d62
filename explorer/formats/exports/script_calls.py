"""The calls of the public API that compute what each analysis tab shows."""

from collections.abc import Callable
from typing import Any, TypeAlias

from explorer.analysis.fixed_steps import METHODS
from explorer.models.charts.chart import Chart
from explorer.scene.analyses.analysis import Settings
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.parts import Seed
from explorer.scene.scene import Scene, start_in
from explorer.scene.usual_view import first_chart
from explorer.scene.windows import within_domain

Arguments: TypeAlias = dict[str, Any]
Call: TypeAlias = tuple[str, Arguments]  # a function's name, and its keywords
Calls: TypeAlias = dict[str, Call]  # by the name of the result


def start_of(scene: Scene, seed: Seed) -> Arguments:
    """Return the keywords of `orbit` that say where and when a seed starts."""
    if seed.point is None:
        return {}
    return {
        "start": dict(zip(seed.chart.names, seed.point, strict=True)),
        "start_time": scene.model.start_time + seed.time if seed.time else None,
        "chart": seed.chart.name,
    }


def _selected(scene: Scene, chart: Chart) -> Arguments:
    point = start_in(scene.model, chart, scene.values, scene.selection.seed)
    return {"start": point and dict(zip(chart.names, point, strict=True)), "chart": chart.name}


def _times(scene: Scene, chosen: Settings) -> Arguments:
    """The settings count from the start, and the API from the model's time 0."""
    given = (name for name in ("until", "transient") if chosen.get(name) is not None)
    return {name: chosen[name] + scene.model.start_time for name in given}


def _bifurcation(scene: Scene, chosen: Settings) -> Calls:
    # A system in a radius and an angle is judged in its plane, where the origin is one point.
    where = {"vary": {chosen["parameter"]: chosen["range"]}, "chart": first_chart(scene.model).name}
    return {"branches": ("branches", where)}


def _steps(scene: Scene, chosen: Settings) -> Calls:
    if not (seed := scene.selection.seed):
        return {}
    run = start_of(scene, seed) | {"until": chosen["end"]}
    steps = {m: ("orbit", run | {"step": chosen["step"], "method": m}) for m in METHODS if chosen[m]}
    return {"true": ("orbit", run), **steps}


def _sweep(scene: Scene, chosen: Settings) -> Calls:
    own, record = scene.model.own, chosen.get("record")
    run = _selected(scene, own) | _times(scene, chosen) | {"follow": chosen["follow"] or None}
    run = {"vary": {chosen["parameter"]: (*chosen["range"], chosen["count"])}} | run
    records = {"sweep": chosen["variable"] + (f":{record}" if record else "")}
    if record == "range":
        records = {
            f"sweep_{end}_{i}": f"{x}:{end}" for i, x in enumerate(own.names, 1) for end in ("min", "max")
        }
    calls = {name: ("sweep", run | {"record": text}) for name, text in records.items()}
    return calls | (_bifurcation(scene, chosen) if chosen["branches"] and own.is_autonomous else {})


def _lyapunov(scene: Scene, chosen: Settings) -> Calls:
    # The tab runs ten times as long as the function does unasked.
    model = scene.model
    until = chosen["until"] or max(100 * model.until(scene.values), 1e5 * (model.kind == "map"))
    run = _selected(scene, first_chart(model)) | _times(scene, chosen | {"until": until})
    return {"lyapunov": ("lyapunov", run)}


def _section(scene: Scene, chosen: Settings) -> Calls:
    level = f"={chosen['level']!r}" if chosen.get("event") in ("up", "down") else ""
    cut = f"{chosen['variable']}{level}:{chosen['event']}" if "event" in chosen else None
    run = _selected(scene, scene.model.own) | _times(scene, chosen)
    return {"section": ("section", {"cut": cut, "copies": chosen["copies"]} | run)}


def _basins(scene: Scene, chosen: Settings) -> Calls:
    chart = scene.shown[0]
    window = within_domain(chart, scene.window(chart)) or scene.window(chart)
    where: Arguments = _selected(scene, chart) if len(chart.names) > 2 else {"chart": chart.name}
    where["window"] = {chart.names[axis]: window[axis] for axis in scene.axes[:2]}
    return {"basins": ("basins", {"size": chosen["size"]} | where | _times(scene, chosen))}


def _parameter_plane(scene: Scene, chosen: Settings) -> Calls:
    vary = {chosen[axis]: (*chosen[f"{axis}-range"], chosen["size"]) for axis in "xy"}
    run = _selected(scene, first_chart(scene.model)) | _times(scene, chosen)
    return {"parameter_plane": ("parameter_plane", {"vary": vary} | run)}


def _trace_determinant(scene: Scene, _: Settings) -> Calls:
    chart = scene.shown[0]
    where = {"window": dict(zip(chart.names, scene.window(chart), strict=True)), "chart": chart.name}
    return {"trace_determinant": ("trace_determinant", where)}


def _chaos(scene: Scene, chosen: Settings) -> Calls:
    ranges = zip(scene.model.parameters, scene.ranges, strict=True)
    vary = {parameter.name: ends for parameter, ends in ranges if chosen[f"vary-{parameter.name}"]}
    search = {"vary": vary, "trials": chosen["trials"], "seed": chosen["seed"]}
    return {"find_chaos": ("find_chaos", search | _times(scene, chosen))}


def _fit(scene: Scene, chosen: Settings) -> Calls:
    model = scene.model
    free = [parameter.name for parameter in model.parameters if chosen[f"fit-{parameter.name}"]]
    free += [f"{name}(0)" for name in model.own.names if chosen[f"start-{name}"]]
    return (
        {"fit": ("fit", {"free": free, "start": _selected(scene, model.own)["start"]})} if scene.data else {}
    )


_BY_ID: dict[str, Callable[[Scene, Settings], Calls]] = {
    "bifurcation": _bifurcation,
    "steps": _steps,
    "sweep": _sweep,
    "lyapunov": _lyapunov,
    "section": _section,
    "cycle": lambda scene, _: {"cycle": ("cycle", _selected(scene, scene.model.own))},
    "basins": _basins,
    "cloud": lambda *_: {},  # which is a picture, and has no function
    "parameter-plane": _parameter_plane,
    "trace-determinant": _trace_determinant,
    "chaos": _chaos,
    "fit": _fit,
}


def analysis_calls(scene: Scene, id: str) -> Calls:
    return _BY_ID[id](scene, ANALYSES[id].chosen(scene))


def varies_a_drive(scene: Scene, call: Call) -> bool:
    numbers = {parameter.name for parameter in scene.model.parameters[len(scene.undriven.parameters) :]}
    return not numbers.isdisjoint([*call[1].get("vary", ()), *call[1].get("free", ())])
