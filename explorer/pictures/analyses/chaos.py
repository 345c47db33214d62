"""A random search for chaos, whose finds open with a click."""

from collections.abc import Iterator

from explorer.analysis.long_run.chaos_search import ChaosSearch, chaos_search
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import Point, Range, brief
from explorer.pictures.analyses import picture
from explorer.pictures.analyses.picture import Answer, Chosen, Offer, Question, Setting, Subject, Tool
from explorer.scene.scene import Scene


def _settings(scene: Scene, chosen: Chosen) -> list[Setting]:
    help = "Try values between the ends of its slider."
    return [
        Setting("trials", "Trials", "count", 20_000),
        Setting("seed", "Random seed", "count", 0, "The same seed gives the same search."),
        *picture.time_settings(scene.model, transient=False),
        *(
            Setting(f"vary-{p.name}", f"Vary {shown(p.name)}", "flag", True, help)
            for p in scene.model.parameters
        ),
    ]


def _answers(
    model: Model,
    values: Point,
    ranges: tuple[tuple[str, Range], ...],
    trials: int,
    seed: int,
    until: float | None,
) -> Iterator[Answer]:
    if not ranges:
        raise InputError("Choose at least one parameter to vary.")

    def draw(result: ChaosSearch) -> Answer:
        offers = []
        for find in result.finds:
            named = model.own.named(find.values)
            text = ", ".join(f"{shown(name)} = {brief(named[name])}" for name in result.parameters)
            offers.append(Offer(f"λ₁ = {brief(find.exponent, 3)} at {text}", find.values, find.start))
        words = (
            f"{result.chaotic:,} of {result.tried:,} trials are chaotic."
            + " Click one to open it." * bool(offers)
        )
        return Answer(words, offers=offers)

    return picture.answers(
        chaos_search(model, model.own, values, dict(ranges), trials, until=until, seed=seed), draw
    )


def _ask(scene: Scene, chosen: Chosen, subject: Subject) -> Question:
    parameters = scene.model.parameters
    varied = {
        i: scene.ranges[i] for i, parameter in enumerate(parameters) if chosen[f"vary-{parameter.name}"]
    }
    ranges = tuple((parameters[i].name, ends) for i, ends in varied.items())
    values = picture.with_typical(scene.values, varied)
    return Question(
        _answers, (scene.model, values, ranges, chosen["trials"], chosen["seed"], chosen["until"])
    )


def _may_be_chaotic(model: Model) -> bool:
    room = len(model.own.names) + (not model.own.is_autonomous)
    return bool(model.parameters) and (model.kind == "map" or room > 2)


TOOL = Tool(
    "chaos",
    "Find Chaos",
    "Try random parameters, and list those with the largest Lyapunov exponent.",
    _settings,
    _ask,
    _may_be_chaotic,
    split=0.6,
)
