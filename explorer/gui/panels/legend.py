"""The legend, in which each entry switches its layer."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QWidget

from explorer.gui.document import Document
from explorer.gui.painting import Painter
from explorer.gui.text import explain
from explorer.gui.theme import colour, is_dark
from explorer.scene.backdrop import rectangle
from explorer.scene.frame import Frame
from explorer.scene.layers import Layer, layers_of
from explorer.scene.marks import Area, Arrows, Curves, Dots, Mark

_UNIT = ((0.0, 1.0), (0.0, 1.0))
_PADDING, _GAP = 7, 4


def paint_key(painter: QPainter, mark: Mark, box: QRectF) -> None:
    """Paint a sample of a mark."""
    middle = np.array([[0.5, 0.5]])
    match mark:
        case Curves():
            mark = replace(mark, lines=[np.array([[0, 0.5], [1, 0.5]])], arrows=0)
        case Area():
            mark = replace(mark, rings=[rectangle(((0, 1), (0.22, 0.78)))], opacity=min(1, 2 * mark.opacity))
        case Dots():
            mark = replace(mark, points=middle, size=min(mark.size, 10))
        case Arrows():
            mark = replace(mark, points=middle, directions=np.array([[1, 0.5]]), ink="faint")
    painter.save()
    painter.translate(box.topLeft())
    Painter(painter, Frame.of(_UNIT, (box.width(), box.height())), is_dark()).paint([mark])
    painter.restore()


def _key_width(mark: Mark) -> int:
    return 22 if isinstance(mark, Curves) else 13


class LayerButton(QAbstractButton):
    def __init__(self, layer: Layer, parent: QWidget) -> None:
        super().__init__(parent)
        self.layer = layer
        self.setCheckable(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        explain(self, layer.label, f"{layer.description} Click to show or hide.".strip())
        self.resize(self.sizeHint())

    def _advance(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text) + _PADDING if text else 0

    def sizeHint(self) -> QSize:
        width = sum(_key_width(mark) + _GAP + self._advance(text) for mark, text in self.layer.keys)
        return QSize(_PADDING + width, self.fontMetrics().height() + 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colour("accent" if self.hasFocus() else "rule"))
            painter.setBrush(colour("panel" if self.isChecked() else "paper"))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.setOpacity(1 if self.isChecked() else 0.5)
            x = _PADDING
            for mark, text in self.layer.keys:
                paint_key(painter, mark, QRectF(x, 0, _key_width(mark), self.height()))
                x += _key_width(mark) + _GAP
                painter.setPen(colour("text"))
                painter.drawText(
                    QRectF(x, 0, self.width(), self.height()), Qt.AlignmentFlag.AlignVCenter, text
                )
                x += self._advance(text)


class Legend(QWidget):
    """Entries that wrap like words. A layer that the parameters rule out is left out, but keeps its room."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._layers: tuple[Layer, ...] = ()
        self.buttons: dict[str, LayerButton] = {}
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        scene = self._document.scene
        if (layers := layers_of(scene.model)) is not self._layers:
            self._layers = layers
            for button in self.buttons.values():
                button.hide()
                button.deleteLater()
            self.buttons = {layer.id: LayerButton(layer, self) for layer in layers}
            for button in self.buttons.values():
                button.clicked.connect(partial(self._switch, button.layer))
            self._arrange()
        for id, button in self.buttons.items():
            button.setChecked(id in scene.layers)
            button.setVisible(scene.model.holds(button.layer.condition, scene.values))

    def _switch(self, layer: Layer, *_: object) -> None:
        self._document.switch_layer(layer)

    def _arrange(self) -> None:
        x = y = bottom = 0
        for button in self.buttons.values():
            if x and x + button.width() > self.width():
                x, y = 0, bottom + _GAP
            button.move(x, y)
            x, bottom = x + button.width() + _GAP, y + button.height()
        self.setFixedHeight(bottom)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
