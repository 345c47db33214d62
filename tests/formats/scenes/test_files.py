import errno
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import explorer
from explorer.formats.scenes.files import (
    built_in_lessons,
    model_in,
    open_source,
    open_work,
    save,
    text_of,
    work_of,
)
from explorer.formats.scenes.gallery import figure_titles, load_figure
from explorer.models.errors import InputError
from explorer.pictures.portrait import portrait_of
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.parts import Caption, Note, OrbitStyle
from explorer.scene.scene import Scene

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.mark.parametrize("id", figure_titles())
def test_a_figure_comes_back_from_its_file_the_same(id):
    assert work_of(text_of(load_figure(id))) == load_figure(id)


@pytest.mark.parametrize("path", built_in_lessons(), ids=lambda path: path.stem)
def test_a_lesson_comes_back_from_its_file_the_same(path):
    text = text_of(open_work(path))
    assert text_of(work_of(text)) == text and 4 <= len(work_of(text).steps) <= 6


def test_the_sample_of_scene_format_1_opens_whole():
    scene = open_work(SAMPLES / "scene-format-1.toml")
    assert scene.caption == Caption("A title", "A caption.", "A task.", "A remark.", "A source.")
    assert scene.model.own.named(scene.values) == {"k": 2, "b": 0.25, "b_at": 3, "b_to": 1}
    assert [(seed.number, seed.chart.name, seed.point) for seed in scene.seeds] == [
        (1, "", None),
        (4, "polar", (2, 1)),
    ]
    assert [chart.name for chart in scene.shown] == ["", "polar"] and scene.windows[0] == ((-3, 3), (-4, 4))
    assert (scene.since, scene.until, scene.epoch, scene.tab, scene.split) == (1, 12, 1900, "lyapunov", 0.6)
    assert (scene.ranges[0], scene.featured, scene.layers, scene.axes) == ((1, 8), ("k",), {"past"}, (1, 0))
    assert scene.analyses["lyapunov"] == {"until": 50} and scene.blob.centre == (1, 1)
    assert scene.ghosts[0].values == (4, 0) and scene.data.rows[1] == ("x", 2, 0.5, 0, 1)
    assert len(portrait_of(scene).planes[scene.model.own].ghosts) == 1


def test_the_sample_of_lesson_format_1_opens_whole():
    lesson = open_work(SAMPLES / "lesson-format-1.toml")
    assert (lesson.title, [step.values for step in lesson.steps]) == ("Springs", [(1, 0.1), (4, 0.1)])
    assert lesson.steps[0].model is lesson.steps[1].model and lesson.steps[1].caption.task == "Change k."


def test_the_sample_of_scene_format_2_opens_whole():
    scene = open_work(SAMPLES / "scene-format-2.toml")
    assert scene.caption == Caption("A title", "Two lines,\nkept apart.")
    assert (scene.selected, scene.selection.seed.point, scene.unfinished) == (2, (3,), "N' = r N (1 - N/")
    assert scene.fitted == ((2, 420),) and scene.data.rows[1] == ("N", 4, 56, 50, 62)
    assert ANALYSES["fit"].chosen(scene).items() >= {"fit-r": True, "fit-K": False}.items()
    assert scene.seeds[2].style == OrbitStyle("red", "dashed", "High")
    assert scene.notes == (
        Note("own", "$K$", at=(4, 400)),
        Note("series:N", "Late", at=(2, 300), point=(8, 330)),
        Note("fit:2", "Off", point=(1, 0), offset=(1, 2)),
        Note("own", "Full", point=(0, 430), follows=True),
    )
    assert (scene.labels_equilibria, scene.is_scaled, scene.excerpt) == (True, True, False)
    assert work_of(text_of(scene)).notes == scene.notes and work_of(text_of(scene)).seeds[2].ink == "series-1"


@pytest.mark.parametrize(
    ("notes", "words"),
    [
        ('{ text = "a" }', "needs `at`, `point` or both"),
        ("{ at = [1, 2, 3] }", "needs a text"),
        ('{ text = "a", at = [1, 2] }', "list of 3 numbers"),
        ('{ text = "a", at = [1, 2, nan] }', "Each entry of `at`"),
        ('{ view = "swep", text = "a", at = [1, 2] }', "sweep"),
        ('{ view = "sweep:x", text = "a", at = [1, 2] }', "sweep"),
        ('{ view = "series:x", equilibrium = [1, 2] }', "in the plane"),
        (f'{{ text = "{"a" * 301}", at = [1, 2, 3] }}', "at most 300 characters"),
        (", ".join(f'{{ text = "{i}", at = [1, 2, 3] }}' for i in range(101)), "at most 100 notes"),
    ],
    ids=range(9),
)
def test_a_note_that_cannot_be_drawn_is_refused_with_the_reason(notes, words):
    with pytest.raises(InputError, match=words):
        work_of(f'format = 2\nmodel = "lorenz"\nnotes = [{notes}]')


def test_the_sample_of_lesson_format_2_opens_whole():
    first, second = open_work(SAMPLES / "lesson-format-2.toml").steps
    assert first.caption.task == "1. Click.\n2. Drag." and first.selected is None
    assert second.selected.point == (0.5, 1) and second.selected.chart.name == "blowup"


