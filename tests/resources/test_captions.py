"""The numbers in the captions of the flows' scenes, against SciPy on equations that are written out here."""

import numpy as np
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

from explorer.analysis.orbit import orbit
from explorer.formats.scenes.gallery import figure_titles, load_figure
from explorer.models.language.evaluate import evaluate


def says(id, *phrases):
    caption = load_figure(id).caption
    for phrase in phrases:
        assert phrase in f"{caption.text} {caption.remark} {caption.answer}"


def ending(scene, until):
    start = scene.seeds[0].point or scene.model.start(scene.values)
    return orbit(scene.model, scene.model.own, scene.values, start, until).end


def in_logarithms(growth, start, until, since=0):
    """Follow populations with these rates of growth a head, until the last is a billionth of the first."""

    def gone(t, logs):
        return logs[-1] - logs[0] + np.log(1e9)

    gone.terminal = True
    return solve_ivp(
        lambda t, logs: growth(*np.exp(logs)),
        (since, until),
        np.log(start),
        "LSODA",
        events=gone,
        dense_output=True,
        rtol=1e-10,
        atol=1e-10,
    )


def peak_of(solution):
    times = np.linspace(*solution.t[[0, -1]], 500)
    best = solution.sol(times)[0].argmax()
    top = minimize_scalar(lambda t: -solution.sol(t)[0], bounds=times[[best - 1, best + 1]])
    return top.x, np.exp(-top.fun)


def island(a=0.0044, c=0.001, h=0.025, K=70000):
    return lambda P, R: [a * (1 - P / R), c * (1 - R / K) - h * P / R]


def rats(f=0.001, cull=0):
    return lambda P, R, T: [
        0.03 * (1 - P / T),
        10 * (1 - R / T) - cull,
        (1 - T / 12000) / (1 + f * R) - 0.25 * P / T,
    ]


def test_easter_island_dies_out_before_the_estimate_of_1786():
    fall, scene = in_logarithms(island(), (50, 70000), 2000), load_figure("basener-ross-fig-1")
    top, people = peak_of(fall)
    says("basener-ross-fig-1", f"{people:.0f} in {400 + top:.0f}", f"die out in {400 + fall.t[-1]:.0f}")
    assert fall.t[-1] < 1786 - 400 < scene.data.last_time < scene.until


def test_at_easter_islands_peak_the_bound_on_the_time_left_is_within_two_months():
    fall, scene = in_logarithms(island(), (50, 70000), 2000), load_figure("basener-ross-time-left")
    (lines,) = (feature for feature in scene.model.features if feature.id == "time-left")
    bound = float(evaluate(lines.formula, scene.model.own.named(scene.values) | {"xi": 1}))
    left = fall.t[-1] - peak_of(fall)[0]
    assert 0 < bound - left < 1 / 6
    says("basener-ross-time-left", f"is {bound:.2f} years", f"after {left:.2f}.")


def test_the_world_and_figures_3_and_4():
    top, people = peak_of(in_logarithms(island(0.015, 0.005, 0.006, 1000), (6, 1000), 1200))
    says("basener-ross-fig-2-printed", f"{people:.0f} billion in {2000 + top:.0f}")
    top, people = peak_of(fall := in_logarithms(island(0.015, 0.05, 0.06, 1000), (6, 1000), 400))
    says(
        "basener-ross-fig-2",
        f"{people:.0f} billion in {2000 + top:.0f}",
        f"{fall.t[-1] - top:.0f} years later",
    )
    _, people = peak_of(in_logarithms(island(0.004, 0.01, 0.015, 25000), (75, 25000), 2000))
    says("basener-ross-fig-3", f"peak at {people:.0f}")
    rest = in_logarithms(island(0.004, 0.01, 0.005, 25000), (75, 25000), 10_000)
    says("basener-ross-fig-4", f"P = R = {np.exp(rest.y[0, -1]):.0f}")
    says("basener-ross-fig-4", f"overshoot to {peak_of(rest)[1]:.0f}")


def test_the_rats_end_the_island_unless_they_eat_fewer_seeds():
    scene, start = load_figure("sprott-rats"), (50, 12000, 12000)
    fall, rest = (in_logarithms(rats(f), start, 3000) for f in (0.001, 0.0006))
    assert ending(scene, 400).t == approx(fall.t[-1], rel=1e-6)
    assert rest.status == 0 and ending(scene.ghosts[0], 3000).state == approx(np.exp(rest.y[:, -1]))
    assert rats()(2250, 2250, 2250) == approx([0, 0, 0])
    says("sprott-rats", f"after {fall.t[-1]:.0f} years", "P = R = T = 2250")


