"""Branches of equilibria as a textbook draws them, for the bifurcation diagram and the orbit diagram."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.bifurcations.continuation import Branches, EquilibriumBranch, reason_for
from explorer.analysis.bifurcations.polar import Rings, radius_or_angle, with_origin
from explorer.analysis.bifurcations.wording import name_of
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window, brief, rounded
from explorer.pictures.marks import Curves, Dots, Label, Mark

# A branch is framed whole unless it passes the bulk of the branches by this many times their height.
_RUNS_OFF = 4
_GLIMPSE = 0.05  # of the height: the room in which a branch is seen to leave the picture
_UPRIGHT = 1e-10  # a branch that covers less than this share of the values has only one, but for rounding
_SAME_HEIGHT = 1e-9  # of the greatest height: branches that differ by less do so only by rounding
_SHORTEST = 0.01  # of the window: a shorter stretch hides under the dot of its bifurcation
_MOST_LABELS, _MOST_LISTED = 8, 4
# A point gets no label if so many within this share of the window have one already.
_NEAR, _MOST_NEAR = 0.08, 2
_BRIEFLY = 2e-3  # of the range: how exactly a short label gives its value


@dataclass(frozen=True)
class Diagram:
    """The `equilibria` and the `cycles` that a diagram draws. Its height is their variable number `which`."""

    equilibria: Branches
    which: int
    cycles: Branches | None = None

    @staticmethod
    def of(model: Model, values: Point, variable: str, found: Branches, rings: Rings | None) -> "Diagram":
        """Take the branches in a model's first chart, and any rings, against one of its own variables."""
        which, plane = model.own.index(variable), model.cartesian
        if not plane:
            return Diagram(found, which)
        found = with_origin(found, rings) if rings else found
        cycles = rings if which == plane.radius else None
        return Diagram(radius_or_angle(plane, values, found, which), 0, cycles)

    @property
    def whole(self) -> Branches:
        found, cycles = self.equilibria, self.cycles
        if not cycles:
            return found
        return replace(
            found,
            branches=found.branches + cycles.branches,
            bifurcations=found.bifurcations + cycles.bifurcations,
            doubts=found.doubts + cycles.doubts,
        )

    def curves(
        self, stable: Curves, noun: str, thin: Curves | None = None, ring_ink: str = "series-2"
    ) -> list[tuple[Curves, str]]:
        """Return a mark for each kind of branch, with its key. All but stable ones are `thin`."""
        thin = thin or replace(stable, width=0.7 * stable.width)
        curves = _keyed_curves(lines_of(self.equilibria, self.which), stable, thin, noun)
        if self.cycles and self.cycles.branches:
            stable, thin = (replace(style, ink=ring_ink) for style in (stable, thin))
            rings = _keyed_curves(lines_of(self.cycles, 0), stable, thin, "cycle")
            both = (curves, noun), (rings, "cycle")
            return [(c, f"{key.removesuffix(f' {n}')} {n}") for some, n in both for c, key in some if c.lines]
        return curves

    def reason(self, window: Window) -> str:
        """Say what may be missing from a window. A branch that is given up outside it takes nothing away."""
        (left, right), (low, high) = window
        return reason_for(
            [
                doubt
                for doubt in self.whole.doubts
                if doubt.kind in ("work", "not isolated", "window")
                or (left <= doubt.value <= right and low <= doubt.state[self.which] <= high)
            ]
        )


def heights_of(found: Branches, variable: int) -> Array:
    """Return the values of a variable that a view must hold to show every branch and bifurcation.

    Left out are the far end of a branch that runs off, as along an asymptote, and a line of equilibria that
    exists at one value only.
    """
    widths = [np.ptp(branch.values) for branch in found.branches]
    kept = [b for b, width in zip(found.branches, widths, strict=True) if width > _UPRIGHT * max(widths)]
    if not kept:
        return np.empty(0)
    bulk = [x for branch in kept for x in _quartiles(branch, variable)]
    bulk += [point.state[variable] for point in found.bifurcations]
    every = np.concatenate([branch.points[:, variable] for branch in kept])
    inner, outer = np.array([min(bulk), max(bulk)]), np.array([every.min(), every.max()])
    height = np.ptp(inner) or np.inf
    outwards = np.array([-1, 1])
    runs_off = np.abs(outer - inner) > _RUNS_OFF * height
    widest = np.where(runs_off, inner + height * outwards, outer)
    if not runs_off.any():
        return widest
    held = _without_far_ends(kept, variable, inner + _RUNS_OFF * height * outwards)
    if not len(held):
        return widest
    ends = np.array([held.min(), held.max()]) + _GLIMPSE * np.ptp(held) * outwards * runs_off
    return np.asarray(ends.clip(*widest))


def _without_far_ends(branches: list[EquilibriumBranch], variable: int, limits: Array) -> Array:
    """Return the heights of the stretches within some limits, and a little of each one that passes them.

    More is shown of a stable one, if no stable curve lies within. There are none if those within
    have no height of their own to measure the others by.
    """
    near, far, has_stable_curve = [np.empty(0)], [], False
    for branch in branches:
        for piece, kind in branch.stretches():
            heights = branch.points[piece, variable]
            if limits[0] <= heights.min() and heights.max() <= limits[1]:
                near.append(heights)
                has_stable_curve |= kind == "stable" and np.ptp(heights) > _UPRIGHT * np.ptp(limits)
            else:
                far.append((_quartiles(branch, variable, piece), kind == "stable", heights[[0, -1]]))
    held = np.concatenate(near)
    if not len(held) or np.ptp(held) <= _UPRIGHT * np.ptp(limits):
        return np.empty(0)
    for quartiles, is_stable, ends in far:
        nearest = quartiles[np.abs(quartiles - (held.min() + held.max()) / 2).argmin()]
        near += [
            quartiles if is_stable and not has_stable_curve else nearest,
            ends[ends == ends.clip(*limits)],
        ]
    return np.hstack(near)


