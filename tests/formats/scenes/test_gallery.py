import itertools
import re
import time
import tomllib

import numpy as np
import pytest
from pytest import approx

from explorer.analysis.progressive import final
from explorer.formats.scenes.files import text_of
from explorer.formats.scenes.gallery import figure_titles, is_figure, load_figure, paper_names, paper_of
from explorer.models.catalogue import model_ids
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.frame import Frame
from explorer.pictures.marks import Area, Curves, Dots, Raster
from explorer.pictures.portrait import portrait_of
from explorer.pictures.thumbnail import thumbnail_of
from explorer.scene.parts import Selection


def test_every_figure_of_the_four_papers_has_a_scene_with_a_title_of_its_own():
    figures = {"basener-ross": 11, "sprott": 8, "matsumoto": 7, "basener-brooks": 17}
    expected = {(paper, str(n + 1)) for paper, count in figures.items() for n in range(count)}
    found = {re.match(r"(.*)-fig-(a?\d+)", id).groups() for id in figure_titles() if "-fig-" in id}
    assert found == expected | {("matsumoto", "a1")} and len(found) == 44
    assert len(set(figure_titles().values())) == len(figure_titles())


def test_the_scenes_are_listed_by_paper_with_the_numbered_figures_first():
    places = [(list(paper_names()).index(paper_of(id)), "-fig-" not in id) for id in figure_titles()]
    assert places == sorted(places)
    assert [id for id in figure_titles() if "ross-fig-1" in id][-1] == "basener-ross-fig-11"
    assert not {*figure_titles()} & {*model_ids()} and not is_figure("papers")


def test_a_scene_names_the_estimates_and_a_saved_file_holds_them():
    scene = load_figure("basener-ross-fig-1")
    assert scene.data.to_lists() == [
        ["P", 0, 100, 50, 150],
        ["P", 1200, 7000, 6000, 8000],
        ["P", 1280, 10000],
        ["P", 1386, 2000],
        ["P", 1477, 110],
    ]
    saved = tomllib.loads(text_of(scene))
    assert saved["data"]["rows"] == scene.data.to_lists() and "estimates" not in saved
    assert "Cohen (1995)" in saved["data"]["title"]


@pytest.mark.parametrize("id", figure_titles())
def test_a_figure_opens_with_its_words_and_has_something_in_view(id):
    scene = load_figure(id)
    assert scene.caption.text and scene.caption.citation
    marks, window, axes = thumbnail_of(scene)
    frame, seen = Frame.of(window, (100, 100), axes), 0
    for mark in marks:
        lines = mark.lines if isinstance(mark, Curves) else mark.rings if isinstance(mark, Area) else []
        for points in [mark.points] if isinstance(mark, Dots) else lines:
            seen += frame.sees(frame.pixels(points)).sum()
        seen += len(np.unique(mark.cells)) * 10 if isinstance(mark, Raster) else 0
    assert seen > 15


@pytest.mark.parametrize(
    ("id", "variable", "t", "peak"),
    [
        ("basener-ross-fig-1", 0, 1278.712, 9411.857),
        ("basener-ross-fig-2-printed", 0, 425, 604.2),
        ("basener-ross-fig-2", 0, 325.5, 344.71),
        ("sprott-fig-1", 0, 80.3158 * 0.04, 1.016175),
        ("matsumoto-fig-3", 1, 8, 30697.595),
        ("basener-brooks-fig-1", 0, 1358, 12009.62),
    ],
)
def test_a_figure_has_its_recomputed_peak(id, variable, t, peak):
    scene = load_figure(id)
    found = portrait_of(scene).orbits.peaks[scene.model.own][0, variable]
    assert tuple(found) == (approx(t, rel=1e-3), approx(peak, rel=1e-4))


@pytest.mark.parametrize("number", range(6, 12))
def test_figures_6_to_11_are_propositions_1_to_6(number):
    scene = load_figure(f"basener-ross-fig-{number}")
    assert scene.model.regime(scene.values).id == f"proposition-{number - 5}"


def test_the_julia_figure_shows_the_share_that_its_caption_gives():
    picture = final(call_for("basins", load_figure("basener-brooks-escape-times"), Selection(None))())
    assert "Survives: 21.4%" in [text for _, text in picture.keys]


def test_a_thumbnail_is_the_same_however_slow_the_machine(monkeypatch):
    scene = load_figure("basener-brooks-escape-times")
    usual = thumbnail_of(scene)[0][0].cells
    monkeypatch.setattr(time, "perf_counter", itertools.count().__next__)  # a second passes at every look
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)
    assert len(np.unique(usual)) > 10 and np.array_equal(thumbnail_of(scene)[0][0].cells, usual)
