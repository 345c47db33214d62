"""Decides the fates of orbits that are followed one by one: those in the window, and that of `orbit`.

`first_look` judges the orbits as they were computed, and is quick enough for every frame of a drag.
`decide` goes on from there, at a bounded cost: it confirms cycles, follows the other undecided orbits for
longer, and measures how fast their neighbours part from them.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from itertools import compress, islice

import numpy as np

from explorer.analysis import inputs
from explorer.analysis.cycles.evidence import RADII, confirm_cycle
from explorer.analysis.cycles.loop import Loop
from explorer.analysis.cycles.rings import radial_equation, ring_periods
from explorer.analysis.fates.barriers import has_barriers, have_crossed
from explorer.analysis.fates.endings import continuation_of, ending_of, is_reproduced
from explorer.analysis.fates.escape import have_escaped, may_turn_back
from explorer.analysis.fates.many_orbits import fates
from explorer.analysis.fates.repetition import SAME, forcing_period
from explorer.analysis.fates.rest import ARRIVED, FAR, rests
from explorer.analysis.fates.returns import exact_return, repetition_of, with_floor
from explorer.analysis.fates.slow_approach import nears_a_cycle, nears_an_equilibrium
from explorer.analysis.fates.verdict import Fate, Finding, Verdict
from explorer.analysis.linear.long_run import common_limit, has_growing_oscillation
from explorer.analysis.stability.eigenvalues import linearisation
from explorer.engine.crowds import all_ends, all_starts
from explorer.engine.discontinuities.sliding import jumps
from explorer.engine.flows.dense_output import START
from explorer.engine.integrate import integrate
from explorer.engine.solution import Solution
from explorer.engine.solver_coordinates import transition
from explorer.models.charts.chart import Chart
from explorer.models.edits.last_switch import after_last_switch
from explorer.models.language.algebra import is_invariant
from explorer.models.language.evaluate import evaluate
from explorer.models.model import Model
from explorer.models.names import shown
from explorer.models.numbers import LARGEST, Array, Point

# An undecided orbit is followed for each of these multiples of the model's usual span in turn, until it runs
# out of steps. The last is long enough for any growth like a power of t to leave all scales behind.
_LONGER_SPANS = (20, 1e3, 1e6, 1e9, 1e30)
# Steps in each such run: of one orbit of a flow, of one of a map, of all the orbits, and the least for each.
_FLOW_STEPS, _MAP_STEPS, _SHARED_STEPS, _MIN_STEPS = 20_000, 50_000, 400_000, 2000
_TOLERANCE = 1e-10
# At that tolerance, a flow's step is so many times as long as at the tenth of it that `orbit` uses.
_STRIDE = 10 ** (1 / 8)
_LOST = 1e6  # a rate within so many rounding errors of zero has fewer digits than the tolerance needs
# The test for chaos is given up after this many stretches of work, each of a few milliseconds.
_CHAOS_STRETCHES = 300
SENSITIVE = "its later course depends on the errors of the computation"
CROSSED = "it comes so near an invariant line that error carries it across"
SUDDEN = "it changes too suddenly for the time to register, though it stays finite"
TURNS = "it goes very far out, but the equations may later push it back"
_HOPELESS = SENSITIVE, CROSSED, SUDDEN, TURNS  # a longer run would not settle these
_AFTER_A_SWITCH: dict[Finding, Finding] = {"stays": "settles", "closed": "tends to cycle"}
_HOLDS: dict[str, Finding] = {"sink": "settles", "continuum": "settles", "face": "approaches"}


@np.errstate(all="ignore")
def first_look(model: Model, values: Point, solutions: Sequence[Solution]) -> list[Verdict]:
    """Return what some forward orbits show as they are. A cycle only `seems to repeat`."""
    found = {solution: ending_of(model, values, solution) for solution in solutions}
    left = [s for s in solutions if s.reason in ("time", "limit") and len(s.steps)]
    if model.kind == "map" and model.own.is_autonomous:
        exact = {s: verdict for s in solutions if (verdict := exact_return(s, model.own, values))}
        found, left = found | exact, [solution for solution in left if solution not in exact]
    if left and (still := _at_a_still_radius(model, values, left)):
        found, left = found | still, [solution for solution in left if solution not in still]
    for chart in dict.fromkeys((model.own, model.integration_chart)) if model.own.is_autonomous else ():
        found.update(_at_equilibria(model, chart, values, left) if left else ())
        left = [solution for solution in left if found[solution].finding == "undecided"]
    for solution in left:
        found[solution] = (
            _stopped(model, values, solution) or repetition_of(solution, model.own, values) or found[solution]
        )
    if solutions and has_barriers(own := model.own):
        starts, ends = all_starts(solutions, own).T, all_ends(solutions, own).T
        crossed = have_crossed(own, inputs.columns(values, 1), starts, ends, own.widths(values))
        found |= {s: Verdict("undecided", s.end_time, reason=CROSSED) for s in compress(solutions, crossed)}
    return [found[solution] for solution in solutions]


def needs_a_closer_look(model: Model, verdict: Verdict) -> bool:
    """Say whether `decide` may change what a first look has found."""
    is_doubtful_rest = model.kind == "map" and verdict.finding == "settles"
    return is_doubtful_rest or verdict.fate in (Fate.UNDECIDED, Fate.ESCAPED)


def decide(
    model: Model,
    chart: Chart,
    values: Point,
    starts: Array,
    solutions: Sequence[Solution],
    first: Sequence[Verdict] | None = None,
) -> Generator[None, None, list[Verdict]]:
    """Return the fates of forward orbits from starts in a chart, given any `first_look` at them.

    Yields after each piece of work.
    """
    solutions, verdicts = list(solutions), list(first or first_look(model, values, solutions))
    loops: list[Loop] = []
    reached: dict[int, float] = {}  # how far a longer run would have come, where none is made

    def undecided() -> list[int]:
        return [i for i, v in enumerate(verdicts) if v.fate == Fate.UNDECIDED and v.reason not in _HOPELESS]

    def borne_out(i: int, verdict: Verdict) -> Verdict:
        if verdict.fate == Fate.ESCAPED and (rest := continuation_of(model, values, solutions[i])):
            (after,) = first_look(model, values, [rest])
            return after if after.finding == "settles" else Verdict("undecided", verdict.time, reason=SUDDEN)
        if verdict.finding == "escapes" and len(solutions[i].steps):
            nodes = solutions[i].nodes(model.own)
            if may_turn_back(
                model.own, values, nodes[:, np.isfinite(nodes).all(axis=0)][:, -1], verdict.time
            ):
                return Verdict("undecided", verdict.time, reason=TURNS)
        if verdict.fate == Fate.UNDECIDED or is_reproduced(model, chart, values, starts[i], solutions[i]):
            return verdict
        return Verdict("undecided", verdict.time, reason=SENSITIVE)

    for i, verdict in enumerate(verdicts):
        if verdict.fate == Fate.UNDECIDED:
            solved = _from_exact_solution(model, values, solutions[i])
            verdicts[i] = solved or _looked_closer(model, values, solutions[i], verdict, loops)
        elif needs_a_closer_look(model, verdict):
            verdicts[i] = borne_out(i, verdict)
        yield
    if (rows := undecided()) and (switched := after_last_switch(model, values)):
        since = [solutions[i].start_time for i in rows]
        lasting = yield from _after_switches(model, chart, values, starts[rows], since, *switched)
        for row, verdict in lasting.items():
            verdicts[rows[row]] = verdict
    # Over the longest spans, the creeping of an orbit that a jump holds would add up to an escape.
    for span in _LONGER_SPANS[: 2 if jumps(model.own.field, model.own.symbols) else None]:
        until = min(span * model.until(values), LARGEST)
        rows = [i for i in undecided() if solutions[i].reason == "time" and solutions[i].end_time < until]
        rows = [i for i in rows if i not in reached]
        if not rows:
            continue
        steps = _MAP_STEPS if model.kind == "map" else _FLOW_STEPS
        steps = min(steps, max(_MIN_STEPS, _SHARED_STEPS // len(rows)))
        # A run that has fewer steps than an orbit has already taken would only end sooner.
        reached |= {i: t for i in rows if (t := _time_after(model, solutions[i], steps)) is not None}
        if not (rows := [i for i in rows if i not in reached]):
            continue
        since = [solutions[i].start_time for i in rows]
        longer = integrate(
            model, chart, values, starts[rows], until, since=since, tolerance=_TOLERANCE, max_steps=steps
        )
        for i, solution, verdict in zip(rows, longer, first_look(model, values, longer), strict=True):
            is_longer = solution.end_time >= solutions[i].end_time or solution.reason != "limit"
            if _is_lost_in_rounding(model, values, solution) and _has_escaped(
                model.own, values, solutions[i]
            ):
                continue
            solutions[i] = solution
            if is_longer:
                verdict = _looked_closer(model, values, solution, verdict, loops)
                # A cycle has been confirmed apart from the orbit, whose phase on it need not be right.
                verdicts[i] = verdict if verdict.fate == Fate.CYCLE else borne_out(i, verdict)
            yield
    for i in undecided():
        if _has_escaped(model.own, values, solutions[i]):
            verdicts[i] = borne_out(i, Verdict("escapes", solutions[i].end_time))
            yield
    if rows := [i for i in undecided() if not solutions[i].start_time and _may_be_aperiodic(model)]:
        until = max(inputs.long_time(model, values), min(reached.get(i, solutions[i].end_time) for i in rows))
        found = yield from _aperiodic(model, chart, values, starts[rows], until)
        for i, aperiodic in zip(rows, found, strict=False):
            verdicts[i] = aperiodic or verdicts[i]
    for i in undecided():
        verdicts[i] = replace(verdicts[i], reason=verdicts[i].reason or _what_is_lacking(model, values))
    return verdicts


def _time_after(model: Model, solution: Solution, steps: int) -> float | None:
    """Return a time that a new run of so many steps would not pass, if the orbit has gone beyond it."""
    taken = steps if model.kind == "map" else int(_STRIDE * steps)
    return float(solution.steps[taken, START]) if taken + 1 < len(solution.steps) else None


def _after_switches(
    model: Model, chart: Chart, values: Point, starts: Array, since: list[float], final: Model, switch: float
) -> Generator[None, None, dict[int, Verdict]]:
    """Return, by row, the lasting motions of orbits in the `final` system, which holds from a time on."""
    until = np.maximum(since, switch)
    legs = integrate(
        model, chart, values, starts, until, since=since, tolerance=_TOLERANCE, max_steps=_FLOW_STEPS
    )
    rows = []
    for row, leg in enumerate(legs):
        if leg.reason == "time" and is_reproduced(model, chart, values, starts[row], leg):
            rows.append(row)
        yield
    if not rows:
        return {}
    states = np.array([legs[row].end_state(model.own) for row in rows])
    rest = integrate(final, final.own, values, states, final.until(values), max_steps=_FLOW_STEPS)
    verdicts = yield from decide(final, final.own, values, states, rest)
    return {
        row: replace(
            verdict,
            finding=_AFTER_A_SWITCH.get(verdict.finding, verdict.finding),
            time=verdict.time + until[row],
            reached_at=verdict.reached_at + until[row],
            chart=verdict.chart and model.own,
            closes=False,
        )
        for row, verdict in zip(rows, verdicts, strict=True)
        if verdict.fate in (Fate.EQUILIBRIUM, Fate.CYCLE, Fate.CHAOTIC, Fate.QUASIPERIODIC)
    }


def _at_a_still_radius(model: Model, values: Point, solutions: Sequence[Solution]) -> dict[Solution, Verdict]:
    """Judge the orbits of a polar system that start at an equilibrium in the origin, or on a ring."""
    own, plane = model.own, model.cartesian
    if not plane or not own.is_autonomous:
        return {}
    starts, found = all_starts(solutions, own), {}
    radii = starts[:, plane.radius]
    if (radii == 0).any():
        origin = own.named(values) | dict.fromkeys(plane.names, 0.0)
        if all(evaluate(change, origin) == 0 for change in plane.change):
            found = {s: Verdict("stays at origin", s.end_time) for s in compress(solutions, radii == 0)}
    if radial_equation(plane):
        change, noise, _ = linearisation(own, values, starts)
        (rows,) = np.nonzero((np.abs(change) <= noise)[:, plane.radius] & (radii > 0))
        periods = ring_periods(plane, inputs.columns(values, len(rows)), radii[rows]) if len(rows) else ()
        for i, period in zip(rows.tolist(), periods, strict=True):
            if np.isfinite(period):
                time = solutions[i].end_time
                found[solutions[i]] = Verdict("closed", time, starts[i], own, abs(float(period)), closes=True)
    return found


def _from_exact_solution(model: Model, values: Point, solution: Solution) -> Verdict | None:
    """Judge an orbit of a linear flow that nothing can stop on its way."""
    own, time = model.own, solution.end_time
    if solution.reason not in ("time", "limit") or model.extinction or own.angles.any():
        return None
    if any(variable.sign != "any" for variable in own.variables):
        return None
    if (limit := common_limit(own, values)) is not None:
        return Verdict("approaches", time, np.array([limit]), own)
    grows = has_growing_oscillation(own, values, solution.start_state(own), solution.start_time)
    return Verdict("resonates", time) if grows else None


def _at_equilibria(
    model: Model, chart: Chart, values: Point, solutions: Sequence[Solution]
) -> Iterator[tuple[Solution, Verdict]]:
    starts, ends = all_starts(solutions, chart), all_ends(solutions, chart)
    on_axes = (starts == 0) & (ends == 0)
    if on_axes.any():
        on_axes &= [is_invariant(rate, x) for rate, x in zip(chart.field, chart.symbols, strict=True)]
    change, noise, _ = linearisation(chart, values, starts)
    stay = ((change == 0) | (np.abs(change) <= noise)).all(axis=1)
    stay &= (np.abs(ends - starts) <= ARRIVED * chart.widths(values)).all(axis=1)
    found = rests(model, chart, values, ends, on_axes)
    for solution, start, stays, rest in zip(solutions, starts, stay.tolist(), found, strict=True):
        if stays:
            yield solution, _at(model, chart, values, Verdict("stays", solution.end_time, start, chart))
        elif rest and rest.hold:
            verdict = Verdict(_HOLDS[rest.hold], solution.end_time, rest.root, chart)
            yield solution, _at(model, chart, values, verdict)


def _at(model: Model, chart: Chart, values: Point, verdict: Verdict) -> Verdict:
    """An equilibrium of a blown-up chart may be the point at which the model ends."""
    if chart is model.own or not model.extinction or verdict.state is None:
        return verdict
    state = transition(chart, model.own)(verdict.state, values)
    named = model.own.named(values) | dict(zip(model.own.names, state, strict=True)) | {"t": 0}
    return replace(verdict, finding="declines") if evaluate(model.extinction.gap, named) <= 0 else verdict


def _stopped(model: Model, values: Point, solution: Solution) -> Verdict | None:
    """Notice an orbit that a jump in the field holds still, or that a periodic forcing no longer moves."""
    own, half = model.own, (solution.start_time + solution.end_time) / 2
    period = None if own.is_autonomous else forcing_period(own, values)
    is_held = own.is_autonomous and model.kind == "flow" and solution.coordinates.discontinuous
    if not (is_held or (period and solution.end_time - half > 2 * period)):
        return None
    end, scale = solution.end_state(own), own.widths(values)
    times, offsets = solution.steps[:, START], np.abs(solution.nodes(own).T - end) / scale
    late = offsets[max(int(times.searchsorted(half)) - 1, 0) :].max()
    # In the thin layer along a jump, a held orbit still creeps, though far more slowly than it ever moved.
    fastest = (np.abs(np.diff(offsets, axis=0)).max(axis=1) / np.diff(times)).max(initial=0)
    creep = np.abs(solution.at(half, own) - end) / scale <= ARRIVED * fastest * (solution.end_time - half)
    if not (late <= ARRIVED * min(offsets.max(), 1) or (is_held and creep.all() and late <= SAME)):
        return None
    state = np.where(np.abs(end) <= ARRIVED * scale, 0.0, end)
    finding: Finding = "sticks" if is_held else "settles" if offsets.any() else "stays"
    return Verdict(finding, solution.end_time, state, own)


@np.errstate(all="ignore")
def _looked_closer(
    model: Model, values: Point, solution: Solution, verdict: Verdict, loops: list[Loop]
) -> Verdict:
    if (
        verdict.fate != Fate.UNDECIDED
        or verdict.reason == CROSSED
        or solution.reason not in ("time", "limit")
    ):
        return verdict
    if has_barriers(own := model.own) and len(solution.steps):  # it may have ended on another such line
        some, columns = solution.nodes(own)[:, :: len(solution.steps) // 256 + 1], inputs.columns(values, 1)
        if have_crossed(
            own, columns, np.broadcast_to(some[:, :1], some.shape), some, own.widths(values)
        ).any():
            return Verdict("undecided", solution.end_time, reason=CROSSED)
    if spiral := model.own.is_autonomous and _into_the_origin(model.own, values, solution):
        return spiral
    lap = None
    if verdict.finding == "seems to repeat":
        lap, verdict = verdict.period, _confirmed(model, values, solution, verdict, loops)
    if verdict.finding != "undecided" or not own.is_autonomous or len(solution.steps) <= 1:
        return verdict
    found = _by_an_equilibrium(model, values, solution, solution.end_state(own))
    if not found and lap and own.kind == "flow":
        found = _lingering(model, values, solution, lap)
    return found or verdict


def _confirmed(model: Model, values: Point, solution: Solution, guess: Verdict, loops: list[Loop]) -> Verdict:
    """Check a proposed cycle, and that it is this orbit's. `loops` keeps the stable ones found so far."""
    assert guess.state is not None and guess.period
    lap = np.linspace(solution.end_time - guess.period, solution.end_time, 400)
    states = solution.at(np.unique(lap.round()) if model.kind == "map" else lap, model.own)
    extent = with_floor(np.ptp(states, axis=0), model.own.widths(values))
    reach = 10 * SAME + (model.kind == "flow") * np.abs(np.diff(states, axis=0) / extent).max(initial=0)

    def is_followed(loop: Loop) -> bool:
        return bool(np.abs(model.own.wrapped(states - loop.point) / extent).max(axis=1).min() <= reach)

    alike = (loop for loop in loops if abs(loop.period - (guess.period or 0)) <= SAME * loop.period)
    loop = next(filter(is_followed, alike), None) or confirm_cycle(
        model, model.own, values, guess.state, guess.period
    )
    span = guess.period
    if model.kind == "map" and not isinstance(loop, str):
        guess = replace(guess, state=loop.point)  # which has more digits than the orbit's last state
    if isinstance(loop, str) or not is_followed(loop):
        reason = "it nearly repeats, but no cycle could be confirmed there"
    elif guess.closes and loop.stability != "semi-stable":
        return replace(guess, finding="closed", period=loop.period)
    elif loop.stability == "stable":
        loops += [loop] * (loop not in loops)
        return replace(guess, finding="tends to cycle", period=loop.period)
    elif loop.stability == "semi-stable" and nears_a_cycle(model, values, solution, loop):
        return replace(guess, finding="tends to cycle", period=loop.period, closes=False)
    elif loop.stability == "neutral" and _is_smooth_and_planar(model, solution):
        # No orbit enters a family of closed orbits from outside, so this is its own.
        if guess.reached_at <= solution.start_time + 2 * span:
            return replace(guess, finding="closed", period=loop.period)
        reason = "it nearly repeats, but no cycle could be confirmed there"
    elif loop.stability == "neutral" and guess.reached_at < (solution.start_time + solution.end_time) / 2:
        return replace(guess, finding="tends to cycle", period=loop.period)
    else:
        reason = "it is near a cycle that is not known to attract it"
    return Verdict("undecided", solution.end_time, reason=reason)


