"""The tabs beside the plane: the time series, and each analysis that is open."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QTabBar, QTabWidget, QToolButton, QWidget

from explorer.gui.document import Document
from explorer.gui.views.analysis_page import AnalysisPage
from explorer.gui.views.series import SeriesView
from explorer.gui.widgets.icons import IconButton
from explorer.models.model import Model
from explorer.pictures.series import has_series
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.usual_view import has_phase_line

_LEAST = QSize(200, 120)
_STRIP_LINES = 4  # for a row of keys and a sentence
_PLANE_ALONE = 0.8  # a scene with this split, or more, is about its plane
_TAB_PADDING, _CLOSER = 32, 22  # a tab's pixels besides its title
_MOST_BUTTONS = 3  # in the corner, beside an analysis


def _short(title: str) -> str:
    return title.partition(" and ")[0]


class Tabs(QTabWidget):
    """Where the tabs do not all fit, the current one stays, and the button `others` lists the rest."""

    def __init__(self, document: Document) -> None:
        super().__init__(documentMode=True, usesScrollButtons=False)
        self._document = document
        self._model: Model | None = None
        self.series = SeriesView(document)
        self.pages: dict[str, AnalysisPage] = {}
        self.addTab(self.series, "Time Series")
        self.tabBar().setAccessibleName("Time series and analyses")
        self.others = IconButton("caret-down", "Other tabs")
        self.others.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.others.setMenu(QMenu(self.others))
        self.others.menu().aboutToShow.connect(self._list)
        corner = QWidget()
        self.header = QHBoxLayout(corner)
        self.header.setContentsMargins(0, 0, 4, 0)
        self.header.setSpacing(0)
        for widget in (self.series.switches, self.others):
            self.header.addWidget(widget)
        self.setCornerWidget(corner)
        self._fitted: object = None
        self.currentChanged.connect(self._choose)
        document.changed.connect(self._refresh)
        document.drawn.connect(self._fit)

    @property
    def is_needed(self) -> bool:
        """Empty series give way only where the plane is the subject, since a first click brings them."""
        scene = self._document.scene
        return bool(scene.analyses) or self._has_series

    @property
    def _has_series(self) -> bool:
        scene = self._document.scene
        is_spare = scene.split >= _PLANE_ALONE and not (scene.seeds or scene.ghosts or scene.data)
        return has_phase_line(scene.model) or (has_series(scene) and not is_spare)

    @property
    def strip_height(self) -> int:
        """The height that suffices where the tabs hold only the key of a layer of the plane, or else 0."""
        scene = self._document.scene
        if (
            self._has_series
            or not scene.tab
            or not all(ANALYSES[id].needs_flat_view for id in scene.analyses)
        ):
            return 0
        return self.tabBar().sizeHint().height() + _STRIP_LINES * self.fontMetrics().height()

    @property
    def needed_width(self) -> int:
        """The width in which the current tab, at its shortest, fits beside the buttons."""
        title = self.fontMetrics().horizontalAdvance(_short(self._title(self.currentIndex())))
        button = self.others.sizeHint().width()
        if self.currentIndex():
            return title + _TAB_PADDING + _CLOSER + _MOST_BUTTONS * button
        return (
            title + _TAB_PADDING + self.series.switches.sizeHint().width() + (1 + bool(self.pages)) * button
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(_LEAST.width(), self.strip_height or _LEAST.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def _title(self, index: int) -> str:
        if id := self._id(index):
            return ANALYSES[id].title
        return "Phase Line" if has_phase_line(self._document.scene.model) else "Time Series"

    def _fit(self) -> None:
        """Show all the tabs, or else the current one, if need be under the first half of its title."""
        titles, current = [self._title(i) for i in range(self.count())], self.currentIndex()
        if (
            state := (
                titles,
                [*self.pages.values()],
                current,
                self.width(),
                self.font(),
                self.series.switches.sizeHint(),
            )
        ) == self._fitted:
            return
        self._fitted, bar = state, self.tabBar()
        self.series.switches.setVisible(current == 0)
        with QSignalBlocker(self):
            for is_alone, is_short in ((False, False), (True, False), (True, True)):
                self.others.setVisible(is_alone and len(titles) > 1)
                for i, title in enumerate(titles):
                    self.setTabVisible(i, i == current or not is_alone)
                    self.setTabText(i, _short(title) if is_short else title)
                    if closer := bar.tabButton(i, QTabBar.ButtonPosition.RightSide):
                        closer.setVisible(self.isTabVisible(i))
                if bar.sizeHint().width() + self.header.sizeHint().width() <= self.width():
                    break

    def _list(self) -> None:
        menu = self.others.menu()
        menu.clear()
        for index in range(self.count()):
            action = menu.addAction(self._title(index), partial(self._choose, index))
            action.setCheckable(True)
            action.setChecked(index == self.currentIndex())

    def _id(self, index: int) -> str:
        page = self.widget(index)
        return page.analysis.id if isinstance(page, AnalysisPage) else ""

    def _choose(self, index: int) -> None:
        self._document.edit("Change Tab", lambda scene: replace(scene, tab=self._id(index)))

    def _close(self, id: str, *_: object) -> None:
        self._document.edit("Close Analysis", lambda scene: scene.without_analysis(id))

    def _refresh(self) -> None:
        scene = self._document.scene
        with QSignalBlocker(self):
            for id in [id for id in self.pages if id not in scene.analyses or scene.model is not self._model]:
                page = self.pages.pop(id)
                self.removeTab(self.indexOf(page))
                self.header.removeWidget(page.stop)
                page.release()
            self._model = scene.model
            for id in scene.analyses:
                if id not in self.pages:
                    page = self.pages[id] = AnalysisPage(self._document, ANALYSES[id])
                    closer = IconButton("x", f"Close {page.analysis.title}")
                    closer.setFixedSize(18, 18)
                    closer.clicked.connect(partial(self._close, id))
                    index = self.addTab(page, page.analysis.title)
                    self.tabBar().setTabButton(index, QTabBar.ButtonPosition.RightSide, closer)
                    self.header.insertWidget(0, page.stop)
            current = self.pages.get(scene.tab) or self.series
            if not self.isTabVisible(self.indexOf(current)):
                self.setTabVisible(self.indexOf(current), True)
            self.setCurrentWidget(current)
        for page in self.pages.values():
            page.refresh()
        self._fit()
