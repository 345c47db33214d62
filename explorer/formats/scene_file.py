"""Reads a scene from TOML. docs/scene-files.md describes the format."""

from dataclasses import fields, replace
from typing import Any

from explorer.models.catalogue import load_model, model_ids
from explorer.models.chart import Chart
from explorer.models.errors import InputError, unknown
from explorer.models.model import Model
from explorer.models.numbers import checked_number
from explorer.models.table import Table
from explorer.scene.layers import layers_of
from explorer.scene.scene import Ghost, Scene, Seed, Story
from explorer.scene.studies import TOOLS

FORMAT = 1
OWN = "own"  # the name of a model's own chart

_STORY = tuple(field.name for field in fields(Story))
_KEYS = (
    "format",
    "model",
    "parameters",
    "sliders",
    "view",
    "windows",
    "orbits",
    "ghosts",
    "analyses",
    *_STORY,
)


def scene_of(table: Table) -> Scene:
    """Return the scene in a table. What it leaves out is as the model suggests."""
    table = table.only(*_KEYS)
    scene = Scene.of(_model(table))
    scene = replace(scene, story=Story(*map(table.prose, _STORY)))
    sliders = table.table("sliders")
    for name in sliders:
        with sliders.at(name):
            scene = scene.with_range(scene.model.parameter_index(name), sliders.raw(name))
    scene = _with_orbits(_with_parameters(scene, table), table)
    for entry in table.rows("ghosts"):
        entry = entry.only("parameters", "orbits")
        ghost = _with_orbits(_with_parameters(scene, entry), entry)
        scene = scene.with_ghost(Ghost(ghost.values, ghost.seeds))
    for name, ranges in table.tables("windows").items():
        with table.at(f"windows.{name}"):
            chart = _chart(scene.model, name)
            scene = scene.with_window(chart, chart.window({n: ranges.raw(n) for n in ranges}, scene.values))
    for id, settings in table.tables("analyses").items():
        with table.at(f"analyses.{id}"):
            if id not in TOOLS:
                raise unknown("analysis", id, TOOLS)
            scene = TOOLS[id].restored(scene, {name: settings.raw(name) for name in settings})
    with table.at("view"):
        return _with_view(scene, table.table("view")).at_rest()


def _model(table: Table) -> Model:
    return load_model(table.choice("model", model_ids()))


def _chart(model: Model, name: object) -> Chart:
    return model.own if name == OWN else model.chart(str(name))


def _with_parameters(scene: Scene, table: Table) -> Scene:
    given = table.table("parameters")
    with table.at("parameters"):
        return scene.with_values({scene.model.parameter_index(name): given.raw(name) for name in given})


def _with_orbits(scene: Scene, table: Table) -> Scene:
    if "orbits" not in table:
        return scene
    scene = replace(scene, seeds=())
    for entry in table.rows("orbits"):
        entry = entry.only("number", "chart", "start")
        with table.at("orbits"):
            chart, start = _chart(scene.model, entry.get("chart", str, OWN)), entry.table("start")
            given = {chart.index(name): start.raw(name) for name in start}
            if len(given) != len(chart.names) and ("start" in entry or not Scene.of(scene.model).seeds):
                raise InputError(f"A start needs a value for each of {chart.title}.")
            point = chart.checked_point(given[i] for i in sorted(given)) if given else None
            number = entry.number("number", scene.next_number)
            if number < 1 or not number.is_integer() or scene.seed(number):
                raise InputError("Each orbit needs a whole number of its own, from 1 up.")
            scene = scene.with_more([Seed(int(number), chart if point else scene.model.own, point)])
    return scene


def _distinct(names: list[Any], what: str, counts: tuple[int, ...]) -> list[str]:
    if len(names) not in counts or len(set(map(str, names))) != len(names):
        raise InputError(f"{what} must be {' or '.join(map(str, counts))} different names.")
    return list(map(str, names))


def _with_view(scene: Scene, view: Table) -> Scene:
    view, model = (
        view.only("charts", "axes", "turn", "layers", "since", "until", "epoch", "tab", "split"),
        scene.model,
    )
    charts = tuple(
        _chart(model, name) for name in _distinct(view.get("charts", list, [OWN]), "charts", (1, 2))
    )
    if "axes" in view:
        scene = replace(
            scene, axes=tuple(map(model.own.index, _distinct(view.get("axes", list), "axes", (2, 3))))
        )
    known = [layer.id for layer in layers_of(model)]
    for layer in (layers := view.get("layers", list, sorted(scene.layers))):
        if layer not in known:
            raise unknown("layer", str(layer), known)
    turn = [checked_number(angle, "turn") for angle in view.get("turn", list, list(scene.turn))]
    split = view.number("split", scene.split)
    if len(turn) != 2 or not 0 <= split <= 1:
        raise InputError("turn must be two angles, and split a number from 0 to 1.")
    if "epoch" in view:
        scene = replace(scene, epoch=None if view.raw("epoch") is False else view.number("epoch"))
    scene = scene.with_times(view.number("since", 0), view.number("until") if "until" in view else None)
    tab = view.choice("tab", ["", *(study.tool for study in scene.studies)], scene.tab)
    return replace(
        scene, shown=charts, layers=frozenset(layers), turn=(turn[0], turn[1]), tab=tab, split=split
    )
