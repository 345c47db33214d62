"""Edits that change the model itself, and carry the rest of the scene over to the new one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import FIELDS, Drive, default_numbers, with_drives
from explorer.models.errors import InputError
from explorer.models.model import Model, Preset
from explorer.models.numbers import Point, Window, round_up
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.layers import layers_of
from explorer.scene.notes import chart_view
from explorer.scene.parts import Blob, Driver, SelectedPoint
from explorer.scene.scene import Scene

# A value below this share of its slider's range cannot be set with that slider.
_LOST = 0.01

InChart = TypeVar("InChart", Blob, SelectedPoint)


def with_model(scene: Scene, model: Model) -> Scene:
    """Return a scene with an edited model. Whatever no longer makes sense is left behind."""
    drivers = tuple(d for d in scene.drivers if d.parameter in (p.name for p in model.parameters))
    with suppress(InputError):
        return _carried_over(scene, model, drivers)
    return _carried_over(scene, model, ())


def with_chart_shown(scene: Scene, model: Model, name: str | None = None) -> Scene:
    """Take a model that has gained a chart, and show that chart, or a named one, beside its own."""
    scene = scene if model is scene.undriven else with_model(scene, model)
    return replace(scene, shown=(scene.model.own, scene.model.chart(name or model.charts[-1].name)))


def with_driver(scene: Scene, parameter: str, driver: Driver | None, span: float) -> Scene:
    """Drive a parameter in a way that shows well over a span of time, or with None hold it still."""
    others = tuple(d for d in scene.drivers if d.parameter != parameter)
    scene = _carried_over(scene, scene.undriven, others)
    if driver is None:
        return scene
    first, index = len(scene.values), scene.model.parameter_index(parameter)
    scene = _carried_over(scene, scene.undriven, (*others, driver))
    numbers = default_numbers(driver.shape, scene.values[index], span)
    for i, (label, number) in enumerate(zip(FIELDS[driver.shape], numbers, strict=True), first):
        ends = {"Moment": (0, span), "New value": scene.ranges[index]}.get(label) or sorted(
            (number / 10, 4 * number)
        )
        scene = scene.with_range(i, (ends[0], ends[1])).with_values({i: number})
    return scene


def driven_scene(model: Model, drivers: tuple[Driver, ...]) -> Scene:
    """Return a model as its file suggests, but with some parameters driven."""
    drives = [Drive(d.parameter, d.shape, default_numbers(d.shape, 1, 1), d.text) for d in drivers]
    driven, _ = with_drives(model, model.values(), drives)
    return replace(Scene.of(driven), base_model=model if drivers else None, drivers=drivers)


def with_preset(scene: Scene, preset: Preset) -> Scene:
    model = scene.model
    scene = scene.with_values({model.parameter_index(name): x for name, x in preset.parameters.items()})
    if not preset.start:
        return scene
    start = (dict(zip(model.own.names, model.start(scene.values), strict=True)) | dict(preset.start)).values()
    return replace(scene, seeds=()).with_seeds(model.own, [start])


def matching_chart(chart: Chart, model: Model) -> Chart | None:
    """Return the model's chart with the same name, variables and kind as a chart of another model."""
    return next(
        (c for c in model.charts if (c.name, c.names, c.kind) == (chart.name, chart.names, chart.kind)), None
    )


