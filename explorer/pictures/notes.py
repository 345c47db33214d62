"""The marks of a scene's notes, arrows and labels."""

from collections.abc import Iterator, Sequence

import numpy as np

from explorer.analysis.stability.classification import Equilibrium
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, brief
from explorer.pictures.marks import Label
from explorer.pictures.plane.one_variable import equilibrium_position
from explorer.pictures.plane.plane import view_of
from explorer.pictures.plane.proof_text import type_text
from explorer.scene.notes import chart_view
from explorer.scene.parts import Note
from explorer.scene.scene import Scene

# A name is for no equilibrium that lies further from its point than this share of the window.
_REACH = 0.3
_MAX_LABELLED = 24  # equilibria, beyond which only the plot's middle ones get their type
_ZERO = 1e-9  # of the window's width: what a root's search leaves of 0
_ON_A_LINE = {"nodal sink": "Sink", "nodal source": "Source"}  # as the key has them


def note_marks(scene: Scene, view: str, equilibria: Sequence[Equilibrium] = ()) -> list[Label]:
    """Return the notes on a view, which `scene.notes` names. A plane gives its `equilibria`."""
    return list(labelled_notes(scene, view, equilibria))


def labelled_notes(scene: Scene, view: str, equilibria: Sequence[Equilibrium] = ()) -> dict[Label, Note]:
    """Return each mark with its note. The note of an equilibrium's usual label is not in the scene."""
    notes = [note for note in scene.notes if note.view == view]
    marks = {_mark(note): note for note in notes if not note.follows}
    if chart := next((c for c in scene.model.charts if equilibria and chart_view(c) == view), None):
        marks |= _equilibrium_marks(scene, chart, equilibria, [note for note in notes if note.follows])
    return marks


def _mark(note: Note) -> Label:
    if note.at is None:
        return Label(
            np.array(note.point), note.text, side=(1, 1), tied=True, offset=note.offset, has_math=True
        )
    tip = None if note.point is None else np.array(note.point)
    return Label(np.array(note.at), note.text, offset=(0, 0), tip=tip, has_math=True)


def _equilibrium_marks(
    scene: Scene, chart: Chart, equilibria: Sequence[Equilibrium], notes: Sequence[Note]
) -> Iterator[tuple[Label, Note]]:
    if not notes and not scene.labels_equilibria:
        return
    states, window = np.array([found.state for found in equilibria]), np.array(view_of(scene, chart)[0])
    is_alone = len(chart.names) == 1
    points = np.array([equilibrium_position(scene, chart, x) for (x,) in states]) if is_alone else states
    widths = np.ptp(window, axis=1)
    named = _matches(points / widths, notes, widths)
    nearest = np.abs((points - window.mean(axis=1)) / widths).max(axis=1).argsort(kind="stable").tolist()
    for place, i in enumerate(nearest):
        note = named.get(i) or Note(chart_view(chart), point=tuple(points[i].tolist()), follows=True)
        if note.text or (scene.labels_equilibria and place < _MAX_LABELLED):
            text = note.text or _usual_text(scene, chart, equilibria[i])
            yield Label(points[i], text, side=(1, 1), offset=note.offset, has_math=bool(note.text)), note


def _matches(points: Array, notes: Sequence[Note], widths: Array) -> dict[int, Note]:
    """Give each point the nearest of the notes to which it is the nearest point."""
    gaps = [np.linalg.norm(points - np.array(note.point) / widths, axis=1) for note in notes]
    pairs = sorted(zip(gaps, notes, strict=True), key=lambda pair: -pair[0].min())
    return {int(gap.argmin()): note for gap, note in pairs if gap.min() <= _REACH}


def _usual_text(scene: Scene, chart: Chart, found: Equilibrium) -> str:
    state = np.where(np.abs(found.state) < _ZERO * np.ptp(scene.window(chart), axis=1), 0, found.state)
    if len(state) == 1:
        return f"{_ON_A_LINE.get(found.type) or type_text(found)} at {chart.describe(state)}"
    place = ",\N{NO-BREAK SPACE}".join(map(brief, state.tolist()))
    return f"{type_text(found)} ({place})"
