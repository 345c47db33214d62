"""Which times a series shows, and how it draws a map's steps, data and scaled time."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from systems import system

from explorer import load_model
from explorer.analysis.fitting.observations import Observation, Observations
from explorer.formats.scenes.gallery import load_figure
from explorer.pictures.data_marks import data_marks
from explorer.pictures.marks import Curves, Dots, Label
from explorer.pictures.one_graph import on_one_graph
from explorer.pictures.portrait import checked, portrait_of
from explorer.pictures.series import shortenings
from explorer.scene.scene import Scene


def started(model, *starts):
    return replace(Scene.of(model), seeds=()).with_seeds(model.own, starts)


def times_of(series):
    low, high = series.graph.window[0]
    return low + (high - low) / 102, high - (high - low) / 102


@pytest.mark.parametrize("frequency", [1e-4, 1, 1e5])
def test_an_excerpt_has_a_readable_number_of_periods_and_chosen_times_are_whole(frequency):
    model, period = system("x' = w y", "y' = -w x", f"w = {frequency}"), 2 * np.pi / frequency
    scene = started(model, (1, 0)).with_times(0, 300 * period)
    whole, part = (portrait_of(s).series[0] for s in (scene, replace(scene, excerpt=True)))
    assert np.ptp(times_of(whole)) == approx(300 * period) and "excerpt" not in whole.graph.titles[0]
    assert 15 < np.ptp(times_of(part)) / period < 25 and "excerpt" in part.graph.titles[0]
    assert whole.is_long and not whole.excerpt and part.excerpt


def test_the_plane_keeps_the_whole_attractor_and_the_excerpt_visits_both_its_wings():
    scene = Scene.of(load_model("lorenz"))
    part, whole = portrait_of(scene), portrait_of(replace(scene, excerpt=False))
    assert np.array_equal(*(p.planes[scene.model.own].curves.lines[0] for p in (part, whole)))
    x = part.series[0].lines[0][:, 1]
    assert np.ptp(times_of(part.series[0])) < part.horizon / 2 and (np.diff(x > 0).sum() > 2)


def test_an_excerpt_lasts_until_close_starts_have_parted():
    series = portrait_of(started(load_model("lorenz"), (1, 1, 1), (1, 1, 1.001))).series[0]
    first, last = times_of(series)
    gaps = [np.ptp(series.lines.at(t)) for t in np.linspace(first, last, 200)[1:-1]]
    assert gaps[0] < 0.1 and np.nanmax(gaps) > 10


def test_the_excerpt_of_an_orbit_that_ends_shows_its_end():
    model = system("x' = y", "y' = -x", "z' = -1 + 0 sqrt(z) - sqrt(z)/1e9")
    scene = replace(started(model, (1, 0, 1000)).with_times(0, 1500), excerpt=True)
    portrait = portrait_of(scene.with_window(model.own, [(-2, 2), (-2, 2), (0, 1000)]))
    first, last = times_of(portrait.series[0])
    assert 800 < first < portrait.orbits.end_times[0] == approx(1000, rel=1e-4) and 1000 < last < 1050


def test_swings_that_fade_are_shown_whole():
    model = system("x' = 40 y", "y' = -40 x - y")
    scene = started(model, (1, 0)).with_window(model.own, [(-1, 1), (-1, 1)])
    series = portrait_of(scene).series[0]
    assert series.is_long and not series.excerpt


def test_among_many_cycles_the_current_orbit_stands_out_and_among_many_that_settle_only_a_selected_one():
    starts = [(x / 3, 1) for x in range(9)]
    for friction, is_tangled in (("0", True), ("2 y", False)):
        scene = started(system("x' = y", f"y' = -x - {friction}"), *starts)
        series = portrait_of(scene).series[0]
        assert (series.graph.marks[0].opacity < 0.5) == bool(series.selection_marks(scene)) == is_tangled
        assert np.array_equal(series.selection_marks(replace(scene, selected=4))[0].lines[0], series.lines[3])


def test_one_straggler_does_not_crush_a_crowd():
    model = system("x' = x (1 - x)", "y' = -y")
    starts = [(x, 1) for x in (0.2, 0.4, 0.6, 0.8, 1.2, 1.4)]
    quick, with_slow = (portrait_of(started(model, *some)) for some in (starts, [*starts, (1e-20, 1)]))
    assert with_slow.orbits.settled_at.max() > 45 and with_slow.horizon <= 2.5 * quick.horizon < 25


def test_a_maps_last_step_is_drawn_down_to_zero_and_in_the_plane_on_its_true_course():
    scene = Scene.of(load_model("basener-ross-map"))
    named = {"a": 0.0044, "c": 0.001, "h": 0.018, "K": 70_000}
    scene = scene.with_values({scene.model.parameter_index(n): v for n, v in named.items()})
    scene = replace(scene, seeds=(), epoch=None).with_seeds(scene.model.own, [(50, 70_000)])
    portrait = portrait_of(scene.with_window(scene.model.own, [(0, 15_000), (0, 80_000)]).with_times(0, 1600))
    states = [(50, 70_000)]
    while min(states[-1]) > 0:
        p, r = states[-1]
        states.append((p + 0.0044 * p * (1 - p / r), r + 0.001 * r * (1 - r / 70_000) - 0.018 * p))
    graph = portrait.series[0].graph
    (line,) = next(mark for mark in graph.marks if isinstance(mark, Curves)).lines
    assert line[-2:, 1] == approx([states[-2][0], 0]) and states[-1][0] < graph.window[1][0] < 0
    marks = portrait.planes[scene.model.own].marks
    ((before, after),) = next(m for m in marks if isinstance(m, Curves) and m.dash == "short").lines
    shares = (after - before) / np.subtract(states[-1], states[-2])
    assert before == approx(states[-2]) and shares[0] == approx(shares[1]) and after[0] < 0
    assert next(m for m in marks if isinstance(m, Dots) and m.shape == "cross").points[0] == approx(after)


def test_a_scaled_scene_names_no_unit():
    model = replace(system("x' = y", "y' = -x"), time_unit="years")
    for is_scaled in (False, True):
        first = portrait_of(replace(started(model, (1, 0)), is_scaled=is_scaled))
        portrait = [first, *checked(first)][-1]
        for text in (portrait.orbits.fates[0].sentence, portrait.series[0].graph.titles[0]):
            assert ("years" in text) != is_scaled


def test_only_a_range_has_a_bar_and_no_datum_looks_like_an_ending():
    data = Observations((Observation("x", 0, 5, 5, 5), Observation("x", 10, 7, 6, 9)))
    bars, points = data_marks(data, "x", 100)
    ends = bars.lines[0][np.isfinite(bars.lines[0][:, 0])]
    assert ends[:, 0] == approx(110, abs=0.1) and set(ends[:, 1]) == {6, 9} and np.ptp(ends[:, 0]) > 0
    assert points.points.tolist() == [[100, 5], [110, 7]] and points.shape != "cross"


def test_a_note_is_shortened_by_its_unit_and_then_by_its_time():
    assert shortenings("extinct at t = 1.3 years") == [
        "extinct at t = 1.3 years",
        "extinct at t = 1.3",
        "extinct",
    ]
    assert shortenings("12010 in 1758 AD") == ["12010 in 1758 AD", "12010"]


def test_one_graph_names_its_curves_and_marks_a_peak_and_an_ending_only_where_there_is_one():
    def marks(scene):
        portrait = portrait_of(replace(scene, one_graph=True))
        *_, portrait = portrait, *checked(portrait, lambda: True)
        return on_one_graph(scene, portrait.series, scene.seeds[0].number, portrait.origin)[0].graph.marks

    island = marks(Scene.of(load_model("basener-ross")))
    texts = [mark.text for mark in island if isinstance(mark, Label)]
    assert texts == ["People P", "Resources R", "9412 in 1679 AD", "extinct in 1724 AD"]
    dots = {mark.shape: mark.points[0] for mark in island if isinstance(mark, Dots)}
    assert dots["triangle"] == approx([1678.712, 9411.857]) and dots["cross"] == approx([1723.56, 0])
    decay = marks(started(system("x' = -x", "y' = -2 y"), (1, 1)))
    assert not any(isinstance(mark, Dots) for mark in decay)


def test_a_crowd_that_blows_up_at_once_leaves_time_for_the_orbit_that_lasts():
    model, doomed = system("x' = x^3 - x", "y' = -y"), [(x, 1) for x in range(10, 20)]
    assert portrait_of(started(model, *doomed)).horizon < 0.01  # they last about 1/(2x²)
    assert portrait_of(started(model, *doomed, (0.5, 1))).horizon > 3


def test_a_closed_orbit_has_no_one_peak_marked():
    def peaks(id):
        (*_, portrait) = checked(portrait_of(load_figure(id)))
        notes = [note for series in portrait.series for note in series.notes(portrait.orbits[0])]
        dots = [m for s in portrait.series for m in s.graph.marks if getattr(m, "shape", "") == "triangle"]
        return len(notes), sum(len(mark.points) for mark in dots)

    assert peaks("sprott-fig-3") == (0, 0) and peaks("sprott-fig-1") == (1, 1)


def test_a_scenes_unit_stands_on_its_axes_and_once_on_one_graph():
    scene = load_figure("basener-ross-fig-2")
    portrait = portrait_of(scene)
    assert portrait.series[0].graph.titles[1] == "People P (billions)"
    (whole,) = on_one_graph(scene, portrait.series, 1, portrait.origin)
    assert whole.graph.titles[1] == "P, R (billions)"
    assert "People P" in [mark.text for mark in whole.graph.marks if isinstance(mark, Label)]
