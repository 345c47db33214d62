"""The orbits of a scene: integrating them, describing how they end, and drawing them.

Read `seeded_orbit.py` first. `fate_display.py` words an orbit's long-run behaviour, and `orbit_marks.py`
draws it. The equilibria and the separatrices are cached here too.
"""
