"""The left of the window: the model and its sliders, and under them the regime map."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QSpacerItem, QVBoxLayout, QWidget

from explorer.gui.document import Document
from explorer.gui.panels.legend import Keys
from explorer.gui.panels.model import ModelPanel
from explorer.gui.views.regimes import RegimeView
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.popup import MARGIN, Popup
from explorer.gui.widgets.scroll_column import FittedColumn
from explorer.gui.widgets.text import MathLabel, label, set_role, unbroken
from explorer.models.model import Regime
from explorer.models.parameter_axes import axis_index, parameter_set_by
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene

LEAST_WIDTH, _MARGIN, _GAP = 270, 10, 3
_MAP_LINES = 10  # the height that the map keeps however many sliders there are, in lines of text
_KEYED_MAP_LINES = 12  # and the least that it is left with if its key stands under it
_KEY_WIDTH = 28  # in heights of a line
_MAP_SHAPE = 0.85  # its greatest height, in widths


def _is_map_in_a_tab(scene: Scene) -> bool:
    """Say whether the Parameter Plane is on show, with the regime map's own two parameters."""
    if scene.tab != "parameter-plane" or not scene.model.regime_map:
        return False
    model, chosen = scene.model, ANALYSES[scene.tab].chosen(scene)
    axes = tuple(parameter_set_by(model, axis_index(model, chosen[axis])) for axis in "xy")
    return axes == scene.model.regime_map.axes


def _sentence(regime: Regime | None) -> str:
    return unbroken(f"{regime.name}. {regime.fate}") if regime else ""


class RegimePanel(QWidget):
    """The regime map, over the `fate` of the regime that the parameters are in."""

    refitted = Signal()

    def __init__(self, document: Document, regimes: RegimeView) -> None:
        super().__init__()
        self._document, self.map = document, regimes
        self.is_enlarged = False
        self._fitted: object = None
        self._shown: object = None
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.fate = MathLabel(wrap=True)
        self.fate.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._gauge = MathLabel(wrap=True)  # measures the fates, since `fate` may still have a card's padding
        self._gauge.setParent(self)
        self._gauge.hide()
        self._head = QWidget()
        self.header = QHBoxLayout(self._head)
        self.header.setContentsMargins(_MARGIN, 0, 4, 0)
        self.header.setSpacing(4)
        self.header.addWidget(label("Regimes", "heading"))
        self.header.addWidget(label("Drag the dot", "faint"), 1)
        self.explain = IconButton(
            "list-bullets", "Key", "What each region and each line of the map means.", "Key"
        )
        self.explain.clicked.connect(self._open_key)
        self.header.addWidget(self.explain)
        self.popup = Popup(self, "Key to the regime map")
        self.popup_keys, self.keys = Keys(), Keys()
        self.popup_keys.setParent(self.popup)
        self._under = QWidget()
        under = QVBoxLayout(self._under)
        under.setContentsMargins(_MARGIN, _GAP, _MARGIN, _GAP)
        under.addWidget(self.keys)
        self._under.hide()
        regimes.keys_changed.connect(lambda: self.keys.show_keys(regimes.keys))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._head)
        layout.addWidget(regimes, 1)
        layout.addWidget(self._under)
        foot = QVBoxLayout()
        foot.setContentsMargins(_MARGIN, _GAP, _MARGIN, _GAP)
        foot.addWidget(self.fate)
        layout.addLayout(foot)
        document.changed.connect(self.refresh)

    @property
    def has_map(self) -> bool:
        return self._document.scene.model.regime_map is not None

    @property
    def height_without_map(self) -> int:
        if self.map.isHidden():
            return 0 if self.isHidden() else self.heightForWidth(self.width())
        return self._head.sizeHint().height() + self.fate.minimumHeight() + 2 * _GAP

    def refresh(self) -> None:
        scene = self._document.scene
        regime = scene.model.regime(scene.values)
        shows_map = self.has_map and (self.is_enlarged or not _is_map_in_a_tab(scene))
        if (state := (scene.model, regime, shows_map)) == self._shown:
            return
        self._shown = state
        for widget in (self._head, self.map):
            widget.setVisible(shows_map)
        set_role(self, "" if self.map.isHidden() else "paper")
        set_role(self.fate, "card" if self.map.isHidden() else "")
        self._fit()
        self.fate.setText(_sentence(regime), scene.model.symbols)
        self.fate.setVisible(bool(scene.model.regimes))
        self.setVisible(self.has_map or bool(scene.model.regimes))

    @property
    def key_height(self) -> int:
        return self.keys.heightForWidth(self.width() - 2 * _MARGIN) + 2 * _GAP

    def show_key(self, under_map: bool) -> None:
        """Put the key under the map, or else behind its button."""
        self._under.setVisible(under_map and bool(self.map.keys) and not self.map.isHidden())
        self.explain.setVisible(not under_map and bool(self.map.keys))

    def _open_key(self) -> None:
        keys, width = self.popup_keys, _KEY_WIDTH * self.fontMetrics().height()
        keys.show_keys(self.map.keys)
        keys.setGeometry(MARGIN, MARGIN, width, keys.heightForWidth(width))
        self.popup.open(keys.size(), self._head, beside=True)

    def _fit(self) -> None:
        """Keep room for the longest fate, so that the map stays still while its dot is dragged."""
        model = self._document.scene.model
        if (state := (model, self.width(), self.font(), self.map.isHidden())) != self._fitted:
            self._fitted, heights = state, [0]
            for regime in model.regimes:
                self._gauge.setText(_sentence(regime), model.symbols)
                heights.append(self._gauge.heightForWidth(self.width() - 2 * _MARGIN))
            self.fate.setMinimumHeight(0 if self.map.isHidden() else max(heights))
            self.refitted.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()


