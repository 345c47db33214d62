"""Figures, handouts, animations, tables and scripts, made from the scene on show.

The figures' modules and Qt's printing are imported when they are first used, which spares the launch.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from explorer.formats.atomic import replacing
from explorer.formats.exports.gif import write_gif
from explorer.formats.tables.csv_writer import write_table
from explorer.gui.actions.menus import Command, Entries
from explorer.gui.document import Document
from explorer.gui.figures.page import PAPERS, Page
from explorer.gui.jobs import Job
from explorer.gui.views.tabs import Tabs
from explorer.gui.widgets import dialogs
from explorer.models.errors import InputError, quote

if TYPE_CHECKING:
    from explorer.gui.figures.dialog import Choices
    from explorer.gui.figures.source import Source

Wanted = Callable[[], bool]
_GIF_FRAMES, _GIF_WIDTH = 100, 900
_ANSWERS = ("At the end", "Left out")


class Export(QObject):
    """The export, print and copy commands. Each is carried out by a worker of its own."""

    def __init__(self, window: QWidget, document: Document, tabs: Tabs) -> None:
        super().__init__(window)
        self._window, self._document, self._tabs = window, document, tabs
        self._choices: Choices | None = None

    def commands(self) -> Entries:
        """Return the File menu's entries for export."""
        return [
            Command("figure", "Export &Figure…", "Ctrl+Shift+F", "As PNG, SVG or PDF.", self.ask_figure),
            Command("handout", "Export &Handout…", "", "Every step of the open lesson, as a PDF.",
                    self.ask_handout, lambda: self._document.workspace.lesson),
            Command("animation", "Export An&imation…", "", "The orbits playing, as a GIF.",
                    self.ask_animation),
            Command("table", "Export &Table…", "", "Any result, as CSV.", self.ask_table),
            Command("print", "&Print…", "Ctrl+P", "Print a figure.", partial(self.ask_figure, to_print=True)),
        ]  # fmt: skip

    def _start(self, words: str, work: Callable[[Wanted], Any], done: Callable[[Any], object]) -> None:
        job = Job(self)
        job.result.connect(done)
        job.failed.connect(lambda: self._document.status_message.emit(""))
        job.failed.connect(self._document.refused)
        self._document.status_message.emit(words)
        job.request(partial(work, job.is_wanted))
        job.busy_changed.connect(job.close)  # which now can only be to idle
        job.busy_changed.connect(job.deleteLater)

    def _ask_file(
        self,
        title: str,
        suggested: Path,
        write: Callable[[Path, Wanted], object],
        written: Callable[[Path], object] = lambda _: None,
    ) -> None:
        def done(path: Path, _: object) -> None:
            self._document.status_message.emit(f"Saved {path.name}")
            written(path)

        def chosen(path: Path) -> None:
            self._start(f"Writing {path.name}…", partial(write, path), partial(done, path))

        kind = f"{suggested.suffix[1:].upper()} (*{suggested.suffix})"
        dialogs.ask_file(self._window, title, kind, chosen, suggested)

    def source(self) -> "Source":
        """Return the scene on show, with the pictures that its analyses have finished."""
        from explorer.gui.figures.source import Source

        scene = self._document.scene
        pictures = {
            id: page.picture
            for id, page in self._tabs.pages.items()
            if (id == scene.tab or page.analysis.in_plane) and not (page.job.busy or page.refusal)
        }
        return Source(scene, pictures, self._document.playhead, self._document.portrait)

    def _graphs(self) -> list[str]:
        from explorer.gui.figures.contents import EQUATIONS, VALUES, usual_parts

        return [part for part in usual_parts(self._document.scene) if part not in (EQUATIONS, VALUES)]

    def ask_figure(self, to_print: bool = False) -> None:
        from explorer.gui.figures.dialog import Choices, FigureDialog

        def remembering(use: Callable[["Source", Choices], None], choices: Choices) -> None:
            self._choices = choices
            use(source, choices)

        source = self.source()
        uses = [("&Save…", self._save), ("&Copy", self._copy), ("&Print…", self._print)]
        buttons = {text: partial(remembering, use) for text, use in uses[:: -1 if to_print else 1]}
        title = "Print" if to_print else "Export Figure"
        FigureDialog(self._window, title, source, self._choices or Choices(), buttons)

    def _save(self, source: "Source", choices: "Choices") -> None:
        from explorer.gui.figures.devices import contents_of, pixels_across

        def write(path: Path, wanted: Wanted) -> None:
            if (suffix := path.suffix.lower()) not in (".png", ".svg", ".pdf"):
                raise InputError(
                    f"A figure's file must end in .png, .svg or .pdf, unlike {quote(path.name)}."
                )
            figure = source.figure(choices.parts, choices.page, wanted)
            data = contents_of(figure, suffix, pixels_across(figure, choices.resolution))
            with replacing(path) as file:
                file.write(data)

        def written(path: Path) -> None:  # whose ending overrules the format that was chosen
            self._choices = replace(choices, suffix=path.suffix.lower())

        self._ask_file("Export Figure", Path(f"figure{choices.suffix}"), write, written)

    def _copy(self, source: "Source", choices: "Choices") -> None:
        from explorer.gui.figures.devices import image_of, pixels_across

        def work(wanted: Wanted) -> QImage:
            figure = source.figure(choices.parts, choices.page, wanted)
            return image_of(figure, pixels_across(figure, choices.resolution))

        def done(image: QImage) -> None:
            QApplication.clipboard().setImage(image)
            self._document.status_message.emit("The picture is on the clipboard.")

        self._start("Drawing the picture…", work, done)

    def _print(self, source: "Source", choices: "Choices") -> None:
        from PySide6.QtGui import QPageLayout
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        from explorer.gui.figures.devices import print_figure

        printer = QPrinter()
        printer.setDocName(source.scene.caption.title or source.scene.model.name)
        if (choices.page.width or 0) > PAPERS["A4"][0]:
            printer.setPageOrientation(QPageLayout.Orientation.Landscape)

        def work(wanted: Wanted) -> None:
            print_figure(printer, source.figure(choices.parts, choices.page, wanted))

        def done(_: None) -> None:
            name = Path(printer.outputFileName()).name
            self._document.status_message.emit(
                f"Saved {name}" if name else "The figure has gone to the printer."
            )

        dialog = QPrintDialog(printer, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.finished.connect(lambda accepted: self._start("Printing…", work, done) if accepted else None)
        QDialog.open(dialog)  # which its own `open` hides

    def copy_picture(self) -> None:
        from explorer.gui.figures.dialog import Choices

        self._copy(self.source(), Choices(tuple(self._graphs()), Page()))

    def ask_handout(self) -> None:
        from explorer.gui.figures.devices import pdf_of
        from explorer.gui.figures.handout import handout_of

        if not (lesson := self._document.workspace.lesson):
            return

        def begun(wanted: Wanted, number: int) -> None:
            if not wanted():
                raise InputError("The handout was stopped before it was finished.")
            self._document.status_message.emit(f"Drawing step {number} of {len(lesson.steps)}…")

        def write(texts: dialogs.Texts, path: Path, wanted: Wanted) -> None:
            (answers,), (paper,) = texts
            data = pdf_of(handout_of(lesson, answers == _ANSWERS[0], PAPERS[paper], partial(begun, wanted)))
            with replacing(path) as file:
                file.write(data)

        dialogs.Form(
            self._window,
            "Export Handout",
            [("Answers", [_ANSWERS]), ("Paper", [tuple(PAPERS)])],
            lambda texts: self._ask_file("Export Handout", Path("handout.pdf"), partial(write, texts)),
            "A PDF with each step's words, figure, values and task.",
        )

    def copy_python(self) -> None:
        from explorer.formats.exports.python_script import script_of

        QApplication.clipboard().setText(script_of(self._document.scene))
        self._document.status_message.emit("A Python script for this scene is on the clipboard.")

    def ask_table(self) -> None:
        from explorer.formats.exports.scene_tables import TABLES, table_of

        scene, pages = self._document.scene, self._tabs.pages.values()
        results = {
            page.analysis.title: page.picture.result for page in pages if page.picture.result is not None
        }
        names = [*results, *(name for name, (applies, _) in TABLES.items() if applies(scene))]

        def chosen(texts: dialogs.Texts) -> None:
            name = texts[0][0]
            rows = (
                partial(table_of, results[name], scene)
                if name in results
                else partial(TABLES[name][1], scene)
            )
            self._ask_file("Export Table", Path("table.csv"), lambda path, _: write_table(path, rows()))

        dialogs.Form(self._window, "Export Table", [("Result", [tuple(names)])], chosen)

    def ask_animation(self) -> None:
        from explorer.gui.figures.contents import PLANE
        from explorer.gui.figures.figure import figure_of
        from explorer.gui.figures.motion import frames_of

        source, parts = self.source(), [PLANE, *self._graphs()]

        def write(path: Path, wanted: Wanted) -> None:
            results = source.results(parts, wanted)
            write_gif(
                path, list(frames_of(figure_of(results, parts, Page()), results, _GIF_FRAMES, _GIF_WIDTH))
            )

        self._ask_file("Export Animation", Path("animation.gif"), write)
