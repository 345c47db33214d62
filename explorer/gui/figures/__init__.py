"""Figures for print, composed from a scene with no widget. Any thread may make one.

Read `figure.py` first. It takes the panels of `contents.py`, has `arrangement.py` place them on a `Page`, and
paints them with `axes.py`. Under them go the `keys.py` and the `model_text.py`, as blocks of `typography.py`.
`devices.py` turns figures into images and files. `motion.py` animates one, and `handout.py` makes the pages
of a lesson. The export `dialog.py` and `render` both begin with a `source.py`.
"""