def _is_smooth_and_planar(model: Model, solution: Solution) -> bool:
    is_plane = model.kind == "flow" and len(model.own.names) == 2 and model.own.is_autonomous
    return is_plane and not solution.coordinates.discontinuous


def _by_an_equilibrium(model: Model, values: Point, solution: Solution, state: Array) -> Verdict | None:
    """Judge an orbit if one of its states is near an equilibrium that is not known to hold it."""
    own = model.own
    (rest,) = rests(model, own, values, state[None])
    if not rest:
        return None
    if nears_an_equilibrium(model, values, solution, rest):
        return Verdict("settles slowly", solution.end_time, rest.root, own)
    if rest.distance > SAME or (np.abs(rest.root) > FAR * own.widths(values)).any():
        return None
    how = "lands, perhaps by rounding alone, on" if own.kind == "map" and not rest.distance else "lingers by"
    reason = f"it {how} the equilibrium {own.describe(rest.root)}, which is not known to attract it"
    return Verdict("undecided", solution.end_time, reason=reason)


def _lingering(model: Model, values: Point, solution: Solution, period: float) -> Verdict | None:
    """Look where the last lap is slowest, since a run along a loop of saddles may end between two of them."""
    states = solution.at(np.linspace(solution.end_time - period, solution.end_time, 400), model.own)
    slowest = np.abs(np.diff(states, axis=0) / model.own.widths(values)).max(axis=1).argmin()
    verdict = _by_an_equilibrium(model, values, solution, states[slowest])
    return verdict if verdict and verdict.fate == Fate.UNDECIDED else None


