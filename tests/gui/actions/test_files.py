import csv
import runpy
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox
from pytest import approx

from explorer.cli import main
from explorer.formats.scenes.files import open_work, save
from explorer.gui.app.error_dialog import ErrorDialog
from explorer.scene.parts import Caption
from explorer.scene.scene import Scene


def test_a_saved_scene_is_recent_and_reopens_to_the_same_picture(hand, show, island, tmp_path):
    hand.click(hand.plane, (9000, 60000))
    hand.wheel(hand.plane, (5000, 30000), 2)
    hand.keys("Ctrl+S")
    hand.name_file(tmp_path / "mine")
    assert hand.window.windowTitle().startswith("mine.toml –")
    again = show(Scene.of(island))
    again.window.files.recent.aboutToShow.emit()
    again.window.files.recent.actions()[0].trigger()
    again.settle()
    hand.document.set_cursor(None)
    assert again.scene == hand.scene and again.picture(again.plane) == hand.picture(hand.plane)


def test_unsaved_work_is_asked_about_before_a_quit_or_a_drop(hand, tmp_path):
    hand.click(hand.plane, (9000, 60000))
    hand.keys("Ctrl+Q")
    hand.answer("Cancel")
    assert hand.window.isVisible()
    (path := tmp_path / "spring.txt").write_text("x' = y\ny' = -x")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    hand.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *keys))
    hand.answer("Save")
    hand.name_file(tmp_path / "kept.toml")
    assert hand.scene.model.name == "spring" and len(open_work(tmp_path / "kept.toml").seeds) == 2


def test_a_new_system_is_not_saved_over_the_last_scene(hand, tmp_path):
    hand.keys("Ctrl+S")
    hand.name_file(tmp_path / "mine")
    hand.keys("Ctrl+Shift+N")
    hand.keys("Ctrl+S")
    hand.name_file(tmp_path / "other")
    assert [open_work(tmp_path / f"{name}.toml").model.id for name in ("mine", "other")] == [
        "basener-ross",
        "typed",
    ]


def test_a_failed_save_says_why_and_the_work_stays_unsaved(hand, tmp_path):
    hand.click(hand.plane, (9000, 60000))
    hand.document.workspace.scene_buffer.origin.path = tmp_path / "gone" / "mine.toml"
    hand.keys("Ctrl+S")
    assert "cannot be written" in hand.message and hand.document.workspace.unsaved


def test_work_is_offered_back_after_a_kill_but_not_while_its_window_lives(show, island, tmp_path):
    script = f"""
import sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from explorer import load_model
from explorer.gui.window import MainWindow
from explorer.scene.scene import Scene

application = QApplication([])
window = MainWindow(Scene.of(load_model("basener-ross")), Path({str(tmp_path / "home")!r}))
window.document.edit("Set", lambda scene: scene.with_values({{2: 0.0123}}))
print(window.recovery.keep(), flush=True)
sys.stdin.read()
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        assert other.stdout.readline().strip() == b"True"
        hand = show(Scene.of(island))
        hand.window.recovery.offer()
        assert not hand.window.findChildren(QMessageBox)
        other.kill()
    hand.window.recovery.offer()
    hand.answer("Recover")
    assert hand.scene.values[2] == 0.0123 and hand.document.workspace.unsaved
    assert len(list((tmp_path / "home" / "recovery").glob("*.toml"))) == 1


def test_an_unexpected_error_offers_its_details_and_the_app_goes_on(hand, caplog):
    error_dialog = ErrorDialog(hand.window)
    hand.window.caption.stepped.connect(lambda: 1 / 0)
    hand.window.caption.stepped.emit(1)
    hand.settle()
    error_dialog.release()
    caplog.clear()
    hand.answer("Copy Details")
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    hand.click(hand.plane, (9000, 60000))
    assert hand.window.orbits.count() == 2


def test_a_rendered_svg_is_vectors_in_which_text_stays_text(qapp, island, tmp_path):
    save(tmp_path / "scene.toml", replace(Scene.of(island), caption=Caption(title="<script>&")))
    assert main(["render", str(tmp_path / "scene.toml"), "-o", str(tmp_path / "figure.svg")]) == 0
    elements = list(ElementTree.parse(tmp_path / "figure.svg").iter())
    tags = [element.tag.rpartition("}")[2] for element in elements]
    assert tags.count("path") > 30 and not {"image", "script"} & set(tags)
    assert {"<script>&", "People P", "extinct in 1724 AD", "h = 0.025"} <= {
        (e.text or "").strip() for e in elements
    }


def test_a_rendered_pdf_has_no_bitmap(qapp, tmp_path):
    assert main(["render", "basener-ross-fig-10", "-o", str(tmp_path / "figure.pdf")]) == 0
    data = (tmp_path / "figure.pdf").read_bytes()
    assert data.startswith(b"%PDF") and b"/Subtype /Image" not in data


@pytest.mark.parametrize(
    "name", ["Orbits", "Equilibria", "Nullclines", "Separatrices", "Trace and Determinant"]
)
def test_a_result_exports_as_a_table(hand, tmp_path, name):
    hand.keys("Alt+8")
    hand.menu("table")
    hand.choose(hand.dialog.entries[0][0], name)
    hand.answer("OK")
    hand.name_file(tmp_path / "table")
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines()))
    assert min(abs(float(row["R"]) - 70000) for row in rows) < 100


def test_the_copied_python_computes_the_orbits_on_show(hand, tmp_path, capsys):
    hand.click(hand.window.model_panel.edit)
    hand.write(
        hand.window.model_panel.editor.text, "P' = a P (1 - P/R) # it's \"\"\" \\\nR' = c R (1 - R/K) - 2 h P"
    )
    hand.keys("Ctrl+3")
    hand.click(hand.window.plane_area.planes[1], (9000, 0.5))
    hand.window.parameters.rows[1].menu.drive("season")
    hand.settle()
    hand.keys("Ctrl+Shift+C")
    (tmp_path / "copied.py").write_text(QApplication.clipboard().text(), "utf-8")
    orbits = runpy.run_path(str(tmp_path / "copied.py"))["orbits"]
    ends = [orbit.forward.end_time for orbit in hand.document.portrait.orbits]
    assert [orbit.end.t for orbit in orbits] == approx(ends) and np.ptp(ends) > 100
    assert capsys.readouterr().out.count("extinct") == 2
