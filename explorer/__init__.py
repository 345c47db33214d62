"""Phase Explorer: orbits, equilibria, nullclines and separatrices of differential equations.

The names in `__all__`, and `explorer.cli.main`, are the public API. Everything else is internal.
"""

from explorer.analysis.equilibria import Equilibria
from explorer.analysis.nullclines import Nullclines
from explorer.analysis.orbit import Orbit
from explorer.analysis.separatrices import Separatrices
from explorer.api import Description, describe, equilibria, list_models, nullclines, orbit, separatrices
from explorer.models.catalogue import load_model
from explorer.models.errors import InputError
from explorer.models.model import Model

__all__ = [
    "Description",
    "Equilibria",
    "InputError",
    "Model",
    "Nullclines",
    "Orbit",
    "Separatrices",
    "describe",
    "equilibria",
    "list_models",
    "load_model",
    "nullclines",
    "orbit",
    "separatrices",
]
