"""Decides whether there is a closed orbit near a candidate. Nothing else may claim one."""

import math

import numpy as np
from numpy.typing import ArrayLike

from explorer.analysis.cycles import neighbours
from explorer.analysis.cycles.laps import TIGHTER, Lap, System
from explorer.analysis.cycles.loop import Loop, Stability
from explorer.analysis.cycles.multipliers import in_reversed_time, multipliers_of
from explorer.analysis.cycles.newton import AT_REST, NO_RETURN, Closed, closed
from explorer.analysis.cycles.return_map import ReturnMap
from explorer.engine.roots import NOISE, with_rounding
from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.models.numbers import Array, Point

_LARGEST_ERROR = 1e-4  # of the integration, as a share of the loop
_STILL_CLOSED = 1e-7  # the gap at the tighter tolerance, as a share of the loop
_SAME_PERIOD = 1e-5  # the share by which the period may change at the tighter tolerance
_REPEATS = 1e3  # an earlier return within this many errors of the start ends a shorter period
_NEARLY_REPEATS = 1e-2  # as a share of the loop
_LIOUVILLE = 1e-2  # how far the variational equation may stray from Liouville's formula
_MAX_FORCINGS = 64  # periods of the forcing in one of the orbit
# The return map's curvature, up to which its slope alone shows that the fixed point is simple.
_CURVATURE = 1e5
_CREEPING = 1e6  # the field beside a jump would carry such an orbit this many times round its loop
_FADED = 1e-3
_NEAR_ONE = 0.1
_NOT_SMOOTH = "the return to the loop has no derivative"
_REVERSED: dict[Stability | None, Stability] = {"stable": "unstable", "unstable": "stable"}
RADII = ("r", "ρ", "rho")


def confirm_cycle(model: Model, chart: Chart, values: Point, point: ArrayLike, period: float) -> Loop | str:
    """Return the closed orbit near a point and a rough period, with its least period, or why there is none.

    A negative period follows a flow backward, which suits a cycle that repels. If the equations depend on the
    time, the point is the state at t = 0, and the period must be a multiple of theirs. The reason, a phrase
    in lower case, says that no closed orbit is established here, not that there is none.
    """
    system, start = System(model, chart, values), np.array(point, dtype=float)
    if not (np.isfinite(start).all() and 0 < abs(period) < math.inf):
        return NO_RETURN
    with np.errstate(all="ignore"):
        return _confirmed(system, start, float(max(round(period), 1) if system.is_map else period))


def _confirmed(system: System, point: Array, period: float) -> Loop | str:
    rough = system.follow(point, period)
    if rough.period != period or not np.isfinite(rough.points).all():
        return NO_RETURN
    if not system.chart.is_autonomous and not _field_repeats(rough, period):
        return "the equations do not repeat after that time"
    if system.is_map and period == 1 and system.chart.is_autonomous and not rough.turns.any():
        return AT_REST
    found = closed(rough)
    if isinstance(found, str):
        return found
    section, lap = found.section, found.lap
    size, noise = section.size(lap), found.noise.max(initial=0)
    shorter = [(np.abs(section.offset(x, lap.point)).max(initial=0), t) for t, x in _earlier(lap)]
    for gap, time in shorter:
        if gap <= _REPEATS * noise:
            return _confirmed(system, found.point, time)
    # The loop must be told apart from a shorter one that is run several times, as well as from a point.
    nearest, time = min(shorter, default=(np.inf, 0.0))
    result = _checked(found, size, min(size, nearest))
    if isinstance(result, str) and nearest < _NEARLY_REPEATS * size:
        return _confirmed(system, found.point, time)
    # A population that dies out more slowly than exponentially leaves a cycle of the others.
    faded = lap.logged & (np.abs(lap.points).max(axis=0) < _FADED * np.abs(point))
    if isinstance(result, str) and faded.any():
        return _confirmed(system, np.where(faded, 0, found.point), lap.period)
    return result


