"""Labelled lines along real eigenvectors: across the view for a linear system, and otherwise short."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from explorer.analysis.linear.coefficients import is_linear
from explorer.analysis.linear.solutions import linear_system
from explorer.analysis.portrait.equilibria import inside
from explorer.analysis.stability.classification import Equilibrium, eigenspaces_of
from explorer.analysis.stability.eigenvectors import Eigenspace
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Window, brief, brief_complex
from explorer.pictures.marks import Label, Mark
from explorer.pictures.orbits.equilibrium_cache import equilibria_of
from explorer.pictures.styles import EIGENVECTORS
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

# A short line reaches this share of the window to each side of its equilibrium.
_SHORT = 0.1
# A long line is labelled this share of the way from the equilibrium to the edge, the first and the next.
_LABEL_PLACES = (0.75, 0.6)
# With more equilibria in view than these, labels would hide the portrait, and lines would slow a drag.
_MAX_LABELLED, _MAX_DRAWN = 3, 16
_DIGITS = 3


def vector_text(vector: Array, digits: int) -> str:
    """Return a vector such as "(1, −2)" or "(2, 1 + i)"."""
    return f"({', '.join(complex_text(x, digits) for x in vector.tolist())})"


def complex_text(value: complex, digits: int) -> str:
    """Return a complex number with i in place of 1i."""
    text = brief_complex(value, digits)
    return text[:-2] + "i" if value.imag and brief(abs(value.imag), digits) == "1" else text


def layer_marks(scene: Scene, chart: Chart) -> list[Mark]:
    if is_linear(chart):
        system = linear_system(chart, scene.values)
        if system is None or system.equilibrium is None:
            return []
        return list(_marks(scene, chart, system.equilibrium, system.spaces))
    found = _in_view(scene, chart)
    return [
        mark
        for one in found[:_MAX_DRAWN]
        for mark in _marks(scene, chart, one.state, eigenspaces_of(one))
        if len(found) <= _MAX_LABELLED or not isinstance(mark, Label)
    ]


def selection_marks(scene: Scene, chart: Chart, found: Equilibrium) -> list[Mark]:
    """Return the lines of a selected equilibrium, unless the layer has labelled them already."""
    is_shown = "eigenvectors" in scene.layers and len(_in_view(scene, chart)) <= _MAX_LABELLED
    if is_shown or len(chart.names) == 1:
        return []
    return list(_marks(scene, chart, found.state, eigenspaces_of(found)))


def _in_view(scene: Scene, chart: Chart) -> list[Equilibrium]:
    axes = list(scene.axes)
    view = tuple(padded(scene.window(chart))[axis] for axis in axes)
    return [found for found in equilibria_of(scene, chart) if inside(found.state[axes], view)]


def _marks(scene: Scene, chart: Chart, state: Array, spaces: Sequence[Eigenspace]) -> Iterator[Mark]:
    window, axes = scene.window(chart), list(scene.axes)
    is_long, widths = is_linear(chart), np.ptp(window, axis=1)
    real = [(space, vector.real) for space in spaces if not space.value.imag for vector in space.vectors]
    lines = []
    for i, (space, vector) in enumerate(real):
        if not (length := np.linalg.norm((vector / widths)[axes])):
            continue  # it points straight at the viewer
        step = vector / length
        first, last = _within(state, step, window, axes)
        if is_long:
            # A flat view is panned before its marks are made again. A solid one ends at its box.
            ends = _within(state, step, padded(window, 2), axes) if len(axes) == 2 else (first, last)
            # Neighbours are labelled at opposite ends, where there is room.
            is_forward = last >= -first * (0.6, 1.7)[i % 2]
            near, far = (max(first, 0), last) if is_forward else (min(last, 0), first)
            place = near + _LABEL_PLACES[i % 2] * (far - near)
        else:
            ends, place = (-_SHORT, _SHORT), _SHORT if last >= min(2 * _SHORT, -first) else -_SHORT
        if ends[0] < ends[1]:
            lines.append(state + np.outer(ends, step))
        is_star = len(space.vectors) == len(state)
        if first < last and not (is_star and i):
            across, up = (1 if x * place >= 0 else -1 for x in step[axes[:2]])
            named = "every vector" if is_star else vector_text(vector, min(space.digits, _DIGITS))
            text = f"λ = {brief(space.value.real, _DIGITS)}, {named}"
            along = [state + np.outer((first, last), step)] * is_long  # and else beyond the short line's end
            yield Label(state + place * step, text, str(EIGENVECTORS.ink), (across, up), along=along)
    yield replace(EIGENVECTORS, lines=lines)


def _within(state: Array, step: Array, window: Window, axes: list[int]) -> tuple[float, float]:
    """Return the multiples of a step between which a line is in view. If it never is, the first is larger."""
    first, last = -np.inf, np.inf
    for axis in axes:
        low, high = (end - state[axis] for end in window[axis])
        if step[axis]:
            enters, leaves = sorted((low / step[axis], high / step[axis]))
            first, last = max(first, enters), min(last, leaves)
        elif not low <= 0 <= high:
            return 1.0, -1.0
    return first, last
