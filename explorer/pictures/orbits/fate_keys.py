"""The keys that say what the colours of a crowd mean."""

import numpy as np

from explorer.models.numbers import Array, brief
from explorer.pictures.marks import Curves, Dots, Mark
from explorer.pictures.orbits.colouring import Group, merely_escape
from explorer.pictures.orbits.crowd import Crowd
from explorer.pictures.orbits.destinations import Destination
from explorer.scene.scene import Scene

_WORDS = {
    "equilibrium": "Settles",
    "rest": "Comes to rest",
    "cycle": "To a cycle",
    "closed": "Closed",
    "rotations": "Rotates",
    "quasiperiodic": "Quasiperiodic",
    "chaotic": "Chaotic",
    "extinct": "Extinct",
    "declines": "Declines for ever",
    "escapes": "Escapes",
    "leaves": "Leaves the domain",
    "undecided": "Undecided",
}
_MAX_COORDINATES = 3
_MAX_NAMED = 3  # equilibria, since more would fill the legend
_ZERO = 1e-3  # as a share of the home window


def fate_keys(scene: Scene, crowd: Crowd) -> list[tuple[Mark, str]]:
    """Return a key for each colour of a fate that is on show, or none if the orbits have their own."""
    plain = {seed.number for seed in crowd.seeds if not seed.style.colour}
    is_usual = merely_escape([group.destination for group in crowd.colouring.groups])
    by_ink: dict[str, list[Group]] = {}
    for group in sorted(
        crowd.colouring.groups, key=lambda g: (list(_WORDS).index(g.destination.kind), g.ink)
    ):
        if plain.intersection(group.numbers) and not (is_usual and group.destination.kind == "escapes"):
            by_ink.setdefault(group.ink, []).append(group)
    is_dotted = scene.model.kind == "map" and len(scene.model.own.names) > 1
    points = "fixed points" if scene.model.kind == "map" else "equilibria"
    keys: list[tuple[Mark, str]] = []
    sinks = [ink for ink, groups in by_ink.items() if {g.destination.kind for g in groups} == {"equilibrium"}]
    for ink, groups in by_ink.items():
        if len(sinks) > _MAX_NAMED and ink in sinks:
            text = f"To {sum(len(by_ink[sink]) for sink in sinks)} {points}" * (ink == sinks[-1])
            keys.append((Dots(np.empty((0, 2)), ink, "square", 9), text))
            continue
        mark = Dots(np.empty((0, 2)), ink, "disc", 7) if is_dotted else Curves((), ink, 2.2)
        text = _words(scene, groups[0], crowd) + f" and {len(groups) - 1} more" * (len(groups) > 1)
        keys.append((mark, text))
    return keys


def _words(scene: Scene, group: Group, crowd: Crowd) -> str:
    """Name a fate, and say where it lies if there is another of its kind."""
    kind, centre, _, period = group.destination
    if group.doubtful and kind != "undecided":
        return "Seems to repeat" if kind in ("cycle", "closed", "rotations") else f"{_WORDS[kind]}?"
    alike = [other.destination for other in crowd.colouring.groups if other.destination.kind == kind]
    if kind == "cycle" and sum(brief(other.period, 3) == brief(period, 3) for other in alike) == 1:
        return f"To a cycle of period {brief(period, 3)}" if len(alike) > 1 else _WORDS[kind]
    if centre is None or len(alike) == 1:
        return _WORDS[kind]
    place = _place(scene, centre)
    if kind == "equilibrium":
        return f"To {place}"
    nested = [other for other in alike if other.centre is not None and _place(scene, other.centre) == place]
    if len(nested) == 1:
        return f"{_WORDS[kind]} about {place}"
    rank = sum(_size(other) < _size(group.destination) for other in nested)
    return f"{_WORDS[kind]}, {('the inner', 'the outer')[rank] if len(nested) == 2 else f'size {rank + 1}'}"


def _size(destination: Destination) -> float:
    return 0.0 if destination.spread is None else float(destination.spread[0])


def _place(scene: Scene, centre: Array) -> str:
    own = scene.model.own
    point = own.wrapped(centre)
    point = np.where(np.abs(point) < _ZERO * own.widths(scene.values), 0, point)
    numbers = ", ".join(brief(x, 3) for x in point[:_MAX_COORDINATES].tolist())
    return numbers if len(point) == 1 else f"({numbers}{', …' * (len(point) > _MAX_COORDINATES)})"
