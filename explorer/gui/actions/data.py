"""Brings a table of observations into the scene, asking wherever it is ambiguous."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QWidget

from explorer.formats.tables.cells import Ambiguous
from explorer.formats.tables.data_table import DataTable, load_table, observations, read_table
from explorer.gui.document import Document
from explorer.gui.widgets import dialogs
from explorer.models.errors import InputError
from explorer.models.resources import RESOURCES
from explorer.scene.scene import Scene

Replies = dict[str, str]

SUFFIXES = (".csv", ".tsv", ".dat")
_TIMES, _YEARS, _ELAPSED = "\0times", "Calendar years", "Time since the start"


class Data(QObject):
    """The commands of the Data menu. Each ambiguity in a table is put to the user, and the table reread."""

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document

    def ask_to_open(self) -> None:
        dialogs.ask_file(
            self._window, "Open Table", "Tables (*.csv *.tsv *.txt *.dat);;All files (*)", self.open
        )

    def open(self, path: Path) -> None:
        self._load(partial(load_table, path), {})

    def paste(self) -> None:
        self._load(partial(read_table, QApplication.clipboard().text()), {})

    def show_estimates(self) -> None:
        if self._document.scene.epoch is None:
            self._document.refused.emit(
                "The estimates are by year. Set the year at time 0 in View > Set Times."
            )
        else:
            self.open(RESOURCES / "data" / "easter-island.csv")

    def _load(self, read: Callable[[Replies], DataTable], replies: Replies) -> None:
        def change(scene: Scene) -> Scene:
            table = read(replies)
            columns = {key: reply for key, reply in replies.items() if key != _TIMES}
            return scene.with_data(observations(table, scene.model, columns, _epoch(table, scene, replies)))

        def failed(error: InputError) -> None:
            if isinstance(error, Ambiguous):
                choices = {c: partial(self._load, read, replies | {error.key: c}) for c in error.choices}
                dialogs.ask(self._window, "Reading the Table", error.question, {**choices, "Cancel": None})
            else:
                self._document.refused.emit(str(error))

        self._document.edit_in_background("Show Data", change, failed=failed)


def _epoch(table: DataTable, scene: Scene, replies: Replies) -> float | None:
    """Return the year at time 0 if the table's times are calendar years."""
    if scene.epoch is None or min(table.times) < scene.epoch or replies.get(_TIMES) == _ELAPSED:
        return None
    if _TIMES not in replies and table.time_name.strip().lower() not in ("year", "date", "ad", "ce"):
        raise Ambiguous("What are the times in the first column?", _TIMES, (_YEARS, _ELAPSED))
    return scene.epoch
