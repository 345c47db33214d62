"""Checks what the lessons say against closed forms and SciPy, on each step's own equations and values."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

from explorer.formats.scenes.files import built_in_lessons, is_in_course, open_work
from explorer.formats.scenes.gallery import load_figure
from explorer.models.language.evaluate import evaluate
from explorer.models.language.formula import TIME

lesson_at = cache(open_work)


class Step:
    """A step of the lesson whose file's name begins with `lesson`. Keywords replace its parameters."""

    def __init__(self, lesson, number):
        (path,) = (path for path in built_in_lessons() if path.name.startswith(lesson))
        self.scene = lesson_at(path).steps[number - 1]
        self.own = own = self.scene.model.own
        self.values = own.named(self.scene.values)
        self.starts = [seed.point or self.scene.model.start(self.scene.values) for seed in self.scene.seeds]

    def says(self, *phrases):
        words = f"{self.scene.caption.text} {self.scene.caption.answer}".replace("−", "-")
        for phrase in phrases:
            assert phrase in words

    def reaches(self, **values):
        """Check that the sliders go as far as some values."""
        for name, value in values.items():
            low, high = self.scene.ranges[self.scene.model.parameter_index(name)]
            assert low <= value <= high

    def _at(self, formulas, state, t, values):
        assert values.keys() <= self.values.keys()
        named = self.values | values | dict(zip(self.own.names, state, strict=True)) | {TIME.name: t}
        return np.array([evaluate(formula, named) for formula in formulas])

    def rate(self, state, t=0, **values):
        return self._at(self.own.rates, state, t, values)

    def flow(self, start, until, since=0, events=None, **values):
        return solve_ivp(
            lambda t, state: self.rate(state, t, **values),
            (since, until),
            start,
            "LSODA",
            events=events,
            dense_output=True,
            rtol=1e-8,
            atol=1e-10,
        )

    def end(self, start, until, **values):
        return self.flow(start, until, **values).y[:, -1]

    def iterates(self, start, count, **values):
        states = [np.array(start)]
        for _ in range(count):
            states.append(self.rate(states[-1], **values))
        return np.array(states)

    def jacobian(self, state, **values):
        return self._at(self.own.jacobian, state, 0, values).reshape(len(state), -1)

    def eigenvalues(self, state, **values):
        return np.sort(np.linalg.eigvals(self.jacobian(state, **values)))

    def root(self, near, **values):
        shift = self.own.kind == "map"
        return fsolve(lambda state: self.rate(state, **values) - shift * state, near)

    def euler(self, step, count, **values):
        y = [np.array(self.starts[0])]
        for n in range(count):
            y.append(y[-1] + step * self.rate(y[-1], n * step, **values))
        return np.ravel(y)


def period_of(series, tolerance=1e-6):
    return next(
        (n for n in range(1, 17) if np.abs(series[-8:] - series[-8 - n : -n]).max() < tolerance), None
    )


def event(function, direction=0, terminal=False):
    function.direction, function.terminal = direction, terminal
    return function


@pytest.mark.parametrize("path", built_in_lessons(), ids=lambda path: path.stem)
def test_every_step_has_its_words_a_task_and_an_answer(path):
    for step in lesson_at(path).steps:
        caption = step.caption
        for words in (caption.title, caption.text, caption.task, caption.answer):
            assert words and "\n" not in words and "_" not in words
        assert not step.model.warnings


def test_the_titles_that_are_read_at_launch_are_those_of_the_lessons():
    titles = built_in_lessons()
    assert titles == {path: lesson_at(path).title for path in titles}
    assert [is_in_course(path) for path in titles] == [False] * 5 + [True] * 8


def test_slope_fields():
    line, waves, square = (Step("course-1", n) for n in (1, 2, 3))
    gaps = line.flow([2], 5).sol([3, 4])[0] - [2, 3]
    assert gaps[0] / gaps[1] == approx(np.e, rel=1e-4)
    line.says("y = x - 1", "factor of e")
    waves.says(f"y({waves.scene.seeds[0].time:g}) = {waves.starts[0][0]:g}")
    for start in (*square.starts[0], 0.5):
        ends = square.flow([start], 3, events=event(lambda x, y: y[0] - 1e5, terminal=True))
        square.says(f"t x = {ends.t[-1]:.3g}.")


