"""The whole inside of the window, which any one view can have to itself."""

from itertools import pairwise
from typing import Literal

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSplitter, QVBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.drawing import theme
from explorer.gui.layout.sidebar import LEAST_WIDTH, Sidebar
from explorer.gui.layout.stage import Stage
from explorer.gui.panels.caption import CaptionCard
from explorer.scene.parts import Caption

View = Literal["plane", "tabs", "regimes"]

_SIDEBAR, _SIDEBAR_SHARE = 300, 0.31  # its pixels at the usual size of type, and its most of the width
_CAPTION_SHARE = 0.22  # of the height, beyond which a caption's text scrolls
_ROW = 15  # pixels of height within which controls count as one row


def _is_tab_stop(widget: QWidget) -> bool:
    takes_focus = widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value
    return bool(takes_focus) and widget.isVisible() and not widget.focusProxy()


class Arrangement(QSplitter):
    """The sidebar on the left, and on the right the caption, the toolbar and the stage.

    `enlarged` is the view that fills the window, if any does. It is a way of looking, and is not saved.
    """

    switched = Signal()

    def __init__(
        self, document: Document, sidebar: Sidebar, caption: CaptionCard, toolbar: QWidget, stage: Stage
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal, handleWidth=1, childrenCollapsible=False)
        self._document, self._sidebar, self._caption = document, sidebar, caption
        self._toolbar, self._stage = toolbar, stage
        self.enlarged: View | None = None
        self._tab = document.scene.tab
        self._rule = QFrame()
        self._rule.setFixedHeight(1)
        self._rule.setStyleSheet("background: palette(mid);")
        self._right = QWidget()
        right = QVBoxLayout(self._right)
        right.setContentsMargins(0, 0, 0, 0)
        right.setSpacing(0)
        for widget in (caption, self._rule, toolbar, stage):
            right.addWidget(widget, widget is stage)
        for stretch, widget in enumerate((sidebar, self._right)):
            self.addWidget(widget)
            self.setStretchFactor(stretch, stretch)
        self._is_sized_by_hand = False
        self.splitterMoved.connect(self._keep_sizes)
        document.changed.connect(self._refresh)

    def has(self, view: View) -> bool:
        return {"tabs": self._stage.tabs.is_needed, "regimes": self._sidebar.regimes.has_map}.get(view, True)

    def switch(self, view: View | None) -> None:
        """Let a view fill the window. If it does already, or with None, bring the others back."""
        self.enlarged = view = None if view == self.enlarged else view
        self._sidebar.setVisible(view in (None, "regimes"))
        self._sidebar.enlarge_map(view == "regimes")
        self._right.setVisible(view != "regimes")
        self._toolbar.setVisible(view != "tabs")
        self._stage.only = None if view == "regimes" else view
        self._stage.arrange()
        self._show_caption()
        self.switched.emit()

    def present(self, on: bool) -> None:
        self._stage.is_presented = on
        self._stage.arrange()
        self._is_sized_by_hand = False
        self._size_sidebar()

    def _keep_sizes(self) -> None:
        self._is_sized_by_hand = True

    def _size_sidebar(self) -> None:
        if not self._is_sized_by_hand:
            least, usual = (theme.size() * width for width in (LEAST_WIDTH, _SIDEBAR))
            width = round(min(usual, max(least, _SIDEBAR_SHARE * self.width())))
            self.setSizes([width, max(self.width() - width - 1, 1)])

    def _refresh(self) -> None:
        """A view gives up the window when it is gone, or when it would hide an analysis that opens."""
        tab, self._tab = self._tab, self._document.scene.tab
        if self.enlarged and (not self.has(self.enlarged) or (tab != self._tab and self.enlarged != "tabs")):
            self.switch(None)
        self._show_caption()

    def _show_caption(self) -> None:
        for widget in (self._caption, self._rule):
            widget.setVisible(self._document.scene.caption != Caption() and not self.enlarged)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab goes through each part as one reads it, wherever its controls have been moved to."""
        stage, controls = self._stage, list[QWidget]()
        parts = self._sidebar.column, self._sidebar.regimes, self._caption, self._toolbar
        for part in (*parts, stage.plane_area, stage.tabs, stage.inspector):
            stops = [widget for widget in part.findChildren(QWidget) if _is_tab_stop(widget)]
            controls += sorted((stop for stop in stops if stop not in controls), key=self._reading_place)
        for before, after in pairwise(controls):
            self.setTabOrder(before, after)
        return super().focusNextPrevChild(forward)

    def _reading_place(self, widget: QWidget) -> tuple[int, int]:
        corner = widget.mapTo(self, QPoint())
        return (corner.y() + min(widget.height(), 2 * _ROW) // 2) // _ROW, corner.x()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size_sidebar()
        self._caption.body.setMaximumHeight(round(_CAPTION_SHARE * self.height()))
