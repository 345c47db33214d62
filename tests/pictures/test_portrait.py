from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np
import pytest
from pytest import approx
from systems import system

from explorer import load_model
from explorer.models.catalogue import model_ids
from explorer.models.parameter_axes import values_at
from explorer.pictures import time_text
from explorer.pictures.frame import Frame, nearest_on
from explorer.pictures.marks import Area, Curves, Dots, Label
from explorer.pictures.plane.chart_morph import morph_of
from explorer.pictures.plane.fill import filled
from explorer.pictures.portrait import checked, portrait_of
from explorer.pictures.regimes import regime_graph
from explorer.scene.scene import MAX_SEEDS, Scene
from explorer.scene.windows import map_window


def scene_of(model, start=None, **values):
    model = load_model(model) if isinstance(model, str) else model
    scene = (
        Scene.of(model)
        .with_values({model.parameter_index(n): v for n, v in values.items()})
        .with_updated_windows()
    )
    return replace(scene, seeds=()).with_seeds(model.own, [start]) if start else scene


def unit(c, h, start=(0.1, 1)):
    return scene_of("basener-ross", start, a=1, K=1, c=c, h=h)


@pytest.mark.parametrize(
    ("scene", "sentence"),
    [
        (lambda: unit(1, 0.5), "settles at P = 0.5, R = 0.5"),
        (lambda: unit(1, 0.5, (0.5, 0.5)), "stays at P = 0.5, R = 0.5"),
        (lambda: unit(1, 0.5, (0, 0.2)), "approaches P = 0, R = 1"),
        (lambda: unit(0.3, 0.6), "declines for ever, with z → 0 and ξ → 1.75"),
        (lambda: unit(6, 3.5, (0.4, 0.5)), "a closed orbit of period 4.079 years"),
        (
            lambda: scene_of(
                system("x' = 9 x (1 - x^2 - y^2) - y", "y' = 9 y (1 - x^2 - y^2) + x"), (0, -0.2)
            ),
            "tends to a cycle of period 6.283",
        ),
        (lambda: scene_of("invasive-species"), "extinct at t = 178 years"),
        (lambda: scene_of("invasive-species-scaled", eta_P=0.466), "tends to a cycle of period 33.04"),
        (lambda: scene_of("invasive-species-scaled"), "chaotic, and still so at t = * (λ₁ = 0.0*)"),
        (lambda: scene_of("henon"), "chaotic, and still so at step 50000 (λ₁ = 0.42)"),
        (lambda: scene_of("basener-ross-map"), "extinct in 1822 AD"),
        (lambda: scene_of(system("x' = x^2", "y' = -y"), (0.5, 1)), "grows without bound at t = 2"),
        (lambda: scene_of(system("x' = 0", "y' = -y"), (0.5, 1)), "settles at x = 0.5, y = 0"),
        (
            lambda: scene_of(system("x[n+1] = 3.5 x (1 - x)", "y[n+1] = x"), (0.3, 0)),
            "tends to a cycle of 4 steps",
        ),
    ],
)
def test_each_kind_of_fate_is_named(scene, sentence):
    portrait = portrait_of(scene())
    list(checked(portrait))
    assert fnmatchcase(portrait.orbits[0].fate.sentence, sentence)


def test_a_cycle_is_drawn_though_it_was_reached_before_the_first_time_shown():
    scene = scene_of("invasive-species-scaled", eta_P=0.466).with_times(1500, 1700)
    (line,) = portrait_of(scene).planes[scene.model.own].curves.lines
    assert line[:, 0].min() == approx(0.1239, abs=2e-4) and line[0] == approx(line[-1], abs=0.03)


def test_the_calendar_has_no_year_zero(island):
    assert [time_text.reading(Scene.of(island), t) for t in (-399, -400, -401)] == ["1 AD", "1 BC", "2 BC"]