def test_eulers_method():
    growth, decay = Step("course-1", 4), Step("course-1", 6)
    assert dict(growth.scene.analyses["steps"]) == {"step": 0.5, "end": 2}
    errors = [np.e**2 - growth.euler(2 / n, n)[-1] for n in (20, 40)]
    growth.says(
        f"reach {growth.euler(0.5, 4)[-1]:.2f}",
        f"to {np.e**2:.2f}",
        "{:.2f}, and then {:.2f}".format(*errors),
    )
    # Here a step of a method of order p multiplies y by the series of e^h up to its p-th power.
    better, series = Step("course-1", 5), [1 / 24, 1 / 6, 1 / 2, 1, 1]
    assert better.own.rates == better.own.symbols
    misses = [[np.e**2 - np.polyval(series[-1 - p :], 2 / n) ** n for n in (128, 256)] for p in (1, 2, 4)]
    better.says("by {:.0f}, {:.0f} and {:.0f}".format(*(coarse / fine for coarse, fine in misses)))
    step = decay.scene.analyses["steps"]["step"]
    zigzag, grow = (brentq(lambda k, y=y: decay.euler(step, 1, k=k)[1] - y, 0, 5) for y in (0, -1))
    decay.says(f"zigzag beyond k = {zigzag:g} and grow beyond k = {grow:g}")
    decay.reaches(k=grow + 0.5)


def test_the_phase_line():
    threshold, fishery, exchange, pitchfork, switch = (Step("course-2", n) for n in range(1, 6))
    assert [threshold.end([x], 30)[0] for x in (0.99, 1.01)] == approx([0, 3], abs=1e-6)
    threshold.says("above x = 1: they settle at 3")
    x, h = fsolve(lambda u: [*fishery.rate(u[:1], h=u[1]), *fishery.eigenvalues(u[:1], h=u[1])], [0.4, 0.2])
    fishery.says(f"h = {h:.3g}.", f"x = {x:.3g} ")
    assert [exchange.end([0.3], 40, r=r)[0] for r in (-1, 1, 1.5)] == approx([0, 1, 1.5], abs=1e-6)
    assert [pitchfork.end([x], 40, r=r)[0] for x, r in ((1, -1), (-0.2, 1), (0.2, 2))] == approx(
        [0, -1, 2**0.5], abs=1e-6
    )
    folds = [brentq(lambda x: switch.eigenvalues([x])[0], 0, side) for side in (-1, 1)]
    switch.says(
        "Up at r = {:.3f}, but down only at r = {:.3f}".format(*(-switch.rate([x])[0] for x in folds))
    )


def test_linear_systems():
    node, saddle, spiral, spring, every = (Step("course-3", n) for n in range(1, 6))
    origin = [0, 0]
    assert node.rate([1, 1]) == approx([-1, -1]) and node.eigenvalues(origin) == approx([-3, -1])
    node.says("y = x, where λ = -1", "λ = -3")
    assert saddle.rate([1, 1]) == approx([1, 1]) and saddle.rate([1, -2]) == approx([-2, 4])
    saddle.says("are 1 and -2", "from the line y = -2x", "along y = x")
    assert spiral.eigenvalues(origin, a=0) == approx([-2j, 2j])
    assert spiral.end([1, 0], np.pi, a=0) == approx([1, 0], abs=1e-5)
    spiral.says("a = 0, where λ = ±2i", "period π")
    assert spring.eigenvalues(origin, d=-2) == approx([-1, -1], abs=1e-6)
    spring.says("d = -2, where both eigenvalues are -1")
    largest = [every.eigenvalues(origin, c=c)[-1] for c in (-0.01, 0.01, 0.99, 1.01)]
    assert [(x.imag != 0, x.real < 0) for x in largest] == [(1, 1), (0, 1), (0, 1), (0, 0)]
    every.says("spiral sink up to c = 0, a nodal sink up to c = 1")


def test_linearisation():
    crossings, saddle, pendulum, wells, weak = (Step("course-4", n) for n in range(1, 6))
    assert crossings.root([-1, -1], a=0.25) == approx([-0.5, -0.5])
    assert saddle.jacobian([-1, -1]) @ [[1, 1], [2, -1]] == approx(np.array([[1, -2], [2, 2]]))
    saddle.says("λ = 1 and λ = -2", "slope 2 on the way out, and slope -1 on the way in")
    assert [pendulum.eigenvalues([0, 0], b=b)[0].imag != 0 for b in (1.99, 2.01)] == [True, False]
    pendulum.says("At b = 2,")
    assert all(wells.end([0, y], 40)[0] > 0 for y in (0.1, 0.4, 0.7, 1))
    wells.says(f"y = {brentq(lambda y: wells.end([0, y], 40)[0], 1, 1.5, xtol=1e-3):.2f},")
    for a in (-0.1, 0, 0.1):
        assert weak.eigenvalues([0, 0], a=a) == approx([-1j, 1j])
        assert np.hypot(*weak.end([1, 0], 3, a=a)) == approx((1 - 6 * a) ** -0.5, rel=1e-5)


