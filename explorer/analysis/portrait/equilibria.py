"""The equilibria in a window, with their types, and whether the list is proved to be complete."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.analysis.portrait.completeness import STOPPED, complete_roots
from explorer.analysis.portrait.root_search import find_roots
from explorer.analysis.stability.classification import Equilibrium, classify, spectrum
from explorer.models.charts.chart import Chart
from explorer.models.charts.standard import Disc
from explorer.models.errors import InputError
from explorer.models.model import Model
from explorer.models.numbers import Array, Point, Window

_NEAR_THE_RIM = 0.02
_ON_THE_RIM = 1e-9


@dataclass(frozen=True, eq=False)
class Equilibria:
    """The isolated equilibria in a window. `non_isolated` says that others fill a curve or a region.

    `complete` says that the window is proved to hold no other. Where it is not, `reason` says why.
    """

    variables: tuple[str, ...]
    equilibria: tuple[Equilibrium, ...]
    non_isolated: bool
    complete: bool = False
    reason: str = ""


def inside(points: Array, window: Window, slack: float = 1e-12) -> Array:
    """Say which points, one to a row, are in a window or on its edge."""
    low, high = np.array(window).T
    return np.asarray(
        ((points >= low - slack * np.abs(low)) & (points <= high + slack * np.abs(high))).all(axis=-1)
    )


def equilibria(
    model: Model, chart: Chart, values: Point, window: Window, wanted: Callable[[], bool] = lambda: True
) -> Equilibria:
    """Find the equilibria in a window, and try to prove that there are no more, for as long as is `wanted`.

    The proof takes from milliseconds to a second or two. `search` is quick, and proves nothing.
    """
    _require_autonomous(chart)
    states, others = find_roots(chart, values, window)
    states, others = [s for s in states if inside(s, window)], others[inside(others, window)]
    states, others, reason = complete_roots(chart, values, window, states, others, wanted)
    if isinstance(chart, Disc):
        count = sum(np.hypot(*state) <= 1 + _ON_THE_RIM for state in states)
        states, others = _in_the_disc(chart, values, states, others)
        states, others = [s for s in states if inside(s, window)], others[inside(others, window)]
        if not reason and (len(states) != count or len(others)):
            reason = "Equilibria very near the rim cannot be told from those at infinity."
    scale = np.ptp(window, axis=1)
    found = tuple(classify(model, chart, values, state, scale) for state in states if wanted())
    reason = reason if len(found) == len(states) else STOPPED
    return Equilibria(chart.names, found, len(others) > 0, not reason, reason)


def search(model: Model, chart: Chart, values: Point, window: Window) -> tuple[list[Equilibrium], Array]:
    """Return the isolated equilibria that seeds in a window lead to, anywhere, and non-isolated ones."""
    _require_autonomous(chart)
    states, others = find_roots(chart, values, window)
    if isinstance(chart, Disc):
        states, others = _in_the_disc(chart, values, states, others)
    found = [classify(model, chart, values, state, np.ptp(window, axis=1)) for state in states]
    return found, others


def _require_autonomous(chart: Chart) -> None:
    if not chart.is_autonomous:
        raise InputError("The equations depend on the time t, so they have no equilibria.")


def _in_the_disc(disc: Disc, values: Point, states: list[Array], others: Array) -> tuple[list[Array], Array]:
    """Replace the roots on the Poincaré disc's rim by the equilibria at infinity, found algebraically.

    Those are often too degenerate for Newton's method.
    """

    def is_finite(state: Array) -> bool:
        depth = 1 - np.hypot(*state)
        if not _ON_THE_RIM < depth < _NEAR_THE_RIM:
            return bool(depth > _ON_THE_RIM)
        rates = np.abs(spectrum(disc, values, state)[1])
        return bool(rates.min() > 1e-6 * rates.max())

    states, others = list(filter(is_finite, states)), others[np.hypot(*others.T) < 1 - _NEAR_THE_RIM]
    rim = disc.at_infinity(values) if disc.degree is not None else np.empty((0, 2))
    if rim is None:
        angles = np.linspace(0, 2 * np.pi, 240, endpoint=False)
        return states, np.vstack([others, np.column_stack([np.cos(angles), np.sin(angles)])])
    return [*states, *rim], others
