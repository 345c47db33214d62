"""The parts of a phase portrait that can be switched on and off. `pictures.styles` says how each looks."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import sympy
from sympy import Expr

from explorer.analysis.linear.coefficients import is_linear
from explorer.models.model import Model


@dataclass(frozen=True)
class Layer:
    """A part of the portrait. It exists while the parameters meet `condition`."""

    id: str
    label: str
    description: str
    on_by_default: bool = True
    condition: Expr = sympy.S.One


@lru_cache(maxsize=32)
def layers_of(model: Model) -> tuple[Layer, ...]:
    """Return the layers that apply to a model, in the order of the legend."""
    n, autonomous, is_flow = len(model.own.names), model.own.is_autonomous, model.kind == "flow"
    layers = []
    has_plane = n == 2 or (is_flow and any(map(model.own.is_closed, combinations(range(n), 2))))
    if has_plane or (is_flow and n == 1):
        layers.append(Layer("field", "Direction field", "Which way a point moves.", is_flow))
    if is_flow:
        layers.append(Layer("past", "Past", "Each orbit backward from its start.", n < 3))
    elif n > 1:
        layers.append(Layer("joined", "Joins", "A line from each iterate to the next.", False))
    if is_flow and n == 1 and not autonomous:
        layers.append(Layer("isoclines", "Isoclines", "Curves along which the slope is the same.", False))
    if model.flow:
        description = "The differential equation that this map is Euler's step of, from the same starts."
        layers.append(Layer("flow", "Flow", description, False))
    if has_plane and autonomous:
        is_polar = model.cartesian is not None  # where x′ = 0 and y′ = 0 say little
        layers.append(Layer("nullclines", "Nullclines", "Where one variable stands still.", not is_polar))
    if autonomous:
        description = (
            "Where nothing changes. A ring with a dot is a centre, and a diamond is non-hyperbolic or "
            "undecided. Click one to see its eigenvalues. A curve or a region of them is marked by what "
            "orbits do across it: it is mixed where that depends on a hidden variable."
        )
        layers.append(Layer("equilibria", "Equilibria", description))
    if n == 2 and autonomous and is_flow:
        description = "The orbits that run into a saddle (stable) and out of it (unstable)."
        layers.append(Layer("separatrices", "Separatrices", description))
    if n > 1 and autonomous:
        description = "A line along each real eigenvector of an equilibrium, with its eigenvalue λ."
        layers.append(Layer("eigenvectors", "Eigenvectors", description, is_linear(model.own)))
    if is_flow and n > 1:
        layers.append(Layer("particles", "Particles", "Specks that drift with the flow.", False))
    for i, output in enumerate(model.outputs):
        layers.append(Layer(f"output:{output.name}", output.name, "Its time series.", i + n < 4))
    for f in model.drawn_features if n > 1 or is_flow else ():
        layers.append(Layer(f"feature:{f.id}", f.label, f.description, f.shown, f.condition))
    return tuple(layers)
