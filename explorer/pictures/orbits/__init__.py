"""The orbits of a scene: integrating them, describing how they end, and drawing them.

Read `crowd.py` first, which holds them as one set of arrays. `scene_orbits.py` computes them, and `draft.py`
does so quickly during a drag. `fate_display.py` words an orbit's long-run behaviour. `destinations.py`
tells which orbits share one, `colouring.py` gives those one ink, and `fate_keys.py` explains the inks.
`traces.py` samples a crowd for a view, and `orbit_marks.py` draws it. The equilibria and the separatrices are
cached here too.
"""
