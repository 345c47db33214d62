"""DOP853 for many orbits at once. Each lane has its own step size, and takes a new job when it is done.

The arithmetic of a lane does not depend on its neighbours, so neither does any result.
Source: Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, sections II.4 to II.6, and
Gustafsson's predictive step control and the test for stiffness from volume II, sections IV.8 and IV.2.
`lanes` gives the array shapes.
"""

import math

from explorer.engine.dense import HEAD, LENGTH, REACH, START, interpolate
from explorer.engine.events import crosses, report
from explorer.engine.kernel import call, inlined, kernel, part
from explorer.engine.lanes import Jobs, Lanes, Log, Problem, Stop
from explorer.engine.switching import approach_switches
from explorer.engine.tableau import END, STAGES, A, C, D, E
from explorer.models.numbers import Array

# A step shorter than this share of the time no longer advances it reliably.
STALL = 1e-14
HUGE = 1e300
# A plain variable below this share of its home range is held to an absolute tolerance.
FLOOR = 1e-6

# No step across a jump may meet the tolerance. One is taken regardless if it is shorter than the first share
# of the time, and moves no variable by the second share of its scale.
_INSTANT, _NUDGE = 1e-12, 1e-7
# Steps below this share of the time are caught on a jump. After so many, the orbit chatters and is given up.
CAUGHT, _CHATTER = 1e-9, 3000

# Accuracy alone keeps a step times the fastest rate well below this. Above it, stability sets the step.
_STIFF = 1.5
# At a tight tolerance a fast decay holds the step back sooner: from this multiple of the tolerance's eighth
# root. That is weaker evidence, and counts for a tenth.
_DOUBTFUL = 16.0
# A job goes to the implicit stepper after this many stiff steps, if at least this many more lie ahead.
_PATIENCE, _AHEAD = 300, 5000
# Over fewer numbers than this, a vectorised loop takes longer to set up than to run.
_SHORT = 16


@kernel
def advance(problem: Problem, jobs: Jobs, lanes: Lanes, log: Log, rounds: int) -> bool:
    """Take up to `rounds` steps in every lane, or until the log is full. Return whether all jobs are done."""
    width = len(lanes.t)
    for _ in range(rounds):
        fill(problem, jobs, lanes)
        if lanes.counts[0] == 0:
            return True
        if max(log.counts[0] + width, log.counts[1] + width * problem.watched) > len(log.steps):
            break
        if problem.switches and approach_switches(problem, jobs, lanes):
            continue
        _attempt(problem, jobs, lanes)
        if problem.rough:
            _cross_jumps(problem, jobs, lanes)
        _conclude(problem, jobs, lanes, log)
    return False


@part
def fill(problem: Problem, jobs: Jobs, lanes: Lanes) -> None:
    """Retire the lanes that have stopped, and start waiting jobs, keeping the lanes in use together."""
    width, n = len(lanes.t), len(lanes.one_u)
    while True:
        for lane in range(lanes.counts[0] - 1, -1, -1):
            if jobs.stop[lanes.job[lane]] != Stop.RUNNING:
                _retire(jobs, lanes, lane)
        first = lanes.counts[0]
        fresh = min(width - first, len(jobs.t) - lanes.counts[1])
        if fresh == 0:
            return
        for lane in range(first, first + fresh):
            job = lanes.job[lane] = lanes.counts[1] + lane - first
            lanes.t[lane] = jobs.t[job]
            for i in range(n):
                lanes.u[i * width + lane] = jobs.u[job, i]
            for i in range(jobs.p.shape[1]):
                lanes.p[i * width + lane] = jobs.p[job, i]
        lanes.counts[0] += fresh
        lanes.counts[1] += fresh
        t, u, p = lanes.t[first:], lanes.u[first:], lanes.p[first:]
        call(problem.field, fresh, width, t, u, p, lanes.slopes[0, first:])
        call(problem.watch, fresh, width, t, u, p, lanes.g[first:])
        for lane in range(first, first + fresh):
            _begin(problem, jobs, lanes, lane)


