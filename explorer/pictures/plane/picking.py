"""What lies under the pointer in a phase portrait, and the marks that highlight it."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.stability.classification import Equilibrium
from explorer.models.charts.chart import Chart
from explorer.models.names import shown
from explorer.models.numbers import Array, Point, brief, rounded
from explorer.pictures.frame import Frame, nearest_on
from explorer.pictures.marks import Curves, Dots, Label, Mark
from explorer.pictures.plane.plane import Plane
from explorer.pictures.styles import equilibrium_dot

# In pixels.
_NEAR_A_MARKER = 9
_NEAR_A_LINE = 4
_NEAR_AN_AXIS = 3
_EIGENVECTOR = 34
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
    orbits = [polyline.orbit for polyline in plane.polylines[::-1]]
    markers = [
        (plane.start(orbit), Pick(orbit.seed.number, orbit.seed.time, True))
        for orbit in orbits
        if not orbit.since
    ]
    markers += [(plane.equilibrium_point(found), Pick(equilibrium=found)) for found in plane.equilibria]
    options = [(nearest_on(frame.pixels(point), pixel)[0], found) for point, found in markers]
    options = [option for option in options if option[0] < _NEAR_A_MARKER]
    for polyline in () if options else plane.polylines:
        for rows in (polyline.future, polyline.past):
            if 0 < len(rows) < _MAX_PICKABLE_POINTS and (
                plane.chart.kind == "flow" or len(plane.chart.names) > 1
            ):
                distance, index = nearest_on(
                    frame.pixels(plane.place(rows)), pixel, plane.chart.kind == "flow"
                )
                if distance < _NEAR_A_LINE:
                    t = float(np.interp(index, np.arange(len(rows)), rows[:, 0]))
                    options.append((distance + (rows is polyline.past), Pick(polyline.orbit.seed.number, t)))
    return min(options, key=lambda option: option[0], default=(0, Pick()))[1]


def rounded_point(frame: Frame, pixel: Array, near: Point) -> Point:
    """Return the point under a pixel with no more digits than a pixel holds, and 0 close to an axis."""
    pairs = zip(frame.point(pixel, np.array(near)).tolist(), frame.resolution.tolist(), strict=True)
    return tuple(
        x if not step else 0.0 if abs(x) <= _NEAR_AN_AXIS * step else rounded(x, step) for x, step in pairs
    )


def orbit_halo(plane: Plane, number: int) -> list[Mark]:
    marks: list[Mark] = []
    for polyline in plane.polylines:
        if (orbit := polyline.orbit).seed.number == number:
            if isinstance(line := plane.futures.get(number), Curves) and len(plane.polylines) > 1:
                marks.append(replace(line, width=3.2))
            start = plane.start(orbit)
            marks += [
                Dots(start, orbit.seed.ink, "disc", 24, 0.25),
                Dots(start, orbit.seed.ink, "square", 11),
            ]
    return marks


def equilibrium_halo(plane: Plane, found: Equilibrium, frame: Frame) -> list[Mark]:
    """Ring an equilibrium, and show its real eigenvectors."""
    lines = []
    for value, vector in zip(found.eigenvalues, found.eigenvectors.real.T, strict=True):
        length = np.hypot(*(vector / frame.width @ frame.matrix))
        if value.imag == 0 and length > 0 and len(vector) > 1:
            lines.append(found.state + np.outer([-1, 1], vector * _EIGENVECTOR / length))
    point = plane.equilibrium_point(found)
    return [
        Dots(point, "accent", "disc", 28, 0.25),
        Curves(lines, "accent", 2.5),
        replace(equilibrium_dot(found.type), points=point),
    ]


def cursor_marks(plane: Plane, t: float | None) -> list[Mark]:
    """Mark where each orbit is at a time."""
    if t is None:
        return []
    states = [(polyline.orbit.seed.ink, polyline.at(t)) for polyline in plane.polylines]
    return [Dots(plane.place(np.append(t, x)[None]), ink, "disc", 12) for ink, x in states if x is not None]


def projection_note(chart: Chart, frame: Frame, axes: tuple[int, ...], start: Point) -> Label:
    """Return a label that says the view is a projection, and what a click uses for hidden variables."""
    hidden = [f"{shown(name)} = {brief(start[i])}" for i, name in enumerate(chart.names) if i not in axes]
    kept = (
        "the depth of the current start"
        if len(axes) == 3
        else ", ".join(hidden[:3]) + "…" * (len(hidden) > 3)
    )
    corner = frame.point(np.array([frame.size[0] - 2, 2]), np.array(start))
    return Label(corner, f"Projection. A click keeps {kept}.", "faint", (-1, -1))