def test_a_drawn_circle_is_true_to_a_pixel():
    scene = scene_of(system("x' = y", "y' = -x"), (0.7, 0))
    (line,) = portrait_of(scene).planes[scene.model.own].curves.lines
    frame, angles = Frame.of(scene.windows[0], (1000, 1000)), np.linspace(0, 2 * np.pi, 200)
    circle = frame.pixels(0.7 * np.column_stack([np.cos(angles), np.sin(angles)]))
    assert max(nearest_on(frame.pixels(line), pixel)[0] for pixel in circle) < 1


def test_moving_one_start_recomputes_no_other_orbit(island):
    scene = Scene.of(island).with_seeds(island.own, [(100, 100)])
    before, after = (portrait_of(s).orbits for s in (scene, scene.with_seed_moved(2, island.own, (9, 9))))
    assert before[0].forward is after[0].forward and before[1].forward is not after[1].forward


def test_the_plane_shows_the_separatrix_of_a_saddle_hidden_in_its_origin():
    scene = unit(3, 1.5).with_window(load_model("basener-ross").own, [(0, 3), (0, 3)])
    marks = portrait_of(scene).planes[scene.model.own].marks
    lines = [line for m in marks if isinstance(m, Curves) and m.ink == "text" for line in m.lines]
    assert min(nearest_on(1000 * line, np.array([2357.434] * 2))[0] for line in lines) < 2


def test_region_a_has_its_exact_area_in_blown_up_coordinates(island):
    scene = replace(unit(3, 1.5), shown=island.charts[1:])
    marks = portrait_of(scene).planes[island.charts[1]].marks
    ((x, y),) = (ring.T for m in marks if isinstance(m, Area) and m.ink == "region-0" for ring in m.rings)
    assert abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == approx((2 * 3**0.5 + 3 - 1 / 3) / 3, rel=1e-3)


def test_a_morph_opens_the_origin_into_the_axis_and_carries_a_saddle_out_of_it(island):
    marks = morph_of(unit(3, 1.5), *island.charts)
    ((axis,),) = (mark.lines for mark in marks if mark.ink == "accent")
    assert not axis[:, :3].any() and axis[-1, 3] > 4
    assert [0, 0, 0, 4] in [mark.points[0].tolist() for mark in marks if isinstance(mark, Dots)]


def test_a_fill_leaves_no_large_gap_and_crowds_no_start():
    scene = scene_of(system("x' = 1", "y' = 0"), (0, 0))
    (low, high), chart = scene.windows[0][1], scene.model.own
    heights = np.sort(
        [0, *(seed.point[1] for seed in filled(scene, chart, (0, 0)).seeds[len(scene.seeds) :])]
    )
    gaps = np.diff([low, *heights, high]) / (high - low)
    assert gaps.max() < 0.14 and gaps[1:-1].min() > 0.045


@pytest.mark.parametrize("id", [id for id in model_ids() if load_model(id).regime_map])
def test_each_label_of_a_regime_map_lies_in_its_own_regime(id):
    model = load_model(id)
    values, axes = model.values(), model.regime_map.drawn
    graph = regime_graph(model, values, axes, map_window(model, values))
    labels = {mark.text: mark.point for mark in graph.marks if isinstance(mark, Label)}
    areas = [regime for regime in model.regimes if regime.mark and not regime.snaps and regime.mark in labels]
    assert len(areas) >= 2
    for regime in areas:
        assert model.regime(values_at(model, values, axes, labels[regime.mark])) is regime


def test_many_ghosts_share_a_fixed_amount_of_work_and_say_when_that_cuts_them_short():
    scene = Scene.of(load_model("lorenz"))
    crowd = replace(scene, seeds=()).with_seeds(scene.model.own, [(1, 1, z) for z in range(MAX_SEEDS)])
    notes = {}
    for name, pinned in (("few", scene.with_ghost(scene)), ("many", replace(scene, ghosts=(crowd,) * 16))):
        plane = portrait_of(pinned).planes[scene.model.own]
        assert sum(len(orbit.forward.steps) for ghost in plane.ghosts for orbit in ghost.crowd) < 1e6
        notes[name] = [mark.text for mark in plane.marks if isinstance(mark, Label) and "ghosts" in mark.text]
    assert notes == {
        "few": [],
        "many": ["3200 of the 3200 ghosts are cut short. Pin fewer to see them whole."],
    }
