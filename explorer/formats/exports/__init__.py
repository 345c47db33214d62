"""Output formats that the program writes but does not read back.

The modules are independent. `scene_tables.py`, the one to read first, gives the rows for a CSV export.
`python_script.py` writes a script that recomputes a scene, and `gif.py` writes an animation.
"""
