"""Interval arithmetic over many boxes at once, and the proof that a list of roots is complete.

Start with `subdivision`, which splits a window until `krawczyk` decides each box. `enclosure` bounds formulas
and their gradients with `arithmetic` and `elementary`. `pieces` settles some of what is left, by algebra.
"""
