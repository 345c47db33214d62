"""Output formats that the program writes but does not read back.

`scene_tables.py`, the one to read first, gives the rows for a CSV export. `gif.py` writes an animation.
`python_script.py` writes a script that recomputes a scene, with the `script_calls.py` of its analyses.
"""
