"""The parts of a phase portrait that can be switched, and how each looks."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy
from sympy import Expr

from explorer.models.model import Feature, Model
from explorer.pictures.marks import Area, Arrows, Curves, Dash, Dots, Mark, Shape

_NOWHERE = np.empty((0, 2))
DASHES: tuple[Dash, ...] = ("solid", "dash-dot", "dashed", "dotted")

# Marks with no points in them, to be filled in with `dataclasses.replace`.
FIELD = Arrows(_NOWHERE, _NOWHERE, "field")
NULLCLINES = (Curves((), "nullcline-0", 1.6, "dashed"), Curves((), "nullcline-1", 2.0, "dotted"))
SEPARATRICES = {
    "stable": Curves((), "text", 1.5, "solid", 0.85, arrows=-1),
    "unstable": Curves((), "text", 1.3, "dash-dot", 0.7, arrows=1),
}
FLOW = Curves((), "text", 1.4, opacity=0.8, arrows=1)
GHOST = Curves((), "faint", 1.3, opacity=0.6)
DATA = Dots(_NOWHERE, "text", "cross", 7)
_SHAPES: dict[str, Shape] = {"sink": "disc", "source": "ring", "saddle": "half", "centre": "target"}


@dataclass(frozen=True)
class Layer:
    """`keys` are the entries of the legend. The layer exists while the parameters meet `condition`."""

    id: str
    label: str
    description: str
    keys: tuple[tuple[Mark, str], ...]
    usual: bool = True
    condition: Expr = sympy.S.One


def equilibrium_dot(type: str) -> Dots:
    shape = next((shape for word, shape in _SHAPES.items() if word in type), None)
    return Dots(_NOWHERE, "text", shape or "diamond", 11)


def feature_mark(model: Model, feature: Feature) -> Curves | Area:
    place = [f for f in model.features if f.kind == feature.kind].index(feature)
    if feature.kind == "region":
        return Area((), f"region-{place}", 0.22)
    if feature.kind == "levels":
        return Curves((), f"feature-{place}", 1.0, opacity=0.5)
    return Curves((), f"feature-{place}", 3.0, DASHES[place % len(DASHES)], 0.7)


@lru_cache(maxsize=32)
def layers_of(model: Model) -> tuple[Layer, ...]:
    planar, steady, flows = len(model.own.names) == 2, model.own.is_autonomous, model.kind == "flow"
    layers = []
    keys: tuple[tuple[Mark, str], ...]
    if planar or (flows and len(model.own.names) == 1):
        layers.append(
            Layer("field", "Direction field", "Which way a point moves.", ((FIELD, "Field"),), flows)
        )
    faint = Curves((), "series-0", opacity=0.35)
    if flows:
        layers.append(
            Layer(
                "past",
                "Past",
                "Each orbit backward from its start.",
                ((faint, "Past"),),
                len(model.own.names) < 3,
            )
        )
    elif len(model.own.names) > 1:
        layers.append(
            Layer("joined", "Joins", "A line from each iterate to the next.", ((faint, "Joined"),), False)
        )
    if model.flow:
        description = "The differential equation that this map is Euler's step of, from the same starts."
        layers.append(Layer("flow", "Flow", description, ((FLOW, "Flow"),), False))
    if planar and steady:
        keys = ((NULLCLINES[0], ""), (NULLCLINES[1], "Nullclines"))
        layers.append(Layer("nullclines", "Nullclines", "Where one variable stands still.", keys))
    if steady:
        description = (
            "Where nothing changes. A ring with a dot is a centre, and a diamond is non-hyperbolic. "
            "Click one to see its eigenvalues."
        )
        dots = tuple((equilibrium_dot(word), word.capitalize()) for word in ("sink", "source", "saddle"))
        layers.append(Layer("equilibria", "Equilibria", description, dots))
    if planar and steady and flows:
        description = "The orbits that run into a saddle (stable) and out of it (unstable)."
        keys = ((SEPARATRICES["stable"], "Stable"), (SEPARATRICES["unstable"], "Unstable separatrix"))
        layers.append(Layer("separatrices", "Separatrices", description, keys))
    if flows and len(model.own.names) > 1:
        keys = ((Dots(_NOWHERE, "accent", "disc", 5), "Particles"),)
        layers.append(Layer("particles", "Particles", "Specks that drift with the flow.", keys, False))
    for i, output in enumerate(model.outputs):
        keys = ((Curves((), "faint"), output.name),)
        usual = i + len(model.own.names) < 4
        layers.append(Layer(f"output:{output.name}", output.name, "Its time series.", keys, usual))
    for f in model.features if planar else ():
        key = feature_mark(model, f), f.label
        layers.append(Layer(f"feature:{f.id}", f.label, f.description, (key,), f.shown, f.condition))
    return tuple(layers)
