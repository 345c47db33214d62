"""Legends. In the plane's, each entry switches its layer."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QMenu, QSizePolicy, QWidget

from explorer.gui.document import Document
from explorer.gui.drawing.legend_keys import (
    PADDING,
    Key,
    key_boxes,
    keys_width,
    paint_keys,
    paint_wrapped_key,
)
from explorer.gui.drawing.primitives import painting
from explorer.gui.drawing.subscripts import flat
from explorer.gui.drawing.theme import colour
from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.popup import MARGIN, Popup
from explorer.gui.widgets.text import escape_mnemonics, explain
from explorer.pictures.marks import Curves, Mark
from explorer.pictures.plane.plane import keys_for
from explorer.pictures.styles import legend_keys
from explorer.scene.layers import Layer, layers_of

_GAP = 4
_NARROW = 26  # the width, in heights of a line, below which the button for more has no words
# Of the layers that are on, these are the last to get room in the row, since they explain themselves.
_PLAIN = ("past", "joined", "particles", "output", "field")


def _look(mark: Mark) -> tuple[type, str, str]:
    """Return what a mark has in common with its key: its kind, its ink if it has just one, and its dash."""
    ink = getattr(mark, "ink", "")
    return type(mark), ink if isinstance(ink, str) else "", getattr(mark, "dash", "")


def _is_empty(mark: Mark) -> bool:
    return isinstance(mark, Curves) and not len(mark.lines)


class LayerButton(QAbstractButton):
    def __init__(self, layer: Layer, keys: Sequence[Key], parent: QWidget) -> None:
        super().__init__(parent)
        self.layer, self.keys = layer, keys
        self.is_drawn = True  # which a layer that is on need not be, as with separatrices and no saddle
        self.is_newest = False  # whether it was the last to be clicked
        self.setCheckable(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        explain(self, layer.label, f"{layer.description} Click to show or hide.".strip())

    @property
    def rank(self) -> tuple[bool, int]:
        """Entries of a lower rank get room first: what is on, and of that the model's own features."""
        kind, is_off = self.layer.id.partition(":")[0], not self.isChecked()
        if self.is_newest:
            return is_off, -3
        if kind in _PLAIN:
            return is_off, 1 + _PLAIN.index(kind)
        return is_off, -(kind == "feature") if self.is_drawn or is_off else 1 + len(_PLAIN)

    def sizeHint(self) -> QSize:
        return QSize(keys_width(self.fontMetrics(), self.keys), self.fontMetrics().height() + 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colour("accent" if self.hasFocus() else "rule"))
            painter.setBrush(colour("panel" if self.isChecked() else "paper"))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.setOpacity(1 if self.isChecked() else 0.5)
            paint_keys(painter, self.keys, self.rect())


