"""What every analysis in the window has: settings, a question made of them, and answers to draw."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from explorer.analysis.progressive import snapshots
from explorer.models.charts.chart import Chart
from explorer.models.model import Model, Preset
from explorer.models.numbers import Point, Range
from explorer.pictures.marks import Graph, Mark


@dataclass(frozen=True, eq=False)
class Panel:
    """A graph. `ranges` names the settings that zooming changes, and `parameters` those that a click sets."""

    graph: Graph
    ranges: tuple[str, str]
    parameters: tuple[int, ...] = ()
    weight: int = 1


@dataclass(frozen=True, eq=False)
class Picture:
    """`keys` make a legend. `under` and `over` go into the plane of `chart`, around the portrait.

    `result` is what the analysis itself gave.
    """

    words: str = ""
    panels: Sequence[Panel] = ()
    stacked: bool = False
    keys: Sequence[tuple[Mark, str]] = ()
    presets: Sequence[Preset] = ()
    chart: Chart | None = None
    result: object = None
    under: Sequence[Mark] = ()
    over: Sequence[Mark] = ()
    progress: float = 1.0


def layered(portrait: Sequence[Mark], pictures: Sequence[Picture]) -> list[Mark]:
    """Return a portrait's marks with what some analyses draw under and over them."""
    return [
        *(m for picture in pictures for m in picture.under),
        *portrait,
        *(m for a in pictures for m in a.over),
    ]


@dataclass(frozen=True)
class Call:
    """A function with all that it depends on. While the question stays equal, nothing is recomputed."""

    function: Callable[..., Iterator[Picture]]
    arguments: tuple[Any, ...]

    def __call__(self) -> Iterator[Picture]:
        return self.function(*self.arguments)


def with_typical(values: Point, varied: dict[int, Range]) -> Point:
    """Give each varied parameter the middle of its range, so that setting it recomputes nothing."""
    middles = {
        i: (max(low, 0) + high) / 2 if high > 0 else (low + high) / 2 for i, (low, high) in varied.items()
    }
    return tuple(middles.get(i, value) for i, value in enumerate(values))


class _Partial(Protocol):
    @property
    def progress(self) -> float: ...


R = TypeVar("R", bound=_Partial)


def throttled(results: Iterator[R], draw: Callable[[R], Picture]) -> Iterator[Picture]:
    """Draw an analysis's results, but never so often that the drawing takes over from the work."""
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
