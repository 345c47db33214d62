"""Turns a scene into marks: curves, dots, areas and labels in data coordinates. Nothing here uses Qt.

Read `marks.py` first, and then `portrait.py`, which computes all that the main views show. `orbits`
integrates the orbits, `plane` draws the phase plane, `series.py` the time series, and `analyses` the analysis
tabs. `frame.py` maps data coordinates to pixels, and `explorer.gui.drawing` paints the marks.
"""
