"""The manual's examples are run, so that they stay true."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import explorer
from explorer.cli import main, options
from explorer.formats.scenes.files import work_of
from explorer.models.files.model_file import read_model
from explorer.pictures.portrait import portrait_of

DOCS = Path(__file__).parent.parent / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_python_examples_print_what_the_page_says():
    result = doctest.testfile(str(DOCS / "python.md"), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize(
    "line",
    re.findall(r"^\$ phase-explorer (.*)", page("command-line.md") + page("equations.md"), re.MULTILINE),
)
def test_the_example_commands_succeed(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(line)) == 0


def test_the_example_model_file_settles_where_its_boats_break_even():
    model = read_model(re.search(r"```toml\n(.*?)```", page("model-files.md"), re.DOTALL)[1], "fishery")
    assert explorer.orbit(model, until=1000).end.state == pytest.approx([0.5, 0.75])


def test_the_example_scene_has_one_orbit_on_each_side_of_the_separatrix():
    scene = work_of(re.search(r"```toml\n(.*?)```", page("scene-files.md"), re.DOTALL)[1])
    assert [orbit.forward.reason for orbit in portrait_of(scene).orbits] == ["time", "extinct"]


def test_every_link_and_picture_leads_somewhere():
    for path in [DOCS.parent / "README.md", *DOCS.glob("*.md")]:
        for target, anchor in re.findall(r"\]\(([^)#:]+)(?:#([^)]*))?\)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), (path.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", (path.parent / target).read_text("utf-8"), re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_model_is_documented():
    assert [model.id for model in explorer.list_models() if f"`{model.id}`" not in page("models.md")] == []


def test_every_public_name_and_subcommand_is_documented():
    assert [name for name in explorer.__all__ if f"`{name}`" not in page("python.md")] == []
    assert [name for name in options.COMMANDS if f"| `{name}`" not in page("command-line.md")] == []
