"""Orbits that share a fate share a colour, which stays with that fate, and a chosen style wins."""

from dataclasses import replace

import numpy as np
import pytest
from systems import system

from explorer import load_model
from explorer.pictures.marks import Curves, Dots, Inks, Label
from explorer.pictures.plane.chart_morph import morph_of
from explorer.pictures.plane.picking import orbit_halo
from explorer.pictures.portrait import checked, draft_portrait, portrait_of
from explorer.scene.parts import COLOURS, OrbitStyle
from explorer.scene.scene import Scene

BISTABLE = "x' = (x - a) (1 - x^2)", "y' = -y", "a = 0"


def with_starts(model, starts):
    model = load_model(model) if isinstance(model, str) else model
    return replace(Scene.of(model), seeds=()).with_seeds(model.own, starts)


def finished(scene, before=None):
    first = portrait_of(scene, before)
    return [first, *checked(first)][-1]


def inks(portrait):
    return [orbit.ink for orbit in portrait.orbits]


def words(portrait):
    return [text for _, text in portrait.keys]


def assert_coloured_like(portrait, classes):
    pairs = set(zip(inks(portrait), classes, strict=True))
    assert len(pairs) == len(set(classes)) == len(set(inks(portrait)))
    assert "undecided" not in inks(portrait)


def spread(count, low, high, seed=0):
    return np.random.default_rng(seed).uniform(low, high, (count, len(low))).round(3).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_two_sinks_get_two_colours_on_either_side_of_the_separatrix(seed):
    starts = spread(12, (-2, -2), (2, 2), seed)
    portrait = finished(with_starts(system(*BISTABLE), starts))
    assert_coloured_like(portrait, [x > 0 for x, _ in starts])
    assert words(portrait) == ["To (−1, 0)", "To (1, 0)"]


def test_many_sinks_share_one_entry_in_the_legend():
    starts = [(2 * np.pi * k + 1, 0) for k in range(-2, 3)]
    portrait = finished(with_starts(system("x' = -sin(x)", "y' = -y"), starts))
    assert len(set(inks(portrait))) == 5 and words(portrait) == [""] * 4 + ["To 5 equilibria"]


def test_a_few_orbits_keep_a_colour_each():
    portrait = finished(with_starts(system(*BISTABLE), [(0.5, y) for y in range(4)]))
    assert len(set(inks(portrait))) == 4 and not portrait.keys


def test_nested_cycles_of_one_period_are_told_apart_whatever_the_phase():
    growth = "(1 - x^2 - y^2) (4 - x^2 - y^2) (9 - x^2 - y^2) / 40"
    model = system(f"x' = x {growth} - y", f"y' = y {growth} + x")
    radii = [0.5, 1.4, 1.8, 2.3, 2.7, 3.2]
    scene = with_starts(model, [(r * np.cos(i), r * np.sin(i)) for i, r in enumerate(radii)])
    portrait = finished(scene)
    assert_coloured_like(portrait, [r > 2 for r in radii])
    assert sorted(words(portrait)) == ["To a cycle, the inner", "To a cycle, the outer"]


@pytest.mark.parametrize(
    ("model", "low", "high", "word"),
    [
        ("van-der-pol", (-3, -3), (3, 3), "To a cycle"),
        ("lotka-volterra", (1, 1), (5, 4), "Closed"),
        ("sir", (0.4, 0.01), (0.8, 0.2), "Comes to rest"),
        ("lorenz", (-10, -10, 10), (10, 10, 30), "Chaotic"),
        ("logistic-map", (0.1,), (0.9,), "Chaotic"),
    ],
)
def test_one_attractor_or_one_family_has_one_colour(model, low, high, word):
    portrait = finished(with_starts(model, spread(6, low, high)))
    assert set(inks(portrait)) == {COLOURS["blue"]} and words(portrait) == [word]


def test_two_chaotic_attractors_of_a_map_get_two_colours():
    starts = [(x,) for x in (-0.9, -0.41, -0.2, 0.3, 0.52, 0.8)]  # the map keeps the sign of x
    portrait = finished(with_starts(system("x[n+1] = 2.5 x (1 - x^2)"), starts))
    assert_coloured_like(portrait, [x > 0 for (x,) in starts])


def test_a_pendulums_swings_differ_from_its_rotations_by_their_energy():
    starts = spread(10, (-3, -3), (3, 3))
    portrait = finished(with_starts("pendulum", starts))
    assert_coloured_like(portrait, [speed**2 / 2 - np.cos(angle) > 1 for angle, speed in starts])


