"""The gallery: every figure of the papers, by thumbnail."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QImage, QPainter, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QTabWidget, QVBoxLayout, QWidget

from explorer.formats.scenes.gallery import figure_titles, load_figure, paper_names, paper_of
from explorer.gui.document import Document
from explorer.gui.drawing.painter import Painter
from explorer.gui.drawing.theme import colour, is_dark
from explorer.gui.jobs import Job
from explorer.gui.widgets.text import escape_mnemonics, label
from explorer.pictures.frame import Frame
from explorer.pictures.thumbnail import thumbnail_of

_SIZE = QSize(210, 140)
_PIXEL_RATIO = 2

Thumbnails = dict[tuple[str, bool], QImage]


def thumbnail(id: str | None, dark: bool) -> QImage:
    """Paint a figure small, or an empty frame."""
    image = QImage(_SIZE * _PIXEL_RATIO, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PIXEL_RATIO)
    image.fill(colour("paper" if id else "panel", dark=dark))
    with QPainter(image) as painter:
        if id:
            scene = load_figure(id)
            marks, window, axes = thumbnail_of(scene)
            frame = Frame.of(window, (_SIZE.width(), _SIZE.height()), axes, scene.turn)
            Painter(painter, frame, dark, scale=0.5).paint(marks)
        painter.setPen(colour("rule", dark=dark))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(0, 0, _SIZE.width(), _SIZE.height())
    return image


def _thumbnails(ids: list[str], dark: bool) -> Iterator[Thumbnails]:
    pictures: Thumbnails = {}
    for id in ids:
        pictures = pictures | {(id, dark): thumbnail(id, dark)}
        yield pictures


class Gallery(QObject):
    """The dialog of thumbnails. `chosen` carries the id of the figure that was clicked."""

    chosen = Signal(str)

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._pictures: Thumbnails = {}
        self.items: dict[str, QListWidgetItem] = {}
        self.papers = QTabWidget(window, documentMode=True)
        self.papers.hide()
        self._dialog: QDialog | None = None
        self._drawing = Job(self)
        self._drawing.result.connect(self._show_pictures)
        self._drawing.failed.connect(document.refused)

    def browse(self) -> None:
        self._dialog = self._dialog or self._build()
        self._dialog.resize(QSize(980, 660).boundedTo(self._window.size()))
        self._dialog.open()
        self._draw_page()

    def open(self, id: str) -> None:
        if self._dialog:
            self._dialog.accept()
        self.chosen.emit(id)

    def neighbour(self, step: int) -> str | None:
        """Return the id of the figure `step` places on, or None if the scene is not a gallery figure."""
        if not (title := self._document.scene.caption.title):
            return None
        ids, titles = zip(*figure_titles().items(), strict=True)
        return ids[(titles.index(title) + step) % len(ids)] if title in titles else None

    def _build(self) -> QDialog:
        dialog = QDialog(self._window)
        dialog.setWindowTitle("Gallery")
        dialog.finished.connect(self._drawing.cancel)
        for prefix, name in paper_names().items():
            grid = QListWidget()
            grid.setAccessibleName(name)
            grid.setViewMode(QListWidget.ViewMode.IconMode)
            grid.setMovement(QListWidget.Movement.Static)
            grid.setResizeMode(QListWidget.ResizeMode.Adjust)
            grid.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
            grid.setIconSize(_SIZE)
            grid.setGridSize(_SIZE + QSize(20, 16 + 2 * grid.fontMetrics().height()))
            grid.setWordWrap(True)
            for id, title in figure_titles().items():
                if paper_of(id) == prefix:
                    self.items[id] = QListWidgetItem(title, grid)
                    self.items[id].setData(Qt.ItemDataRole.UserRole, id)
                    self.items[id].setSizeHint(grid.gridSize() - QSize(8, 6))
            for signal in (grid.itemClicked, grid.itemActivated):
                signal.connect(lambda item: self.open(item.data(Qt.ItemDataRole.UserRole)))
            self.papers.addTab(grid, escape_mnemonics(name))
        self.papers.currentChanged.connect(self._draw_page)
        layout = QVBoxLayout(dialog)
        layout.addWidget(self.papers)
        layout.addWidget(
            label("Each figure is computed afresh. Click one to open it, and then change it.", "faint")
        )
        self.papers.show()
        return dialog

    def _draw_page(self) -> None:
        page, dark = self.papers.currentWidget(), is_dark()
        missing = [
            id
            for id, item in self.items.items()
            if item.listWidget() is page and (id, dark) not in self._pictures
        ]
        self._show_pictures({})
        self._drawing.request(partial(_thumbnails, missing, dark))

    def _show_pictures(self, pictures: Thumbnails) -> None:
        self._pictures |= pictures
        dark = is_dark()
        blank = thumbnail(None, dark)
        for id, item in self.items.items():
            if not pictures or (id, dark) in pictures:
                item.setIcon(QIcon(QPixmap.fromImage(self._pictures.get((id, dark), blank))))
