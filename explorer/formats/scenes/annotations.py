"""The keys of a scene file that annotate it: its notes, and the styles of its orbits."""

import re
from typing import Any

from explorer.models.errors import InputError, unknown
from explorer.models.files.toml_table import Table
from explorer.models.numbers import Point, checked_number
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.notes import MAX_NAME_LENGTH, OWN, chart_view, checked_text, with_note
from explorer.scene.parts import COLOURS, LINES, Note, OrbitStyle
from explorer.scene.scene import Scene

_GRAPH = re.compile(rf"series:.+|({'|'.join(ANALYSES)})(:([2-9]|[1-9][0-9]))?")


def style_of(entry: Table) -> OrbitStyle:
    colour, line = entry.choice("colour", ["", *COLOURS], ""), entry.choice("line", LINES, "solid")
    return OrbitStyle(colour, line, checked_text(entry.get("name", str, ""), "A name", MAX_NAME_LENGTH))


def style_entries(style: OrbitStyle) -> dict[str, Any]:
    return {"colour": style.colour, "line": "" if style.line == "solid" else style.line, "name": style.name}


def with_notes(scene: Scene, table: Table) -> Scene:
    for entry in table.rows("notes"):
        entry = entry.only("view", "text", "at", "point", "equilibrium", "offset")
        with table.at("notes"):
            scene = with_note(scene, _note(scene, entry))
    return scene


def _note(scene: Scene, entry: Table) -> Note:
    view, charts = entry.get("view", str, OWN), {chart_view(chart): chart for chart in scene.model.charts}
    if view not in charts and not _GRAPH.fullmatch(view):
        raise unknown("view", view, [*charts, "series:NAME", *ANALYSES])
    count = max(2, len(charts[view].names)) if view in charts else 2
    at, point, near = (_numbers(entry, key, count) for key in ("at", "point", "equilibrium"))
    if bool(near) == bool(at or point) or (near and view not in charts):
        raise InputError("A note needs `at`, `point` or both. A label in the plane may have `equilibrium`.")
    if not (near or (at and point) or entry.get("text", str, "").strip()):
        raise InputError("A note or a label needs a text.")
    return Note(view, entry.get("text", str, ""), at, point or near, _numbers(entry, "offset", 2), bool(near))


def _numbers(entry: Table, key: str, count: int) -> Point | None:
    if key not in entry:
        return None
    if len(numbers := entry.get(key, list)) != count:
        raise InputError(f"A note's `{key}` must be a list of {count} numbers.")
    return tuple(checked_number(x, f"Each entry of `{key}`") for x in numbers)


def note_entries(note: Note) -> dict[str, Any]:
    places = {"at": note.at, "equilibrium" if note.follows else "point": note.point, "offset": note.offset}
    return {"view": note.view, "text": note.text, **places}
