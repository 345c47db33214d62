"""Small forms for exact numbers. A form stays open, with what was typed, until its numbers are good."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QVBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.text import label, set_role
from explorer.models.chart import Chart
from explorer.models.errors import InputError
from explorer.models.names import shown
from explorer.models.numbers import exact, read_number, rounded
from explorer.scene.scene import Scene

Texts = list[list[str]]


class Form(QDialog):
    """Rows of entries, each row with a title. `change` makes the new scene from their texts."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        title: str,
        rows: Sequence[tuple[str, Sequence[float | None]]],
        change: Callable[[Scene, Texts], Scene],
        note: str = "",
    ) -> None:
        super().__init__(parent)
        self._document, self._change = document, change
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        grid = QGridLayout()
        self.entries = [[QLineEdit("" if x is None else exact(x)) for x in numbers] for _, numbers in rows]
        for row, ((name, _), entries) in enumerate(zip(rows, self.entries, strict=True)):
            grid.addWidget(label(name), row, 0)
            for column, entry in enumerate(entries):
                entry.setAccessibleName(name)
                grid.addWidget(entry, row, 2 * column + 1)
                if column:
                    grid.addWidget(label("to"), row, 2 * column)
        self.message = label(note, "faint", wrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(grid)
        layout.addWidget(self.message)
        layout.addWidget(buttons)
        self.entries[0][0].selectAll()
        self.open()

    def accept(self) -> None:
        try:
            scene = self._change(
                self._document.scene, [[entry.text() for entry in row] for row in self.entries]
            )
        except InputError as error:
            set_role(self.message, "alarm")
            self.message.setText(str(error))
            self.adjustSize()
            return
        self._document.edit(self.windowTitle(), lambda _: scene)
        super().accept()


def ask_start(parent: QWidget, document: Document, chart: Chart, number: int | None = None) -> None:
    """Ask for the start of a new orbit, or of the orbit with a number."""

    def change(scene: Scene, texts: Texts) -> Scene:
        point = [read_number(text, shown(name)) for name, (text,) in zip(chart.names, texts, strict=True)]
        return scene.with_seed_moved(number, chart, point) if number else scene.with_seeds(chart, [point])

    rows = [(v.title, [x]) for v, x in zip(chart.variables, document.start_in(chart), strict=True)]
    form = Form(parent, document, "Move Start" if number else "Add Orbit", rows, change)
    form.accepted.connect(lambda: document.select(number or document.scene.seeds[-1].number))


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
    Form(parent, document, "Set Limits", rows, change)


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
    Form(parent, document, "Set Times", rows, change, note)
