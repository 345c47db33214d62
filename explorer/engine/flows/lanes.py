"""The arrays that the stepper works on. Kernels allocate nothing, so all are made here.

n is the number of variables, m of parameters, e of watched quantities, J of jobs and W of lanes.
"""

from typing import NamedTuple

import numpy as np

from explorer.engine.compiler.alignment import CACHE_LINE, aligned_zeros
from explorer.engine.flows.dense_output import row_width
from explorer.engine.flows.tableau import STAGES
from explorer.models.numbers import Array, Integers

MAX_LANES = 64


class Problem(NamedTuple):
    """What all the jobs share."""

    field: int  # addresses of generated functions
    watch: int
    switches: int  # 0 if the field has no switching times
    discontinuous: bool  # whether the field jumps, in time or in the state
    watched: int  # e
    terminal_events: (
        int  # this many of the watched quantities, the first, end an orbit when they turn negative
    )
    tolerance: float
    max_steps: int
    keep_steps: bool
    floor: Array  # (n,) a variable's error may be tolerance × (floor + weight × its size)
    weight: Array  # (n,)
    ceiling: Array  # (n,) above this, a variable is about to overflow


class Jobs(NamedTuple):
    """The orbits to compute. `t` and `u` begin as their starts, and finish as their ends."""

    t: Array  # (J,)
    u: Array  # (J, n)
    until: Array  # (J,)
    p: Array  # (J, m)
    h: Array  # (J,) the last step, and the first to try unless it is 0
    stop: Integers  # (J,)
    attempts: Integers  # (J,)

    @classmethod
    def starting(cls, t: Array, u: Array, until: Array, p: Array) -> "Jobs":
        count = len(u)
        return cls(t, u, until, p, np.zeros(count), np.zeros(count, np.int64), np.zeros(count, np.int64))


class Lanes(NamedTuple):
    """The jobs in progress, laid out variable by variable: entry i of a lane is at i × W + lane."""

    counts: Integers  # lanes in use, jobs taken
    job: Integers  # (W,)
    t: Array  # (W,)
    until: Array  # (W,)
    h: Array  # (W,)
    stop: Array  # (W,)
    attempts: Array  # (W,)
    last_h: Array  # (W,) the last accepted step, or 0 if it says nothing of the next
    last_excess: Array  # (W,) the eighth root of its error
    stiffness: Array  # (W,) the evidence that the other stepper would do better
    chatter: Array  # (W,) the tiny steps taken at a jump in the field
    error: Array  # (W,) of this attempt, in units of the tolerance
    stage_t: Array  # (W,)
    u: Array  # (n W,)
    u_new: Array  # (n W,)
    stage_u: Array  # (n W,)
    slopes: Array  # (STAGES, n W plus padding)
    sums: Array  # (4, n W plus padding) the weighted sums of the slopes for the dense output
    p: Array  # (m W,)
    g: Array  # (e W,) the watched quantities
    g_new: Array  # (e W,)
    row: Array  # one step of one lane, as a `dense_output` row
    one_t: Array  # (1,) the arguments and results of a call for a single point
    one_u: Array  # (n,)
    one_g: Array  # (e,)
    probe: Array  # (2 + n,) the variables of the test for switches

    @classmethod
    def empty(cls, width: int, n: int, m: int, e: int) -> "Lanes":
        """The width must be 1, or a multiple of 4."""
        wide = n * width
        # Rows that are an odd number of lines apart do not compete for the same places in the cache.
        row_stride = CACHE_LINE * (-(-wide // CACHE_LINE) | 1)
        shapes = [width] * 11 + [wide] * 3 + [(STAGES, row_stride), (4, row_stride), m * width]
        shapes += [e * width] * 2 + [row_width(n), 1, n, e, 2 + n]
        return cls(np.zeros(2, np.int64), np.zeros(width, np.int64), *aligned_zeros(*shapes))  # type: ignore[arg-type]


class Log(NamedTuple):
    """What one call of the stepper has to report. The jobs' rows are interleaved."""

    counts: Integers  # steps, events
    step_job: Integers
    steps: Array  # `dense_output` rows
    event_job: Integers
    events: Array  # rows [which quantity, t, u…]

    @classmethod
    def empty(cls, rows: int, n: int) -> "Log":
        jobs = np.empty((2, rows), np.int64)
        return cls(
            np.zeros(2, np.int64), jobs[0], np.empty((rows, row_width(n))), jobs[1], np.empty((rows, 2 + n))
        )
