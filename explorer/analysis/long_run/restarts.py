"""Where the runs begin in an orbit diagram that follows the attractor."""

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.fates.repetition import forcing_period
from explorer.analysis.long_run.diagram_runs import Plan, Runs, less_turns
from explorer.engine.compiler.codegen import compiled
from explorer.engine.roots import linearised, newton
from explorer.models.numbers import Array, Integers

# A push lets an orbit leave an equilibrium or an axis that repels. That of a chosen start is a share of its
# size, and the others are shares of the home window.
_FIRST_PUSH, _NEXT_PUSH, _BESIDE = 1e-6, 1e-4, 1e-3
_SEEDS = 24  # of Newton's method
_EQUILIBRIA, _SCATTERED = 3, 2  # starts of each kind that are tried at one value
_SAME_ROOT = 1e-6  # of the home window


def off_invariant_sets(plan: Plan, starts: Array) -> Array:
    """Move starts (n, J) very slightly, lest they lie exactly on an equilibrium or an axis."""
    sizes = np.where(starts == 0, plan.chart.widths(plan.values)[:, None], np.abs(starts))
    return _pushed(plan, starts, _FIRST_PUSH * sizes)


def carried_on(runs: Runs, numbers: Integers, rivals: Integers) -> Array:
    """Return the ends of some runs, pushed toward those of their rivals.

    So at a pitchfork the orbit takes the branch that is already shown, and no hysteresis is made up.
    """
    push = _NEXT_PUSH * runs.plan.chart.widths(runs.plan.values)[:, None]
    # Whole turns would add up from run to run.
    periods, ends, others = runs.plan.periods[:, None], runs.ends[:, numbers], runs.ends[:, rivals]
    ends, others = (less_turns(states, periods) for states in (ends, others))
    return _pushed(runs.plan, ends, np.where(others < ends - push, -push, push))


def times_in_phase(plan: Plan, sources: Integers, cells: Integers) -> Array | None:
    """Return times before 0 at which the forcing in `cells` has the phase that it ended with in `sources`."""
    if plan.chart.is_autonomous or plan.chart.kind == "map":
        return None
    both, where = np.unique([sources, cells], return_inverse=True)
    periods = np.array([forcing_period(plan.chart, tuple(p)) or np.nan for p in plan.values_at(both).T])
    before, after = periods[where.reshape(2, -1)]
    return np.where(np.maximum(before, after) < plan.until, -(-plan.until / before % 1) * after, 0.0)


def fresh_starts(plan: Plan, cell: int) -> Array:
    """Return starts (n, J) for a cell: beside the least unstable equilibria, the model's, and others."""
    chart, p = plan.chart, plan.values_at(np.array([cell]))
    low, high = np.array(chart.home(plan.values)).T
    scattered = low + (high - low) * np.random.default_rng(cell).random((_SEEDS, len(low)))
    starts = [inputs.starts_at(plan.model, chart, p, None), scattered[:_SCATTERED].T]
    if chart.is_autonomous:
        beside = _BESIDE * (high - low)[:, None]
        starts.insert(0, _pushed(plan, _equilibria(plan, p, scattered, high - low), beside))
    every = np.hstack(starts)
    return off_invariant_sets(plan, every[:, np.isfinite(every).all(axis=0) & chart.contains(every)])


@np.errstate(all="ignore")
def _equilibria(plan: Plan, p: Array, seeds: Array, scale: Array) -> Array:
    chart, n = plan.chart, len(scale)
    roots = newton(linearised(chart.change, chart.symbols, chart.parameters), tuple(p[:, 0]), seeds, scale)
    roots = roots[np.isfinite(roots).all(axis=1) & chart.contains(roots.T)]
    roots = roots[np.unique((roots / scale / _SAME_ROOT).round(), axis=0, return_index=True)[1]]
    if not len(roots):
        return roots.T
    jacobians = compiled(chart.jacobian, chart.symbols, chart.parameters)(roots.T, p).T.reshape(-1, n, n)
    known = np.isfinite(jacobians).all(axis=(1, 2))
    eigenvalues = np.linalg.eigvals(jacobians[known])
    growth = (np.abs(eigenvalues) if chart.kind == "map" else eigenvalues.real).max(axis=1)
    return np.asarray(roots[known][np.argsort(growth, kind="stable")[:_EQUILIBRIA]].T)


def _pushed(plan: Plan, points: Array, push: Array) -> Array:
    """Push each variable by a different share, to break any symmetry, but never out of the chart."""
    moved = points + push / np.sqrt(np.arange(1, len(points) + 1))[:, None]
    return np.where(plan.chart.contains(moved), moved, points)
