"""What the captions of the two maps' scenes say, against plain iteration."""

import numpy as np
from pytest import approx

from explorer.formats.scenes.gallery import load_figure


def matsumoto(id, steps, cap=np.inf, **changes):
    scene = load_figure(id)
    p = scene.model.own.named(scene.values) | changes
    effort, rows = p["alpha"] * p["beta"] * p["dt"], [scene.start_of(scene.seeds[0])]
    for _ in range(steps):
        S, L = rows[-1]
        grown = S * (1 + p["r"] * p["dt"] * (1 - S / p["K"]) - effort * L)
        rows.append((min(grown, cap), L * (1 - p["n"] * p["dt"] + p["phi"] * effort * S)))
    return np.array(rows).T


def basener_brooks(id, steps, **changes):
    scene = load_figure(id)
    a, c, h, K = (scene.model.own.named(scene.values) | changes).values()
    rows = [scene.start_of(scene.seeds[0])]
    for _ in range(steps):
        P, R = rows[-1]
        rows.append((P + a * P * (1 - P / R), R + c * R * (1 - R / K) - h * P))
    return np.array(rows).T


def test_the_turns_of_figure_5b_shrink_as_its_caption_says():
    P, _ = basener_brooks("basener-brooks-fig-5-b", 4500)
    turning = P[1:-1][np.diff(np.sign(np.diff(P))) != 0]
    widths = abs(np.diff(turning))[1::2]
    shrinking = 1 - widths[1:] / widths[:-1]
    words = f"up to {shrinking.max():.0%} each, and the inner ones by {shrinking[-1]:.0%}"
    assert words in load_figure("basener-brooks-fig-5-b").caption.text


def test_figure_10c_has_the_cycle_that_its_caption_names():
    P, _ = basener_brooks("basener-brooks-fig-10-c1-8", 5000, h=1.06)
    assert P.min() > 0
    words = f"a cycle of {len(set(P[-200:].round(6)))} at h = 1.06"
    assert words in load_figure("basener-brooks-fig-10-c1-8").caption.text


def test_the_map_of_easter_island_crashes_after_the_estimate_of_1786():
    scene = load_figure("basener-brooks-fig-1")
    a, c, h, K = scene.values
    P, R = scene.start_of(scene.seeds[0])
    for _ in range(1786 - 400):
        P, R = P + a * P * (1 - P / R), R + c * R * (1 - R / K) - h * P
    assert f"in 1786 the model has {P:,.0f} people" in scene.caption.text
    assert [row.value for row in scene.data.rows if row.t == 1786 - 400] == [2000]


def test_matsumotos_island_booms_about_every_thirty_steps_and_locks_into_a_cycle():
    _, L = matsumoto("matsumoto-fig-3-a", 300)
    peaks = np.flatnonzero((L[1:-1] > L[:-2]) & (L[1:-1] > L[2:])) + 1
    assert np.diff(peaks) == approx(30, abs=1) and len(set(L[peaks].round())) == len(peaks) == 10
    _, late = matsumoto("matsumoto-fig-3-a", 5000)
    assert late[-30:] == approx(late[-60:-30], rel=1e-8)
    caption = load_figure("matsumoto-fig-3").caption.text
    assert f"{L[8] / 2:,.0f} people" in caption and f"{L[12] / 2:.0f} people" in caption


def test_the_flip_route_doubles_its_period_with_people_alive_and_the_cap_leaves_a_cycle_of_two():
    for n, free, capped in ((0.057, 1, 1), (0.0585, 2, 2), (0.0595, 4, 2), (0.062, 64, 2)):
        S, L = matsumoto("matsumoto-flip-route", 8000, n=n)[:, -64:]
        held, _ = matsumoto("matsumoto-flip-route-capped", 8000, 12000, n=n)[:, -64:]
        assert (len(set(S.round(2))), len(set(held.round(2)))) == (free, capped) and L.min() > 100


def test_the_left_band_of_figure_7a_leaks_slowly_into_the_right_one():
    a, c, h, _ = load_figure("basener-brooks-fig-7-chaos").values
    P, R = np.repeat([[0.46], [0.72]], 150, axis=1), np.random.default_rng(0).uniform(0.5, 0.7, (2, 150))
    for _ in range(100_000):
        P, R = P + a * P * (1 - P / R), R + c * R * (1 - R) - h * P
    assert 0 < (P[0] > 0.6).mean() < 0.1 and (P[1] > 0.6).all()


def test_the_labels_of_matsumotos_runs_lie_on_the_orbits_that_they_name():
    for note in load_figure("matsumoto-fig-5").notes:
        S, _ = matsumoto("matsumoto-fig-5", 20, n=float(note.text.strip("$n =")))
        assert S[int(note.point[0])] == approx(note.point[1], abs=1)
    for note in load_figure("matsumoto-fig-7-circle").notes[1:]:
        late = matsumoto("matsumoto-fig-7-circle", 4000, n=float(note.text.strip("$n =")))[:, 500:]
        assert late[:, late[1].argmax()] == approx(note.point, abs=1) and len(set(late[0].round(2))) > 3000


def test_people_die_out_in_the_sliver_beyond_the_flip_and_last_just_above_it():
    model = load_figure("matsumoto-fig-6").model
    for phi, mark in ((1.85, "U2"), (2, "U2"), (2.1, "N")):
        assert model.regime(model.values({"r": 0.25, "n": 0.085, "phi": phi})).mark == mark
        assert (matsumoto("matsumoto-fig-6", 3000, phi=phi)[1, -1] < 1e-9) == (mark == "U2")
