"""One module for each analysis tab, which runs the analysis and turns its results into pictures.

Read `picture.py` first, for `Picture` and `Call`, and then `lyapunov.py` as a short example. Each tab's
module has a `call_for` function, which `dispatch.py` finds by the analysis's id.
"""
