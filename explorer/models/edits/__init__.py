"""Makes new models from a user's edits. A `Model` is immutable, so every edit returns a new one.

Read `typed.py` first: it builds a model from typed equations, and `inheritance.py` carries over what is still
valid from the model being edited. `added_charts.py` adds a chart, and `drive.py` makes parameters depend on
time.
"""
