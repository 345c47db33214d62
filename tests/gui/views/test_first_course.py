"""The views of a first course: slope fields, the phase line, equal scales and one time graph."""

from dataclasses import replace
from math import exp, log

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from pytest import approx

from explorer.formats.scenes.files import text_of, work_of
from explorer.gui.figures.contents import usual_parts
from explorer.gui.figures.page import Page
from explorer.models.catalogue import load_model
from explorer.models.files.model_file import read_model
from explorer.pictures.marks import Curves, Label
from explorer.scene.parts import Caption
from explorer.scene.scene import Scene


def scene_of(equations, rest=""):
    return Scene.of(read_model(f'format = 1\nequations = """{equations}"""\n{rest}', "typed"))


def slope_field(start=0):
    rest = f"time = {{ until = 4, start = {start} }}\nvariables.y = {{ home = [-4, 4] }}"
    return scene_of("y' = t - y", rest)


def pixels_per_unit(plot):
    return np.abs(plot.frame.pixels([1, 1]) - plot.frame.pixels([0, 0]))


def fill_in(hand, keys, *texts):
    hand.keys(keys)
    for entry, text in zip([entry for row in hand.dialog.entries for entry in row], texts, strict=True):
        hand.type(entry, text, then=None)
    hand.keys("Return")


@pytest.mark.parametrize("start", [0, 1])
def test_a_click_at_a_negative_time_draws_the_solution_through_that_point(show, start):
    hand = show(slope_field(start))
    hand.click(hand.plane, (-1, 1))
    seed, plane = hand.scene.seeds[0], hand.plane.plane
    t0, (y0,) = seed.time + start, seed.point
    assert (t0, y0) == approx((-1, 1), abs=0.03)
    for t in (-1.5, -0.5, 3):
        exact = t - 1 + (y0 - t0 + 1) * exp(t0 - t)
        assert plane.traces.at(t - start)[0, 0] == approx(exact, abs=5e-3)
    assert not hand.window.tabs.isVisible()


def test_start_at_asks_for_the_time_and_brings_a_far_start_into_view(show):
    hand = show(slope_field(1))
    fill_in(hand, "Ctrl+N", "-20", "9")
    assert (hand.scene.seeds[0].time, hand.scene.seeds[0].point) == (-21, (9,))
    assert hand.plane.frame.sees(hand.plane.frame.pixels([-20, 9]))
    assert hand.plane.plane.traces.at(-20)[0, 0] == approx(-20 + 30 / np.e, abs=0.02)


def test_a_slope_field_pans_in_time_even_wholly_before_zero_and_is_saved_so(show):
    hand = show(slope_field())
    usual = hand.plane.limits[0]
    hand.drag(hand.plane, (0, 0), (1, 0))
    assert hand.plane.limits[0] == approx(np.subtract(usual, 1), abs=0.03)
    fill_in(hand, "Ctrl+L", "-9", "0", "-12", "0")
    hand.click(hand.plane, (-5, -6))
    assert hand.plane.plane.traces.at(-1)[0, 0] == approx(-2, abs=0.02)
    again = work_of(text_of(hand.scene))
    assert (again.slope_times, again.seeds[0].time) == ((-9, 0), hand.scene.seeds[0].time)
    hand.keys("Ctrl+0")
    assert hand.plane.limits[0] == usual


def test_fill_covers_a_slope_field_with_starts_at_many_times(show):
    hand = show(slope_field())
    hand.keys("Ctrl+F")
    times = [seed.time for seed in hand.scene.seeds]
    assert min(times) < -1 and max(times) > 2


def test_the_phase_line_has_the_graph_of_the_rate_and_takes_clicks(show):
    hand = show(scene_of("x' = r x - x^3\nr = 1", "variables.x = { home = [-2, 2] }"))
    view = hand.window.series.phase_line
    assert view.isVisible() and not any(plot.isVisible() for plot in hand.window.series.plots)
    graph, *line = (mark for mark in view.marks if isinstance(mark, Curves))
    x, rate = graph.lines[0].T
    assert rate == approx(x - x**3)
    assert [piece.arrows for piece in line] == [1, -1, 1, -1]
    assert 2 / 27**0.5 < view.limits[1][1] < 2  # the humps are whole, and the ends do not crush them
    hand.click(view, (-0.5, 0.1))
    assert hand.document.orbit.fate.sentence == "settles at x = −1"
    hand.click(view, (0, 0))
    assert hand.document.selection.equilibrium.eigenvalues == approx([1])
    hand.wheel(view, (0, 0), 2)
    assert hand.scene.windows[0][0] == approx((-2 / 1.44, 2 / 1.44), abs=0.02)


@pytest.mark.parametrize(("rate", "gaps"), [("1/(x - 0.3)", 1), ("sign(x)", 1), ("tanh(9x)", 0)])
def test_the_graph_of_the_rate_is_broken_only_at_a_pole_or_a_jump(show, rate, gaps):
    view = show(scene_of(f"x' = {rate}")).window.series.phase_line
    graph = next(mark for mark in view.marks if isinstance(mark, Curves))
    assert np.isnan(graph.lines[0][:, 1]).sum() == gaps
    assert view.limits[1][1] < 2