@part
def _begin(problem: Problem, jobs: Jobs, lanes: Lanes, lane: int) -> None:
    """Choose a first step that changes no variable by much, or stop a job that cannot start."""
    width, job = len(lanes.t), lanes.job[lane]
    span = jobs.until[job] - lanes.t[lane]
    h = abs(span)
    if h == 0:
        jobs.stop[job] = Stop.TIME
    for i in range(len(lanes.one_u)):
        slope = abs(lanes.slopes[0, i * width + lane])
        size = problem.floor[i] + problem.weight[i] * abs(lanes.u[i * width + lane])
        if not math.isfinite(slope + size):
            jobs.stop[job] = Stop.UNDEFINED
        elif slope * h > 0.02 * size:
            h = 0.02 * size / slope
    for which in range(problem.walls):
        if lanes.g[which * width + lane] < 0:
            jobs.stop[job] = Stop.WALL + which
    if jobs.h[job] != 0:
        h = abs(jobs.h[job])
    lanes.h[lane] = math.copysign(max(h, 100 * STALL * abs(lanes.t[lane])), span)
    lanes.memory[0, lane] = lanes.memory[2, lane] = lanes.memory[3, lane] = 0.0


@part
def _move(array: Array, width: int, source: int, target: int) -> None:
    for start in range(0, len(array), width):
        array[start + target] = array[start + source]


@part
def _retire(jobs: Jobs, lanes: Lanes, lane: int) -> None:
    """Hand a lane's end back to its job, and move the last lane in use into its place."""
    width, job = len(lanes.t), lanes.job[lane]
    jobs.t[job], jobs.h[job] = lanes.t[lane], lanes.h[lane]
    for i in range(len(lanes.one_u)):
        jobs.u[job, i] = lanes.u[i * width + lane]
    last = lanes.counts[0] = lanes.counts[0] - 1
    lanes.job[lane] = lanes.job[last]
    for array in (
        lanes.t,
        lanes.h,
        lanes.memory[0],
        lanes.memory[1],
        lanes.memory[2],
        lanes.memory[3],
        lanes.u,
        lanes.slopes[0],
        lanes.p,
        lanes.g,
    ):
        _move(array, width, last, lane)


@part
def _combine(weights: Array, slopes: Array, out: Array) -> None:
    """Sum the slopes with weights, for all variables of all lanes in flat loops, several terms to a loop.

    In each row of the tableau, the weights that are not zero are the first and a run at the end.
    """
    first = 1
    while first < len(weights) and weights[first] == 0:
        first += 1
    if len(out) < _SHORT:
        for q in range(len(out)):
            total = weights[0] * slopes[0, q]
            for stage in range(first, len(weights)):
                total += weights[stage] * slopes[stage, q]
            out[q] = total
        return
    a = weights[0]
    for q in range(len(out)):
        out[q] = a * slopes[0, q]
    while first + 3 <= len(weights):
        a, b, c = weights[first], weights[first + 1], weights[first + 2]
        x, y, z = slopes[first], slopes[first + 1], slopes[first + 2]
        for q in range(len(out)):
            out[q] = out[q] + a * x[q] + b * y[q] + c * z[q]
        first += 3
    for stage in range(first, len(weights)):
        a, x = weights[stage], slopes[stage]
        for q in range(len(out)):
            out[q] += a * x[q]


@part
def _stages(problem: Problem, lanes: Lanes, first: int, last: int) -> None:
    active = lanes.counts[0]
    for stage in range(first, last):
        u = lanes.u_new if stage == END else lanes.stage_u
        _combine(A[stage, :stage], lanes.slopes, u)
        for q in range(len(u)):
            u[q] = lanes.u[q] + lanes.wide_h[q] * u[q]
        for lane in range(active):
            lanes.stage_t[lane] = lanes.t[lane] + C[stage] * lanes.h[lane]
        call(problem.field, active, len(lanes.t), lanes.stage_t, u, lanes.p, lanes.slopes[stage])


