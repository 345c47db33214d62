"""The facts about the selected orbit or equilibrium, and the general solution of a linear system."""

import re
from collections.abc import Iterable
from html import escape

import numpy as np
from PySide6.QtCore import QEvent
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QTextBrowser

from explorer.analysis.fates.verdict import Fate
from explorer.analysis.linear.solutions import linear_system
from explorer.analysis.stability.classification import Equilibrium, eigenspaces_of
from explorer.analysis.stability.eigenvectors import MAX_VARIABLES, Eigenspace
from explorer.gui.document import Document, SelectedEquilibrium
from explorer.gui.drawing.subscripts import rich
from explorer.gui.drawing.theme import colour
from explorer.gui.panels.solution_text import SolutionText, constants_text
from explorer.models.charts.chart import Chart
from explorer.models.numbers import brief
from explorer.pictures import time_text
from explorer.pictures.orbits.crowd import SeededOrbit
from explorer.pictures.plane.eigenvector_marks import complex_text, vector_text
from explorer.pictures.plane.proof_text import type_text
from explorer.scene.scene import Scene

_IMAGINARY = re.compile(r"( \+ | − |−|)((?:[\d.]+(?:e−?\d+)?)?i)")
_ENDED = Fate.EQUILIBRIUM, Fate.CYCLE, Fate.EXTINCT  # fates after which no higher peak can come
_MARGIN = 10
_GAP = '<div style="font-size: 5px">&nbsp;</div>'


def _faint() -> str:
    return f"color: {colour('faint').name()}; white-space: nowrap"


def _cell(text: str, style: str = "") -> str:
    return f'<td style="padding: 1px 8px 1px 0; {style}">{rich(text)}</td>'


def _table(rows: Iterable[tuple[str, str]]) -> str:
    faint = _faint()
    return f"<table>{''.join(f'<tr>{_cell(name, faint)}{_cell(text)}</tr>' for name, text in rows)}</table>"


def _heading(text: str, ink: str = "text") -> str:
    return f'<div style="color: {colour(ink).name()}; font-weight: 600">{escape(text)}</div>'


def _orbit(scene: Scene, chart: Chart, orbit: SeededOrbit) -> str:
    start = chart.describe(orbit.start(chart), 5)
    if orbit.seed.time or (len(chart.names) == 1 and chart.kind == "flow"):
        start += f" {time_text.when(scene, orbit.seed.time)}"
    rows = [("Start", start)]
    is_open = (
        orbit.fate.verdict
        and orbit.fate.verdict.fate not in _ENDED
        and not orbit.crowd.has_ended[orbit.index]
    )
    peaks = {name: peak for i, name in enumerate(chart.names) if (peak := orbit.peak(chart, i))}
    for name, (t, value) in peaks.items():
        rows.append((f"Peak {chart.shown(name)}", f"{brief(value, 5)} {time_text.when(scene, t)}"))
    if peaks and is_open:
        rows.append(("", f"the highest up to {time_text.reading(scene, orbit.forward.end_time)}"))
    rows.append(("Fate", orbit.fate.sentence))
    return _heading(orbit.name, orbit.ink) + _table(rows)


def _equilibrium(selected: SelectedEquilibrium) -> str:
    found = selected.equilibrium
    place = _table([("At", selected.chart.describe(found.state, 5))])
    note = _table([("Note", found.reason)]) if found.reason else ""
    if found.type == "undecided":
        return _heading("Type undecided") + place + note
    cells = "".join(
        "<tr>" + "".join(f'<td align="right" style="padding: 1px 7px">{brief(x)}</td>' for x in row) + "</tr>"
        for row in found.jacobian.tolist()
    )
    style = f"white-space: nowrap; background-color: {colour('panel').name()}"
    matrix = f'<td><table cellspacing="0" style="{style}">{cells}</table></td>'
    jacobian = f"<table><tr>{_cell('Jacobian', _faint())}{matrix}</tr></table>"
    return _heading(type_text(found)) + place + _eigenvalues(found) + note + jacobian


