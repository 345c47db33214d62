"""A figure's keys. Each explains something that can be seen in it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from PySide6.QtCore import QRectF

from explorer.gui.drawing.legend_keys import paint_key
from explorer.gui.figures.typography import LINE, Block, Canvas, flowed, paragraph, words
from explorer.models.numbers import Array, Window, brief
from explorer.pictures.marks import Area, Arrows, Curves, Dots, Graph, Mark
from explorer.pictures.plane.plane import Plane, keys_for
from explorer.pictures.styles import DATA, GHOST
from explorer.scene.layers import layers_of
from explorer.scene.scene import Scene

Keys: TypeAlias = Sequence[tuple[Mark, str]]
_GAP = 6  # between a sample and its text
_MAX_LISTED = 3  # values of a parameter among the ghosts, beyond which a key gives their range


def key_block(mark: Mark, text: str, width: float) -> Block:
    """Return a sample of a mark and its text, which wraps if it is wider than a row."""
    side = 30 if isinstance(mark, Curves) else 22 if isinstance(mark, Area) else 14
    if isinstance(mark, Area) and not mark.hatched:  # which `paint_key` makes twice as strong, for the screen
        mark = replace(mark, opacity=mark.opacity / 2)

    def paint(canvas: Canvas) -> None:
        paint_key(canvas.painter, mark, QRectF(0, 0, side, LINE))

    if not text:
        return Block(side, LINE, paint)
    label = words(text)
    label = label if label.width + side + _GAP <= width else paragraph(text, width - side - _GAP)
    return flowed([Block(side, LINE, paint), label], np.inf, _GAP)


def key_blocks(keys: Keys, width: float) -> list[Block]:
    """Return a block for each key. One with no text stays with the next, whose text it shares."""
    blocks, waiting = list[Block](), list[Block]()
    for mark, text in keys:
        waiting.append(key_block(mark, text, width - sum(block.width + _GAP for block in waiting)))
        if text:
            blocks, waiting = [*blocks, flowed(waiting, np.inf, _GAP)], []
    return blocks


def _meets(points: Array, window: Window, joined: bool) -> bool:
    """Say whether a point, or the box of a segment between two, lies in a window."""
    if not len(points):
        return False
    first, last = (points[:-1], points[1:]) if joined else (points, points)
    low, high = np.array(window).T
    return bool(((np.maximum(first, last) >= low) & (np.minimum(first, last) <= high)).all(axis=1).any())


def is_drawn(key: Mark, graphs: Iterable[Graph]) -> bool:
    """Say whether some graph shows a mark that looks like a key."""
    return any(_shows(key, mark, graph.window) for graph in graphs for mark in graph.marks)


def _shows(key: Mark, mark: Mark, window: Window) -> bool:
    match key, mark:
        case Curves(), Curves() if (key.ink, key.dash) == (mark.ink, mark.dash):
            return any(_meets(line, window, True) for line in mark.lines)
        case Dots(), Dots() if (key.ink, key.shape) == (mark.ink, mark.shape):
            return _meets(mark.points, window, False)
        case Area(), Area() if (key.ink, key.hatched) == (mark.ink, mark.hatched):
            boxes = (np.array([np.nanmin(r, axis=0), np.nanmax(r, axis=0)]) for r in mark.rings if len(r))
            return any(_meets(box, window, True) for box in boxes)
        case Arrows(), Arrows():
            return len(mark.points) > 0
    return False


def plane_keys(scene: Scene, planes: Sequence[Plane], graphs: Sequence[Graph]) -> list[tuple[Mark, str]]:
    keys: list[tuple[Mark, str]] = []
    for layer in layers_of(scene.model):
        if layer.id not in scene.layers or layer.id.startswith("output:"):
            continue
        own = keys_for(scene.model, layer, planes)
        if layer.id == "equilibria":
            keys += [key for key in own if is_drawn(key[0], graphs)]
        elif layer.id == "past":  # which has the inks of its orbits
            keys += list(own) * any(_has_past(p, g.window) for p, g in zip(planes, graphs, strict=True))
        elif layer.id != "joined" and any(is_drawn(mark, graphs) for mark, _ in own):
            keys += own
    return keys + ghost_keys(scene, graphs) + data_keys(scene, graphs)


def _has_past(plane: Plane, window: Window) -> bool:
    scene = plane.scene
    if scene.is_slope_field and all(seed.time <= scene.first_time for seed in scene.seeds):
        return False
    return any(len(rows) > 1 and _meets(plane.place(rows[1:]), window, False) for rows in plane.traces.past)


def ghost_keys(scene: Scene, graphs: Sequence[Graph]) -> list[tuple[Mark, str]]:
    """Return the key of any ghosts, which says how they differ from the scene if a few words can."""
    disc = Dots(np.empty((0, 2)), GHOST.ink, "disc", 7, GHOST.opacity)
    samples: list[tuple[Mark, Mark]] = [(GHOST, GHOST), (disc, disc), (replace(disc, shape="speck"), disc)]
    if not scene.ghosts or not (mark := next((key for m, key in samples if is_drawn(m, graphs)), None)):
        return []
    return [(mark, _ghosts_text(scene) or "For comparison")]


def _ghosts_text(scene: Scene) -> str:
    """Say what sets the ghosts apart: their model, a drive that they lack, or their values."""
    first = scene.ghosts[0]
    if any(ghost.model.statements != first.model.statements for ghost in scene.ghosts):
        return ""
    is_other_model = first.undriven.statements != scene.undriven.statements
    if is_other_model and first.undriven.name == scene.undriven.name:
        return ""
    if not set(first.drivers) <= set(scene.drivers):
        return ""
    held = {driver.parameter for driver in scene.drivers if driver not in first.drivers}
    own = {p.name: x for p, x in zip(scene.model.parameters, scene.values, strict=True)}
    parts, varied = [], 0
    for i, p in enumerate(first.model.parameters):
        values = sorted({ghost.values[i] for ghost in scene.ghosts})
        varied += len(values) > 1
        if p.name in held or values != [own.get(p.name, values[0])]:
            parts.append("constant " * (p.name in held) + _values_text(p.shown, values))
    if varied > 1:  # two lists would not say which values go together
        return ""
    if is_other_model:
        return f"Model “{first.undriven.name}”" + f" with {', '.join(parts)}" * bool(parts)
    return f"With {', '.join(parts)}" * bool(parts)


def _values_text(name: str, values: Sequence[float]) -> str:
    *others, last = (brief(x, 6) for x in values)
    if len(values) > _MAX_LISTED:
        return f"{name} from {others[0]} to {last} ({len(values)} values)"
    return f"{name} = {', '.join(others)} and {last}" if others else f"{name} = {last}"


def data_keys(scene: Scene, graphs: Sequence[Graph]) -> list[tuple[Mark, str]]:
    """Return the key of any observations, which names their source."""
    marks = (mark for graph in graphs for mark in graph.marks if isinstance(mark, Dots) and len(mark.points))
    if scene.data and any((mark.shape, mark.size) == (DATA.shape, DATA.size) for mark in marks):
        return [(DATA, scene.data.title or "Observations")]
    return []
