"""Finds where, within a step, the watched quantities fall through zero."""

import math

from explorer.engine.compiler.kernel import call, inlined, subroutine
from explorer.engine.flows.dense_output import LENGTH, REACH, START, interpolate
from explorer.engine.flows.lanes import Jobs, Lanes, Log, Problem
from explorer.engine.stop_reasons import Stop


@inlined
def crosses(problem: Problem, lanes: Lanes, lane: int, which: int) -> bool:
    """Say whether a watched quantity falls through zero in a lane's step.

    A terminal event must fall in the direction of integration, and any other quantity as time increases.
    """
    at = which * len(lanes.t) + lane
    before, after = lanes.g[at], lanes.g_new[at]
    if which < problem.terminal_events:
        return before >= 0 > after
    return before > 0 >= after if lanes.h[lane] > 0 else before < 0 <= after


@subroutine
def _locate(problem: Problem, jobs: Jobs, lanes: Lanes, lane: int, which: int) -> float:
    """Return the fraction of the step at which a quantity is zero, by the Illinois method."""
    at = which * len(lanes.t) + lane
    a, ga, b, gb = 0.0, lanes.g[at], 1.0, lanes.g_new[at]
    if ga == 0:
        return a
    for _ in range(60):
        if gb == 0 or abs(b - a) < 1e-13:
            break
        c = (a * gb - b * ga) / (gb - ga)
        if not math.isfinite(c):
            c = (a + b) / 2
        interpolate(lanes.row, c, lanes.one_u)
        lanes.one_t[0] = lanes.row[START] + c * lanes.row[LENGTH]
        call(problem.watch, 1, 1, lanes.one_t, lanes.one_u, jobs.p[lanes.job[lane]], lanes.one_g)
        gc = lanes.one_g[which]
        if abs(c - b) < 1e-15:
            return c
        if (gc < 0) != (gb < 0):
            a, ga = b, gb
        else:
            ga /= 2
        b, gb = c, gc
    return b


@subroutine
def report(problem: Problem, jobs: Jobs, lanes: Lanes, lane: int, log: Log) -> None:
    """Log the step in `lanes.row` with its events. A terminal one cuts it short, and stops the job."""
    row, job = lanes.row, lanes.job[lane]
    for which in range(problem.watched):
        if not crosses(problem, lanes, lane, which):
            continue
        theta = _locate(problem, jobs, lanes, lane, which)
        if theta > row[REACH]:
            continue
        if which < problem.terminal_events:
            row[REACH] = theta
            lanes.stop[lane] = Stop.TERMINAL_EVENT.value + which
        else:
            event = log.events[log.counts[1]]
            event[0], event[1] = which - problem.terminal_events, row[START] + theta * row[LENGTH]
            interpolate(row, theta, event[2:])
            log.event_job[log.counts[1]] = job
            log.counts[1] += 1
    if lanes.stop[lane] >= Stop.TERMINAL_EVENT.value:
        lanes.until[lane] = row[START] + row[REACH] * row[LENGTH]
        interpolate(row, row[REACH], lanes.one_u)
        for i in range(len(lanes.one_u)):
            lanes.u_new[i * len(lanes.t) + lane] = lanes.one_u[i]
    if problem.keep_steps:
        kept = log.steps[log.counts[0]]
        for i in range(len(row)):
            kept[i] = row[i]
        log.step_job[log.counts[0]] = job
        log.counts[0] += 1
