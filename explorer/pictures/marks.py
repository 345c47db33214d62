"""What a picture is made of. Points are in data coordinates, one to a row; sizes are in pixels.

An ink names a role, such as "text" or "series-2", that the theme turns into a colour.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from explorer.models.numbers import Array, Integers, Range, Window

Dash: TypeAlias = Literal["solid", "dashed", "short", "short-dot", "dotted", "dash-dot"]
Shape: TypeAlias = Literal[
    "disc", "ring", "half", "target", "diamond", "square", "triangle", "cross", "speck"
]


@dataclass(frozen=True, eq=False)
class Inks:
    """An ink for each line or point of a mark: that of number i is `names[which[i]]`."""

    names: tuple[str, ...]
    which: Integers

    def take(self, chosen: Array) -> "Inks":
        """Return the inks at some indices, or where a mask is true."""
        return Inks(self.names, self.which[chosen])


@dataclass(frozen=True, eq=False)
class Curves:
    """Arrowheads point along the lines if `arrows` is 1, and against them if it is −1."""

    lines: Sequence[Array]
    ink: str | Inks
    width: float = 1.5
    dash: Dash = "solid"
    opacity: float = 1.0
    arrows: int = 0


@dataclass(frozen=True, eq=False)
class Area:
    """What the rings enclose, by the even-odd rule. If it is `hatched`, then with some kind of `hatch`."""

    rings: Sequence[Array]
    ink: str
    opacity: float = 0.2
    hatched: bool = False
    hatch: Literal["lines", "crosses", "dots", "bars"] = "lines"


@dataclass(frozen=True, eq=False)
class Dots:
    """Specks that stand in columns, some `spacing` apart, are widened so that no narrow stripes show."""

    points: Array
    ink: str | Inks
    shape: Shape = "disc"
    size: float = 8.0
    opacity: float = 1.0
    spacing: float = 0.0


@dataclass(frozen=True, eq=False)
class Arrows:
    """Arrows of one length on the screen, at the middles of the cells of a lattice with some `spacing`."""

    points: Array
    directions: Array
    ink: str
    spacing: tuple[float, ...] = (1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Label:
    """A text that names a point. The painter puts it where it covers nothing, with a line if that is far.

    `side` is where it would best lie: (1, 1) is to the right and above, (0, 0) on the point. A label that is
    `tied` always has its line. One that names curves may slide `along` them, a `remark` is about no point
    and has no line, and an `optional` one is left out where there is no room. One that names a region may
    move to any of the points `within` it.

    With an `offset`, in heights of a line to the right and upward, it stays there. It may then have an
    arrow, which ends at `tip`. If it `has_math`, what stands between dollar signs is LaTeX.
    """

    point: Array
    text: str
    ink: str = "text"
    side: tuple[int, int] = (0, 0)
    strong: bool = False
    tied: bool = False
    along: Sequence[Array] = ()
    remark: bool = False
    optional: bool = False
    offset: tuple[float, ...] | None = None
    tip: Array | None = None
    has_math: bool = False
    within: Array | None = None


@dataclass(frozen=True, eq=False)
class Raster:
    """Cells that fill a window of two `axes`. `cells[y, x]` is an index into `inks`, and "" is no ink."""

    cells: Array
    inks: Sequence[str]
    window: Window
    opacity: float = 1.0
    axes: tuple[int, int] = (0, 1)


@dataclass(frozen=True, eq=False)
class Ruler:
    """Ticks for a `range` between two `ends`, and a title. `outward` is their direction on the screen."""

    ends: Array
    range: Range
    title: str
    outward: Array


Mark: TypeAlias = Curves | Area | Dots | Arrows | Label | Raster | Ruler


@dataclass(frozen=True, eq=False)
class Graph:
    """Marks, with the window and the titles of the two axes."""

    marks: Sequence[Mark]
    window: Window
    titles: tuple[str, ...]
