"""Where each part of the window stands.

Read `arrangement.py` first: it puts the `sidebar.py` beside the `stage.py`, and lets one view fill the
window. `inspector.py` holds the details, the list of orbits and the settings.
"""
