"""Figures, animations, tables and scripts, made from what the window shows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from explorer.formats.atomic import replacing
from explorer.formats.exports.gif import write_gif
from explorer.formats.exports.python_script import script_of
from explorer.formats.exports.scene_tables import TABLES, table_of
from explorer.formats.tables.csv_writer import write_table
from explorer.gui.actions.menus import Command, Entries
from explorer.gui.document import Document
from explorer.gui.drawing import figure
from explorer.gui.drawing.figure import Block
from explorer.gui.drawing.plot import Plot
from explorer.gui.drawing.subscripts import flat
from explorer.gui.jobs import Job
from explorer.gui.panels.details import Details
from explorer.gui.panels.equations import Equations
from explorer.gui.views.plane_area import PlaneArea
from explorer.gui.views.tabs import Tabs
from explorer.gui.widgets import dialogs
from explorer.models.errors import InputError, quote
from explorer.models.numbers import read_number
from explorer.pictures.plane.plane import keys_for
from explorer.scene.layers import layers_of
from explorer.scene.usual_view import has_phase_line

SUFFIXES = (".png", ".svg", ".pdf")
WHOLE, PLANE, REGIMES = "Whole layout", "Phase plane", "Regime map"
_ANNOTATIONS = ("With equations and parameters", "The graphs alone")
_GIF_FRAMES, _GIF_WIDTH = 100, 720


@dataclass(frozen=True)
class Views:
    """The widgets that an exported figure can include."""

    plane_area: PlaneArea
    tabs: Tabs
    regimes: Plot
    equations: Equations
    details: Details


class Export(QObject):
    """The export and copy commands. Painting happens on the GUI thread, and files are written on a worker."""

    def __init__(self, window: QWidget, document: Document, views: Views) -> None:
        super().__init__(window)
        self._window, self._document, self._views = window, document, views
        self._job = Job(self)
        self._job.result.connect(lambda words: document.status_message.emit(words))
        self._job.failed.connect(document.refused)
        self._frames: Iterator[None] = iter(())
        self.recording = QTimer(self)
        self.recording.timeout.connect(lambda: next(self._frames, None))

    def commands(self) -> Entries:
        """Return the File menu's entries for export."""
        return [
            Command("figure", "Export &Figure…", "Ctrl+Shift+F", "As PNG, SVG or PDF.", self.ask_figure),
            Command(
                "animation", "Export An&imation…", "", "The orbits playing, as a GIF.", self.ask_animation
            ),
            Command("table", "Export &Table…", "", "Any result, as CSV.", self.ask_table),
        ]

    def _names(self) -> list[str]:
        tabs = self._views.tabs
        lower = [tabs.tabText(tabs.currentIndex())] * bool(self._plots(tabs))
        return [WHOLE, PLANE, *lower, *[REGIMES] * self._views.regimes.isVisible()]

    @staticmethod
    def _plots(parent: QWidget) -> list[Plot]:
        return [plot for plot in parent.findChildren(Plot) if plot.isVisible()]

    def layout(self, view: str = WHOLE, annotated: bool = True) -> Block:
        scene, views = self._document.scene, self._views
        page, plane = views.tabs.pages.get(scene.tab), figure.plots_block(self._plots(views.plane_area))
        width = plane.box.width()
        planes = list(portrait.planes.values()) if (portrait := self._document.portrait) else []
        layers = (layer for layer in layers_of(scene.model) if layer.id in scene.layers)
        keys = [
            key
            for layer in layers
            if scene.model.holds(layer.condition, scene.values)
            for key in keys_for(scene.model, layer, planes)
        ]
        notes = (
            [figure.keys_block(page.picture.keys, width), figure.text_block(flat(page.picture.words), width)]
            if page
            else []
        )
        has_line = has_phase_line(scene.model)
        upper = figure.stacked(figure.keys_block(keys, width), plane)
        graphs = figure.plots_block(self._plots(views.tabs) if scene.seeds or page or has_line else [])
        lower = figure.stacked(figure.side_by_side(graphs, *([page.table_block()] if page else [])), *notes)
        regimes = figure.plots_block([views.regimes] * views.regimes.isVisible())
        equations = Block(views.equations.rect(), views.equations.paint_lines)
        side = [figure.model_block(scene, equations, views.details.solution)] * annotated
        if view == WHOLE:
            return figure.side_by_side(figure.stacked(upper, lower), figure.stacked(regimes, *side))
        if view == PLANE:
            upper = figure.stacked(upper, *notes) if page and page.picture.under else upper
        return figure.side_by_side({PLANE: upper, REGIMES: regimes}.get(view, lower), *side)

    def encoder(self, path: Path, view: str, annotated: bool, width: float | None) -> Callable[[], bytes]:
        """Paint a figure now, and return a function that any thread may call for its file's contents."""
        block, suffix = self.layout(view, annotated), path.suffix.lower()
        if suffix not in SUFFIXES:
            raise InputError(f"A figure's file must end in .png, .svg or .pdf, unlike {quote(path.name)}.")
        if suffix == ".png":
            return partial(figure.png_of, figure.image_of(block, width or 2 * block.box.width()))
        scene = self._document.scene
        return partial(bytes, figure.vectors_of(block, suffix, scene.caption.title or scene.model.name))

    def ask_figure(self) -> None:
        def chosen(texts: dialogs.Texts) -> None:
            view, annotation, kind, width = (row[0] for row in texts)
            path = Path(f"figure.{kind.lower()}")
            encode = self.encoder(path, view, annotation == _ANNOTATIONS[0], read_number(width, "The width"))

            def write(path: Path) -> None:
                with replacing(path) as file:
                    file.write(encode())

            self._ask_file("Export Figure", path, write)

        rows: dialogs.Rows = [
            ("View", [tuple(self._names())]),
            ("Show", [_ANNOTATIONS]),
            ("Format", [("PNG", "SVG", "PDF")]),
            ("Width of a PNG, in pixels", [2400]),
        ]
        dialogs.Form(
            self._window, "Export Figure", rows, chosen, "The views keep the shapes that they have now."
        )

    def _ask_file(self, title: str, suggested: Path, write: Callable[[Path], object]) -> None:
        kind = f"{suggested.suffix[1:].upper()} (*{suggested.suffix})"
        dialogs.ask_file(self._window, title, kind, partial(self._write, write), suggested)

    def _write(self, write: Callable[[Path], object], path: Path) -> None:
        def work() -> str:
            write(path)
            return f"Saved {path.name}"

        self._document.status_message.emit(f"Writing {path.name}…")
        self._job.request(work)

    def copy_picture(self) -> None:
        block = self.layout(annotated=False)
        QApplication.clipboard().setImage(figure.image_of(block, 2 * block.box.width()))
        self._document.status_message.emit("The picture is on the clipboard.")

    def copy_python(self) -> None:
        QApplication.clipboard().setText(script_of(self._document.scene, self._document.scene.selection))
        self._document.status_message.emit("A Python script for this scene is on the clipboard.")

    def ask_table(self) -> None:
        scene, pages = self._document.scene, self._views.tabs.pages.values()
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
            self._ask_file("Export Table", Path("table.csv"), lambda path: write_table(path, rows()))

        dialogs.Form(self._window, "Export Table", [("Result", [tuple(names)])], chosen)

    def ask_animation(self) -> None:
        dialogs.ask_file(
            self._window, "Export Animation", "GIF (*.gif)", self.record_animation, Path("animation.gif")
        )

    def record_animation(self, path: Path) -> None:
        """Paint a frame at each turn of the event loop, so that the window stays responsive."""

        def frames() -> Iterator[None]:
            player, pictures = self._views.plane_area.player, []
            player.playing = False
            for number, t in enumerate(np.linspace(*player.span, _GIF_FRAMES).tolist(), 1):
                player.go_to(t)
                self._document.status_message.emit(f"Filming frame {number} of {_GIF_FRAMES}")
                yield  # which lets the layout settle
                pictures.append(_array(figure.image_of(self.layout(annotated=False), _GIF_WIDTH)))
            self.recording.stop()
            self._write(partial(write_gif, frames=pictures), path)

        self._frames = frames()
        self.recording.start()


def _array(image: QImage) -> np.ndarray:
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return rows[..., 2::-1].copy()
