import ctypes
import subprocess
import sys

import pytest

from explorer.cli import main

linux = pytest.mark.skipif(not sys.platform.startswith("linux"), reason="X11 is checked on Linux only")


@pytest.fixture
def no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


@linux
def test_no_display_is_one_plain_message(no_display, capsys):
    assert main([]) == 2
    assert "no display" in capsys.readouterr().err


@linux
def test_a_display_that_cannot_be_opened_is_named(no_display, monkeypatch, capsys):
    monkeypatch.setenv("DISPLAY", "nonsense")
    assert main([]) == 2
    assert "display nonsense does not answer" in capsys.readouterr().err


@linux
@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libEGL.so.1", "libegl1"),
        ("libdbus-1.so.3", "libdbus-1-3"),
    ],
)
def test_a_missing_library_is_named_with_its_package(no_display, monkeypatch, capsys, library, package):
    def missing(path):
        raise OSError(f"{library}: cannot open shared object file: No such file or directory")

    monkeypatch.setenv("DISPLAY", "nonsense")
    monkeypatch.setattr(ctypes, "CDLL", missing)
    assert main([]) == 2
    assert capsys.readouterr().err.rstrip().endswith(f"sudo apt install {package}")


def test_the_command_shows_a_card_and_then_a_window_that_draws_and_exits_cleanly(tmp_path):
    script = """
import pathlib, sys
import platformdirs
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from explorer.cli import main
from explorer.gui.app.splash import Splash

platformdirs.user_data_path = lambda *_, **__: pathlib.Path(sys.argv[1])
application, cards = QApplication([]), []
Splash.showEvent = lambda card, _: cards.append(sorted({"sympy", "numba"} & set(sys.modules)))

def look():
    for window in application.topLevelWidgets():
        if hasattr(window, "document") and window.isVisible() and not window.is_busy:
            print("loaded before the card:", *cards)
            print("Numba is loaded:", "numba" in sys.modules)
            print("on show:", sum(other.isVisible() for other in application.topLevelWidgets()))
            print(window.ending.text())
            window.close()

timer = QTimer(interval=50)
timer.timeout.connect(look)
timer.start()
raise SystemExit(main([]))
"""
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path], capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0
    told = ["loaded before the card: []", "Numba is loaded: False", "on show: 1"]
    assert done.stdout.splitlines() == [*told, "Orbit 1: extinct in 1724 AD"]
    assert "Traceback" not in done.stderr


def test_the_launch_imports_nothing_slow_that_it_does_not_need():
    script = """
import sys
from explorer.gui.app.lazy_pyqtgraph import import_pyqtgraph

import_pyqtgraph()
import explorer.cli.opening, explorer.gui.app.application
from PySide6 import QtWidgets
from pyqtgraph.Qt import QtWidgets as mirror

slow = "PIL numba scipy ssl ziamath explorer.api.public explorer.formats.tables.data_table".split()
slow += ["explorer.formats.reports", "explorer.gui.figures.figure", "PySide6.QtPrintSupport"]
assert not (loaded := set(slow) & set(sys.modules)), loaded
assert "QWizard" not in vars(QtWidgets)
assert "QWizard" in dir(QtWidgets) and mirror.QWizard is QtWidgets.QWizard
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