def test_a_cull_saves_the_island_until_year_175():
    scene, fall = load_figure("sprott-rats-eradicated"), in_logarithms(rats(), (50, 12000, 12000), 400)
    moment = scene.model.parameter_index("k_at")
    for year, reason in ((scene.values[moment], "time"), (175, "time"), (176, "extinct")):
        culled = in_logarithms(rats(cull=20), np.exp(fall.sol(year)), 1000, since=year)
        end = ending(scene.with_values({moment: year}), 1000)
        assert (end.reason, end.t) == (reason, approx(culled.t[-1], rel=1e-6))
        assert end.state == approx([9000, 0, 9000] if culled.status == 0 else [0, 0, 0])
    says(
        "sprott-rats-eradicated",
        f"year {scene.values[moment]:g} ",
        "9000 people",
        "175 still",
        "176 does not",
    )


def test_feedback_on_the_harvest_lets_the_island_settle():
    rest = in_logarithms(lambda P, R: island(h=0.025 * R / 70000)(P, R), (50, 70000), 20_000)
    scene = load_figure("sprott-feedback")
    assert ending(scene, 20_000).state == approx(np.exp(rest.y[:, -1]))
    assert ending(scene.ghosts[0], 20_000).reason == "extinct"
    says("sprott-feedback", f"settle at {np.exp(rest.y[0, -1]):.0f}")


def test_anderiess_harvest_is_the_best_that_a_person_can_do():
    """Labour yields αS of food or 1 of other goods, and the utility is Stone and Geary's."""
    model = load_figure("basener-ross-subsistence").model
    named = model.own.named(model.values())
    for stock in (2100, 5000, 12000):
        best = minimize_scalar(
            lambda effort, stock=stock: -((effort * 1e-5 * stock - 0.02) ** 0.4) * (1 - effort) ** 0.6,
            bounds=(0.02 / (1e-5 * stock), 1),
            options={"xatol": 1e-9},
        ).x
        state = named | {"S": stock, "L": 1}
        assert evaluate(model.outputs[0].formula, state) == approx(best)
        assert evaluate(model.own.rates[1], state) == approx(4 * best * 1e-5 * stock - 0.1, rel=1e-5)


def test_a_need_to_eat_deepens_the_crash_and_repeats_it():
    def growth(need):
        def rates(S, L):
            harvest = min(1e-5 * S, 0.4e-5 * S + 0.6 * need)
            return [0.04 * (1 - S / 12000) - harvest * L / S, 4 * harvest - 0.1]

        return rates

    scene = load_figure("basener-ross-subsistence")
    hungry, sated = (in_logarithms(growth(need), (12000, 40), 3000) for need in (0.02, 0))
    for shown, expected in ((scene, hungry), (scene.ghosts[0], sated)):
        assert ending(shown, 600).state == approx(np.exp(expected.sol(600)), rel=1e-5)
    people, late = (np.exp(hungry.sol(times)[1]) for times in (np.arange(50, 200), np.arange(2700, 3000)))
    says(
        "basener-ross-subsistence",
        f"near {people.max().round(-3):,.0f}",
        f"about {people.min().round(-1):.0f},",
    )
    assert late.max() > 5 * late.min() and np.ptp(sated.sol(np.arange(2700, 3000))[1]) < 1e-6


def test_a_scene_with_unit_values_names_no_years():
    for id in (id for id in figure_titles() if id.startswith("basener-ross")):
        scene = load_figure(id)
        assert scene.is_scaled == (scene.model.own.named(scene.values)["K"] == 1)


def test_the_bound_on_the_time_left_holds_far_below_a_ratio_of_1_where_the_remark_says():
    scene = load_figure("basener-ross-time-left")
    (lines,) = (feature for feature in scene.model.features if feature.id == "time-left")
    values = scene.model.own.named(scene.values)
    assert values["c"] < values["a"] < values["h"]
    says("basener-ross-time-left", "With c < a < h")
    for ratio in (1e-3, 0.1, 0.5):
        left = in_logarithms(island(), (50, 50 / ratio), 5000).t[-1]
        assert left < evaluate(lines.formula, values | {"xi": ratio})


def test_the_total_harvest_has_a_maximum_while_the_people_only_fall():
    best = minimize_scalar(lambda harvest: harvest * (harvest - 1) / (1 + 0.7 * harvest), bounds=(0, 1))
    scene = load_figure("sprott-fig-8")
    assert ending(scene, 3000).state[0] == approx(-best.fun, rel=1e-5)
    says("sprott-fig-8", f"η_P = {best.x:.3f},", "P/η_P, which at rest falls")
    people = []
    for h in (0.1, 0.3, best.x):

        def growth(P, R, T, h=h):  # before scaling, with b = M = 1
            return [0.1 * (1 - P / T), 0.3 * (1 - R / T), (1 - T) / (1 + 0.7 * R) - h * P / T]

        people.append(np.exp(in_logarithms(growth, (0.02, 0.01, 1), 3000).y[0, -1]))
        shown = ending(scene.with_values({scene.model.parameter_index("eta_P"): h}), 3000)
        assert shown.state[0] == approx(h * people[-1])
    assert (np.diff(people) < 0).all()