def test_a_decline_that_never_ends_is_not_keyed_as_an_extinction():
    scene = with_starts("basener-ross", spread(9, (0.2, 0.5), (0.6, 1)))

    def with_values(**values):
        changes = {scene.model.parameter_index(name): x for name, x in values.items()}
        return scene.with_values(changes).with_updated_windows()

    # P/R tends to (a − c)/(a − h) if that is positive, and P then falls only exponentially.
    declining, dying = finished(with_values(a=3, c=1, h=2, K=1)), finished(with_values(a=1, c=1, h=2, K=1))
    assert (words(declining), words(dying)) == (["Declines for ever"], ["Extinct"])
    moved = draft_portrait(declining, declining.scene.with_values({0: 3.1}))
    assert inks(moved) == inks(declining) != inks(dying)


def test_an_undecided_fate_is_neutral_even_where_it_had_a_colour():
    model = system("x' = -x + a sin(t^2/50)", "y' = -y", "a = 1")
    scene = with_starts(model, spread(5, (-1, -1), (1, 1)))
    portrait = finished(scene)
    assert {fate.verdict.finding for fate in portrait.orbits.fates} == {"undecided"}
    assert set(inks(portrait)) == {"undecided"} and words(portrait) == ["Undecided"]
    settled = finished(with_starts(system(*BISTABLE), spread(5, (-1, -1), (1, 1))))
    assert {orbit.ink for orbit in portrait.orbits.coloured(scene, settled.orbits)} == {"undecided"}


def test_a_sink_keeps_its_colour_in_every_draft_while_the_other_loses_all_its_orbits():
    xs = np.linspace(-0.55, 1.65, 12).round(2)
    scene = with_starts(system(*BISTABLE), [(x, 1) for x in xs])
    portrait = finished(scene)
    left, right = inks(portrait)[0], inks(portrait)[-1]
    for a in (-0.05, -0.25, -0.45, -0.65, -0.7):
        scene = scene.with_values({0: a})
        portrait = draft_portrait(portrait, scene)
        assert portrait.is_draft and inks(portrait) == [right if x > a else left for x in xs]
    assert all(set(inks(later)) == {right} for later in checked(portrait))
    assert set(inks(finished(scene, portrait))) == {right} != set(inks(finished(scene)))


def test_the_colour_holds_through_a_hopf_bifurcation():
    model = system("x' = x (a - x^2 - y^2) - y", "y' = y (a - x^2 - y^2) + x", "a = -0.5")
    scene = with_starts(model, spread(9, (-1, -1), (1, 1)))
    portrait = finished(scene)
    for a in np.linspace(-0.4, 0.6, 9).tolist():
        portrait = draft_portrait(portrait, scene.with_values({0: a}))
        assert set(inks(portrait)) == {COLOURS["blue"]}
    assert [set(inks(later)) for later in checked(portrait)][-1] == {COLOURS["blue"]}


def test_a_style_wins_in_the_plane_the_series_the_halo_and_the_animation():
    scene = with_starts("basener-ross", spread(6, (100, 20_000), (9000, 60_000)))
    scene = scene.with_style(3, OrbitStyle("black", "dashed", "Mine"))
    portrait, (own, other, *_) = finished(scene), scene.model.charts
    assert inks(portrait) == [COLOURS["red"]] * 2 + ["text"] + [COLOURS["red"]] * 3
    plane, moving = portrait.planes[own], morph_of(scene, own, other, portrait.orbits)
    for marks in (plane.marks, portrait.series[0].graph.marks, moving):
        drawn = {
            (mark.ink.names[i], mark.dash)
            for mark in marks
            if isinstance(mark, Curves) and isinstance(mark.ink, Inks)
            for i in mark.ink.which
        }
        assert drawn == {("text", "dashed"), (COLOURS["red"], "solid")}
        names = [mark.ink for mark in marks if isinstance(mark, Label) and mark.text == "Mine"]
        assert names == ["text"] * (marks is not moving)
    assert {mark.ink for mark in orbit_halo(plane, 2)} == {COLOURS["red"]}


def test_the_starts_of_a_crowd_are_smaller_than_those_of_a_few():
    def size(count):
        scene = with_starts(system(*BISTABLE), spread(count, (-2, -2), (2, 2)))
        marks = portrait_of(scene).planes[scene.model.own].marks
        return next(mark.size for mark in marks if isinstance(mark, Dots) and mark.shape == "square")

    assert size(20) < 0.7 * size(2)


def test_escape_is_red_and_has_a_key_only_beside_another_fate():
    starts = [(x, 1) for x in (-3, -2, 2, 3, 4)]
    scene = with_starts(system("x' = x^3 - x", "y' = -y"), starts)
    alone = finished(scene)
    assert set(inks(alone)) == {COLOURS["blue"]} and not words(alone)
    mixed = finished(scene.with_seeds(scene.model.own, [(0.5, 1)]), alone)
    assert inks(mixed) == [COLOURS["red"]] * 5 + [COLOURS["blue"]] and words(mixed) == ["Settles", "Escapes"]
