"""Reads a scene from TOML. docs/scene-files.md describes the format."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from explorer.analysis.fitting.observations import Observations
from explorer.formats.scenes.annotations import style_of, with_notes
from explorer.models.catalogue import load_model, model_ids
from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import FIELDS
from explorer.models.errors import InputError, unknown
from explorer.models.files.model_file import read_model
from explorer.models.files.toml_table import Table
from explorer.models.model import Model
from explorer.models.names import canonical
from explorer.models.numbers import checked_number
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.layers import layers_of
from explorer.scene.model_edits import driven_scene
from explorer.scene.notes import MAX_NAME_LENGTH, OWN, checked_text
from explorer.scene.parts import Blob, Caption, Driver, Seed, SelectedPoint
from explorer.scene.scene import Scene

FORMAT = 2

# In the order of the fields of `Caption`.
CAPTION_KEYS = ("title", "caption", "task", "remark", "citation", "answer")
_ORBITS = ("model", "drives", "parameters", "orbits")
_KEYS = (*_ORBITS, "sliders", "view", "windows", "ghosts", "analyses", "data", "blob", *CAPTION_KEYS)
_SINCE_FORMAT_2 = ("selected", "unfinished", "fitted", "notes")
_VIEW_KEYS = ("charts", "axes", "turn", "layers", "since", "until", "epoch", "tab", "split", "sliders")
_VIEW_KEYS_SINCE_FORMAT_2 = ("equal_scales", "one_graph", "label_equilibria", "scaled", "excerpt", "unit")


def models_of(file: Table) -> dict[str, Model]:
    """Return the models embedded in a file, by the keys that its scenes use to refer to them."""
    texts, models = file.table("models"), {}
    for key in texts:
        with texts.at(key):
            text, id = texts.get(key, str), key.partition("+")[0]
            is_built_in = id in model_ids() and load_model(id).source.strip() == text.strip()
            models[key] = load_model(id) if is_built_in else read_model(text, id)
    return models


def scene_of(table: Table, models: Mapping[str, Model], version: int, *extra: str) -> Scene:
    """Return the scene in a table, which may also have the `extra` keys. Defaults come from the model."""
    table = table.only(*_KEYS, *_SINCE_FORMAT_2, *extra)
    scene = _driven(table, models, "")
    # In format 1 a line break is a space, so that long words can be wrapped in the file.
    words = (table.prose(key) if version == 1 else table.get(key, str, "").strip() for key in CAPTION_KEYS)
    unfinished = table.get("unfinished", str) if "unfinished" in table else None
    scene = replace(scene, caption=Caption(*words), unfinished=unfinished)
    sliders = table.table("sliders")
    for name in sliders:
        with sliders.at(name):
            scene = scene.with_range(scene.model.parameter_index(name), sliders.raw(name))
    scene = _with_orbits(_with_parameters(scene, table), table)
    for entry in table.rows("ghosts"):
        entry = entry.only(*_ORBITS)
        ghost = _driven(entry, models, table.get("model", str))
        if not {"model", "drives"} & set(entry) and not scene.drivers:
            ghost = scene  # which supplies the parameters and the orbits that the ghost leaves out
        scene = scene.with_ghost(_with_orbits(_with_parameters(ghost, entry), entry))
    scene = _with_selection(_with_blob(_with_data(scene, table), table), table)
    for name, ranges in table.tables("windows").items():
        with table.at(f"windows.{name}"):
            chart = _chart(scene.model, name)
            scene = scene.with_window(chart, chart.window({n: ranges.raw(n) for n in ranges}, scene.values))
    for id, settings in table.tables("analyses").items():
        with table.at(f"analyses.{id}"):
            if id not in ANALYSES:
                raise unknown("analysis", id, ANALYSES)
            scene = ANALYSES[id].restored(scene, {name: settings.raw(name) for name in settings})
    if version == 1 and "fit" in scene.analyses:
        scene = _with_ticks_of_format_1(scene)
    scene = with_notes(scene, table)
    with table.at("view"):
        return _with_view(scene, table.table("view")).with_updated_windows()


def _with_ticks_of_format_1(scene: Scene) -> Scene:
    """Unless a file of format 1 says otherwise, it fits the first parameter and nothing else."""
    ticks = {f"fit-{p.name}": not i for i, p in enumerate(scene.model.parameters)}
    ticks |= {f"start-{name}": False for name in scene.model.own.names}
    usual, stated = ANALYSES["fit"].chosen(scene), scene.analyses["fit"]
    return ANALYSES["fit"].changed(
        scene, {k: on for k, on in ticks.items() if k not in stated and usual[k] != on}
    )


def _driven(table: Table, models: Mapping[str, Model], default_model: str) -> Scene:
    key = table.choice("model", [*models, *model_ids()], default_model or None)
    drivers = []
    for name, entry in table.tables("drives").items():
        entry = entry.only("shape", "formula")
        drivers.append(Driver(canonical(name), entry.choice("shape", FIELDS), entry.get("formula", str, "")))
    with table.at("drives"):
        return driven_scene(models.get(key) or load_model(key), tuple(drivers))


def _with_data(scene: Scene, table: Table) -> Scene:
    data = table.table("data").only("title", "rows")
    with table.at("data"):
        scene = scene.with_data(Observations.from_lists(data.raw("rows", []), data.prose("title")))
    if "fitted" not in table:
        return scene
    ranges, own = table.table("fitted"), scene.model.own
    with table.at("fitted"):
        box = _by_variable(own, ranges, "The box")
        if not all(isinstance(ends, list) and len(ends) == 2 for ends in box):
            raise InputError("Each variable needs a list of two: its least and its greatest value.")
        numbers = [sorted(checked_number(x, "Each entry") for x in ends) for ends in box]
        return replace(scene, fitted=tuple((low, high) for low, high in numbers))


def _by_variable(chart: Chart, table: Table, what: str) -> list[Any]:
    given = {chart.index(name): table.raw(name) for name in table}
    if len(given) != len(chart.names):
        raise InputError(f"{what} needs a value for each of {chart.title}.")
    return [given[i] for i in sorted(given)]


def _with_selection(scene: Scene, table: Table) -> Scene:
    entry = table.table("selected").only("orbit", "chart", "equilibrium")
    with table.at("selected"):
        if "equilibrium" in entry:
            chart = _chart(scene.model, entry.get("chart", str, OWN))
            point = _by_variable(chart, entry.table("equilibrium"), "An equilibrium")
            near = tuple(checked_number(x, "Each entry") for x in point)
            return replace(scene, selected=SelectedPoint(chart, near))
        if "orbit" in entry:
            if not (seed := scene.seed(entry.number("orbit"))):
                raise InputError("No orbit has this number.")
            return replace(scene, selected=seed.number)
    return scene


def _with_blob(scene: Scene, table: Table) -> Scene:
    if "blob" not in table:
        return scene
    entry = table.table("blob").only("chart", "centre", "across", "up")
    with table.at("blob"):
        chart = _chart(scene.model, entry.get("chart", str, OWN))
        vectors = [entry.get(key, list) for key in ("centre", "across", "up")]
        if any(len(vector) != len(chart.names) for vector in vectors):
            raise InputError(f"Each vector needs a number for each of {chart.title}.")
        checked = (tuple(checked_number(x, "Each entry") for x in vector) for vector in vectors)
        return replace(scene, blob=Blob(chart, *checked))


def _chart(model: Model, name: object) -> Chart:
    charts = {chart.name or OWN: chart for chart in model.charts}
    if not isinstance(name, str) or name not in charts:
        raise unknown("chart", str(name), charts)
    return charts[name]


def _with_parameters(scene: Scene, table: Table) -> Scene:
    given = table.table("parameters")
    with table.at("parameters"):
        return scene.with_values({scene.model.parameter_index(name): given.raw(name) for name in given})


def _with_orbits(scene: Scene, table: Table) -> Scene:
    if "orbits" not in table:
        return scene
    scene = replace(scene, seeds=())
    for entry in table.rows("orbits"):
        entry = entry.only("number", "chart", "start", "time", "colour", "line", "name")
        with table.at("orbits"):
            chart, start = _chart(scene.model, entry.get("chart", str, OWN)), entry.table("start")
            is_needed = "start" in entry or not Scene.of(scene.model).seeds
            point = chart.checked_point(_by_variable(chart, start, "A start")) if is_needed else None
            number = entry.number("number", scene.next_number)
            if number < 1 or not number.is_integer() or scene.seed(number):
                raise InputError("Each orbit needs a whole number of its own, from 1 up.")
            time = entry.number("time", 0)
            if time and not scene.is_slope_field:
                raise InputError("Only a flow of one variable can start at another time.")
            chart = chart if point else scene.model.own
            scene = scene.with_added_seeds([Seed(int(number), chart, point, time, style_of(entry))])
    return scene


def _distinct(names: list[Any], what: str, counts: tuple[int, ...]) -> list[str]:
    if len(names) not in counts or len(set(map(str, names))) != len(names):
        raise InputError(f"{what} must be {' or '.join(map(str, counts))} different names.")
    return list(map(str, names))


def _with_view(scene: Scene, view: Table) -> Scene:
    view, model = view.only(*_VIEW_KEYS, *_VIEW_KEYS_SINCE_FORMAT_2), scene.model
    names = view.get("charts", list, [scene.shown[0].name or OWN])
    charts = tuple(_chart(model, name) for name in _distinct(names, "charts", (1, 2)))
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
    featured = (model.parameters[model.parameter_index(name)].name for name in view.get("sliders", list, []))
    scene = replace(
        scene,
        featured=tuple(featured),
        equal_scales=view.get("equal_scales", bool, scene.equal_scales),
        one_graph=view.get("one_graph", bool, False),
        labels_equilibria=view.get("label_equilibria", bool, False),
        excerpt=view.get("excerpt", bool) if "excerpt" in view else None,
        unit=checked_text(view.prose("unit"), "A unit", MAX_NAME_LENGTH),
        is_scaled=view.get("scaled", bool, False),
    )
    tab = view.choice("tab", ["", *scene.analyses], scene.tab)
    return replace(
        scene, shown=charts, layers=frozenset(layers), turn=(turn[0], turn[1]), tab=tab, split=split
    )
