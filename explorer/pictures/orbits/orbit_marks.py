"""How a crowd of orbits is drawn: as a few marks, each with an ink for every orbit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.polylines.lines import Lines
from explorer.engine.polylines.sampling import ABSOLUTE
from explorer.engine.polylines.thinning import thin
from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Curves, Dash, Dots, Inks, Label, Shape
from explorer.pictures.orbits.colouring import BY_FATE
from explorer.pictures.orbits.crowd import FULL, Crowd, Tolerances
from explorer.pictures.orbits.traces import Traces, drawing_box
from explorer.scene.parts import Line
from explorer.scene.scene import Scene

# From this many orbits on, lines are thinner and markers smaller.
CROWD = 8
# Each kind of line that somebody can choose: its dashes, and its least width.
_LINES: dict[Line, tuple[Dash, float]] = {
    "thick": ("solid", 3.4),
    "dashed": ("dashed", 1.8),
    "dotted": ("dotted", 2.4),
}
_NAME_PLACES = 60  # that are tried along a line
_NAME_MARGIN = 0.08  # the share of the window at each side in which no name is put
_MAX_AVOIDED = 2000  # points of other lines
_MAX_DISCS, _MAX_SMALL_DISCS = 1000, 4000
_FEW_ITERATES = 60  # which can be followed one by one
_MAX_JOINS = 3000


def thinned(
    lines: Lines,
    window: Window,
    tolerances: Tolerances = FULL,
    columns: Sequence[int] | None = None,
    until: ArrayLike = np.inf,
) -> Lines:
    """Drop the points of rows [t, variables…] that make no visible difference in a window.

    The result has the variables, or else the given columns, and ends just after the time `until`.
    """
    tolerance = drawing_box(window, tolerances=tolerances)[ABSOLUTE]
    return thin(lines, columns or range(1, 1 + len(window)), tolerance, until)


def simplified(points: Array, window: Window) -> Array:
    """Return one line `thinned`, whose rows have no time."""
    return thinned(Lines.of([points]), window, columns=range(len(window))).rows


def orbit_marks(scene: Scene, traces: Traces, window: Window, ghosts: int = 0) -> list[Curves | Dots]:
    """Return the orbits' faint mark (a flow's past, or the lines joining iterates) and then their main marks.

    Ghosts give the number of all `ghosts`, since among many the dots are smaller.
    """
    crowd = traces.crowd
    if scene.model.kind == "map":
        iterates = [rows[:, 1:] for rows in traces.future.until(crowd.repeats_after)]
        joins = [rows[:_MAX_JOINS] for rows in iterates if "joined" in scene.layers]
        dots = iterate_dots(iterates, crowd.inks, max(len(scene.seeds), ghosts))
        are_few = max(map(len, joins), default=0) <= _FEW_ITERATES
        return [Curves(joins, crowd.inks, 1, opacity=0.6 if are_few else 0.45, arrows=int(are_few)), *dots]
    past = thinned(traces.past, window, crowd.tolerances, until=crowd.past_until)
    return list(
        flow_marks(
            scene,
            crowd.inks,
            past,
            thinned(traces.future, window, crowd.tolerances, until=crowd.repeats_after),
        )
    )


def flow_marks(scene: Scene, inks: Inks, past: Lines, future: Lines) -> tuple[Curves, Curves]:
    width, faint = (
        (2.2, 1.5) if len(scene.seeds) < BY_FATE else (1.8, 1.2) if len(scene.seeds) < CROWD else (1.3, 1.0)
    )
    return Curves(past, inks, faint, opacity=0.35, arrows=-1), Curves(future, inks, width, arrows=1)


def styled(marks: Sequence[Curves | Dots], crowd: Crowd) -> list[Curves | Dots]:
    """Split each mark that has a line for every orbit by the kinds of line that were chosen for them."""
    if len(crowd.line_styles) == 1:
        return list(marks)
    result: list[Curves | Dots] = []
    for mark in marks:
        if isinstance(mark, Dots) or len(mark.lines) != len(crowd):
            result.append(mark)
            continue
        for line, chosen in crowd.line_styles.items():
            if chosen:
                dash, least = _LINES.get(line, (mark.dash, 0.0))
                lines, inks = Lines.of(mark.lines).take(chosen), crowd.inks.take(np.array(chosen))
                width = max(mark.width, least * (1 if mark.opacity == 1 else 0.7))
                result.append(replace(mark, lines=lines, ink=inks, width=width, dash=dash))
    return result


def marker_size(crowd: Crowd, size: float = 9) -> float:
    """Return the size of a start or an end, which among many must not hide the lines."""
    return size * (1 if len(crowd) < BY_FATE else 0.8 if len(crowd) < CROWD else 0.6)


def start_dots(crowd: Crowd, points: Array) -> Dots:
    """Mark the starts that are on show, given a point for every orbit."""
    return Dots(points[crowd.shows_start], crowd.inks.take(crowd.shows_start), "square", marker_size(crowd))


@np.errstate(all="ignore")
def name_labels(
    crowd: Crowd, lines: Sequence[Array], window: Window, is_joined: bool = True
) -> Iterator[Label]:
    """Name each orbit that has a name, at the point of its line that is farthest from the other lines."""
    named = (
        [orbit for orbit in crowd if orbit.seed.style.name] if any(s.style.name for s in crowd.seeds) else []
    )
    if not named:
        return
    low, high = np.array(window).T
    places = [_along((line - low) / (high - low), is_joined) for line in lines]
    for orbit in named:
        if not len(own := places[orbit.index]):
            continue
        others = np.vstack([own[:0], *places[: orbit.index], *places[orbit.index + 1 :]])
        others = others[:: len(others) // _MAX_AVOIDED + 1]
        room = np.linalg.norm(own[:, None] - others, axis=2).min(axis=1, initial=2 * _NAME_MARGIN)
        room = np.minimum(room, 2 * np.minimum(own, 1 - own).min(axis=1))
        room -= 0.02 * np.abs(np.linspace(-0.5, 0.5, len(own)))  # of equal places, the middle one
        # Among many, the colour does not say which line is meant, so the name is tied to it.
        point, tied = low + (high - low) * own[room.argmax()], len(crowd) >= BY_FATE
        along = [lines[orbit.index]] * (is_joined and not tied)
        yield Label(point, orbit.name, orbit.ink, (1, 1), strong=True, tied=tied, along=along)


def _along(line: Array, is_joined: bool) -> Array:
    """Return points spread evenly along the part of a line that is in the unit box."""
    line = line[np.isfinite(line).all(axis=1)]
    if is_joined and len(line) > 1:
        length = np.append(0, np.linalg.norm(np.diff(line.clip(0, 1), axis=0), axis=1).cumsum())
        stops = np.linspace(0, length[-1], _NAME_PLACES)
        line = np.column_stack([np.interp(stops, length, column) for column in line.T])
    line = line[((line >= 0) & (line <= 1)).all(axis=1)]
    return line[:: len(line) // (_NAME_PLACES + 1) + 1]


@np.errstate(all="ignore")
def last_steps(crowd: Crowd, lines: Lines, ends: Array, window: Window) -> list[Curves | Dots]:
    """Draw the step from the last but one point of each line to the end of a map's orbit, and cross that.

    Where the step leaves the window, the cross is at the edge.
    """
    (ended,) = (crowd.has_ended & (lines.counts > 1) & np.isfinite(ends).all(axis=1)).nonzero()
    froms, steps = lines.rows[lines.bounds[ended + 1] - 2], ends[ended]
    steps = steps - froms
    low, high = np.array(window).T
    shares = np.where(steps == 0, 1, (np.where(steps > 0, high, low) - froms) / steps).min(axis=1, initial=1)
    tos = froms + np.where(shares > 0, shares, 1)[:, None] * steps
    drawn = Lines.counted(np.hstack([froms, tos]).reshape(-1, len(window)), [2] * len(ended))
    inks = crowd.inks.take(ended)
    crosses = Dots(tos, inks, "cross", marker_size(crowd, 10))
    return [Curves(drawn, inks, 1.5 if len(crowd) < BY_FATE else 1, "short", 0.9), crosses]


def iterate_dots(orbits: Sequence[Array], inks: Inks, orbit_count: int) -> list[Dots]:
    """Draw the iterates of some of `orbit_count` orbits: the more there are, the smaller."""
    styles: dict[tuple[Shape, float], dict[int, Array]] = {}
    for i, points in enumerate(map(_without_repeats, orbits)):
        count = len(points) * orbit_count
        if count <= _MAX_DISCS:
            styles.setdefault(("disc", 7 if len(points) < _FEW_ITERATES else 5), {})[i] = points
        elif count <= _MAX_SMALL_DISCS and orbit_count >= BY_FATE:
            styles.setdefault(("disc", 4), {})[i] = points
        else:
            styles.setdefault(("speck", 2 if count < 30_000 else 1), {})[i] = points
    marks = []
    for style, some in styles.items():
        lines = Lines.of(list(some.values()))
        marks.append(Dots(lines.rows, inks.take(np.repeat(list(some), lines.counts)), *style))
    return marks


def _without_repeats(points: Array) -> Array:
    """Keep few of the points of a long orbit that is a cycle from first to last."""
    if len(points) <= _MAX_DISCS:
        return points
    ends = np.vstack([points[: _MAX_DISCS // 2], points[-_MAX_DISCS // 2 :]])
    _, firsts = np.unique(np.ldexp(np.frexp(ends)[0].round(5), np.frexp(ends)[1]), axis=0, return_index=True)
    return ends[firsts] if len(firsts) < _MAX_DISCS // 4 else points