def test_energy():
    swing, wells, damped = (Step("course-5", n) for n in (1, 2, 3))
    assert [swing.flow([0, y], 20).y[0].max() > np.pi for y in (1.99, 2.01)] == [False, True]
    swing.says("than y = 2.")
    assert [wells.flow([x, 0], 20).y[0].min() < 0 for x in (1.41, 1.42)] == [False, True]
    wells.says("x = 1.41")
    least = brentq(
        lambda b: damped.end(damped.starts[0], 40, b=b)[0] - np.pi, damped.values["b"], 1, xtol=1e-3
    )
    damped.says(f"b = {least:.2f}.")


def test_lyapunov_functions():
    bowl, strip = Step("course-5", 4), Step("course-5", 5)
    x, y = points = np.random.default_rng(0).uniform(-1.5, 1.5, (2, 4000))
    falls = {c: (bowl.rate(points) * [2 * x, 2 * c * y]).sum(axis=0) for c in (1, 2, 3)}
    assert falls[2] == approx(-2 * x**4 - 4 * y**4) and falls[1].max() > 0 < falls[3].max()
    bowl.says("At c = 2 ", "-2x⁴ - 4y⁴")
    assert np.array_equal((strip.rate(points) * points).sum(axis=0) < 0, abs(x) < 1)
    for angle in range(6):
        assert strip.end([1.3 * np.cos(angle), 1.3 * np.sin(angle)], 50) == approx([0, 0], abs=1e-6)
    strip.says("Radius 1.")


def test_populations():
    cycles, crowded, rivals, epidemic, herd = (Step("course-6", n) for n in range(1, 6))
    centres = [*cycles.root([3, 3]), *cycles.root([3, 3], a=2 * cycles.values["a"])]
    cycles.says("from ({:.3g}, {:.3g}) to ({:.3g}, {:.3g})".format(*centres))
    assert [crowded.end([3, 0.2], 400, K=k)[1] for k in (0.9, 1.25, 4)] == approx([0, 0.2, 0.75], abs=1e-5)
    assert rivals.end(rivals.starts[0], 80, a=0.5, b=0.5) == approx([2 / 3, 2 / 3])
    assert min(rivals.end(rivals.starts[0], 200, a=0.5, b=1.1)) < 1e-6
    fast, slow = (epidemic.flow(epidemic.starts[0], 600, beta=b) for b in (epidemic.values["beta"], 0.2))
    epidemic.says(
        f"from {fast.y[1].max():.0%} to {slow.y[1].max():.0%}",
        f"with {fast.y[0, -1]:.0%} never",
        f"Now {slow.y[0, -1]:.0%} are",
    )
    assert brentq(lambda s: herd.rate([s, 0.03])[1], 0.1, 1) == approx(1 / 3)
    herd.says("one third")


def test_limit_cycles():
    circle, ring, relaxing, soft, hard, enriched = (Step("course-7", n) for n in range(1, 7))
    assert [circle.end(start, 20)[0] for start in circle.starts] == approx([1, 1])
    rim = np.array([np.cos(angles := np.radians(np.arange(360))), np.sin(angles)])
    outward = {
        c: (ring.rate(c**0.5 * rim) * rim).sum(axis=0) > 0 for c in (0.5, 1.9999, 2.0001, ring.values["c"])
    }
    assert outward[0.5].all() and not outward[2.0001].any() and not outward[ring.values["c"]].any()
    assert np.flatnonzero(outward[1.9999]).tolist() == [45, 135, 225, 315]
    ring.says("Below c = 2, first on the diagonals")
    turns = [relaxing.flow([2, 0], 50, events=event(lambda t, u: u[1], -1), mu=mu) for mu in (1, 5)]
    relaxing.says("from {:.1f} to {:.1f}".format(*(np.diff(turn.t_events[0])[-1] for turn in turns)))
    assert [turn.y_events[0][-1, 0] for turn in turns] == approx([2, 2], abs=0.03)
    soft.says(
        "is {:.3g}, and then {:.3g}.".format(*(soft.end(soft.starts[0], 60, mu=mu)[0] for mu in (0.25, 1)))
    )
    near, far = hard.starts
    assert [hard.end(near, 500, mu=mu)[0] > 0.7 for mu in (-0.03, 0)] == [False, True]
    assert [hard.end(far, 500, mu=mu)[0] > 0.7 for mu in (-0.251, -0.249)] == [False, True]
    hard.says("μ = -0.25")
    hopf = brentq(lambda k: enriched.eigenvalues(enriched.root([1, 1.3], K=k), K=k)[-1].real, 2.2, 5)
    enriched.says(f"K = {hopf:.3g},")


