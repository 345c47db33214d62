"""What all analysis tabs share: a `Call` that computes, and the `Picture`s that it yields."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, TypeVar

from explorer.analysis.progressive import snapshots
from explorer.models.charts.chart import Chart
from explorer.models.model import Model, Preset
from explorer.models.numbers import Array, Point, Range
from explorer.pictures.marks import Graph, Mark
from explorer.pictures.styles import variable_title
from explorer.scene.scene import Scene


class Button(NamedTuple):
    """A button's text, the edit that a click makes, and what Undo calls that."""

    text: str
    edit: Callable[[Scene], Scene]
    name: str = "Use Values"


@dataclass(frozen=True, eq=False)
class Panel:
    """A graph. `ranges` names the settings that zooming changes, and `parameters` those that a click sets.

    `at_cursor` gives the marks that follow the value of one parameter. With it, any drag sets that value.
    With `equal_scales` a unit is equally long on both axes.
    """

    graph: Graph
    ranges: tuple[str, str]
    parameters: tuple[int, ...] = ()
    weight: int = 1
    at_cursor: Callable[[float], Sequence[Mark]] | None = None
    equal_scales: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers under titles, with the `digits` that each column shows. NaN leaves a cell empty."""

    head: tuple[str, ...]
    rows: Array
    digits: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Picture:
    """What an analysis tab shows at one point in its computation.

    `words` is the text under the `panels`, and `keys` make a legend. `under` and `over` are drawn in the
    plane of `chart`, below and above the portrait. `result` is the analysis's own result, for export.
    `presets` make a list to choose from, and a `table` stands beside the panels.
    """

    words: str = ""
    panels: Sequence[Panel] = ()
    stacked: bool = False
    keys: Sequence[tuple[Mark, str]] = ()
    presets: Sequence[Preset] = ()
    button: Button | None = None
    chart: Chart | None = None
    result: object = None
    under: Sequence[Mark] = ()
    over: Sequence[Mark] = ()
    table: Table | None = None
    progress: float = 1.0


def layered(portrait: Sequence[Mark], pictures: Sequence[Picture]) -> list[Mark]:
    """Return a portrait's marks with what some analyses draw under and over them."""
    return [
        *(m for picture in pictures for m in picture.under),
        *portrait,
        *(m for picture in pictures for m in picture.over),
    ]


@dataclass(frozen=True)
class Call:
    """A function with all its arguments. A tab is recomputed only when its call compares unequal."""

    function: Callable[..., Iterator[Picture]]
    arguments: tuple[Any, ...]

    def __call__(self) -> Iterator[Picture]:
        return self.function(*self.arguments)


def titles_of(scene: Scene) -> tuple[str, ...]:
    """Return the text on the axis of each of the model's own variables."""
    return tuple(variable_title(scene, variable) for variable in scene.model.own.variables)


def with_typical(values: Point, varied: dict[int, Range]) -> Point:
    """Give each varied parameter the middle of its range, so that setting it recomputes nothing."""
    middles = {
        i: (max(low, 0) + high) / 2 if high > 0 else (low + high) / 2 for i, (low, high) in varied.items()
    }
    return tuple(middles.get(i, value) for i, value in enumerate(values))


class _HasProgress(Protocol):
    @property
    def progress(self) -> float: ...


R = TypeVar("R", bound=_HasProgress)


def throttled(results: Iterator[R], draw: Callable[[R], Picture]) -> Iterator[Picture]:
    """Draw an analysis's results, but never so often that drawing takes more time than computing."""
    latest: list[R] = []

    def shares() -> Iterator[float]:
        for result in results:
            latest[:] = [result]
            yield result.progress

    return snapshots(
        shares(), lambda _: replace(draw(latest[0]), result=getattr(latest[0], "main", latest[0]))
    )


def preset_of(name: str, model: Model, values: Point, start: Point) -> Preset:
    """Return a preset of all the parameters' values, and a start in the model's own variables."""
    return Preset(name, model.own.named(values), dict(zip(model.own.names, start, strict=True)))
