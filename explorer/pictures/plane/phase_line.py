"""The graph of x′ against x for a flow of one variable, with the phase line as its horizontal axis."""

from dataclasses import replace

import numpy as np

from explorer.engine.compiler.codegen import compiled
from explorer.models.names import shown
from explorer.models.numbers import Array, round_up
from explorer.pictures.marks import Area, Curves, Dots, Graph, Mark, Shape
from explorer.pictures.orbits.equilibrium_cache import equilibria_of
from explorer.pictures.orbits.orbit_marks import marker_size
from explorer.pictures.plane.one_variable import stretches
from explorer.pictures.plane.plane import Plane
from explorer.pictures.styles import equilibrium_dot, variable_title
from explorer.scene.windows import padded

_SAMPLES = 800  # even, so that none lies on a jump or a pole in the middle
# The axis holds this share of the graph, and its humps. The rest, such as a cubic's ends, would crush them.
_SHARE_SHOWN = 0.6
_ABOVE_HUMPS = 1.25
_ROUNDING = 1e-9
_JUMP = 10  # a step between samples that is so many times both its neighbours is no part of the graph


def rate_title(plane: Plane) -> str:
    return f"d{shown(plane.chart.names[0])}/d{shown(plane.scene.model.time_name)}"


def rates_at(plane: Plane, x: Array) -> Array:
    chart = plane.chart
    rates = compiled(chart.field, chart.symbols, chart.parameters)(x[None], plane.scene.values)[0]
    return np.where(chart.contains(x[None]) & np.isfinite(rates), rates, np.nan)


@np.errstate(all="ignore")
def rate_graph(plane: Plane) -> Graph:
    scene, chart = plane.scene, plane.chart
    (ends,) = padded(scene.window(chart))
    levels = sorted(e.state[0] for e in equilibria_of(scene, chart) if ends[0] < e.state[0] < ends[1])
    x = np.linspace(*ends, _SAMPLES)
    rates = rates_at(plane, x)
    breaks = _breaks(rates)
    height = _height(rates, breaks)
    graph = np.insert(np.column_stack([x, rates]), breaks + 1, np.nan, axis=0)
    under = np.column_stack([x[[0, *range(len(x)), -1]], np.pad(np.nan_to_num(rates), 1)])
    marks: list[Mark] = [Area([under], "faint", 0.1), Curves([graph], "text", 1.8)]
    for stretch, sense in stretches(scene, chart, ends, levels):
        marks.append(Curves([np.array([[end, 0] for end in stretch])], "text", 2.2, arrows=sense))
    crowd = plane.traces.crowd
    marks.append(on_the_line(plane, crowd.starts[chart][:, 0], "square", marker_size(crowd)))
    marks += [replace(equilibrium_dot(e.type), points=np.array([[e.state[0], 0]])) for e in plane.equilibria]
    return Graph(
        marks, (ends, (-height, height)), (variable_title(scene, chart.variables[0]), rate_title(plane))
    )


def on_the_line(plane: Plane, x: Array, shape: Shape, size: float) -> Dots:
    """Return a dot for each orbit that has a place on the phase line, in the orbit's ink."""
    there = np.isfinite(x)
    return Dots(np.outer(x[there], [1, 0]), plane.traces.crowd.inks.take(there), shape, size)


def _breaks(rates: Array) -> Array:
    """Return the samples after which the rate jumps, or passes through a pole."""
    steps = np.diff(rates)
    before, after = np.append(steps[0], steps[:-1]), np.append(steps[1:], steps[-1])
    jumps = np.abs(steps) > _JUMP * np.maximum(np.abs(before), np.abs(after))
    poles = (rates[:-1] * rates[1:] < 0) & (steps * before < 0) & (steps * after < 0)
    return np.flatnonzero((jumps | poles) & (np.abs(steps) > _ROUNDING * np.abs(rates[1:])))


def _height(rates: Array, breaks: Array) -> float:
    sizes = np.abs(rates)
    if not (finite := sizes[np.isfinite(sizes)]).any():
        return 1.0
    is_hump = np.pad(np.diff(np.sign(np.diff(rates))) != 0, 1) & np.isfinite(sizes)
    # A pole's last sample looks like a hump, but towers over the samples beside it.
    is_hump[3:-3] &= sizes[3:-3] <= 2 * np.minimum(sizes[:-6], sizes[6:])
    is_hump[breaks], is_hump[breaks + 1] = False, False
    wanted = max(_ABOVE_HUMPS * sizes[is_hump].max(initial=0), float(np.quantile(finite, _SHARE_SHOWN)))
    return round_up(min(max(wanted or finite.max(), 1e-100), 1e100))