def _quartiles(branch: EquilibriumBranch, variable: int, piece: slice = slice(None)) -> Array:
    """Return the heights between which a branch lies for the middle half of the values that it covers."""
    heights, weights = branch.points[piece, variable], np.abs(np.gradient(branch.values[piece]))
    order = np.argsort(heights)
    covered = np.cumsum(weights[order])
    return np.asarray(heights[order][covered.searchsorted([covered[-1] / 4, covered[-1] * 3 / 4])])


def lines_of(found: Branches, variable: int) -> dict[str, list[Array]]:
    """Return the stretches of the branches by their stability, as rows [parameter, variable]."""
    lines: dict[str, list[Array]] = {"stable": [], "unstable": []}
    for branch in found.branches:
        line = np.column_stack([branch.values, branch.points[:, variable]])
        for piece, kind in branch.stretches():
            lines.setdefault(kind, []).append(line[piece])
    return lines


def _drawn_once(lines: list[Array]) -> list[Array]:
    """Leave out what lies on an earlier line, since two dashed lines would fill each other's gaps."""
    tolerance = _SAME_HEIGHT * max((np.abs(line[:, 1]).max() for line in lines), default=0)
    kept, graphs = list[Array](), list[Array]()
    for line in lines:
        is_new = np.ones(len(line) - 1, bool)
        for graph in graphs:
            is_on = (
                np.abs(np.interp(line[:, 0], graph[:, 0], graph[:, 1], np.inf, np.inf) - line[:, 1])
                <= tolerance
            )
            is_new &= ~(is_on[:-1] & is_on[1:])
        edges = np.flatnonzero(np.diff(is_new, prepend=False, append=False)).reshape(-1, 2)
        kept += [line[first : last + 1] for first, last in edges]
        graphs += [way for way in (line, line[::-1]) if (np.diff(way[:, 0]) >= 0).all()]
    return kept


def _keyed_curves(
    lines: dict[str, list[Array]], stable: Curves, thin: Curves, noun: str
) -> list[tuple[Curves, str]]:
    """Return a mark for each kind of stability, with its entry in the legend."""
    styles = {"stable": stable, "unstable": replace(thin, dash="dashed")}
    return [
        (
            replace(
                styles.get(kind, replace(thin, dash="dotted")),
                lines=some if kind == "stable" else _drawn_once(some),
            ),
            f"Stable {noun}" if kind == "stable" else kind.capitalize(),
        )
        for kind, some in lines.items()
    ]


def keys_in_view(curves: list[tuple[Curves, str]], window: Window) -> list[tuple[Mark, str]]:
    """Keep the keys of the kinds of branch that have a stretch long enough to be seen in a window."""

    def length(line: Array) -> float:
        shares = (line - np.array(window)[:, 0]) / np.ptp(window, axis=1)
        a, b = shares[:-1], shares[1:]
        meets = ((np.maximum(a, b) >= 0) & (np.minimum(a, b) <= 1)).all(axis=1)
        return float(np.hypot(*np.diff(shares.clip(0, 1), axis=0)[meets].T).sum())

    return [(mark, key) for mark, key in curves if any(length(line) > _SHORTEST for line in mark.lines)]


def bifurcation_marks(
    model: Model, found: Branches, variable: int, window: Window, dot: Dots, *, short: bool = False
) -> tuple[list[Mark], str]:
    """Return the bifurcations' dots and labels, and a sentence about those that are too crowded for one.

    Mirror images share a label. Those that change the stability are labelled first. A `short` label, for a
    graph that is full of orbits, has no "supercritical" and only the digits that the axis can show.
    """
    low, size = np.array(window)[:, 0], np.ptp(window, axis=1)
    points = np.array([[b.value, b.state[variable]] for b in found.bifurcations]).reshape(-1, 2)
    shares = (points - low) / size
    named: dict[str, int] = {}
    for i in sorted(
        range(len(points)), key=lambda i: (not found.bifurcations[i].changes_stability, -points[i, 1])
    ):
        if (np.abs(shares[i] - 0.5) <= 0.5).all():
            value = brief(rounded(points[i, 0], _BRIEFLY * size[0]), 12) if short else brief(points[i, 0], 6)
            point = found.bifurcations[i]
            is_plain = short and point.criticality == "supercritical"
            name = name_of(replace(point, criticality=None) if is_plain else point)
            named.setdefault(f"{name}, {model.shown(found.parameter)} = {value}", i)
    marks: list[Mark] = [replace(dot, points=points)]
    labelled, left_out = list[int](), []
    for text, i in named.items():
        near = (np.abs(shares[labelled] - shares[i]) < _NEAR).all(axis=1)
        if near.sum() >= _MOST_NEAR or len(labelled) == _MOST_LABELS:
            left_out.append(text)
            continue
        inward = (1 if shares[i, 0] < 0.7 else -1, 1 if shares[i, 1] < 0.85 else -1)
        marks.append(Label(points[i], text, "text", inward, tied=True))
        labelled.append(i)
    more = [f"and {len(left_out) - _MOST_LISTED} more"] * (len(left_out) > _MOST_LISTED)
    return marks, f"Also marked: {'; '.join(left_out[:_MOST_LISTED] + more)}." * bool(left_out)
