"""Figures, as they are laid out for the page."""

import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QRectF
from pytest import approx

import explorer
from explorer.analysis.fitting.observations import Observations
from explorer.analysis.framing.first_view import with_first_view
from explorer.cli import main
from explorer.formats.scenes.files import built_in_lessons, work_of
from explorer.formats.scenes.gallery import load_figure
from explorer.gui.drawing.theme import colour
from explorer.gui.figures.contents import usual_parts, window_parts
from explorer.gui.figures.devices import image_of, pdf_of, svg_of
from explorer.gui.figures.figure import figure_of
from explorer.gui.figures.handout import handout_of
from explorer.gui.figures.page import Page
from explorer.gui.figures.source import Source
from explorer.models.errors import InputError
from explorer.pictures.marks import Area, Label
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.parts import Caption, Note
from explorer.scene.scene import Scene

pytestmark = pytest.mark.usefixtures("qapp")


def typed(text):
    return Scene.of(with_first_view(explorer.parse_model(text)))


def figure(scene, parts=None, *size):
    return Source(scene).figure(parts or window_parts(scene), Page(*size))


def words(made):
    return [text for _, text in made.texts()]


@pytest.mark.parametrize("seed", range(6))
def test_at_any_size_and_in_any_units_text_is_whole_and_apart(seed, island):
    random = np.random.default_rng(seed)
    low = random.choice([0, 1e7, -3e-9])
    window = [(low, low + abs(low or 1) * 10 ** random.uniform(-4, 3)), (0, 10 ** random.uniform(-9, 12))]
    scene = Scene.of(island).with_window(island.own, window)
    width, height = random.uniform(9, 25), random.uniform(13, 22)
    made = figure(scene, None, width, height)
    assert made.centimetres.toTuple() == approx((width, height))
    texts, whole = made.texts(), QRectF(0, 0, *made.size.toTuple())
    assert [text for box, text in texts if not whole.contains(box)] == []
    assert [(a, b) for (box, a), (other, b) in combinations(texts, 2) if box.intersects(other)] == []
    frames = [axes.inner for axes in made.axes]
    assert len(frames) == 4 and not any(a.intersects(b) for a, b in combinations(frames, 2))
    assert sum(frame.width() * frame.height() for frame in frames) > 0.35 * whole.width() * whole.height()


def test_a_point_is_drawn_where_the_numbers_on_the_axes_say():
    scene = typed("x' = 3 - x\ny' = 20 - y")
    scene = replace(scene.with_window(scene.model.own, [(0, 4), (0, 50)]), layers=frozenset(["equilibria"]))
    made = figure(replace(scene, seeds=()), ["plane"], 12, 9)
    boxes, image = {text: box for box, text in made.texts()}, image_of(made, 2 * made.size.width())
    x, y = 2 * boxes["3"].center().x(), 2 * boxes["20"].center().y()
    assert image.pixelColor(round(x), round(y)).name() == colour("text", dark=False).name()
    assert image.pixelColor(round(x) + 20, round(y)).name() == "#ffffff"


@pytest.mark.parametrize("size", [(17, None), (8.5, 14), (25, 8)])
def test_equal_scales_stay_equal(size):
    scene = typed("x' = y\ny' = -x\nx(0) = 1\ny(0) = 0").with_equal_scales(True)
    (axes,) = figure(scene, ["plane"], *size).axes
    across, up = np.ptp(axes.window, axis=1)
    assert axes.inner.width() / across == approx(axes.inner.height() / up)


def test_keys_are_for_what_is_in_view_and_letters_for_several_panels():
    scene = typed("x' = x (1 - x)\ny' = -y\nx(0) = 0.5\ny(0) = 0.5")
    both = words(figure(scene.with_window(scene.model.own, [(-1, 2), (-1, 1)])))
    assert {"Sink", "Saddle", "(a)", "(b)"} <= set(both) and "Source" not in both
    one = words(figure(scene.with_window(scene.model.own, [(0.5, 2), (-1, 1)]), ["plane", "keys"]))
    assert "Sink" in one and not {"Saddle", "(a)"} & set(one)


def test_data_ghosts_and_the_regime_map_have_keys(island):
    scene = Scene.of(island).with_data(Observations.from_lists([["P", 900, 5000]], "A census"))
    texts = words(figure(scene.with_ghost(scene.with_values({2: 0.02}))))
    assert {"A census", "With h = 0.02", "The values used", "h = 0.025"} <= set(texts)