def _into_the_origin(chart: Chart, values: Point, solution: Solution) -> Verdict | None:
    """Notice a polar radius that dies away while its angle turns. The origin is no root of such equations."""
    (plain,) = np.nonzero(~chart.angles)
    if len(chart.names) != 2 or len(plain) != 1 or chart.names[plain[0]] not in RADII:
        return None
    times = solution.start_time + (solution.end_time - solution.start_time) * np.array([0, 0.25, 0.5, 1])
    radii = np.abs(solution.at(times, chart)[:, plain[0]])
    if not ((np.diff(radii) <= 0).all() and radii[-1] < ARRIVED * radii[0]):
        return None
    return Verdict("spirals in", solution.end_time, reason=shown(chart.names[plain[0]]))


@np.errstate(all="ignore")
def _has_escaped(chart: Chart, values: Point, solution: Solution) -> bool:
    shares = np.linspace([0.25, 0.5], [0.5, 1], 200, axis=1)
    times = solution.start_time + shares * (solution.end_time - solution.start_time)
    states = (solution.at(some, chart) for some in times)
    earlier, later = (np.array([x.min(axis=0), x.max(axis=0)])[:, :, None] for x in states)
    return bool(have_escaped(chart, values, earlier, later)[0])


def _is_lost_in_rounding(model: Model, values: Point, solution: Solution) -> bool:
    """Say whether an orbit ends so far out that the terms which drive it are lost, and at no sink."""
    own = model.own
    end = solution.end_state(own)
    if solution.reason not in ("time", "limit") or not (np.abs(end) > FAR * own.widths(values)).any():
        return False
    change, noise, _ = linearisation(own, values, end[None])
    is_sink = own.is_autonomous and any(rest and rest.hold for rest in rests(model, own, values, end[None]))
    return bool((np.abs(change) <= _LOST * noise).all()) and not is_sink


