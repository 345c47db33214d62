"""Finds the place, the size and the pace of a model from its equations, whatever their units and origin.

`units` gives rough sizes by balancing terms. `landmarks` searches that far for equilibria and measures their
surroundings, and `pilot` follows trial orbits. `analysis/first_view.py` makes a view of the three.
"""
