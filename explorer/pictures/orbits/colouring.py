"""The ink of each orbit: its own among a few, and that of its fate among more.

An attractor takes the ink of the nearest one in the picture before, so that it keeps it as a parameter moves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.analysis.fates.rest import rests
from explorer.analysis.portrait.equilibria import inside
from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Inks
from explorer.pictures.orbits.destinations import SAME_PLACE, UNKNOWN, Destination, grouped
from explorer.pictures.orbits.fate_display import ShownFate
from explorer.scene.parts import COLOURS, SERIES_INKS, Seed
from explorer.scene.scene import Scene
from explorer.scene.windows import padded

# Fewer orbits than this are compared one with another, and more are read as a picture of the basins.
BY_FATE = 5
_NEUTRAL = "undecided"
# In the order of the basins' inks. Red is kept for orbits that come to an end.
_ATTRACTOR_INKS = tuple(COLOURS[name] for name in ("blue", "amber", "green", "pink", "violet", "sky"))
_ENDINGS = {"escapes": "red", "leaves": "violet"}
_BESIDE_EXTINCTION = {"extinct": "red", "declines": "violet", "escapes": "pink", "leaves": "sky"}
_BEYOND_A_DRAFT = ("rest", "closed", "rotations", "declines")  # which takes them for a sink or a cycle
_DRAFT_PLACE = 0.03  # as a share of the home window: a draft's orbits stop a little short of their sink
_INKS = (*SERIES_INKS, "text", "faint", _NEUTRAL)
_PLACES = {ink: place for place, ink in enumerate(_INKS)}


class Group(NamedTuple):
    """The orbits, by number, that share a destination. It is `doubtful` while none of them has a verdict."""

    destination: Destination
    ink: str
    numbers: list[int]
    doubtful: bool


@dataclass(frozen=True, eq=False)
class Colouring:
    """An ink for each orbit. There are no `groups` unless they are coloured by fate."""

    inks: Inks
    groups: Sequence[Group] = ()

    @staticmethod
    def of(inks: Sequence[str], groups: Sequence[Group] = ()) -> "Colouring":
        return Colouring(Inks(_INKS, np.array([_PLACES[ink] for ink in inks], np.int64)), groups)


def colouring_of(
    scene: Scene, seeds: Sequence[Seed], fates: Sequence[ShownFate], before: Colouring | None = None
) -> Colouring:
    """Colour some orbits. One whose fate is still being worked out keeps the colour that it had `before`."""
    if len(seeds) < BY_FATE:
        return Colouring.of([seed.ink for seed in seeds])
    own, earlier = scene.model.own, before.groups if before else ()
    had = {number: group for group in earlier for number in group.numbers}
    is_draft, widths = fates[0].verdict is None, own.widths(scene.values)
    destinations = [_destination(fate, had.get(seed.number)) for seed, fate in zip(seeds, fates, strict=True)]
    known = [i for i, destination in enumerate(destinations) if destination]
    found = [destinations[i] or UNKNOWN for i in known]
    near = (_DRAFT_PLACE if is_draft else SAME_PLACE) * widths
    members = grouped(found, own, near)
    if not is_draft and (merged := _with_families_merged(scene, found, members)):
        found, members = merged, grouped(merged, own, near)
    places = [found[some[0]] for some in members]
    groups = []
    pending = [had[seed.number].destination for seed, now in zip(seeds, destinations, strict=True) if not now]
    fixed = _fixed_inks(scene, [*places, *pending])
    for place, some, ink in zip(places, members, _inks(scene, places, fixed, earlier, widths), strict=True):
        orbits = [known[i] for i in some]
        doubtful = not any(fates[i].is_decided for i in orbits)
        groups.append(Group(place, ink, [seeds[i].number for i in orbits], doubtful))
    by_ink = {group.ink: group for group in groups}
    for seed, destination in zip(seeds, destinations, strict=True):
        if destination is None:
            old = had[seed.number]
            old = old._replace(ink=fixed.get(old.destination.kind, old.ink))
            if old.ink not in by_ink:
                by_ink[old.ink] = Group(old.destination, old.ink, [], True)
                groups.append(by_ink[old.ink])
            by_ink[old.ink].numbers.append(seed.number)
    ink_of = {number: group.ink for group in groups for number in group.numbers}
    inks = [COLOURS.get(seed.style.colour) or ink_of[seed.number] for seed in seeds]
    return Colouring.of(inks, groups)


def merely_escape(destinations: Sequence[Destination]) -> bool:
    """Say whether every decided orbit escapes. With no other fate beside it, that needs no warning."""
    return {destination.kind for destination in destinations} - {"undecided"} == {"escapes"}


def _destination(fate: ShownFate, had: Group | None) -> Destination | None:
    """Return where an orbit goes, or None if that is still open and nothing speaks against what it `had`."""
    destination = fate.destination
    if had is None or fate.is_final:
        return destination
    if destination.kind == "undecided":
        # An orbit that died out, and now runs on, has some other fate.
        return destination if had.destination.kind in ("extinct", "leaves") else None
    is_guess = fate.verdict is None and destination.kind in ("equilibrium", "closed")
    if is_guess and had.destination.kind in _BEYOND_A_DRAFT:
        return None
    if is_guess and destination.kind == "closed" and had.destination.centre is not None:
        return None  # a draft cannot tell a cycle from a slow spiral, nor one cycle from another
    return destination


def _with_families_merged(
    scene: Scene, destinations: Sequence[Destination], groups: Sequence[Sequence[int]]
) -> list[Destination]:
    """Make one destination of a curve of equilibria, and give a cycle the orbits that start on it.

    The list is empty if nothing changes.
    """
    model, changes = scene.model, dict[int, Destination]()
    points = [group for group in groups if destinations[group[0]].kind == "equilibrium"]
    if len(points) > 1 and model.own.is_autonomous:
        states = np.array([destinations[group[0]].centre for group in points])
        for group, rest in zip(points, rests(model, model.own, scene.values, states), strict=True):
            if rest and rest.hold == "continuum":
                changes |= dict.fromkeys(group, Destination("rest"))
    cycles = [destinations[group[0]] for group in groups if destinations[group[0]].kind == "cycle"]
    for i, closed in enumerate(destinations if cycles else ()):
        if closed.kind in ("closed", "rotations") and closed.period:
            alike = [cycle for cycle in cycles if abs(cycle.period / closed.period - 1) < SAME_PLACE]
            changes |= {i: alike[0]} if len(alike) == 1 else {}
    return [changes.get(i, old) for i, old in enumerate(destinations)] if changes else []


def _fixed_inks(scene: Scene, destinations: Sequence[Destination]) -> dict[str, str]:
    """Return the inks of the kinds of fate that are no attractors."""
    names = _BESIDE_EXTINCTION if scene.model.extinction else _ENDINGS
    names = names | {"escapes": "blue"} if merely_escape(destinations) else names
    return {kind: COLOURS[name] for kind, name in names.items()} | {"undecided": _NEUTRAL}


def _inks(
    scene: Scene,
    places: Sequence[Destination],
    fixed: dict[str, str],
    earlier: Sequence[Group],
    widths: Array,
) -> list[str]:
    """Return an ink for each destination. They repeat only where there are more attractors than inks."""
    inks = {i: fixed[place.kind] for i, place in enumerate(places) if place.kind in fixed}
    free = [ink for ink in _ATTRACTOR_INKS if ink not in inks.values()]
    new = [i for i in range(len(places)) if i not in inks]
    old = [group for group in earlier if group.destination.kind not in fixed and group.ink in free]
    taken, home = set(), padded(scene.model.own.home(scene.values))
    for _, i, k in sorted(
        (_distance(scene, places[i], group.destination, widths), i, k)
        for i in new[: len(free) ** 2]
        for k, group in enumerate(old[: len(free) ** 2])
    ):
        if i not in inks and k not in taken and (len(new) > len(free) or old[k].ink not in inks.values()):
            inks[i] = old[k].ink
            taken.add(k)
    for i in sorted(set(new) - set(inks), key=lambda i: _order(places[i], home)):
        used = list(inks.values())
        inks[i] = min(free, key=used.count)
    return [inks[i] for i in range(len(places))]


def _distance(scene: Scene, one: Destination, other: Destination, widths: Array) -> float:
    """Return how far apart two attractors are, in home windows. Another kind counts as one more."""
    if one.centre is None or other.centre is None or one.spread is None or other.spread is None:
        return 0.0 if one.kind == other.kind else 2.0
    gaps = np.abs(scene.model.own.wrapped(one.centre - other.centre)) + np.abs(one.spread - other.spread)
    return float((gaps / widths).max()) + (one.kind != other.kind)


def _order(place: Destination, home: Window) -> tuple[bool, str, list[float]]:
    """Rank the attractors by kind and by position. Those in view come first, and get the clearest inks."""
    if place.centre is None:
        return False, place.kind, []
    return not inside(place.centre, home), place.kind, (place.centre / np.ptp(home, axis=1)).round(3).tolist()