def _eigenvalues(found: Equilibrium) -> str:
    """Return a table of the eigenvalues and their vectors. A complex pair has one row."""
    n = len(found.state)
    has_vectors = 1 < n <= MAX_VARIABLES
    rows = [_cell("Eigenvalues", _faint()) + _cell("Eigenvectors", _faint()) * has_vectors]
    for space in eigenspaces_of(found):
        if space.value.imag >= 0:
            value = _pair(complex_text(space.value, 4))
            value += {1: "", 2: ", twice"}.get(space.multiplicity, f", {space.multiplicity} times")
            vectors = "<br>".join(map(escape, _vectors(space, n)))
            rows.append(_cell(value, "white-space: nowrap") + f"<td>{vectors}</td>" * has_vectors)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _vectors(space: Eigenspace, n: int) -> list[str]:
    if not space.chains:
        return ["undecided: rounding hides them"]
    if len(space.vectors) == n:
        return ["every vector"]
    digits = min(space.digits, 3 if space.value.imag else 4)
    texts = [_pair(vector_text(chain[0], digits)) for chain in space.chains]
    count = len(space.vectors)
    texts[count - 1] += " only" * (count < len(texts))
    return texts[:count] + [f"generalised: {text}" for text in texts[count:]]


def _pair(text: str) -> str:
    """Turn the text of complex numbers into that of them and their conjugates, such as "1 ± 2i"."""
    signs = {" + ": " ± ", " − ": " ∓ ", "−": "∓", "": "±"}
    return _IMAGINARY.sub(lambda match: signs[match[1]] + match[2], text)


class Details(QTextBrowser):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._html = ""
        self.setAccessibleName("Details of the selection")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setOpenLinks(False)
        self.document().setDocumentMargin(_MARGIN)
        for signal in (document.cleared, document.drawn, document.selected):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        document, width = (
            self._document,
            self.width() - 2 * _MARGIN - self.verticalScrollBar().sizeHint().width(),
        )
        if isinstance(document.selection, SelectedEquilibrium):
            parts = [_equilibrium(document.selection), self.solution(width)]
        elif document.portrait and document.orbit:
            parts = [
                self.solution(width),
                _orbit(document.portrait.scene, document.scene.shown[0], document.orbit),
            ]
        else:
            hint = "Click the plane to start an orbit, or an equilibrium to see its type."
            parts = [self.solution(width), _table([("", hint)])]
        if (html := _GAP.join(filter(None, parts))) != self._html:
            self._html = html
            self.setHtml(html)

    def solution(self, width: int) -> str:
        """Return as HTML a linear system's general solution, if any, with the current orbit's constants."""
        portrait, orbit = self._document.portrait, self._document.orbit
        if not portrait or portrait.scene.model.own not in portrait.scene.shown:
            return ""
        model = portrait.scene.model
        system = linear_system(model.own, portrait.scene.values, model.start_time)
        if not system or not system.modes:
            return ""
        text = SolutionText(model, system)
        right, notes = text.right(width, self.fontMetrics().horizontalAdvance), [", ".join(text.legend)]
        if orbit:
            constants = system.constants(np.array(orbit.start(model.own)), orbit.seed.time + model.start_time)
            if constants is not None:
                name = f'<span style="color: {colour(orbit.ink).name()}">{escape(orbit.name)}:</span>'
                notes = [*notes, f"{name} {', '.join(constants_text(constants))}"]
        heading = '<span style="font-weight: 600">General solution</span>'
        formula = (
            f"&nbsp; {text.left}</div>{right}"
            if "<table" in right
            else f'</div><div style="line-height: 120%">{text.left} {right}</div>'
        )
        return f"<div>{heading}{formula}<div>{'<br>'.join(filter(None, notes))}</div>"

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self.isVisible():
            self._refresh()