@part
def _attempt(problem: Problem, jobs: Jobs, lanes: Lanes) -> None:
    """Try one step in every lane, and measure its error."""
    width, n, active = len(lanes.t), len(lanes.one_u), lanes.counts[0]
    for lane in range(active):
        left = jobs.until[lanes.job[lane]] - lanes.t[lane]
        if abs(left) <= abs(lanes.h[lane]):
            lanes.h[lane] = left
        for i in range(n):
            lanes.wide_h[i * width + lane] = lanes.h[lane]
    _stages(problem, lanes, 1, END + 1)
    call(problem.watch, active, width, lanes.stage_t, lanes.u_new, lanes.p, lanes.g_new)
    _combine(E[0, :END], lanes.slopes, lanes.sums[0])
    _combine(E[1, :END], lanes.slopes, lanes.sums[1])
    doubtful = _DOUBTFUL * _eighth_root(problem.tolerance)
    for lane in range(active):
        fifth = third = apart = pull = 0.0
        for i in range(n):
            q = i * width + lane
            size = problem.floor[i] + problem.weight[i] * max(abs(lanes.u[q]), abs(lanes.u_new[q]))
            unit = lanes.h[lane] / (problem.tolerance * size)
            fifth += (lanes.sums[0, q] * unit) ** 2
            third += (lanes.sums[1, q] * unit) ** 2
            # The last stage and the new state share a time, so their slopes show the fastest rate.
            apart += ((lanes.u_new[q] - lanes.stage_u[q]) * unit) ** 2
            pull += ((lanes.slopes[END, q] - lanes.slopes[END - 1, q]) * unit * lanes.h[lane]) ** 2
            if not math.isfinite(lanes.u_new[q] + lanes.slopes[END, q]):
                fifth = math.nan
        lanes.error[lane] = 0.0 if fifth == 0 else fifth / math.sqrt(n * (fifth + 0.01 * third))
        if lanes.error[lane] <= 1:
            evidence = 1.0 if pull > _STIFF**2 * apart else 0.1 if pull > doubtful**2 * apart else -1.0
            lanes.memory[2, lane] = max(0.0, lanes.memory[2, lane] + evidence)


@part
def _cross_jumps(problem: Problem, jobs: Jobs, lanes: Lanes) -> None:
    """Pass the attempts that failed only for a jump in the field, and stop the jobs that chatter on one."""
    width = len(lanes.t)
    for lane in range(lanes.counts[0]):
        h, t = abs(lanes.h[lane]), abs(lanes.t[lane])
        if h > CAUGHT * t:
            lanes.memory[3, lane] = 0.0 if h > 1000 * CAUGHT * t else lanes.memory[3, lane]
            continue
        lanes.memory[2, lane] = 0.0
        lanes.memory[3, lane] += 1
        if lanes.memory[3, lane] > _CHATTER:
            jobs.stop[lanes.job[lane]] = Stop.LIMIT
        # At a singularity the slopes grow as the steps shrink. At a jump they stay bounded.
        passes = lanes.error[lane] > 1 and h <= _INSTANT * t
        for i in range(len(lanes.one_u)):
            q = i * width + lane
            scale = problem.floor[i] / (FLOOR if problem.weight[i] == 1 else 1.0) + abs(lanes.u[q])
            for stage in range(END + 1):
                passes &= abs(lanes.slopes[stage, q]) * h < _NUDGE * scale
        if passes:
            lanes.error[lane], lanes.memory[0, lane] = 0.1, 0.0


@inlined
def _wants_row(problem: Problem, lanes: Lanes, lane: int) -> bool:
    if not lanes.error[lane] <= 1:
        return False
    wanted = problem.keep_steps
    for which in range(problem.watched):
        wanted |= crosses(problem, lanes, lane, which)
    return wanted


@part
def _write_row(lanes: Lanes, lane: int) -> None:
    width, n, row, h = len(lanes.t), len(lanes.one_u), lanes.row, lanes.h[lane]
    row[START], row[LENGTH], row[REACH] = lanes.t[lane], h, 1.0
    for i in range(n):
        q = i * width + lane
        change = lanes.u_new[q] - lanes.u[q]
        row[HEAD + i] = lanes.u[q]
        row[HEAD + n + i] = change
        row[HEAD + 2 * n + i] = h * lanes.slopes[0, q] - change
        row[HEAD + 3 * n + i] = 2 * change - h * (lanes.slopes[0, q] + lanes.slopes[END, q])
        for term in range(len(D)):
            high = h * lanes.sums[term, q]
            row[HEAD + (4 + term) * n + i] = high if math.isfinite(high) else 0.0


