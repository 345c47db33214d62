"""The phase portrait in one chart.

Read `plane.py` first: it combines the background (`backdrop.py`), the orbits and the equilibria.
`one_variable.py` draws slope fields and cobwebs, and `picking.py` finds what is under the pointer. The other
modules draw eigenvectors, choose evenly spaced starts, compute animations, and word the proof about the
equilibria. `features.py` draws and labels a model's features, which `feature_shapes.py` traces.
"""
