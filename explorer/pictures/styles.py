"""How each layer of a phase portrait looks, in the plane and in the legend."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from explorer.analysis.portrait.continua import Piece
from explorer.analysis.stability.transverse import Across
from explorer.models.charts.chart import Variable
from explorer.models.model import CRITICAL, Feature, Model
from explorer.models.names import shown
from explorer.pictures.marks import Area, Arrows, Curves, Dash, Dots, Mark, Shape
from explorer.scene.layers import Layer
from explorer.scene.scene import Scene

_NOWHERE = np.empty((0, 2))
DASHES: tuple[Dash, ...] = ("solid", "dash-dot", "dashed", "dotted")
_FEATURE_DASHES: tuple[Dash, ...] = ("solid", "solid", "dashed", "dash-dot", "dotted")
# Marks with no points in them, to be filled in with `dataclasses.replace`.
FIELD = Arrows(_NOWHERE, _NOWHERE, "field")
NULLCLINES = (Curves((), "nullcline-0", 1.4, "dashed"), Curves((), "nullcline-1", 2.0, "dotted"))
SEPARATRICES = {
    "stable": Curves((), "text", 1.5, "solid", 0.85, arrows=-1),
    "unstable": Curves((), "text", 1.3, "dash-dot", 0.7, arrows=1),
}
ISOCLINES = Curves((), "nullcline-1", 1.3, "dashed")
EIGENVECTORS = Curves((), "eigenvector", 3.2, opacity=0.65)
FLOW = Curves((), "text", 1.4, opacity=0.8, arrows=1)
GHOST = Curves((), "faint", 1.3, opacity=0.6)
DATA = Dots(_NOWHERE, "text", "diamond", 6)
_SHAPES: dict[str, Shape] = {"sink": "disc", "source": "ring", "saddle": "half", "centre": "target"}
# Equilibria that are not isolated: their name in the legend, a curve of them, and a region.
_CONTINUA = {
    Across.ATTRACTING: ("Attracting", Curves((), "attracting", 4.5), Area((), "attracting", 0.2)),
    Across.REPELLING: ("Repelling", Curves((), "repelling", 3.5, "short"), Area((), "repelling", 0.4, True)),
    Across.SADDLE: (
        "Saddle-like",
        Curves((), "repelling", 3.5, "short-dot"),
        Area((), "repelling", 0.3, True, "crosses"),
    ),
    Across.UNDECIDED: ("Undecided", Curves((), "text", 4, "dotted"), Area((), "text", 0.5, True, "dots")),
    Across.FILLED: ("Region of", Curves((), "faint", 4.5), Area((), "faint", 0.2)),
    Across.MIXED: ("Mixed", Curves((), "faint", 3, "dashed"), Area((), "faint", 0.4, True, "bars")),
}


def continuum_marks(piece: Piece) -> list[Mark]:
    _, curves, area = _CONTINUA[piece.kind]
    if piece.points is not None:
        is_decided = piece.kind != Across.UNDECIDED
        shape: Shape = "ring" if piece.kind in (Across.REPELLING, Across.SADDLE) else "disc"
        return [Dots(piece.points, curves.ink, shape, 11 if is_decided else 4)]
    if piece.lines:  # every nullcline runs along it, and would fill the gaps between its dashes
        return [Curves(piece.lines, "paper", 3), replace(curves, lines=piece.lines)]
    return [replace(area, rings=piece.rings)]


def variable_title(scene: Scene, variable: Variable) -> str:
    """Return the text on a variable's axis. A scaled one counts nothing, so it has only its symbol."""
    title = variable.shown if scene.is_scaled else variable.title
    return f"{title} ({scene.unit})" if scene.unit and variable.name in scene.model.own.names else title


def equilibrium_dot(type: str) -> Dots:
    shape = next((shape for word, shape in _SHAPES.items() if word in type), None)
    return Dots(_NOWHERE, "text", shape or "diamond", 11)


def feature_mark(model: Model, feature: Feature) -> Curves | Area | Dots:
    place = [f for f in model.drawn_features if f.kind == feature.kind].index(feature)
    if feature.kind == "region":
        return Area((), f"region-{place}", 0.24)
    if feature.kind == "levels":
        return Curves((), f"feature-{place}", 1.0, opacity=0.5)
    if feature.kind == "points":
        return Dots(_NOWHERE, "text", "disc", 7)
    if feature.has_image:
        return Curves((), "text" if feature.id == CRITICAL else f"feature-{place}", 2.0)
    return Curves((), f"feature-{place}", 2.2, _FEATURE_DASHES[place % len(_FEATURE_DASHES)])


def image_mark(style: Curves) -> Curves:
    return replace(style, dash="dashed")


def feature_keys(model: Model, id: str) -> tuple[tuple[Mark, str], ...]:
    """Return a feature's entries in the legend."""
    feature = next(feature for feature in model.drawn_features if feature.id == id)
    style = feature_mark(model, feature)
    if feature.has_image and isinstance(style, Curves):
        return (style, feature.label), (image_mark(style), "Its image")
    return ((style, feature.label),)


def continuum_keys(pieces: Iterable[Piece], is_map: bool) -> list[tuple[Mark, str]]:
    """Return a key for each look that some pieces have. The last also says what they all are."""
    looks = {(piece.kind, bool(piece.lines), bool(piece.rings)): piece for piece in pieces}
    *keys, (mark, name) = (
        (continuum_marks(looks[look])[-1], _CONTINUA[look[0]][0]) for look in sorted(looks)
    )
    return [*keys, (mark, f"{name} {'fixed points' if is_map else 'equilibria'}")]


def legend_keys(model: Model, layer: Layer) -> tuple[tuple[Mark, str], ...]:
    """Return a layer's entries in the legend, each a sample of a mark with its label."""
    kind, _, name = layer.id.partition(":")
    if kind == "feature":
        return feature_keys(model, name)
    if kind == "output":
        return ((Curves((), "faint"), shown(name)),)
    if kind == "equilibria" and len(model.own.names) == 1:  # which has no room for a saddle
        return _KEYS[kind][:2]
    return _KEYS[layer.id]


RARE_KEYS = {
    type: (equilibrium_dot(type), type.capitalize()) for type in ("centre", "non-hyperbolic", "undecided")
}
_FAINT_ORBIT = Curves((), "faint", opacity=0.5)
_KEYS: dict[str, tuple[tuple[Mark, str], ...]] = {
    "field": ((FIELD, "Field"),),
    "isoclines": ((ISOCLINES, "Isoclines"),),
    "past": ((_FAINT_ORBIT, "Past"),),
    "joined": ((_FAINT_ORBIT, "Joined"),),
    "flow": ((FLOW, "Flow"),),
    "nullclines": ((NULLCLINES[0], ""), (NULLCLINES[1], "Nullclines")),
    "equilibria": tuple((equilibrium_dot(word), word.capitalize()) for word in ("sink", "source", "saddle")),
    "separatrices": ((SEPARATRICES["stable"], "Stable"), (SEPARATRICES["unstable"], "Unstable separatrix")),
    "eigenvectors": ((EIGENVECTORS, "Eigenvectors"),),
    "particles": ((Dots(_NOWHERE, "accent", "disc", 5), "Particles"),),
}