@pytest.mark.parametrize(
    ("id", "key"),
    [
        ("matsumoto-fig-5", "With n from 0.065207 to 0.092 (10 values)"),
        ("matsumoto-fig-7-circle", "With n = 0.078 and 0.09"),
        ("sprott-feedback", "With constant h = 0.025"),
        ("sprott-rats-eradicated", "With constant k = 0"),
    ],
)
def test_the_key_of_ghosts_says_how_they_differ(id, key):
    assert key in words(figure(load_figure(id), ["plane", "keys"]))


def test_the_key_of_a_ghost_of_another_model_names_it():
    scene = load_figure("sprott-rats-eradicated")
    scene = replace(scene, ghosts=()).with_ghost(load_figure("sprott-rats"))
    assert "Model “Invasive species”" in words(figure(scene, ["plane", "keys"]))


def test_ghosts_that_differ_in_two_parameters_are_not_given_two_lists(island):
    scene = Scene.of(island)
    scene = scene.with_ghost(scene.with_values({2: 0.02})).with_ghost(scene.with_values({0: 0.005}))
    assert "For comparison" in words(figure(scene, ["plane", "keys"]))


def test_a_selection_is_left_out_and_a_note_is_drawn(island):
    scene = Scene.of(island)
    plain = image_of(figure(scene), 900)
    assert image_of(figure(replace(scene, selected=1)), 900) == plain
    for view, at in (("own", (5000.0, 40000.0)), ("series:R", (800.0, 30000.0))):
        assert image_of(figure(replace(scene, notes=(Note(view, "$x^2$", at),))), 900) != plain


def test_the_usual_figure_is_of_whatever_has_most_of_the_window(island):
    def views(split, *notes):
        changed = replace(scene, split=split, notes=notes)
        return {axes.panel.name for axes in figure(changed, usual_parts(changed)).axes}

    scene = Scene.of(island)
    assert views(0.85) == {"own"} and views(0.3) == {"series:P", "series:R"}
    assert views(0.6) == views(0.3, Note("own", "Here", (1.0, 1.0))) == {"own", "series:P", "series:R"}


def test_a_series_that_stands_alone_still_says_how_the_orbit_ends(island):
    made = figure(Scene.of(island), ["series:P"])
    assert "extinct in 1724 AD" in [label.text for label in made.axes[0].panel.readings]


def test_an_analysis_that_cannot_be_made_is_refused_only_if_it_is_asked_for(island):
    scene = ANALYSES["cycle"].opened(replace(Scene.of(island), seeds=()))
    assert len(figure(scene, ["plane"]).axes) == 1
    with pytest.raises(InputError, match="Click the plane first"):
        figure(scene, ["plane", "cycle"])


def test_a_long_table_has_its_first_rows_and_its_last():
    scene = ANALYSES["steps"].restored(typed("y' = t - y\ny(0) = 1"), {"step": 0.1, "end": 4, "rk4": True})
    texts = words(figure(scene, ["steps"], 17, 8))
    assert "⋮" in texts and f"{3 + 2 * np.exp(-4):.7g}" in texts
    assert any(re.fullmatch(r"\d+ of 41 rows are shown\.", text) for text in texts)
    assert "⋮" not in words(figure(ANALYSES["steps"].changed(scene, {"step": 2}), ["steps"], 17, 8))


def test_an_svg_has_its_size_real_fonts_visible_lines_and_no_markup_of_the_users(island):
    hostile = '<b>&amp;</b> "/><script> font-family="x" stroke-width="0" \x07'
    scene = replace(
        Scene.of(island), caption=Caption(hostile, hostile), notes=(Note("own", hostile, (9e3, 4e4)),)
    )
    root = ElementTree.fromstring(svg_of(figure(scene, [*window_parts(scene), "caption"], 17, 15)))
    assert (root.get("width"), root.get("height")) == ("17cm", "15cm")
    elements = list(root.iter())
    assert not {"script", "b", "image"} & {element.tag.rpartition("}")[2] for element in elements}
    assert sum(hostile[:-2] in (element.text or "") for element in elements) >= 2
    assert min(float(element.get("stroke-width", 1)) for element in elements) >= 0.05
    assert all(element.get("font-family", "sans-serif").endswith("sans-serif") for element in elements)


