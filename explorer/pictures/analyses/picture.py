"""What every analysis in the window has: settings, a question made of them, and answers to draw."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, TypeVar

from explorer.analysis.progressive import pictures
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError, quote, unknown
from explorer.models.model import Model
from explorer.models.names import canonical, shown
from explorer.models.numbers import Point, Range, checked_number, checked_range
from explorer.pictures.marks import Graph, Mark
from explorer.scene.scene import Scene, Seed, Study

Chosen = dict[str, Any]


@dataclass(frozen=True)
class Setting:
    """A default of None is left to the analysis. A setting with no label is changed only by zooming.

    `choices` pairs each value with its words. A change returns the settings in `clears` to their defaults.
    """

    name: str
    label: str
    type: Literal["choice", "flag", "number", "count", "range"]
    default: Any = None
    help: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    clears: tuple[str, ...] = ()

    def checked(self, value: object) -> Any:
        what = self.label or self.name
        if self.type == "range":
            return checked_range(value, what)
        if self.type == "choice":
            known = [choice for choice, _ in self.choices]
            if canonical(str(value)) not in known:
                raise unknown(f"choice of {what.lower()} called", str(value), known)
            return canonical(str(value))
        if self.type == "flag":
            if not isinstance(value, bool):
                raise InputError(f"{what} must be true or false, not {quote(value)}.")
            return value
        number = checked_number(value, what)
        if self.type == "count" and (number < 0 or not number.is_integer()):
            raise InputError(f"{what} must be a whole number, 0 or more.")
        return int(number) if self.type == "count" else number


@dataclass(frozen=True, eq=False)
class Panel:
    """A graph. `ranges` names the settings that zooming changes, and `parameters` those that a click sets."""

    graph: Graph
    ranges: tuple[str, str]
    parameters: tuple[int, ...] = ()
    weight: int = 1


@dataclass(frozen=True)
class Offer:
    """Parameter values and a start, in the model's own variables, that open with a click."""

    text: str
    values: Point
    start: Point


@dataclass(frozen=True, eq=False)
class Answer:
    """`keys` make a legend. `under` and `over` go into the plane of `chart`, around the portrait.

    `result` is what the analysis itself gave.
    """

    words: str = ""
    panels: Sequence[Panel] = ()
    stacked: bool = False
    keys: Sequence[tuple[Mark, str]] = ()
    offers: Sequence[Offer] = ()
    chart: Chart | None = None
    result: object = None
    under: Sequence[Mark] = ()
    over: Sequence[Mark] = ()
    progress: float = 1.0


def layered(portrait: Sequence[Mark], answers: Sequence[Answer]) -> list[Mark]:
    """Return a portrait's marks with what some analyses draw under and over them."""
    return [
        *(m for answer in answers for m in answer.under),
        *portrait,
        *(m for a in answers for m in a.over),
    ]


@dataclass(frozen=True)
class Question:
    """A function with all that it depends on. While the question stays equal, nothing is recomputed."""

    function: Callable[..., Iterator[Answer]]
    arguments: tuple[Any, ...]

    def __call__(self) -> Iterator[Answer]:
        return self.function(*self.arguments)


@dataclass(frozen=True)
class Subject:
    """The orbit and the equilibrium, in the first chart on show, that a person has singled out."""

    seed: Seed | None
    rest: Point | None = None


@dataclass(frozen=True)
class Tool:
    """`split` is the share of the height that the plane keeps when the tool opens."""

    id: str
    title: str
    help: str
    settings: Callable[[Scene, Chosen], list[Setting]]
    ask: Callable[[Scene, Chosen, Subject], Question]
    applies: Callable[[Model], bool] = lambda model: True
    in_plane: bool = False
    needs_flat_view: bool = False
    split: float = 0.45

    def settings_in(self, scene: Scene) -> list[Setting]:
        study = scene.study(self.id)
        return self.settings(scene, dict(study.settings) if study else {})

    def chosen(self, scene: Scene) -> Chosen:
        """Return every setting's value: the scene's, or else its default."""
        study = scene.study(self.id)
        return {s.name: s.default for s in self.settings_in(scene)} | (dict(study.settings) if study else {})

    def question(self, scene: Scene, subject: Subject) -> Question:
        return self.ask(scene, self.chosen(scene), subject)

    def opened(self, scene: Scene) -> Scene:
        if not self.applies(scene.model):
            raise InputError(f"{self.title} does not apply to this model.")
        if self.needs_flat_view:
            scene = replace(scene, axes=(scene.axes[0], scene.axes[-1]))
        if scene.study(self.id):
            return replace(scene, tab=self.id)
        return replace(scene, studies=(*scene.studies, Study(self.id)), tab=self.id, split=self.split)

    def restored(self, scene: Scene, settings: Chosen) -> Scene:
        """Open the tool with settings from a file, whose order must not matter."""
        scene, waiting = self.opened(scene), dict(settings)
        while waiting:
            known = [setting.name for setting in self.settings_in(scene)]
            # A setting comes before those that it clears or brings into being.
            name = next((name for name in known if name in waiting), next(iter(waiting)))
            scene = self.changed(scene, {name: waiting.pop(name)})
        return scene

    def changed(self, scene: Scene, changes: Chosen) -> Scene:
        """Return a scene with some settings changed. None returns one to its default."""
        for name, value in changes.items():
            settings = {setting.name: setting for setting in self.settings_in(scene)}
            if name not in settings:
                raise unknown("setting", name, settings)
            study = scene.study(self.id) or Study(self.id)
            kept = {k: v for k, v in study.settings if k != name and k not in settings[name].clears}
            if value is not None:
                kept[name] = settings[name].checked(value)
            new = Study(self.id, tuple(sorted(kept.items())))
            scene = replace(scene, studies=tuple(new if s.tool == self.id else s for s in scene.studies))
        return scene


def name_setting(name: str, label: str, names: Sequence[str], default: str, *clears: str) -> Setting:
    return Setting(name, label, "choice", default, choices=tuple((n, shown(n)) for n in names), clears=clears)


def zoom_settings(*names: str) -> list[Setting]:
    return [Setting(name, "", "range") for name in names]


def time_settings(model: Model, transient: bool = True) -> list[Setting]:
    until = Setting(
        "until", "Steps" if model.kind == "map" else "End time", "number", help="How long each orbit runs."
    )
    skipped = Setting("transient", "Transient", "number", help="What comes before this is left out.")
    return [until, skipped] if transient else [until]


def start_in(model: Model, chart: Chart, values: Point, seed: Seed | None) -> Point | None:
    """Return a seed's point in a chart, or None for the model's own start."""
    if seed is None or seed.point is None:
        return None
    return chart.checked_point(transition(seed.chart, chart)(seed.point, values).tolist())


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


def answers(results: Iterator[R], draw: Callable[[R], Answer]) -> Iterator[Answer]:
    """Draw an analysis's results, but never so often that the drawing takes over from the work."""
    latest: list[R] = []

    def shares() -> Iterator[float]:
        for result in results:
            latest[:] = [result]
            yield result.progress

    return pictures(
        shares(), lambda _: replace(draw(latest[0]), result=getattr(latest[0], "main", latest[0]))
    )