def _may_be_aperiodic(model: Model) -> bool:
    """By Poincaré and Bendixson, a planar flow is not, unless it is on a torus or the time enters."""
    own = model.own
    return model.kind == "map" or len(own.names) + (not own.is_autonomous) + (own.angles.sum() > 1) > 2


def _aperiodic(
    model: Model, chart: Chart, values: Point, starts: Array, until: float
) -> Generator[None, None, list[Verdict | None]]:
    """Test for chaos and quasiperiodicity as the basins do. The list is empty at the work limit."""
    own = starts.T if chart is model.own else transition(chart, model.own)(starts.T, values)
    task = fates(inputs.ensemble(model, model.own, values, own.copy(), inputs.columns(values, 1)), until)
    results = []

    def to_its_end() -> Iterator[float]:
        results.append((yield from task))

    for _ in islice(to_its_end(), _CHAOS_STRETCHES):
        yield
    findings: dict[int, Finding] = {Fate.CHAOTIC: "chaotic", Fate.QUASIPERIODIC: "quasiperiodic"}
    return [
        Verdict(findings[fate], until, exponent=exponent) if fate in findings else None
        for found in results
        for fate, exponent in zip(found.fate.tolist(), found.exponent.tolist(), strict=True)
    ]


def _what_is_lacking(model: Model, values: Point) -> str:
    if not (model.own.is_autonomous or forcing_period(model.own, values) or after_last_switch(model, values)):
        return "the equations depend on the time, with no known period"
    return "it was not seen to settle, repeat or escape"
