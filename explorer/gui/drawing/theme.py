"""Colours. The series follow Okabe and Ito's, which colour-blind viewers can tell apart.

Orbits are bright and solid. What belongs to the equations, such as a nullcline, is duller, and has a hue of
its own. The cursor's ink is for what a person can move, and for no data.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

import numpy as np
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

# Each ink in the light theme and in the dark one. A list is a family, such as series-0, series-1, …
_INKS: dict[str, tuple[str, str]] = {
    "paper": ("#ffffff", "#15181e"),
    "panel": ("#f3f4f6", "#20242c"),
    "control": ("#fbfbfc", "#2d333e"),
    "rule": ("#d5d9e0", "#3a414e"),
    "text": ("#1d232d", "#e8ebf0"),
    "faint": ("#667080", "#9aa4b4"),
    "field": ("#b4bcc9", "#4b5565"),
    "accent": ("#0072b2", "#56b4e9"),
    "alarm": ("#b3261e", "#ff9a8f"),
    "series": (
        "#0b6fc2 #d6452a #009e73 #d9709f #dc8f00 #45b0e6 #7a5cd6",
        "#4da3ff #ff7452 #2fcb9d #f291c0 #f5c63c #8fdcff #ad92ff",
    ),
    "cursor": ("#d400c8", "#ff5cf0"),
    "undecided": ("#8d96a5", "#8791a1"),
    "nullcline": ("#80552b #46631f", "#cfae88 #96b072"),
    "eigenvector": ("#8f2459", "#dba0e0"),
    "attracting": ("#14508c", "#8ec3ff"),
    "repelling": ("#c8321e", "#ff8f7a"),
    "region": ("#e6b400 #009e73 #cc79a7 #56b4e9", "#f0d452 #2fcb9d #e793c2 #56b4e9"),
    "feature": ("#7b2d8e #00727a #8f2440 #3b4a7a", "#d9a6e8 #62c4c9 #d98089 #b4bde0"),
    # Stops of a scale, for the inks "ramp:0" to "ramp:1". The far end contrasts most with the background.
    "ramp": ("#fdeeb3 #f6a54c #d2504f #7c2a7f #1c1650", "#2a2460 #8a2f86 #dc5a52 #f9ae52 #fdf6c4"),
}

STYLE_SHEET = """
QLabel[role="heading"] { font-weight: 600; }
QLabel[role="title"] { font-weight: 600; font-size: 18pt; }
QFrame[role="splash"] { background: palette(base); border: 1px solid palette(mid); }
QLabel[role="faint"] { color: palette(placeholder-text); }
QLabel[role="alarm"] { color: palette(bright-text); }
QLabel[role="task"] { color: palette(link); }
QLabel[role="remark"] { font-style: italic; }
QWidget[role="caption"] { background: palette(base); border-left: 3px solid palette(highlight); }
QLabel[role="doubt"] { background: rgba(230, 180, 0, 42); border-radius: 4px; padding: 6px; }
QLabel[role="card"] {
    background: palette(base); border: 1px solid palette(mid); border-radius: 6px; padding: 6px;
}
QLineEdit[role="quiet"] {
    background: transparent; border: 1px solid transparent; color: palette(placeholder-text);
}
QLineEdit[role="quiet"]:hover, QLineEdit[role="quiet"]:focus {
    background: palette(base); border-color: palette(mid); color: palette(text);
}
QToolButton[role="segment"] {
    background: palette(button); border: 1px solid palette(mid); padding: 3px 12px;
}
QToolButton[role="segment"]:checked { background: palette(highlight); color: palette(highlighted-text); }
QWidget[role="paper"], QTabWidget > QStackedWidget#qt_tabwidget_stackedwidget { background: palette(base); }
QScrollBar[role="slim"] { width: 10px; background: palette(window); }
QScrollBar[role="slim"]::handle {
    background: palette(placeholder-text); border-radius: 3px; margin: 2px; min-height: 30px;
}
QScrollBar[role="slim"]::handle:disabled { background: none; }
QScrollBar[role="slim"]::add-line, QScrollBar[role="slim"]::sub-line { height: 0; }
QScrollBar[role="slim"]::add-page, QScrollBar[role="slim"]::sub-page { background: none; }
QCheckBox::indicator:unchecked {
    background: palette(base); border: 1px solid palette(placeholder-text); border-radius: 2px;
}
QSplitter::handle { background: palette(mid); }
QStatusBar::item { border: none; }
"""


_chosen_theme: ContextVar[bool | None] = ContextVar("dark", default=None)


def is_dark() -> bool:
    if (chosen := _chosen_theme.get()) is not None:
        return chosen
    return QApplication.palette().window().color().lightness() < 128


@contextmanager
def themed(dark: bool) -> Iterator[None]:
    """Paint in a theme on this thread, whichever theme the window has."""
    token = _chosen_theme.set(dark)
    try:
        yield
    finally:
        _chosen_theme.reset(token)


def colour(ink: str, opacity: float = 1.0, dark: bool | None = None) -> QColor:
    """Return an ink's colour in a theme, or in the present one."""
    result = QColor(_rgb(ink, is_dark() if dark is None else dark))
    result.setAlphaF(opacity if ink else 0.0)
    return result


@cache
def _rgb(ink: str, dark: bool) -> int:
    if ink.startswith("ramp:"):
        stops = np.array([QColor(stop).getRgb()[:3] for stop in _INKS["ramp"][dark].split()])  # type: ignore[index]
        places = np.linspace(0, 1, len(stops))
        return QColor(*(round(np.interp(float(ink[5:]), places, part)) for part in stops.T)).rgb()
    family, _, index = (ink or "paper").partition("-")
    choices = _INKS[family][dark].split()
    return QColor(choices[int(index or 0) % len(choices)]).rgb()


def size() -> float:
    """Return how much larger than usual type and lines are."""
    application = QApplication.instance()
    return float(application.property("size") or 1) if application else 1.0


def use_size(factor: float) -> None:
    application, font = QApplication.instance(), QApplication.font()
    assert isinstance(application, QApplication)
    font.setPointSizeF(font.pointSizeF() * factor / size())
    application.setProperty("size", factor)
    application.setFont(font)
    application.setStyleSheet(STYLE_SHEET)  # again, since a style sheet reads the font once


def use_theme(dark: bool) -> None:
    """Colour the whole application."""
    role = QPalette.ColorRole
    palette = QPalette(colour("control", dark=dark), colour("panel", dark=dark))
    roles = {
        "text": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "paper": (role.Base, role.HighlightedText, role.ToolTipBase),
        "panel": (role.AlternateBase,),
        "rule": (role.Mid,),
        "alarm": (role.BrightText,),
        "faint": (role.PlaceholderText,),
        "accent": (role.Highlight, role.Link, role.Accent),
    }
    for ink, members in roles.items():
        for member in members:
            palette.setColor(member, colour(ink, dark=dark))
    for member in roles["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, member, colour("faint", 0.6, dark))
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(STYLE_SHEET)  # again, since a style sheet reads the palette once
