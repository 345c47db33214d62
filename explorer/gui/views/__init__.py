"""The plots, with their handling of the mouse and the keyboard.

Read `plane.py` first, for the phase plane. `plane_area.py` puts the legend and the messages around it,
and `tabs.py` holds the time series and the analysis pages beside it.
"""
