"""Finds the place, the size and the pace of a model from its equations, whatever their units and origin.

Start with `first_view`, which writes a `view` into a model. For that, `units` gives rough sizes by balancing
terms, `landmarks` searches that far for equilibria, and `pilot` follows trial orbits.
"""