def _field_repeats(lap: Lap, shift: float) -> bool:
    """Say whether the equations are the same after a time, at some points of a lap."""
    t = np.random.default_rng(0).uniform(0, lap.period, 64)
    t = np.floor(t) if lap.system.is_map else t
    now, later = (lap.system.linearised(lap.at(t), t + delay) for delay in (0, shift))
    return bool((np.abs(later[0] - now[0]) <= 1e-9 * np.abs(now[0]).max(axis=0) + now[1] + later[1]).all())


def _earlier(lap: Lap) -> list[tuple[float, Array]]:
    """Return the times, shortest first, at which a lap could have closed already, and the states then."""
    system = lap.system
    if system.has_section:
        return list(lap.earlier)
    if system.is_map:
        times = [float(t) for t in range(1, int(lap.period)) if lap.period % t == 0]
    else:
        times = [lap.period / parts for parts in range(_MAX_FORCINGS, 1, -1)]
        near = np.abs(system.chart.wrapped(lap.at(np.array(times)) - lap.point))
        close = (near <= _NEARLY_REPEATS * np.ptp(lap.points, axis=0) + 1e-9 * np.abs(lap.point)).all(axis=1)
        times = np.array(times)[close].tolist()
    times = [t for t in times if system.chart.is_autonomous or _field_repeats(lap, t)]
    return list(zip(times, lap.at(np.array(times)), strict=True))


def _checked(found: Closed, size: float, separation: float) -> Loop | str:
    """Test a closed lap by what Newton's method did not use, and give its stability."""
    section, noise = found.section, found.noise.max(initial=0)
    if noise > _LARGEST_ERROR * size:
        return "the loop is too small to tell from the error of its computation"
    lap = section.lap(found.point, found.lap.period, TIGHTER)
    if lap is None or np.abs(section.gap(lap)).max(initial=0) > _STILL_CLOSED * size + 2 * noise:
        return "the orbit does not close at a tighter tolerance"
    period_error = abs(lap.period - found.lap.period)
    if period_error > (_SAME_PERIOD + noise / size) * abs(lap.period):
        return "the period changes at a tighter tolerance, as on a loop through a saddle"
    if objection := _objection(section, lap):
        return objection
    return _with_stability(found, lap, separation, period_error)


def _with_stability(found: Closed, lap: Lap, separation: float, period_error: float) -> Loop | str:
    """Return the loop of a lap that has passed those tests, unless it may be a slow spiral."""
    section, noise = found.section, found.noise.max(initial=0)
    multipliers, errors = multipliers_of(section, lap, found.lap)
    if not np.isfinite(multipliers).all():
        return _NOT_SMOOTH
    weak = min(math.sqrt(_CURVATURE * noise / separation), _NEAR_ONE)
    near_one = (np.abs(multipliers - 1) <= weak + errors) & (errors < _NEAR_ONE)
    uncertainty = noise / np.abs(multipliers - 1)[~near_one].min(initial=1).clip(weak)
    drift: Stability | None = None
    if near_one.any():
        drift = neighbours.verdict(found, separation, weak)
        if drift is None or (drift == "neutral" and (found.drifted or _changes_area(lap))):
            return neighbours.SPIRAL
        if drift != "neutral":  # a nearly multiple root is located to fewer digits
            beside, uncertainty = neighbours.displaced(found, separation)
            if beside:
                period_error += abs(beside.period - lap.period)
                shifts = np.abs(multipliers_of(section, beside, beside)[0] - multipliers[:, None])
                errors = np.fmax(errors, shifts.min(axis=1))
        if drift in ("neutral", "semi-stable"):  # which is possible only with a multiplier of exactly 1
            multipliers = np.where(near_one & (np.abs(multipliers - 1) <= 3 * errors), 1, multipliers)
    growth = np.where(np.abs(np.abs(multipliers) - 1) > errors, np.sign(np.abs(multipliers) - 1), 0)
    direction = math.copysign(1, lap.period)
    stability, reason = _stability(
        direction * growth[~near_one], _REVERSED.get(drift, drift) if direction < 0 else drift
    )
    if not len(multipliers):
        reason = "it is the whole circle of states"
    elif np.isinf(errors).all():
        reason = "the orbit touches a jump of the equations"
    if direction < 0:
        multipliers, errors = in_reversed_time(multipliers, errors)
    units = section.scale * np.where(section.logged, np.abs(lap.points).max(axis=0), 1)
    return Loop(
        point=lap.point,
        period=abs(lap.period),
        multipliers=multipliers,
        direction=direction,
        stability=stability,
        reason=reason,
        errors=errors,
        period_error=period_error,
        points=lap.points,
        range_errors=uncertainty * units,
    )


