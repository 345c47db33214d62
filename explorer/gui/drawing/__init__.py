"""Paints the marks of `explorer.pictures` with Qt, for the screen and for exported figures.

Read `painter.py` first, and then `plot.py`, the base class of every plot widget. `theme.py` has the colours,
and `label_placement.py` finds room for text.
"""
