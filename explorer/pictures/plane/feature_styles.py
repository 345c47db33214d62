"""How a model's features look, in the plane and in the legend."""

from dataclasses import replace

import numpy as np

from explorer.models.model import Feature, Model
from explorer.pictures.marks import Area, Curves, Dash, Dots, Mark

_DASHES: tuple[Dash, ...] = ("solid", "solid", "dashed", "dash-dot", "dotted")


def feature_mark(model: Model, feature: Feature) -> Curves | Area | Dots:
    place = [f for f in model.drawn_features if f.kind == feature.kind].index(feature)
    if feature.kind == "region":
        return Area((), f"region-{place}", 0.24)
    if feature.kind == "levels":
        return Curves((), f"feature-{place}", 1.0, opacity=0.5)
    if feature.kind == "points":
        return Dots(np.empty((0, 2)), "text", "disc", 7)
    if feature.has_image:
        return Curves((), f"feature-{place}", 2.2)
    return Curves((), f"feature-{place}", 2.2, _DASHES[place % len(_DASHES)])


def image_mark(style: Curves) -> Curves:
    return replace(style, dash="dashed")


def feature_keys(model: Model, id: str) -> tuple[tuple[Mark, str], ...]:
    """Return a feature's entries in the legend."""
    feature = next(feature for feature in model.drawn_features if feature.id == id)
    style = feature_mark(model, feature)
    if feature.has_image and isinstance(style, Curves):
        return (style, feature.label), (image_mark(style), "Its image")
    return ((style, feature.label),)
