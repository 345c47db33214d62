"""The longest wait for the next result of each long analysis, which is how long a cancel can take."""

import time

import julia
import numpy as np
import spectrum
from race import Gauge

from explorer import load_model
from explorer.analysis.bifurcations.continuation import branches
from explorer.analysis.long_run.basins import basins
from explorer.analysis.long_run.chaos_search import chaos_search
from explorer.analysis.long_run.parameter_plane import parameter_plane
from explorer.analysis.long_run.section import section
from explorer.analysis.long_run.sweep import sweep

LIMIT = 50  # ms


def _analyses():
    flow, steps, well = map(load_model, ("invasive-species-scaled", "basener-ross-map", "duffing"))
    invasive = flow, flow.own, flow.values()
    island = steps, steps.own, steps.values({"a": 0.3, "c": 3, "K": 1})
    return {
        "basins of a map, 1000²": lambda: julia.pictures(1000),
        "basins of a map, 4096²": lambda: julia.pictures(4096),
        "basins of a flow": lambda: basins(well, well.own, well.values(), ((-2, 2), (-2, 2)), 24, until=100),
        "orbit diagram of a map": lambda: sweep(*island, "h", (0, 1.6), 2500, "P", start=(0.3, 0.5)),
        "orbit diagram of a flow": lambda: sweep(*invasive, "eta_P", (0.46, 0.47), 128, "P"),
        "parameter plane": lambda: parameter_plane(*island, ("c", "h"), ((2, 3.5), (0.1, 2)), 128),
        "search for chaos": lambda: chaos_search(*invasive, trials=256),
        "Lyapunov spectrum": lambda: spectrum.estimates(300_000),
        "section": lambda: section(*invasive, until=20_000, copies=32),
        "branches": lambda: branches(*invasive, "eta_P", (0.05, 1)),
    }


def _gaps(analysis):
    """Return the seconds before each result, and the last result's progress."""
    moments, progress = [time.perf_counter()], 0
    for result in analysis():
        moments.append(time.perf_counter())
        progress = result.progress
    return np.diff(moments), progress


def longest():
    for name, analysis in _analyses().items():
        # The first run compiles, and another program can hold up any one.
        gaps, progress = min((_gaps(analysis) for _ in range(3)), key=lambda run: run[0].max())
        evidence = f"{len(gaps)} results in {gaps.sum():.2f} s"
        yield Gauge(f"Longest pause: {name}", 1e3 * gaps.max(), LIMIT, "ms", progress == 1, evidence)
