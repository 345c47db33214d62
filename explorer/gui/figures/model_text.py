"""What a figure says of its scene: the equations, the values and starts, and the caption."""

import re
from collections.abc import Sequence
from functools import partial
from xml.etree import ElementTree

import numpy as np
from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtSvg import QSvgRenderer

from explorer.analysis.linear.solutions import LinearSystem, linear_system
from explorer.gui.drawing.subscripts import rich
from explorer.gui.drawing.theme import colour
from explorer.gui.figures.contents import PHASE_LINE, PLANE, SERIES, Results, View
from explorer.gui.figures.keys import key_block
from explorer.gui.figures.typography import (
    LINE,
    NOTHING,
    Block,
    Canvas,
    flowed,
    html_block,
    paragraph,
    width_of,
    words,
)
from explorer.gui.panels.equations import PLACEHOLDER_COLOUR, typeset_lines
from explorer.gui.panels.solution_text import SolutionText, constants_text
from explorer.models.numbers import brief, typed_form
from explorer.pictures.marks import Curves, Dots
from explorer.pictures.orbits.crowd import SeededOrbit
from explorer.scene.parts import Caption, Seed
from explorer.scene.scene import Scene

_MAX_STARTS = 6  # that a figure lists
_FROM_A_START = ("steps", "sweep", "lyapunov", "section", "parameter-plane")  # analyses that depend on one
_MAX_DIGITS = 10  # characters of a value, beyond which it is rounded
_AXIS = 4.5  # units from a formula's baseline up to its minus sign
_RELATION = re.compile(r"(?<=\S) ([=<>≤≥≈+−]) (?=\S)")


def _paint_formula(svg: str, box: QRectF, text: str, canvas: Canvas) -> None:
    picture = svg.replace(PLACEHOLDER_COLOUR, colour("text").name())
    QSvgRenderer(QByteArray(picture.encode())).render(canvas.painter, box)
    canvas.note(box, text)


def _formula(svg: str, text: str, room: float) -> Block:
    _, top, width, height = map(float, ElementTree.fromstring(svg).attrib["viewBox"].split())
    scale = min(1, room / max(width, 1))
    box = QRectF(0, 0, scale * width, scale * height)
    return Block(box.width(), box.height(), partial(_paint_formula, svg, box, text), -scale * (top + _AXIS))


def equation_blocks(results: Results, width: float) -> list[Block]:
    """Return each equation, broken if it is longer than a row, and any general solution."""
    scene, blocks = results.scene, []
    for text, (whole, *pieces) in typeset_lines(scene.model, scene.shown):
        if pieces and _formula(whole, text, np.inf).width > width:
            blocks.append(flowed([_formula(piece, text, width) for piece in pieces], width, 0))
        else:
            blocks.append(_formula(whole, text, width))
    return [*blocks, _solution(results, width)]


def solved_system(scene: Scene) -> LinearSystem | None:
    """Return the linear system whose general solution stands with a scene's equations, if there is one."""
    model = scene.model
    system = linear_system(model.own, scene.values, model.start_time) if model.own in scene.shown else None
    return system if system and system.modes else None


def _solution(results: Results, width: float) -> Block:
    """Return the general solution of a linear system, and among few orbits the current one's constants."""
    scene, orbit, model = results.scene, results.orbit, results.scene.model
    if not (system := solved_system(scene)):
        return NOTHING
    text = SolutionText(model, system)
    notes = list(text.legend)
    if orbit and len(scene.seeds) <= _MAX_STARTS:
        constants = system.constants(np.array(orbit.start(model.own)), orbit.seed.time + model.start_time)
        if constants is not None:
            notes.append(
                f"For {rich(_start_text(scene, orbit.seed))}: {', '.join(constants_text(constants))}"
            )
    parts = f"General solution: {text.left}", text.right(width, width_of), "; ".join(notes)
    blocks = [html_block(part, width) for part in parts]
    return flowed([Block(b.width, b.height, b.paint, b.height / 2) for b in blocks], width, LINE / 2)


def _start_text(scene: Scene, seed: Seed) -> str:
    time = brief(seed.time + scene.model.start_time)
    at = f"[{time}]" if scene.model.kind == "map" else f"({time})"
    pairs = zip(seed.chart.variables, scene.start_of(seed), strict=True)
    return ", ".join(f"{variable.shown}{at} = {brief(x, 6)}" for variable, x in pairs)


def _value_text(x: float) -> str:
    text = typed_form(x).replace("-", "−")
    return f"= {text}" if len(text) <= _MAX_DIGITS else f"≈ {brief(x, 7)}"


def _sample(scene: Scene, orbit: SeededOrbit) -> Curves | Dots:
    if scene.model.kind == "map":
        return Dots(np.empty((0, 2)), orbit.ink, "disc", 7)
    line = orbit.seed.style.line
    return Curves((), orbit.ink, 3.4) if line == "thick" else Curves((), orbit.ink, 2, line)


def value_blocks(results: Results, views: Sequence[View], width: float) -> list[Block]:
    """List the parameters' values and, if they are few, the starts, each with a sample of its orbit.

    A parameter that lies along an axis of every view has no one value.
    """
    scene, orbits = results.scene, results.portrait.orbits
    pairs = enumerate(zip(scene.model.parameters, scene.values, strict=True))
    values = [
        words(f"{p.shown} {_value_text(x)}") for i, (p, x) in pairs if any(i not in v.varied for v in views)
    ]
    has_orbits = any(view.id in (PLANE, SERIES, PHASE_LINE) for view in views)
    if not has_orbits:  # an analysis takes only the current one
        orbit = results.orbit
        # A parameter plane that is coloured by a formula follows no orbit.
        is_used = orbit and any(
            view.id in _FROM_A_START and scene.analyses[view.id].get("colour") not in ("regime", "none")
            for view in views
        )
        start = paragraph(_start_text(scene, orbit.seed), width) if orbit and is_used else NOTHING
        return [flowed(values, width, 0.8 * LINE), start]
    starts = []
    for orbit in orbits if len(orbits) <= _MAX_STARTS else ():
        name, text = orbit.seed.style.name, _start_text(scene, orbit.seed)
        text = f"{name}: {text}" if name else text
        starts.append(
            key_block(_sample(scene, orbit), text, width) if len(orbits) > 1 else paragraph(text, width)
        )
    return [flowed(values, width, 0.8 * LINE), flowed(starts, width, LINE)]


def prose(text: str, width: float, lead: str = "", scale: float = 1.0, italic: bool = False) -> Block:
    """Return a paragraph in which no line breaks inside a formula such as r = 3."""
    unbroken = _RELATION.sub("\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", text)
    return paragraph(unbroken, width, lead, scale, italic)


def caption_blocks(caption: Caption, width: float) -> list[Block]:
    title = caption.title + "." * (bool(caption.text) and caption.title[-1:] not in ".?!")
    return [
        prose(caption.text, width, title),
        prose(caption.remark, width, italic=True),
        prose(caption.citation, width, scale=0.9),
    ]
