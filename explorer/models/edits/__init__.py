"""Makes new models from a user's edits. A `Model` is immutable, so every edit returns a new one.

Read `typed.py` first: it builds a model from typed equations, and `inheritance.py` carries over what is still
valid from the model being edited. `readings.py` finds the other meanings of a doubtful text, and `radius.py`
keeps a polar radius from turning negative. `added_charts.py` adds a chart, and `drive.py` makes parameters
depend on the time or the state.
"""
