"""`Loop`: a closed orbit that has been confirmed."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from explorer.analysis.stability.eigenvalues import Complex
from explorer.models.numbers import Array

Stability: TypeAlias = Literal["stable", "unstable", "neutral", "semi-stable", "undecided"]


@dataclass(frozen=True, eq=False)
class Loop:
    """A closed orbit through `point`, with its least period. It was followed in the `direction` 1 or −1.

    The multipliers are those of forward time, without the 1 that every autonomous flow has, and `errors`
    has the uncertainty of each. "Neutral" means one of a family of closed orbits. `reason` says what the
    multipliers do not show. `points` samples one period in that direction, one state to a row, and
    `range_errors` has the uncertainty of each variable in them.
    """

    point: Array
    period: float
    multipliers: Complex
    direction: float
    stability: Stability
    reason: str
    errors: Array
    period_error: float
    points: Array
    range_errors: Array
