"""Which commands have a button in the toolbar, and with what icon and words."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton

from explorer.gui.widgets.icons import IconButton
from explorer.gui.widgets.toolbar import Toolbar

_ORBITS = {
    "play": ("play", "Play"),
    "add": ("crosshair", "Start at…"),
    "fill": ("dots-nine", "Fill"),
    "clear": ("eraser", "Clear"),
}
_VIEW = {"home": ("house", "Home"), "limits": ("crop", "Limits…"), "equal": ("equals", "1:1")}
_ANNOTATE = ("note", "label", "arrow", "style")


def add_tools(toolbar: Toolbar, actions: Mapping[str, QAction]) -> dict[str, IconButton]:
    """Fill the toolbar, and return its buttons by their commands' ids."""
    orbits, view = (
        {id: IconButton.of(actions[id], *look) for id, look in group.items()} for group in (_ORBITS, _VIEW)
    )
    annotate = IconButton(
        "text-t", "Annotate", "Add a note, a label or an arrow, or style an orbit.", "Annotate"
    )
    annotate.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    annotate.setMenu(QMenu(annotate))
    annotate.menu().addActions([actions[id] for id in _ANNOTATE])
    notes = {"labels": IconButton.of(actions["labels"], "tag", "Labels"), "annotate": annotate}
    for group in (orbits, notes, view):
        toolbar.add_group(list(group.values()))
    return orbits | notes | view
