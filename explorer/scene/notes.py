"""Edits of the notes, arrows and labels on a scene's graphs."""

from dataclasses import replace

from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError
from explorer.scene.parts import Note
from explorer.scene.scene import Scene

MAX_NOTES = 100
MAX_NOTE_LENGTH, MAX_NAME_LENGTH = 300, 60  # characters
OWN = "own"  # the name of a model's own chart


def chart_view(chart: Chart) -> str:
    return chart.name or OWN


def series_view(name: str) -> str:
    return f"series:{name}"


def analysis_view(id: str, index: int) -> str:
    return f"{id}:{index + 1}" if index else id


def checked_text(text: str, what: str, most: int) -> str:
    if len(text := text.strip()) > most:
        raise InputError(f"{what} may have at most {most} characters, and this one has {len(text):,}.")
    return text


def with_note(scene: Scene, note: Note, old: Note | None = None) -> Scene:
    """Add a note, or put it in the place of an `old` one."""
    note, notes = replace(note, text=checked_text(note.text, "A note", MAX_NOTE_LENGTH)), list(scene.notes)
    if old in notes:
        notes[notes.index(old)] = note
    elif len(notes) >= MAX_NOTES:
        raise InputError(f"A scene holds at most {MAX_NOTES} notes. Delete some first.")
    else:
        notes.append(note)
    return replace(scene, notes=tuple(notes))


def without_note(scene: Scene, note: Note) -> Scene:
    return replace(scene, notes=tuple(other for other in scene.notes if other != note))


def with_equilibria_labelled(scene: Scene) -> Scene:
    """Switch the labels of the equilibria. To switch them on shows the equilibria too."""
    shown = scene if scene.labels_equilibria else scene.with_layer("equilibria", True)
    return replace(shown, labels_equilibria=not scene.labels_equilibria)
