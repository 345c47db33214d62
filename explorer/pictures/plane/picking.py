"""What lies under the pointer in a phase portrait, and the marks that highlight it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.stability.classification import Equilibrium
from explorer.models.charts.chart import Chart
from explorer.models.numbers import Array, Point, brief, rounded
from explorer.pictures.frame import Frame, nearest_on
from explorer.pictures.marks import Dots, Label, Mark
from explorer.pictures.orbits.orbit_marks import marker_size
from explorer.pictures.pixel_geometry import joined
from explorer.pictures.plane.eigenvector_marks import selection_marks
from explorer.pictures.plane.plane import Plane
from explorer.pictures.styles import equilibrium_dot

# In pixels.
NEAR_A_MARKER = 9
_NEAR_A_LINE = 4
_NEAR_AN_AXIS = 3
# An orbit of more points than this covers so much of the plane that a click on it is taken for a new start.
_MAX_PICKABLE_POINTS = 4000


@dataclass(frozen=True)
class Pick:
    """An equilibrium, or the orbit with a number at the time `t`, or nothing."""

    number: int | None = None
    t: float | None = None
    is_start: bool = False
    equilibrium: Equilibrium | None = None


def pick(plane: Plane | None, frame: Frame, pixel: Array) -> Pick:
    """Markers come before lines, and of each kind the nearest wins."""
    if plane is None:
        return Pick()
    crowd, options = plane.traces.crowd, []
    if len(shown := np.flatnonzero(crowd.shows_start)[::-1]):  # the newest lies on top
        distances = np.nan_to_num(np.hypot(*(frame.pixels(plane.starts[shown]) - pixel).T), nan=np.inf)
        seed = crowd.seeds[shown[distances.argmin()]]
        options.append((distances.min(), Pick(seed.number, seed.time, True)))
    for found in plane.equilibria:
        options.append(
            (nearest_on(frame.pixels(plane.equilibrium_point(found)), pixel)[0], Pick(equilibrium=found))
        )
    options = [option for option in options if option[0] < NEAR_A_MARKER]
    if not options and (plane.chart.kind == "flow" or len(plane.chart.names) > 1):
        for handicap, lines in enumerate((plane.traces.future, plane.traces.past)):
            pickable = np.flatnonzero(lines.counts < _MAX_PICKABLE_POINTS)
            rows, starts = joined(lines, pickable)
            distance, index = nearest_on(frame.pixels(plane.place(rows)), pixel, plane.chart.kind == "flow")
            if distance < _NEAR_A_LINE:
                number = crowd.numbers[pickable[starts.searchsorted(index, "right") - 1]]
                before, after = rows[[math.floor(index), math.ceil(index)], 0]
                options.append(
                    (distance + handicap, Pick(number, float(before + index % 1 * (after - before))))
                )
    return min(options, key=lambda option: option[0], default=(0, Pick()))[1]


def rounded_point(frame: Frame, pixel: Array, near: Point) -> Point:
    """Return the point under a pixel with no more digits than a pixel holds, and 0 close to an axis."""
    pairs = zip(frame.point(pixel, np.array(near)).tolist(), frame.resolution.tolist(), strict=True)
    return tuple(
        x if not step else 0.0 if abs(x) <= _NEAR_AN_AXIS * step else rounded(x, step) for x, step in pairs
    )


def orbit_halo(plane: Plane, number: int) -> list[Mark]:
    if not (orbit := plane.traces.crowd.numbered(number)):
        return []
    start, ink = plane.starts[orbit.index, None], orbit.ink
    marks: list[Mark] = [Dots(start, ink, "disc", 24, 0.25), Dots(start, ink, "square", 11)]
    if plane.curves and len(orbit.crowd) > 1:
        # A solid line would fill the gaps of a dashed one, and not show on a thick one.
        width, opacity = (3.2, 1.0) if orbit.seed.style.line == "solid" else (7.0, 0.25)
        line = plane.curves.lines[orbit.index]
        marks.insert(
            0, replace(plane.curves, lines=[line], ink=ink, width=width, opacity=opacity, arrows=int(opacity))
        )
    return marks


def equilibrium_halo(plane: Plane, found: Equilibrium) -> list[Mark]:
    """Ring an equilibrium, and show its real eigenvectors."""
    point = plane.equilibrium_point(found)
    return [
        Dots(point, "accent", "disc", 28, 0.25),
        *selection_marks(plane.scene, plane.chart, found),
        replace(equilibrium_dot(found.type), points=point),
    ]


def cursor_marks(plane: Plane, t: float | None) -> list[Mark]:
    """Mark where each orbit is at a time."""
    if t is None:
        return []
    states = plane.traces.at(t)
    there = ~np.isnan(states.sum(axis=1))
    rows = np.insert(states[there], 0, t, axis=1)
    crowd = plane.traces.crowd
    return [Dots(plane.place(rows), crowd.inks.take(there), "disc", marker_size(crowd, 7) + 5)] * bool(
        len(rows)
    )


def projection_note(chart: Chart, frame: Frame, axes: tuple[int, ...], start: Point) -> Label:
    """Return a label that says the view is a projection, and what a click uses for hidden variables."""
    hidden = [
        f"{chart.shown(name)} = {brief(start[i])}" for i, name in enumerate(chart.names) if i not in axes
    ]
    kept = (
        "the depth of the current start"
        if len(axes) == 3
        else ", ".join(hidden[:3]) + "…" * (len(hidden) > 3)
    )
    corner = frame.point(np.array([frame.size[0] - 2, 2]), np.array(start))
    return Label(corner, f"Projection. A click keeps {kept}.", "faint", (-1, -1), remark=True)
