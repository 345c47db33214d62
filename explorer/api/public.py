"""The names that the `explorer` package exports."""

from explorer.analysis.bifurcations.continuation import Branches
from explorer.analysis.cycles.cycle import Cycle
from explorer.analysis.fates.verdict import KINDS as FATES
from explorer.analysis.fitting.fit import Fit
from explorer.analysis.long_run.basins import Basins
from explorer.analysis.long_run.chaos_search import ChaosSearch
from explorer.analysis.long_run.lyapunov import Lyapunov
from explorer.analysis.long_run.parameter_plane import ParameterPlane
from explorer.analysis.long_run.section import Section
from explorer.analysis.long_run.sweep import Sweep
from explorer.analysis.orbit import Orbit
from explorer.analysis.portrait.equilibria import Equilibria
from explorer.analysis.portrait.nullclines import Nullclines
from explorer.analysis.portrait.separatrices import Separatrices
from explorer.analysis.portrait.trace_determinant import TraceDeterminant
from explorer.api.fitting import fit
from explorer.api.long_run import basins, lyapunov, section
from explorer.api.models import load_model, parse_model
from explorer.api.portrait import (
    Description,
    cycle,
    describe,
    equilibria,
    list_models,
    nullclines,
    orbit,
    separatrices,
    trace_determinant,
)
from explorer.api.rendering import render
from explorer.api.variation import branches, find_chaos, parameter_plane, sweep
from explorer.models.errors import InputError
from explorer.models.model import Model

__all__ = [
    "FATES",
    "Basins",
    "Branches",
    "ChaosSearch",
    "Cycle",
    "Description",
    "Equilibria",
    "Fit",
    "InputError",
    "Lyapunov",
    "Model",
    "Nullclines",
    "Orbit",
    "ParameterPlane",
    "Section",
    "Separatrices",
    "Sweep",
    "TraceDeterminant",
    "basins",
    "branches",
    "cycle",
    "describe",
    "equilibria",
    "find_chaos",
    "fit",
    "list_models",
    "load_model",
    "lyapunov",
    "nullclines",
    "orbit",
    "parameter_plane",
    "parse_model",
    "render",
    "section",
    "separatrices",
    "sweep",
    "trace_determinant",
]
