"""The plane, the tabs and the inspector, each in as good a shape as the window allows."""

from dataclasses import replace
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QBoxLayout, QSizePolicy, QSplitter, QWidget

from explorer.gui.document import Document
from explorer.gui.layout.inspector import Inspector
from explorer.gui.views.plane_area import PlaneArea
from explorer.gui.views.tabs import Tabs

# Lengths are in heights of a line of text, so that they grow with the type.
_PLANE_WIDTH, _TABS_WIDTH = 25, 19  # the least that each keeps side by side, whatever the scene's split
_PRESENTED_WIDTHS = 19, 14  # the same in a presentation, which has larger lines and no inspector
_PLANE_HEIGHT, _TABS_HEIGHT = 16, 13  # and one above the other
_LEAST_SHARES = 0.46, 0.38  # what each keeps where there is no room for that
_ROOMY = 42, 26  # the width and the height from which the inspector finds room among the graphs
_WIDE = 1.1  # from this width, in heights, the tabs stand beside the plane
_TALLEST_PLANE = 1.15  # the height in widths, with the legend, beyond which a small plane gives up room
_INSPECTOR_SHARE = 0.42  # the most of its column that it takes from a graph


def _half(view: QWidget) -> tuple[QWidget, QBoxLayout]:
    half = QWidget()
    layout = QBoxLayout(QBoxLayout.Direction.TopToBottom, half)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(1)
    layout.addWidget(view, 1)
    return half, layout


class Stage(QSplitter):
    """The scene's `split` is the plane's share of the width, or of the height if the tabs lie under it.

    The inspector goes with the smaller of the two, and into `spare` if there is no room for it here.
    """

    def __init__(
        self, document: Document, plane_area: PlaneArea, tabs: Tabs, inspector: Inspector, spare: QBoxLayout
    ) -> None:
        super().__init__(handleWidth=1, childrenCollapsible=False)
        self._document, self.plane_area, self.tabs = document, plane_area, tabs
        self.inspector, self._spare = inspector, spare
        (self._first, self._with_plane), (self._second, self._with_tabs) = _half(plane_area), _half(tabs)
        for half in (self._first, self._second):
            self.addWidget(half)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._place = spare
        spare.addWidget(inspector)
        self.only: Literal["plane", "tabs"] | None = None
        self.is_presented = False
        self._arranged: object = None
        self.splitterMoved.connect(self._move_split)
        document.changed.connect(self.arrange)
        document.drawn.connect(self.arrange)
        inspector.refitted.connect(self.arrange, Qt.ConnectionType.QueuedConnection)

    def minimumSizeHint(self) -> QSize:
        return QSize(440, 280)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.arrange()

    def arrange(self) -> None:
        scene, line = self._document.scene, self.fontMetrics().height()
        has_plane, has_tabs = self.only != "tabs", self.only != "plane" and self.tabs.is_needed
        has_inspector = not (self.only or self.is_presented) and (has_tabs or not self.inspector.is_empty)
        is_main, has_two = scene.split >= 0.5, len(scene.shown) > 1
        wanted = self.inspector.wanted_height
        strip = self.tabs.strip_height
        parts = has_plane, has_tabs, has_inspector, has_two, strip
        if (
            state := (parts, self.tabs.needed_width, scene.split, wanted, self.size(), line)
        ) == self._arranged:
            return
        self._arranged = state
        is_beside = self.width() >= _WIDE * self.height() and not (has_two and is_main) and not strip
        if self._is_dragged:  # nothing may jump from under the pointer
            is_beside = self.orientation() == Qt.Orientation.Horizontal
        self.setOrientation(Qt.Orientation.Horizontal if is_beside else Qt.Orientation.Vertical)
        self._first.setVisible(has_plane)
        self._second.setVisible(has_tabs)
        first = self._share_out(is_beside)
        self.inspector.setVisible(has_inspector)
        if has_inspector:
            is_roomy = (
                has_tabs
                and not strip
                and self.width() >= _ROOMY[0] * line
                and self.height() >= _ROOMY[1] * line
            )
            under_plane = is_beside and not is_main and not has_two
            place = (self._with_plane if under_plane else self._with_tabs) if is_roomy else self._spare
            self._place_inspector(place, is_beside, first, wanted)

    @property
    def _is_dragged(self) -> bool:
        return self.handle(1).underMouse() and QApplication.mouseButtons() != Qt.MouseButton.NoButton

    def _share_out(self, is_beside: bool) -> int:
        """Give the plane its share of the room, and return that in pixels."""
        room, line = (self.width() if is_beside else self.height()) - 1, self.fontMetrics().height()
        least = (_PLANE_WIDTH, _TABS_WIDTH) if is_beside else (_PLANE_HEIGHT, _TABS_HEIGHT)
        if self.is_presented and is_beside:
            least = _PRESENTED_WIDTHS
        plane, tabs = (min(n * line, share * room) for n, share in zip(least, _LEAST_SHARES, strict=True))
        tabs = max(tabs, self.tabs.needed_width * is_beside)
        first = round(min(max(self._document.scene.split * room, plane), room - tabs))
        if strip := self.tabs.strip_height:
            first = room - strip
        self.setSizes([first, room - first])
        return first

    def _place_inspector(self, place: QBoxLayout, is_beside: bool, plane_width: int, height: int) -> None:
        inspector, direction = self.inspector, QBoxLayout.Direction
        if place is not self._place:
            self._place.removeWidget(inspector)
            self._place = place
            place.addWidget(inspector)
            inspector.show()
        self._with_tabs.setDirection(direction.TopToBottom if is_beside else direction.LeftToRight)
        if place is not self._spare:
            height = min(height, round(_INSPECTOR_SHARE * self.height()))
        if place is self._with_plane:
            height = max(height, self.height() - round(_TALLEST_PLANE * plane_width))
        if place is self._with_tabs and not is_beside:
            width = _TABS_WIDTH * self.fontMetrics().height()
            least, most = QSize(width, 0), QSize(width, self.maximumHeight())
        else:
            least, most = QSize(0, height), QSize(self.maximumWidth(), height)
        inspector.setMinimumSize(least)
        inspector.setMaximumSize(most)

    def _move_split(self) -> None:
        sizes = self.sizes()
        self._document.nudge("Resize", lambda scene: replace(scene, split=round(sizes[0] / sum(sizes), 3)))
