"""The page of one analysis: its graphs, its legend, and its progress."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QListWidget,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from explorer.gui.document import Document
from explorer.gui.drawing.plot import align
from explorer.gui.drawing.subscripts import flat
from explorer.gui.jobs import Job
from explorer.gui.panels.legend import Keys
from explorer.gui.views.analysis_plot import AnalysisPlot
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.number_table import NumberTable
from explorer.gui.widgets.scroll_column import FittedColumn
from explorer.gui.widgets.text import MathLabel, escape_mnemonics, explain, label, set_role
from explorer.pictures.analyses.dispatch import call_for
from explorer.pictures.analyses.picture import Call, Picture
from explorer.scene.analyses.analysis import Analysis
from explorer.scene.model_edits import with_preset

_LEAST_GRAPH = 190  # pixels of width that a wide table leaves to the graphs
_WIDE = 1.5  # on a page more than so many times as wide as high, things stand side by side
_TABLE_SHARE = 0.36  # the most of the height for a table under the graphs
_FOOTER_SHARE = 0.36  # the most of the height that the legend and the words take from the graphs


class AnalysisPage(QWidget):
    """An analysis tab. It computes while it is the current tab, or if it draws in the plane."""

    def __init__(self, document: Document, analysis: Analysis) -> None:
        super().__init__()
        self._document, self.analysis = document, analysis
        self._requested: Call | None = None
        self.picture = Picture()
        self.plots = [AnalysisPlot(document, analysis) for _ in range(2)]  # and more on demand
        self.presets = QListWidget()
        self.presets.setAccessibleName("Finds")
        self.presets.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.presets.currentRowChanged.connect(self._use_preset)
        self.table = NumberTable()
        self.copy = IconButton(
            "copy", "Copy Table", "Copy every row, to paste into a spreadsheet.", "Copy Table"
        )
        self.copy.clicked.connect(lambda: self.table.copy())
        self.use = QPushButton()
        self.use.clicked.connect(self._press)
        self.keys = Keys()
        self.words = MathLabel(role="faint", wrap=True)
        self.words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.bar = QProgressBar(self, textVisible=False, maximum=1000)
        self.stop = IconButton("stop-circle", "Stop")  # which the tabs show in their corner
        self._unfinished = label("Stopped before the end.", "remark", wrap=True)
        self.stop.clicked.connect(self._stop_or_run)
        self._lay_out()
        self.job = Job(self)
        self.job.result.connect(self._show)
        self.job.failed.connect(lambda message: self._show(Picture(message), refused=True))
        self.job.busy_changed.connect(self._refresh_progress)
        self._stopped = False
        self._show(self.picture)

    def _lay_out(self) -> None:
        self._graphs = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._graphs.setSpacing(0)
        for widget in list[QWidget]([*self.plots, self.presets]):
            self._graphs.addWidget(widget, 1)
        notes = QWidget()
        footer = QVBoxLayout(notes)
        footer.setContentsMargins(10, 6, 0, 6)
        footer.setSpacing(4)
        footer.addWidget(self._unfinished)
        footer.addWidget(self.keys)
        footer.addWidget(self.words)
        for button in (self.use, self.copy):
            footer.addWidget(button, alignment=Qt.AlignmentFlag.AlignLeft)
        self.footer = FittedColumn(notes, on_paper=True)
        self._body = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._body.addLayout(self._graphs, 1)
        self._body.addWidget(self.table)
        self._layout = QVBoxLayout(self)
        self._layout.setSizeConstraint(QBoxLayout.SizeConstraint.SetNoConstraint)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addLayout(self._body, 100)
        self._layout.addWidget(self.footer)
        self._layout.addStretch(1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.bar.setGeometry(0, 0, self.width(), 4)
        self._arrange()

    def _arrange(self) -> None:
        picture, width, height = self.picture, self.width(), self.height()
        is_wide, has_graphs = width > _WIDE * height, bool(picture.panels or picture.presets)
        across, down = QBoxLayout.Direction.LeftToRight, QBoxLayout.Direction.TopToBottom
        are_stacked = picture.stacked or not is_wide
        self._graphs.setDirection(down if are_stacked else across)
        self._body.setDirection(across if is_wide else down)
        self.table.setMaximumHeight(height if is_wide else round(_TABLE_SHARE * height))
        self.table.setMaximumWidth(max(width // 2, width - _LEAST_GRAPH) if is_wide else width)
        self.footer.setMaximumHeight(round(height * (_FOOTER_SHARE if has_graphs else 1)))
        self._layout.setStretch(0, 100 * has_graphs)
        self.bar.raise_()
        if are_stacked:
            align(self.plots[: len(picture.panels)])

    def refresh(self) -> None:
        scene = self._document.scene
        if scene.tab == self.analysis.id or self.analysis.in_plane:
            if (call := call_for(self.analysis.id, scene, scene.selection)) != self._requested:
                self._run(call)
        elif self.job.busy:
            self.job.cancel()
            self._requested = None
        self._refresh_progress()
        self._show_panels()

    def _run(self, call: Call) -> None:
        self._requested, self._stopped = call, False
        self.bar.setRange(0, 0)
        self.job.request(call)
        self._refresh_progress()

    def _stop_or_run(self) -> None:
        if self._stopped and self._requested:
            self._run(self._requested)
        else:
            self._stopped = True
            self.job.cancel()
            self._refresh_progress()

    def _refresh_progress(self) -> None:
        is_current, is_unfinished = (
            self._document.scene.tab == self.analysis.id,
            self._stopped or self.job.busy,
        )
        if (name := "Stopped. Run Again" if self._stopped else "Stop") != self.stop.text():
            self.stop.setText(name)
            self.stop.show_glyph("arrow-clockwise" if self._stopped else "stop-circle")
            explain(self.stop, name)
        policy = self.stop.sizePolicy()
        policy.setRetainSizeWhenHidden(is_current)
        self.stop.setSizePolicy(policy)
        if self.stop.parent():
            self.stop.setVisible(is_current and is_unfinished)
        self.bar.setVisible(self.job.busy and not self._stopped)
        self._unfinished.setVisible(self._stopped)

    def _show(self, picture: Picture, refused: bool = False) -> None:
        self.refusal = picture.words if refused else ""
        before, self.picture = self.picture, picture
        self.bar.setRange(0, 1000)
        self.bar.setValue(round(1000 * picture.progress))
        self.words.setText(picture.words)
        self.words.setVisible(bool(picture.words))
        set_role(self.words, "alarm" if refused else "faint")
        self.keys.show_keys(picture.keys)
        self.presets.setVisible(len(picture.presets) > 0)
        for widget in (self.table, self.copy):
            widget.setVisible(picture.table is not None)
        if picture.table:
            self.table.show_table(picture.table)
        self.use.setVisible(picture.button is not None)
        self.use.setText(escape_mnemonics(flat(picture.button.text)) if picture.button else "")
        if picture.presets != before.presets:
            with QSignalBlocker(self.presets):
                self.presets.clear()
                self.presets.addItems([preset.name for preset in picture.presets])
        self._show_panels()
        self._document.set_picture(self.analysis.id, picture)

    def _show_panels(self) -> None:
        panels = self.picture.panels
        while len(self.plots) < len(panels):
            self.plots.append(AnalysisPlot(self._document, self.analysis))
            self._graphs.insertWidget(len(self.plots) - 1, self.plots[-1])
        for i, plot in enumerate(self.plots):
            plot.show_panel(panels[i] if i < len(panels) else None, i)
            self._graphs.setStretch(i, panels[i].weight if i < len(panels) else 1)
        self._arrange()

    def _press(self) -> None:
        if self.picture.button:
            self._document.edit(self.picture.button.name, self.picture.button.edit)

    def _use_preset(self, row: int) -> None:
        if row >= 0:
            preset = self.picture.presets[row]
            self._document.edit("Use Values", lambda scene: with_preset(scene, preset))

    def release(self) -> None:
        self.job.close()
        self._document.set_picture(self.analysis.id, None)
        for plot in self.plots:
            plot.release()
        self.stop.hide()
        self.stop.deleteLater()
        self.deleteLater()
