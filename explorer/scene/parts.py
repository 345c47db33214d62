"""The small things that a scene holds: starts, drives, a blob, a selection, notes and a caption."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from explorer.models.charts.chart import Chart
from explorer.models.edits.drive import Shape
from explorer.models.numbers import Point

SERIES_INKS = tuple(f"series-{i}" for i in range(7))  # that colour-blind viewers can tell apart


_COLOUR_NAMES = ("blue", "red", "green", "pink", "amber", "sky", "violet")
COLOURS = dict(zip(_COLOUR_NAMES, SERIES_INKS, strict=True)) | {"black": "text", "grey": "faint"}
Line: TypeAlias = Literal["solid", "thick", "dashed", "dotted"]
LINES: tuple[Line, ...] = get_args(Line)


def series_ink(number: int) -> str:
    return SERIES_INKS[(number - 1) % len(SERIES_INKS)]


@dataclass(frozen=True)
class OrbitStyle:
    """How somebody has chosen to draw an orbit. `colour` is one of `COLOURS`, or "" for the usual one."""

    colour: str = ""
    line: Line = "solid"
    name: str = ""


@dataclass(frozen=True)
class Seed:
    """The start of an orbit. With no point, it is the model's own start, and follows the parameters.

    Only in a slope field can an orbit start at a `time` other than 0, earlier or later.
    """

    number: int
    chart: Chart
    point: Point | None
    time: float = 0.0
    style: OrbitStyle = OrbitStyle()

    @property
    def ink(self) -> str:
        return COLOURS.get(self.style.colour) or series_ink(self.number)


@dataclass(frozen=True)
class Driver:
    """How a parameter changes in time. The shape's numbers are further parameters of the driven model."""

    parameter: str
    shape: Shape
    text: str = ""


@dataclass(frozen=True)
class Blob:
    """An ellipse of starts, given by its centre and two of its radii as vectors."""

    chart: Chart
    centre: Point
    across: Point
    up: Point


@dataclass(frozen=True)
class SelectedPoint:
    """Selects the equilibrium that is nearest to a point."""

    chart: Chart
    point: Point


@dataclass(frozen=True)
class Selection:
    """What analyses work on: an orbit, and the equilibrium nearest a point of the first chart on show."""

    seed: Seed | None
    equilibrium: Point | None = None


@dataclass(frozen=True)
class Note:
    """Words or an arrow on a graph. Text between dollar signs is mathematics.

    `view` is a chart's name, "series:" and a quantity's name, or an analysis's id with ":2" for its second
    graph. With `at` alone the text is centred there. With `point` alone it labels that point, from where
    there is room or from an `offset` in heights of a line. With both, an arrow runs from `at` to `point`.
    A label that `follows` belongs to the equilibrium nearest to its point, and with no text gives its type.
    """

    view: str
    text: str = ""
    at: Point | None = None
    point: Point | None = None
    offset: Point | None = None
    follows: bool = False


@dataclass(frozen=True)
class Caption:
    """The text shown with a scene.

    `task` is something to try, whose `answer` is hidden at first. `remark` is a departure from the source.
    """

    title: str = ""
    text: str = ""
    task: str = ""
    remark: str = ""
    citation: str = ""
    answer: str = ""
