"""Forms for typing exact numbers: an orbit's start, the limits of the axes, and the span of time."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from explorer.gui.document import Document
from explorer.gui.widgets.dialogs import Form, Rows, Texts
from explorer.models.charts.chart import Chart
from explorer.models.names import shown
from explorer.models.numbers import read_number, rounded
from explorer.scene.scene import Scene


def _form(
    parent: QWidget,
    document: Document,
    title: str,
    rows: Rows,
    change: Callable[[Scene, Texts], Scene],
    note: str = "",
) -> Form:
    def apply(texts: Texts) -> None:
        changed = change(document.scene, texts)
        document.edit(title, lambda _: changed)

    return Form(parent, title, rows, apply, note)


def ask_start(parent: QWidget, document: Document, chart: Chart, number: int | None = None) -> None:
    """Ask for the start of a new orbit, or of the orbit with a number."""

    def change(scene: Scene, texts: Texts) -> Scene:
        point = [read_number(text, shown(name)) for name, (text,) in zip(chart.names, texts, strict=True)]
        if number:
            return scene.with_seed_moved(number, chart, point)
        return scene.with_selected_seed(chart, point)

    rows = [(v.title, [x]) for v, x in zip(chart.variables, document.start_in(chart), strict=True)]
    _form(parent, document, "Move Start" if number else "Add Orbit", rows, change)


def ask_limits(parent: QWidget, document: Document) -> None:
    charts = document.scene.shown

    def change(scene: Scene, texts: Texts) -> Scene:
        rows = iter(texts)
        for chart in charts:
            window = [[read_number(text, shown(name)) for text in next(rows)] for name in chart.names]
            if not all(_same(a, b) for a, b in zip(window, scene.window(chart), strict=True)):
                scene = scene.with_window(chart, window)
        return scene

    rows = [
        (variable.title, _rounded(ends))
        for chart in charts
        for variable, ends in zip(chart.variables, document.scene.window(chart), strict=True)
    ]
    _form(parent, document, "Set Limits", rows, change)


def _rounded(ends: Sequence[float]) -> list[float]:
    return [rounded(end, (ends[1] - ends[0]) / 2000) for end in ends]


def _same(typed: Sequence[float], ends: Sequence[float]) -> bool:
    return list(typed) == _rounded(ends)


def ask_times(parent: QWidget, document: Document) -> None:
    def change(scene: Scene, texts: Texts) -> Scene:
        (first, last), (year,) = texts
        scene = replace(scene, epoch=read_number(year, "The first year") if year.strip() else None)
        until = read_number(last, "The end time") if last.strip() else None
        return scene.with_times(read_number(first.strip() or "0", "The first time shown"), until)

    scene = document.scene
    rows = [("Time", [scene.since, scene.until]), ("Year at time 0", [scene.epoch])]
    note = "With no end time, an orbit runs until its fate is plain. With no year, there is no calendar."
    _form(parent, document, "Set Times", rows, change, note)
