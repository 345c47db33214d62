"""How one orbit is drawn."""

import numpy as np

from explorer.engine.sampling import ABSOLUTE, thin
from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Curves, Dots
from explorer.pictures.orbits.seeded_orbit import FULL, Polyline, Tolerances, drawing_box
from explorer.scene.scene import Scene

# From this many orbits on, lines are thinner.
CROWD = 8
_MAX_DISCS = 1000
_MAX_JOINS = 3000


def simplified(points: Array, window: Window, tolerances: Tolerances = FULL) -> Array:
    """Drop the points that make no visible difference in a window."""
    return thin(points, drawing_box(window, tolerances=tolerances)[ABSOLUTE]) if len(points) > 2 else points


def orbit_marks(
    scene: Scene, polyline: Polyline, window: Window, ghosts: int = 0
) -> tuple[Curves, Curves | Dots]:
    """Return an orbit's faint mark (a flow's past, or the lines joining iterates) and its main mark.

    A ghost gives the number of `ghosts`, since among many the dots are smaller.
    """
    ink, (width, faint) = polyline.orbit.seed.ink, (2.2, 1.5) if len(scene.seeds) < CROWD else (1.5, 1.0)
    future = polyline.future[
        : polyline.future[:, 0].searchsorted(polyline.orbit.fate.repeats_after, "right") + 1, 1:
    ]
    if scene.model.kind == "map":
        joins = [future[:_MAX_JOINS]] if "joined" in scene.layers else []
        return Curves(joins, ink, 1, opacity=0.45), iterate_dots(future, ink, max(len(scene.seeds), ghosts))
    tolerances = polyline.orbit.tolerances
    return (
        Curves([simplified(polyline.past[:, 1:], window, tolerances)], ink, faint, opacity=0.35, arrows=-1),
        Curves([simplified(future, window, tolerances)], ink, width, arrows=1),
    )


def iterate_dots(points: Array, ink: str, orbit_count: int) -> Dots:
    """Draw the iterates of one of `orbit_count` orbits: the more there are, the smaller."""
    if len(points) > _MAX_DISCS:
        ends = np.vstack([points[: _MAX_DISCS // 2], points[-_MAX_DISCS // 2 :]])
        _, firsts = np.unique(
            np.ldexp(np.frexp(ends)[0].round(5), np.frexp(ends)[1]), axis=0, return_index=True
        )
        points = ends[firsts] if len(firsts) < _MAX_DISCS // 4 else points  # a cycle, from first to last
    count = len(points) * orbit_count
    if count <= _MAX_DISCS:
        return Dots(points, ink, "disc", 7 if len(points) < 60 else 5)
    return Dots(points, ink, "speck", 2 if count < 30_000 else 1)
