"""Sets the names in a text as mathematics: η_P with a true subscript, and x1 as x₁.

Only a name whose stem is one letter is set so. A word such as birth_rate, or a file's name, stays as it is.
"""

import re
from collections.abc import Container
from functools import lru_cache
from html import escape

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

_NAME = re.compile(r"(?<![\w.\\])((?:[dΔ](?=\w_))?[^\W\d_])(?:_([^\W_]+(?:,[a-z]+)?)|([0-9]+))(?!\w|\.\w)")
_DIGITS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LOWERED = dict(zip("aehijklmnoprstuvxβγρφχ0123456789", "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ₀₁₂₃₄₅₆₇₈₉", strict=True))
_SMALL = dict(zip("abcdefghijklmnoprstuvwyz", "ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘʀꜱᴛᴜᴠᴡʏᴢ", strict=True))
_SIZE, DROP = 0.75, 0.25  # of a subscript, as shares of the font's size and of its ascent


def script_pieces(text: str, only: Container[str] | None = None) -> list[str]:
    """Split a text into pieces that lie on the line and below it in turn. It may set `only` some names."""
    pieces, end = [""], 0
    for name in _NAME.finditer(text):
        if only is None or name[0] in only:
            pieces[-1] += text[end : name.start()] + name[1]
            if (subscript := name[2] or name[3]).isdecimal():
                pieces[-1] += subscript.translate(_DIGITS)
            else:
                pieces += [subscript, ""]
            end = name.end()
    return [*pieces[:-1], pieces[-1] + text[end:]]


def rich(text: str, only: Container[str] | None = None) -> str:
    """Return a text as HTML, in which nothing but the subscripts is markup."""
    pieces = map(escape, script_pieces(text, only))
    return "".join(f"<sub>{piece}</sub>" if i % 2 else piece for i, piece in enumerate(pieces))


@lru_cache(maxsize=512)
def flat(text: str) -> str:
    """Return a text for a widget that has one font. Where Unicode has no subscript, it has small capitals."""

    def lowered(subscript: str) -> str:
        if set(subscript) <= _LOWERED.keys():
            return "".join(map(_LOWERED.__getitem__, subscript))
        return "".join(_SMALL.get(letter.lower(), letter) for letter in subscript)

    return "".join(lowered(piece) if i % 2 else piece for i, piece in enumerate(script_pieces(text)))


def smaller(font: QFont) -> QFont:
    """Return the font of a subscript."""
    small = QFont(font)
    if font.pointSizeF() > 0:
        small.setPointSizeF(_SIZE * font.pointSizeF())
    else:
        small.setPixelSize(round(_SIZE * font.pixelSize()))
    return small


def draw_text(painter: QPainter, box: QRectF, alignment: Qt.AlignmentFlag, text: str) -> None:
    """Draw a text in the middle of a box's height, at its left or in its centre."""
    pieces = script_pieces(text)
    if len(pieces) == 1 or "\n" in text:
        painter.drawText(box, alignment, flat(text))
        return
    usual, small = painter.font(), smaller(painter.font())
    metrics = [QFontMetricsF(font, painter.device()) for font in (usual, small)]
    widths = [metrics[i % 2].horizontalAdvance(piece) for i, piece in enumerate(pieces)]
    x = box.center().x() - sum(widths) / 2 if alignment & Qt.AlignmentFlag.AlignHCenter else box.left()
    baseline = box.center().y() + (metrics[0].ascent() - metrics[0].descent()) / 2
    for i, (piece, width) in enumerate(zip(pieces, widths, strict=True)):
        painter.setFont(small if i % 2 else usual)
        painter.drawText(QPointF(x, baseline + i % 2 * DROP * metrics[0].ascent()), piece)
        x += width
    painter.setFont(usual)
