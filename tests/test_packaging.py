"""The parts of packaging/ that can be tried without building the app."""

import importlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = Path(__file__).parent.parent
SAMPLES = PROJECT / "tests" / "samples"
OURS = "application/x-phase-explorer"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="These are the Linux packages.")


def needs(*tools):
    return pytest.mark.skipif(not all(map(shutil.which, tools)), reason=f"needs {', '.join(tools)}")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "packaging")
    return importlib.import_module


@pytest.fixture
def app(tmp_path):
    """A stand-in for the built app, which prints its argument."""
    program = tmp_path / "built" / "phase-explorer"
    program.parent.mkdir()
    program.write_text('#!/bin/sh\necho "opened $1"\n')
    program.chmod(0o755)
    return program.parent


@pytest.fixture
def home(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë's $100% home"
    folder.mkdir()
    monkeypatch.setenv("HOME", str(folder))
    for name in ("XDG_DATA_HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    return folder


@pytest.fixture
def unpacked(script, app, home, tmp_path):
    if not shutil.which("xz"):
        pytest.skip("needs xz")
    archive = script("package").archive(app, tmp_path / "stage", tmp_path)
    run("tar", "-xf", archive, "-C", tmp_path)
    return tmp_path / "phase-explorer"


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_the_pins_are_exact_and_satisfy_the_project():
    lines = (PROJECT / "packaging" / "requirements.txt").read_text().splitlines()
    pins = dict(re.fullmatch(r"([\w-]+)==([\d.]+)(?:;.*)?", line).groups() for line in lines[1:])
    pins = {name.lower().replace("_", "-"): version for name, version in pins.items()}
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[wanted.name.lower()] in wanted.specifier


def test_a_build_beyond_its_limit_fails(script, app):
    (app / "library").write_bytes(bytes(900_000))
    (app / "link").symlink_to("library")
    script("layout").check_size(app, 1)
    (app / "another").write_bytes(bytes(200_000))
    with pytest.raises(SystemExit, match=r"1\.1 MB"):
        script("layout").check_size(app, 1)


def test_a_wheel_with_no_licence_stops_the_build(script, tmp_path):
    (tmp_path / "METADATA").write_text("Name: nameless\nVersion: 1\n")
    with pytest.raises(SystemExit, match="nameless comes with no licence"):
        script("licences").notice_of(metadata.Distribution.at(tmp_path))


@needs("dpkg-query")
def test_a_file_of_unknown_origin_stops_the_build(script, app):
    with pytest.raises(SystemExit, match="its licence is unknown"):
        script("licences").text_for([("stray", str(app / "phase-explorer"), "BINARY")])


@needs("desktop-file-validate")
def test_the_archive_installs_in_an_awkward_home_and_leaves_only_the_user_s_work(unpacked, home):
    work = home / ".local/share/phase-explorer/library/mine.toml"
    work.parent.mkdir(parents=True)
    work.touch()
    run(unpacked / "install.sh")
    assert run(home / ".local/bin/phase-explorer", "it") == "opened it\n"
    entry = home / ".local/share/applications/phase-explorer.desktop"
    assert run("desktop-file-validate", entry) == ""
    assert "Zoë's \\\\$100%% home/.local/lib/phase-explorer/phase-explorer\" %f" in entry.read_text("utf-8")
    run(home / ".local/lib/phase-explorer/uninstall.sh")
    assert list(home.rglob("*phase-explorer*")) == [work.parent.parent]
    assert work.exists()


def test_a_command_of_the_same_name_is_left_alone(unpacked, home):
    other = home / ".local/bin/phase-explorer"
    other.parent.mkdir(parents=True)
    other.write_text("from pip")
    run(unpacked / "install.sh")
    run(unpacked / "uninstall.sh")
    assert other.read_text() == "from pip"


@needs("update-mime-database")
def test_scenes_and_lessons_are_claimed_and_other_toml_files_are_not(unpacked, home):
    run(unpacked / "install.sh")
    files = {
        "a.scene.toml": (SAMPLES / "scene-format-1.toml", True),
        "a.lesson.toml": (SAMPLES / "lesson-format-1.toml", True),
        "scene": (SAMPLES / "scene-format-1.toml", True),
        "lesson": (SAMPLES / "lesson-format-1.toml", True),
        "model": (SAMPLES / "model-format-1.toml", False),
        "pyproject.toml": (PROJECT / "pyproject.toml", False),
    }
    paths = [shutil.copy(source, home / name) for name, (source, _) in files.items()]
    ask = """
import sys
from PySide6.QtCore import QMimeDatabase
print(*(QMimeDatabase().mimeTypeForFile(path).name() for path in sys.argv[1:]))
"""
    kinds = run(sys.executable, "-c", ask, *paths).split()
    assert [kind == OURS for kind in kinds] == [claimed for _, claimed in files.values()]


@needs("dpkg-deb")
def test_the_deb_links_its_command(script, app, tmp_path):
    deb = script("package").deb(app, tmp_path / "stage", tmp_path)
    run("dpkg-deb", "--extract", deb, tmp_path / "root")
    assert run(tmp_path / "root/usr/bin/phase-explorer", "it") == "opened it\n"
    glibc = os.confstr("CS_GNU_LIBC_VERSION").split()[1]
    assert run("dpkg-deb", "--field", deb, "Depends") == f"libc6 (>= {glibc})\n"


def test_the_icons_need_only_the_two_files_that_the_app_carries(script, tmp_path):
    from explorer.gui.widgets.icons import font_files

    folder = tmp_path / "qtawesome" / "fonts"  # with no Python in it, as in the app
    folder.mkdir(parents=True)
    copies = [shutil.copy(path, folder) for path in font_files()]
    ask = """
import sys
from explorer.gui.widgets.icons import font_files
sys.path[:] = [sys.argv[1]]
print(*font_files(), sep="\\n")
"""
    assert run(sys.executable, "-c", ask, tmp_path).splitlines() == copies
    assert "Phosphor Icons" in script("licences").notice_of(metadata.distribution("qtawesome"))[1]
