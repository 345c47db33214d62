import numpy as np
import pytest
from PySide6.QtCore import QPoint
from pytest import approx

from explorer import load_model, parse_model
from explorer.analysis.fitting.observations import Observations
from explorer.formats.scenes.gallery import load_figure
from explorer.models.catalogue import model_ids
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.marks import Label, Raster
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.parts import Selection
from explorer.scene.scene import Scene


@pytest.fixture
def island_map(show):
    model = load_model("basener-ross-map")
    scene = (
        Scene.of(model).with_reset(range(4)).with_values({0: 1, 1: 3.2, 2: 0.9, 3: 1}).with_updated_windows()
    )
    return show(scene.with_range(2, (0.001, 1.6)).with_seed_moved(1, model.own, (0.3, 0.5)))


def open_analysis(hand, id):
    hand.keys(hand.window.menus.actions[id].shortcut().toString())
    return hand.window.tabs.pages[id]


def labels(plot):
    return [mark.text for mark in plot.marks if isinstance(mark, Label)]


def test_a_click_on_the_orbit_diagram_sets_the_parameter_and_recomputes_nothing(island_map):
    hand, page = island_map, open_analysis(island_map, "sweep")
    diagram, picture = page.plots[0], page.picture
    assert "Neimark–Sacker, h = 1" in labels(diagram)
    assert page.plots[1].isVisible() and "dies out" in page.words.text()
    hand.click(diagram, (1.3, 0.3))
    assert hand.scene.values[2] == approx(1.3, abs=0.005) and page.picture is picture


def test_zooming_the_orbit_diagram_recomputes_it_over_the_new_range(island_map):
    hand, page = island_map, open_analysis(island_map, "sweep")
    coarse = page.picture.result.values
    hand.wheel(page.plots[0], (1.2, 0.5), 10)
    fine = page.picture.result.values
    assert len(fine) == len(coarse) and np.ptp(coarse) / np.ptp(fine) == approx(1.2**10, rel=1e-3)
    assert (fine[0], fine[-1]) == page.plots[0].limits[0]
    assert page.plots[1].limits[0] == page.plots[0].limits[0]
    hand.click(hand.window.settings.unzoom)
    assert page.plots[0].limits[0] == (0.001, 1.6)


def test_basins_lie_under_the_plane_follow_its_window_and_go_with_their_tab(island_map):
    hand, page = island_map, open_analysis(island_map, "basins")
    hand.wheel(hand.plane, (0.2, 1), 3)
    assert isinstance(hand.plane.marks[0], Raster)
    assert np.ravel(hand.plane.marks[0].window) == approx(np.ravel(hand.scene.windows[0]))
    hand.choose(hand.window.settings.controls["colour"][0], "Time to extinction")
    assert page.keys.keys[0][1] == "Step 1"
    hand.click(hand.window.tabs.tabBar().tabButton(1, hand.window.tabs.tabBar().ButtonPosition.RightSide))
    assert not any(isinstance(mark, Raster) for mark in hand.plane.marks) and not hand.scene.analyses


def test_a_legend_of_many_basins_is_whole(show, qtbot):
    scene = Scene.of(parse_model("x[n+1] = 0.6x - 0.8y\ny[n+1] = 0.8x + 0.6y"))
    hand = show(ANALYSES["basins"].restored(scene, {"size": 40}))
    hand.window.resize(1280, 720)
    keys = open_analysis(hand, "basins").keys
    assert len(keys.keys) > 12
    qtbot.waitUntil(lambda: keys.visibleRegion().boundingRect() == keys.rect())


def test_a_request_too_large_for_memory_names_the_limit(island_map):
    page = open_analysis(island_map, "basins")
    island_map.type(island_map.window.settings.controls["size"][0], "100000")
    assert "4096 × 4096" in page.words.text()


def test_long_work_shows_progress_lets_clicks_through_and_can_be_stopped(island_map):
    hand = island_map
    endless = ANALYSES["lyapunov"].restored(hand.scene, {"until": 1e14, "transient": 0})
    hand.document.edit("Open", lambda _: endless)
    page = hand.window.tabs.pages["lyapunov"]
    hand.wait(lambda: page.picture.progress < 1)
    assert page.bar.isVisible()
    hand.settle = lambda: hand.wait(lambda: not hand.document.job.busy)
    hand.click(hand.plane, (0.65, 0.7))
    assert hand.window.orbits.count() == 2 and page.job.busy
    del hand.settle
    hand.click(page.stop)
    assert not page.job.busy and not page.bar.isVisible()