@pytest.mark.parametrize("equations", ["x' = y\ny' = -x", "y' = -t/y", "x[n+1] = x/2"])
def test_equal_scales_hold_through_a_zoom_a_resize_and_lopsided_limits(show, equations):
    hand = show(scene_of(equations))
    assert np.ptp(pixels_per_unit(hand.plane)) > 1
    hand.keys("Ctrl+Shift+L")
    chart = hand.scene.model.own
    for change in (
        hand.settle,
        lambda: hand.wheel(hand.plane, QPoint(350, 150), 3),
        lambda: hand.window.resize(1000, 700),
        lambda: hand.document.edit(
            "", lambda s: s.with_window(chart, [(0, 500), (0, 1)][: len(chart.names)])
        ),
    ):
        change()
        hand.settle()
        across, up = pixels_per_unit(hand.plane)
        assert across == approx(up)
        assert np.ptp(hand.plane.limits, axis=1) * up == approx(hand.plane.inner_size)
    assert work_of(text_of(hand.scene)).equal_scales
    hand.keys("Ctrl+L")
    hand.keys("Return")
    hand.keys("Ctrl+0")
    hand.keys("Ctrl+F")
    assert len(hand.scene.seeds) > 3
    hand.keys("Ctrl+Shift+L")
    assert hand.plane.inner_size[0] > 0.75 * hand.plane.width()


def test_an_epidemic_opens_with_its_compartments_on_one_graph(show):
    hand = show(Scene.of(load_model("sir")))
    (plot,) = (plot for plot in hand.window.series.plots if plot.isVisible())
    *names, peak = (mark.text for mark in plot.marks if isinstance(mark, Label))
    assert names == ["Susceptible S", "Infectious I", "R"]
    assert float(peak.split()[0]) == approx(plot.series.lines[1][:, 1].max(), rel=5e-3)
    assert plot.series.lines.at(30).sum() == approx(1, abs=5e-3)
    hand.click(hand.plane, (0.6, 0.4))
    assert plot.series.lines.at(0)[:, 0] == approx([0.6, 0.4, 0], abs=0.01)
    assert work_of(text_of(hand.scene)).one_graph
    hand.click(hand.window.series.one_graph)
    assert sum(plot.isVisible() for plot in hand.window.series.plots) == 3
    assert not work_of(text_of(hand.scene)).one_graph


def test_an_answer_is_hidden_until_it_is_asked_for_and_again_at_the_next_task(show, island):
    hand = show(replace(Scene.of(island), caption=Caption("One", task="Why?", answer="<b>So</b>")))
    card = hand.window.caption
    assert not card.answer.isVisible()
    hand.click(card.reveal)
    assert card.answer.isVisible() and card.answer.text() == "<b>So</b>"
    hand.click(hand.plane, (5000, 60000))
    assert card.answer.isVisible()
    hand.document.edit("", lambda scene: replace(scene, caption=Caption("Two", task="How?", answer="Thus")))
    assert not card.answer.isVisible()
    hand.keys("Ctrl+Return")
    assert card.answer.text() == work_of(text_of(hand.scene)).caption.answer == "Thus"


def test_a_presentation_keeps_the_slider_of_eulers_step(show):
    hand = show(slope_field())
    hand.click(hand.plane, (0, 1))
    hand.menu("steps")
    panel = hand.window.presented_settings
    assert not panel.isVisible()
    hand.keys("F5")
    hand.type(panel.controls["step"][1], "0.25")
    assert hand.scene.analyses["steps"]["step"] == 0.25
    hand.keys("F5")


def test_a_drag_across_the_middle_of_a_slider_meets_zero(show):
    hand = show(scene_of("x' = r x - x^3", "parameters.r = { value = 1, range = [-1.3, 1.3] }"))
    slider, met = hand.window.parameters.rows[0].slider, set()
    middle = slider.rect().center()
    hand.press(slider, middle - QPoint(4, 0))
    for step in range(-3, 5):
        hand.point(slider, middle + QPoint(step, 0))
        met.add(hand.scene.values[0])
    hand.release(slider, middle)
    assert 0 in met and min(met) < 0 < max(met)


def figure_text(hand):
    figure = hand.window.export.source().figure(usual_parts(hand.scene), Page())
    return "\n".join(text for _, text in figure.texts())


def test_a_figure_lists_the_starts_and_a_linear_systems_solution(show):
    hand = show(scene_of("y' = 1 - t + 4y\ny(0) = 1"))
    assert "19/16" in hand.window.details.toPlainText()
    text = figure_text(hand)
    assert "y(0) = 1" in text and "General solution" in text


def test_a_point_that_attracts_from_one_side_is_called_half_stable_and_has_a_key(show):
    hand = show(scene_of("x' = x^2 (x - 1)"))
    hand.click(hand.window.series.phase_line, (0, 0))
    assert hand.window.ending.text() == "Half-stable (non-hyperbolic) at x = 0"
    keys = hand.window.plane_area.legend.buttons["equilibria"].keys
    assert [text for _, text in keys] == ["Sink", "Source", "Non-hyperbolic"]


def test_a_small_swing_in_a_wide_plane_fills_its_time_graph(show):
    hand = show(scene_of("x' = y\ny' = -x\nx(0) = 0.5\ny(0) = 0"))
    assert 0.5 < hand.window.series.plots[0].limits[1][1] < 1


def test_the_time_graphs_of_an_escaping_orbit_end_soon_after_it_has_left_them(show):
    hand = show(scene_of("x' = x + 2y\ny' = 3x + 2y\nx(0) = 1\ny(0) = 0"))
    assert log(5 / 0.4) / 4 < hand.document.portrait.horizon < 2


def test_a_figure_has_the_phase_line_with_no_orbit_and_the_table_of_eulers_steps(show):
    hand = show(scene_of("y' = y"))
    assert "dy/dt" in figure_text(hand)
    fill_in(hand, "Ctrl+N", "0", "1")
    hand.menu("steps")
    assert "True y" in figure_text(hand)