def _objection(section: ReturnMap, lap: Lap) -> str:
    """Return what theory has against a lap being a closed orbit, if anything."""
    system = section.system
    if system.is_map:
        return ""
    if lap.turns.any() and (radius := _zero_radius(lap)):
        return f"the orbit stays at {radius} = 0, which is one point"
    rates, noise, _ = section.linearised(lap, lap.t)
    resting = (np.abs(rates) <= noise).all(axis=1)
    if resting.any() if system.has_section else resting.all():
        return "the loop holds an equilibrium"
    if system.jumps and np.abs(rates).max(axis=1).mean() * abs(lap.period) > _CREEPING * section.size(lap):
        return "the orbit only creeps along a jump of the equations"
    if system.jumps or not section.across.any():
        return ""
    if system.has_section and len(lap.point) == 2:
        headings = np.arctan2(*(rates / np.abs(rates).max(axis=0).clip(1e-300)).T)
        winding = round(((np.diff(headings) + math.pi) % math.tau - math.pi).sum() / math.tau)
        if abs(winding) != (0 if lap.turns.any() else 1):
            return "the indices of the equilibria inside the loop do not sum to 1"
    matrix = section.variational(lap) if section.across.sum() == 1 else section.derivative(lap)
    if not np.isfinite(matrix).all():
        return _NOT_SMOOTH
    volume, bound = np.exp(section.liouville(lap)[0]), np.maximum(np.linalg.svd(matrix)[1], 1).prod()
    if not abs(np.linalg.det(matrix) - volume) <= _LIOUVILLE * bound:
        return "the multipliers disagree with Liouville's formula"
    return ""


def _zero_radius(lap: Lap) -> str:
    """Return the name of a polar radius that is 0 along a lap on which only angles move, if there is one."""
    chart = lap.system.chart
    negligible = 1e-12 * chart.widths(lap.system.values)
    if ((np.ptp(lap.points, axis=0) > negligible + 1e-9 * np.abs(lap.point)) & ~chart.angles).any():
        return ""
    zero = (np.abs(lap.point) <= negligible) & ~lap.logged
    return next((name for name, flag in zip(chart.names, zero, strict=True) if flag and name in RADII), "")


def _changes_area(lap: Lap) -> bool:
    """Say whether a planar flow's divergence keeps its sign along a lap, which no family's does."""
    if not lap.system.has_section or lap.system.jumps or len(lap.point) != 2:
        return False
    chart = lap.system.chart
    trace = chart.jacobian[0] + chart.jacobian[3]
    divergence, error = with_rounding(trace, chart.symbols, chart.parameters)(lap.points.T, lap.system.values)
    signs = np.where(np.abs(divergence) > 100 * NOISE * error, np.sign(divergence), 0)
    return bool(np.ptp(signs) < 2 and abs(signs.mean()) > 0.5)


def _stability(growth: Array, drift: Stability | None) -> tuple[Stability, str]:
    """Combine the signs of the multipliers' growth with the neighbours' drift, if one is near 1."""
    if (growth > 0).any():
        return "unstable", ""
    if drift == "neutral":
        return drift, "it is one of a family of closed orbits"
    if drift == "semi-stable":
        return drift, "it attracts on one side and repels on the other"
    if drift == "unstable":
        return drift, "a multiplier is near 1, and nearby orbits drift away"
    if drift == "undecided" or not growth.all():
        return "undecided", "a multiplier cannot be told from the unit circle"
    return "stable", "a multiplier is near 1, and nearby orbits drift towards it" if drift else ""