def test_maps_and_chaos():
    web, doubling, diagram, parting, henon, lorenz = (Step("course-8", n) for n in range(1, 7))

    def periods(step, *rs):
        return [
            period_of(series)
            for series in step.iterates([np.full(len(rs), 0.2)], 20_000, r=np.array(rs))[:, 0].T
        ]

    assert periods(web, web.values["r"], 2.99, 3.01) == [1, 1, 2]
    assert periods(doubling, doubling.values["r"], 3.4485, 3.4505, 3.5435, 3.5445) == [2, 2, 4, 4, 8]
    doubling.says("4 begins at r = 3.449, and period 8 at r = 3.544")
    assert periods(diagram, 3.828, 3.829, 3.84) == [None, 3, 3]
    diagram.says("Three.", f"r = {1 + 8**0.5:.3f}")
    one, other = (parting.iterates(start, 30) for start in parting.starts)
    parting.says(f"by 0.1 at step {np.argmax(abs(one - other) > 0.1)}.")
    one, other = (parting.iterates(start, 300, r=3.5) for start in parting.starts)
    assert abs(one - other).max() < 0.005 and period_of(one) == 4
    henon.says(f"area to {abs(np.linalg.det(henon.jacobian([0.3, 0.1]))):.3g} of")
    lorenz.says(f"z = {lorenz.end(lorenz.starts[0], 40, rho=10)[2]:.4g}.")


def settle_or_collapse(step, start, until, **values):
    """Follow Basener and Ross's island in ln P and ln(P/R), which stay regular as it empties."""

    def rate(t, u):
        people, resources = state = np.exp([u[0], u[0] - u[1]])
        growth = step.rate(state, t, **values) / [people, resources]
        return [growth[0], growth[0] - growth[1]]

    empty = event(lambda t, u: u[1] - 15, terminal=True)
    logs = np.log([start[0], start[0] / start[1]])
    return solve_ivp(rate, (0, until), logs, "LSODA", events=empty, dense_output=True, rtol=1e-9, atol=1e-9)


def people_and_resources(logs):
    return np.exp([logs[0], logs[0] - logs[1]])


def test_why_easter_island_collapsed():
    forest, island, decides, saved = (Step("1-", n) for n in (2, 3, 4, 5))
    steepest = forest.scene.ranges[forest.scene.model.parameter_index("alpha")][1]
    people = forest.flow(forest.starts[0], 600, alpha=steepest).sol(np.arange(600))[0]
    *_, peak, after, _ = forest.scene.data.rows
    later = int(after[1] - peak[1])
    forest.says(
        f"{people[people.argmax() + later] / people.max():.0%} of",
        f"{later} years",
        f"leave {after[2] / peak[2]:.0%}",
    )
    fall = settle_or_collapse(island, island.starts[0], 2000)
    top = brentq(lambda t: fall.sol(t)[1], 1000, 1320)
    share = people_and_resources(fall.sol(top))[1] / island.values["K"]
    island.says(
        f"in {400 + top:.0f}, only {share:.0%}",
        f"{fall.t[-1] - top:.0f} years later",
        f"by {400 + fall.t[-1]:.0f}",
    )
    fates = [settle_or_collapse(decides, decides.starts[0], 1e5, h=h) for h in (0.0009, 0.0011, 0.0045)]
    assert [(fate.status, fate.y[0, -1] > 0) for fate in fates] == [(0, True), (0, False), (1, False)]
    decides.says("h = c = {c:g} ".format(**decides.values), "h = a = {a:g} ".format(**decides.values))
    late, last = (
        settle_or_collapse(island, people_and_resources(fall.sol(t)), 5e4, h=saved.values["h_to"])
        for t in (1320, 1323.5)
    )
    assert np.exp([late.y[0, -1], last.y[0, -1]]) == approx([35000, 35000])
    saved.says(
        f"until {400 + fall.t[-1]:.0f}.", f"1720, only about {np.exp(late.y[0].min()).round(-1):.0f} people"
    )


def test_the_lessons_estimates_are_those_of_the_gallery():
    assert {Step("1-", n).scene.data.rows for n in (1, 2, 3)} == {load_figure("basener-ross-fig-1").data.rows}


@pytest.mark.parametrize("lesson", ["2-", "3-", "4-"])
def test_a_lesson_in_scaled_units_names_no_years(lesson):
    for scene in (Step(lesson, number).scene for number in range(1, 6)):
        assert scene.is_scaled and "year" not in scene.caption.text + scene.caption.answer


