"""The controls and the read-outs around the plots.

A panel refreshes itself on the `Document`'s signals, and makes its changes through the `Document`. Read
`axes.py` first, as a short example.
"""