def _carried_over(old: Scene, base_model: Model, drivers: tuple[Driver, ...]) -> Scene:
    scene = driven_scene(base_model, drivers)
    model, before = scene.model, {p.name: i for i, p in enumerate(old.model.parameters)}
    for i, parameter in enumerate(model.parameters):
        # A value that has just been typed in the equations wins over the slider's.
        if (j := before.get(parameter.name)) is None:
            continue
        was = old.model.parameters[j]
        if was.value == parameter.value or (parameter.name in model.unset and old.values[j] != was.value):
            with suppress(InputError):
                if old.ranges[j] != was.range or i >= len(base_model.parameters):
                    scene = scene.with_range(i, old.ranges[j])
                scene = scene.with_values({i: old.values[j]})
    if not matching_chart(old.model.own, model):
        if old.data:
            rows = tuple(row for row in old.data.rows if row.variable in model.own.names)
            scene = replace(scene, epoch=old.epoch).with_data(replace(old.data, rows=rows))
        return replace(scene, caption=old.caption).with_updated_windows()
    matches = {chart: found for chart in old.model.charts if (found := matching_chart(chart, model))}
    usual, scene = scene, replace(scene, seeds=())
    # A slope field's starts and its window keep their places, wherever the model's start has moved.
    shift = old.model.start_time - model.start_time if old.is_slope_field else 0.0
    for seed in old.seeds:
        if seed.chart in matches and (seed.point or usual.seeds):
            with suppress(InputError):
                point = seed.point and matches[seed.chart].checked_point(seed.point)
                time = seed.time + shift if point else 0.0
                scene = scene.with_added_seeds(
                    [replace(seed, chart=matches[seed.chart], point=point, time=time)]
                )
    for chart in old.pinned & matches.keys():
        scene = scene.with_window(matches[chart], old.window(chart))
    for id, settings in old.analyses.items():
        with suppress(InputError):
            scene = ANALYSES[id].restored(scene, dict(settings))
    offered = {(layer.id, layer.on_by_default) for layer in layers_of(old.model)}
    kept = {layer.id for layer in layers_of(model) if (layer.id, layer.on_by_default) in offered}
    was_usual, shown = Scene.of(old.model), tuple(matches[chart] for chart in old.shown if chart in matches)
    gone = {chart_view(chart) for chart in old.model.charts if chart not in matches}
    unchosen = [name for name in _SUGGESTED if getattr(old, name) == getattr(was_usual, name)]
    if old.time_window and shift:
        old = replace(old, model=model).with_times(old.time_window[0] + shift, old.time_window[1] + shift)
    return replace(
        old,
        **{name: getattr(scene, name) for name in _REMADE},
        **{name: getattr(usual, name) for name in unchosen if not (name == "epoch" and old.data)},
        shown=shown if shown and old.shown != was_usual.shown else usual.shown,
        layers=(old.layers & kept) | (scene.layers - kept),
        featured=tuple(name for name in old.featured if name in (p.name for p in model.parameters)),
        tab=old.tab if old.tab in scene.analyses else "",
        notes=tuple(note for note in old.notes if note.view not in gone),
        blob=_moved(old.blob, matches),
        selected=_moved(old.selected, matches) if isinstance(old.selected, SelectedPoint) else old.selected,
    ).with_updated_windows()


def _moved(item: InChart | None, matches: dict[Chart, Chart]) -> InChart | None:
    return replace(item, chart=matches[item.chart]) if item and item.chart in matches else None


_REMADE = ("model", "base_model", "drivers", "values", "ranges", "windows", "pinned", "seeds", "analyses")
# These follow the model, unless somebody has chosen otherwise.
_SUGGESTED = ("axes", "epoch", "equal_scales", "one_graph", "split")


def moments(scene: Scene) -> Iterator[int]:
    """Yield the indices of the parameters that say when a drive begins."""
    for _, first, labels in drives_of(scene):
        if "Moment" in labels:
            yield first + labels.index("Moment")


def drives_of(scene: Scene) -> Iterator[tuple[Drive, int, tuple[str, ...]]]:
    """Yield each drive with the index of its first number among the parameters, and their labels."""
    first = len(scene.undriven.parameters)
    for driver in scene.drivers:
        labels = FIELDS[driver.shape]
        yield (
            Drive(driver.parameter, driver.shape, scene.values[first : first + len(labels)], driver.text),
            first,
            labels,
        )
        first += len(labels)


def with_fit(scene: Scene, values: Point, start: Point, box: Window) -> Scene:
    """Take fitted values and a fitted start for the selected orbit, and bring the orbit's `box` into view."""
    own, seed = scene.model.own, scene.selection.seed
    for i, value in enumerate(values):
        low, high = scene.ranges[i]
        is_lost = not low <= value <= high or abs(value) < _LOST * (high - low)
        if value and value != scene.values[i] and is_lost:
            with suppress(InputError):
                near, far = sorted((round_up(value / 10), round_up(2 * value)))
                scene = scene.with_range(i, (near, far))
    scene = scene.with_values(dict(enumerate(values)))
    scene = scene.with_seed_moved(seed.number, own, start) if seed else scene.with_selected_seed(own, start)
    return replace(scene, fitted=box).with_data_in_view()
