"""The small tabs of words and numbers: the details of the selection, the orbits, and the settings."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QTabWidget

from explorer.analysis.linear.coefficients import is_linear
from explorer.gui.document import Document, SelectedEquilibrium
from explorer.gui.panels.details import Details
from explorer.gui.panels.orbits import OrbitList
from explorer.gui.panels.settings import SettingsPanel

_LEAST_LINES = 6  # enough for an orbit's details, so that most clicks move nothing
_CARD_MARGINS = 16
_SCROLL_BAR = 24  # more pixels than one takes from the text's width as it comes and goes


class Inspector(QTabWidget):
    """It turns to the settings when an analysis opens, and to the details of an equilibrium that is clicked.

    `wanted_height` only grows until the model, the analysis or the width changes, or the graph would shake.
    """

    refitted = Signal()

    def __init__(
        self, document: Document, details: Details, orbits: OrbitList, settings: SettingsPanel
    ) -> None:
        super().__init__(documentMode=True, usesScrollButtons=False)
        self._document, self._details, self._settings = document, details, settings
        self._subject: object = None
        self._may_shrink, self._text_width = False, 0.0
        self._tab, self._content_height = "", 0
        self.tabBar().setAccessibleName("Details, orbits or settings")
        self.tabBar().setExpanding(False)
        for page, title in ((details, "Details"), (orbits, "Orbits"), (settings, "Settings")):
            self.addTab(page, title)
        self.setTabVisible(self.indexOf(settings), False)
        document.changed.connect(self._refresh)
        document.drawn.connect(self._measure)
        document.selected.connect(self._show_equilibrium)
        details.document().documentLayout().documentSizeChanged.connect(self._measure)
        self.currentChanged.connect(self._measure)

    @property
    def wanted_height(self) -> int:
        least = _LEAST_LINES * self.fontMetrics().height()
        return self.tabBar().sizeHint().height() + max(least, self._content_height)

    @property
    def is_empty(self) -> bool:
        scene = self._document.scene
        return not (scene.seeds or scene.selected or scene.tab or is_linear(scene.model.own))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 0)

    def _refresh(self) -> None:
        scene = self._document.scene
        if (subject := (scene.model, scene.tab, scene.caption)) != self._subject:
            self._subject, self._may_shrink = subject, True
        if scene.tab != self._tab:
            self._tab = scene.tab
            self.setTabVisible(self.indexOf(self._settings), bool(scene.tab))
            has_settings = scene.tab and self._settings.controls
            self.setCurrentWidget(self._settings if has_settings else self._details)
        self._measure()

    def _show_equilibrium(self) -> None:
        if isinstance(self._document.selection, SelectedEquilibrium):
            self.setCurrentWidget(self._details)

    def _measure(self, *_: object) -> None:
        height, width = 0, self._details.document().textWidth()
        if abs(width - self._text_width) > _SCROLL_BAR:
            self._text_width, self._may_shrink = width, True
        if self.currentWidget() is self._settings:
            height = self._settings.content_height
        elif self._details.isVisible():
            height = round(self._details.document().size().height()) + 2
        may_shrink = self._may_shrink and self._document.portrait is not None
        if height > self._content_height or may_shrink:
            self._content_height, self._may_shrink = height, self._may_shrink and not may_shrink
            self.refitted.emit()


class PresentedSolution(QLabel):
    """A linear system's general solution, for a presentation, which has no inspector."""

    def __init__(self, document: Document, details: Details) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self._details, self._is_on = details, False
        self.setProperty("role", "card")
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy)
        self.hide()
        for signal in (document.cleared, document.drawn, document.selected):
            signal.connect(self._refresh)

    def switch(self, on: bool) -> None:
        self._is_on = on
        self._refresh()

    def _refresh(self) -> None:
        self.setText(self._details.solution(self.width() - _CARD_MARGINS) if self._is_on else "")
        self.setVisible(bool(self.text()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()
