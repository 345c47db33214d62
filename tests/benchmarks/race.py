"""One piece of work done in two ways, and how the two are timed."""

import time
from collections.abc import Callable
from dataclasses import dataclass

ROUNDS = 7


@dataclass(frozen=True)
class Race:
    """`agreed` says whether the two gave the same answer, and `evidence` how closely."""

    work: str
    ours: Callable[[], object]
    rival: str
    theirs: Callable[[], object]
    target: float
    agreed: bool
    evidence: str


def seconds(*runners: Callable[[], object]) -> list[float]:
    """Return each runner's best time. They take turns, so that a busy spell slows them alike."""
    best = [float("inf")] * len(runners)
    for _ in range(ROUNDS):
        for i, run in enumerate(runners):
            run()  # the other runner has just emptied the processor's caches
            begun = time.perf_counter()
            run()
            best[i] = min(best[i], time.perf_counter() - begun)
    return best