def test_blowing_up_a_singularity():
    rays, sink, ending, saddle = (Step("2-", n) for n in (2, 3, 4, 5))
    for start in rays.starts:
        rays.says(f"ξ = {np.exp(settle_or_collapse(rays, start, 60).y[1, -1]):.4g}.")
    sink.says(f"to {np.exp(settle_or_collapse(sink, sink.starts[0], 60, h=0.8).y[1, -1]):.4g} at h = 0.8")
    assert ending.values == sink.values | {"h": 2}
    assert all(settle_or_collapse(ending, start, 60).status == 1 for start in ending.starts)
    inside, outside = (settle_or_collapse(saddle, start, 80) for start in saddle.starts)
    assert people_and_resources(inside.y[:, -1]) == approx([0.5, 0.5]) and outside.status == 1
    saddle.says("c = {c:g} and h = {h:g}".format(**saddle.values), "P = R = 0.5")


def test_six_fates():
    source, basin, line, hopf = (Step("3-", n) for n in (2, 3, 4, 5))
    assert source.rate([0.2, 0.2], c=2.5, h=2) == approx([0, 0])
    assert source.eigenvalues([0.2, 0.2], c=2.5, h=2).real.min() > 0
    basin.says("P = R = {:.3g},".format(*basin.end([0.7, 0.9], 60)))
    assert all(settle_or_collapse(line, start, 20).status == 1 for start in line.starts[3:])
    for step, starts in ((line, line.starts[:3]), (hopf, hopf.starts)):
        for start in starts:
            below, on, above = (
                settle_or_collapse(step, start, 150, h=h) for h in (3.4, step.values["h"], 3.6)
            )
            assert abs(below.y[1, -1]) < 1e-4 and above.status == 1
            early, late = (on.sol(np.linspace(t, t + 10, 2000))[1].max() for t in (0, 140))
            assert late == approx(early, rel=1e-3)


def test_rats_and_the_road_to_chaos():
    steady, born, doubles, chaos, road = (Step("4-", n) for n in range(1, 6))
    people, rats, trees = steady.end(steady.starts[0], 1000)
    steady.says(f"P = {people:.3f} and R = T = {rats:.3f}", f"T = {trees:.3f}")
    near = [people, rats, trees]
    hopf = brentq(lambda e: born.eigenvalues(born.root(near, eta_P=e), eta_P=e)[-1].real, 0.45, 0.47)
    born.says(f"At {hopf:.4f},")
    for harvest, loops in ((doubles.values["eta_P"], 2), (0.4699, 4)):
        bust = event(lambda t, u, harvest=harvest: harvest * u[2] - u[0], 1)
        busts = doubles.flow(doubles.starts[0], 4000, events=bust, eta_P=harvest).y_events[0][:, 0]
        assert period_of(busts, 1e-4) == loops
    doubles.says("By 0.4699 the two loops have become four")
    blob, dies = chaos.scene.blob, event(lambda t, u: u[2] - 1e-4, terminal=True)
    edge = [np.add(blob.centre, share * np.array(blob.across)) for share in np.linspace(-1, 1, 6)]
    orbits = [chaos.flow(start, 500).sol for start in edge]
    first, last = (
        np.ptp([orbit(np.arange(t, t + 40))[0] for orbit in orbits], axis=0).max() for t in (0, 460)
    )
    assert first < 0.03 and last > 0.08  # the whole attractor is 0.17 wide
    assert [road.flow(road.starts[0], 3000, events=dies, eta_P=e).status for e in (0.47, 0.47001)] == [0, 1]
    road.says("about 0.47001")


def test_what_a_time_step_does():
    circle, breaks, border, fractal = (Step("5-", n) for n in (2, 3, 4, 5))

    def growth(step, near, **values):
        return abs(step.eigenvalues(step.root(near, **values), **values)).max() - 1

    circle.says(f"At {brentq(lambda dt: growth(circle, [5000, 22000], dt=dt), 6, 12):.2f} decades")
    breaks.says(f"n = {brentq(lambda n: growth(breaks, [5500, 34000], n=n), 0.08, 0.095):.3f}.")
    assert period_of(breaks.iterates(breaks.starts[0], 2000, n=0.075)[:, 0]) > 1
    assert settle_or_collapse(border, [1.4, 0.05], 60).status == 1
    assert settle_or_collapse(border, [1.4, 0.05], 60, h=fractal.values["h"]).status == 0
    fractal.says(f"from {border.values['h']:g} to {fractal.values['h']:g},")