class PlainKey(QWidget):
    """An entry that switches nothing, such as the colour of a fate. It gets room before any layer."""

    rank = False, -2

    def __init__(self, key: Key, parent: QWidget) -> None:
        super().__init__(parent)
        self.keys = [key]
        self.setAccessibleName(flat(key[1]))

    def sizeHint(self) -> QSize:
        return QSize(keys_width(self.fontMetrics(), self.keys) - PADDING, self.fontMetrics().height() + 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            paint_keys(painter, self.keys, self.rect().translated(-PADDING // 2, 0))


Entry = LayerButton | PlainKey


class Keys(QWidget):
    """A legend with no buttons, in as many rows as it needs. A long label is wrapped."""

    def __init__(self) -> None:
        super().__init__()
        self.keys: Sequence[Key] = ()
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def show_keys(self, keys: Sequence[Key]) -> None:
        before, self.keys = self.keys, keys
        if [text for _, text in keys] != [text for _, text in before]:
            self.setAccessibleName("; ".join(text for _, text in keys))
            self.updateGeometry()
        self.update()

    def boxes(self) -> list[QRect]:
        return key_boxes(self.fontMetrics(), self.keys, self.width())

    def heightForWidth(self, width: int) -> int:
        return max((box.bottom() + 1 for box in key_boxes(self.fontMetrics(), self.keys, width)), default=0)

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            for key, box in zip(self.keys, self.boxes(), strict=True):
                paint_wrapped_key(painter, key, box)


class Legend(QWidget):
    """One row, with a button for each layer. The button `more` opens those for which there is no room.

    What is drawn gets room first. A layer that the parameters rule out has no button.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.overflow = Popup(self, "More layers")
        self.overflow.closed.connect(self._arrange, Qt.ConnectionType.QueuedConnection)
        self.more = IconButton("stack", "More layers", "The other layers, with their keys.", "Layers")
        self.more.setParent(self)
        self.more.clicked.connect(self._open_overflow)
        self._left_out: list[Entry] = []
        self.plain_keys: list[PlainKey] = []
        self._layers: tuple[Layer, ...] = ()
        self.buttons: dict[str, LayerButton] = {}
        self._only_checked = False
        self._ranked: object = None
        self._first = document.scene.layers  # those that were on at first, so that a click moves no button
        document.replaced.connect(self._reorder)
        self.menu = QMenu("&Layers", self)
        self.menu.aboutToShow.connect(self._list)
        document.changed.connect(self._refresh)
        document.drawn.connect(self._explain_equilibria)
        document.drawn.connect(self._find_drawn)
        for signal in (document.drawn, document.cleared):
            signal.connect(self._explain_colours)

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 9)

    def _refresh(self) -> None:
        scene = self._document.scene
        if (layers := layers_of(scene.model)) is not self._layers:
            self._layers, self._first = layers, scene.layers
            self.overflow.hide()
            for button in self.buttons.values():
                button.hide()
                button.deleteLater()
            self.buttons = {
                layer.id: LayerButton(layer, legend_keys(scene.model, layer), self) for layer in layers
            }
            for button in self.buttons.values():
                button.clicked.connect(partial(self._switch, button.layer))
        for id, button in self.buttons.items():
            button.setChecked(id in scene.layers)
            button.setEnabled(scene.model.holds(button.layer.condition, scene.values))
        self._arrange_if_changed()

    def _arrange_if_changed(self) -> None:
        """Most edits, such as the frames of a drag, leave the row as it is."""
        state = [(button, button.isEnabled(), button.rank) for button in self.buttons.values()]
        if state != self._ranked:
            self._ranked = state
            self._arrange()

    def _reorder(self) -> None:
        self._first = self._document.scene.layers
        self._arrange()

    def _explain_equilibria(self) -> None:
        """Give keys to the rarer equilibria that are on show."""
        button, portrait = self.buttons.get("equilibria"), self._document.portrait
        if not button or not portrait:
            return
        keys = keys_for(portrait.scene.model, button.layer, portrait.planes.values())
        if keys != button.keys:
            button.keys = keys
            button.update()
            self._arrange()

    def _find_drawn(self) -> None:
        portrait = self._document.portrait
        if not portrait or portrait.is_draft:
            return
        looks = {
            _look(mark) for plane in portrait.planes.values() for mark in plane.marks if not _is_empty(mark)
        }
        for button in self.buttons.values():
            button.is_drawn = any(_look(mark) in looks for mark, _ in button.keys)
        self._arrange_if_changed()

    def _explain_colours(self) -> None:
        portrait = self._document.portrait
        if portrait and portrait.is_draft:  # whose fates are guesses
            return
        keys = portrait.keys if portrait else []
        if [text for _, text in keys] == [entry.keys[0][1] for entry in self.plain_keys]:
            for entry, key in zip(self.plain_keys, keys, strict=True):
                entry.keys = [key]
                entry.update()
            return
        self.overflow.hide()
        for entry in self.plain_keys:
            entry.hide()
            entry.deleteLater()
        self.plain_keys = [PlainKey(key, self) for key in keys]
        self._arrange()

    def show_only_checked(self, only: bool) -> None:
        """Hide the layers that are switched off, for presentation mode."""
        self._only_checked = only
        self._arrange()

    def _list(self) -> None:
        self.menu.clear()
        for button in self.buttons.values():
            action = self.menu.addAction(
                escape_mnemonics(flat(button.layer.label)), partial(self._switch, button.layer)
            )
            action.setCheckable(True)
            action.setChecked(button.isChecked())
            action.setEnabled(button.isEnabled())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.StyleChange):
            self.updateGeometry()
            QTimer.singleShot(0, self, self._arrange)  # once the buttons have the new font too

    def _switch(self, layer: Layer, *_: object) -> None:
        for button in self.buttons.values():
            button.is_newest = button.layer is layer
        on = layer.id not in self._document.scene.layers
        self._document.edit(f"{'Show' if on else 'Hide'} {layer.label}", lambda s: s.with_layer(layer.id, on))

    def _chosen(self, entries: Sequence[Entry]) -> list[Entry]:
        """Return the entries that get room in the row, in their own order."""
        self.more.show_words(self.width() >= _NARROW * self.fontMetrics().height())
        widths = {entry: entry.sizeHint().width() + _GAP for entry in entries}
        if sum(widths.values()) <= self.width():
            return list(entries)
        room, chosen, is_unkeyed = self.width() - self.more.sizeHint().width(), set(), False
        for entry in sorted(entries, key=lambda entry: entry.rank):
            is_off, _ = entry.rank
            if widths[entry] <= room and not (is_off and is_unkeyed):
                room -= widths[entry]
                chosen.add(entry)
            else:
                is_unkeyed |= not is_off
        return [entry for entry in entries if entry in chosen]

    def _arrange(self) -> None:
        if self.overflow.isVisible():
            return
        ordered = sorted(self.buttons.values(), key=lambda button: button.layer.id not in self._first)
        usable = [b for b in ordered if b.isEnabled() and (b.isChecked() or not self._only_checked)]
        entries: list[Entry] = [*self.plain_keys, *usable]
        chosen, left = self._chosen(entries), 0
        for entry in list[Entry]([*self.plain_keys, *self.buttons.values()]):
            if entry.parent() is not (parent := self if entry in chosen else self.overflow):
                entry.setParent(parent)
            entry.setVisible(entry in entries)
        self._left_out = [entry for entry in entries if entry not in chosen]
        self.more.setVisible(bool(self._left_out))
        for widget in list[QWidget]([*chosen, self.more]):
            size = widget.sizeHint()
            widget.setGeometry(QRect(QPoint(left, (self.height() - size.height()) // 2), size))
            left += size.width() + _GAP

    def _open_overflow(self) -> None:
        """Show the other entries in a column, which stays open while they are switched."""
        size = QSize(0, 0)
        for entry in self._left_out:
            entry.setGeometry(QRect(QPoint(MARGIN, MARGIN + size.height()), entry.sizeHint()))
            size = QSize(max(size.width(), entry.width()), size.height() + entry.height() + _GAP)
        self.overflow.open(size - QSize(0, _GAP), self.more)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
