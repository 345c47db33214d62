"""Icons from the Phosphor font, which QtAwesome carries, and the buttons that show them.

QtAwesome itself is not imported: it loads all its twelve fonts, which would add 0.2 s to the launch.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QPainter, QPixmap, QRawFont
from PySide6.QtWidgets import QStyleOptionToolButton, QToolButton

from explorer.gui.drawing.subscripts import flat
from explorer.gui.widgets.text import explain

_EM = 256  # the side of the square in which a glyph is drawn, above its baseline
_PADDING, _GAP = 4, 4


def font_files() -> tuple[Path, Path]:
    """Return the font, and the table of its glyphs' names."""
    spec = find_spec("qtawesome")
    assert spec and spec.submodule_search_locations
    folder = Path(next(iter(spec.submodule_search_locations)), "fonts")
    return next(folder.glob("phosphor-*.ttf")), next(folder.glob("phosphor-charmap-*.json"))


@cache
def _font() -> tuple[QRawFont, dict[str, str]]:
    font, names = font_files()
    return QRawFont(font.read_bytes(), _EM), json.loads(names.read_bytes())


@cache
def _icon(name: str, rgba: int, side: int, ratio: float) -> QIcon:
    font, codes = _font()
    (glyph,) = font.glyphIndexesForString(chr(int(codes[name], 16)))
    pixmap = QPixmap(QSize(side, side) * ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(pixmap.width() / _EM, pixmap.width() / _EM)
        painter.translate(0, font.ascent())
        painter.fillPath(font.pathForGlyph(glyph), QColor.fromRgba(rgba))
    pixmap.setDevicePixelRatio(ratio)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Disabled)
    return icon


class IconButton(QToolButton):
    """A flat button whose icon has the colour and the height of its text.

    `glyph` is a name in Phosphor, and `checked_glyph` takes its place while the button is checked.
    """

    def __init__(self, glyph: str, name: str, description: str = "", words: str = "") -> None:
        super().__init__(autoRaise=True)
        self.glyph, self.checked_glyph, self.words = glyph, "", words
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setText(words or flat(name))
        explain(self, name, description)
        self.show_words(bool(words))

    @classmethod
    def of(cls, action: QAction, glyph: str, words: str = "") -> "IconButton":
        button = cls(glyph, action.text().replace("&", "").removesuffix("…"), words=words)
        button.setDefaultAction(action)
        return button

    @property
    def has_words(self) -> bool:
        return self.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonTextBesideIcon

    def show_words(self, on: bool) -> None:
        style = Qt.ToolButtonStyle
        self.setToolButtonStyle(style.ToolButtonTextBesideIcon if on else style.ToolButtonIconOnly)

    def show_glyph(self, glyph: str) -> None:
        if glyph != self.glyph:
            self.glyph = glyph
            self.update()

    def width_with(self, words: bool) -> int:
        metrics = self.fontMetrics()
        text = metrics.horizontalAdvance(self.words) + 2 * _GAP if words and self.words else 0
        return self._side + 2 * _PADDING + text

    @property
    def _side(self) -> int:
        return self.fontMetrics().height() + 1

    def sizeHint(self) -> QSize:
        return QSize(self.width_with(self.has_words), self._side + 2 * _PADDING)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def initStyleOption(self, option: QStyleOptionToolButton) -> None:
        super().initStyleOption(option)
        glyph = (self.isChecked() and self.checked_glyph) or self.glyph
        ink = self.palette().buttonText().color().rgba()
        option.icon = _icon(glyph, ink, self._side, self.devicePixelRatioF())
        option.iconSize, option.text = QSize(self._side, self._side), self.words
        option.toolButtonStyle = self.toolButtonStyle()
        option.features &= ~QStyleOptionToolButton.ToolButtonFeature.HasMenu  # its arrow would cover a word
