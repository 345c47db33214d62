from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from explorer.models.errors import InputError
from explorer.pictures.frame import Frame, zoomed
from explorer.scene.history import History
from explorer.scene.scene import MAX_SEEDS, Scene
from explorer.scene.workspace import Workspace, unchanged


def with_harvest(workspace, value):
    return workspace.with_scene(workspace.scene.with_values({2: value}))


@given(st.lists(st.tuples(st.floats(1e-3, 1), st.sampled_from([None, "drag", "wheel"])), max_size=12))
def test_undo_retraces_every_step_and_redo_returns(island, edits):
    history = History(first := Workspace(unchanged(Scene.of(island))))
    for value, gesture in edits:
        history.record("Set", with_harvest(history.present, value), gesture)
    history.end_gesture()
    visited = [history.present]
    while history.undoable:
        history.undo()
        assert history.present != visited[-1]
        visited.append(history.present)
    assert visited[-1] == first
    for scene in visited[-2::-1]:
        history.redo()
        assert history.present == scene


def test_a_drag_that_ends_where_it_began_is_no_step(island):
    history = History(Workspace(unchanged(Scene.of(island))))
    for value in (0.03, 0.025):
        history.record("Set", with_harvest(history.present, value), "drag")
    history.end_gesture()
    assert not history.undoable


def test_the_models_own_start_follows_the_parameters_until_it_is_moved(island):
    scene = Scene.of(island).with_values({3: 50000})
    assert scene.start_of(scene.seeds[0]) == (50, 50000)
    scene = scene.with_seed_moved(1, island.own, (60, 100)).with_values({3: 20000})
    assert scene.start_of(scene.seeds[0]) == (60, 100)


def test_a_window_that_was_chosen_stays_when_the_parameters_change(island):
    scene = (
        Scene.of(island)
        .with_window(island.own, [(0, 1), (0, 2)])
        .with_values({3: 20000})
        .with_updated_windows()
    )
    assert scene.window(island.own) == ((0, 1), (0, 2))
    assert scene.window(island.charts[1]) == island.charts[1].home(scene.values)


def test_too_many_orbits_are_refused(island):
    with pytest.raises(InputError, match=f"at most {MAX_SEEDS} orbits"):
        replace(Scene.of(island), seeds=()).with_seeds(island.own, [(1, 1)] * (MAX_SEEDS + 1))


@given(
    st.sampled_from([(0, 1), (2, 0), (0, 1, 2), (3, 1, 0)]),
    st.tuples(st.floats(-3, 3), st.floats(-1.5, 1.5)),
    st.tuples(st.floats(0, 600), st.floats(0, 400)),
)
def test_the_point_under_a_pixel_is_drawn_at_that_pixel_and_a_zoom_keeps_it_there(axes, turn, pixel):
    window, near = ((0, 1e-5), (-3, 3), (1e4, 7e4), (0, 1)), np.array([1e-6, 0.5, 2e4, 0.25])
    frame = Frame.of(window, (600, 400), axes, turn)
    point = frame.point(np.array(pixel), near)
    assert frame.pixels(point) == approx(pixel, abs=1e-6)
    assert all(point[i] == near[i] for i in range(4) if i not in axes)
    if len(axes) == 2:
        closer = Frame.of(zoomed(window, frame, np.array(pixel), 0.3), (600, 400), axes)
        assert closer.pixels(point) == approx(pixel, abs=1e-6)
