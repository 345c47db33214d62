"""The size against which each variable's error is measured.

That is the variable's own size, however small, unless rounding in its rate would make such accuracy
unattainable. It then gets a floor, which follows that rounding error.
"""

import math

from explorer.engine.compiler.kernel import call, inlined, subroutine
from explorer.engine.flows.lanes import Jobs, Lanes, Problem

# The floor of a variable whose rate has no noise. It keeps the arithmetic clear of underflow.
TINY = 1e-250
# A variable far from zero is measured by its motion, so that a shift of the origin costs no digits: by its
# distance from its start plus this many steps' change, and at least by this share of its size.
MOTION, LEAST_SHARE = 30.0, 1e-3
# The error allowed for rounding, as a share of a rate's terms. It is some dozens of their last digits.
_ROUNDING = 1e-14
# A variable that leaves zero at a corner, or like a high power of the time, has the same relative error in
# a step of any length. So in steps below this share of the time, this share of its home range is its floor.
_SHORT_STEP, HOME_SHARE = 1e-10, 1e-6
# An orbit has all but reached the origin when every variable stays below this share of its peak. Should it
# leave again, the errors of its approach will outweigh any made there.
_SETTLED = 1e-8
# The attempts between two looks at a lane's rounding errors: while they set no floor, and while they do.
_SELDOM, _OFTEN = 32, 4


@inlined
def _is_short(lanes: Lanes, lane: int) -> bool:
    t = lanes.t[lane]
    return abs(lanes.h[lane]) <= _SHORT_STEP * (abs(t) + 0.01 * min(abs(lanes.until[lane] - t), 1.0))


@inlined
def refresh_floors(problem: Problem, jobs: Jobs, lanes: Lanes) -> None:
    """Set the floors of those lanes whose turn it is."""
    for lane in range(lanes.counts[0]):
        between = _OFTEN if lanes.noisy[lane] else _SELDOM
        if int(lanes.attempts[lane] + 1) & (between - 1) == 0 or _is_short(lanes, lane):
            set_floors(problem, jobs, lanes, lane)


@inlined
def _has_settled(lanes: Lanes, lane: int, n: int) -> bool:
    settled = True
    for q in range(lane, n * len(lanes.t), len(lanes.t)):
        lanes.peak[q] = max(lanes.peak[q], abs(lanes.u[q]))
        settled &= abs(lanes.u[q]) + abs(lanes.h[lane] * lanes.slopes[0, q]) <= _SETTLED * lanes.peak[q]
    return settled


@subroutine
def set_floors(problem: Problem, jobs: Jobs, lanes: Lanes, lane: int) -> None:
    """Set a lane's floors for its next attempt, from the rounding errors of its rates.

    A noisy variable makes noisy those that it drives, so the errors are passed on until no more are.
    """
    width, n, h = len(lanes.t), problem.variables, abs(lanes.h[lane])
    point, errors, memory, floors = lanes.rounding[0], lanes.rounding[1], lanes.rounding[2], lanes.rounding[3]
    share = max(LEAST_SHARE, _ROUNDING / problem.tolerance)
    lanes.one_t[0] = lanes.t[lane]
    for i in range(n):
        point[i], floors[i] = lanes.u[i * width + lane], 0.0
    noisy = False
    for level in range(n):
        for i in range(n):
            point[n + i] = abs(point[i]) + floors[i] / share
        call(problem.rounding, 1, 1, lanes.one_t, point, jobs.p[lanes.job[lane]], errors)
        spreads = False
        for i in range(n):
            size, change = abs(point[i]), h * abs(lanes.slopes[0, i * width + lane])
            if level == 0:
                memory[i] = h / (1 + h * lanes.decay[i])  # the time for which an error in the rate adds up
            floor = share * memory[i] * errors[i]
            motion = abs(point[i] - lanes.start[i * width + lane]) + MOTION * change
            matters = 0.1 * min(size, LEAST_SHARE * size + motion) < floor < math.inf
            if matters and problem.weight[i] == 1:
                spreads |= floors[i] == 0
                floors[i] = max(floors[i], floor)
            if level == 0 and memory[i] * errors[i] > size + change:
                memory[i] = (size + change) / errors[i]  # so that passing noise on never magnifies it
        if not spreads:
            break
        noisy = True
    short, settled = _is_short(lanes, lane), problem.may_settle and _has_settled(lanes, lane, n)
    for i in range(n):
        if settled:
            floors[i] += _SETTLED * lanes.peak[i * width + lane]
        if short and problem.weight[i] == 1:
            floors[i] += HOME_SHARE * problem.home[i]
        lanes.floor[i * width + lane] = problem.floor[i] + floors[i]
    lanes.noisy[lane] = noisy or short or settled
