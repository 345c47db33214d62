"""Converts a scene to the TOML tables that `reading.py` reads."""

from dataclasses import astuple
from typing import Any

from explorer.formats.scenes.annotations import note_entries, style_entries
from explorer.formats.scenes.reading import CAPTION_KEYS
from explorer.models.model import Model
from explorer.scene.notes import chart_view
from explorer.scene.parts import Seed, SelectedPoint
from explorer.scene.scene import Scene

Entries = dict[str, Any]


class Writer:
    """Converts scenes to entries, and collects their models' texts so that a file holds each only once."""

    def __init__(self) -> None:
        self.models: dict[str, str] = {}

    def _key(self, model: Model) -> str:
        known = next((key for key, text in self.models.items() if text == model.source), None)
        numbered = (f"{model.id}+{number}" for number in range(2, len(self.models) + 3))
        key = known or next(key for key in (model.id, *numbered) if key not in self.models)
        self.models[key] = model.source
        return key

    def _orbits(self, scene: Scene) -> Entries:
        drives = {d.parameter: {"shape": d.shape} | _non_empty({"formula": d.text}) for d in scene.drivers}
        return {
            "model": self._key(scene.undriven),
            "orbits": [_seed(seed) for seed in scene.seeds],
            **_non_empty({"drives": drives, "parameters": scene.model.own.named(scene.values)}),
        }

    def entries(self, scene: Scene) -> Entries:
        model, blob = scene.model, scene.blob
        sliders = zip(model.parameters, scene.ranges, strict=True)
        pinned = (chart for chart in model.charts if chart in scene.pinned)
        rest = {
            "sliders": {parameter.name: ends for parameter, ends in sliders if ends != parameter.range},
            "view": _view(scene),
            "windows": {chart_view(c): dict(zip(c.names, scene.window(c), strict=True)) for c in pinned},
            "analyses": {id: dict(settings) for id, settings in scene.analyses.items()},
            "ghosts": [self._orbits(ghost) for ghost in scene.ghosts],
            "blob": blob
            and {
                "chart": chart_view(blob.chart),
                "centre": blob.centre,
                "across": blob.across,
                "up": blob.up,
            },
            "data": scene.data and {"title": scene.data.title, "rows": scene.data.to_lists()},
            "fitted": scene.fitted and dict(zip(model.own.names, scene.fitted, strict=True)),
            "selected": _selected(scene.selected),
            "notes": [_non_empty(note_entries(note)) for note in scene.notes],
        }
        return (
            _non_empty(dict(zip(CAPTION_KEYS, astuple(scene.caption), strict=True)))
            | self._orbits(scene)
            | _non_empty(rest)
            | ({} if scene.unfinished is None else {"unfinished": scene.unfinished})
        )


def _non_empty(entries: Entries) -> Entries:
    return {key: value for key, value in entries.items() if value}


def _seed(seed: Seed) -> Entries:
    start = seed.point and dict(zip(seed.chart.names, seed.point, strict=True))
    entries = {"number": seed.number, "chart": seed.chart.name, "start": start, "time": seed.time}
    return _non_empty(entries | style_entries(seed.style))


def _selected(selected: int | SelectedPoint | None) -> Entries:
    if isinstance(selected, SelectedPoint):
        point = dict(zip(selected.chart.names, selected.point, strict=True))
        return {"chart": chart_view(selected.chart), "equilibrium": point}
    return _non_empty({"orbit": selected})


def _view(scene: Scene) -> Entries:
    names, (since, until) = scene.model.own.names, scene.time_window or (scene.since, scene.until)
    return {
        "charts": [chart_view(chart) for chart in scene.shown],
        "layers": sorted(scene.layers),
        "epoch": False if scene.epoch is None else scene.epoch,
        "tab": scene.tab,
        "split": scene.split,
        **({} if scene.excerpt is None else {"excerpt": scene.excerpt}),
        **({} if until is None else {"until": until}),
        **({} if scene.equal_scales == scene.model.equal_scales else {"equal_scales": scene.equal_scales}),
    } | _non_empty(
        {
            "axes": [names[i] for i in scene.axes] if len(names) > 1 else None,
            "turn": scene.turn if scene.turn != Scene.turn else None,
            "since": since,
            "one_graph": scene.one_graph,
            "label_equilibria": scene.labels_equilibria,
            "scaled": scene.is_scaled,
            "unit": scene.unit,
            "sliders": scene.featured,
        }
    )