def test_the_parameter_planes_dot_is_dragged_and_its_background_pans(island_map):
    hand, page = island_map, open_analysis(island_map, "parameter-plane")
    plot = page.plots[0]
    assert {"Flip", "Neimark–Sacker"} <= set(labels(plot))
    hand.drag(plot, (3.2, 0.9), (2, 0.5))
    assert hand.scene.values[1:3] == approx((2, 0.5), abs=0.02)
    hand.drag(plot, (1, 2), plot.position((1, 2)) - QPoint(40, 0))
    assert plot.limits[0][0] > 0.1 and hand.scene.values[1:3] == approx((2, 0.5), abs=0.02)


def test_the_trace_plane_follows_the_selected_equilibrium(island_map):
    hand, page = island_map, open_analysis(island_map, "trace-determinant")
    assert "trace −0.4, determinant 0.9." in page.words.text()
    hand.click(hand.plane, (0, 1))
    assert "trace −0.2, determinant −4.4." in page.words.text()


def test_a_find_of_chaos_opens_with_a_click_and_is_chaotic(island_map):
    hand, page = island_map, open_analysis(island_map, "chaos")
    preset = page.picture.presets[0]
    hand.click(page.presets.viewport(), page.presets.visualItemRect(page.presets.item(0)).center())
    assert hand.scene.values == tuple(preset.parameters.values())
    exponent = open_analysis(hand, "lyapunov").keys.keys[0][1]
    assert float(exponent.split()[2]) > 0.05


def test_the_closed_orbit_is_named_and_drawn_in_the_plane(show):
    hand = show(load_figure("sprott-fig-7-cycle"))
    page = open_analysis(hand, "cycle")
    assert page.keys.keys[0][1] == "Stable, period 33.03583" and "0.4859" in page.words.text()
    assert hand.plane.marks[-1] is page.picture.over[0]
    across, up = np.abs(np.diff(page.plots[1].frame.pixels(np.array([[0, 0], [1, 1]])), axis=0))[0]
    assert across == approx(up, rel=0.01)  # the unit circle is round


def test_a_section_on_a_level_lies_on_it(show):
    hand = show(load_figure("sprott-fig-7-chaos"))
    page = open_analysis(hand, "section")
    hand.choose(hand.window.settings.controls["event"][0], "Rising through")
    hand.type(hand.window.settings.controls["level"][0], "0.2")
    assert page.picture.over[0].points[:, 0] == approx(0.2)
    assert page.plots[0].panel.graph.titles == ("R as P rises through 0.2", "T as P rises through 0.2")


@pytest.mark.parametrize("id", model_ids())
def test_every_analysis_that_applies_to_a_model_gives_a_first_picture(id):
    model = load_model(id)
    scene = Scene.of(model).with_data(
        Observations.from_lists([[model.own.names[0], t, 1] for t in (1, 2, 3)])
    )
    for analysis in (analysis for analysis in ANALYSES.values() if analysis.applies(scene.model)):
        picture = next(call_for(analysis.id, analysis.opened(scene), Selection(scene.seeds[0]))())
        assert 0 <= picture.progress <= 1 and (picture.words or picture.panels or picture.under)


def test_a_thumbnail_opens_its_figure_and_a_key_steps_to_the_next(hand):
    hand.keys("Ctrl+G")
    gallery = hand.window.gallery
    item = gallery.items["basener-ross-fig-3"]
    picture = item.icon().pixmap(210, 140).toImage()
    assert len({picture.pixel(x, 70) for x in range(210)}) > 5
    hand.click(item.listWidget().viewport(), item.listWidget().visualItemRect(item).center())
    assert hand.window.caption.title.text() == "Figure 3. Harvest above regrowth"
    assert hand.window.ending.text() == "Orbit 1: extinct in 1871 AD"
    hand.keys("PgDown")
    assert hand.window.ending.text() == "Orbit 1: settles at P = 12500, R = 12500"
