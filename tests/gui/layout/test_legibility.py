import pytest
from legibility import faults
from PySide6.QtWidgets import QLabel

from explorer.formats.scenes.files import built_in_lessons, open_source
from explorer.formats.scenes.gallery import figure_titles, load_figure
from explorer.gui.views.analysis_page import AnalysisPage
from explorer.models.catalogue import load_model, model_ids
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene

LAPTOP, SMALLEST, DOUBLED = (1366, 768), (800, 560), (960, 540)  # the last is 1920 × 1080 at twice the scale


def faults_at(hand, *sizes):
    found = []
    for size in sizes:
        hand.window.resize(*size)
        hand.settle()
        assert hand.window.size().toTuple() == size
        found += [f"{hand.scene.caption.title} at {size}: {fault}" for fault in faults(hand.window)]
    return found


@pytest.fixture
def idle(hand, monkeypatch):
    """A window that computes no orbits and no analyses, and so opens a scene quickly."""
    monkeypatch.setattr(AnalysisPage, "_run", lambda *_: None)
    monkeypatch.setattr(hand.document.job, "request", lambda _: None)
    return hand


def test_clipped_elided_and_covered_text_is_found(hand):
    assert not faults(hand.window)
    button = next(iter(hand.window.toggle.buttons.values()))
    button.setFixedWidth(20)
    stray = QLabel("Stray", hand.window.toolbar)
    stray.move(hand.window.tools["fill"].pos())
    stray.show()
    hand.window.model_panel.description.setFixedHeight(20)
    hand.window.model_panel.selector.setFixedWidth(50)
    outside = QLabel("Outside", hand.window.toolbar)
    outside.move(-10, 0)
    outside.show()
    found = "\n".join(faults(hand.window))
    for words in (
        "'P, R' is too small",
        "overlaps 'Stray'",
        "finite time",
        "'Basener–Ross' is too small",
        "'Outside' reaches",
    ):
        assert words in found


def test_no_text_is_clipped_in_any_figure(idle):
    found, sizes = [], [LAPTOP, SMALLEST]
    for id in figure_titles():
        idle.document.replace("Open", load_figure(id))
        found += faults_at(idle, *sizes)
        sizes.reverse()
    assert not found, "\n".join(found)


def test_no_text_is_clipped_in_any_step_with_its_answer(idle):
    found, sizes = [], [LAPTOP, SMALLEST]
    for path in built_in_lessons():
        idle.window.files.take(open_source(path))
        for _ in idle.window.lessons.lesson.steps:
            idle.window.caption.reveal.setChecked(True)
            found += faults_at(idle, *sizes)
            sizes.reverse()
            idle.window.step(1)
    assert not found, "\n".join(found)


def test_no_text_is_clipped_for_any_model(idle):
    found = []
    for id in model_ids():
        idle.document.replace("Open", Scene.of(load_model(id)))
        found += [id + fault for fault in faults_at(idle, SMALLEST)]
    assert not found, "\n".join(found)


def test_no_text_is_clipped_with_all_analyses_open(idle):
    found = []
    for analysis in ANALYSES.values():
        if analysis.applies(idle.scene.model):
            idle.menu(analysis.id)
            found += [analysis.id + fault for fault in faults_at(idle, SMALLEST, DOUBLED, LAPTOP)]
    assert not found, "\n".join(found)


def test_no_text_is_clipped_among_results_or_while_typing(hand):
    hand.keys("Ctrl+F")
    hand.menu("steps")
    hand.keys("Space")
    hand.keys("Space")
    assert not faults_at(hand, SMALLEST, DOUBLED, LAPTOP)
    hand.keys("Ctrl+Shift+N")
    hand.write(hand.window.model_panel.editor.text, "x' = y\ny' = -x - y/3")
    assert "General solution" in hand.window.details.toPlainText()
    assert not faults_at(hand, SMALLEST, DOUBLED, LAPTOP)


def test_no_text_is_clipped_in_any_step_of_a_presentation(idle):
    found = []
    idle.keys("F5")
    idle.window.showNormal()  # to choose the size of the screen
    for path in built_in_lessons():
        idle.window.files.take(open_source(path))
        for _ in idle.window.lessons.lesson.steps:
            found += faults_at(idle, DOUBLED)
            idle.window.step(1)
    assert not found, "\n".join(found)