def test_what_follows_hatching_in_an_svg_is_clipped_by_the_frame_alone(island):
    ring = np.array([[1e3, 1e4], [3e3, 1e4], [2e3, 3e4], [1e3, 1e4]])
    marks = [Area([ring], "text", hatched=True), Label(np.array([8e3, 6e4]), "After")]
    results = replace(Source(Scene.of(island)).results(["plane"]), moving={"own": marks})
    root = ElementTree.fromstring(svg_of(figure_of(results, ["plane"], Page())))
    outlines = {
        f"url(#{clip.get('id')})": clip[0].get("d") for clip in root.iter() if clip.tag.endswith("clipPath")
    }
    groups = [
        (outlines[g.get("clip-path")], "".join(g.itertext())) for g in root.iter() if g.get("clip-path")
    ]
    assert len(set(outlines.values())) == 2
    assert [outline for outline, text in groups if "After" in text] == [groups[0][0]]


def test_a_pdf_has_its_size_and_lossless_images():
    scene = ANALYSES["basins"].restored(typed("x' = x - x^3\ny' = -y"), {"size": 20})
    data = pdf_of([figure(scene, ["basins"], 12.7, 10.16)])
    assert b"/Subtype /Image" in data and b"/DCTDecode" not in data
    assert re.search(rb"/MediaBox \[0 0 360\.?0* 288\.?0*\]", data)


def test_render_draws_one_view_or_one_step_at_the_size_asked_for(tmp_path):
    path = str(tmp_path / "figure.png")
    assert (
        main(["render", "basener-ross", "--view", "series:P", "--size", "10x5", "--width", "800", "-o", path])
        == 0
    )
    assert Image.open(path).size == (800, 400)
    path = str(tmp_path / "step.svg")
    assert main(["render", "course-2-phase-line", "--step", "1", "--view", "phase-line", "-o", path]) == 0
    text = (tmp_path / "step.svg").read_text("utf-8")
    assert "dx/dt" in text and "Time" not in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("basener-ross --view plain", "Did you mean"),
        ("basener-ross --view series:Q", "series:P"),
        ("basener-ross --view chaos", "does not apply"),
        ("basener-ross --step 1", "a single scene"),
        ("basener-ross --size big", "centimetres"),
        ("basener-ross --size 1000", "from 3 to 200 cm"),
        ("basener-ross --size 4x3", "too small"),
        ("basener-ross --width 1e9", "at most 12000"),
        ("basener-ross --width 900 --dpi 100", "not both"),
        ("basener-ross --set q=1", "no parameter"),
        ("course-2-phase-line", "--step"),
        ("course-2-phase-line --step 1.5", "from 1 to"),
    ],
)
def test_render_names_what_is_wrong_and_writes_nothing(arguments, message, tmp_path, capsys):
    assert main(["render", *arguments.split(), "-o", str(tmp_path / "figure.png")]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_the_api_renders_a_model_and_passes_on_a_refusal(tmp_path):
    model = explorer.parse_model("x' = -k x\nk = 1\nx(0) = 1")
    path = explorer.render(model, tmp_path / "decay.svg", parameters={"k": 2.5}, size=(12, 10))
    text = path.read_text("utf-8")
    assert 'width="12cm"' in text and "k = 2.5" in text
    with pytest.raises(InputError, match=r"^render needs"):
        explorer.render(model, tmp_path / "decay.jpg")


def test_the_last_number_of_an_axis_is_whole_at_every_width():
    scene = ANALYSES["sweep"].opened(typed("x[n+1] = r x (1 - x)\nr = 0.3").with_range(0, (0.0005, 0.55)))
    results = Source(scene).results(["sweep:1"], lambda: True)
    for width in np.arange(12, 20, 0.1).tolist():
        made = figure_of(results, ["sweep:1"], Page(width, 6))
        (axes,) = made.axes
        assert axes.inner.right() + axes.right_margin() <= made.size.width()


def test_the_constants_of_one_solution_are_not_given_for_a_crowd():
    scene = typed("x' = x + 2 y\ny' = 3 x")
    crowd = scene.with_seeds(scene.model.own, [(0.1 * i, 0.5) for i in range(10)])
    for one, has_constants in ((scene, True), (crowd, False)):
        text = " ".join(words(figure(one, ["plane", "equations"])))
        assert "General solution" in text and ("For x(0)" in text) == has_constants


def test_a_handout_gives_the_general_solution_again_when_the_values_change():
    lesson = next(
        work_of(path.read_text("utf-8")) for path in built_in_lessons() if "linear-sys" in path.name
    )
    first, second = lesson.steps[:2]
    pages = handout_of(replace(lesson, steps=(first, first, second)), False, (21, 29.7))
    assert sum("General solution" in text for page in pages for text in words(page)) == 2