def test_a_file_of_format_1_keeps_the_meaning_of_its_line_breaks_and_of_its_fit():
    text = 'format = 1\nmodel = "basener-ross"\ncaption = """a\nb"""\nanalyses.fit = { fit-h = true }'
    for scene in (work_of(text), work_of(text_of(work_of(text)))):
        ticked = [name for name, value in ANALYSES["fit"].chosen(scene).items() if value]
        assert (scene.caption.text, ticked) == ("a b", ["fit-a", "fit-h"])


def test_a_scene_stands_for_its_selected_orbit():
    assert model_in(SAMPLES / "scene-format-2.toml").start((0.8, 430)) == (3,)


@pytest.fixture
def read_only_folder(tmp_path, monkeypatch):
    """Holds old.toml. The administrator may write anywhere, so for that user the refusal is simulated."""
    (folder := tmp_path / "locked").mkdir()
    (folder / "old.toml").write_text("old")
    folder.chmod(0o555)
    if os.access(folder, os.W_OK):
        usual = Path.open

        def refusing(path, mode="r", *rest, **named):
            if path.parent == folder and not path.exists() and mode[0] != "r":
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            return usual(path, mode, *rest, **named)

        monkeypatch.setattr(Path, "open", refusing)
    yield folder
    folder.chmod(0o755)


@pytest.mark.parametrize("name", ["old.toml", "new.toml"])
def test_a_read_only_folder_is_named_and_left_as_it_was(island, read_only_folder, name):
    with pytest.raises(InputError, match=f"{name} cannot be written: the folder locked is read-only"):
        save(read_only_folder / name, Scene.of(island))
    assert [(path.name, path.read_text()) for path in read_only_folder.iterdir()] == [("old.toml", "old")]


def test_a_format_in_quotation_marks_is_told_of_them():
    with pytest.raises(InputError, match="without quotation marks: format = 1"):
        work_of('format = "1"\nmodel = "sir"')


def test_a_scene_with_a_hundred_parameters_opens_again():
    names = [f"k{i}" for i in range(100)]
    scene = Scene.of(
        explorer.parse_model(f"x' = {' + '.join(names)}\n" + "".join(f"{k} = 1\n" for k in names))
    )
    assert work_of(text_of(scene.with_values({99: 2}))).values == (1,) * 99 + (2,)


@given(st.text(max_size=40), st.text('[],\n "\\1', max_size=30))
def test_any_words_survive_a_save(island, title, text):
    caption = Caption(" ".join(title.split()), text.strip())
    assert work_of(text_of(replace(Scene.of(island), caption=caption))).caption == caption


@given(st.data())
def test_a_damaged_file_raises_only_our_own_error(data):
    name = data.draw(st.sampled_from(["scene-format-1", "scene-format-2", "lesson-format-2"]))
    lines = (SAMPLES / f"{name}.toml").read_text("utf-8").splitlines()
    for _ in range(3):
        i = data.draw(st.integers(0, len(lines) - 1))
        junk = data.draw(
            st.sampled_from(["[]", "[[1]]", "{}", "nan", "-1", "1e300", "true", '"x"', "[{}, 1]"])
        )
        lines[i] = data.draw(st.sampled_from(["", f"{lines[i].partition('=')[0]}= {junk}"]))
        try:
            work_of("\n".join(lines))
        except InputError as error:
            assert str(error)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text.replace("format = 2", "format = 3", 1), "newer"),
        (lambda text: text[:-300], "not valid"),
    ],
)
def test_a_newer_or_a_cut_file_is_named(island, tmp_path, change, words):
    (path := tmp_path / "scene.toml").write_text(change(text_of(Scene.of(island))), "utf-8")
    with pytest.raises(InputError, match=f"scene.toml.*{words}"):
        open_work(path)


def test_a_full_disk_is_named_and_leaves_the_old_file_and_nothing_else(island, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    save(path := tmp_path / "scene.toml", Scene.of(island))
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save(path, load_figure("sprott-fig-1"))
    assert open_work(path) == Scene.of(island) and list(tmp_path.iterdir()) == [path]


def test_a_kill_during_a_save_leaves_the_old_file_whole(island, tmp_path):
    save(path := tmp_path / "scene.toml", Scene.of(island))
    script = f"""
import os, sys
from pathlib import Path
from explorer.formats.scenes import files as saved

os.fsync = lambda _: (print("writing", flush=True), sys.stdin.read())
saved.save(Path({str(path)!r}), saved.open_work("sprott-fig-1"))
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        assert other.stdout.readline().strip() == b"writing"
        other.kill()
    assert open_work(path) == Scene.of(island)


def test_a_scene_stands_for_a_model_with_its_values_and_its_start():
    assert explorer.orbit("basener-ross-fig-3").end.t == approx(1470.78157)


@pytest.mark.parametrize("opener", [open_source, model_in])
def test_a_scenes_file_is_read_once(opener, monkeypatch):
    path, opened, usual = SAMPLES / "scene-format-1.toml", [], Path.open
    monkeypatch.setattr(Path, "open", lambda self, *a, **k: opened.append(self) or usual(self, *a, **k))
    opener(path)
    assert opened.count(path) == 1