@part
def _conclude(problem: Problem, jobs: Jobs, lanes: Lanes, log: Log) -> None:
    """Accept or reject each lane's attempt, and choose its next step."""
    dense = False
    for lane in range(lanes.counts[0]):
        job = lanes.job[lane]
        if _wants_row(problem, lanes, lane):
            if not dense:
                _stages(problem, lanes, END + 1, STAGES)
                for term in range(len(D)):
                    _combine(D[term], lanes.slopes, lanes.sums[term])
                dense = True
            _write_row(lanes, lane)
            report(problem, jobs, lanes, lane, log)
        if lanes.error[lane] <= 1:
            accept(problem, jobs, lanes, lane)
        _resize(lanes, lane)
        far = abs(jobs.until[job] - lanes.t[lane]) > _AHEAD * abs(lanes.h[lane])
        count_attempt(problem, jobs, lanes, lane, far and lanes.memory[2, lane] >= _PATIENCE)


@inlined
def count_attempt(problem: Problem, jobs: Jobs, lanes: Lanes, lane: int, switch: bool) -> None:
    """Stop a job that has stalled, has used up its work, or is to switch steppers."""
    job = lanes.job[lane]
    jobs.attempts[job] += 1
    if jobs.stop[job] == Stop.RUNNING:
        if abs(lanes.h[lane]) < max(STALL * abs(lanes.t[lane]), 1 / HUGE):
            jobs.stop[job] = Stop.STALLED
        elif jobs.attempts[job] >= problem.max_steps:
            jobs.stop[job] = Stop.LIMIT
        elif switch:
            jobs.stop[job] = Stop.SWITCH


@inlined
def accept(problem: Problem, jobs: Jobs, lanes: Lanes, lane: int) -> None:
    """Move a lane to the end of its step, or to the wall that cut the step short."""
    width, job, h = len(lanes.t), lanes.job[lane], lanes.h[lane]
    if jobs.stop[job] >= Stop.WALL:
        lanes.t[lane] += lanes.row[REACH] * h
        interpolate(lanes.row, lanes.row[REACH], lanes.one_u)
        for i in range(len(lanes.one_u)):
            lanes.u[i * width + lane] = lanes.one_u[i]
        return
    for i in range(len(lanes.one_u)):
        q = i * width + lane
        lanes.u[q], lanes.slopes[0, q] = lanes.u_new[q], lanes.slopes[END, q]
        if not -HUGE < lanes.u[q] < problem.ceiling[i]:
            jobs.stop[job] = Stop.OVERFLOW
    for which in range(problem.watched):
        lanes.g[which * width + lane] = lanes.g_new[which * width + lane]
    if abs(h) >= abs(jobs.until[job] - lanes.t[lane]):
        lanes.t[lane], jobs.stop[job] = jobs.until[job], Stop.TIME
    else:
        lanes.t[lane] += h


@part
def _eighth_root(x: float) -> float:
    return math.sqrt(math.sqrt(math.sqrt(x)))


@inlined
def _resize(lanes: Lanes, lane: int) -> None:
    """Near a singularity each step must be shorter than the last; without prediction, half would fail."""
    h, error = lanes.h[lane], lanes.error[lane]
    factor = 0.2
    if error < math.inf:
        error = max(error, 1e-10)
        factor = 0.9 / _eighth_root(error)
    if error <= 1:
        if lanes.memory[0, lane] != 0:
            factor *= min(1.0, h / lanes.memory[0, lane] * _eighth_root(lanes.memory[1, lane] / error))
        lanes.memory[0, lane], lanes.memory[1, lane] = h, max(error, 1e-2)
    lanes.h[lane] = h * min(max(factor, 0.2), 6.0)