class Sidebar(QWidget):
    """The `controls` scroll if they must, and the map stays in view. `spare` is a place under them."""

    def __init__(self, model: ModelPanel, controls: Sequence[QWidget], regimes: RegimePanel) -> None:
        super().__init__()
        self.regimes = regimes
        self._model, self._last_control, self._is_cramped = model, controls[-1], False
        content = QWidget()
        self.spare = QVBoxLayout(content)
        self.spare.setContentsMargins(_MARGIN, 6, 0, 4)
        self.spare.setSpacing(5)
        for widget in (model, *controls):
            self.spare.addWidget(widget)
        self.column = FittedColumn(content)
        for signal in (self.column.refitted, regimes.refitted, regimes.map.keys_changed):
            signal.connect(self._fit)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetNoConstraint)
        self._layout.addWidget(self.column, 1)
        self._gaps = QSpacerItem(0, 0), QSpacerItem(0, 0)
        self._layout.addItem(self._gaps[0])
        self._layout.addWidget(regimes)
        self._layout.addItem(self._gaps[1])
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)

    def minimumSizeHint(self) -> QSize:
        return QSize(LEAST_WIDTH, 0)

    def enlarge_map(self, on: bool) -> None:
        self.column.setVisible(not on)
        self.regimes.is_enlarged = on
        self.regimes.refresh()
        policy = QSizePolicy.Policy
        self.regimes.setSizePolicy(policy.Ignored, policy.Expanding if on else policy.Fixed)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _move_description(self) -> None:
        """Where the column scrolls, the words about the model give way to the sliders and the map."""
        self._is_cramped, description = not self._is_cramped, self._model.description
        is_shown = not description.isHidden()
        if self._is_cramped:
            self.spare.insertWidget(self.spare.indexOf(self._last_control) + 1, description)
        else:
            self._model.take_back_description()
        description.setVisible(is_shown)

    def _fit(self) -> None:
        room = self.height() - self.regimes.height_without_map - self.column.sizeHint().height()
        line, policy = self.fontMetrics().height(), QSizePolicy.Policy
        # The map stands at the foot, and a fate with no map follows the sliders.
        for is_under, gap in enumerate(self._gaps):
            is_open = is_under == self.regimes.map.isHidden() and not self.regimes.is_enlarged
            gap.changeSize(0, 0, policy.Minimum, policy.Expanding if is_open else policy.Fixed)
        self._layout.invalidate()
        has_key = self.regimes.is_enlarged or room - self.regimes.key_height >= _KEYED_MAP_LINES * line
        self.regimes.show_key(has_key)
        room -= self.regimes.key_height * has_key
        lacking = _MAP_LINES * line * (not self.regimes.map.isHidden()) - room
        if not self.regimes.is_enlarged and self._is_cramped != (lacking > -_GAP * self._is_cramped):
            self._move_description()
        if self._is_cramped and not (description := self._model.description).isHidden():
            room += description.heightForWidth(self.width() - 2 * _MARGIN) + self.spare.spacing()
        height = max(min(room, round(_MAP_SHAPE * self.width())), _MAP_LINES * line)
        self.regimes.map.setMinimumHeight(_MAP_LINES * line if self.regimes.is_enlarged else height)
        self.regimes.map.setMaximumHeight(self.maximumHeight() if self.regimes.is_enlarged else height)
